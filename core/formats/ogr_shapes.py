"""Core's shapes as OGR geometries, and their overlay."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from osgeo import ogr

from ..space.shapes import Shape
from .gdal_calls import gdal_errors


def to_ogr(shape: Shape) -> Any:
    return ogr.CreateGeometryFromJson(json.dumps(shape.to_geojson()))


def from_ogr(geometry: Any) -> Shape:
    if geometry is None or geometry.IsEmpty():
        return Shape(())
    return Shape.from_geojson(json.loads(geometry.ExportToJson(["SIGNIFICANT_FIGURES=17"])))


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
