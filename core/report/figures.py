"""What all figures share."""

from __future__ import annotations

import base64
import io
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#9aa0a6"
PAGE_WIDTH_IN = 7.6
_DPI = 140


def plain(text: str) -> str:
    """The text with its dollar signs escaped, or Matplotlib would read it as mathematics."""
    return text.replace("$", r"\$")


def new_figure(rows: int, columns: int, height_in: float, **sharing: Any) -> tuple[Any, list[Any]]:
    figure = Figure(figsize=(PAGE_WIDTH_IN, height_in), constrained_layout=True)
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())
    for panel in axes:
        panel.tick_params(which="both", labelsize=8)
        for side in ("top", "right"):
            panel.spines[side].set_visible(False)
    return figure, axes


def label(axes: Any, title: str = "", x: str = "", y: str = "") -> None:
    axes.set_title(plain(title), fontsize=9, loc="left")
    axes.set_xlabel(x, fontsize=8)
    axes.set_ylabel(y, fontsize=8)


def legend(axes: Any, **placement: Any) -> None:
    axes.legend(fontsize=7.5, frameon=False, **placement)


def save(figure: Any, path: Path) -> None:
    figure.savefig(path, dpi=_DPI)


def data_url(figure: Any) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DPI)
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
