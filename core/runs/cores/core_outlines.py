"""Sets of sea cells as polygons in longitude and latitude, clipped to the region."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...space.grid import Grid
from ...space.parts import subdivided
from ...space.sea import Sea
from ...space.shapes import Overlay, Shape

# A straight edge of a projected grid is a curve in degrees. Steps this long follow it to a metre.
_PROJECTED_STEP_M = 4_000
# An edge along a parallel is a curve on a projected map. Steps this long follow it to 10 m.
_LONLAT_STEP_M = 15_000


def outlines_of(
    marked: Sequence[np.ndarray], sea: Sea, overlay: Overlay, check_cancelled: Callable[[], None]
) -> list[Shape]:
    """An outline for each mask of sea cells, clipped to the region."""
    grid = sea.grid
    step_m = _PROJECTED_STEP_M if grid.projection else _LONLAT_STEP_M
    steps = step_m / np.array(grid.metres_per_unit())
    shapes = []
    for is_in in marked:
        check_cancelled()
        # Joined on the grid's own axes, where neighbours share their edges exactly.
        joined = overlay.union(_row_boxes(sea.scatter(is_in) == 1, grid))
        polygons = (
            tuple(_in_degrees(ring, grid, steps) for ring in rings) for rings in joined.polygons
        )
        shapes.append(Shape(tuple(polygons)))
    return overlay.clip(shapes, sea.region.shape) if shapes else []


def _row_boxes(is_in: np.ndarray, grid: Grid) -> list[Shape]:
    """A box for each run of cells along a row: far fewer to join than the cells."""
    return [Shape(((ring,),)) for ring in grid.row_run_corners(is_in)[:, [0, 1, 2, 3, 0]]]


def _in_degrees(ring: np.ndarray, grid: Grid, steps: np.ndarray) -> np.ndarray:
    points = subdivided(ring, np.abs(np.diff(ring, axis=0) / steps).max(axis=1))
    return np.column_stack(grid.to_lonlat(points[:, 0], points[:, 1]))
