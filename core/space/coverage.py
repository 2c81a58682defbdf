"""The exact ellipsoidal area of a polygon inside each cell of a grid.

The outline is cut at every grid line. By Green's theorem each piece then adds a sliver to its own
cell and a full strip to every cell west of it, so the cost follows the outline's length.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .grid import EDGE_TOLERANCE, Grid
from .shapes import Shape

_WGS84_A_M = 6_378_137.0
_WGS84_FLATTENING = 1 / 298.257223563
# Edges are straight in degrees, and so curve in a projection or on the equal-area axis.
STEP_DEG = 0.05
# An outline this close to a grid line is taken to lie on it. Stored axes are no more exact.
_ROUNDING_M = 10.0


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


def ragged_ranges(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts (2, 3): the owners (0, 0, 1, 1, 1) and the positions (0, 1, 0, 1, 2)."""
    owners = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _segments(shape: Shape, grid: Grid, step_deg: float) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends of short straight pieces of the outline, in the grid's coordinates."""
    rings = shape.oriented_rings()
    starts = np.concatenate([ring[:-1] for ring in rings])
    steps = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    counts = np.ceil(np.abs(steps).max(axis=1) / step_deg).astype(np.int64)
    owners, positions = ragged_ranges(counts)

    def points(position: np.ndarray) -> np.ndarray:
        lonlat = starts[owners] + steps[owners] * (position / counts[owners])[:, None]
        return np.column_stack(grid.from_lonlat(lonlat[:, 0], lonlat[:, 1]))

    return points(positions), points(positions + 1)


def cut_at_grid_lines(
    starts: np.ndarray, ends: np.ndarray, x_lines: np.ndarray, y_lines: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts and ends of the parts between ascending lines, and each part's segment."""
    everyone = np.arange(len(starts), dtype=np.int64)
    owners = [everyone, everyone]
    fractions = [np.zeros(len(starts)), np.ones(len(starts))]
    for axis, lines in enumerate((x_lines, y_lines)):
        start = starts[:, axis]
        end = ends[:, axis]
        first = np.searchsorted(lines, np.minimum(start, end), side="right")
        beyond = np.searchsorted(lines, np.maximum(start, end), side="left")
        owner, position = ragged_ranges(np.maximum(beyond - first, 0))
        owners.append(owner)
        fractions.append((lines[first[owner] + position] - start[owner]) / (end - start)[owner])
    owner = np.concatenate(owners)
    fraction = np.concatenate(fractions)
    order = np.lexsort((fraction, owner))
    owner = owner[order]
    points = starts[owner] + (ends - starts)[owner] * fraction[order, None]
    joined = owner[:-1] == owner[1:]
    return points[:-1][joined], points[1:][joined], owner[1:][joined]


def _outline_by_cell(shape: Shape, grid: Grid, step_deg: float) -> tuple[np.ndarray, ...]:
    """The start, end, row and column of each piece. East of the grid is one spare column."""
    rows = grid.shape[0]
    y_lines = grid.y_edges[::-1]
    starts, ends, _ = cut_at_grid_lines(*_segments(shape, grid, step_deg), grid.x_edges, y_lines)
    middles = (starts + ends) / 2
    row = rows - np.searchsorted(y_lines, middles[:, 1], side="right")
    column = np.searchsorted(grid.x_edges, middles[:, 0], side="right") - 1
    kept = (row >= 0) & (row < rows) & (column >= 0)
    return starts[kept], ends[kept], row[kept], column[kept]


def covered_shares(shape: Shape, grid: Grid, step_deg: float = STEP_DEG) -> np.ndarray:
    """The share of each cell that lies in the shape."""
    rows, columns = grid.shape
    if shape.is_empty:
        return np.zeros(grid.shape)
    height = _area_from_equator_m2 if grid.projection is None else np.asarray
    starts, ends, row, column = _outline_by_cell(shape, grid, step_deg)
    cell = row * (columns + 1) + column

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(cell, values, rows * (columns + 1)).reshape(rows, columns + 1)

    low = height(starts[:, 1])
    high = height(ends[:, 1])
    mean = (low + 4 * height((starts[:, 1] + ends[:, 1]) / 2) + high) / 6
    west = grid.x_edges[column]
    slivers = summed((starts[:, 0] - west) * (mean - low) + (ends[:, 0] - west) * (high - mean))
    strips = np.cumsum(summed(high - low)[:, :0:-1], axis=1)[:, ::-1]
    widths = np.diff(grid.x_edges)
    whole = np.outer(-np.diff(height(grid.y_edges)), widths)
    share = np.abs(slivers[:, :-1] + strips * widths) / whole
    # The strips of a cell outside the shape cancel only to within rounding.
    return np.where(share > 1e-9, np.minimum(share, 1), 0)


def covered_areas_m2(shape: Shape, grid: Grid) -> np.ndarray:
    """The area of the shape in each cell."""
    return covered_shares(shape, grid) * cell_areas_m2(grid)


def covered_cells(
    shape: Shape,
    grid: Grid,
    measure: Callable[[Shape, Grid], np.ndarray] = covered_areas_m2,
) -> tuple[np.ndarray, np.ndarray]:
    """Flat indices of the cells that the shape reaches, ascending, and its measure in each."""
    window = None if shape.is_empty else grid.window(shape.bounds)
    if window is None:
        return np.zeros(0, dtype=np.int64), np.zeros(0)
    covered = measure(shape, grid.crop(*window))
    row, column = np.nonzero(covered)
    flat = (row + window[0].start) * grid.shape[1] + column + window[1].start
    return flat, covered[row, column]


def lies_on_grid(shape: Shape, grid: Grid) -> bool:
    points, _ = _segments(shape, grid, STEP_DEG)
    return bool(np.all(grid.cells_at(*points.T) >= 0))


def is_only_grazed(shape: Shape, grid: Grid, cells: np.ndarray, areas_m2: np.ndarray) -> np.ndarray:
    """For covered cells: whether the shape reaches in only by the rounding of a shared edge."""
    cell_m = np.multiply(grid.cell_size, grid.metres_per_unit())
    slack_x, slack_y = np.minimum(EDGE_TOLERANCE, _ROUNDING_M / cell_m) * grid.cell_size
    is_grazed = areas_m2 < 10 * EDGE_TOLERANCE * cell_m.prod()
    if not is_grazed.any():
        return is_grazed
    starts, ends, row, column = _outline_by_cell(shape, grid, STEP_DEG)
    on_grid = column < grid.shape[1]
    row = row[on_grid]
    column = column[on_grid]
    x, y = np.stack([starts, (starts + ends) / 2, ends])[:, on_grid].transpose(2, 0, 1)
    is_well_inside = (
        (x > grid.x_edges[column] + slack_x)
        & (x < grid.x_edges[column + 1] - slack_x)
        & (y > grid.y_edges[row + 1] + slack_y)
        & (y < grid.y_edges[row] - slack_y)
    ).any(axis=0)
    return is_grazed & ~np.isin(cells, (row * grid.shape[1] + column)[is_well_inside])


def area_m2(shape: Shape) -> float:
    if shape.is_empty:
        return 0.0
    west, south, east, north = shape.bounds
    if west == east or south == north:
        return 0.0
    box = Grid(np.array([west, east]), np.array([north, south]))
    return float(covered_areas_m2(shape, box).sum())
