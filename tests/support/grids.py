"""Grids in several CRSs, and values on them."""

import numpy as np

from prerecruit.core.formats.gdal_calls import spatial_reference
from prerecruit.core.formats.projection import projection_of
from prerecruit.core.space.grid import Grid

EPSG_CODES = (4326, 3035, 32631, 3857, 27700, 3413)


def projection(epsg):
    return projection_of(spatial_reference(f"EPSG:{epsg}").ExportToWkt())


def grid_over(bounds, epsg, cell_km, shift=0.37):
    """Square cells that reach over the box, with their lines moved by a share of a cell."""
    crs = projection(epsg)
    size = cell_km * 1000 if crs else cell_km / 111
    x, y = Grid(np.zeros(2), np.zeros(2), crs).points_within(bounds)
    shape = int(np.ptp(y) / size) + 3, int(np.ptp(x) / size) + 3
    return Grid.regular(x.min() - shift * size, y.max() + shift * size, size, size, shape, crs)
