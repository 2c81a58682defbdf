"""Keeps results, their legends and the slider true as the user works in the desktop."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis import utils
from qgis.core import QgsLayoutItemLegend, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSlot

from . import layer_dates, legend_nodes, time_slider


class Watcher(QObject):
    """Follows the desktop's signals. It holds no layer, and Qt drops its connections with it."""

    def __init__(self) -> None:
        super().__init__()
        self._is_new_project = False
        # QGIS signals in the midst of a change, so answers wait for its end.
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._catch_up)
        project = QgsProject.instance()
        canvas = utils.iface.mapCanvas()
        canvas.temporalRangeChanged.connect(self._follow)
        canvas.layersChanged.connect(self._on_change)
        project.layerTreeRoot().addedChildren.connect(self._on_change)
        project.layoutManager().layoutAdded.connect(self._on_change)
        project.readProject.connect(self._on_opened)
        project.writeProject.connect(self._on_saved)
        self._on_change()

    @pyqtSlot()
    def _follow(self) -> None:
        time_slider.follow()

    @pyqtSlot()
    def _on_change(self) -> None:
        self._soon.start(0)

    @pyqtSlot()
    def _on_opened(self) -> None:
        self._is_new_project = True
        self._on_change()

    @pyqtSlot()
    def _on_saved(self) -> None:
        time_slider.save_frame()

    @pyqtSlot()
    def _on_legend_rows(self) -> None:
        """A layer that is added to a layout's legend comes with QGIS's own labels."""
        for node in self.sender().rootGroup().findLayers():
            legend_nodes.label(node)

    @pyqtSlot()
    def _catch_up(self) -> None:
        project = QgsProject.instance()
        for node in project.layerTreeRoot().findLayers():
            if isinstance(node.layer(), QgsRasterLayer):
                # A pasted style may bring another raster's dates, and has no signal of its own.
                _connect_once(node.layer().repaintRequested, self._on_change)
            layer_dates.follow_own_bands(node.layer())
            if legend_nodes.label(node):
                legend_nodes.refresh_panel(node)
        for layout in project.layoutManager().printLayouts():
            _connect_once(layout.itemAdded, self._on_change)
            for item in layout.items():
                if isinstance(item, QgsLayoutItemLegend):
                    self._watch_legend(item.model())
        if self._is_new_project:
            self._is_new_project = False
            time_slider.restore()
        time_slider.refit()
        time_slider.follow()

    def _watch_legend(self, model: Any) -> None:
        is_new = _connect_once(model.rowsInserted, self._on_legend_rows)
        for node in model.rootGroup().findLayers():
            if legend_nodes.label(node) or (is_new and legend_nodes.is_result(node.layer())):
                model.refreshLayerLegend(node)


def _connect_once(signal: Any, slot: Any) -> bool:
    """Connects a signal. Returns False if it was connected already."""
    with suppress(TypeError):
        signal.connect(slot, Qt.ConnectionType.UniqueConnection)
        return True
    return False


def clear_panel() -> None:
    """Takes the dates out of the Layers panel, since nothing will keep them true."""
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        if layer_dates.is_dated_raster(node.layer()):
            legend_nodes.refresh_panel(node)
