"""Vector files and the world's land, through GDAL's bindings."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...errors import InputError
from ...formats.gdal_calls import gdal_errors
from ...formats.ogr_shapes import OgrOverlay, flat_wkb, from_ogr, to_ogr
from ...formats.projection import OsrProjection
from ...space.shapes import Region, Shape
from ..tables.ogr_sheets import field_names, field_values, in_stated_encoding, open_layers
from ..tables.sheet import Sheet, split_source
from .features import Features
from .vector_files import UNREADABLE_REMEDY, StoredLayer, layer_kind, open_options


def one_layer(source: str | Path) -> tuple[Any, Any, str]:
    """A dataset, its one layer or the one named in the path, and a name for messages."""
    path, layer_name = split_source(source)
    dataset, layers = open_layers(path, layer_name)
    if len(layers) > 1:
        raise InputError(
            f"{path.name} has several layers: {', '.join(layer.GetName() for layer in layers)}. "
            "Load the right one, or add |layername=NAME to the path."
        )
    return dataset, layers[0], f"{path.name} ({layer_name})" if layer_name else path.name


def layer_crs_wkt(layer: Any) -> str:
    reference = layer.GetSpatialRef()
    is_known = reference is not None and not reference.GetName().lower().startswith("undefined")
    return reference.ExportToWkt() if is_known else ""


def features_in(crs_wkt: str, sheet: Sheet, wkb: Sequence[bytes | None]) -> Features:
    """A layer's Features. An empty `crs_wkt` is no CRS."""
    # WGS 84 too: projecting adds points to edges, and the last bit of an area depends on them.
    return Features(sheet, wkb, bool(crs_wkt), OsrProjection(crs_wkt) if crs_wkt else None)


class OgrFiles:
    """Reads vector files through OGR.

    A CRS that the user has set takes the place of the file's own.
    """

    def __init__(self, assigned_crs_wkt: str = "") -> None:
        self._assigned_crs_wkt = assigned_crs_wkt

    def layers(self, dataset: str) -> list[StoredLayer]:
        with gdal_errors(f"Cannot read {Path(dataset).name}", UNREADABLE_REMEDY):
            opened = _opened(dataset)
            layers = [opened.GetLayer(index) for index in range(opened.GetLayerCount())]
            return [
                StoredLayer(dataset, index, layer.GetName(), layer_kind(_type_name(layer)))
                for index, layer in enumerate(layers)
            ]

    def read(self, layer: StoredLayer, label: str) -> Features:
        with gdal_errors(f"Cannot read {label}", UNREADABLE_REMEDY):
            opened = in_stated_encoding(_opened(layer.dataset))
            stored = opened.GetLayer(layer.position)
            rows = list(stored)
            sheet = Sheet.from_records(label, field_names(stored), map(field_values, rows))
            wkb = [flat_wkb(row.GetGeometryRef()) for row in rows]
            return features_in(self._assigned_crs_wkt or layer_crs_wkt(stored), sheet, wkb)


def _opened(dataset: str) -> Any:
    options = [f"{key}={value}" for key, value in open_options(dataset).items()]
    return gdal.OpenEx(dataset, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, open_options=options)


def _type_name(layer: Any) -> str | None:
    kind = layer.GetGeomType()
    return None if kind == ogr.wkbNone else ogr.GeometryTypeToName(kind)


def read_land(world_map: str, region: Region) -> Shape:
    """The land around a region, for drawing, from the world map that QGIS ships. May be empty."""
    if not Path(world_map).is_file():
        return Shape(())
    west, south, east, north = region.shape.bounds
    _dataset, layers = open_layers(Path(world_map), "countries")
    with gdal_errors(f"Cannot read {Path(world_map).name}"):
        frame = to_ogr(Shape.box(region.shape.bounds)).Buffer(0.3 * max(east - west, north - south))
        layers[0].SetSpatialFilter(frame)
        parts = [
            from_ogr(country.GetGeometryRef().MakeValid().Intersection(frame))
            for country in layers[0]
        ]
    return OgrOverlay().union(parts)
