"""Plain rasters of densities, growth rates or survival, cut to the region."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.map_tags import check_intact, is_synthetic, read_attributes
from ...formats.projection import RotatedCells
from ...formats.quantity_tags import survival_days
from ...space.grid import Projection
from ...space.sea import no_overlap
from ...space.shapes import Region
from ..cf.plane import Plane
from ..results.own_bands import own_band_names
from ..temperature.series_files import GRID_SUFFIXES, split_subdataset
from .band_file import BandFile, plane_in_crs
from .placement import Placement, place_on_region
from .raster import Raster


def is_raster_file(source: str) -> bool:
    return Path(split_subdataset(source)[0]).suffix.lower() in (
        *GRID_SUFFIXES,
        ".vrt",
        ".asc",
        ".img",
        ".grd",
    )


def open_raster(source: str) -> BandFile:
    path = Path(split_subdataset(source)[0])
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    return BandFile(source, path.name)


def _placement(
    file: BandFile, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool
) -> Placement:
    """Only a raster whose grid becomes a map's is resampled to be upright."""
    wkt = assigned_crs or file.wkt
    plane = file.plane()
    projection: Projection | None
    if plane.x.ndim == 2 and not is_drawn:
        rows, columns = file.shape
        plane = Plane(np.arange(columns) + 0.5, -np.arange(rows) - 0.5, False, (1, 1))
        projection = RotatedCells(file.transform, wkt)
    else:
        plane, projection = plane_in_crs(plane, wkt)
    placement = place_on_region(plane, projection, region.shape.bounds, file.name, feedback)
    if placement is None:
        raise no_overlap(file.name, region)
    return placement


def read_raster(
    source: str, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool = False
) -> Raster:
    file = open_raster(source)
    check_intact(file.tags, file.name)
    placement = _placement(file, assigned_crs, region, feedback, is_drawn)

    def read(band: int) -> np.ndarray:
        runs = [file.read([band], placement.rows, run)[0] for run in placement.column_runs]
        file.close()
        return placement.place(np.concatenate(runs, axis=1))

    return Raster(
        file.name,
        placement.grid,
        own_band_names(file),
        read,
        is_synthetic=is_synthetic(file.tags),
        attributes=read_attributes(file.tags),
        survival_days=survival_days({**file.tags, **file.band_tags[0]}),
    )
