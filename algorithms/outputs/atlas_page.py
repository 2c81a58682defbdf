"""What an atlas page says, and what it draws over the layer."""

from __future__ import annotations

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGeometry,
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QFont

from ...core.builtin.subarea import subarea_4
from ...core.formats.ogr_shapes import to_ogr
from ...core.runs.quantities import with_scenario
from .presenter import REGION_PROPERTY

_PERIODS = {
    "year_class": "Each page is one year's spawning, whenever it feeds.",
    "year": "Each page is one calendar year.",
    "month": "Each page is one month.",
    "season": "Each page is one year's spawning season.",
    "spawning_date": "Each page follows the eggs of one day.",
}
# Three figures, in the user's locale.
_ZONE_LABEL = """"zone" || '\\n' || coalesce(format_number("value",
    min(6, max(0, 2 - floor(coalesce(log10(abs("value")), 2))))), '–')"""
_DATE_LABEL = """"zone" || '\\n' || coalesce(format_date(make_date(year("start"), 1, 1)
    + make_interval(days:=floor("value") - 1), 'd MMM'), '–')"""
_OUTLINE_STEP_DEG = 0.1


def keyword(layer: QgsVectorLayer, name: str) -> str:
    return ", ".join(layer.metadata().keywords(f"prerecruit:{name}"))


def page_texts(layer: QgsVectorLayer, title: str) -> dict[str, str]:
    """By the name of the layout's variable. A layer from an older release leaves some empty."""
    metadata = layer.metadata()
    species = keyword(layer, "species")
    scenario = keyword(layer, "scenario")
    caveat = keyword(layer, "caveat")
    subject = [
        # A title of the user's own hides the prey, the stage and any statistic.
        title and keyword(layer, "subject") and f"{keyword(layer, 'subject')}.",
        species and f"Species: {species}.",
        _PERIODS.get(keyword(layer, "period"), ""),
        scenario and f"Scenario: {scenario}.",
    ]
    note = [
        "SYNTHETIC DATA." * ("synthetic" in metadata.title()),
        keyword(layer, "sources"),
        *(f"{line.partition(', prerecruit:')[0]}." for line in metadata.history()[:1]),
    ]
    return {
        "title": with_scenario(title, scenario) if title else metadata.title() or layer.name(),
        "subject": " ".join(filter(None, subject)),
        "caveat": caveat and f"Caution: {caveat}",
        "note": "".join(f"{part} " for part in note if part),
    }


def beyond_region(layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """White over the parts of cells that lie outside the region, if that is known."""
    wkt = layer.customProperty(REGION_PROPERTY)
    history = layer.metadata().history()
    if not wkt and (not history or any(line.startswith("REGION = ") for line in history)):
        return None
    region = QgsGeometry.fromWkt(wkt or to_ogr(subarea_4().shape).ExportToWkt())
    frame = QgsGeometry.fromRect(region.boundingBox().buffered(3))
    feature = QgsFeature()
    feature.setGeometry(frame.difference(region).densifyByDistance(_OUTLINE_STEP_DEG))
    mask = QgsVectorLayer("MultiPolygon?crs=EPSG:4326", "Beyond the region", "memory")
    mask.dataProvider().addFeature(feature)
    mask.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "white", "outline_style": "no"}))
    return mask


def shorten_legend(layer: QgsVectorLayer) -> None:
    """Its heading has the unit, which in every class would run off the page."""
    renderer = layer.renderer()
    if renderer.type() == "graduatedSymbol" and (unit := keyword(layer, "unit")):
        for index, own in enumerate(renderer.ranges()):
            renderer.updateRangeLabel(index, own.label().replace(f" {unit}", ""))


def draw_small_zones_last(layer: QgsVectorLayer) -> None:
    """A zone within another would otherwise show in that one's colour."""
    largest_first = QgsFeatureRequest.OrderByClause("area($geometry)", False)
    layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([largest_first]))
    layer.renderer().setOrderByEnabled(True)


def label_zones(layer: QgsVectorLayer) -> None:
    text = QgsTextFormat.fromQFont(QFont("Arial", 9))
    # A halo comes out ragged where the PDF keeps its text as text.
    card = text.background()
    card.setEnabled(True)
    card.setOpacity(0.8)
    card.setSize(QSizeF(0.7, 0.3))
    text.setBackground(card)
    settings = QgsPalLayerSettings()
    settings.fieldName = _DATE_LABEL if keyword(layer, "quantity") == "hatch_day" else _ZONE_LABEL
    settings.isExpression = True
    settings.centroidInside = True
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
