"""Puts one layer, and its style, into a GeoPackage that may hold others."""

from __future__ import annotations

import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..errors import InputError
from .gdal_calls import gdal_errors, open_dataset

_REMEDY = "Close it in other programs, or choose another file."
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


def _open(path: Path, flags: int) -> Any:
    return open_dataset(str(path), gdal.OF_VECTOR | gdal.OF_RASTER | flags, _REMEDY, ["GPKG"])


def layer_names(path: Path) -> list[str]:
    dataset = _open(path, 0)
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    return [name for name in names if name != "layer_styles"]


def _delete(dataset: Any, name: str) -> None:
    for index in range(dataset.GetLayerCount()):
        if dataset.GetLayer(index).GetName().casefold() == name.casefold():
            dataset.DeleteLayer(index)
            return


def merge_layer(staged: Path, target: Path, name: str) -> None:
    """Any layer of that name is replaced only once the new one is whole."""
    source, dataset = _open(staged, 0), _open(target, gdal.OF_UPDATE)
    incoming = f"incoming_{uuid.uuid4().hex}"
    try:
        with gdal_errors(f"Cannot write {name} into {target.name}", _REMEDY):
            dataset.CopyLayer(source.GetLayerByName(name), incoming).SyncToDisk()
        with gdal_errors(f"Cannot replace {name} in {target.name}", _REMEDY):
            _delete(dataset, name)
            quoted = name.replace('"', '""')
            dataset.ExecuteSQL(f'ALTER TABLE "{incoming}" RENAME TO "{quoted}"')
    except InputError:
        with suppress(InputError), gdal_errors(""):
            _delete(dataset, incoming)
        raise


def save_style(path: Path, name: str, qml: str) -> None:
    dataset = _open(path, gdal.OF_UPDATE)
    with gdal_errors(f"Cannot save the style of {name} in {path.name}", _REMEDY):
        styles = dataset.GetLayerByName("layer_styles") or _create_styles(dataset)
        for earlier in [each for each in styles if each["f_table_name"] == name]:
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
