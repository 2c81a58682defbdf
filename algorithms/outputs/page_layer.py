"""The features of the atlas page that is being drawn.

QGIS finds a period by testing every feature, so pages drawn from the whole layer take a time that
grows as the square of their number.
"""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

_CATEGORIES = QgsMapLayer.StyleCategory
_LOOKS = _CATEGORIES.Symbology | _CATEGORIES.Labeling | _CATEGORIES.Diagrams | _CATEGORIES.Rendering
_OF_THE_LAYER = re.compile(r"[$@]id\b|@layer|overlay_|get_feature|represent_")


class Periods:
    """A layer's feature ids by their period's label."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        columns = ["period", "start", "end"]
        request = QgsFeatureRequest().setSubsetOfAttributes(columns, layer.fields())
        request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
        self.ids: dict[Any, list[int]] = {}
        self._spans = set()
        for feature in layer.getFeatures(request):
            label, start, end = (feature[name] for name in columns)
            self.ids.setdefault(label, []).append(feature.id())
            self._spans.add((start, end, label))

    @property
    def are_apart(self) -> bool:
        """Whether each label has its own dates, as it has unless the layer was edited."""
        if len(self._spans) > len(self.ids) or not all(map(all, self._spans)):
            return False
        spans = sorted(self._spans)
        return all(earlier[1] <= later[0] for earlier, later in zip(spans, spans[1:]))


def _needs_whole_layer(style: str) -> bool:
    """Whether a style reads all features, as one does that scales by maximum("value")."""
    aggregates = {own.name() for own in QgsExpression.Functions() if "Aggregates" in own.groups()}
    called = set(re.findall(r"(\w+)\s*\(", style.lower()))
    return bool(called & aggregates or _OF_THE_LAYER.search(style.lower()))


def page_layer(layer: QgsVectorLayer, periods: Periods, atlas: Any) -> QgsVectorLayer:
    """A layer that is refilled for each page; or the whole one, if that might look different."""
    style = QDomDocument()
    layer.exportNamedStyle(style, categories=_LOOKS)
    if not periods.are_apart or _needs_whole_layer(style.toString()):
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
        request = QgsFeatureRequest().setFilterFids(periods.ids[feature["period"]])
        page.dataProvider().truncate()
        # Later features are drawn on top, and ids come back in any order.
        features = sorted(layer.getFeatures(request), key=lambda own: own.id())
        page.dataProvider().addFeatures(features)

    atlas.featureChanged.connect(refill)
    layer.project().addMapLayer(page, False)
    return page
