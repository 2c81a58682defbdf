"""An output's colours and their labels, the same for a raster and for its cells."""

from __future__ import annotations

import calendar
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ..core.builtin.resource_tables import ramp_colours
from ..core.scales import class_breaks, is_skewed, round_breaks

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import LayerDescription

_YES_OR_NO = {
    "hatched": ("Not hatched within the data", "Hatched"),
    "unsurveyed": ("Surveyed", "Unsurveyed"),
}


class _Class(NamedTuple):
    low: float
    high: float
    label: str


def number(value: float) -> str:
    """In the user's locale, where 18,000 may otherwise be read as 18."""
    decimals = len(f"{value:.12f}".rstrip("0").partition(".")[2]) if abs(value) < 1e4 else 0
    return str(QLocale().toString(float(value), "f", decimals))


class Legend:
    def __init__(self, description: LayerDescription) -> None:
        quantity = description.info.quantity if description.info else None
        self._description = description
        self._is_diverging = bool(quantity and quantity.is_signed)
        self._unit = quantity.unit if quantity else ""
        self._key = quantity.key if quantity else ""
        if quantity and quantity.is_by_zone and self._key in _YES_OR_NO:
            self._key = ""
        is_amount = bool(quantity and quantity.has_true_zero)
        self._is_skewed = is_amount and is_skewed(*description.value_range, description.mean)

    def _ramp(self) -> QgsGradientColorRamp:
        colours = [QColor(colour) for colour in ramp_colours(self._is_diverging)]
        stops = [
            QgsGradientStop(index / (len(colours) - 1), own) for index, own in enumerate(colours)
        ]
        return QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])

    def _breaks(self) -> list[float]:
        low, high = self._description.value_range
        if self._is_skewed:
            return class_breaks(low, high, self._description.mean, False)
        return round_breaks(low, high, self._is_diverging)

    def _classes(self) -> list[tuple[_Class, QColor]]:
        if self._key in _YES_OR_NO:
            classes = list(map(_Class, (0.0, 0.5), (0.5, 1.0), _YES_OR_NO[self._key]))
        elif self._key == "hatch_day":
            classes = self._date_classes()
        else:
            breaks = self._breaks()
            classes = [
                _Class(low, high, f"{number(low)} to {number(high)} {self._unit}")
                for low, high in zip(breaks, breaks[1:])
            ]
        ramp = self._ramp()
        return [
            (own, ramp.color(index / max(len(classes) - 1, 1))) for index, own in enumerate(classes)
        ]

    def _date_classes(self) -> list[_Class]:
        """Whole days. The value 60.5 is noon on the 60th day."""
        low, high = (int(day) for day in self._description.value_range)
        step = (high - low) // 8 + 1
        periods = self._description.info.periods if self._description.info else ()
        leap = {calendar.isleap(period.start.year) for period in periods}
        eve = date(1999 if leap == {True} else 2000, 12, 31)

        def written(day: int) -> str:
            moment = eve + timedelta(day)
            return (
                f"{moment.day} {QLocale().monthName(moment.month, QLocale.FormatType.ShortFormat)}"
            )

        classes = [
            _Class(
                day,
                day + step - 1e-4,
                " to ".join(dict.fromkeys(map(written, (day, day + step - 1)))),
            )
            for day in range(low, high + 1, step)
        ]
        if len(leap) > 1 and high > 59:
            classes[-1] = classes[-1]._replace(
                label=f"{classes[-1].label} (in leap years, all from March are a day earlier)"
            )
        return classes

    def _even_shader(self) -> QgsColorRampShader:
        low, *_, high = self._breaks()
        colours = ramp_colours(self._is_diverging)
        values = [low + (high - low) * index / (len(colours) - 1) for index in range(len(colours))]
        shader = QgsColorRampShader(low, high, self._ramp())
        shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(
                    value, QColor(colour), f"{number(float(f'{value:.3g}'))} {self._unit}"
                )
                for value, colour in zip(values, colours)
            ]
        )
        legend = QgsColorRampLegendNodeSettings()
        legend.setMinimumLabel(f"{number(low)} {self._unit}")
        legend.setMaximumLabel(f"{number(high)} {self._unit}")
        shader.setLegendSettings(legend)
        return shader

    def _classed_shader(self) -> QgsColorRampShader:
        classes = self._classes()
        limits = classes[0][0].low, classes[-1][0].high
        shader = QgsColorRampShader(*limits, self._ramp(), QgsColorRampShader.Type.Discrete)
        shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(own.high, colour, own.label)
                for own, colour in classes
            ]
        )
        return shader

    def raster_renderer(self, layer: Any, band: int) -> QgsSingleBandPseudoColorRenderer:
        is_classed = self._is_skewed or self._key in (*_YES_OR_NO, "hatch_day")
        shader = self._classed_shader() if is_classed else self._even_shader()
        low = shader.minimumValue()
        high = shader.maximumValue()
        raster_shader = QgsRasterShader(low, high)
        raster_shader.setRasterShaderFunction(shader)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, raster_shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        return renderer

    def polygon_renderer(self) -> QgsGraduatedSymbolRenderer:
        column = self._description.column
        ranges = []
        for own, colour in self._classes():
            # An outline of its own colour closes the hairline gaps between cells.
            outline = colour.name() if column != "value" else "#ffffff"
            symbol = QgsFillSymbol.createSimple(
                {"color": colour.name(), "outline_color": outline, "outline_width": "0.1"}
            )
            ranges.append(QgsRendererRange(own.low, own.high, symbol, own.label))
        renderer = QgsGraduatedSymbolRenderer(column, ranges)
        renderer.setSourceColorRamp(self._ramp())
        return renderer
