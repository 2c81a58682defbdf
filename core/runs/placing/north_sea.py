"""Whether a region is one that the built-in North Sea data can serve."""

from __future__ import annotations

import numpy as np

from ...builtin.seabed_tables import depth_at_m, depth_grid
from ...builtin.subarea import subarea_4
from ...builtin.survey_maps import survey_cover
from ...errors import InputError
from ...space.density import cell_means
from ...space.sea import Sea
from ...space.shapes import Region

# Outlines of one sea differ a little along its coasts and edges.
MOST_BEYOND_NORTH_SEA = 0.02


def sea_share_beyond_north_sea(region: Region) -> float:
    """As `share_beyond_north_sea`, without any land that the built-in depths show."""
    if region is subarea_4():
        return 0.0
    try:
        sea = Sea.on_grid(region, depth_grid(), "The built-in depths")
    except InputError:
        return 1.0
    lon, lat = map(sea.gather, sea.grid.centres_lonlat())
    cover = survey_cover()
    is_within = np.append(cover.values, 0)[cover.grid.locate(lon, lat)] > 0
    beyond_m2 = sea.outside_m2 + sea.area_m2[~is_within & (depth_at_m(lon, lat) > 0)].sum()
    return float(beyond_m2 / ((beyond_m2 + sea.area_m2[is_within].sum()) or 1))


def share_beyond_north_sea(region: Region) -> float:
    """The share of a region's area beyond Subarea 4 and the border that the surveys' maps add."""
    # Not by its name: a user's layer may have that name and another outline.
    if region is subarea_4():
        return 0.0
    cover = survey_cover()
    try:
        sea = Sea.on_grid(region, cover.grid, "The surveys' grid")
    except InputError:
        return 1.0
    return float(1 - cell_means(cover, sea) @ sea.area_m2 / sea.region_m2)
