"""Sheets of a spreadsheet, and attribute tables, through OGR."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal

from ...errors import InputError
from ...formats.gdal_calls import gdal_errors, gdal_options, open_dataset
from .sheet import Sheet, cell_text
from .text import mended

SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MAX_ROWS = 2_000_000
# OGR's own guesses about headers and types go wrong on title rows, so take every cell as it is.
_RAW_CELLS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "XLS", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_REMEDY = "Check that it is whole, or save it again as CSV, xlsx, ods or GeoPackage."


def in_stated_encoding(dataset: Any) -> Any:
    """The dataset, opened again if need be. QGIS stops GDAL from decoding any shapefile's text."""
    if dataset.GetDriver().ShortName != "ESRI Shapefile" or dataset.GetLayerCount() != 1:
        return dataset
    about = dataset.GetLayer(0).GetMetadata("SHAPEFILE")
    stated = about.get("ENCODING_FROM_CPG") or about.get("ENCODING_FROM_LDID")
    # These are often stated wrongly, and `mended` tells them apart.
    if about.get("SOURCE_ENCODING") or stated in (None, "UTF-8", "CP1252", "ISO-8859-1"):
        return dataset
    return gdal.OpenEx(
        dataset.GetDescription(), gdal.OF_VECTOR, open_options=[f"ENCODING={stated}"]
    )


def open_layers(path: Path, layer_name: str | None) -> tuple[Any, list[Any]]:
    """The dataset, which must outlive its layers, and the named layer or else all of them."""
    dataset = in_stated_encoding(open_dataset(str(path), gdal.OF_VECTOR, _REMEDY))
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    layers = [layer for layer in layers if layer.GetName() != "layer_styles"]
    chosen = [layer for layer in layers if layer_name in (None, layer.GetName())]
    if not chosen:
        names = ", ".join(layer.GetName() for layer in layers) or "none"
        raise InputError(f"{path.name} has no layer '{layer_name or ''}'. It has: {names}.")
    return dataset, chosen


def read_ogr_sheets(path: Path, layer_name: str | None) -> list[Sheet]:
    with gdal_options(_RAW_CELLS), gdal_errors(f"Cannot read {path.name}", _REMEDY):
        dataset, layers = open_layers(path, layer_name)
        several = dataset.GetLayerCount() > 1
        return [
            _sheet(layer, f"{path.name} ({layer.GetName()})" if several else path.name, path)
            for layer in layers
        ]


def field_names(layer: Any) -> list[str]:
    return [mended(field.GetName()) for field in layer.schema]


def field_values(feature: Any) -> list[Any]:
    return [mended(feature.GetField(index)) for index in range(feature.GetFieldCount())]


def _sheet(layer: Any, name: str, path: Path) -> Sheet:
    if layer.GetFeatureCount() > MAX_ROWS:
        raise InputError(f"{name} has more than {MAX_ROWS:,} rows. Keep only those that you need.")
    records = [(row.GetFID(), field_values(row)) for row in layer]
    if path.suffix.lower() not in SPREADSHEET_SUFFIXES:
        return Sheet.from_records(name, field_names(layer), (values for _, values in records))
    rows = [[cell_text(value) for value in values] for _, values in records]
    label = layer.GetName() if name != path.name else f"{layer.GetName()} {path.stem}"
    return Sheet(name, rows, [fid for fid, _ in records], label, row_word="row")
