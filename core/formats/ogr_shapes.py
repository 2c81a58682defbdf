"""Core's shapes as OGR geometries, and their overlay."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from osgeo import ogr

from ..errors import InputError
from ..space.shapes import EDGES_PER_QUARTER_CIRCLE, Shape
from .gdal_calls import gdal_errors


def to_ogr(shape: Shape) -> Any:
    # As WKB, which is quicker to write and to parse than text.
    parts = [struct.pack("<BII", 1, ogr.wkbMultiPolygon, len(shape.polygons))]
    for rings in shape.polygons:
        parts.append(struct.pack("<BII", 1, ogr.wkbPolygon, len(rings)))
        parts += [struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings]
    return ogr.CreateGeometryFromWkb(b"".join(parts))


def from_ogr(geometry: Any) -> Shape:
    """The polygons of an OGR geometry. Points and lines have no area, and are left out."""
    if geometry is None or geometry.IsEmpty():
        return Shape(())
    parts = [geometry.GetGeometryRef(index) for index in range(geometry.GetGeometryCount())]
    if ogr.GT_Flatten(geometry.GetGeometryType()) == ogr.wkbPolygon:
        return Shape((tuple(np.array(ring.GetPoints(2), dtype=float) for ring in parts),))
    return Shape(tuple(polygon for part in parts for polygon in from_ogr(part).polygons))


def flat_wkb(geometry: Any) -> bytes | None:
    """An OGR geometry or its WKB, with no curves, Z or M. Empty if it cannot be read."""
    if geometry is None:
        return None
    try:
        with gdal_errors("Cannot read a geometry"):
            if isinstance(geometry, bytes):
                geometry = ogr.CreateGeometryFromWkb(geometry)
            if geometry is None:
                return b""
            flat = geometry.GetLinearGeometry() if geometry.HasCurveGeometry() else geometry.Clone()
            flat.FlattenTo2D()
            return bytes(flat.ExportToIsoWkb())
    except InputError:
        return b""


class OgrOverlay:
    def union(self, shapes: Iterable[Shape]) -> Shape:
        with gdal_errors("Cannot join the polygons", "Run 'Fix geometries' on the layer."):
            return from_ogr(self._dissolved(shapes))

    def clip(self, shapes: Sequence[Shape], to: Shape) -> list[Shape]:
        with gdal_errors("Cannot clip the polygons", "Run 'Fix geometries' on the layer."):
            outline = self._dissolved([to])
            return [s if s.is_empty else from_ogr(to_ogr(s).Intersection(outline)) for s in shapes]

    def difference(self, shape: Shape, other: Shape) -> Shape:
        with gdal_errors("Cannot cut the polygons", "Run 'Fix geometries' on the layer."):
            return from_ogr(to_ogr(shape).Difference(to_ogr(other)))

    def is_valid(self, shape: Shape) -> bool:
        with gdal_errors("Cannot check the polygons", "Run 'Fix geometries' on the layer."):
            return bool(to_ogr(shape).IsValid())

    def enclosed(self, ring: np.ndarray) -> Shape:
        with gdal_errors("Cannot repair a polygon", "Run 'Fix geometries' on the layer."):
            polygon = to_ogr(Shape(((ring,),)))
            # The first keeps both halves of a bow-tie, and the second what is gone round twice.
            return self.union([from_ogr(polygon.MakeValid()), from_ogr(polygon.Buffer(0))])

    def around(self, path: np.ndarray, distance: float) -> Shape:
        header = (
            struct.pack("<BII", 1, ogr.wkbLineString, len(path))
            if len(path) > 1
            else struct.pack("<BI", 1, ogr.wkbPoint)
        )
        with gdal_errors("Cannot buffer a point or line", "Run 'Fix geometries' on the layer."):
            geometry = ogr.CreateGeometryFromWkb(header + path.astype("<f8").tobytes())
            return from_ogr(geometry.Buffer(distance, EDGES_PER_QUARTER_CIRCLE))

    @staticmethod
    def _dissolved(shapes: Iterable[Shape]) -> Any:
        polygons = tuple(polygon for shape in shapes for polygon in shape.polygons)
        return to_ogr(Shape(polygons)).UnionCascaded() if polygons else None
