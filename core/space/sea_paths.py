"""Distances by sea from the sites of hauls to a region's cells, and those cells' depths."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from .coverage import area_m2, cell_areas_m2
from .fields import in_space_km
from .grid import METRES_PER_DEGREE, Bounds, Grid
from .sea import Sea
from .shapes import Region

_KM_PER_DEGREE = METRES_PER_DEGREE / 1000
# A cell is twice as many degrees wide. All of these divide an ICES rectangle, or are made of them.
_CELL_HEIGHTS_DEG = (1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2)
_MOST_CELLS = 9000
# Hauls up to this far beyond the region inform it.
MARGIN_KM = 300.0
# Beyond the region and any bathymetry, only a haul shows that there is sea.
_SEA_AROUND_HAUL_KM = 35.0
# How far a path may stray from those into other sea.
_DETOUR_KM = 50.0
_NO_PATH_KM = 2000.0
_LEAST_DEPTH_M = 5.0
_SITES_AT_ONCE = 200


def working_grid(region: Region) -> Grid:
    """A grid over the region and its margin, as fine as a matrix of all distances allows."""
    west, south, east, north = region.shape.bounds
    narrowing = max(math.cos(math.radians((south + north) / 2)), 0.2)
    region_deg2 = area_m2(region.shape) / METRES_PER_DEGREE**2 / narrowing
    height = next(
        (size for size in _CELL_HEIGHTS_DEG if region_deg2 <= _MOST_CELLS * 2 * size**2),
        _CELL_HEIGHTS_DEG[-1],
    )
    margin_deg = MARGIN_KM / _KM_PER_DEGREE
    first_column = math.floor(max(west - margin_deg / narrowing, -180) / (2 * height))
    last_column = math.ceil(min(east + margin_deg / narrowing, 180) / (2 * height))
    first_row = math.ceil(min(north + margin_deg, 90) / height)
    last_row = math.floor(max(south - margin_deg, -90) / height)
    # Rounded, so that a haul on a rectangle's edge falls in that rectangle.
    return Grid(
        np.round(np.arange(first_column, last_column + 1) * 2 * height, 12),
        np.round(np.arange(first_row, last_row - 1, -1) * height, 12),
    )


def grid_bounds(grid: Grid) -> Bounds:
    return Bounds(grid.x_edges[0], grid.y_edges[-1], grid.x_edges[-1], grid.y_edges[0])


@dataclass(frozen=True, eq=False)
class Seabed:
    """Depth and land for each cell of the working grid, as flat arrays."""

    # NaN on land, and where nothing is known.
    depth_m: np.ndarray
    is_land: np.ndarray


class SeaPaths:
    """Distances by sea between sites and places.

    The places are the region's cells, and then the cells near hauls beyond it. A site is a place
    with a haul.
    """

    def __init__(
        self,
        sea: Sea,
        seabed: Seabed | None,
        lon: np.ndarray,
        lat: np.ndarray,
        check_cancelled: Callable[[], None],
    ) -> None:
        self.sea = sea
        grid = sea.grid
        self._centres_km = in_space_km(*map(np.ravel, grid.centres_lonlat()))
        in_region = np.isin(np.arange(grid.size), sea.cells)
        cells = grid.locate(lon, lat)
        beyond = np.unique(cells[(cells >= 0) & ~in_region[cells]])
        is_near = self._within_km(beyond, _SEA_AROUND_HAUL_KM)
        if seabed:
            is_near &= ~seabed.is_land
        is_water = in_region | is_near
        if seabed:
            is_water |= ~np.isnan(seabed.depth_m) & self._within_km(
                np.flatnonzero(is_water), _DETOUR_KM
            )

        self.cells = np.concatenate([sea.cells, np.flatnonzero(is_near & ~in_region)])
        self.area_m2 = cell_areas_m2(grid).ravel()[self.cells]
        self.area_m2[: len(sea.cells)] = sea.area_m2
        self._places = cKDTree(self._centres_km[self.cells])
        self.sites = np.setdiff1d(self._place_at(lon, lat), [-1])
        self._neighbours: dict[tuple[float, float], np.ndarray] = {}
        self.log_depth = self._log_depths(seabed)
        self.distance_km = self._distances_km(is_water, check_cancelled)

    def _within_km(self, cells: np.ndarray, reach_km: float) -> np.ndarray:
        if not cells.size:
            return np.zeros(len(self._centres_km), dtype=bool)
        return cKDTree(self._centres_km[cells]).query(self._centres_km)[0] <= reach_km

    def _place_at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Each point's place, or -1. A point on land moves to any sea that is near."""
        cells = self.sea.grid.locate(lon, lat)
        gap_km, places = self._places.query(self._centres_km[cells])
        return np.where((cells >= 0) & (gap_km <= _SEA_AROUND_HAUL_KM), places, -1)

    def site_at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """The site of each haul that the paths were made for; -1 for one that is too far away."""
        places = self._place_at(lon, lat)
        return np.where(places >= 0, np.searchsorted(self.sites, places), -1)

    def _log_depths(self, seabed: Seabed | None) -> np.ndarray:
        if seabed is None:
            return np.zeros(len(self.cells), np.float32)
        depth_m = seabed.depth_m.reshape(self.sea.grid.shape)
        nearest = ndimage.distance_transform_edt(
            np.isnan(depth_m), return_distances=False, return_indices=True
        )
        filled_m = depth_m[tuple(nearest)].ravel()[self.cells]
        return np.log(np.maximum(filled_m, _LEAST_DEPTH_M), dtype=np.float32)

    def _distances_km(
        self, is_water: np.ndarray, check_cancelled: Callable[[], None]
    ) -> np.ndarray:
        """(place, site), by steps to a cell's eight neighbours."""
        index = np.arange(len(is_water)).reshape(self.sea.grid.shape)
        neighbours = (
            (index[:, :-1], index[:, 1:]),
            (index[:-1], index[1:]),
            (index[:-1, :-1], index[1:, 1:]),
            (index[:-1, 1:], index[1:, :-1]),
        )
        starts, ends = (
            np.concatenate([side.ravel() for side in sides]) for sides in zip(*neighbours)
        )
        is_open = is_water[starts] & is_water[ends]
        starts = starts[is_open]
        ends = ends[is_open]
        steps_km = np.linalg.norm(self._centres_km[starts] - self._centres_km[ends], axis=1)
        graph = coo_matrix((steps_km, (starts, ends)), shape=(len(is_water),) * 2).tocsr()
        graph += graph.T
        distance_km = np.empty((len(self.cells), len(self.sites)), np.float32)
        for first in range(0, len(self.sites), _SITES_AT_ONCE):
            check_cancelled()
            some = slice(first, first + _SITES_AT_ONCE)
            found_km = dijkstra(graph, indices=self.cells[self.sites[some]])
            distance_km[:, some] = np.minimum(found_km[:, self.cells].T, _NO_PATH_KM)
        return distance_km

    def neighbours(self, reach_km: float, depth_factor: float) -> np.ndarray:
        """(site, place): whether the two are within `reach_km`, and of like depth."""
        if (reach_km, depth_factor) not in self._neighbours:
            is_near = np.ascontiguousarray((self.distance_km <= reach_km).T)
            site, place = np.nonzero(is_near)
            gap = self.log_depth[place] - self.log_depth[self.sites[site]]
            is_near[site, place] = np.abs(gap) <= math.log(depth_factor)
            self._neighbours[reach_km, depth_factor] = is_near
        return self._neighbours[reach_km, depth_factor]
