"""Maps with a coastline and a colour scale in their units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..scales import class_breaks, colour_limits, is_skewed
from ..space.sea import Sea
from ..space.shapes import Shape
from .figures import PAGE_WIDTH_IN, new_figure, plain


def _patch(shape: Shape, **style: Any) -> PathPatch:
    return PathPatch(
        Path.make_compound_path(*(Path(ring, closed=True) for ring in shape.oriented_rings())),
        **style,
    )


class MapPlots:
    def __init__(self, sea: Sea, land: Shape) -> None:
        self.sea = sea
        self.land = land
        west, south, east, north = sea.region.shape.bounds
        margin = 0.03 * max(east - west, north - south)
        self._limits = (west - margin, east + margin), (south - margin, north + margin)
        self._aspect = 1 / np.cos(np.radians((south + north) / 2))
        self._tallness = min(self._aspect * np.ptp(self._limits[1]) / np.ptp(self._limits[0]), 1.6)
        grid = sea.grid
        self._corners = (
            grid.to_lonlat(*np.meshgrid(grid.x_edges, grid.y_edges))
            if grid.projection
            else (grid.x_edges, grid.y_edges)
        )

    def _draw(self, axes: Any, values: np.ndarray, scale: Normalize) -> Any:
        mesh = axes.pcolormesh(
            *self._corners,
            np.ma.masked_invalid(self.sea.scatter(values)),
            cmap="viridis",
            norm=scale,
        )
        # Cells reach beyond the region, but their values are those of the part inside it.
        mesh.set_clip_path(_patch(self.sea.region.shape, transform=axes.transData))
        if not self.land.is_empty:
            axes.add_artist(
                _patch(self.land, facecolor="#e4e1da", edgecolor="#6b6b6b", linewidth=0.3)
            )
        axes.set(xlim=self._limits[0], ylim=self._limits[1], aspect=self._aspect)
        for spine in axes.spines.values():
            spine.set(visible=True, color="#b0b0b0", linewidth=0.5)
        return mesh

    def single(self, values: np.ndarray, units: str, outlines: Sequence[Shape]) -> Any:
        figure, (axes,) = new_figure(1, 1, min(5.2 * self._tallness + 0.6, 6.6))
        mesh = self._draw(axes, values, _scale([values]))
        for shape in outlines:
            axes.add_artist(_patch(shape, fill=False, edgecolor="white", linewidth=0.6))
        for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
            axis.set_major_formatter(
                FuncFormatter(
                    lambda value, _, sides=sides: (
                        f"{abs(value):g}°{sides[int(value > 0)] if value else ''}"
                    )
                )
            )
        _colour_bar(figure, mesh, axes, units, shrink=0.7)
        return figure

    def panel(self, maps: Sequence[tuple[str, np.ndarray]], units: str, one_scale: bool) -> Any:
        columns = 4 if len(maps) > 10 else min(max(len(maps), 3), 5)
        rows = -(-len(maps) // columns)
        row_in = PAGE_WIDTH_IN / columns * self._tallness * 0.9 + (0.3 if one_scale else 1.05)
        figure, axes = new_figure(rows, columns, rows * row_in)
        common = _scale([values for _, values in maps])
        for panel, (title, values) in zip(axes, maps):
            mesh = self._draw(panel, values, common if one_scale else _scale([values]))
            panel.set(xticks=[], yticks=[])
            panel.set_title(plain(title), fontsize=9)
            if not one_scale:
                _colour_bar(
                    figure,
                    mesh,
                    panel,
                    units,
                    orientation="horizontal",
                    ticks=_few_ticks(mesh.norm),
                    pad=0.02,
                    aspect=12,
                    shrink=0.8,
                )
        for unused in axes[len(maps) :]:
            unused.set_visible(False)
        if one_scale:
            _colour_bar(figure, mesh, axes, units, shrink=0.5)
        return figure


def _scale(maps: Sequence[np.ndarray]) -> Normalize:
    values = np.concatenate(maps)
    values = values[~np.isnan(values)]
    if not values.size:
        return Normalize(0, 1)
    spread = float(values.min()), float(values.max()), float(values.mean())
    if is_skewed(*spread):
        return BoundaryNorm(class_breaks(*spread, False), 256)
    return Normalize(*colour_limits(*spread[:2], False))


def _few_ticks(scale: Normalize) -> Any:
    return scale.boundaries[::-3] if isinstance(scale, BoundaryNorm) else MaxNLocator(2)


def _colour_bar(figure: Any, mesh: Any, axes: Any, units: str, **layout: Any) -> None:
    bar = figure.colorbar(mesh, ax=axes, format="%g", **layout)
    bar.set_label(units, fontsize=8)
    bar.ax.tick_params(labelsize=7.5)
