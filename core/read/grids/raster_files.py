"""Plain rasters of densities, growth rates or survival, cut to the region."""

from __future__ import annotations

from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ...space.shapes import Region
from .band_file import BandFile
from .band_raster import raster_of_bands
from .grid_paths import GRID_SUFFIXES, split_subdataset
from .raster import Raster

_OTHER_SUFFIXES = (".vrt", ".asc", ".img", ".grd")


def is_raster_file(source: str) -> bool:
    return Path(split_subdataset(source)[0]).suffix.lower() in (*GRID_SUFFIXES, *_OTHER_SUFFIXES)


def open_raster(source: str) -> BandFile:
    path = Path(split_subdataset(source)[0])
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    return BandFile(source, path.name)


def read_raster(
    source: str, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool = False
) -> Raster:
    return raster_of_bands(open_raster(source), assigned_crs, region, feedback, is_drawn)
