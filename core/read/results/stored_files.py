"""Reads back, through GDAL, a map that the toolbox or the Python API wrote."""

from __future__ import annotations

from pathlib import Path
from typing import Union

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats import map_tags
from ...formats.projection import projection_of
from ...space.grid import Projection
from ..cf.variables import Variable
from ..grids.grid_paths import is_netcdf, split_subdataset
from ..grids.netcdf_file import NetcdfFile
from ..grids.raster_files import open_raster
from .band_map import UNTAGGED, BandMap, Limits
from .stored_maps import StoredMaps


class _NetcdfMap:
    def __init__(self, path: Path, variable: str, feedback: Feedback) -> None:
        self._file = NetcdfFile(path)
        self.name = path.name
        self.tags = self._file.attributes
        try:
            map_tags.check_format(self.tags, self.name, UNTAGGED)
            self.sources = map_tags.read_sources(self.tags)
            self.facts = map_tags.read_facts(self.tags)
            self._describe(variable, feedback)
            # GDAL signs a file that it copies.
            if "GDAL" in self.tags:
                self._check_copy(feedback)
        except InputError:
            self.close()
            raise

    def _check_copy(self, feedback: Feedback) -> None:
        """Checks a copy's bands. GDAL copies the time axis unchanged even if it reorders them."""
        limits = Limits(self.name, self.tags, False)
        for index, name in enumerate(self.info.band_names):
            feedback.check_cancelled()
            limits.check(name, self.band(index))
        if len(self.info.band_names) > 1:
            feedback.warn(
                f"{self.name} was copied to NetCDF by another tool, which does not move the dates "
                "with the bands.",
                effect="If that rearranged them, the periods are wrong.",
                remedy="Have it write GeoTIFF.",
            )

    def _describe(self, variable: str, feedback: Feedback) -> None:
        if "Band1" in self._file.variables:
            raise InputError(
                f"Another tool has split {self.name} into a variable for each band. Have that "
                "tool write GeoTIFF."
            )
        maps = StoredMaps(self.name, self._file.variables, self.tags, self._projection)
        self._variable = self._file.variables[maps.choose(variable, "VARIABLE")]
        if len(maps.names) > 1:
            feedback.info(f"{self.name}: the variable '{self._variable.name}'.")
        self.info = maps.info(self._variable.name)
        self.region = maps.region
        self.grid = maps.grid
        self._plane = maps.plane
        self._band_axis = maps.band_axis
        self._is_south_first = maps.is_south_first
        for dimension, size in zip(self._variable.dimensions, self._variable.shape):
            if size > 1 and dimension not in (*maps.plane, maps.band_axis):
                raise InputError(
                    f"{self.name}: '{self._variable.name}' has an extra dimension, '{dimension}', "
                    f"of {size}. Save one of them, or use the Python API, which takes them all."
                )

    def _projection(self, variable: Variable) -> Projection | None:
        wkt = self._file.crs_wkt(variable.name)
        return projection_of(wkt) if wkt else None

    def band(self, index: int) -> np.ndarray:
        dimensions = self._variable.dimensions
        window = [
            slice(index, index + 1) if dimension == self._band_axis else slice(0, size)
            for dimension, size in zip(dimensions, self._variable.shape)
        ]
        values = self._file.read(self._variable.name, window)
        values = np.moveaxis(values, list(map(dimensions.index, self._plane)), (-2, -1))
        values = values.reshape(self.grid.shape).astype(float)
        values[values == map_tags.nodata_of(self.info)] = np.nan
        return values[::-1] if self._is_south_first else values

    def close(self) -> None:
        self._file.close()


# A stored map that is a file, and so also has `sources`.
MapFile = Union[BandMap, _NetcdfMap]


def open_stored_map(source: str, variable: str, feedback: Feedback) -> MapFile:
    """Opens one of our maps, which the caller must close. `source` may name a NetCDF variable."""
    path_text, subdataset = split_subdataset(source)
    path = Path(path_text)
    stored: MapFile
    if path.is_file() and is_netcdf(path):
        stored = _NetcdfMap(path, variable or subdataset, feedback)
    else:
        stored = BandMap(open_raster(source), variable, feedback)
    if map_tags.is_synthetic(stored.tags):
        feedback.note_synthetic(stored.name)
    feedback.inherited += map_tags.read_notices(stored.tags)
    return stored
