"""Fills the atlas layout from a layer of cells or zones, and prints it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpressionContextUtils,
    QgsFeedback,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ...core.builtin.resource_tables import RESOURCES
from ...core.builtin.subarea import subarea_4
from ...core.errors import InputError
from ...core.facts import OWN_SHARE
from ...core.feedback import Feedback
from ...core.statements import own_in_period
from ...core.wording import sentences
from ..framework.given_layers import close_layer, plain
from .atlas_input import is_zones
from .atlas_page import beyond_region, keyword, page_texts, shorten_legend
from .atlas_sites import JOINED_PROPERTY, ValuedZones
from .atlas_zones import ZoneDoubts, draw_small_zones_last, label_zones
from .coastline import land_layer
from .page_layer import Periods, page_layer

_WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
_LEAST_FRAME_M = 100_000
# The plugin's layout has room for that many letters of cautions, at that size.
_CAVEAT_LETTERS, _CAVEAT_POINTS = 1450, 7


def export_atlas(
    layer: QgsVectorLayer, template: str, title: str, target: Path, feedback: Feedback
) -> None:
    """Prints the atlas in a project of its own, and closes the layer."""
    project = QgsProject()
    project.addMapLayer(layer)
    layout = QgsPrintLayout(project)
    try:
        _fill(layout, layer, template, title, feedback)
        _print(layout.atlas(), target, feedback)
    finally:
        # Left to Python, they would keep their files open until some later time.
        sip.delete(layout)
        for opened in project.mapLayers().values():
            close_layer(project.takeMapLayer(opened))
        sip.delete(project)


def _fill(
    layout: QgsPrintLayout, layer: QgsVectorLayer, template: str, title: str, feedback: Feedback
) -> None:
    project = layout.project()
    project.setCrs(_WGS84)
    periods = Periods(layer)
    doubts = ZoneDoubts(layer) if is_zones(layer) else None
    valued = ValuedZones(layer) if doubts else None
    above = [
        own
        for own in (land_layer(), doubts.hatching if doubts else beyond_region(layer))
        if own is not None
    ]
    project.addMapLayers(above)
    if doubts:
        draw_small_zones_last(layer)
    if valued and not layer.labelsEnabled():
        label_zones(layer, valued)
    if doubts and doubts.of_outlines:
        feedback.warn(
            doubts.of_outlines, remedy="For the new outlines, give them to 'Summary by zone'."
        )
    shorten_legend(layer)
    _load_template(
        layout, Path(template) if template else RESOURCES / "layouts" / "period_atlas.qpt"
    )
    atlas = layout.atlas()

    def word_page(feature: Any) -> None:
        # After the last page there is none.
        doubt = doubts.turn_to(feature["period"]) if doubts and feature.isValid() else ""
        doubt = sentences(doubt, layer.customProperty(JOINED_PROPERTY, ""))
        if feature.isValid() and OWN_SHARE in layer.fields().names():
            doubt = sentences(doubt, own_in_period(float(plain(feature[OWN_SHARE]) or 0)))
        # A variable is only ever text, whereas a label's own text would be run as an expression.
        texts = page_texts(layer, title, doubt)
        for name, text in texts.items():
            QgsExpressionContextUtils.setLayoutVariable(layout, f"prerecruit_{name}", text)
        if not template:
            _fit_caveat(layout.itemById("caveat"), texts["caveat"])

    atlas.featureChanged.connect(word_page)
    # A user's template may draw on the whole layer, in its legend, labels or choice of dates.
    drawn = layer if template else page_layer(layer, periods, atlas)
    _frame(layout.itemById("map"), layer, _box(layer, valued), [*above, drawn])
    if legend := layout.itemById("legend"):
        legend.setAutoUpdateModel(False)
        tree = legend.model().rootGroup()
        tree.removeAllChildren()
        tree.addLayer(layer).setCustomProperty("legend/title-style", "hidden")
        legend.setTitle(keyword(layer, "legend").replace("[%", "[ %"))
        legend.adjustBoxSize()
    atlas.setCoverageLayer(layer)
    atlas.setEnabled(True)
    atlas.setFilterFeatures(True)
    one_of_each = ", ".join(str(ids[-1]) for ids in periods.ids.values())
    atlas.setFilterExpression(f"$id IN ({one_of_each})")


def _fit_caveat(label: Any, text: str) -> None:
    """Sets a caveat's type small enough to fit, as a label cuts off the rest."""
    points = _CAVEAT_POINTS * (_CAVEAT_LETTERS / max(len(text), _CAVEAT_LETTERS)) ** 0.5
    # From QGIS 3.24.
    if hasattr(label, "textFormat"):
        style = label.textFormat()
        style.setSize(points)
        label.setTextFormat(style)
    else:
        font = label.font()
        font.setPointSizeF(points)
        label.setFont(font)


def _load_template(layout: QgsPrintLayout, template: Path) -> None:
    document = QDomDocument()
    document.setContent(template.read_text(encoding="utf-8", errors="replace"))
    _, is_loaded = layout.loadFromTemplate(document, QgsReadWriteContext())
    if not is_loaded or layout.itemById("map") is None:
        raise InputError(
            f"{template.name} is not a layout template with a map whose item id is 'map'. Correct "
            "it."
        )


def _box(layer: QgsVectorLayer, valued: ValuedZones | None) -> Any:
    if valued and valued.extent is not None:
        return valued.extent
    if any(row.hasGeometry() for row in layer.getFeatures()):
        return layer.extent()
    to_layer = QgsCoordinateTransform(_WGS84, layer.crs(), layer.project())
    return to_layer.transformBoundingBox(QgsRectangle(*subarea_4().shape.bounds))


def _frame(map_item: Any, layer: QgsVectorLayer, box: Any, layers: list[QgsVectorLayer]) -> None:
    """Sets the map item to an equal-area map, centred on a box in the layer's CRS."""
    project = layer.project()
    centre = QgsCoordinateTransform(layer.crs(), _WGS84, project).transform(box.center())
    crs = QgsCoordinateReferenceSystem.fromProj(
        f"+proj=laea +lat_0={centre.y():.2f} +lon_0={centre.x():.2f} +datum=WGS84 +units=m"
    )
    extent = QgsCoordinateTransform(layer.crs(), crs, project).transformBoundingBox(box)
    extent.scale(1.03)
    if is_zones(layer):
        # A lone site needs some sea and coast around it.
        extent.grow(max(_LEAST_FRAME_M - max(extent.width(), extent.height()), 0) / 2)
    map_item.setCrs(crs)
    map_item.setLayers(layers)
    map_item.zoomToExtent(extent)


def _print(atlas: Any, target: Path, feedback: Feedback) -> None:
    relay = QgsFeedback()

    def on_progress(percent: float) -> None:
        feedback.show_progress(percent / 100)
        if feedback.is_cancelled():
            relay.cancel()

    relay.progressChanged.connect(on_progress)
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    result, error = QgsLayoutExporter.exportToPdf(atlas, str(target), settings, relay)
    feedback.check_cancelled()
    if result != QgsLayoutExporter.ExportResult.Success:
        raise InputError(f"Cannot write {target.name}. {error}")
