"""Opens a GeoPackage, lists its layers, and saves their styles in it."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..errors import InputError
from ..formats.gdal_calls import gdal_errors, gdal_options, open_dataset
from .sql import executor, literal

IF_LOCKED = "Close it in other programs, or choose another file."
# The table in which QGIS looks for a layer's default style.
_STYLE_TEXT_FIELDS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
    "description",
    "owner",
    "ui",
)


def open_geopackage(path: Path, flags: int) -> Any:
    return open_dataset(str(path), gdal.OF_VECTOR | gdal.OF_RASTER | flags, IF_LOCKED, ["GPKG"])


def while_staged() -> AbstractContextManager[None]:
    """GDAL options that skip waiting for the disk, which a staged file does not need."""
    # With no kind of journal named, QGIS would change it, and that waits too.
    return gdal_options({"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"})


def add_spatial_index(staged: Path, name: str, geometry_column: str) -> None:
    """Has GDAL build a layer's spatial index, in one call that cannot be cancelled."""
    problem = f"Cannot write {staged.name}"
    remedy = "Check that the disk has room."
    with while_staged():
        execute = executor(open_geopackage(staged, gdal.OF_UPDATE), problem, remedy)
        arguments = f"{literal(name)}, {literal(geometry_column)}"
        if execute(f"SELECT CreateSpatialIndex({arguments})") != [[1]]:
            raise InputError(f"{problem} (its spatial index failed). {remedy}")


def layer_names(path: Path) -> list[str]:
    try:
        dataset = open_geopackage(path, 0)
    except InputError as error:
        if "not recognized" not in str(error):
            raise
        # GDAL opens a file that has no layers only for writing.
        dataset = open_geopackage(path, gdal.OF_UPDATE)
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    return [name for name in names if name != "layer_styles"]


def opens_as(path: Path, name: str) -> bool:
    """Whether the bare path gives that layer, and it is the only one."""
    dataset = open_geopackage(path, 0)
    return dataset.GetLayer(0).GetName() == name and layer_names(path) == [name]


def check_unlocked(path: Path) -> None:
    dataset = open_geopackage(path, gdal.OF_UPDATE)
    try:
        with gdal_errors(f"Cannot write into {path.name}", IF_LOCKED):
            dataset.ExecuteSQL("BEGIN EXCLUSIVE")
            dataset.ExecuteSQL("END")
    finally:
        del dataset


def save_style(path: Path, name: str, qml: str) -> None:
    dataset = open_geopackage(path, gdal.OF_UPDATE)
    with gdal_errors(f"Cannot save the style of {name} in {path.name}", IF_LOCKED):
        styles = dataset.GetLayerByName("layer_styles") or _create_styles(dataset)
        for earlier in [row for row in styles if row["f_table_name"] == name]:
            if earlier["owner"] == "prerecruit":
                styles.DeleteFeature(earlier.GetFID())
            else:
                earlier["useAsDefault"] = 0
                styles.SetFeature(earlier)
        style = ogr.Feature(styles.GetLayerDefn())
        values = {
            **dict.fromkeys(_STYLE_TEXT_FIELDS, ""),
            "f_table_name": name,
            "f_geometry_column": dataset.GetLayerByName(name).GetGeometryColumn(),
            "styleName": name,
            "styleQML": qml,
            "owner": "prerecruit",
            "useAsDefault": 1,
        }
        for field, value in values.items():
            style.SetField(field, value)
        styles.CreateFeature(style)


def _create_styles(dataset: Any) -> Any:
    styles = dataset.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
    for name in _STYLE_TEXT_FIELDS:
        styles.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    is_default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
    is_default.SetSubType(ogr.OFSTBoolean)
    styles.CreateField(is_default)
    styles.CreateField(ogr.FieldDefn("update_time", ogr.OFTDateTime))
    return styles
