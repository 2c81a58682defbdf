"""Keeps loaded layers true when a run replaces their files.

QGIS shares one open handle among the layers of a file. While an old layer holds it, even a layer
that is loaded afterwards shows the old values.
"""

from __future__ import annotations

import html
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis import utils
from qgis.core import Qgis, QgsDataProvider, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ..algorithms.framework.main_thread import is_main_thread
from . import layer_dates

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import Style


class Refresher(QObject):
    """Refreshes layers for runs, which ask from their own threads through Qt's main one."""

    _asked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._asked.connect(self._refresh)

    def ask(self, project: Any, path: Path, layer_name: str, style: Style) -> None:
        # By the time that the main thread answers, only QGIS's own project is sure to exist.
        self._asked.emit((project if is_main_thread() else None, path, layer_name, style))

    @pyqtSlot(object)
    def _refresh(self, request: tuple[Any, Path, str, Style]) -> None:
        project, path, layer_name, style = request
        layers = (project or QgsProject.instance()).mapLayers().values()
        stale = [layer for layer in layers if _is_from(layer, path, layer_name)]
        sources = [(layer.source(), layer.providerType(), _filter_of(layer)) for layer in stale]
        options = QgsDataProvider.ProviderOptions()
        if stale and utils.iface:
            # A map that is being drawn holds the file too.
            utils.iface.mapCanvas().waitWhileRendering()
        # All must let go before any opens the file again.
        for layer in stale:
            _discard_edits(layer)
            layer.dataProvider().reloadData()
            layer.setDataSource("", layer.name(), layer.providerType(), options)
        for layer, (source, provider, subset) in zip(stale, sources):
            layer.setDataSource(source, style.title, provider, options)
            if not layer.isValid() and provider == "gdal":
                # It named a NetCDF variable that the new file does not have.
                layer.setDataSource(str(path), style.title, provider, options)
            if subset:
                layer.setSubsetString(subset)
            style.apply(layer)
            layer_dates.follow_own_bands(layer)
            layer.triggerRepaint()


def _discard_edits(layer: Any) -> None:
    """Discards unsaved edits, which are kept by row number and would change the new run's rows."""
    if not (isinstance(layer, QgsVectorLayer) and layer.isEditable()):
        return
    if layer.isModified() and utils.iface:
        notice = f"The run replaced {html.escape(layer.name())}. Its unsaved edits were discarded."
        utils.iface.messageBar().pushMessage("Prerecruit", notice, Qgis.MessageLevel.Warning, 0)
    # Not the layer's own rollBack, which in a group of edits takes those of other layers too.
    layer.editBuffer().rollBack()
    layer.undoStack().clear()


def _filter_of(layer: Any) -> str:
    return layer.subsetString() if hasattr(layer, "subsetString") else ""


def _is_from(layer: Any, path: Path, layer_name: str) -> bool:
    from ..core.read.grids.grid_paths import split_subdataset
    from ..core.write.side_files import is_same_file
    from ..core.write.sql import folded

    if layer.providerType() not in ("gdal", "ogr", "delimitedtext") or not layer.dataProvider():
        return False
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not is_same_file(Path(split_subdataset(parts.get("path") or "")[0]), path):
        return False
    if not layer_name:
        return True
    if parts.get("layerName"):
        return folded(parts["layerName"]) == folded(layer_name)
    # A GeoPackage that is opened with no layer named gives its first.
    from ..core.write.geopackage import layer_names

    return layer.providerType() == "ogr" and layer_names(path)[:1] == [layer_name]
