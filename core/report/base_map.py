"""What every map of a region has: its limits, its land, names of places and a scale."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..builtin.resource_tables import resource_rows
from ..scales import round_breaks
from ..space.grid import METRES_PER_DEGREE
from ..space.sea import Sea
from ..space.shapes import Shape

HALO = [withStroke(linewidth=2, foreground="white")]


def path_of(shape: Shape) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in shape.oriented_rings()))


def patch_of(shape: Shape, **style: Any) -> PathPatch:
    return PathPatch(path_of(shape), **style)


class BaseMap:
    def __init__(self, sea: Sea, land: Shape) -> None:
        self.sea = sea
        self.land = land
        west, south, east, north = sea.region.shape.bounds
        margin = 0.03 * max(east - west, north - south)
        self.limits = (west - margin, east + margin), (south - margin, north + margin)
        self.aspect = 1 / np.cos(np.radians((south + north) / 2))
        self.tallness = min(self.aspect * np.ptp(self.limits[1]) / np.ptp(self.limits[0]), 1.6)
        grid = sea.grid
        self.corners = (
            grid.to_lonlat(*np.meshgrid(grid.x_edges, grid.y_edges))
            if grid.projection
            else (grid.x_edges, grid.y_edges)
        )

    def frame(self, axes: Any) -> None:
        """The land, the limits and the border."""
        if not self.land.is_empty:
            axes.add_artist(
                patch_of(
                    self.land, facecolor="#e4e1da", edgecolor="#6b6b6b", linewidth=0.3, zorder=2
                )
            )
        axes.set(xlim=self.limits[0], ylim=self.limits[1], aspect=self.aspect)
        for spine in axes.spines.values():
            spine.set(visible=True, color="#b0b0b0", linewidth=0.5)

    def hatch(
        self,
        axes: Any,
        is_marked: np.ndarray,
        pattern: str,
        colour: str = "white",
        zorder: float = 1,
    ) -> None:
        """Hatches the sea cells that `is_marked` picks."""
        if not is_marked.any():
            return
        grid = self.sea.grid
        on_grid = grid.row_run_corners(self.sea.scatter(is_marked) == 1)
        corners = grid.to_lonlat(on_grid[..., 0], on_grid[..., 1])
        boxes = Path.make_compound_path_from_polys(np.stack(corners, axis=-1))
        patch = PathPatch(
            boxes,
            fill=False,
            hatch=pattern,
            edgecolor=colour,
            linewidth=0,
            alpha=0.6,
            zorder=zorder,
        )
        axes.add_artist(patch).set_clip_path(
            patch_of(self.sea.region.shape, transform=axes.transData)
        )

    def name_places(self, axes: Any) -> None:
        for row in resource_rows("places.csv"):
            point = float(row["lon"]), float(row["lat"])
            shift = {"west": -3, "east": 3, "sea": 0}[row["label_side"]]
            align = {"west": "right", "east": "left", "sea": "center"}[row["label_side"]]
            axes.plot(*point, "k.", markersize=abs(shift), zorder=5)
            axes.annotate(
                row["name"],
                point,
                (shift, 0),
                textcoords="offset points",
                ha=align,
                va="center",
                fontsize=6,
                style="italic",
                path_effects=HALO,
                zorder=5,
            ).set_in_layout(False)

    def scale_bar(self, axes: Any) -> None:
        """Draws a scale bar, which is true at its own latitude."""
        (west, east), (south, north) = self.limits
        lat = south + 0.03 * (north - south)
        km_per_degree = METRES_PER_DEGREE / 1000 * np.cos(np.radians(lat))
        length_km = round_breaks(0, (east - west) * km_per_degree, False)[1]
        end = east - 0.04 * (east - west)
        start = end - length_km / km_per_degree
        axes.plot(
            [start, end], [lat, lat], color="black", linewidth=1.5, solid_capstyle="butt", zorder=5
        )
        axes.annotate(
            f"{length_km:g} km",
            ((start + end) / 2, lat),
            (0, 3),
            textcoords="offset points",
            ha="center",
            fontsize=6.5,
            zorder=5,
        )
