"""Reads back, through GDAL, a map that the toolbox or the Python API wrote."""

from __future__ import annotations

from pathlib import Path
from typing import Union

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats import map_tags
from ...formats.projection import projection_of
from ...space.grid import Grid, Projection
from ..cf.variables import Variable
from ..grids.netcdf_file import NetcdfFile, is_netcdf
from ..grids.raster_files import open_raster
from ..temperature.series_files import split_subdataset
from .stored_maps import StoredMaps


class _BandMap:
    def __init__(self, source: str, variable: str) -> None:
        file = open_raster(source)
        self._file = file
        self.name = file.name
        self.tags = file.tags
        self.credits = map_tags.read_credits(file.tags)
        map_tags.check_format(file.tags, self.name)
        band_tags = file.band_tags[0]
        self.info = map_tags.read_info(file.tags, band_tags.get("NETCDF_VARNAME", ""), band_tags)
        if variable not in ("", self.info.quantity.key):
            raise InputError(f"{self.name} holds only {self.info.quantity.key}. Empty VARIABLE.")
        self.region = map_tags.read_region(file.tags)
        west, width, _, north, _, height = file.transform
        projection = projection_of(file.wkt) if file.wkt else None
        self.grid = Grid.regular(west, north, width, -height, file.shape, projection)
        written_size = map_tags.read_cell_size(file.tags)
        if len(file.band_names) != len(self.info.band_names) or not np.allclose(
            self.grid.cell_size, written_size, rtol=1e-4
        ):
            raise InputError(
                f"{self.name} has been resampled, or has lost bands, since it was written. Use "
                "the original output."
            )

    def band(self, index: int) -> np.ndarray:
        rows, columns = self.grid.shape
        return self._file.read([index], slice(0, rows), slice(0, columns))[0].astype(float)

    def close(self) -> None:
        self._file.close()


class _NetcdfMap:
    def __init__(self, path: Path, variable: str, feedback: Feedback) -> None:
        self._file = NetcdfFile(path)
        self.name = path.name
        self.tags = self._file.attributes
        self.credits = map_tags.read_credits(self.tags)
        try:
            self._describe(variable, feedback)
        except InputError:
            self.close()
            raise

    def _describe(self, variable: str, feedback: Feedback) -> None:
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
        return values[::-1] if self._is_south_first else values

    def close(self) -> None:
        self._file.close()


# A stored map that is a file, and so also has `credits`.
MapFile = Union[_BandMap, _NetcdfMap]


def open_stored_map(source: str, variable: str, feedback: Feedback) -> MapFile:
    """Close it after use. A layer of one NetCDF variable names that variable in its source."""
    path_text, subdataset = split_subdataset(source)
    path = Path(path_text)
    stored: MapFile
    if path.is_file() and is_netcdf(path):
        stored = _NetcdfMap(path, variable or subdataset, feedback)
    else:
        stored = _BandMap(source, variable)
    if map_tags.is_synthetic(stored.tags):
        feedback.note_synthetic(stored.name)
    return stored
