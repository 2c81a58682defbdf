"""A feature's geometry as it was drawn: any mix of polygons, lines and points, valid or not."""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .coverage import ragged_ranges

Rings = tuple[np.ndarray, ...]
_POINT, _LINE, _POLYGON, _TRIANGLE = 1, 2, 3, 17
# Multipoint, multiline, multipolygon, collection, polyhedral surface and TIN.
_COLLECTIONS = (4, 5, 6, 7, 15, 16)


@dataclass(frozen=True, eq=False)
class Parts:
    """Each ring or path is an (n, 2) array. A path is a line or, with one row, a point."""

    polygons: tuple[Rings, ...] = ()
    paths: tuple[np.ndarray, ...] = ()

    @classmethod
    def from_wkb(cls, wkb: bytes | None) -> Parts:
        """Reads WKB, closing its rings. Raises ValueError for curves, Z or M."""
        polygons: list[Rings] = []
        paths: list[np.ndarray] = []
        try:
            if wkb is not None:
                _read_wkb(wkb, 0, polygons, paths)
        except (struct.error, IndexError) as error:
            raise ValueError("The WKB is cut short.") from error
        return cls(tuple(filter(None, polygons)), tuple(path for path in paths if len(path)))

    @property
    def arrays(self) -> list[np.ndarray]:
        return [*(ring for rings in self.polygons for ring in rings), *self.paths]

    def mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> Parts:
        """A copy with `change` applied to each ring and path, in the order of `arrays`."""
        return Parts(
            tuple(tuple(map(change, rings)) for rings in self.polygons),
            tuple(map(change, self.paths)),
        )


def _read_wkb(wkb: bytes, at: int, polygons: list[Rings], paths: list[np.ndarray]) -> int:
    """Adds the geometry that starts at that byte to the lists, and returns where it ends."""
    order = "<" if wkb[at] else ">"
    at += 1

    def integer() -> int:
        nonlocal at
        at += 4
        return struct.unpack_from(f"{order}I", wkb, at - 4)[0]

    def points(count: int) -> np.ndarray:
        nonlocal at
        start, at = at, at + 16 * count
        return np.frombuffer(wkb, f"{order}f8", 2 * count, start).astype(float).reshape(-1, 2)

    kind = integer()
    if kind == _POINT:
        point = points(1)
        # WKB writes an empty point as NaN.
        paths.append(point[:0] if np.isnan(point).all() else point)
    elif kind == _LINE:
        paths.append(points(integer()))
    elif kind in (_POLYGON, _TRIANGLE):
        rings = [points(integer()) for _ in range(integer())]
        polygons.append(tuple(_closed(ring) for ring in rings if len(ring)))
    elif kind in _COLLECTIONS:
        for _ in range(integer()):
            at = _read_wkb(wkb, at, polygons, paths)
    else:
        raise ValueError(f"WKB of type {kind} is not linear and flat.")
    return at


def _closed(ring: np.ndarray) -> np.ndarray:
    return ring if np.array_equal(ring[0], ring[-1]) else np.vstack([ring, ring[:1]])


def densified(points: np.ndarray, longest: float) -> np.ndarray:
    """The same ring or path, with no edge longer than that."""
    return subdivided(points, np.hypot(*np.diff(points, axis=0).T) / longest)


def subdivided(points: np.ndarray, least_pieces: np.ndarray) -> np.ndarray:
    """The same ring or path, with each edge cut into at least that many equal pieces."""
    steps = np.diff(points, axis=0)
    counts = np.ceil(least_pieces).astype(np.int64)
    owners, positions = ragged_ranges(counts)
    starts = points[owners] + steps[owners] * (positions / counts[owners])[:, None]
    return np.vstack([starts, points[-1:]])
