"""Moves a density from its own grid onto a map's sea cells, by their areas of overlap.

The region is cut into small pieces, each within one cell of the map. A cell takes the mean of its
pieces. A mean lies between the values that it is made of, so not even a sliver of sea can get a
spike or a hole.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .coverage import cell_areas_m2, covered_cells, covered_shares, cut_at_grid_lines, ragged_ranges
from .grid import Grid
from .sea import Sea

# Over _PIECE_M, a straight edge in one CRS stays within _CURVE_M of straight in any other.
_PIECE_M = 5000.0
_CURVE_M = 3.0
# Pieces on the coast are cut up to this much finer, as far as the budget of cells allows.
_COAST_CUTS = 8
_COAST_CELL_BUDGET = 4_000_000
_OVERLAPS_AT_ONCE = 1_000_000


class _Pieces(NamedTuple):
    """Parts of the region. Each is the sea within a rectangle on the map's axes."""

    # (piece, 4): the rectangle's west, south, east and north.
    boxes: np.ndarray
    sea_m2: np.ndarray
    # Of the rectangle's area.
    sea_share: np.ndarray


class _Overlaps(NamedTuple):
    """For each piece and source cell that meet, the share of the piece's rectangle in that cell."""

    piece: np.ndarray
    source_cell: np.ndarray
    share: np.ndarray


class _Weights(NamedTuple):
    """The m² of sea that take a source cell's value, given which source cells have a value."""

    has_value: np.ndarray
    by_overlap: np.ndarray


class Regridder:
    """The overlaps are found once, and serve any number of fields on the source grid."""

    def __init__(self, source: Grid, sea: Sea) -> None:
        target = _reaching_over_region(sea)
        if source.has_axes_of(target):
            pieces, self._overlaps = _on_shared_axes(source, target, sea)
        else:
            pieces = _small_pieces(target, sea)
            self._overlaps = _overlaps(pieces, target, source)
        self._sea_m2 = pieces.sea_m2
        self._sea_share = pieces.sea_share
        self._owner_count = len(sea.cells) + 1
        west, south, east, north = pieces.boxes.T
        cells = sea.grid.cells_at((west + east) / 2, (south + north) / 2)
        position, is_sea = sea.positions(cells)
        # The last owner is the sea off the grid. Rounding's slivers have one beyond that.
        piece_owner = np.where(is_sea, position, len(sea.cells) + (cells >= 0))
        self._owner = piece_owner[self._overlaps.piece]
        areas_m2 = np.bincount(piece_owner, pieces.sea_m2, self._owner_count)[: self._owner_count]
        self._divisor_m2 = np.where(areas_m2 > 0, areas_m2, 1)
        self._true_m2 = np.append(sea.area_m2, sea.outside_m2)
        self._known: _Weights | None = None
        self._by_source_m2: np.ndarray | None = None

    def densities(self, values: np.ndarray) -> tuple[np.ndarray, float]:
        """The mean in each sea cell, and in the sea off the grid. No value counts as 0."""
        means = self._amounts(values)
        means /= self._divisor_m2
        return means[:-1], float(means[-1])

    def means(self, values: np.ndarray) -> np.ndarray:
        """The mean over the part of each sea cell that has a value; NaN if none has."""
        valued_m2 = self._by_owner(self._weights_m2(values))
        return (self._amounts(values) / np.where(valued_m2 > 0, valued_m2, np.nan))[:-1]

    def totals(self, values: np.ndarray) -> tuple[float, float]:
        """The sum of `densities` times their areas, and its part off the grid.

        After the first call, the cost follows the source's cells alone.
        """
        weights_m2 = self._weights_m2(values)
        if self._by_source_m2 is None:
            true_m2 = weights_m2 * np.append(self._true_m2 / self._divisor_m2, 0)[self._owner]
            is_outside = self._owner == self._owner_count - 1
            self._by_source_m2 = np.array(
                [
                    np.bincount(self._overlaps.source_cell, own, values.size)
                    for own in (true_m2, true_m2 * is_outside)
                ]
            )
        total, outside = np.einsum("ij,j", self._by_source_m2, np.fmax(values, 0).ravel())
        return float(total), float(outside)

    def _amounts(self, values: np.ndarray) -> np.ndarray:
        """Value times area, summed for each sea cell and for the sea off the grid."""
        # A source may be far larger than the part of it that is used, or far smaller.
        if values.size < len(self._owner):
            found = np.take(np.nan_to_num(values), self._overlaps.source_cell)
        else:
            found = np.nan_to_num(np.take(values, self._overlaps.source_cell))
        return self._by_owner(self._weights_m2(values) * found)

    def _weights_m2(self, values: np.ndarray) -> np.ndarray:
        """Each overlap's m², cached while fields have their values in the same cells."""
        has_value = ~np.isnan(values)
        if self._known is None or not np.array_equal(has_value, self._known.has_value):
            piece, source_cell, share = self._overlaps
            share = share * np.take(has_value, source_cell)
            valued_share = np.bincount(piece, share, len(self._sea_m2))
            # Where a piece is part land and has values in part, the values are those of its sea.
            whole_m2 = self._sea_m2 / np.maximum(valued_share, self._sea_share)
            self._known = _Weights(has_value, share * whole_m2[piece])
            self._by_source_m2 = None
        return self._known.by_overlap

    def _by_owner(self, by_overlap: np.ndarray) -> np.ndarray:
        # With no overlap at all, bincount gives integers.
        sums = np.bincount(self._owner, by_overlap, self._owner_count).astype(float, copy=False)
        return sums[: self._owner_count]


