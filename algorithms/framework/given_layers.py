"""Layer parameters as what core reads: a path wherever one serves, or else the features."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from ...core.errors import InputError
from ...core.feedback import Feedback
from ...core.formats.ogr_shapes import flat_wkb
from ...core.read.areas.features import Features
from ...core.read.areas.polygons import OgrFiles, features_in
from ...core.read.areas.vector_files import read_features
from ...core.read.grids.grid_paths import split_subdataset
from ...core.read.observations.columns import has_position
from ...core.read.observations.point_layers import geometry_columns
from ...core.read.observations.row_stream import RowStream, record_stream
from ...core.read.tables.ogr_sheets import MAX_ROWS, SPREADSHEET_SUFFIXES
from ...core.read.tables.sheet import OGR_SUFFIXES, Sheet, TableSource
from .layer_copies import LayerCopy, PathWithCrs, RasterCopy, VectorCopy
from .parameter_values import ParameterValues
from .qt_values import is_null


def plain(value: Any) -> Any:
    """An attribute as a Python value."""
    if is_null(value):
        return None
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime)) else value


def close_layer(layer: Any) -> None:
    """Closes a layer's file now. QGIS would keep it open in a pool, and Windows keep it locked."""
    if layer.dataProvider():
        layer.dataProvider().reloadData()
    sip.delete(layer)


class LayerInputs:
    def __init__(
        self,
        values: ParameterValues,
        copies: Mapping[str, LayerCopy | str | None],
        feedback: Feedback,
    ) -> None:
        self._values = values
        self._copies = copies
        self._feedback = feedback

    def given(self, name: str) -> LayerCopy | str | None:
        """The layer that the value names, or else the value as a path, or None."""
        return self._copies.get(name)

    def path(self, name: str) -> Path | None:
        """The file behind an input, if there is one."""
        given = self.given(name)
        file = given.file if isinstance(given, LayerCopy) else given
        return Path(split_subdataset(file)[0].partition("|")[0]) if file else None

    def paths(self, name: str) -> list[str]:
        """The paths in a list of files. Batch runs and the command line may use semicolons."""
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
        return path.name if path else given.name if isinstance(given, LayerCopy) else None

    def raster(self, name: str) -> tuple[str, str] | None:
        """A raster input's source, and any CRS that the user set on the layer."""
        given = self.given(name)
        if given is None or isinstance(given, str):
            return (str(given), _assigned_crs_wkt(given)) if given else None
        if not isinstance(given, RasterCopy) or given.provider != "gdal":
            raise InputError(
                f"{name}: the layer '{given.name}' is not a raster file. Save it as GeoTIFF or "
                "NetCDF."
            )
        return given.source, given.assigned_crs_wkt

    def _vector(self, name: str) -> VectorCopy:
        given = self.given(name)
        if not isinstance(given, VectorCopy):
            label = given.name if isinstance(given, LayerCopy) else given
            raise InputError(f"{name}: the layer '{label}' is not a table or vector layer.")
        return given

    def _whole_file(self, name: str) -> str | None:
        """The path of an input that is all of a file.

        Our readers do better on the file than QGIS's guess at its separator, header and types, and
        can name its lines.
        """
        given = self.given(name)
        if isinstance(given, str):
            return given
        layer = self._vector(name)
        path = self.path(name)
        is_of_file = layer.is_as_in_file and layer.provider in ("ogr", "delimitedtext")
        if not (is_of_file and path and path.is_file()):
            return None
        if path.suffix.lower() not in OGR_SUFFIXES:
            return str(path)
        return layer.source if path.suffix.lower() in SPREADSHEET_SUFFIXES else None

    def _features(self, layer: VectorCopy) -> Iterator[Any]:
        for feature in layer.features():
            self._feedback.check_cancelled()
            yield feature

    def _rows(self, name: str, features: Iterator[Any]) -> list[Any]:
        rows = []
        for feature in islice(features, MAX_ROWS + 1):
            self._feedback.check_cancelled()
            rows.append(feature)
        if len(rows) > MAX_ROWS:
            raise InputError(
                f"{self.label(name) or name} has more than {MAX_ROWS:,} rows. Keep only those "
                "that you need."
            )
        return rows

    def _sheet(self, name: str, headers: list[str], rows: list[Any]) -> Sheet:
        records = (map(plain, row.attributes()) for row in rows)
        return Sheet.from_records(self.label(name) or name, headers, records)

    def table(self, name: str) -> TableSource | None:
        if self.given(name) is None:
            return None
        if path := self._whole_file(name):
            return path
        layer = self._vector(name)
        return self._sheet(name, layer.field_names, self._rows(name, layer.features()))

    def features(self, name: str) -> Features:
        given = self.given(name)
        if isinstance(given, str):
            return read_features(given, OgrFiles(_assigned_crs_wkt(given)), self._feedback)
        layer = self._vector(name)
        rows = self._rows(name, layer.features())
        # A row keeps its number, whichever others are selected.
        all_rows = self._rows(name, islice(layer.all_rows(), MAX_ROWS))
        numbers = {row.id(): number for number, row in enumerate(all_rows, 1)}
        whole = None
        if rows and all(row.id() in numbers for row in rows):
            rows.sort(key=lambda row: numbers[row.id()])
            lines = [0, *(numbers[row.id()] for row in rows)]
            sheet = replace(self._sheet(name, layer.field_names, rows), lines=lines)
            whole = self._sheet(name, all_rows[0].fields().names(), all_rows)
        else:
            sheet = self._sheet(name, layer.field_names, rows)
        features = features_in(layer.crs_wkt, sheet, [flat_wkb(_wkb(row)) for row in rows])
        is_lone_row = layer.provider == "memory" and len(rows) == 1
        return replace(features, whole=whole, may_be_iterated=is_lone_row)

    def rows(self, name: str) -> str | RowStream:
        """A table that may be too large to hold, as a path or a stream of rows."""
        given = self.given(name)
        if isinstance(given, str):
            return given
        layer = self._vector(name)
        path = self._whole_file(name)
        # The user has told QGIS where such a layer's points are, unless that is plain degrees.
        is_in_degrees = layer.is_geographic and has_position(layer.field_names)
        if path and (is_in_degrees or not layer.is_spatial):
            return path
        locate = geometry_columns(layer.crs_wkt)

        def records() -> Iterator[list[Any]]:
            for feature in self._features(layer):
                yield [
                    *map(plain, feature.attributes()),
                    *(locate(_wkb(feature)) if layer.is_spatial else ()),
                ]

        return record_stream(
            self.label(name) or name,
            layer.field_names,
            records,
            layer.feature_count,
            layer.is_spatial,
        )


def _assigned_crs_wkt(path: str) -> str:
    return path.crs_wkt if isinstance(path, PathWithCrs) else ""


def _wkb(feature: Any) -> bytes | None:
    return bytes(feature.geometry().asWkb()) if feature.hasGeometry() else None
