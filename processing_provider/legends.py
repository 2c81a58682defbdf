"""An output's colours and their labels, the same for a raster and for its cells."""

from __future__ import annotations

import calendar
from collections.abc import Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QColor

from ..algorithms.outputs.numerals import grouping_locale
from ..core.builtin.resource_tables import ramp_colours
from ..core.scales import class_breaks, is_skewed, round_breaks

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import Category, ColourScale

_YES_OR_NO = {
    "hatched": ("Not hatched within the data", "Hatched"),
    "unsurveyed": ("Surveyed", "Unsurveyed"),
}


class _Class(NamedTuple):
    low: float
    high: float
    label: str


def number(value: float) -> str:
    """A number as text in the user's locale, where 18,000 may otherwise be read as 18."""
    decimals = len(f"{value:.12f}".rstrip("0").partition(".")[2]) if abs(value) < 1e4 else 0
    return str(grouping_locale().toString(float(value), "f", decimals))


class Legend:
    """An output's colours and labels. The unit is stated once: in the first class, or on top."""

    def __init__(self, scale: ColourScale) -> None:
        self._scale = scale
        self._colours = ramp_colours(scale.measure, scale.is_signed)
        is_plain_share = scale.is_by_zone and scale.measure in _YES_OR_NO
        self._key = "" if scale.is_signed or is_plain_share else scale.measure
        self._is_in_words = self._key in (*_YES_OR_NO, "hatch_day")
        self._is_skewed = scale.is_amount and is_skewed(scale.low, scale.high, scale.mean)
        self.stated_unit = "" if self._is_in_words else scale.unit

    def _ramp(self) -> QgsGradientColorRamp:
        colours = [QColor(colour) for colour in self._colours]
        stops = [
            QgsGradientStop(index / (len(colours) - 1), own) for index, own in enumerate(colours)
        ]
        return QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])

    def _breaks(self) -> list[float]:
        scale = self._scale
        if self._key == "core_persistence":
            # So that a colour means the same in every run.
            return round_breaks(0, 1, False)
        if self._is_skewed:
            return class_breaks(scale.low, scale.high, scale.mean, False)
        return round_breaks(scale.low, scale.high, scale.is_signed)

    def _classes(self) -> list[tuple[_Class, QColor]]:
        if self._key in _YES_OR_NO:
            classes = list(map(_Class, (0.0, 0.5), (0.5, 1.0), _YES_OR_NO[self._key]))
        elif self._key == "hatch_day":
            classes = self._date_classes()
        else:
            breaks = self._breaks()
            classes = [
                _Class(low, high, f"{number(low)} to {number(high)}")
                for low, high in zip(breaks, breaks[1:])
            ]
            classes[0] = classes[0]._replace(label=f"{classes[0].label} {self.stated_unit}")
        ramp = self._ramp()
        return [
            (own, ramp.color(index / max(len(classes) - 1, 1))) for index, own in enumerate(classes)
        ]

    def _date_classes(self) -> list[_Class]:
        """Whole days. The value 60.5 is noon on the 60th day."""
        low, high = int(self._scale.low), int(self._scale.high)
        step = (high - low) // 8 + 1
        leap = set(map(calendar.isleap, self._scale.years))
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
        colours = self._colours
        values = [low + (high - low) * index / (len(colours) - 1) for index in range(len(colours))]
        shader = QgsColorRampShader(low, high, self._ramp())
        shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(
                    value, QColor(colour), number(float(f"{value:.3g}"))
                )
                for value, colour in zip(values, colours)
            ]
        )
        legend = QgsColorRampLegendNodeSettings()
        legend.setMinimumLabel(number(low))
        legend.setMaximumLabel(f"{number(high)} {self.stated_unit}")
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
        is_classed = self._is_skewed or self._is_in_words
        shader = self._classed_shader() if is_classed else self._even_shader()
        low = shader.minimumValue()
        high = shader.maximumValue()
        raster_shader = QgsRasterShader(low, high)
        raster_shader.setRasterShaderFunction(shader)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, raster_shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        return renderer

    def category_renderer(
        self, column: str, categories: Sequence[Category]
    ) -> QgsCategorizedSymbolRenderer:
        """A renderer for nested polygons, which draws the smaller over the larger."""
        ramp = self._ramp()
        items = []
        for own in categories:
            colour = ramp.color(own.shade)
            symbol = QgsFillSymbol.createSimple(
                {
                    "color": colour.name(),
                    "outline_color": colour.darker(160).name(),
                    "outline_width": "0.15",
                }
            )
            symbol.setOpacity(0.8)
            items.append(QgsRendererCategory(own.value, symbol, own.label, own.is_shown))
        renderer = QgsCategorizedSymbolRenderer(column, items)
        largest_first = QgsFeatureRequest.OrderByClause("area($geometry)", False)
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([largest_first]))
        renderer.setOrderByEnabled(True)
        return renderer

    def polygon_renderer(self, column: str) -> QgsGraduatedSymbolRenderer:
        ranges = []
        for own, colour in self._classes():
            # An outline of its own colour closes the hairline gaps between cells.
            outline = "#a0a0a0" if self._scale.is_by_zone else colour.name()
            symbol = QgsFillSymbol.createSimple(
                {"color": colour.name(), "outline_color": outline, "outline_width": "0.1"}
            )
            ranges.append(QgsRendererRange(own.low, own.high, symbol, own.label))
        renderer = QgsGraduatedSymbolRenderer(column, ranges)
        renderer.setSourceColorRamp(self._ramp())
        return renderer
