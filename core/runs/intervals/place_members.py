"""The ensemble of where each stage of a run may be, on the ICES rectangles of its region."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np

from ...space.coverage import covered_cells
from ...space.density import DensitySharing, Surface
from ...space.fields import distances_km
from ...space.members import Members
from ...space.rectangles import rectangle_numbers, with_neighbours
from ...space.sea import Sea
from ...space.shapes import Shape
from ...space.stages import Doubt, Stage, has_members
from ..placing.distribution import Placing
from ..surveys.skill import Rectangles

MEMBERS = 200
# For a survey surface whose years' spread was not measured.
_UNMEASURED = Doubt(variance=3.5, year_count=3)
# A cell is split among rectangles by points this far apart.
_POINTS_M = 14_000
_MOST_POINTS_ACROSS = 12


class PlaceMembers:
    def __init__(self, placing: Placing, sea: Sea, seed: int) -> None:
        # That module needs scipy, which a run with no members does not.
        from ...space.sea_paths import working_grid

        self._placing = placing
        self._seed = seed
        self._whole = Sea.on_grid(sea.region, working_grid(sea.region), "The surveys' grid")
        self._sharing = DensitySharing(self._whole)
        self.rectangles = Rectangles(self._whole)
        # (cell, rectangle): each cell's parts, which add up to 1.
        self.in_rectangles = _parts_of_cells(sea, self.rectangles.numbers)
        self._members: dict[str, Members] = {}
        self._long_term: dict[Stage, tuple[np.ndarray, np.ndarray]] = {}
        self._unsurveyed: dict[Stage | None, np.ndarray] = {}

    def factors(self, key: str, stage: Stage, year: int) -> np.ndarray:
        """Factors on a year class's surface, as (member, rectangle).

        Each year takes the members in another order, so a mean of years loses their own spread, and
        keeps the error of the long-term surface.
        """
        rectangles = self.rectangles
        if key not in self._members:
            seed = [self._seed, zlib.crc32(key.encode())]
            self._members[key] = Members(rectangles.numbers, rectangles.area_m2, MEMBERS, seed)
        members = self._members[key]
        doubt = stage.doubt or _UNMEASURED
        order = np.random.default_rng([self._seed, year]).permutation(MEMBERS)
        if own := self._placing.own_surface(key, stage, year):
            is_fished = np.isin(rectangles.numbers, stage.by_year_class[year].fished)
            return members.of_surveyed_year(self._density(own), doubt.variance, is_fished)[order]
        if stage not in self._long_term:
            density = self._density(stage.density if isinstance(stage.density, Surface) else None)
            self._long_term[stage] = (
                members.of_any_year(density, doubt.variance),
                members.of_long_term_error(density, doubt.variance, doubt.year_count),
            )
        of_year, lasting = self._long_term[stage]
        return of_year[order] * lasting

    def on_grid(
        self, key: str, stage: Stage | None, year: int, by_rectangle: np.ndarray, outside: float
    ) -> np.ndarray:
        """As `factors`, scaled so that every member keeps the whole of a stock's shares.

        The shares are of a run's grid, by rectangle and beyond the grid. The factors are all 1 for
        a stage with no members.
        """
        if not (stage and has_members(stage)):
            return np.ones((MEMBERS, len(by_rectangle)))
        factors = self.factors(key, stage, year)
        wholes = factors @ by_rectangle + outside
        return factors / np.where(wholes > 0, wholes, 1)[:, None]

    def near_own_hauls(self, key: str, stage: Stage | None, year: int) -> np.ndarray:
        """The numbers of the rectangles in or beside which that year class's survey fished."""
        own = self._placing.own_years(key, stage).get(year)
        return with_neighbours(own.fished) if own else np.zeros(0)

    def _density(self, surface: Surface | None) -> np.ndarray:
        shares = self._sharing.shares(surface).cells
        return np.bincount(self.rectangles.of_cell, shares) / self.rectangles.area_m2

    def covered(self, shape: Shape) -> np.ndarray:
        """By rectangle, the share of its sea that lies in `shape`."""
        cells, areas_m2 = covered_cells(shape, self._whole.grid)
        position, is_sea = self._whole.positions(cells)
        rectangles = self.rectangles
        owners = rectangles.of_cell[position[is_sea]]
        return np.bincount(owners, areas_m2[is_sea], len(rectangles.numbers)) / rectangles.area_m2

    def unsurveyed(self, stage: Stage | None) -> np.ndarray:
        """By cell, the share of that stage's fish that no haul was near."""
        if stage not in self._unsurveyed:
            self._unsurveyed[stage] = self._find_unsurveyed(stage)
        return self._unsurveyed[stage]

    def _find_unsurveyed(self, stage: Stage | None) -> np.ndarray:
        if stage and stage.unsurveyed:
            return self._placing.unsurveyed_by_cell(stage)
        is_unfished = np.zeros(len(self.rectangles.numbers), bool)
        if stage and stage.doubt:
            is_unfished = ~np.isin(self.rectangles.numbers, stage.doubt.fished)
        return self.in_rectangles @ is_unfished.astype(float)


def _parts_of_cells(sea: Sea, numbers: np.ndarray) -> Any:
    """Each cell's share in each rectangle, by sample points. A cell in none takes the nearest."""
    from scipy import sparse

    found = rectangle_numbers(*sea.points_in_cells(_POINTS_M, _MOST_POINTS_ACROSS))
    is_held = np.isin(found, numbers)
    columns = np.minimum(np.searchsorted(numbers, found), len(numbers) - 1)
    for cell in np.flatnonzero(~is_held.any(axis=1)):
        columns[cell] = distances_km(found[cell], numbers).argmin(axis=1)
        is_held[cell] = True
    weights = is_held / is_held.sum(axis=1, keepdims=True)
    rows = np.repeat(np.arange(len(found)), found.shape[1])
    return sparse.csr_matrix((weights.ravel(), (rows, columns.ravel())), (len(found), len(numbers)))
