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
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ..algorithms.outputs.coastline import land_layer
from . import time_slider

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import Placement, Style

_COASTLINE = "prerecruit/coastline"
_RUN = "prerecruit/run"
_RANK = "prerecruit/rank"
_EUROPE = QgsRectangle(-35, 25, 45, 85)
_EUROPE_EQUAL_AREA = "EPSG:3035"
_WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


class OnLoad(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, project: Any, style: Style | None, placement: Placement) -> None:
        super().__init__()
        self._project = project
        self._style = style
        self._placement = placement
        self._was_empty = not project.count()

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        project = self._project
        if self._style:
            self._style.apply(layer)
        self._put_in_group(layer, len(context.layersToLoadOnCompletion()))
        if layer.isSpatial() and utils.iface:
            _add_coastline(project)
            if self._was_empty:
                # QGIS gives an empty project its first layer's CRS a moment later.
                _fit_projection(project, layer)
                QTimer.singleShot(100, lambda: _fit_projection(project, layer))
            if self._is_first_map():
                # After the slider's panel has taken its room.
                QTimer.singleShot(300, lambda: _zoom_to(layer))
        if self._style and self._style.periods and layer.temporalProperties().isActive():
            time_slider.fit_to(self._style.periods)
            if utils.iface:
                time_slider.follow()
        layer.triggerRepaint()

    def _is_first_map(self) -> bool:
        return not any(
            node.isVisible()
            and node.layer()
            and node.layer().isSpatial()
            and not node.customProperty(_COASTLINE)
            and node.parent().customProperty(_RUN) != self._placement.run_id
            for node in self._project.layerTreeRoot().findLayers()
        )

    def _put_in_group(self, layer: Any, loaded_count: int) -> None:
        placement = self._placement
        root = self._project.layerTreeRoot()
        node = root.findLayer(layer)
        if node is None:
            return
        group = next(
            (g for g in root.findGroups() if g.customProperty(_RUN) == placement.run_id), None
        )
        if group is None:
            # QGIS may have put the new layers themselves above the coastline.
            top = root.children()[: loaded_count + 1]
            is_coast = [bool(child.customProperty(_COASTLINE)) for child in top]
            below_coast = is_coast.index(True) + 1 if any(is_coast) else 0
            group = root.insertGroup(below_coast, placement.group)
            group.setCustomProperty(_RUN, placement.run_id)
        moved = node.clone()
        moved.setCustomProperty(_RANK, placement.rank)
        moved.setItemVisibilityChecked(placement.is_shown)
        moved.setExpanded(placement.is_shown and isinstance(layer, QgsRasterLayer))
        above = sum(
            int(child.customProperty(_RANK, 0)) < placement.rank for child in group.children()
        )
        # In this order, as a layer with no node left is taken out of the project.
        group.insertChildNode(above, moved)
        node.parent().removeChildNode(node)


def _add_coastline(project: Any) -> None:
    root = project.layerTreeRoot()
    if any(node.customProperty(_COASTLINE) for node in root.findLayers()):
        return
    if land := land_layer():
        project.addMapLayer(land, False)
        root.insertLayer(0, land).setCustomProperty(_COASTLINE, True)


def _choose_transformations(project: Any, sources: Iterable[Any], target: Any) -> None:
    """QGIS would stop to ask, though they differ by about a metre."""
    context = project.transformContext()
    for source in sources:
        known = [own for own in QgsDatumTransform.operations(source, target) if own.isAvailable]
        if known and not context.hasTransform(source, target):
            context.addCoordinateOperation(source, target, known[0].proj)
    project.setTransformContext(context)


def _fit_projection(project: Any, layer: Any) -> None:
    if sip.isdeleted(layer) or not layer.crs().isValid():
        return
    crs = layer.crs()
    extent_deg = QgsCoordinateTransform(crs, _WGS84, project).transformBoundingBox(layer.extent())
    if crs.isGeographic() and _EUROPE.contains(extent_deg):
        crs = QgsCoordinateReferenceSystem(_EUROPE_EQUAL_AREA)
        _choose_transformations(project, (layer.crs(), _WGS84), crs)
    project.setCrs(crs)
    utils.iface.mapCanvas().setDestinationCrs(crs)


def _zoom_to(layer: Any) -> None:
    if not sip.isdeleted(layer):
        canvas = utils.iface.mapCanvas()
        canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
        canvas.refresh()
