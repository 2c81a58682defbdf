"""Spawning and nursery grounds: from relative densities to each cell's share of a stock."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Union

import numpy as np

from ..errors import InputError
from .coverage import STEP_DEG, area_m2, covered_cells, covered_shares
from .grid import Grid
from .regridding import Regridder
from .sea import Sea, remainder
from .shapes import Shape

# In a projection, outlines are followed this closely where two must agree even in a sliver.
_FINE_STEP_DEG = STEP_DEG / 16


class Shares(NamedTuple):
    """A stock's split among the sea cells and the part of the region off the grid. Sums to 1."""

    cells: np.ndarray
    outside: float

    @classmethod
    def of(cls, cell_weights: np.ndarray, outside_weight: float) -> Shares:
        total = float(cell_weights.sum()) + outside_weight
        return cls(cell_weights * (1 / total), outside_weight / total)


class SurveyShares(NamedTuple):
    """A year class's shares, as a density on its surveys' grid whose amount in the region is 1.

    Food is linear in the shares, so a period's are added up on that coarse grid, and only their sum
    is laid over the map's cells.
    """

    density: np.ndarray
    outside: float
    # The name of the grounds, which tells their grid.
    origin: str


@dataclass(frozen=True, eq=False)
class Patches:
    """Polygons inside the region, each with a density per unit area. Overlaps add up."""

    origin: str
    shapes: tuple[Shape, ...]
    densities: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Surface:
    """A density per unit area on a grid of its own. NaN counts as none."""

    origin: str
    grid: Grid
    values: np.ndarray


Density = Union[Patches, Surface]


def _no_density(density: Density, sea: Sea) -> InputError:
    return InputError(
        f"{density.origin} has no density above zero inside {sea.region.name}. Check its values "
        "and its CRS."
    )


class DensitySharing:
    """Turns densities into shares of one sea. Surfaces on one grid share its overlaps."""

    def __init__(self, sea: Sea, check_cancelled: Callable[[], None] = lambda: None) -> None:
        self.sea = sea
        self._check_cancelled = check_cancelled
        self._regridders: dict[Grid, Regridder] = {}

    def shares(self, density: Density | None) -> Shares:
        """A density's shares, in proportion to sea area times density, or with None to area."""
        sea = self.sea
        if density is None:
            return Shares.of(sea.area_m2, sea.outside_m2)
        weights, outside = self.amounts(density)
        if not weights.sum() + outside > 0:
            raise _no_density(density, sea)
        return Shares.of(weights, outside)

    def amounts(self, density: Density) -> tuple[np.ndarray, float]:
        """Density times m² of sea: in each cell, and off the grid."""
        self._check_cancelled()
        if isinstance(density, Patches):
            return self._patch_weights(density)
        means, mean_outside = self._regridder(density).densities(density.values)
        return means * self.sea.area_m2, mean_outside * self.sea.outside_m2

    def survey_shares(self, surface: Surface) -> SurveyShares:
        """As `shares`, at the cost of the surface's own cells alone."""
        total, outside = self._regridder(surface).totals(surface.values)
        if not total > 0:
            raise _no_density(surface, self.sea)
        return SurveyShares(surface.values * (1 / total), outside / total, surface.origin)

    def total(self, density: Density) -> float:
        """The sum of a density's `amounts`, on and off the grid."""
        if isinstance(density, Surface):
            return self._regridder(density).totals(density.values)[0]
        in_cells, outside = self._patch_weights(density)
        return float(in_cells.sum()) + outside

    def _regridder(self, surface: Surface) -> Regridder:
        if surface.grid not in self._regridders:
            self._regridders[surface.grid] = Regridder(surface.grid, self.sea)
        return self._regridders[surface.grid]

    def _patch_weights(self, patches: Patches) -> tuple[np.ndarray, float]:
        sea = self.sea
        weights = np.zeros(len(sea.cells))
        total = 0.0
        for shape, density in zip(patches.shapes, patches.densities):
            self._check_cancelled()
            cells, shares = covered_cells(shape, sea.grid, self._measure)
            position, is_sea = sea.positions(cells)
            weights[position[is_sea]] += density * shares[is_sea]
            total += density * area_m2(shape)
        weights *= sea.area_m2 / self._sea_shares
        return weights, remainder(total, float(weights.sum()), sea.grid) if sea.outside_m2 else 0.0

    def _measure(self, shape: Shape, grid: Grid) -> np.ndarray:
        return covered_shares(shape, grid, _FINE_STEP_DEG if grid.projection else STEP_DEG)

    @cached_property
    def _sea_shares(self) -> np.ndarray:
        """Each cell's share of sea, measured as the patches are, so that their errors cancel."""
        shares = self.sea.gather(self._measure(self.sea.region.shape, self.sea.grid))
        return np.where(shares > 0, shares, np.inf)


def cell_means(surface: Surface, sea: Sea) -> np.ndarray:
    """A surface's mean over the sea in each cell; NaN where it has no value."""
    if surface.grid.matches(sea.grid):
        return sea.gather(surface.values).astype(float)
    return Regridder(surface.grid, sea).means(surface.values)
