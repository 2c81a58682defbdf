"""Puts a run's layers into the project: in a group, under a coastline, and in a fitting CRS."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDatumTransform,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QTimer

from ..algorithms.outputs.coastline import land_layer
from . import layer_dates, legend_nodes, time_slider

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import Placement, Style

_COASTLINE = "prerecruit/coastline"
_RUN = "prerecruit/run"
_RANK = "prerecruit/rank"
_EUROPE = QgsRectangle(-35, 25, 45, 85)
_EUROPE_EQUAL_AREA = "EPSG:3035"
_WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


class OnLoad(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style | None, placement: Placement) -> None:
        super().__init__()
        self._style = style
        self.placement = placement

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if self._style:
            self._style.apply(layer)
            layer_dates.follow_own_bands(layer)
        project = layer.project()
        node = project and project.layerTreeRoot().findLayer(layer)
        if not node:
            return
        to_load = context.layersToLoadOnCompletion()
        is_lead = self._leads(own.postProcessor() for own in to_load.values())
        is_new = node.customProperty(_RANK) is None
        self._put_in_group(node, len(to_load), is_lead)
        if is_lead and utils.iface and project is QgsProject.instance():
            coming = [QgsProcessingUtils.mapLayerFromString(key, context, False) for key in to_load]
            _frame(layer, [own.id() for own in coming if own and is_new])
        if is_lead and self.placement.is_shown:
            _hide_other_results(layer)
            if utils.iface and layer_dates.periods_of(layer):
                time_slider.fit()
        layer.triggerRepaint()

    def _leads(self, post_processors: Iterable[Any]) -> bool:
        """Whether this is the map to show: the first map of the last step that loads any."""
        maps = [own.placement for own in post_processors if isinstance(own, OnLoad)]
        return self.placement is max(
            (own for own in maps if own.is_map),
            key=lambda own: (own.is_shown, own.started_s, -own.rank),
            default=None,
        )

    def _put_in_group(self, node: Any, loaded_count: int, is_lead: bool) -> None:
        placement = self.placement
        layer = node.layer()
        root = layer.project().layerTreeRoot()
        run_id = repr(placement.started_s)
        group = next((own for own in root.findGroups() if own.customProperty(_RUN) == run_id), None)
        if group is None:
            # QGIS may have put the new layers themselves above the coastline.
            top = root.children()[: loaded_count + 1]
            is_coast = [bool(child.customProperty(_COASTLINE)) for child in top]
            below_coast = is_coast.index(True) + 1 if any(is_coast) else 0
            group = root.insertGroup(below_coast, placement.group)
            group.setCustomProperty(_RUN, run_id)
            legend_nodes.hide_in_layouts(group)
        moved = node.clone()
        moved.setCustomProperty(_RANK, placement.rank)
        is_shown = placement.is_shown and (is_lead or not placement.is_map)
        moved.setItemVisibilityChecked(is_shown)
        moved.setExpanded(is_shown and isinstance(layer, QgsRasterLayer))
        legend_nodes.label(moved)
        if not placement.is_map:
            legend_nodes.hide_in_layouts(moved)
        above = sum(
            int(child.customProperty(_RANK, 0)) < placement.rank for child in group.children()
        )
        # In this order, as a layer with no node left is taken out of the project.
        group.insertChildNode(above, moved)
        earlier = node.parent()
        earlier.removeChildNode(node)
        if earlier.customProperty(_RUN) and not earlier.children():
            earlier.parent().removeChildNode(earlier)


def _hide_other_results(layer: Any) -> None:
    """Hides other results, which would show through a new map's gaps and be read on its scale."""
    for node in layer.project().layerTreeRoot().findLayers():
        other = node.layer()
        if legend_nodes.is_result(other) and other.isSpatial() and other is not layer:
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def _frame(layer: Any, new_ids: list[str]) -> None:
    """Gives a project's first map a coastline, a projection and the whole view."""
    project = QgsProject.instance()
    earlier = [
        node
        for node in project.layerTreeRoot().findLayers()
        if node.layerId() not in new_ids and not node.customProperty(_COASTLINE)
    ]
    layer_id = layer.id()
    if _add_coastline(project) and not earlier:
        # QGIS would give the project its first layer's CRS a moment later, over ours.
        if bridge := getattr(utils.iface, "layerTreeCanvasBridge", None):
            bridge().setCanvasLayers()
        _fit_projection(project, layer)
    if not any(node.isVisible() and node.layer() and node.layer().isSpatial() for node in earlier):
        # After the slider's panel has taken its room.
        QTimer.singleShot(300, lambda: _zoom_to(layer_id))


def _add_coastline(project: Any) -> bool:
    """Adds the coastline. Returns False if the project has it already."""
    root = project.layerTreeRoot()
    if any(node.customProperty(_COASTLINE) for node in root.findLayers()):
        return False
    if land := land_layer():
        project.addMapLayer(land, False)
        root.insertLayer(0, land).setCustomProperty(_COASTLINE, True)
    return True


def _choose_transformations(project: Any, sources: Iterable[Any], target: Any) -> None:
    """Picks datum transformations. QGIS would stop to ask, though they differ by about a metre."""
    context = project.transformContext()
    for source in sources:
        known = [own for own in QgsDatumTransform.operations(source, target) if own.isAvailable]
        if known and not context.hasTransform(source, target):
            context.addCoordinateOperation(source, target, known[0].proj)
    project.setTransformContext(context)


def _fit_projection(project: Any, layer: Any) -> None:
    if not layer.crs().isValid():
        return
    crs = layer.crs()
    extent_deg = QgsCoordinateTransform(crs, _WGS84, project).transformBoundingBox(layer.extent())
    if crs.isGeographic() and _EUROPE.contains(extent_deg):
        crs = QgsCoordinateReferenceSystem(_EUROPE_EQUAL_AREA)
        _choose_transformations(project, (layer.crs(), _WGS84), crs)
    project.setCrs(crs)
    utils.iface.mapCanvas().setDestinationCrs(crs)


def _zoom_to(layer_id: str) -> None:
    layer = QgsProject.instance().mapLayer(layer_id)
    if layer is not None:
        canvas = utils.iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        canvas.refresh()
