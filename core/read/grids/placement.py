"""Which of a file's cells fall on the region, and where each stands on the output grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.grid import Bounds, Grid, Projection
from ..cf.plane import Plane

MAX_CELLS = 25_000_000
# Axes are often stored rounded. Cells within this share of an even spacing count as even.
_EVEN_TOLERANCE = 0.03


@dataclass(frozen=True, eq=False)
class Placement:
    grid: Grid
    # The part of the file to read. There are two runs of columns where it is split at its seam.
    rows: slice
    column_runs: tuple[slice, ...]
    # Indices into that part, with its runs side by side: for each output row and each output
    # column, or else flat, for each output cell, with -1 for none.
    index: tuple[np.ndarray, np.ndarray] | np.ndarray

    @property
    def read_shape(self) -> tuple[int, int]:
        return self.rows.stop - self.rows.start, sum(r.stop - r.start for r in self.column_runs)

    def place(self, values: np.ndarray) -> np.ndarray:
        if not isinstance(self.index, tuple):
            return np.where(self.index >= 0, np.take(values, self.index), np.nan)
        for axis, index in enumerate(self.index):
            in_order = np.arange(values.shape[axis])
            if np.array_equal(index, in_order[::-1]):
                values = np.flip(values, axis)
            elif not np.array_equal(index, in_order):
                values = np.take(values, index, axis)
        return values

    def onto(self, grid: Grid) -> Placement:
        """The same file on another grid: each cell takes the value at its centre."""
        own = np.arange(np.prod(self.read_shape), dtype=float).reshape(self.read_shape)
        sources = np.append(np.nan_to_num(self.place(own), nan=-1), -1).astype(np.int64)
        index = sources[self.grid.locate(*grid.centres_lonlat())]
        return Placement(grid, self.rows, self.column_runs, index)


def place_on_region(
    plane: Plane,
    projection: Projection | None,
    bounds: Bounds,
    origin: str,
    feedback: Feedback,
    must_be_even: bool = True,
) -> Placement | None:
    """Where a file's cells fall in the box, or None if outside. A grid to be drawn must be even."""
    if plane.x.ndim == 2:
        return _regrid_curvilinear(plane, bounds, origin, feedback)
    is_geographic = projection is None
    is_beyond_degrees = np.abs(plane.y).max() > 90.5 or np.abs(plane.x).max() > 720
    if is_geographic and (is_beyond_degrees or plane.stored_unit_m):
        raise InputError(
            f"{origin} has no CRS, and its coordinates are not degrees. Load it as a layer and set "
            "its CRS, or use 'Assign projection'."
        )
    width, height = plane.cell_size or (None, None)
    near_lon = (bounds.west + bounds.east) / 2 if is_geographic else None
    x_edges, x_order = _edges(plane.x, width, origin, near_lon)
    y_edges, y_order = _edges(plane.y, height, origin, None)
    whole = Grid(x_edges, y_edges[::-1], projection)
    window = whole.window(bounds)
    if window is None:
        return None
    cropped = whole.crop(*window)
    y_edges, rows, y_even = _evened(-cropped.y_edges, y_order[::-1][window[0]], must_be_even)
    x_edges, columns, x_even = _evened(cropped.x_edges, x_order[window[1]], must_be_even)
    grid = _within_limit(Grid(x_edges, -y_edges, projection), origin)
    if must_be_even and not (x_even and y_even):
        feedback.assume(
            f"{origin} has unevenly spaced cells. They are drawn on an even grid of "
            f"{grid.cell_size[0]:.4g} by {grid.cell_size[1]:.4g}, each keeping its value."
        )
    needed = np.unique(columns)
    runs = np.split(needed, np.flatnonzero(np.diff(needed) > 1) + 1)
    return Placement(
        grid,
        slice(int(rows.min()), int(rows.max()) + 1),
        tuple(slice(int(run[0]), int(run[-1]) + 1) for run in runs),
        (rows - rows.min(), np.searchsorted(needed, columns)),
    )


def _within_limit(grid: Grid, origin: str) -> Grid:
    if grid.size > MAX_CELLS:
        raise InputError(
            f"{origin} has {grid.size:,} cells over the region, and the limit is {MAX_CELLS:,}. "
            "Resample it to larger cells."
        )
    return grid


