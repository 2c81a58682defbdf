"""What an atlas page says, and what it draws over the layer."""

from __future__ import annotations

from qgis.core import (
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsVectorLayer,
)

from ...core.builtin.subarea import subarea_4
from ...core.formats.ogr_shapes import to_ogr
from ...core.runs.meaning.quantities import with_scenario
from .presenter import REGION_PROPERTY

_PERIODS = {
    "year_class": "Each page is one year's spawning, whenever it feeds.",
    "year": "Each page is one calendar year.",
    "month": "Each page is one month.",
    "season": "Each page is one year's spawning season.",
    "spawning_date": "Each page follows the eggs of one day.",
}
_OUTLINE_STEP_DEG = 0.1


def keyword(layer: QgsVectorLayer, name: str) -> str:
    return ", ".join(layer.metadata().keywords(f"prerecruit:{name}"))


def page_texts(layer: QgsVectorLayer, title: str, doubt: str) -> dict[str, str]:
    """A page's texts, by the layout's variable names. An older release's layer leaves some empty.

    `doubt` is what this page alone must say.
    """
    metadata = layer.metadata()
    species = keyword(layer, "species")
    scenario = keyword(layer, "scenario")
    caveat = f"{doubt} {keyword(layer, 'caveat')}".strip()
    period = _PERIODS.get(keyword(layer, "period"), "")
    subject = [
        # A title of the user's own hides the prey, the stage and any statistic.
        title and keyword(layer, "subject") and f"{keyword(layer, 'subject')}.",
        species and f"Species: {species}.",
        # A difference may be between the means of many periods.
        "" if keyword(layer, "quantity").endswith(("_difference", "_change")) else period,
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
    """Takes the unit out of the legend's classes, which would run off the page with it."""
    renderer = layer.renderer()
    if renderer.type() == "graduatedSymbol" and (unit := keyword(layer, "unit")):
        for index, own in enumerate(renderer.ranges()):
            renderer.updateRangeLabel(index, own.label().replace(f" {unit}", ""))
