"""What the Layers panel and print layouts say above a result's colours.

A project and its layouts share the labels of its layer tree, while each layout map may have its own
time range. So no date is ever saved as a label: only the panel's own legend names one.
"""

from __future__ import annotations

from typing import Any

from qgis import utils
from qgis.core import QgsLegendRenderer, QgsLegendStyle, QgsMapLayerLegendUtils

from .layer_dates import is_dated_raster, periods_of

# A layer's variable: the unit, where its legend's items give it.
UNIT_VARIABLE = "prerecruit_unit"
# Another: what the map rests on, in a few words.
BASIS_VARIABLE = "prerecruit_basis"
_LAYOUT_TITLE = "legend/title-label"
# It follows a renamed layer, and needs no plugin.
_WRAPPED_NAME = (
    f"[% wordwrap(coalesce(replace(@layer_name, ', ' || @{UNIT_VARIABLE}, ''), @layer_name), 36)"
    f" || coalesce(char(10) || wordwrap(@{BASIS_VARIABLE}, 36), '') %]"
)
# An empty label would give way to QGIS's own, which is the date of the saved band.
_BLANK = " "


def is_result(layer: Any) -> bool:
    made_by = "".join(layer.metadata().history()[:1]) if layer else ""
    return made_by.startswith("Made by Prerecruit") or bool(periods_of(layer))


def hide_in_layouts(node: Any) -> None:
    """Hides a group or a table in layouts' legends, where it would only repeat the map's title."""
    QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)


def label(node: Any) -> bool:
    """Gives a result's node the labels that are true of any map. True if its items changed."""
    layer = node.layer()
    if not (is_result(layer) and layer.isSpatial()):
        return False
    if not node.customProperty(_LAYOUT_TITLE):
        node.setCustomProperty(_LAYOUT_TITLE, _WRAPPED_NAME)
    before = QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0)
    after = before
    if is_dated_raster(layer):
        # Earlier releases saved a date. Any other label is the user's.
        dates = ("No data for this period", *(period.label for period in periods_of(layer)))
        after = _BLANK if not before or before in dates else before
    elif before == _BLANK:
        after = ""
    if after != before:
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, after)
    return bool(after != before)


def refresh_panel(node: Any) -> None:
    if view := utils.iface and utils.iface.layerTreeView():
        view.layerTreeModel().refreshLayerLegend(node)


def name_period_in_panel(node: Any, text: str) -> None:
    view = utils.iface.layerTreeView()
    if view and QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0) == _BLANK:
        for item in view.layerTreeModel().layerOriginalLegendNodes(node)[:1]:
            item.setUserLabel(text)
            item.dataChanged.emit()
