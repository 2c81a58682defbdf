"""Layer parameters as what core reads: a path wherever one serves, or else the features."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from ...core.errors import InputError
from ...core.feedback import Feedback
from ...core.read.areas.polygons import Features, FeatureSource
from ...core.read.observations.columns import has_position
from ...core.read.observations.point_layers import geometry_columns
from ...core.read.observations.row_stream import RowStream, record_stream
from ...core.read.tables.ogr_sheets import MAX_ROWS, SPREADSHEET_SUFFIXES
from ...core.read.tables.sheet import OGR_SUFFIXES, Sheet, TableSource
from ...core.read.temperature.series_files import split_subdataset
from .parameter_values import ParameterValues
from .qt_values import is_null

_GROUNDS = ("SPAWNING", "NURSERY")


def plain(value: Any) -> Any:
    """An attribute as a Python value."""
    if is_null(value):
        return None
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime)) else value


def close_layer(layer: Any) -> None:
    """Lets go of its file now. QGIS would keep it open in a pool, and Windows keep it locked."""
    if layer.dataProvider():
        layer.dataProvider().reloadData()
    sip.delete(layer)


class LayerInputs:
    def __init__(self, values: ParameterValues, feedback: Feedback) -> None:
        self._values = values
        self._feedback = feedback

    def given(self, name: str) -> Any:
        """The loaded layer that the value names, or else the value as a path, or None."""
        value = self._values.raw(name)
        context = self._values.context
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = self._values.evaluated(value.source)
        # A model hands on one step's output definition as the next one's input.
        value = self._values.evaluated(getattr(value, "sink", value))
        if isinstance(value, (list, tuple)):
            if len(value) > 1:
                raise InputError(f"{name} takes one layer or file, not {len(value)}.")
            value = value[0]
        if value is None or isinstance(value, QgsMapLayer):
            return value
        text = os.fspath(value) if isinstance(value, os.PathLike) else str(value).strip()
        # A path is read as the file that it is, even if that file is also loaded and filtered.
        is_path = Path(text.partition("|")[0]).is_absolute() and not self._is_partial(name)
        layer = (
            None
            if is_path and "|subset=" not in text
            else QgsProcessingUtils.mapLayerFromString(text, context, False)
        )
        if layer is None and (
            "|subset=" in text
            or self._is_narrowed(self._values.raw(name))
            or "://" in text
            or "dbname=" in text
        ):
            layer = QgsProcessingUtils.mapLayerFromString(text, context, True)
        return layer or text

    def _wants_selected_grounds(self, name: str) -> bool:
        return (
            name in _GROUNDS
            and bool(self._values.raw("SELECTED_GROUNDS_ONLY"))
            and self._values.switch("SELECTED_GROUNDS_ONLY")
        )

    def check_selection(self) -> None:
        """A switch that had no effect would pass whole layers off as a selection."""
        layers = [self.given(name) for name in _GROUNDS if self._wants_selected_grounds(name)]
        if layers and not any(
            isinstance(own, QgsVectorLayer) and own.selectedFeatureCount() for own in layers
        ):
            raise InputError(
                "SELECTED_GROUNDS_ONLY is on, but no loaded layer of grounds has a selection. "
                "Select some features, or switch it off."
            )

    def _chosen_features(self, name: str) -> Any:
        """Of an input that takes rasters too, for which QGIS itself ignores a selection."""
        layer = self.given(name)
        value = self._values.raw(name)
        request = QgsFeatureRequest()
        is_definition = isinstance(value, QgsProcessingFeatureSourceDefinition)
        if (is_definition and value.selectedFeaturesOnly) or (
            self._wants_selected_grounds(name) and layer.selectedFeatureCount()
        ):
            layer = layer.materialize(QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds()))
        if not is_definition:
            return layer
        if expression := getattr(value, "filterExpression", ""):
            request.setFilterExpression(expression)
        return layer.materialize(request.setLimit(value.featureLimit))

    def _is_partial(self, name: str) -> bool:
        value = self._values.raw(name)
        return self._wants_selected_grounds(name) or self._is_narrowed(value)

    @staticmethod
    def _is_narrowed(value: Any) -> bool:
        return isinstance(value, QgsProcessingFeatureSourceDefinition) and bool(
            value.selectedFeaturesOnly
            or value.featureLimit >= 0
            or getattr(value, "filterExpression", "")
        )

    def path(self, name: str) -> Path | None:
        """The file behind an input, if there is one."""
        given = self.given(name)
        if isinstance(given, QgsMapLayer):
            given = (
                QgsProviderRegistry.instance()
                .decodeUri(given.providerType(), given.source())
                .get("path")
            )
        return Path(split_subdataset(given)[0].partition("|")[0]) if given else None

    def paths(self, name: str) -> list[str]:
        """Of a list of files. Batch runs and the command line may join them with semicolons."""
        value = self._values.raw(name) or []
        paths = []
        for item in value if isinstance(value, (list, tuple)) else [value]:
            given = self._values.evaluated(item)
            if isinstance(given, QgsMapLayer):
                raise InputError(
                    f"{name} takes files. Give the path of '{given.name()}', or use the input "
                    "for a layer."
                )
            text = str(given).strip()
            paths += [text] if os.path.exists(text) else [part.strip() for part in text.split(";")]
        return [path for path in paths if path]

    def label(self, name: str) -> str | None:
        """An input's name without its folders, or any password in its address."""
        given = self.given(name)
        path = self.path(name)
        return path.name if path else given and given.name()

    def raster(self, name: str) -> tuple[str, str] | None:
        """Its source, and any CRS that the user set on the layer."""
        given = self.given(name)
        if given is None or isinstance(given, str):
            return (given, "") if given else None
        if not isinstance(given, QgsRasterLayer) or given.providerType() != "gdal":
            raise InputError(
                f"{name}: the layer '{given.name()}' is not a raster file. Save it as GeoTIFF or "
                "NetCDF."
            )
        is_assigned = (
            given.crs().isValid()
            and given.dataProvider()
            and given.crs() != given.dataProvider().crs()
        )
        return given.source(), given.crs().toWkt() if is_assigned else ""

    def _whole_file(self, name: str) -> str | None:
        """The path of an input that is all of a file. Our readers do better on it than QGIS's
        guess at its separator, header and types, and can name its lines."""
        given = self.given(name)
        if isinstance(given, str):
            return given
        if not isinstance(given, QgsVectorLayer):
            raise InputError(f"{name}: the layer '{given.name()}' is not a table or vector layer.")
        path = self.path(name)
        is_changed = given.subsetString() or given.isModified() or self._is_partial(name)
        has_own_fields = (
            given.dataProvider() and given.fields().count() == given.dataProvider().fields().count()
        )
        if (
            is_changed
            or not has_own_fields
            or not (path and path.is_file())
            or given.providerType() not in ("ogr", "delimitedtext")
        ):
            return None
        if path.suffix.lower() not in OGR_SUFFIXES:
            return str(path)
        return given.source() if path.suffix.lower() in SPREADSHEET_SUFFIXES else None

    def _source(self, name: str) -> Any:
        values = self._values
        if values.algorithm.parameterDefinition(name).type() != "source":
            return self._chosen_features(name)
        source = values.algorithm.parameterAsSource(values.parameters, name, values.context)
        if source is None:
            raise InputError(
                f"Cannot read the layer {self.label(name)} given as {name}. Check its source."
            )
        return source

    def _features(self, source: Any) -> Iterator[Any]:
        # Invalid polygons are repaired on reading, so QGIS need not stop at them.
        skip_checks = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        flags = [] if isinstance(source, QgsVectorLayer) else [skip_checks]
        for feature in source.getFeatures(QgsFeatureRequest(), *flags):
            self._feedback.check_cancelled()
            yield feature

    def _in_memory(self, name: str) -> Features:
        source = self._source(name)
        label = self.label(name) or name
        if source.featureCount() > MAX_ROWS:
            raise InputError(
                f"{label} has more than {MAX_ROWS:,} rows. Keep only those that you need."
            )
        rows = list(self._features(source))
        sheet = Sheet.from_records(
            label, source.fields().names(), (map(plain, row.attributes()) for row in rows)
        )
        return Features(sheet, [_wkb(row) for row in rows], _crs_wkt(source))

    def table(self, name: str) -> TableSource | None:
        if self.given(name) is None:
            return None
        return self._whole_file(name) or self._in_memory(name).sheet

    def features(self, name: str) -> FeatureSource | None:
        given = self.given(name)
        if given is None or isinstance(given, str):
            return given
        if not isinstance(given, QgsVectorLayer):
            raise InputError(f"{name}: the layer '{given.name()}' is not a vector layer.")
        return self._in_memory(name)

    def rows(self, name: str) -> str | RowStream:
        """For tables too large to hold."""
        given = self.given(name)
        path = self._whole_file(name)
        # The user has told QGIS where such a layer's points are, unless that is plain degrees.
        is_placed = isinstance(given, QgsVectorLayer) and given.isSpatial()
        if path and (
            not is_placed or (given.crs().isGeographic() and has_position(given.fields().names()))
        ):
            return path
        source = self._source(name)
        locate = geometry_columns(_crs_wkt(source))

        def records() -> Iterator[list[Any]]:
            for feature in self._features(source):
                yield [
                    *map(plain, feature.attributes()),
                    *(locate(_wkb(feature)) if is_placed else ()),
                ]

        return record_stream(
            self.label(name) or name,
            source.fields().names(),
            records,
            source.featureCount(),
            is_placed,
        )


def _wkb(feature: Any) -> bytes | None:
    return bytes(feature.geometry().asWkb()) if feature.hasGeometry() else None


def _crs_wkt(source: Any) -> str:
    crs = source.sourceCrs()
    return crs.toWkt(type(crs).WktVariant.WKT_PREFERRED_GDAL) if crs.isValid() else ""
