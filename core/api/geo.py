"""GeoDataFrames and CRSs as core's shapes and projections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..space.shapes import Shape


def to_shapely(shape: Shape) -> Any:
    return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in shape.polygons])


def from_shapely(geometry: Any) -> Shape:
    is_empty = geometry is None or geometry.is_empty
    return Shape(()) if is_empty else Shape.from_geojson(geometry.__geo_interface__)


class ShapelyOverlay:
    def union(self, shapes: Iterable[Shape]) -> Shape:
        parts = [
            shapely.Polygon(rings[0], rings[1:]) for shape in shapes for rings in shape.polygons
        ]
        return from_shapely(shapely.union_all(parts))

    def clip(self, shapes: Sequence[Shape], to: Shape) -> list[Shape]:
        outline = to_shapely(self.union([to]))
        return [from_shapely(to_shapely(shape).intersection(outline)) for shape in shapes]


def shapes_of(frame: Any, name: str) -> list[Shape]:
    """The geometries of a GeoDataFrame or GeoSeries, in longitude and latitude."""
    if getattr(frame, "crs", None) is None:
        raise InputError(f"{name} must be a GeoDataFrame with a CRS. Use set_crs() if it has none.")
    geometries = frame.geometry
    if not frame.crs.equals("EPSG:4326", ignore_axis_order=True):
        # A straight edge in one CRS is a curve in another.
        box = geometries.bounds.fillna(0)
        lengths = (
            np.maximum(np.maximum(box["maxx"] - box["minx"], box["maxy"] - box["miny"]), 1e-9) / 200
        )
        geometries = geometries.segmentize(lengths.to_numpy()).to_crs(4326)
    shapes = [from_shapely(geometry) for geometry in geometries.make_valid()]
    if all(shape.is_empty for shape in shapes):
        raise InputError(f"{name} has no polygons. Give a GeoDataFrame of polygons.")
    if np.abs(geometries.total_bounds).max() > 180.001:
        raise InputError(f"{name} has coordinates beyond ±180°. Set its true CRS.")
    return shapes


class PyprojProjection:
    def __init__(self, wkt: str) -> None:
        self.wkt = wkt

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return pyproj.Transformer.from_crs(self.wkt, 4326, always_xy=True).transform(x, y)

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return pyproj.Transformer.from_crs(4326, self.wkt, always_xy=True).transform(lon, lat)


def projection_of(grid_mapping: Mapping[str, Any], in_metres: bool) -> PyprojProjection | None:
    """From the attributes of a CF grid mapping."""
    try:
        crs = pyproj.CRS.from_cf(dict(grid_mapping))
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"Cannot use the grid mapping ({error}). Give it a crs_wkt.") from None
    if in_metres and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        crs = pyproj.crs.ProjectedCRS(crs.coordinate_operation, geodetic_crs=crs.geodetic_crs)
    return None if crs.is_geographic else PyprojProjection(crs.to_wkt())
