"""A projected CRS, through GDAL's own transforms."""

from __future__ import annotations

import struct
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np
from osgeo import ogr, osr

from ..errors import InputError
from .gdal_calls import gdal_errors, spatial_reference

WGS84 = "EPSG:4326"
_POINTS_AT_ONCE = 200_000


class OsrProjection:
    def __init__(self, wkt: str) -> None:
        self.wkt = wkt

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _transform(self.wkt, WGS84, x, y)

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _transform(WGS84, self.wkt, lon, lat)


def projection_of(wkt: str) -> OsrProjection | None:
    """The projection of a WKT; None for longitude and latitude, whose datums hardly differ."""
    reference = spatial_reference(wkt)
    is_rotated = getattr(reference, "IsDerivedGeographic", lambda: False)()
    return None if reference.IsGeographic() and not is_rotated else OsrProjection(wkt)


def _transform(
    source: str, target: str, x: np.ndarray, y: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Transforms points. Points that the projection cannot place come back as infinity."""
    with gdal_errors("Cannot transform the CRS to WGS 84", "Assign a known CRS to the layer."):
        transform = osr.CoordinateTransformation(
            spatial_reference(source), spatial_reference(target)
        )
    points = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float)
    moved = np.empty(points.shape)
    for start in range(0, len(points), _POINTS_AT_ONCE):
        batch = slice(start, start + _POINTS_AT_ONCE)
        line = _moved_as_line(transform, points[batch])
        moved[batch] = _moved_one_by_one(transform, points[batch]) if line is None else line
    return moved[:, 0].reshape(np.shape(x)), moved[:, 1].reshape(np.shape(x))


def _moved_as_line(transform: Any, points: np.ndarray) -> np.ndarray | None:
    """Points transformed as one line, which is quick; None unless every point can be placed."""
    header = struct.pack("<BII", 1, ogr.wkbLineString, len(points))
    wkb = b""
    with suppress(InputError), gdal_errors("A point lies outside the projection"):
        line = ogr.CreateGeometryFromWkb(header + points.astype("<f8").tobytes())
        if line.Transform(transform) == ogr.OGRERR_NONE:
            line.FlattenTo2D()
            wkb = bytes(line.ExportToWkb(ogr.wkbNDR))
    if not wkb.startswith(header):
        return None
    return np.frombuffer(wkb, "<f8", offset=len(header)).reshape(-1, 2)


def _moved_one_by_one(transform: Any, points: np.ndarray) -> np.ndarray:
    moved = np.full(points.shape, np.inf)
    with (
        suppress(InputError),
        gdal_errors("A point lies outside the projection"),
        ExitStack() as stack,
    ):
        if hasattr(osr, "ExceptionMgr"):
            # An exception for one point would lose the others.
            stack.enter_context(osr.ExceptionMgr(useExceptions=False))
        moved = np.array(transform.TransformPoints(points.tolist()))[:, :2]
    return moved
