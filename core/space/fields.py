"""Smooth random fields over ICES rectangles: how a year class departs from the long-term pattern.

A rectangle's catch rate is Tweedie about long-term density × e^f, where f is a Gaussian field whose
correlation falls as e^(−distance / reach).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .grid import METRES_PER_DEGREE
from .rectangles import rectangle_centres

_KM_PER_DEGREE = METRES_PER_DEGREE / 1000


def distances_km(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Between two lists of rectangles, given by number."""
    from scipy.spatial.distance import cdist

    return cdist(*(in_space_km(*rectangle_centres(own)) for own in (first, second)))


def correlation(first: np.ndarray, second: np.ndarray, reach_km: float) -> np.ndarray:
    return np.exp(-distances_km(first, second) / reach_km)


def in_space_km(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """(point, 3): from the Earth's centre."""
    lon = np.radians(lon)
    lat = np.radians(lat)
    directions = np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
    return directions * np.degrees(_KM_PER_DEGREE)


class Lattice(NamedTuple):
    """The centres of all the rectangles in a box, from south to north and from west to east."""

    lon: np.ndarray
    lat: np.ndarray

    @classmethod
    def around(cls, numbers: np.ndarray) -> Lattice:
        """The lattice that reaches one rectangle beyond the numbered ones."""
        lon, lat = rectangle_centres(numbers)
        return cls(
            np.arange(lon.min() - 1, lon.max() + 1.1),
            np.arange(lat.min() - 0.5, lat.max() + 0.6, 0.5),
        )

    def interpolation(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The matrices for which `left @ values @ right` is the bilinear field at given centres."""

        def weights(points: np.ndarray, nodes: np.ndarray) -> np.ndarray:
            return np.column_stack([np.interp(points, nodes, one) for one in np.eye(len(nodes))])

        return weights(lat, self.lat).astype(np.float32), weights(lon, self.lon).T.astype(
            np.float32
        )
