"""Writes tables and polygon layers through OGR, a frame of rows at a time."""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal, ogr

from ..errors import InputError
from ..feedback import Feedback
from ..formats.gdal_calls import gdal_errors, spatial_reference
from ..read.tables.table import kept_as_text
from ..space.grid import Grid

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
_SPREADSHEET_ROWS = 1_048_575
_ROWS_BETWEEN_CHECKS = 2000


def check_vector_format(path: Path, has_geometry: bool) -> None:
    usable = [s for s in DRIVERS if has_geometry or s not in (".shp", ".fgb")]
    if path.suffix.lower() not in usable:
        raise InputError(
            f"Cannot write {path.name} in that format. Use one of {', '.join(usable)}."
        )


def cell_polygons(grid: Grid, cells: np.ndarray) -> list[bytes]:
    """The outlines of those cells as WKB, in the grid's CRS."""
    west, south, east, north = grid.boxes(cells).T
    rings = np.column_stack(
        [west, south, east, south, east, north, west, north, west, south]
    ).astype("<f8")
    header = struct.pack("<BIII", 1, ogr.wkbPolygon, 1, 5)
    return [header + ring.tobytes() for ring in rings]


def _field_type(column: pd.Series) -> int:
    if pd.api.types.is_float_dtype(column):
        return ogr.OFTReal
    if pd.api.types.is_integer_dtype(column) or pd.api.types.is_bool_dtype(column):
        return ogr.OFTInteger
    filled = column.dropna()
    is_date = isinstance(filled.iloc[0], date) if len(filled) else str(column.name).endswith("date")
    return ogr.OFTDate if is_date else ogr.OFTString


class VectorWriter:
    """The first frame sets the columns. `crs_wkt` is empty for a table without geometry."""

    def __init__(self, path: Path, layer_name: str, crs_wkt: str, feedback: Feedback) -> None:
        self.path = path
        self.layer_name = layer_name
        self.crs_wkt = crs_wkt
        self.feedback = feedback
        self._driver = DRIVERS[path.suffix.lower()]
        self._dataset: Any = None
        self._layer: Any = None
        self._types: list[int] = []
        self._row_count = 0
        # Each column's name in the file, where a format may cut it or change its case.
        self.stored_names: dict[str, str] = {}
        self.has_geometry = bool(crs_wkt) and self._driver not in ("XLSX", "ODS")

    def _errors(self) -> Any:
        return gdal_errors(
            f"Cannot write {self.path.name}", "Check that the disk has room, or choose GeoPackage."
        )

    def _text(self, value: Any) -> str:
        """A spreadsheet would run a CSV cell such as =A1. The other formats type their cells."""
        text = str(value)
        return kept_as_text(text) if self._driver == "CSV" else text

    def _create(self, frame: pd.DataFrame, geometry_wkb: bytes | None) -> None:
        self._dataset = gdal.GetDriverByName(self._driver).Create(
            str(self.path), 0, 0, 0, gdal.GDT_Unknown
        )
        options = {
            "CSV": [
                "CREATE_CSVT=YES",
                "STRING_QUOTING=IF_NEEDED",
                *(["GEOMETRY=AS_WKT"] if self.has_geometry else []),
            ],
            "ESRI Shapefile": ["ENCODING=UTF-8"],
        }.get(self._driver, [])
        crs = None
        kind = ogr.wkbNone
        if self.has_geometry:
            crs = spatial_reference(self.crs_wkt)
            kind = ogr.CreateGeometryFromWkb(geometry_wkb).GetGeometryType()
        self._layer = self._dataset.CreateLayer(self.layer_name, crs, kind, options)
        self._types = [_field_type(frame[name]) for name in frame]
        for name, field_type in zip(frame, self._types):
            # OGR writes a CSV's dates as 1985/04/01.
            as_text = field_type == ogr.OFTDate and self._driver == "CSV"
            self._layer.CreateField(
                ogr.FieldDefn(self._text(name), ogr.OFTString if as_text else field_type)
            )
        self.stored_names = dict(zip(frame, (field.GetName() for field in self._layer.schema)))
        if self._driver == "ESRI Shapefile" and any(len(name) > 10 for name in frame):
            self.feedback.warn(f"{self.path.name}: a shapefile cuts column names to 10 letters.")
        if self._driver == "GPKG":
            # This creates the table now, so that a rollback leaves one that GDAL can close.
            self._layer.ResetReading()
        self._layer.StartTransaction()

    def append(self, frame: pd.DataFrame, geometries: Sequence[bytes] = ()) -> None:
        self._row_count += len(frame)
        if self._driver in ("XLSX", "ODS") and self._row_count > _SPREADSHEET_ROWS:
            raise InputError(
                f"{self.path.name} would have too many rows for a spreadsheet. Choose GeoPackage."
            )
        with self._errors():
            if self._layer is None:
                self._create(frame, geometries[0] if geometries else None)
            for start in range(0, len(frame), _ROWS_BETWEEN_CHECKS):
                self.feedback.check_cancelled()
                rows = slice(start, start + _ROWS_BETWEEN_CHECKS)
                self._append_rows(frame.iloc[rows], geometries[rows])

    def _append_rows(self, frame: pd.DataFrame, geometries: Sequence[bytes]) -> None:
        convert: dict[int, Callable[[Any], Any]] = {
            ogr.OFTReal: float,
            ogr.OFTInteger: int,
            ogr.OFTDate: str,
            ogr.OFTString: self._text,
        }
        columns = [
            [
                None if absent else convert[kind](value)
                for value, absent in zip(frame[name].tolist(), frame[name].isna().tolist())
            ]
            for name, kind in zip(frame, self._types)
        ]
        definition = self._layer.GetLayerDefn()
        for index, values in enumerate(zip(*columns)):
            feature = ogr.Feature(definition)
            for field, value in enumerate(values):
                if value is not None:
                    feature.SetField(field, value)
            if self.has_geometry:
                feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(geometries[index]))
            self._layer.CreateFeature(feature)

    def finish(self) -> None:
        with self._errors():
            self._layer.CommitTransaction()
            self._layer = None
            self._dataset = None

    def abandon(self) -> None:
        """Let go of an unfinished file."""
        with suppress(InputError), self._errors():
            if self._layer is not None:
                # Otherwise a GeoPackage would index all its rows before it closed.
                self._layer.RollbackTransaction()
            self._layer = None
            self._dataset = None
