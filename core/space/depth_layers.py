"""From depth levels to the paper's two layers: 0-30 m, and 30 m to the seabed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

LAYER_BOUNDARY_M = 30.0


@dataclass(frozen=True, eq=False)
class Levels:
    """Depths, shallowest first, and the top and bottom of each level where the file gives them."""

    depth_m: np.ndarray
    bounds_m: np.ndarray | None = None

    def slabs_m(self) -> tuple[np.ndarray, np.ndarray]:
        """The top and bottom of the water that each level stands for."""
        if self.bounds_m is not None:
            return self.bounds_m.min(axis=1), self.bounds_m.max(axis=1)
        above = self.depth_m[:-1]
        below = self.depth_m[1:]
        # Levels on either side of 30 m part there, so that each layer is made of its own levels.
        straddles = (above < LAYER_BOUNDARY_M) & (below > LAYER_BOUNDARY_M)
        edges = np.where(straddles, LAYER_BOUNDARY_M, (above + below) / 2)
        return np.append(0.0, edges), np.append(edges, self.depth_m[-1])

    @property
    def has_upper(self) -> bool:
        if self.bounds_m is not None:
            return bool(self.bounds_m.min() < LAYER_BOUNDARY_M)
        return bool(self.depth_m[0] < LAYER_BOUNDARY_M)

    @property
    def has_deep(self) -> bool:
        return bool(self.depth_m[-1] > LAYER_BOUNDARY_M)

    def count_needed(self, layer: str) -> int:
        """How many levels, from the top, go into a layer."""
        if layer == "deep":
            return len(self.depth_m)
        # One more than the layer holds: it tells whether the last of those lies on the seabed.
        return min(int(np.sum(self.slabs_m()[0] < LAYER_BOUNDARY_M)) + 1, len(self.depth_m))


def layer_mean(values: np.ndarray, levels: Levels, layer: str) -> np.ndarray:
    """The thickness-weighted mean of the valid levels (the first axis) in one layer.

    Without bounds, the water ends at the last valid level. Where it is shallower than 30 m, the
    deep layer takes the upper value.
    """
    tops, bottoms = levels.slabs_m()
    shallowest, deepest = (
        (0.0, LAYER_BOUNDARY_M) if layer == "upper" else (LAYER_BOUNDARY_M, np.inf)
    )
    total = np.zeros(values.shape[1:])
    thickness = np.zeros(values.shape[1:])
    for index, level in enumerate(values):
        if tops[index] >= deepest or bottoms[index] < shallowest:
            continue
        top = max(tops[index], shallowest)
        bottom = min(bottoms[index], deepest)
        weight = np.full(level.shape, bottom - top)
        if levels.bounds_m is None:
            depth = levels.depth_m[index]
            # A lone level has no thickness, but is still the best value there is.
            to_level = max(min(depth, deepest) - top, 1e-6) if depth >= top else 0.0
            weight[np.isnan(values[index + 1]) if index + 1 < len(values) else ...] = to_level
        valid = ~np.isnan(level)
        total += np.where(valid, level, 0) * weight
        thickness += valid * weight
    mean = total / np.where(thickness > 0, thickness, np.nan)
    if layer == "deep" and levels.has_upper:
        upper = layer_mean(values[: levels.count_needed("upper")], levels, "upper")
        return np.where(thickness > 0, mean, upper)
    return mean
