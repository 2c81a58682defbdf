"""GeoDataFrames and CRSs as core's shapes and projections."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..read.areas.features import Features
from ..read.tables.sheet import Sheet
from ..space.shapes import EDGES_PER_QUARTER_CIRCLE, Shape


def to_shapely(shape: Shape) -> Any:
    return shapely.MultiPolygon([(rings[0], rings[1:]) for rings in shape.polygons])


def from_shapely(geometry: Any) -> Shape:
    is_empty = geometry is None or geometry.is_empty
    return Shape(()) if is_empty else Shape.from_geojson(geometry.__geo_interface__)


@contextmanager
def _geos_errors() -> Iterator[None]:
    try:
        yield
    except shapely.errors.GEOSException as error:
        raise InputError(f"Cannot overlay the polygons ({error}). Use make_valid().") from None


class ShapelyOverlay:
    @_geos_errors()
    def union(self, shapes: Iterable[Shape]) -> Shape:
        parts = [
            shapely.Polygon(rings[0], rings[1:]) for shape in shapes for rings in shape.polygons
        ]
        return from_shapely(shapely.union_all(parts))

    @_geos_errors()
    def clip(self, shapes: Sequence[Shape], to: Shape) -> list[Shape]:
        outline = to_shapely(self.union([to]))
        return [from_shapely(to_shapely(shape).intersection(outline)) for shape in shapes]

    @_geos_errors()
    def difference(self, shape: Shape, other: Shape) -> Shape:
        return from_shapely(to_shapely(shape).difference(to_shapely(other)))

    def is_valid(self, shape: Shape) -> bool:
        return bool(to_shapely(shape).is_valid)

    @_geos_errors()
    def enclosed(self, ring: np.ndarray) -> Shape:
        polygon = shapely.Polygon(ring)
        # The first keeps both halves of a bow-tie, and the second what is gone round twice.
        return self.union(map(from_shapely, (shapely.make_valid(polygon), polygon.buffer(0))))

    @_geos_errors()
    def around(self, path: np.ndarray, distance: float) -> Shape:
        geometry = shapely.LineString(path) if len(path) > 1 else shapely.Point(path[0])
        return from_shapely(geometry.buffer(distance, quad_segs=EDGES_PER_QUARTER_CIRCLE))


def features_in(crs: Any, sheet: Sheet, wkb: Sequence[bytes | None]) -> Features:
    """A layer's Features. `crs` is anything that pyproj takes, or None."""
    known = crs and pyproj.CRS(crs)
    if not known or known.name.lower().startswith("undefined"):
        return Features(sheet, wkb, False, None)
    if not known.geodetic_crs:
        raise InputError(f"The CRS of {sheet.name} has no place on the globe. Set its true CRS.")
    is_lonlat = known.equals("EPSG:4326", ignore_axis_order=True)
    return Features(sheet, wkb, True, None if is_lonlat else PyprojProjection(known.to_wkt()))


def flat_wkb(frame: Any, name: str) -> list[bytes | None]:
    """The geometries of a GeoDataFrame, with no Z or M."""
    if getattr(frame, "crs", None) is None:
        raise InputError(f"{name} must be a GeoDataFrame with a CRS. Use set_crs() if it has none.")
    return list(shapely.to_wkb(frame.geometry.to_numpy(), output_dimension=2))


class PyprojProjection:
    def __init__(self, wkt: str) -> None:
        self.wkt = wkt

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return pyproj.Transformer.from_crs(self.wkt, 4326, always_xy=True).transform(x, y)

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return pyproj.Transformer.from_crs(4326, self.wkt, always_xy=True).transform(lon, lat)


def projection_of(grid_mapping: Mapping[str, Any], in_metres: bool) -> PyprojProjection | None:
    """The projection of a CF grid mapping's attributes; None for longitude and latitude."""
    try:
        crs = pyproj.CRS.from_cf(dict(grid_mapping))
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"Cannot use the grid mapping ({error}). Give it a crs_wkt.") from None
    if in_metres and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        crs = pyproj.crs.ProjectedCRS(crs.coordinate_operation, geodetic_crs=crs.geodetic_crs)
    return None if crs.is_geographic else PyprojProjection(crs.to_wkt())
