"""Writes tables and polygon layers, a frame of rows at a time."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal, ogr

from ..errors import InputError
from ..feedback import Feedback
from ..formats.gdal_calls import gdal_errors, gdal_options, spatial_reference
from ..read.tables.table import kept_as_text
from .geopackage import while_staged
from .geopackage_rows import GeoPackageRows
from .outlines import Outlines

DRIVERS = {
    ".gpkg": "GPKG",
    ".csv": "CSV",
    ".xlsx": "XLSX",
    ".ods": "ODS",
    ".geojson": "GeoJSON",
    ".shp": "ESRI Shapefile",
    ".fgb": "FlatGeobuf",
    ".sqlite": "SQLite",
}
_SPREADSHEETS = ("XLSX", "ODS")
_SPREADSHEET_ROWS = 1_048_575
_ROWS_BETWEEN_CHECKS = 2000
# SQLite visits every page of a layer to drop it, so fewer pages make a later replacing quicker.
_LARGE_PAGES = {"OGR_SQLITE_PRAGMA": "page_size=16384"}


def check_vector_format(path: Path, has_geometry: bool) -> None:
    usable = [s for s in DRIVERS if has_geometry or s not in (".shp", ".fgb")]
    if path.suffix.lower() not in usable:
        raise InputError(
            f"Cannot write {path.name} in that format. Use one of {', '.join(usable)}."
        )


def _field_type(column: pd.Series) -> int:
    if pd.api.types.is_float_dtype(column):
        return ogr.OFTReal
    if pd.api.types.is_integer_dtype(column) or pd.api.types.is_bool_dtype(column):
        return ogr.OFTInteger
    filled = column.dropna()
    is_date = isinstance(filled.iloc[0], date) if len(filled) else str(column.name).endswith("date")
    return ogr.OFTDate if is_date else ogr.OFTString


class _OgrRows:
    """Fills a layer feature by feature, in any format."""

    def __init__(self, dataset: Any, layer: Any, outlines: Outlines | None) -> None:
        self._dataset = dataset
        self._layer = layer
        self._outlines = outlines

    def begin(self) -> None:
        self._layer.StartTransaction()

    def append(self, values: np.ndarray, rows: slice) -> None:
        definition = self._layer.GetLayerDefn()
        for index, row in enumerate(values.tolist(), rows.start):
            feature = ogr.Feature(definition)
            for field, value in enumerate(row):
                if value is not None:
                    feature.SetField(field, value)
            if self._outlines and not np.isnan(self._outlines.boxes[index, 0]):
                feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(self._outlines.wkb[index]))
            self._layer.CreateFeature(feature)

    def finish(self, check_cancelled: Callable[[], None]) -> None:
        self._layer.CommitTransaction()
        self._layer = None
        self._dataset = None

    def close(self) -> None:
        layer = self._layer
        self._layer = None
        try:
            if layer is not None:
                layer.RollbackTransaction()
        finally:
            self._dataset = None


class VectorWriter:
    """Writes a layer. The first frame sets the columns, and each has a row for every outline."""

    def __init__(
        self, path: Path, layer_name: str, outlines: Outlines | None, feedback: Feedback
    ) -> None:
        self.path = path
        self.layer_name = layer_name
        self.feedback = feedback
        self._driver = DRIVERS[path.suffix.lower()]
        self._outlines = None if self._driver in _SPREADSHEETS else outlines
        self._rows: _OgrRows | GeoPackageRows | None = None
        self._types: list[int] = []
        self._row_count = 0
        # Each column's name in the file, where a format may cut it or change its case.
        self.stored_names: dict[str, str] = {}
        self.has_geometry = self._outlines is not None

    @contextmanager
    def _errors(self) -> Iterator[None]:
        remedy = "Check that the disk has room" + ", or choose GeoPackage" * (
            self._driver != "GPKG"
        )
        with gdal_errors(f"Cannot write {self.path.name}", f"{remedy}."):
            try:
                yield
            except sqlite3.Error as error:
                raise RuntimeError(str(error)) from None

    def _text(self, value: Any) -> str:
        """A value as text, guarded in CSV, where a spreadsheet would run a cell such as =A1."""
        text = str(value)
        return kept_as_text(text) if self._driver == "CSV" else text

    def _create_layer(self, dataset: Any, frame: pd.DataFrame) -> Any:
        has_undrawn = bool(self._outlines and not self._outlines.is_drawn.all())
        options = {
            "CSV": [
                "CREATE_CSVT=YES",
                "STRING_QUOTING=IF_NEEDED",
                *(["GEOMETRY=AS_WKT"] if self.has_geometry else []),
            ],
            "ESRI Shapefile": ["ENCODING=UTF-8"],
            # It comes once the rows are in.
            "GPKG": ["SPATIAL_INDEX=NO"],
            # Its index has no room for a feature without a geometry.
            "FlatGeobuf": ["SPATIAL_INDEX=NO"] * has_undrawn,
        }.get(self._driver, [])
        crs = None
        kind = ogr.wkbNone
        if self._outlines:
            crs = spatial_reference(self._outlines.crs_wkt)
            kind = ogr.CreateGeometryFromWkb(self._outlines.wkb[0]).GetGeometryType()
        layer = dataset.CreateLayer(self.layer_name, crs, kind, options)
        self._types = [_field_type(frame[name]) for name in frame]
        for name, field_type in zip(frame, self._types):
            # OGR writes a CSV's dates as 1985/04/01.
            as_text = field_type == ogr.OFTDate and self._driver == "CSV"
            layer.CreateField(
                ogr.FieldDefn(self._text(name), ogr.OFTString if as_text else field_type)
            )
        self.stored_names = dict(zip(frame, (field.GetName() for field in layer.schema)))
        if self._driver == "ESRI Shapefile" and any(len(name) > 10 for name in frame):
            self.feedback.warn_of_run(
                f"{self.path.name}: a shapefile cuts column names to 10 letters."
            )
        if self._driver == "FlatGeobuf" and has_undrawn:
            self.feedback.warn_of_run(
                f"{self.path.name}: FlatGeobuf may leave out the zones that have no shape.",
                remedy="To keep their rows, choose GeoPackage.",
            )
        return layer

    def _create(self, frame: pd.DataFrame) -> _OgrRows | GeoPackageRows:
        options = _LARGE_PAGES if self.has_geometry and self._driver == "GPKG" else {}
        with self._errors(), while_staged(), gdal_options(options):
            driver = gdal.GetDriverByName(self._driver)
            dataset = driver.Create(str(self.path), 0, 0, 0, gdal.GDT_Unknown)
            try:
                if self._driver != "GPKG":
                    return _OgrRows(dataset, self._create_layer(dataset, frame), self._outlines)
                self._create_layer(dataset, frame)
            finally:
                # A GeoPackage gets its table as it closes.
                del dataset
        columns = list(self.stored_names.values())
        return GeoPackageRows(self.path, self.layer_name, columns, self._outlines)

    def append(self, frame: pd.DataFrame) -> None:
        self._row_count += len(frame)
        if self._driver in _SPREADSHEETS and self._row_count > _SPREADSHEET_ROWS:
            raise InputError(
                f"{self.path.name} would have too many rows for a spreadsheet. Choose GeoPackage."
            )
        with self._errors():
            if self._rows is None:
                self._rows = self._create(frame)
                self._rows.begin()
            columns = [self._column(frame[name], kind) for name, kind in zip(frame, self._types)]
            is_absent = np.column_stack([frame[name].isna() for name in frame])
            for start in range(0, len(frame), _ROWS_BETWEEN_CHECKS):
                self.feedback.check_cancelled()
                rows = slice(start, start + _ROWS_BETWEEN_CHECKS)
                values = np.empty(is_absent[rows].shape, dtype=object)
                for index, column in enumerate(columns):
                    values[:, index] = column[rows]
                values[is_absent[rows]] = None
                self._rows.append(values, rows)

    def _column(self, column: pd.Series, field_type: int) -> np.ndarray:
        """A column as numbers or text. What stands in place of a missing value is not used."""
        if field_type == ogr.OFTReal:
            return column.to_numpy(dtype=float, na_value=np.nan)
        if field_type == ogr.OFTInteger:
            return column.fillna(0).to_numpy(dtype=np.int64)
        # Most such columns repeat a few values.
        codes, distinct = pd.factorize(column)
        as_text = str if field_type == ogr.OFTDate else self._text
        return np.array([*map(as_text, distinct), ""], dtype=object)[codes]

    def finish(self) -> None:
        with self._errors():
            if self._rows:
                self._rows.finish(self.feedback.check_cancelled)

    def abandon(self) -> None:
        """Let go of an unfinished file."""
        with suppress(InputError), self._errors():
            if self._rows:
                self._rows.close()
