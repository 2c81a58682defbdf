"""What a run needs of each layer, copied before it starts.

A run goes on in a worker thread, while the user may edit, filter or remove the layer.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ...core.errors import InputError
from .parameter_values import ParameterValues

LAYER_TYPES = ("raster", "source", "layer", "vector")
_GROUNDS = ("SPAWNING", "NURSERY")


class PathWithCrs(str):
    """The path of a file that is also loaded, as a layer on which the user has set this CRS."""

    crs_wkt = ""


def _wkt(crs: Any) -> str:
    return crs.toWkt(type(crs).WktVariant.WKT_PREFERRED_GDAL) if crs.isValid() else ""


def _has_assigned_crs(layer: Any) -> bool:
    crs = layer.crs()
    return bool(crs.isValid() and layer.dataProvider() and crs != layer.dataProvider().crs())


class LayerCopy:
    def __init__(self, layer: Any) -> None:
        self.name: str = layer.name()
        self.source: str = layer.source()
        self.provider: str = layer.providerType()
        parts = QgsProviderRegistry.instance().decodeUri(self.provider, self.source)
        self.file: str = parts.get("path") or ""
        # One that was opened for this run is closed with it.
        self._own_layer = layer if sip.ispyowned(layer) else None


class RasterCopy(LayerCopy):
    def __init__(self, layer: QgsRasterLayer) -> None:
        super().__init__(layer)
        # Empty unless the user has set a CRS on the layer.
        self.assigned_crs_wkt: str = layer.crs().toWkt() if _has_assigned_crs(layer) else ""


class VectorCopy(LayerCopy):
    """A copy of a vector layer. It honours a selection even for inputs where QGIS would not."""

    def __init__(self, layer: QgsVectorLayer, values: ParameterValues, name: str) -> None:
        super().__init__(layer)
        value = values.raw(name)
        provider = layer.dataProvider()
        # QGIS loads geometry collections as a table, with no CRS.
        self.has_geometry = layer.wkbType() != QgsWkbTypes.Type.NoGeometry
        crs = provider.crs() if provider and not layer.isSpatial() else layer.crs()
        self.field_names: list[str] = layer.fields().names()
        self.is_spatial: bool = layer.isSpatial()
        self.is_polygons = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
        self.is_geographic: bool = crs.isGeographic()
        self.crs_wkt = _wkt(crs)
        self.is_as_in_file = bool(
            provider
            and not (layer.subsetString() or layer.isModified() or _is_partial(values, name))
            and len(self.field_names) == provider.fields().count()
        )
        self.has_selection = bool(layer.selectedFeatureCount())
        is_selection = getattr(value, "selectedFeaturesOnly", False) or (
            wants_selected_grounds(values, name) and self.has_selection
        )
        self._ids = set(layer.selectedFeatureIds()) if is_selection else None
        limit = getattr(value, "featureLimit", -1)
        self._limit = limit if limit >= 0 else None
        # No more than this are read.
        self.feature_count: int = layer.featureCount() if self._ids is None else len(self._ids)
        self._request = QgsFeatureRequest()
        if expression := getattr(value, "filterExpression", ""):
            variables = QgsExpressionContext(values.context.expressionContext())
            variables.appendScope(layer.createExpressionContextScope())
            self._request.setFilterExpression(expression).setExpressionContext(variables)
        elif self._ids is not None:
            self._request.setFilterFids(sorted(self._ids))
        self._features = QgsVectorLayerFeatureSource(layer) if layer.isValid() else None
        self._all_rows = self._features if _is_partial(values, name) else None
        if name == "ZONES" and self.provider == "ogr" and "|" in self.source:
            self._open_unfiltered()

    def _open_unfiltered(self) -> None:
        """Opens the layer without its filter, as zones with no name go by their row in the file."""
        source = re.sub(r"(?s)\|subset=.*|\|geometrytype=[^|]*", "", self.source)
        if source != self.source:
            options = QgsVectorLayer.LayerOptions(False)
            options.skipCrsValidation = True
            self._unfiltered = QgsVectorLayer(source, "", "ogr", options)
            if self._unfiltered.isValid():
                self._all_rows = QgsVectorLayerFeatureSource(self._unfiltered)

    def all_rows(self) -> Iterator[Any]:
        """Every row, without its geometry, if `features` gives only some; and otherwise none."""
        if self._all_rows is None:
            return
        request = QgsFeatureRequest()
        request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
        found = self._all_rows.getFeatures(request)
        try:
            yield from found
        finally:
            found.close()

    def features(self) -> Iterator[Any]:
        if self._features is None:
            raise InputError(f"Cannot read the layer '{self.name}'. Check its source.")
        found = self._features.getFeatures(self._request)
        try:
            chosen = (own for own in found if self._ids is None or own.id() in self._ids)
            yield from islice(chosen, self._limit)
        finally:
            found.close()


def wants_selected_grounds(values: ParameterValues, name: str) -> bool:
    return (
        name in _GROUNDS
        and bool(values.raw("SELECTED_GROUNDS_ONLY"))
        and values.switch("SELECTED_GROUNDS_ONLY")
    )


def _is_narrowed(value: Any) -> bool:
    return isinstance(value, QgsProcessingFeatureSourceDefinition) and bool(
        value.selectedFeaturesOnly
        or value.featureLimit >= 0
        or getattr(value, "filterExpression", "")
    )


def _is_partial(values: ParameterValues, name: str) -> bool:
    return wants_selected_grounds(values, name) or _is_narrowed(values.raw(name))


def live_layer(values: ParameterValues, name: str) -> Any:
    """On the main thread: the layer that an input names, or else its path, or None."""
    value = values.raw(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = values.evaluated(value.source)
    # A model hands on one step's output definition as the next one's input.
    value = values.evaluated(getattr(value, "sink", value))
    if isinstance(value, (list, tuple)):
        if len(value) > 1:
            raise InputError(f"{name} takes one layer or file, not {len(value)}.")
        value = value[0]
    if value is None or isinstance(value, QgsMapLayer):
        return value
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value).strip()
    # A path is read as the file that it is, even if that file is also loaded and filtered.
    is_path = Path(text.partition("|")[0]).is_absolute() and not _is_partial(values, name)
    layer = None
    if "|subset=" in text or not is_path:
        layer = QgsProcessingUtils.mapLayerFromString(text, values.context, False)
    needs_qgis = any(mark in text for mark in ("|subset=", "://", "dbname="))
    if layer is None and (needs_qgis or _is_narrowed(values.raw(name))):
        # The run's own context may belong to another thread.
        own = QgsProcessingContext()
        layer = QgsProcessingUtils.mapLayerFromString(text, own, True)
        layer = layer and own.temporaryLayerStore().takeMapLayer(layer)
    return text if layer is None else layer


def _file_and_layer(source: str) -> tuple[str, str]:
    parts = QgsProviderRegistry.instance().decodeUri("ogr", source)
    path = (parts.get("path") or "") + (parts.get("vsiSuffix") or "")
    return os.path.normcase(os.path.abspath(path)), parts.get("layerName") or Path(path).stem


def _with_assigned_crs(path: str, context: Any) -> str:
    """The path, with any CRS that the user set on its loaded layer.

    The history gives a loaded layer by its path, and QGIS's own tools then use that layer.
    """
    project = context.project()
    for layer in project.mapLayers().values() if project else ():
        is_assigned = layer.providerType() in ("ogr", "gdal") and _has_assigned_crs(layer)
        if is_assigned and _file_and_layer(layer.source()) == _file_and_layer(path):
            assigned = PathWithCrs(path)
            assigned.crs_wkt = _wkt(layer.crs())
            return assigned
    return path


def copied_layers(values: ParameterValues) -> dict[str, LayerCopy | str | None]:
    """On the main thread: each layer input as a copy, or as a path, or None."""
    copies: dict[str, LayerCopy | str | None] = {}
    for definition in values.algorithm.parameterDefinitions():
        name = definition.name()
        if definition.type() not in LAYER_TYPES:
            continue
        given = live_layer(values, name)
        if isinstance(given, QgsVectorLayer):
            given = VectorCopy(given, values, name)
        elif isinstance(given, QgsRasterLayer):
            given = RasterCopy(given)
        elif isinstance(given, QgsMapLayer):
            given = LayerCopy(given)
        elif given:
            given = _with_assigned_crs(given, values.context)
        copies[name] = given
    grounds = [copies.get(name) for name in _GROUNDS if wants_selected_grounds(values, name)]
    # A switch that had no effect would pass whole layers off as a selection.
    if grounds and not any(isinstance(own, VectorCopy) and own.has_selection for own in grounds):
        raise InputError(
            "SELECTED_GROUNDS_ONLY is on, but no loaded layer of grounds has a selection. "
            "Select some features, or switch it off."
        )
    return copies
