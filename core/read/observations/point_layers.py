"""Point and polygon layers as rows, with each geometry's centre and size in degrees."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from osgeo import ogr, osr

from ...formats.gdal_calls import gdal_errors, spatial_reference
from ...formats.projection import WGS84
from ..areas.polygons import layer_crs_wkt, one_layer
from ..tables.ogr_sheets import field_names
from .row_stream import RowStream, record_stream


def geometry_columns(crs_wkt: str) -> Callable[[bytes | None], list[float | None]]:
    """A function from a geometry's WKB to its GEOMETRY_COLUMNS."""
    transform = None
    if crs_wkt:
        with gdal_errors("Cannot transform the layer's CRS to WGS 84", "Assign a known CRS."):
            transform = osr.CoordinateTransformation(
                spatial_reference(crs_wkt), spatial_reference(WGS84)
            )

    def columns(wkb: bytes | None) -> list[float | None]:
        geometry = ogr.CreateGeometryFromWkb(wkb) if wkb else None
        if geometry is None or geometry.IsEmpty():
            return [None] * 4
        if transform:
            geometry.Transform(transform)
        west, east, south, north = geometry.GetEnvelope()
        return [(west + east) / 2, (south + north) / 2, east - west, north - south]

    return columns


def ogr_stream(source: str) -> RowStream:
    dataset, layer, name = one_layer(source)
    has_geometry = layer.GetGeomType() != ogr.wkbNone
    locate = geometry_columns(layer_crs_wkt(layer))
    headers = field_names(layer)

    def records(_owner: Any = dataset) -> Iterator[list[Any]]:
        layer.ResetReading()
        for feature in layer:
            record = [feature.GetField(index) for index in range(len(headers))]
            geometry = feature.GetGeometryRef()
            yield record + (
                locate(geometry and bytes(geometry.ExportToWkb())) if has_geometry else []
            )

    return record_stream(name, headers, records, layer.GetFeatureCount(), has_geometry)
