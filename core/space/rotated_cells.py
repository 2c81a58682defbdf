"""A rotated raster's cells, as if they were upright in a CRS of their own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .grid import Projection


class RotatedCells:
    """The columns and rows of a rotated raster as axes: x counts columns, and y minus rows."""

    def __init__(self, transform: Sequence[float], crs: Projection | None) -> None:
        west, width, x_skew, north, y_skew, height = transform
        self.wkt = ""
        self._corner = np.array([west, north])
        self._to_crs = np.array([[width, y_skew], [-x_skew, -height]])
        self._crs = crs

    def to_lonlat(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.moveaxis(np.stack([x, y], axis=-1) @ self._to_crs + self._corner, -1, 0)
        return self._crs.to_lonlat(x, y) if self._crs else (x, y)

    def from_lonlat(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        in_crs = np.stack(self._crs.from_lonlat(lon, lat) if self._crs else (lon, lat), axis=-1)
        x, y = np.moveaxis((in_crs - self._corner) @ np.linalg.inv(self._to_crs), -1, 0)
        return x, y
