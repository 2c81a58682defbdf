"""All that lies within a distance, on the ground, of a point or a line."""

from __future__ import annotations

import numpy as np

from .coverage import STEP_DEG
from .parts import Parts, densified
from .repair import valid_shape
from .shapes import Overlay, Shape

_WGS84_A_M = 6_378_137.0
_WGS84_E2 = 0.00669437999014
# A line is buffered in pieces this long, each on a plane of its own that hardly distorts it.
_PIECE_DEG = 0.5
_LONGEST_EDGE_M = 1000


class _LocalPlane:
    """Metres from a centre: azimuthal equidistant, on the sphere that fits WGS 84 there."""

    def __init__(self, centre_deg: np.ndarray) -> None:
        lat = np.radians(centre_deg[1])
        flatness = 1 - _WGS84_E2 * np.sin(lat) ** 2
        across_m = _WGS84_A_M / np.sqrt(flatness)
        along_m = across_m * (1 - _WGS84_E2) / flatness
        self._centre_deg = centre_deg
        self._radius_m = np.sqrt(across_m * along_m)
        self._lat = np.arctan(np.tan(lat) * self._radius_m / across_m)
        metres_per_radian = np.array([across_m * np.cos(lat) / np.cos(self._lat), along_m])
        self._radians_per_degree = np.radians(metres_per_radian / self._radius_m)
        sine, cosine = np.sin(self._lat), np.cos(self._lat)
        # Rows: east, north and up at the centre.
        self._axes = np.array([[0, 1, 0], [-sine, 0, cosine], [cosine, 0, sine]])

    def from_lonlat(self, points_deg: np.ndarray) -> np.ndarray:
        lon, lat = ((points_deg - self._centre_deg) * self._radians_per_degree + (0, self._lat)).T
        on_sphere = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        east, north, up = self._axes @ on_sphere
        angle = np.arctan2(np.hypot(east, north), up)
        return (np.array([east, north]) * self._radius_m / np.sinc(angle / np.pi)).T

    def to_lonlat(self, points_m: np.ndarray) -> np.ndarray:
        angle = np.hypot(*points_m.T) / self._radius_m
        east, north = points_m.T / self._radius_m * np.sinc(angle / np.pi)
        x, y, z = self._axes.T @ [east, north, np.cos(angle)]
        offsets = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)) - self._lat])
        return self._centre_deg + offsets / self._radians_per_degree


def buffered(path_deg: np.ndarray, distance_m: float, overlay: Overlay) -> Shape:
    """The buffer of a point or a line, in longitude and latitude."""
    points = densified(path_deg, STEP_DEG)
    along_deg = np.cumsum(np.hypot(*np.diff(points, axis=0).T))
    cuts = [0, *(np.flatnonzero(np.diff(along_deg // _PIECE_DEG)) + 1).tolist(), len(points)]
    return overlay.union(
        _buffered_piece(points[first : last + 1], distance_m, overlay)
        for first, last in zip(cuts, cuts[1:])
    )


def _buffered_piece(points_deg: np.ndarray, distance_m: float, overlay: Overlay) -> Shape:
    plane = _LocalPlane(points_deg[len(points_deg) // 2])
    flat = Parts(overlay.around(plane.from_lonlat(points_deg), distance_m).polygons)
    on_globe = flat.mapped(lambda ring: plane.to_lonlat(densified(ring, _LONGEST_EDGE_M)))
    return valid_shape(on_globe.polygons, overlay)
