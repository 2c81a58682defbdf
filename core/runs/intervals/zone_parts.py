"""Zones cut along ICES rectangles, so that a member's factors can be applied to them."""

from __future__ import annotations

import numpy as np

from ..summaries.zonal import ZonalSums
from .place_members import PlaceMembers

# Lets a zone that only grazes a cell take that cell's rectangles.
_SLIVER = 1e-9


class ZoneParts:
    """A part is what one zone and one rectangle share. Values by part are in one fixed order."""

    def __init__(self, zones: ZonalSums, members: PlaceMembers) -> None:
        from scipy import sparse

        self._numbers = members.rectangles.numbers
        self._zone_count = len(zones.names)
        # A zone's share of a cell goes to the rectangles that hold both.
        of_cells = zones.cell_shares().tocoo()
        split = members.in_rectangles[of_cells.row].tocoo()
        piece = split.row
        zone = of_cells.col[piece]
        covered = np.array([members.covered(shape) for shape in zones.shapes])
        weights = split.data * (covered[zone, split.col] + _SLIVER)
        weights *= (of_cells.data / np.bincount(piece, weights, len(of_cells.data)))[piece]
        keys, part = np.unique(split.col * np.int64(self._zone_count) + zone, return_inverse=True)
        self._rectangle, self._zone = np.divmod(keys, self._zone_count)
        self._of_cells = sparse.csr_matrix(
            (weights, (part, of_cells.row[piece])), (len(keys), of_cells.shape[0])
        )

    def by_part(self, by_cell: np.ndarray) -> np.ndarray:
        """Splits amounts by sea cell among the parts."""
        return self._of_cells @ by_cell

    def by_zone(self, by_part: np.ndarray, rectangles: np.ndarray | None = None) -> np.ndarray:
        """Each zone's sum of its parts, or only of its parts in the numbered `rectangles`."""
        if rectangles is not None:
            by_part = by_part * np.isin(self._numbers, rectangles)[self._rectangle]
        return np.bincount(self._zone, by_part, self._zone_count)

    def by_member(self, by_part: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """(member, zone), from factors by member and rectangle."""
        from scipy import sparse

        shape = self._zone_count, len(self._numbers)
        return (sparse.csr_matrix((by_part, (self._zone, self._rectangle)), shape) @ factors.T).T
