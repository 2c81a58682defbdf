"""A raster of depths or heights, as the seabed under a working grid."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.sea import Sea
from ...space.sea_paths import Seabed
from ..grids.raster import Raster

_SAMPLES_PER_SIDE = 5
_MOST_WITHOUT_DEPTH = 0.05


def read_seabed(raster: Raster, sea: Sea, feedback: Feedback) -> Seabed:
    """Depths and land from a raster. The sea has the sign of most of the region's values."""
    if len(raster.band_names) != 1:
        raise InputError(
            f"{raster.name} has {len(raster.band_names)} bands. Give one, of depth in metres."
        )
    values = np.append(raster.read(0).astype(float), np.nan)
    lon, lat = map(np.ravel, sea.grid.centres_lonlat())
    width, height = sea.grid.cell_size
    offsets = (np.arange(_SAMPLES_PER_SIDE) + 0.5) / _SAMPLES_PER_SIDE - 0.5
    samples = np.array(
        [
            values[raster.grid.locate(lon + x * width, lat + y * height)]
            for x in offsets
            for y in offsets
        ]
    )
    in_region = samples[:, sea.cells]
    sign = 1 if (in_region > 0).sum() > (in_region < 0).sum() else -1
    is_wet = sign * samples > 0
    wet_samples = is_wet.sum(axis=0)
    depth_m = np.where(is_wet, sign * samples, 0).sum(axis=0) / np.where(
        wet_samples, wet_samples, np.nan
    )
    without = np.average(wet_samples[sea.cells] == 0, weights=sea.area_m2)
    if without == 1:
        raise InputError(
            f"{raster.name} has no depth in {sea.region.name}. Check its values and its CRS."
        )
    feedback.info(
        f"Bathymetry: {raster.name}, in which the sea is {'positive' if sign > 0 else 'negative'}."
    )
    if without > _MOST_WITHOUT_DEPTH:
        feedback.warn(
            f"{raster.name} has no depth for {without:.0%} of {sea.region.name}.",
            effect="That sea takes the nearest depth.",
        )
    return Seabed(depth_m, (wet_samples == 0) & ~np.isnan(samples).all(axis=0))
