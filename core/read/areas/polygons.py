"""Polygon layers in any CRS, as valid shapes in longitude and latitude."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Union

from osgeo import ogr, osr

from ...errors import InputError
from ...feedback import Feedback
from ...formats.gdal_calls import gdal_errors, spatial_reference
from ...formats.ogr_shapes import OgrOverlay, from_ogr, to_ogr
from ...formats.projection import WGS84
from ...space.shapes import Region, Shape
from ..tables.ogr_sheets import SPREADSHEET_SUFFIXES, field_names, open_layers
from ..tables.sheet import OGR_SUFFIXES, Sheet, split_source
from ..tables.table import Table


@dataclass(frozen=True, eq=False)
class Features:
    """A layer in memory: its attributes, and each feature's geometry as WKB."""

    sheet: Sheet
    geometries: Sequence[bytes | None]
    crs_wkt: str


FeatureSource = Union[str, Path, Features]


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


def is_polygon_file(source: str) -> bool:
    path, _ = split_source(source)
    if path.suffix.lower() not in OGR_SUFFIXES or path.suffix.lower() in SPREADSHEET_SUFFIXES:
        return False
    _dataset, layer, _ = one_layer(source)
    geometries = (feature.GetGeometryRef() for feature in layer)
    return next((geometry.GetDimension() == 2 for geometry in geometries if geometry), False)


def layer_crs_wkt(layer: Any) -> str:
    reference = layer.GetSpatialRef()
    is_known = reference is not None and not reference.GetName().lower().startswith("undefined")
    return reference.ExportToWkt() if is_known else ""


def load_features(source: FeatureSource) -> Features:
    if isinstance(source, Features):
        return source
    _dataset, layer, name = one_layer(source)
    with gdal_errors(f"Cannot read {name}", "Check that the file is whole."):
        records = []
        geometries = []
        for feature in layer:
            records.append([feature.GetField(index) for index in range(feature.GetFieldCount())])
            geometry = feature.GetGeometryRef()
            geometries.append(None if geometry is None else bytes(geometry.ExportToIsoWkb()))
        sheet = Sheet.from_records(name, field_names(layer), records)
        return Features(sheet, geometries, layer_crs_wkt(layer))


def read_polygons(source: FeatureSource, feedback: Feedback) -> tuple[Table, list[Shape]]:
    """The attributes and shape of every feature."""
    features = load_features(source)
    name = features.sheet.name
    with gdal_errors(
        f"Cannot use the polygons of {name}", "Check its CRS, and run 'Fix geometries'."
    ):
        transform = None
        if features.crs_wkt:
            transform = osr.CoordinateTransformation(
                spatial_reference(features.crs_wkt), spatial_reference(WGS84)
            )
        shapes = []
        for wkb in features.geometries:
            feedback.check_cancelled()
            shapes.append(_shape(wkb, transform))
    _check_on_globe(
        name, [shape for shape in shapes if not shape.is_empty], bool(transform), feedback
    )
    return Table.whole(features.sheet), shapes


def _shape(wkb: bytes | None, transform: Any) -> Shape:
    geometry = ogr.CreateGeometryFromWkb(wkb).GetLinearGeometry() if wkb else None
    if geometry is None or geometry.IsEmpty() or geometry.GetDimension() < 2:
        return Shape(())
    geometry.FlattenTo2D()
    if transform:
        # A straight edge in one CRS is a curve in another.
        west, east, south, north = geometry.GetEnvelope()
        geometry.Segmentize(max(east - west, north - south, 1e-9) / 200)
        geometry.Transform(transform)
    return from_ogr(geometry if geometry.IsValid() else geometry.MakeValid())


def _check_on_globe(name: str, shapes: list[Shape], has_crs: bool, feedback: Feedback) -> None:
    if not shapes:
        raise InputError(
            f"{name} has no polygons. Choose a polygon layer, and check any filter on it."
        )
    for shape in shapes:
        west, south, east, north = shape.bounds
        if max(-west, east) > 180.001 or max(-south, north) > 90.001:
            raise InputError(
                f"{name} has coordinates ({east:g}, {north:g}) that are not longitudes of -180 to "
                "180 and latitudes. Set the layer's true CRS."
            )
    if not has_crs:
        feedback.warn(f"{name} has no CRS.", effect="It is taken as longitude and latitude.")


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
