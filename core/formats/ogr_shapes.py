"""Core's shapes as OGR geometries, and their overlay."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from osgeo import ogr

from ..space.shapes import Shape
from .gdal_calls import gdal_errors


def to_ogr(shape: Shape) -> Any:
    # As WKB, which is quicker to write and to parse than text.
    parts = [struct.pack("<BII", 1, ogr.wkbMultiPolygon, len(shape.polygons))]
    for rings in shape.polygons:
        parts.append(struct.pack("<BII", 1, ogr.wkbPolygon, len(rings)))
        parts += [struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings]
    return ogr.CreateGeometryFromWkb(b"".join(parts))


def from_ogr(geometry: Any) -> Shape:
    """Its polygons. Points and lines have no area, and are left out."""
    if geometry is None or geometry.IsEmpty():
        return Shape(())
    parts = [geometry.GetGeometryRef(index) for index in range(geometry.GetGeometryCount())]
    if ogr.GT_Flatten(geometry.GetGeometryType()) == ogr.wkbPolygon:
        return Shape((tuple(np.array(ring.GetPoints(2), dtype=float) for ring in parts),))
    return Shape(tuple(polygon for part in parts for polygon in from_ogr(part).polygons))


class OgrOverlay:
    def union(self, shapes: Iterable[Shape]) -> Shape:
        with gdal_errors("Cannot join the polygons", "Run 'Fix geometries' on the layer."):
            return from_ogr(self._dissolved(shapes))

    def clip(self, shapes: Sequence[Shape], to: Shape) -> list[Shape]:
        with gdal_errors("Cannot clip the polygons", "Run 'Fix geometries' on the layer."):
            outline = self._dissolved([to])
            return [s if s.is_empty else from_ogr(to_ogr(s).Intersection(outline)) for s in shapes]

    @staticmethod
    def _dissolved(shapes: Iterable[Shape]) -> Any:
        polygons = tuple(polygon for shape in shapes for polygon in shape.polygons)
        return to_ogr(Shape(polygons)).UnionCascaded() if polygons else None