def _edges(
    centres: np.ndarray, size: float | None, origin: str, near_lon: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Ascending cell edges, and the file's index of each cell."""
    if not np.isfinite(centres).all():
        raise InputError(f"{origin} has missing values in its coordinates. Export it again.")
    if near_lon is not None:
        centres = ((centres - near_lon + 180) % 360 - 180 + near_lon).round(9)
    values, order = np.unique(centres, return_index=True)
    if len(values) == 1 and size:
        return values + np.array([-size, size]) / 2, order
    if len(values) < 2:
        raise InputError(
            f"{origin} is only one cell wide, so its cell size is unknown. Use a larger extract, "
            "or TEMPERATURE_VALUE in 'Cohort model'."
        )
    gaps = np.diff(values)
    widest = int(gaps.argmax())
    if near_lon is not None and gaps[widest] > 1.5 * (values[0] + 360 - values[-1]):
        # A regional grid on the far side of the globe: its outside is the gap in the middle.
        values = np.concatenate([values[widest + 1 :], values[: widest + 1] + 360])
        order = np.roll(order, -widest - 1)
        if near_lon - (values[-1] - 360) < values[0] - near_lon:
            values = values - 360
    middles = (values[:-1] + values[1:]) / 2
    return np.concatenate(
        [[2 * values[0] - middles[0]], middles, [2 * values[-1] - middles[-1]]]
    ), order


def _evened(
    edges: np.ndarray, index: np.ndarray, must_be_even: bool
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Even edges over the same span, the file's index for each cell, and whether they were even."""
    edges = edges.round(9)
    even = np.linspace(edges[0], edges[-1], len(edges))
    if np.abs(even - edges).max() <= _EVEN_TOLERANCE * (even[1] - even[0]):
        return even, index, True
    if not must_be_even:
        return edges, index, False
    count = min(int(np.ceil(np.ptp(edges) / np.diff(edges).min() - 1e-6)), 10 * len(index))
    even = np.linspace(edges[0], edges[-1], count + 1)
    return even, index[np.searchsorted(edges, (even[:-1] + even[1:]) / 2) - 1], False


def _unit_vectors(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon = np.radians(lon)
    lat = np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _regrid_curvilinear(
    plane: Plane, bounds: Bounds, origin: str, feedback: Feedback
) -> Placement | None:
    """Nearest neighbour, on a grid about as fine as the file's."""
    from scipy.spatial import cKDTree

    lon = (plane.x + 180) % 360 - 180
    lat = plane.y
    near = (np.abs(lat - np.clip(lat, bounds.south, bounds.north)) < 3) & (
        np.abs(lon - np.clip(lon, bounds.west, bounds.east)) < 3
    )
    if near.sum() < 2:
        return None
    rows, columns = (slice(int(hit.min()), int(hit.max()) + 1) for hit in np.nonzero(near))
    lon = lon[rows, columns]
    lat = lat[rows, columns]
    near = near[rows, columns]
    points = _unit_vectors(np.where(near, lon, np.nan), lat)
    steps = [np.linalg.norm(np.diff(points, axis=axis), axis=-1) for axis in (0, 1)]
    steps = [step[step > 0] for step in steps if np.any(step > 0)]
    if not steps:
        return None
    height = float(f"{np.degrees(min(map(np.median, steps))):.2g}")
    width = float(f"{height / np.cos(np.radians(np.median(lat[near]))):.2g}")
    west = np.floor(max(bounds.west, lon[near].min() - width / 2) / width)
    east = np.ceil(min(bounds.east, lon[near].max() + width / 2) / width)
    south = np.floor(max(bounds.south, lat[near].min() - height / 2) / height)
    north = np.ceil(min(bounds.north, lat[near].max() + height / 2) / height)
    if east <= west or north <= south:
        return None
    shape = int(north - south), int(east - west)
    grid = _within_limit(Grid.regular(west * width, north * height, width, height, shape), origin)
    reach = 0.75 * max(np.percentile(step, 95) for step in steps)
    _, nearest = cKDTree(points[near]).query(
        _unit_vectors(*grid.centres_lonlat()), distance_upper_bound=reach
    )
    feedback.assume(
        f"{origin} is on a curvilinear grid. It is regridded to {width:g}° by {height:g}°, each "
        "cell taking the nearest value."
    )
    return Placement(grid, rows, (columns,), np.append(np.flatnonzero(near), -1)[nearest])
