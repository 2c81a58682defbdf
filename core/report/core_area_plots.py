"""Maps of core areas and of their persistence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle

from ..builtin.resource_tables import ramp_colours
from ..runs.cores.core_choices import share_in_words
from ..runs.cores.core_results import CoreAreas
from ..runs.cores.mean_food import MeanFood
from ..space.shapes import Shape
from .base_map import BaseMap, path_of
from .figures import PAGE_WIDTH_IN, plain

_SEA = "#e3eef5"
_UNKNOWN = "#b9bdc2"
# It shows on pale sea and on the darkest core.
_STRIPES = "#8a8f96"
_TITLE_IN = 0.25
_KEY_IN = 0.55
_PERSISTENCE_BREAKS = np.linspace(0, 1, 6)


def _ramp(measure: str, count: int = 256) -> Any:
    return LinearSegmentedColormap.from_list(measure, ramp_colours(measure, False), count)


class CorePlots(BaseMap):
    """Draws maps of cores. Panels are placed by hand, as a layout engine is slower than the run."""

    def __init__(self, areas: CoreAreas, land: Shape, mark: str) -> None:
        """`mark` is printed on each figure, as a scenario or synthetic data must be."""
        super().__init__(areas.sea, land)
        self._areas = areas
        self._mark = mark
        self._region = path_of(areas.sea.region.shape)
        self._land = None if land.is_empty else path_of(land)
        shades = areas.choices.shades
        self._colours = dict(zip(shades, _ramp("core_share")(list(shades.values()))))

    def main(self, food: MeanFood, has_persistence: bool) -> Any:
        """A figure of one food's cores and, beside them, the persistence of its smallest core."""
        figure, axes = self._panels(1 + has_persistence, 2)
        self._cores(axes[0], food, food.name)
        self._core_key(figure, 0.25 if has_persistence else 0.5)
        if has_persistence:
            mesh = self._persistence(axes[1], food, "Persistence")
            self._persistence_key(figure, mesh, 0.75)
        for panel in axes:
            self.name_places(panel)
        return figure

    def cores_by_species(self, foods: Sequence[MeanFood]) -> Any:
        figure, axes = self._panels(len(foods), min(max(len(foods), 3), 5))
        for panel, food in zip(axes, foods):
            self._cores(panel, food, food.name)
        self._core_key(figure, 0.5)
        return figure

    def persistence_by_species(self, foods: Sequence[MeanFood]) -> Any:
        figure, axes = self._panels(len(foods), min(max(len(foods), 3), 6))
        meshes = [self._persistence(panel, food, food.name) for panel, food in zip(axes, foods)]
        self._persistence_key(figure, meshes[0], 0.5)
        return figure

    def _panels(self, count: int, columns: int) -> tuple[Any, list[Any]]:
        rows = -(-count // columns)
        width = 1 / columns
        map_in = 0.96 * width * PAGE_WIDTH_IN * self.tallness
        height_in = rows * (map_in + _TITLE_IN) + _KEY_IN
        figure = Figure(figsize=(PAGE_WIDTH_IN, height_in))
        FigureCanvasAgg(figure)
        figure.text(0.995, 0.005, self._mark, ha="right", va="bottom", size=7, color="#d55e00")
        spare = (1 - width * min(count, columns)) / 2
        axes = []
        for row, column in (divmod(index, columns) for index in range(count)):
            bottom = 1 - (row + 1) * (map_in + _TITLE_IN) / height_in
            box = spare + (column + 0.02) * width, bottom, 0.96 * width, map_in / height_in
            panel = figure.add_axes(box, xlim=self.limits[0], ylim=self.limits[1])
            panel.set_aspect(self.aspect)
            panel.set_axis_off()
            axes.append(panel)
        self.scale_bar(axes[0])
        return figure, axes

    def _base(self, axes: Any, title: str, sea_colour: str) -> None:
        axes.text(0.5, 1.015, plain(title), size=9, ha="center", transform=axes.transAxes)
        axes.add_artist(PathPatch(self._region, facecolor=sea_colour, linewidth=0, zorder=0))
        if self._land is not None:
            style = {"facecolor": "#e4e1da", "edgecolor": "#6b6b6b", "linewidth": 0.25}
            axes.add_artist(PathPatch(self._land, zorder=3, **style))
        frame = {"fill": False, "edgecolor": "#b0b0b0", "linewidth": 0.5, "clip_on": False}
        axes.add_artist(Rectangle((0, 0), 1, 1, transform=axes.transAxes, zorder=4, **frame))

    def _mesh(self, axes: Any, values: np.ndarray, **colouring: Any) -> Any:
        by_cell = np.ma.masked_invalid(self._areas.sea.scatter(values))
        mesh = axes.pcolormesh(*self.corners, by_cell, zorder=1, **colouring)
        mesh.set_clip_path(self._region, axes.transData)
        return mesh

    def _cores(self, axes: Any, food: MeanFood, title: str) -> None:
        sea = self._areas.sea
        self._base(axes, title, _UNKNOWN if sea.outside_m2 else _SEA)
        if sea.outside_m2:
            one_colour = LinearSegmentedColormap.from_list("sea", [_SEA, _SEA])
            self._mesh(axes, np.zeros(len(sea.cells)), cmap=one_colour)
        for core in reversed(self._areas.cores_of(food)):
            colour = self._colours[core.share]
            axes.add_artist(PathPatch(path_of(core.shape), facecolor=colour, linewidth=0, zorder=2))
        self.hatch(axes, self._areas.is_unsurveyed[food.key], "/////", _STRIPES, 2.5)

    def _persistence(self, axes: Any, food: MeanFood, title: str) -> Any:
        self._base(axes, title, _UNKNOWN)
        count = len(_PERSISTENCE_BREAKS) - 1
        mesh = self._mesh(
            axes,
            food.persistence[0].values,
            cmap=_ramp("core_persistence", count),
            norm=BoundaryNorm(_PERSISTENCE_BREAKS, count),
        )
        for core in self._areas.cores_of(food):
            if core.share == self._areas.choices.shares[0]:
                line = {"fill": False, "edgecolor": "#d7301f", "linewidth": 0.7}
                axes.add_artist(PathPatch(path_of(core.shape), zorder=2, **line))
        return mesh

    def _core_key(self, figure: Any, middle: float) -> None:
        colours = {f"{share_in_words(share)} core": own for share, own in self._colours.items()}
        colours["Other sea"] = _SEA
        if self._areas.sea.outside_m2:
            colours["Beyond the grid"] = _UNKNOWN
        figure.legend(
            [Rectangle((0, 0), 1, 1, facecolor=colour) for colour in colours.values()],
            list(colours),
            loc="upper center",
            bbox_to_anchor=(middle, _KEY_IN / figure.get_figheight()),
            ncol=4,
            fontsize=7.5,
            frameon=False,
            columnspacing=1,
            handlelength=1.2,
        )

    def _persistence_key(self, figure: Any, mesh: Any, middle: float) -> None:
        inch = 1 / figure.get_figheight()
        place = figure.add_axes((middle - 0.17, (_KEY_IN - 0.15) * inch, 0.34, 0.09 * inch))
        bar = figure.colorbar(mesh, cax=place, orientation="horizontal", ticks=_PERSISTENCE_BREAKS)
        bar.set_ticklabels([f"{share:.0%}" for share in _PERSISTENCE_BREAKS])
        bar.ax.tick_params(labelsize=7, length=2, pad=1)
        bar.set_label("of the surveyed year classes", fontsize=7, labelpad=1)
