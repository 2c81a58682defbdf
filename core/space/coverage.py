"""The exact ellipsoidal area of a polygon inside each cell of a grid.

The outline is cut at every grid line. By Green's theorem each piece then adds a sliver to its own
cell and a full strip to every cell west of it, so the cost follows the outline's length.
"""

from __future__ import annotations

import numpy as np

from .grid import Grid
from .shapes import Shape

_WGS84_A_M, _WGS84_FLATTENING = 6_378_137.0, 1 / 298.257223563
# Edges are straight in degrees, and so curve in a projection or on the equal-area axis.
_STEP_DEG = 0.05


def _area_from_equator_m2(lat_deg: np.ndarray) -> np.ndarray:
    """Area between the equator and a latitude, for one degree of longitude."""
    e2 = _WGS84_FLATTENING * (2 - _WGS84_FLATTENING)
    sine = np.sin(np.radians(lat_deg))
    series = sine / (1 - e2 * sine**2) + np.arctanh(np.sqrt(e2) * sine) / np.sqrt(e2)
    return np.radians(1) * _WGS84_A_M**2 * (1 - e2) / 2 * series


def cell_areas_m2(grid: Grid) -> np.ndarray:
    """The whole area of each cell."""
    if grid.projection is None:
        return np.outer(-np.diff(_area_from_equator_m2(grid.y_edges)), np.diff(grid.x_edges))
    # The cross product of each cell's two mid-lines, on equal-area axes.
    lon_x, lat_x = grid.to_lonlat(*np.meshgrid(grid.x_edges, grid.y_centres))
    lon_y, lat_y = grid.to_lonlat(*np.meshgrid(grid.x_centres, grid.y_edges))
    return np.abs(
        np.diff(lon_x, axis=1) * np.diff(_area_from_equator_m2(lat_y), axis=0)
        - np.diff(lon_y, axis=0) * np.diff(_area_from_equator_m2(lat_x), axis=1)
    )


def _ragged_ranges(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts (2, 3): the owners (0, 0, 1, 1, 1) and the positions (0, 1, 0, 1, 2)."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _segments(shape: Shape, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends of short straight pieces of the outline, in the grid's coordinates."""
    rings = shape.oriented_rings()
    starts = np.concatenate([ring[:-1] for ring in rings])
    steps = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    counts = np.ceil(np.abs(steps).max(axis=1) / _STEP_DEG).astype(int)
    owners, positions = _ragged_ranges(counts)

    def points(position: np.ndarray) -> np.ndarray:
        lonlat = starts[owners] + steps[owners] * (position / counts[owners])[:, None]
        return np.column_stack(grid.from_lonlat(lonlat[:, 0], lonlat[:, 1]))

    return points(positions), points(positions + 1)


def _cut_at_grid_lines(
    starts: np.ndarray, ends: np.ndarray, grid: Grid
) -> tuple[np.ndarray, np.ndarray]:
    everyone = np.arange(len(starts))
    owners, fractions = [everyone, everyone], [np.zeros(len(starts)), np.ones(len(starts))]
    for axis, lines in enumerate((grid.x_edges, grid.y_edges[::-1])):
        a, b = starts[:, axis], ends[:, axis]
        first = np.searchsorted(lines, np.minimum(a, b), side="right")
        beyond = np.searchsorted(lines, np.maximum(a, b), side="left")
        owner, position = _ragged_ranges(np.maximum(beyond - first, 0))
        owners.append(owner)
        fractions.append((lines[first[owner] + position] - a[owner]) / (b - a)[owner])
    owner, fraction = np.concatenate(owners), np.concatenate(fractions)
    order = np.lexsort((fraction, owner))
    owner, fraction = owner[order], fraction[order]
    points = starts[owner] + (ends - starts)[owner] * fraction[:, None]
    joined = owner[:-1] == owner[1:]
    return points[:-1][joined], points[1:][joined]


def covered_areas_m2(shape: Shape, grid: Grid) -> np.ndarray:
    """The area of the shape in each cell."""
    rows, columns = grid.shape
    if shape.is_empty:
        return np.zeros(grid.shape)
    height = _area_from_equator_m2 if grid.projection is None else np.asarray
    starts, ends = _cut_at_grid_lines(*_segments(shape, grid), grid)
    middles = (starts + ends) / 2
    row = rows - np.searchsorted(grid.y_edges[::-1], middles[:, 1], side="right")
    column = np.searchsorted(grid.x_edges, middles[:, 0], side="right") - 1
    # Pieces east of the grid fall in one spare column, because their strips still count.
    kept = (row >= 0) & (row < rows) & (column >= 0)
    starts, ends, middles, column = starts[kept], ends[kept], middles[kept], column[kept]
    cell = row[kept] * (columns + 1) + column

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values, rows * (columns + 1)).reshape(rows, columns + 1)

    low, high = height(starts[:, 1]), height(ends[:, 1])
    mean = (low + 4 * height(middles[:, 1]) + high) / 6
    west = grid.x_edges[column]
    slivers = summed((starts[:, 0] - west) * (mean - low) + (ends[:, 0] - west) * (high - mean))
    strips = np.cumsum(summed(high - low)[:, :0:-1], axis=1)[:, ::-1]
    widths = np.diff(grid.x_edges)
    whole = np.outer(-np.diff(height(grid.y_edges)), widths)
    share = np.abs(slivers[:, :-1] + strips * widths) / whole
    # The strips of a cell outside the shape cancel only to within rounding.
    return np.where(share > 1e-9, np.minimum(share, 1), 0) * cell_areas_m2(grid)


def covered_cells(shape: Shape, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Flat indices of the cells that the shape reaches, ascending, and its area in each."""
    window = None if shape.is_empty else grid.window(shape.bounds)
    if window is None:
        return np.zeros(0, dtype=int), np.zeros(0)
    areas_m2 = covered_areas_m2(shape, grid.crop(*window))
    row, column = np.nonzero(areas_m2)
    flat = (row + window[0].start) * grid.shape[1] + column + window[1].start
    return flat, areas_m2[row, column]


def area_m2(shape: Shape) -> float:
    if shape.is_empty:
        return 0.0
    west, south, east, north = shape.bounds
    if west == east or south == north:
        return 0.0
    box = Grid(np.array([west, east]), np.array([north, south]))
    return float(covered_areas_m2(shape, box).sum())
