"""Polygons of grounds from several years, as each place's mean over the years that cover it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ...feedback import Feedback
from ...space.coverage import area_m2
from ...space.shapes import Overlay, Shape

Patch = tuple[Shape, float]
# Polygons that share less of their area than this only touch.
_TOUCHING_SHARE = 1e-6


def mean_over_times(
    rows: Iterable[tuple[Shape, float, Hashable]], overlay: Overlay, feedback: Feedback
) -> list[Patch]:
    """Each place's mean density over the times that cover it. Rows of one time add up."""
    alike: dict[bytes, Shape] = {}
    sums: dict[Shape, float] = {}
    times: dict[Shape, set[Hashable]] = {}
    for own, density, time in rows:
        if not own.is_empty:
            shape = alike.setdefault(b"".join(ring.tobytes() for ring in own.oriented_rings()), own)
            sums[shape] = sums.get(shape, 0.0) + density
            times.setdefault(shape, set()).add(time)
    filled = [shape for shape, density in sums.items() if density > 0]
    # Most such layers repeat the cells of one grid, and need no cutting.
    if sum(map(area_m2, sums)) <= (1 + _TOUCHING_SHARE) * area_m2(overlay.union(sums)):
        return [(shape, sums[shape] / len(times[shape])) for shape in filled]
    covers = [
        overlay.union(shape for shape in sums if time in times[shape])
        for time in sorted(set().union(*times.values()), key=str)
    ]
    patches = []
    for count, sea in enumerate(_by_count(covers, overlay, feedback), 1):
        feedback.check_cancelled()
        parts = [] if sea.is_empty else overlay.clip(filled, sea)
        patches += [(part, sums[shape] / count) for shape, part in zip(filled, parts)]
    return patches


def repeats(rows: Iterable[tuple[Shape, Hashable]]) -> int:
    """How many rows have the corners and the time of an earlier one."""
    keys = [
        (np.unique(np.concatenate(shape.oriented_rings()), axis=0).tobytes(), time)
        for shape, time in rows
    ]
    return len(keys) - len(set(keys))


def _by_count(covers: Sequence[Shape], overlay: Overlay, feedback: Feedback) -> list[Shape]:
    """The sea that lies in exactly one of the `covers`, in exactly two, and so on."""
    at_least: list[Shape] = []
    for cover in covers:
        feedback.check_cancelled()
        gained = [cover, *overlay.clip(at_least, cover)]
        at_least = [overlay.union(pair) for pair in zip([*at_least, Shape(())], gained)]
    return [overlay.difference(*pair) for pair in zip(at_least, [*at_least[1:], Shape(())])]
