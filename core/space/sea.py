"""The cells of a grid that hold some of the region's sea."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from .coverage import area_m2, covered_cells, is_only_grazed, lies_on_grid
from .grid import Grid
from .shapes import Region


@dataclass(frozen=True, eq=False)
class Sea:
    """A grid's sea cells. Runs work on vectors with a value for each, so land costs nothing."""

    region: Region
    grid: Grid
    # Flat indices into the grid, ascending.
    cells: np.ndarray
    # Of each cell's part inside the region.
    area_m2: np.ndarray
    # Of the part of the region that the grid does not reach.
    outside_m2: float

    @classmethod
    def on_grid(cls, region: Region, grid: Grid, grid_name: str) -> Sea:
        cells, areas_m2 = covered_cells(region.shape, grid)
        if not np.isfinite(areas_m2).all():
            raise InputError(
                f"The cells of {grid_name} cannot be placed: the transform from its CRS to WGS 84 "
                "fails, as it does where PROJ needs a datum grid that it cannot get. Give it in "
                "another CRS."
            )
        kept = ~is_only_grazed(region.shape, grid, cells, areas_m2)
        if not kept.any():
            raise no_overlap(grid_name, region)
        outside_m2 = remainder(area_m2(region.shape), float(areas_m2.sum()), grid)
        # The areas of large projected cells are not exact enough to tell by.
        if outside_m2 and lies_on_grid(region.shape, grid):
            outside_m2 = 0.0
        return cls(region, grid, cells[kept], areas_m2[kept], outside_m2)

    @property
    def region_m2(self) -> float:
        return float(self.area_m2.sum()) + self.outside_m2

    def cropped(self) -> Sea:
        """The same cells in the same order, without the empty rows and columns around them."""
        row, column = np.divmod(self.cells, self.grid.shape[1])
        grid = self.grid.crop(
            slice(row.min(), row.max() + 1), slice(column.min(), column.max() + 1)
        )
        cells = (row - row.min()) * grid.shape[1] + column - column.min()
        return Sea(self.region, grid, cells, self.area_m2, self.outside_m2)

    def gather(self, values: np.ndarray) -> np.ndarray:
        """The sea cells' values as a vector, from an array in the grid's shape."""
        return np.take(values, self.cells)

    def scatter(self, values: np.ndarray, dtype: Any = np.float32) -> np.ndarray:
        """An array in the grid's shape from a vector of sea cells, with NaN outside the region."""
        full = np.full(self.grid.size, np.nan, dtype=dtype)
        full[self.cells] = values
        return full.reshape(self.grid.shape)

    def points_in_cells(self, apart_m: float, most_across: int) -> tuple[np.ndarray, np.ndarray]:
        """The longitudes and latitudes, as (cell, point), of a square of points in each cell."""
        grid = self.grid
        size_m = max(np.multiply(grid.cell_size, grid.metres_per_unit()))
        across = min(math.ceil(size_m / apart_m), most_across)
        steps = (np.arange(across) + 0.5) / across
        along_x, along_y = map(np.ravel, np.meshgrid(steps, steps))
        west, south, east, north = grid.boxes(self.cells).T[:, :, None]
        return grid.to_lonlat(west + (east - west) * along_x, south + (north - south) * along_y)

    def positions(self, flat_cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where grid cells stand in a vector, and which of them are sea cells at all."""
        position = np.minimum(np.searchsorted(self.cells, flat_cells), len(self.cells) - 1)
        return position, self.cells[position] == flat_cells


def remainder(total: float, on_grid: float, grid: Grid) -> float:
    """What is left off the grid. Less than the rounding of its edges counts as nothing."""
    tolerance = 1e-6 if grid.projection is None else 1e-4
    return total - on_grid if total - on_grid > tolerance * total else 0.0


def no_overlap(grid_name: str, region: Region) -> InputError:
    return InputError(
        f"{grid_name} does not overlap the region, {region.name} ({region.shape.bounds}): it lies "
        "outside it. Choose a file that covers the region, or give the right REGION."
    )
