"""Small maps that show where a zone lies in the region."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ..space.shapes import Shape
from .base_map import BaseMap, patch_of
from .figures import COLOURS

WIDTH_IN = 2.3
_DPI = 170
_SEA = "#dcecf5"
_ZONE = COLOURS[1]
# The map is wider by this share, so that the names of ports fit.
_FOR_NAMES = 0.16
# A zone that spans less than this share of the map is ringed too.
_HARD_TO_SEE = 0.08


class Locator:
    """Draws locator maps. The background is drawn once, so hundreds of zones cost little."""

    def __init__(self, base: BaseMap) -> None:
        figure = Figure(figsize=(WIDTH_IN, WIDTH_IN * base.tallness / (1 + _FOR_NAMES)), dpi=_DPI)
        self._canvas: Any = FigureCanvasAgg(figure)
        self._axes = figure.add_axes((0.01, 0.01, 0.98, 0.98), xticks=[], yticks=[])
        self._axes.add_artist(patch_of(base.sea.region.shape, facecolor=_SEA, linewidth=0))
        base.frame(self._axes)
        west, east = self._axes.get_xlim()
        margin = _FOR_NAMES * (east - west) / 2
        self._axes.set_xlim(west - margin, east + margin)
        base.name_places(self._axes)
        base.scale_bar(self._axes)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)

    def png(self, zone: Shape, counted: Shape) -> bytes:
        """The whole zone is outlined, and its part that is counted is filled."""
        self._canvas.restore_region(self._background)
        artists = [
            patch_of(counted, facecolor=_ZONE, linewidth=0, alpha=0.6),
            patch_of(zone, fill=False, edgecolor=_ZONE, linewidth=0.7),
        ]
        west, south, east, north = counted.bounds
        spans = (
            (east - west) / np.ptp(self._axes.get_xlim()),
            (north - south) / np.ptp(self._axes.get_ylim()),
        )
        if max(spans) < _HARD_TO_SEE:
            middle = [(west + east) / 2], [(south + north) / 2]
            artists.append(
                Line2D(*middle, marker="o", markersize=20, fillstyle="none", color=_ZONE)
            )
        for artist in artists:
            self._axes.draw_artist(self._axes.add_artist(artist))
            artist.remove()
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        file = io.BytesIO()
        # With a palette, a file is a third of the size.
        pixels.quantize(128, Image.FASTOCTREE).save(file, "PNG")
        return file.getvalue()
