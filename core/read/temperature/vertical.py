"""Reads a cube's levels from the surface down, and turns them into the two layers."""

from __future__ import annotations

import copy

import numpy as np

from ...feedback import Feedback
from ...space.depth_layers import Levels, layer_mean
from ...space.grid import Bounds, Grid
from ..cf.stated import AUTO, Stated
from .cube import Cube, Reader

# No sea but the Red Sea is this warm this deep.
_WARM_C = 15.0
_ABYSS_M = 2000.0
# The North Sea south of the shelf edge. Its deepest point, in the Skagerrak, is about 700 m.
_NORTH_SEA_SHELF = Bounds(-2.5, 50.0, 13.0, 61.0)
_SHELF_LIMIT_M = 900.0
# Levels that end above this depth hold little but the summer thermocline.
_LEAST_USEFUL_M = 60.0


def stands_for_deep(cube: Cube, stated: Stated) -> bool:
    """Whether a cube's levels tell more of the deep layer than a bottom temperature would."""
    if cube.vertical is None:
        return False
    levels = cube.vertical.levels
    follows_terrain = stated.follows_terrain and len(cube.vertical.order) > 1
    return levels is None or follows_terrain or levels.depth_m[-1] >= _LEAST_USEFUL_M


class VerticalReading:
    def __init__(self, cube: Cube, grid: Grid, stated: Stated, feedback: Feedback) -> None:
        self._origin = cube.origin
        self._feedback = feedback
        self._order = cube.vertical.order if cube.vertical else np.zeros(1, dtype=np.int64)
        self._levels: Levels | None = cube.vertical.levels if cube.vertical else None
        self._follows_terrain = False
        if self.has_levels and stated.follows_terrain:
            self._follows_terrain = True
        elif cube.vertical and self._levels is None:
            self._use_ends("are terrain-following")
        lon, lat = grid.to_lonlat(grid.x_edges[[0, -1]], grid.y_edges[[0, -1]])
        west, south, east, north = _NORTH_SEA_SHELF
        self._is_on_shelf = bool(
            np.all((west <= lon) & (lon <= east) & (south <= lat) & (lat <= north))
        )
        # False depths show only at the deepest levels, so the first read takes them all.
        self._is_unchecked = (
            stated.depth_levels == AUTO and self.has_levels and self._deepest_m > _SHELF_LIMIT_M
        )

    @property
    def _deepest_m(self) -> float:
        return 0.0 if self._levels is None else float(self._levels.slabs_m()[1][-1])

    @property
    def true_levels(self) -> Levels | None:
        """The depth levels, or None unless they are at known depths."""
        is_known = not self._follows_terrain and 0 <= self._deepest_m < np.inf
        return self._levels if is_known else None

    @property
    def description(self) -> str:
        if self._follows_terrain:
            return f"{len(self._order)}, following the terrain"
        if self._levels is None or np.isinf(self._levels.depth_m[0]):
            return "one, with no depth"
        ends_m = dict.fromkeys(f"{depth_m:.4g}" for depth_m in self._levels.depth_m[[0, -1]])
        return f"{len(self._order)}, at {' to '.join(ends_m)} m"

    @property
    def has_upper(self) -> bool:
        return self._levels is None or self._levels.has_upper

    @property
    def has_deep(self) -> bool:
        return self._follows_terrain or (self._levels is not None and self._levels.has_deep)

    @property
    def has_levels(self) -> bool:
        return len(self._order) > 1

    def top_level(self) -> VerticalReading:
        """A copy that reads only the top level."""
        top = copy.copy(self)
        top._order = self._order[:1]
        top._levels = None
        top._is_unchecked = False
        return top

    def count_needed(self, layer: str) -> int:
        if self._levels is None or self._follows_terrain or self._is_unchecked:
            return len(self._order) if layer == "deep" or self._is_unchecked else 1
        return self._levels.count_needed(layer)

    def read(
        self, read: Reader, steps: slice, level_count: int, rows: slice, columns: slice
    ) -> np.ndarray:
        """Levels are the third axis from the end, and come back from the surface down."""
        wanted = self._order[:level_count]
        first = int(wanted.min())
        block = read(steps, slice(first, int(wanted.max()) + 1), rows, columns)
        return block if np.all(np.diff(wanted) == 1) else block[..., wanted - first, :, :]

    def layer(self, values: np.ndarray, layer: str) -> np.ndarray:
        """One layer's °C from (level, y, x). A file with one level gives it for either layer."""
        if self._is_unchecked and self._levels is not None:
            self._check_depths(values, self._levels.depth_m)
        if not self.has_levels:
            return values[0]
        if self._levels is not None and not self._follows_terrain:
            return layer_mean(values, self._levels, layer)
        if layer == "upper":
            return values[0]
        lowest = len(values) - 1 - np.argmax(~np.isnan(values[::-1]), axis=0)
        return np.take_along_axis(values, lowest[None], axis=0)[0]

    def _check_depths(self, values: np.ndarray, depth_m: np.ndarray) -> None:
        wet = ~np.isnan(values).all(axis=(1, 2))
        if not wet.any():
            return
        self._is_unchecked = False
        deepest_m = depth_m[wet].max()
        wet_at_top, wet_at_bottom = np.isfinite(values[[0, -1]]).sum(axis=(1, 2))
        has_no_seabed = depth_m[-1] > _ABYSS_M and wet_at_bottom > 0.9 * max(wet_at_top, 1)
        is_too_deep = self._is_on_shelf and deepest_m > _SHELF_LIMIT_M
        if has_no_seabed or is_too_deep or np.any(values[depth_m > _ABYSS_M] > _WARM_C):
            self._use_ends(f"cannot be true depths (it has values at {deepest_m:,.0f} m here)")

    def _use_ends(self, why: str) -> None:
        self._follows_terrain = True
        self._feedback.warn(
            f"The levels of {self._origin} {why}.",
            effect="The top level is used as the upper layer, and the lowest level with a value "
            "as the deep layer.",
            remedy="DEPTH_LEVELS states what they are.",
        )
