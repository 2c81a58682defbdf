"""Polygons in longitude and latitude, free of any geometry library."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .grid import Bounds

# A buffer's circle then lacks 0.01% of its area.
EDGES_PER_QUARTER_CIRCLE = 64


@dataclass(frozen=True, eq=False)
class Shape:
    """A valid multipolygon. Each polygon is its outer ring, then its holes, as (n, 2) arrays."""

    polygons: tuple[tuple[np.ndarray, ...], ...]

    @classmethod
    def from_geojson(cls, geometry: Mapping[str, Any]) -> Shape:
        """The polygons of a GeoJSON geometry. Points and lines have no area, and are left out."""
        if geometry["type"] == "GeometryCollection":
            parts = [cls.from_geojson(part) for part in geometry["geometries"]]
            return cls(tuple(polygon for part in parts for polygon in part.polygons))
        if geometry["type"] not in ("Polygon", "MultiPolygon"):
            return cls(())
        coordinates = geometry["coordinates"]
        polygons = [coordinates] if geometry["type"] == "Polygon" else coordinates
        return cls(
            tuple(
                tuple(np.array(ring, dtype=float)[:, :2] for ring in rings)
                for rings in polygons
                if len(rings) and len(rings[0])
            )
        )

    @classmethod
    def box(cls, bounds: Bounds) -> Shape:
        west, south, east, north = bounds
        ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        return cls(((np.array(ring, dtype=float),),))

    def to_geojson(self) -> dict[str, Any]:
        coordinates = [[ring.tolist() for ring in rings] for rings in self.polygons]
        return {"type": "MultiPolygon", "coordinates": coordinates}

    @property
    def is_empty(self) -> bool:
        return not self.polygons

    @property
    def bounds(self) -> Bounds:
        points = np.concatenate([rings[0] for rings in self.polygons])
        return Bounds(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def oriented_rings(self) -> list[np.ndarray]:
        """Outer rings anticlockwise, and holes clockwise."""
        oriented = []
        for rings in self.polygons:
            for index, ring in enumerate(rings):
                x, y = (ring - ring[0]).T
                anticlockwise = np.dot(x[:-1], y[1:]) > np.dot(x[1:], y[:-1])
                oriented.append(ring if anticlockwise == (index == 0) else ring[::-1])
        return oriented


@dataclass(frozen=True, eq=False)
class Region:
    """The sea over which a stock is spread."""

    name: str
    shape: Shape


class Overlay(Protocol):
    """Polygon overlay, which OGR does for the toolbox and shapely for the Python API."""

    def union(self, shapes: Iterable[Shape]) -> Shape: ...

    def clip(self, shapes: Sequence[Shape], to: Shape) -> list[Shape]: ...

    def difference(self, shape: Shape, other: Shape) -> Shape: ...

    def is_valid(self, shape: Shape) -> bool: ...

    def enclosed(self, ring: np.ndarray) -> Shape:
        """All that a ring goes round, even one that crosses itself or goes round twice."""

    def around(self, path: np.ndarray, distance: float) -> Shape:
        """The buffer of a point or a line, on a plane."""
