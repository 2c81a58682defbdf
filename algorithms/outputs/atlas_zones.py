"""How an atlas labels its zones, and marks those whose figure is not of all that is drawn."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import (
    QgsDistanceArea,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLinePatternFillSymbolLayer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineCallout,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont

from ...core.runs.summaries.zone_words import (
    OVERLAP,
    WHOLE_SHARE,
    is_overlap,
    partial_zones_in_words,
)
from ...core.wording import counted, in_words, sentences
from ..framework.given_layers import plain
from .atlas_page import keyword
from .atlas_sites import OUTSIDE_PROPERTY, ValuedZones, has_value, name_column
from .numerals import grouping_locale

# Up to this many on a page, every zone has a label, beside it if need be.
_FEW_ZONES = 15
# Or up to this many, if they cover less than that share of the map.
_FEW_SITES = 40
_SPARSE_SHARE = 0.1
# An outline's area may differ this much from the sea that was summed, and count as that sea.
_AREA_TOLERANCE = 0.05
# At least three figures.
_NUMBER = """format_number("value",
    min(6, max(0, 2 - floor(coalesce(log10(abs("value")), 2)))), '{locale}')"""
_DATE = """format_date(make_date(year("start"), 1, 1)
    + make_interval(days:=floor("value") - 1), 'd MMM')"""
_SHARE = '"area_km2" / "sea_km2"'
_COVERED = f"""coalesce(if({_SHARE} > 0 and {_SHARE} < {WHOLE_SHARE},
    '\\n' || if({_SHARE} < 0.005, '<1', min(99, round(100 * {_SHARE}))) || '%{{words}}', ''), '')"""
# By the lightness that the eye sees.
_AGAINST_ITS_FILL = """if(0.3 * color_part(@symbol_color, 'red') + 0.59 * color_part(@symbol_color,
    'green') + 0.11 * color_part(@symbol_color, 'blue') < 125, 'white', 'black')"""


def _has_coverage(layer: QgsVectorLayer) -> bool:
    return {"area_km2", "sea_km2"} <= set(layer.fields().names())


def draw_small_zones_last(layer: QgsVectorLayer) -> None:
    """Draws large zones first, or a zone within another would show in the outer one's colour."""
    largest_first = QgsFeatureRequest.OrderByClause("area($geometry)", False)
    layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([largest_first]))
    layer.renderer().setOrderByEnabled(True)


def label_zones(layer: QgsVectorLayer, valued: ValuedZones) -> None:
    count = valued.most_on_a_page
    is_few = count <= _FEW_ZONES or (count <= _FEW_SITES and valued.share_of_map < _SPARSE_SHARE)
    is_date = keyword(layer, "quantity") == "hatch_day"
    value = _DATE if is_date else _NUMBER.format(locale=grouping_locale().name())
    settings = QgsPalLayerSettings()
    settings.isExpression = True
    settings.fieldName = f""""{name_column(layer)}" || '\\n' || coalesce({value}, '–')"""
    if _has_coverage(layer):
        settings.fieldName += " || " + _COVERED.format(words=" of its sea mapped" * is_few)
    settings.placement = QgsPalLayerSettings.Placement.Horizontal
    settings.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    (_on_cards if is_few else _only_where_they_fit)(settings)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _on_cards(settings: QgsPalLayerSettings) -> None:
    text = QgsTextFormat.fromQFont(QFont("Arial", 9))
    # A halo comes out ragged where the PDF keeps its text as text.
    card = text.background()
    card.setEnabled(True)
    card.setOpacity(0.8)
    card.setSize(QSizeF(0.7, 0.3))
    text.setBackground(card)
    settings.setFormat(text)
    # A card would hide a small zone.
    outside = QgsProperty.fromValue(True)
    settings.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.PolygonLabelOutside, outside
    )
    settings.dist = 2
    callout = QgsSimpleLineCallout()
    callout.setEnabled(True)
    settings.setCallout(callout)


