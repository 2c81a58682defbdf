"""The features of the atlas page that is being drawn.

QGIS finds a period by testing every feature, so pages drawn from the whole layer would take a time
that grows as the square of their number.
"""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsLayoutObject, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

_KEYS = QgsLayoutObject.DataDefinedProperty
# How a map item shows the page's own period.
PAGE_TIMES = {
    _KEYS.StartDateTime: "to_datetime(attribute(@atlas_feature, 'start'))",
    _KEYS.EndDateTime: "to_datetime(attribute(@atlas_feature, 'end'))",
}
_CATEGORIES = QgsMapLayer.StyleCategory
_LOOKS = _CATEGORIES.Symbology | _CATEGORIES.Labeling | _CATEGORIES.Diagrams | _CATEGORIES.Rendering


def ids_by_period(layer: QgsVectorLayer) -> dict[Any, list[int]]:
    request = QgsFeatureRequest().setSubsetOfAttributes(["period"], layer.fields())
    request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
    ids: dict[Any, list[int]] = {}
    for feature in layer.getFeatures(request):
        ids.setdefault(feature["period"], []).append(feature.id())
    return ids


def _shows_own_period(map_item: Any) -> bool:
    properties = map_item.dataDefinedProperties()
    return map_item.isTemporal() and all(
        properties.isActive(key) and properties.property(key).asExpression() == expression
        for key, expression in PAGE_TIMES.items()
    )


def _draws_on_other_features(style: str) -> bool:
    """As a style does that scales by maximum("value"), which must be that of all the pages."""
    functions = QgsExpression.Functions()
    names = {own.name() for own in functions if "Aggregates" in own.groups()}
    names.update(("get_feature", "get_feature_by_id"))
    called = set(re.findall(r"(\w+)\s*\(", style.lower()))
    return bool(called & names or re.search(r"[$@]id\b|overlay_|@layer", style))


def page_layer(
    layer: QgsVectorLayer, ids: dict[Any, list[int]], map_item: Any, atlas: Any
) -> QgsVectorLayer:
    """A layer that is refilled for each page; or the whole one, if that might look different."""
    style = QDomDocument()
    layer.exportNamedStyle(style, categories=_LOOKS)
    if not _shows_own_period(map_item) or _draws_on_other_features(style.toString()):
        return layer
    page = layer.materialize(QgsFeatureRequest().setFilterFids([]))
    page.importNamedStyle(style, _LOOKS)
    if layer.labeling():
        # A saved style loses a font that this computer lacks, and the font that stands in for it.
        page.setLabeling(layer.labeling().clone())

    def refill(feature: Any) -> None:
        # After the last page there is none.
        if not feature.isValid():
            return
        request = QgsFeatureRequest().setFilterFids(ids[feature["period"]])
        page.dataProvider().truncate()
        # Later features are drawn on top, and ids come back in any order.
        features = sorted(layer.getFeatures(request), key=lambda own: own.id())
        page.dataProvider().addFeatures(features)

    atlas.featureChanged.connect(refill)
    return page
