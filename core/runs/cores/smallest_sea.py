"""The smallest sea, in whole cells, that holds a share of a map's food."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...builtin.resource_tables import resource_numbers

RULES = resource_numbers("core_rules.csv")
# Densities that agree this closely differ only by rounding.
_TIE = 1e-6


class Cells(NamedTuple):
    """The cells of one core."""

    # By sea cell.
    is_in: np.ndarray
    # Of the mapped food. Whole cells, and all that tie, make it more than was asked for.
    share_held: float
    # Of the mapped food, in cells that nearly tie with the edge. 0 if none of those is left out.
    loose_share: float


def smallest_seas(
    density: np.ndarray,
    area_m2: np.ndarray,
    shares: Sequence[float],
    is_even: np.ndarray | None = None,
) -> list[Cells | None]:
    """For each share, the densest cells that reach it; or None where the choice is arbitrary.

    `density` is food per m² of sea. `is_even` marks the cells that hold only evenly spread food.
    Such cells tie, as they differ only by egg survival, which says nothing of where the fish are.
    """
    food = density * area_m2
    total = food.sum()
    if not total > 0:
        return [None] * len(shares)
    rank = density
    if is_even is not None and is_even.any():
        rank = np.where(is_even, food[is_even].sum() / area_m2[is_even].sum(), density)
    order = np.argsort(-rank)
    running = np.cumsum(food[order])

    def core_of(share: float) -> Cells | None:
        edge = rank[order[np.searchsorted(running, share * running[-1] * (1 - 1e-9))]]
        is_in = rank >= edge * (1 - _TIE)
        is_nearly_in = rank >= edge * (1 - RULES["near_tie"])
        if area_m2[is_nearly_in].sum() >= RULES["whole_sea"] * area_m2.sum():
            return None
        if is_even is not None and (is_in & is_even).any():
            return None
        is_near_edge = is_nearly_in & (rank <= edge * (1 + RULES["near_tie"]))
        loose = food[is_near_edge].sum() if (is_near_edge & ~is_in).any() else 0.0
        return Cells(is_in, float(food[is_in].sum() / total), float(loose / total))

    return [core_of(share) for share in shares]