def _only_where_they_fit(settings: QgsPalLayerSettings) -> None:
    text = QgsTextFormat.fromQFont(QFont("Arial"))
    text.setSize(4.5)
    settings.setFormat(text)
    settings.fitInPolygonOnly = True
    settings.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Color, QgsProperty.fromExpression(_AGAINST_ITS_FILL)
    )


class ZoneDoubts:
    """The zones that overlap, are counted in part or not at all, or that a tool has reshaped."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.hatching = _hatched_layer(layer)
        self._partial: dict[Any, list[tuple[str, float, Any]]] = {}
        self._reshaped: dict[str, None] = {}
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(layer.crs(), layer.transformContext())
        ruler.setEllipsoid("EPSG:7030")
        self._outside = layer.customProperty(OUTSIDE_PROPERTY, "")
        # By period.
        self._unvalued: Counter[Any] = Counter()
        measured: dict[tuple[str, float], Any] = {}
        for row in layer.getFeatures() if _has_coverage(layer) else ():
            name = str(plain(row[name_column(layer)]))
            area_km2, sea_km2 = (float(plain(row[own]) or 0) for own in ("area_km2", "sea_km2"))
            self._unvalued[row["period"]] += not has_value(row)
            if not (area_km2 and sea_km2):
                continue
            if area_km2 / sea_km2 < WHOLE_SHARE:
                own = (name, area_km2 / sea_km2, row.geometry())
                self._partial.setdefault(row["period"], []).append(own)
            if (name, sea_km2) not in measured:
                measured[name, sea_km2] = row.geometry()
                if abs(ruler.measureArea(row.geometry()) / 1e6 / sea_km2 - 1) > _AREA_TOLERANCE:
                    self._reshaped[name] = None
        self._overlaps = _overlap(list(measured.values()))

    @property
    def of_outlines(self) -> str:
        names = list(self._reshaped)
        if not names:
            return ""
        which = in_words(names) if len(names) <= 5 else f"{len(names)} zones"
        return (
            f"What is drawn of {which} is not the sea that was summed: each figure is of the zone "
            "as it was before it was cut or reshaped."
        )

    def turn_to(self, period: Any) -> str:
        """Hatches that page's partly covered zones, and gives what the page must say."""
        partial = self._partial.get(period, [])
        features = [QgsFeature() for _ in partial]
        for feature, (_, _, geometry) in zip(features, partial):
            feature.setGeometry(geometry)
        self.hatching.dataProvider().truncate()
        self.hatching.dataProvider().addFeatures(features)
        words = partial_zones_in_words((name, share) for name, share, _ in partial)
        unvalued = self._unvalued[period]
        return sentences(
            OVERLAP * self._overlaps,
            self._outside,
            self.of_outlines,
            words,
            words and "Such zones are hatched.",
            f"There is no mapped sea, and so no value, in {counted(unvalued, 'zone')}."
            * bool(unvalued),
        )


def _overlap(outlines: list[Any]) -> bool:
    drawn = [own for own in outlines if own.area() > 0]
    union = QgsGeometry.unaryUnion(drawn)
    return not union.isEmpty() and is_overlap([own.area() for own in drawn], union.area())


def _hatched_layer(zones: QgsVectorLayer) -> QgsVectorLayer:
    layer = QgsVectorLayer("MultiPolygon", "Partly covered", "memory")
    layer.setCrs(zones.crs())
    symbol = layer.renderer().symbol()
    # Dark lines on light ones show on any colour.
    for colour, width_mm in (("white", 0.45), ("#333333", 0.15)):
        lines = QgsLinePatternFillSymbolLayer()
        lines.setLineAngle(45)
        lines.setDistance(2.2)
        lines.setLineWidth(width_mm)
        lines.setColor(QColor(colour))
        # Not through the symbol's constructor, which leaves Python to delete the lines too.
        symbol.appendSymbolLayer(lines)
    symbol.deleteSymbolLayer(0)
    return layer
