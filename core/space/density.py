"""Spawning and nursery grounds: from relative densities to each cell's share of a stock."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Union

import numpy as np

from ..errors import InputError
from .coverage import area_m2, covered_cells
from .grid import Grid
from .sea import Sea, remainder
from .shapes import Shape

# A raster that is not on the map's axes is cut into at most this many pieces.
_MAX_PIECES = 1_000_000
_PIECES_PER_CELL_SIDE = 16


class Shares(NamedTuple):
    """A stock's split among the sea cells and the part of the region off the grid. Sums to 1."""

    cells: np.ndarray
    outside: float

    @classmethod
    def of(cls, cell_weights: np.ndarray, outside_weight: float) -> Shares:
        total = float(cell_weights.sum()) + outside_weight
        return cls(cell_weights * (1 / total), outside_weight / total)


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


def density_shares(density: Density | None, sea: Sea) -> Shares:
    """Shares in proportion to sea area times density, or to sea area alone."""
    if density is None:
        return Shares.of(sea.area_m2, sea.outside_m2)
    if isinstance(density, Patches):
        weights, total = _patch_weights(density, sea)
    else:
        weights, total = _surface_weights(density, sea)
    if not total > 0:
        raise InputError(
            f"{density.origin} has no density above zero inside {sea.region.name}. "
            "Check its values and its CRS."
        )
    return Shares.of(weights, remainder(total, float(weights.sum()), sea.grid))


def _patch_weights(patches: Patches, sea: Sea) -> tuple[np.ndarray, float]:
    weights, total = np.zeros(len(sea.cells)), 0.0
    for shape, density in zip(patches.shapes, patches.densities):
        cells, areas_m2 = covered_cells(shape, sea.grid)
        position, is_sea = sea.positions(cells)
        weights[position[is_sea]] += density * areas_m2[is_sea]
        total += density * area_m2(shape)
    return weights, total


def _surface_weights(surface: Surface, sea: Sea) -> tuple[np.ndarray, float]:
    pieces = _pieces(surface.grid, sea.grid)
    flat, areas_m2 = covered_cells(sea.region.shape, pieces)
    row, column = np.divmod(flat, pieces.shape[1])
    lon, lat = pieces.to_lonlat(pieces.x_centres[column], pieces.y_centres[row])
    amounts = areas_m2 * np.nan_to_num(np.take(surface.values, surface.grid.locate(lon, lat)))
    cells = sea.grid.locate(lon, lat)
    position, is_sea = sea.positions(cells)
    # A coastal piece whose centre falls in a land cell is left out; only those off the grid count
    # as unmapped.
    weights = np.bincount(position[is_sea], amounts[is_sea], len(sea.cells))
    return weights, float(weights.sum() + amounts[cells < 0].sum())


def cell_means(surface: Surface, sea: Sea) -> np.ndarray:
    """A surface's mean over the sea in each cell; NaN where it has no value."""
    if surface.grid.matches(sea.grid):
        return sea.gather(surface.values).astype(float)
    amounts, _ = _surface_weights(surface, sea)
    areas_m2, _ = _surface_weights(replace(surface, values=~np.isnan(surface.values)), sea)
    return amounts / np.where(areas_m2 > 0, areas_m2, np.nan)


def _pieces(source: Grid, target: Grid) -> Grid:
    """The source grid, cut so that each piece lies (very nearly) within one target cell."""
    if source.projection is None and target.projection is None:
        x_edges = _with_lines(source.x_edges, target.x_edges)
        return Grid(x_edges, _with_lines(source.y_edges[::-1], target.y_edges)[::-1])
    x, y = target.x_edges[target.shape[1] // 2 :][:2], target.y_edges[target.shape[0] // 2 :][:2]
    x, y = source.from_lonlat(*target.to_lonlat(*np.meshgrid(x, y)))
    relative_size = max(source.cell_size[0] / np.ptp(x), source.cell_size[1] / np.ptp(y))
    wanted = _PIECES_PER_CELL_SIDE * relative_size
    cuts = max(int(min(np.ceil(wanted), np.sqrt(_MAX_PIECES / source.size))), 1)

    def cut(edges: np.ndarray) -> np.ndarray:
        steps = np.arange((len(edges) - 1) * cuts + 1) / cuts
        return np.interp(steps, np.arange(len(edges)), edges)

    return Grid(cut(source.x_edges), cut(source.y_edges), source.projection)


def _with_lines(edges: np.ndarray, lines: np.ndarray) -> np.ndarray:
    inside = lines[(lines > edges[0]) & (lines < edges[-1])]
    return np.unique(np.concatenate([edges, inside]).round(9))
