"""A file's bands as a Raster, cut to the region."""

from __future__ import annotations

import numpy as np

from ...feedback import Feedback
from ...formats.map_tags import check_intact, is_synthetic, read_attributes
from ...formats.quantity_tags import survival_days
from ...space.grid import Projection
from ...space.rotated_cells import RotatedCells
from ...space.sea import no_overlap
from ...space.shapes import Region
from ..cf.plane import Plane
from ..results.own_bands import own_band_names
from .bands import Bands
from .placement import Placement, place_on_region
from .raster import Raster


def _placement(
    file: Bands, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool
) -> Placement:
    """Where a raster's cells fall.

    Only a raster whose grid becomes a map's is resampled to be upright.
    """
    wkt = assigned_crs or file.wkt
    plane = file.plane()
    projection: Projection | None
    if plane.x.ndim == 2 and not is_drawn:
        rows, columns = file.shape
        plane = Plane(np.arange(columns) + 0.5, -np.arange(rows) - 0.5, False, (1, 1))
        projection = RotatedCells(file.transform, file.projection(wkt) if wkt else None)
    else:
        plane, projection = file.plane_in_crs(wkt)
    placement = place_on_region(plane, projection, region.shape.bounds, file.name, feedback)
    if placement is None:
        raise no_overlap(file.name, region)
    return placement


def raster_of_bands(
    file: Bands, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool = False
) -> Raster:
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