def _reaching_over_region(sea: Sea) -> Grid:
    """The map's grid, with a wide cell added on each side where the region goes beyond it."""
    grid = sea.grid
    if not sea.outside_m2:
        return grid
    x, y = grid.points_within(sea.region.shape.bounds)

    def widened(edges: np.ndarray, points: np.ndarray) -> np.ndarray:
        ends = [min(points.min(), edges.min()), max(points.max(), edges.max())]
        return np.unique(np.append(edges, ends))

    return Grid(widened(grid.x_edges, x), widened(grid.y_edges, y)[::-1], grid.projection)


def _on_shared_axes(source: Grid, target: Grid, sea: Sea) -> tuple[_Pieces, _Overlaps]:
    """The lines of both grids together cut pieces that each lie in one cell of either."""

    def joined(edges: np.ndarray, lines: np.ndarray) -> np.ndarray:
        inside = lines[(lines > edges.min()) & (lines < edges.max())]
        return np.unique(np.append(edges, inside).round(9))

    grid = Grid(
        joined(target.x_edges, source.x_edges),
        joined(target.y_edges, source.y_edges)[::-1],
        target.projection,
    )
    cells, sea_m2 = covered_cells(sea.region.shape, grid)
    boxes = grid.boxes(cells)
    source_cells = source.cells_at(boxes[:, ::2].mean(axis=1), boxes[:, 1::2].mean(axis=1))
    on_source = np.flatnonzero(source_cells >= 0)
    overlaps = _Overlaps(on_source, source_cells[on_source], np.ones(len(on_source)))
    return _Pieces(boxes, sea_m2, np.ones(len(cells))), overlaps


def _cut_finer(grid: Grid, column_cuts: np.ndarray, row_cuts: np.ndarray) -> Grid:
    def cut(edges: np.ndarray, cuts: np.ndarray) -> np.ndarray:
        cell, position = ragged_ranges(cuts)
        return np.append(edges[cell] + np.diff(edges)[cell] * position / cuts[cell], edges[-1])

    return Grid(cut(grid.x_edges, column_cuts), cut(grid.y_edges, row_cuts), grid.projection)


def _small_pieces(target: Grid, sea: Sea) -> _Pieces:
    """Whole tiles of open sea, and finer pieces of the tiles that hold some land."""
    width_m, height_m = sea.grid.metres_per_unit()
    tiles = _cut_finer(
        target,
        np.ceil(np.diff(target.x_edges) * width_m / _PIECE_M).astype(np.int64),
        np.ceil(-np.diff(target.y_edges) * height_m / _PIECE_M).astype(np.int64),
    )
    cells, sea_shares = covered_cells(sea.region.shape, tiles, covered_shares)
    tile_m2 = cell_areas_m2(tiles).ravel()
    sea_m2 = sea_shares * tile_m2[cells]
    is_open = sea_m2 > (1 - 1e-6) * tile_m2[cells]
    is_coastal = np.zeros(tiles.size, dtype=bool)
    is_coastal[cells[~is_open]] = True

    rows, columns = tiles.shape
    cuts = int(np.clip(np.sqrt(_COAST_CELL_BUDGET / tiles.size), 1, _COAST_CUTS))
    fine = _cut_finer(tiles, np.full(columns, cuts), np.full(rows, cuts))
    # As shares, so that the fine grid's millions of corners need no transform.
    fine_cells, shares = covered_cells(sea.region.shape, fine, covered_shares)
    row, column = np.divmod(fine_cells, fine.shape[1])
    tile = row // cuts * columns + column // cuts
    kept = is_coastal[tile]
    return _Pieces(
        np.concatenate([tiles.boxes(cells[is_open]), fine.boxes(fine_cells[kept])]),
        np.concatenate([sea_m2[is_open], shares[kept] * tile_m2[tile[kept]] / cuts**2]),
        np.concatenate([np.ones(is_open.sum()), shares[kept]]),
    )


