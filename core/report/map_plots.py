"""Maps with a coastline and a colour scale in their units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, Normalize
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..builtin.resource_tables import ramp_colours, resource_rows
from ..scales import calm_range, class_breaks, colour_limits, is_skewed
from ..space.shapes import Shape
from .base_map import HALO, BaseMap, patch_of
from .figures import PAGE_WIDTH_IN, new_figure, plain
from .map_labels import Label, LabelRoom

_LEAST_RANGE = 0.2
# Of the map's width and height.
_LEAST_LABELLED_WITHIN = 0.15
_FOOD = "consumption_gc_m2"


class Field(NamedTuple):
    title: str
    # By sea cell.
    values: np.ndarray
    is_without_evidence: bool = False


class Marks(NamedTuple):
    zones: Sequence[tuple[str, Shape]]
    # By sea cell.
    is_filled: np.ndarray
    is_unsurveyed: np.ndarray


def _label_point(shape: Shape) -> tuple[float, float]:
    """Where to label a shape: the middle of its largest part's box, or that part's outline."""
    ring = max((rings[0] for rings in shape.polygons), key=lambda own: np.prod(np.ptp(own, axis=0)))
    middle = (ring.min(axis=0) + ring.max(axis=0)) / 2
    is_inside = Path(ring).contains_point(tuple(middle))
    x, y = middle if is_inside else ring[np.argmin(np.hypot(*(ring - middle).T))]
    return float(x), float(y)


class MapPlots(BaseMap):
    def _draw(self, axes: Any, values: np.ndarray, scale: Normalize, measure: str) -> Any:
        mesh = axes.pcolormesh(
            *self.corners,
            np.ma.masked_invalid(self.sea.scatter(values)),
            cmap=LinearSegmentedColormap.from_list(measure, ramp_colours(measure, False)),
            # As vectors, the cells would make an SVG file of many megabytes.
            rasterized=True,
            norm=scale,
        )
        # Cells reach beyond the region, but their values are those of the part inside it.
        mesh.set_clip_path(patch_of(self.sea.region.shape, transform=axes.transData))
        self.frame(axes)
        return mesh

    def main_map(self, axes: Any, field: Field, units: str, marks: Marks) -> None:
        mesh = self._draw(axes, field.values, _scale([field]), _FOOD)
        self.hatch(axes, marks.is_filled, "xxxxx")
        self.hatch(axes, marks.is_unsurveyed, "/////")
        self._zones(axes, marks.zones)
        self.name_places(axes)
        self.scale_bar(axes)
        for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
            axis.set_major_locator(MaxNLocator(5))
            axis.set_major_formatter(
                FuncFormatter(
                    lambda value, _, sides=sides: (
                        f"{abs(value):g}°{sides[int(value > 0)] if value else ''}"
                    )
                )
            )
        _colour_bar(axes.figure, mesh, axes, units, orientation="horizontal", pad=0.01, aspect=30)

    def _zones(self, axes: Any, zones: Sequence[tuple[str, Shape]]) -> None:
        """Draws and names the zones. A small zone's name stands beside it, on a line."""
        corner, opposite = np.transpose(self.limits)

        def on_map(points: Any) -> np.ndarray:
            return (np.reshape(points, (-1, 2)) - corner) / (opposite - corner)

        places = [
            Label(row["name"], *on_map([float(row["lon"]), float(row["lat"])])[0])
            for row in resource_rows("places.csv")
        ]
        room = LabelRoom(places, [on_map(shape.bounds).ravel() for _, shape in zones])
        for name, shape in zones:
            axes.add_artist(patch_of(shape, fill=False, edgecolor="white", linewidth=0.7))
            point = _label_point(shape)
            style = {"weight": "bold", "ha": "center", "path_effects": HALO}
            if np.ptp(on_map(shape.bounds), axis=0).min() > _LEAST_LABELLED_WITHIN:
                axes.text(*point, plain(name), fontsize=8, clip_on=True, **style)
                continue
            label = room.beside(name, *on_map(point)[0])
            axes.annotate(
                plain(label.text),
                point,
                (label.x, label.y),
                textcoords="axes fraction",
                va="center",
                fontsize=6.5,
                arrowprops={
                    "arrowstyle": "-",
                    "linewidth": 0.5,
                    "shrinkA": 0,
                    "shrinkB": 0,
                    "path_effects": [withStroke(linewidth=1.2, foreground="white")],
                },
                **style,
            ).set_in_layout(False)

    def panel(
        self,
        maps: Sequence[Field],
        units: str,
        one_scale: bool,
        measure: str = _FOOD,
    ) -> Any:
        columns = 6 if len(maps) > 10 else min(max(len(maps), 3), 5)
        rows = -(-len(maps) // columns)
        row_in = PAGE_WIDTH_IN / columns * self.tallness * 0.9 + (0.3 if one_scale else 1.05)
        figure, axes = new_figure(rows, columns, rows * row_in)
        common = _scale(maps)
        for panel, field in zip(axes, maps):
            mesh = self._draw(
                panel, field.values, common if one_scale else _scale([field]), measure
            )
            panel.set(xticks=[], yticks=[])
            panel.set_title(plain(field.title), fontsize=9)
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


def _scale(maps: Sequence[Field]) -> Normalize:
    values = np.concatenate([field.values for field in maps])
    values = values[~np.isnan(values)]
    if not values.size:
        return Normalize(0, 1)
    spread = float(values.min()), float(values.max()), float(values.mean())
    if all(field.is_without_evidence for field in maps):
        return Normalize(*colour_limits(*calm_range(*spread[1:]), False))
    if is_skewed(*spread):
        return BoundaryNorm(class_breaks(*spread, False), 256)
    low, high, _ = spread
    # A range of a few percent, stretched over the whole ramp, would look like a pattern.
    margin = max(_LEAST_RANGE * abs(high) - (high - low), 0) / 2
    return Normalize(*colour_limits(low - margin, high + margin, False))


def _few_ticks(scale: Normalize) -> Any:
    return scale.boundaries[::-3] if isinstance(scale, BoundaryNorm) else MaxNLocator(2)


def _colour_bar(figure: Any, mesh: Any, axes: Any, units: str, **layout: Any) -> None:
    bar = figure.colorbar(mesh, ax=axes, format="%g", **layout)
    bar.set_label(units, fontsize=8)
    bar.ax.tick_params(labelsize=7.5)
