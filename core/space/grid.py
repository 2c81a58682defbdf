"""Grids of rectangular cells, in longitude and latitude or in a projection."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

# Axes stored as float32 put an edge this far (as a share of a cell) from where it was meant.
EDGE_TOLERANCE = 1e-3
# Along a meridian, on average.
METRES_PER_DEGREE = 111_195.0


class Bounds(NamedTuple):
    """A box in degrees, with longitudes in -180..180."""

    west: float
    south: float
    east: float
    north: float

    def __str__(self) -> str:
        return f"{self.west:g} to {self.east:g} °E, {self.south:g} to {self.north:g} °N"


class Projection(Protocol):
    """A projected CRS. The reader that finds one supplies the transforms."""

    @property
    def wkt(self) -> str: ...

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell edges from west to east and from north to south. No projection means WGS 84 degrees."""

    x_edges: np.ndarray
    y_edges: np.ndarray
    projection: Projection | None = None

    @classmethod
    def regular(
        cls,
        west: float,
        north: float,
        cell_width: float,
        cell_height: float,
        shape: tuple[int, int],
        projection: Projection | None = None,
    ) -> Grid:
        rows, columns = shape
        x_edges = west + cell_width * np.arange(columns + 1, dtype=float)
        return cls(x_edges, north - cell_height * np.arange(rows + 1, dtype=float), projection)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y_edges) - 1, len(self.x_edges) - 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def x_centres(self) -> np.ndarray:
        return (self.x_edges[:-1] + self.x_edges[1:]) / 2

    @property
    def y_centres(self) -> np.ndarray:
        return (self.y_edges[:-1] + self.y_edges[1:]) / 2

    @property
    def cell_size(self) -> tuple[float, float]:
        """Mean width and height of a cell, in the grid's units."""
        rows, columns = self.shape
        width = (self.x_edges[-1] - self.x_edges[0]) / columns
        return float(width), float((self.y_edges[0] - self.y_edges[-1]) / rows)

    def matches(self, other: Grid) -> bool:
        """Whether the two grids have the same cells."""
        if self.shape != other.shape or (self.projection is None) != (other.projection is None):
            return False
        slack = EDGE_TOLERANCE * min(self.cell_size)
        x, y = other.from_lonlat(*self.to_lonlat(self.x_edges[[0, -1]], self.y_edges[[0, -1]]))
        return all(
            np.allclose(ours, theirs, rtol=0, atol=slack)
            for ours, theirs in (
                (self.x_edges, other.x_edges),
                (self.y_edges, other.y_edges),
                (x, other.x_edges[[0, -1]]),
                (y, other.y_edges[[0, -1]]),
            )
        )

    def has_axes_of(self, other: Grid) -> bool:
        """Whether a point has the same coordinates on both grids."""
        if self.projection is None or other.projection is None:
            return self.projection is other.projection
        x, y = np.meshgrid(other.x_edges[[0, -1]], other.y_edges[[0, -1]])
        moved = self.from_lonlat(*other.to_lonlat(x, y))
        return np.allclose(moved, (x, y), rtol=0, atol=1e-5 * min(other.cell_size))

    def metres_per_unit(self) -> tuple[float, float]:
        """Roughly, along x and along y, in the middle of the grid."""
        width, height = self.cell_size
        x = self.x_edges.mean() + np.array([0, width / 100, 0])
        y = self.y_edges.mean() + np.array([0, 0, height / 100])
        lon, lat = self.to_lonlat(x, y)
        steps_deg = np.hypot((lon[1:] - lon[0]) * np.cos(np.radians(lat[0])), lat[1:] - lat[0])
        along_x, along_y = 100 * METRES_PER_DEGREE * steps_deg / (width, height)
        return float(along_x), float(along_y)

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (x, y) if self.projection is None else self.projection.to_lonlat(x, y)

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (lon, lat) if self.projection is None else self.projection.from_lonlat(lon, lat)

    def centres_lonlat(self) -> tuple[np.ndarray, np.ndarray]:
        """Longitude and latitude of every cell's centre, each in the grid's shape."""
        x, y = np.meshgrid(self.x_centres, self.y_centres)
        return self.to_lonlat(x, y)

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Flat index of the cell at each point, or -1. A cell owns its west and south edges."""
        return self.cells_at(*self.from_lonlat(lon, lat))

    def cells_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """As `locate`, for points in the grid's own coordinates."""
        rows, columns = self.shape
        column = np.searchsorted(self.x_edges, x, side="right") - 1
        row = rows - np.searchsorted(self.y_edges[::-1], y, side="right")
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        return np.where(inside, row * columns + column, -1)

    def boxes(self, cells: np.ndarray) -> np.ndarray:
        """A row for each flat index in `cells`: the cell's west, south, east and north."""
        row, column = np.divmod(cells, self.shape[1])
        return np.column_stack(
            [
                self.x_edges[column],
                self.y_edges[row + 1],
                self.x_edges[column + 1],
                self.y_edges[row],
            ]
        )

    def row_run_corners(self, is_marked: np.ndarray) -> np.ndarray:
        """(box, 4 corners, x and y): a box for each run of marked cells along a row."""
        rows, columns = np.nonzero(np.diff(is_marked, axis=1, prepend=False, append=False))
        west, east = self.x_edges[columns.reshape(-1, 2).T]
        north = self.y_edges[rows[::2]]
        south = self.y_edges[rows[::2] + 1]
        corners = np.column_stack([west, south, east, south, east, north, west, north])
        return corners.reshape(-1, 4, 2)

    def points_within(self, bounds: Bounds) -> tuple[np.ndarray, np.ndarray]:
        """Points spread over a box, edges included, in the grid's coordinates."""
        lon, lat = np.meshgrid(
            np.linspace(bounds.west, bounds.east, 101), np.linspace(bounds.south, bounds.north, 101)
        )
        x, y = self.from_lonlat(lon, lat)
        placed = np.isfinite(x) & np.isfinite(y)
        return x[placed], y[placed]

    def window(self, bounds: Bounds) -> tuple[slice, slice] | None:
        """The rows and columns that reach into the box, or None if there are none."""
        x, y = self.points_within(bounds)
        if not x.size:
            return None
        slack = 1e-6 * min(self.cell_size)
        columns = np.flatnonzero(
            (self.x_edges[1:] > x.min() + slack) & (self.x_edges[:-1] < x.max() - slack)
        )
        rows = np.flatnonzero(
            (self.y_edges[:-1] > y.min() + slack) & (self.y_edges[1:] < y.max() - slack)
        )
        if not (rows.size and columns.size):
            return None
        return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)

    def crop(self, rows: slice, columns: slice) -> Grid:
        return Grid(
            self.x_edges[columns.start : columns.stop + 1],
            self.y_edges[rows.start : rows.stop + 1],
            self.projection,
        )