def _corners_in_cells(boxes: np.ndarray, target: Grid, source: Grid) -> np.ndarray:
    """(corner, box, 2): the column and row on the source, with their fractions."""
    x_lines, x_index = np.unique(boxes[:, ::2].T, return_inverse=True)
    y_lines, y_index = np.unique(boxes[:, 1::2].T, return_inverse=True)
    columns = x_index.reshape(2, -1)[[0, 1, 1, 0]]
    rows = y_index.reshape(2, -1)[[0, 0, 1, 1]]
    # Neighbours share their corners, and a transform costs more than a sort.
    distinct, index = np.unique((rows * len(x_lines) + columns).ravel(), return_inverse=True)
    row, column = np.divmod(distinct, len(x_lines))
    x, y = source.from_lonlat(*target.to_lonlat(x_lines[column], y_lines[row]))
    slack_x, slack_y = np.divide(_CURVE_M, source.metres_per_unit())
    points = np.column_stack(
        [_in_cells(x, source.x_edges, slack_x), _in_cells(-y, -source.y_edges, slack_y)]
    )
    return np.take(points, index, axis=0).reshape(4, -1, 2)


def _overlaps(pieces: _Pieces, target: Grid, source: Grid) -> _Overlaps:
    corners = _corners_in_cells(pieces.boxes, target, source)
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    rows, columns = source.shape
    is_placed = np.isfinite(low) & np.isfinite(high)
    reaches_source = (is_placed & (high > 0) & (low < (columns, rows))).all(axis=1)
    # Most pieces are far smaller than a cell of the source, and need no cutting.
    is_in_one_cell = (np.floor(low) == np.floor(high)).all(axis=1)
    whole = np.flatnonzero(reaches_source & is_in_one_cell)
    column, row = low[whole].astype(np.int64).T
    parts = [(whole, row * columns + column, np.ones(len(whole)))]
    to_cut = np.flatnonzero(reaches_source & ~is_in_one_cell)
    work = np.prod(high[to_cut] - low[to_cut] + 2, axis=1).sum()
    for batch in np.array_split(to_cut, int(work // _OVERLAPS_AT_ONCE) + 1):
        owner, row, column, share = _cells_under(corners[:, batch].swapaxes(0, 1))
        kept = (share > 1e-10) & (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        parts.append((batch[owner[kept]], row[kept] * columns + column[kept], share[kept]))
    return _Overlaps(*map(np.concatenate, zip(*parts)))


def _in_cells(values: np.ndarray, edges: np.ndarray, slack: float) -> np.ndarray:
    """Positions along ascending edges, counted in cells. The end cells' sizes carry on.

    The slack lets a source that ends just where the region does cover all of it.
    """
    edges = np.concatenate([[edges[0] - slack], edges[1:-1], [edges[-1] + slack]])
    cell = np.clip(np.searchsorted(edges, values) - 1, 0, len(edges) - 2)
    return cell + (values - edges[cell]) / np.diff(edges)[cell]


def _cells_under(quadrilaterals: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each unit cell in a quadrilateral's box: the quadrilateral, row, column and share.

    This is Green's theorem as in `coverage`, with the boxes laid end to end in one array.
    """
    origin = np.floor(quadrilaterals.min(axis=1))
    corners = quadrilaterals - origin[:, None]
    widths, heights = (corners.max(axis=1).astype(np.int64) + 1).T
    sizes = widths * heights
    lines = np.arange(max(widths.max(initial=0), heights.max(initial=0)) + 1.0)
    starts, ends, edge = cut_at_grid_lines(
        corners.reshape(-1, 2), np.roll(corners, -1, axis=1).reshape(-1, 2), lines, lines
    )
    quadrilateral = edge // 4
    middles = (starts + ends) / 2
    column = np.minimum(middles[:, 0].astype(np.int64), widths[quadrilateral] - 1)
    row = np.minimum(middles[:, 1].astype(np.int64), heights[quadrilateral] - 1)
    slot = (np.cumsum(sizes) - sizes)[quadrilateral] + row * widths[quadrilateral] + column
    rise = ends[:, 1] - starts[:, 1]
    slivers = np.bincount(slot, rise * (middles[:, 0] - column), sizes.sum())
    # The rises in a row sum to 0, so what lies east of a cell is minus what lies up to it.
    areas = slivers - np.cumsum(np.bincount(slot, rise, sizes.sum()))
    owner, position = ragged_ranges(sizes)
    row, column = np.divmod(position, widths[owner])
    first_column, first_row = origin.astype(np.int64)[owner].T
    shares = areas / np.bincount(owner, areas, len(sizes))[owner]
    return owner, first_row + row, first_column + column, shares
