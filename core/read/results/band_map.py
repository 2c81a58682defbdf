"""Reads back a map that the toolbox wrote as bands, such as a GeoTIFF."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats import map_tags
from ...runs.meaning.maps import MapInfo
from ...space.grid import Grid
from ..grids.bands import Bands
from .own_bands import AS_WRITTEN, bands_held

UNTAGGED = (
    "The raster calculator, 'Merge' and 'Save As' drop them, and so does converting a GeoTIFF to "
    f"NetCDF. {AS_WRITTEN}: 'Compare runs or periods' subtracts two of those, and 'Summary by "
    "zone' takes any part of the sea. For a raster of your own, use QGIS's 'Zonal statistics'."
)
# Cubic and Lanczos resampling overshoot a band's range by up to about this share of it.
_OVERSHOOT = 0.3


class Limits:
    """Each band's extremes as written. Other tools may drop values, but add none beyond these."""

    def __init__(self, name: str, tags: Any, is_resampled: bool) -> None:
        self._name = name
        names = map_tags.read_info(tags).band_names
        self._by_band = dict(zip(names, map_tags.read_extremes(tags)))
        self._counts = {} if is_resampled else dict(zip(names, map_tags.read_counts(tags)))
        self._slack = _OVERSHOOT if is_resampled else 0.0

    def check(self, band_name: str, values: np.ndarray) -> None:
        if band_name not in self._by_band or np.isnan(values).all():
            return
        low, high = self._by_band[band_name] or (np.nan, np.nan)
        slack = self._slack * (high - low) + 1e-5 * max(abs(low), abs(high))
        is_within = low - slack <= np.nanmin(values) and np.nanmax(values) <= high + slack
        is_whole = np.count_nonzero(~np.isnan(values)) == self._counts.get(band_name)
        has_shrunk = np.nanmin(values) > low + slack or np.nanmax(values) < high - slack
        if not is_within or (is_whole and has_shrunk):
            raise InputError(
                f"{self._name} no longer holds the values that were written for {band_name}: they "
                f"run from {np.nanmin(values):.4g} to {np.nanmax(values):.4g}, and ran from "
                f"{low:.4g} to {high:.4g}. Another tool has scaled, summed, filled or reordered "
                f"them. {AS_WRITTEN}."
            )


def _check_resampled(name: str, info: MapInfo, feedback: Feedback) -> None:
    quantity = info.quantity
    if quantity.summing == "total":
        per_area = (
            " A map in grams per m² does: choose that under UNITS." * quantity.measure.accrues
        )
        raise InputError(
            f"{name} has been warped or resampled, and it holds amounts per cell "
            f"({quantity.unit}), which do not survive a change of cells.{per_area} {AS_WRITTEN}, "
            "since zones may be in any CRS. If it was clipped by a mask, turn off 'Keep resolution "
            "of input raster', which shifts the cells."
        )
    feedback.warn(
        f"{name} has been warped or resampled.",
        effect="Its sums and means are near the original's, and not equal to them. If it was "
        "resampled by the maximum, the minimum or a quartile, they are biased.",
    )


class BandMap:
    """A map of ours as bands, perhaps since clipped, warped, converted or rearranged."""

    def __init__(self, file: Bands, variable: str, feedback: Feedback) -> None:
        self._file = file
        self.name = file.name
        self.tags = file.tags
        map_tags.check_format(file.tags, self.name, UNTAGGED)
        self.sources = map_tags.read_sources(file.tags)
        self.facts = map_tags.read_facts(file.tags)
        west, width, x_skew, north, y_skew, height = file.transform
        if x_skew or y_skew or not width > 0 > height:
            raise InputError(
                f"{self.name} has no whole cell, or does not have north at the top. {AS_WRITTEN}."
            )
        if not file.is_float:
            raise InputError(
                f"{self.name} has been rounded to whole numbers. Convert it with the data type "
                "Float32."
            )
        if not file.has_nodata:
            raise InputError(
                f"{self.name} has lost its nodata value, so its gaps cannot be told from zeros. "
                "Run the tool that made it again, without an alpha band."
            )
        band_tags = file.band_tags[0]
        written = map_tags.read_info(file.tags, band_tags.get("NETCDF_VARNAME", ""), band_tags)
        held = bands_held(file, written)
        self._bands = list(held.values())
        self.info = written.of_bands(list(held))
        if variable not in ("", self.info.quantity.key):
            raise InputError(f"{self.name} holds only {self.info.quantity.key}. Empty VARIABLE.")
        self.region = map_tags.read_region(file.tags)
        projection = file.projection(file.wkt) if file.wkt else None
        self.grid = Grid.regular(west, north, width, -height, file.shape, projection)
        is_resampled = map_tags.is_resampled(file.tags, self.grid)
        if is_resampled:
            _check_resampled(self.name, self.info, feedback)
        self._limits = Limits(self.name, file.tags, is_resampled)

    def band(self, index: int) -> np.ndarray:
        rows, columns = self.grid.shape
        window = slice(0, rows), slice(0, columns)
        values = self._file.read([self._bands[index]], *window)[0].astype(float)
        # A tool that assigns another nodata value leaves ours in the cells.
        values[values == map_tags.nodata_of(self.info)] = np.nan
        self._limits.check(self.info.band_names[index], values)
        return values

    def close(self) -> None:
        self._file.close()
