"""The seabed's temperature in each cell of a run, estimated from the surface's."""

from __future__ import annotations

import calendar
from datetime import date

import numpy as np

from ...builtin.seabed_tables import depth_at_m, seabed_fit
from ...errors import InputError
from ...model import seabed
from ...space.sea import Sea
from ...wording import percent
from ..placing.north_sea import MOST_BEYOND_NORTH_SEA, sea_share_beyond_north_sea

# A cell is the mean of points this far apart, as ETOPO5's are.
_POINTS_M = 9_000
_MOST_POINTS_ACROSS = 16
# Of the sea that needs it. Cells with no March get no value, and the rest would be too warm a mean.
_MOST_WITHOUT_MARCH = 0.05
FOR_ESTIMATE = (
    ", which the seabed's estimate needs (with DEEP_LAYER set to surface, it is not needed)"
)


class SeabedEstimate:
    def __init__(self, sea: Sea, source_name: str) -> None:
        self._area_m2 = sea.area_m2
        self._source_name = source_name
        beyond = sea_share_beyond_north_sea(sea.region)
        if beyond > MOST_BEYOND_NORTH_SEA:
            raise InputError(
                "The seabed's temperature can be estimated only in ICES Subarea 4, and "
                f"{beyond:.0%} of {sea.region.name} lies beyond it. If that is land, clip it off. "
                "Otherwise give BOTTOM_TEMPERATURE, or set DEEP_LAYER to surface."
            )
        self._lon, self._lat = sea.points_in_cells(_POINTS_M, _MOST_POINTS_ACROSS)
        self._depth_m = depth_at_m(self._lon, self._lat)
        fit = seabed_fit()
        # A cell's value is that of its shelf. One with no depth at all counts as mixed.
        is_too_deep = self._depth_m > fit.deepest_m
        is_shelf = (self._depth_m > 0) & ~is_too_deep
        self._weights = is_shelf / np.maximum(is_shelf.sum(axis=1, keepdims=True), 1)
        self._excess_c = self._mean(seabed.winter_excess_c(self._depth_m, self._lat, fit))
        self._excess_c[is_too_deep.all(axis=1)] = np.nan
        self._kept: dict[int, np.ndarray] = {}

    def _mean(self, by_point: np.ndarray) -> np.ndarray:
        return np.einsum("cp,cp->c", by_point, self._weights)

    def _kept_in(self, month: int) -> np.ndarray:
        if month not in self._kept:
            by_point = seabed.kept_share(self._depth_m, self._lon, self._lat, month, seabed_fit())
            self._kept[month] = self._mean(by_point)
        return self._kept[month]

    def _seabed_c(
        self, year: int, surface_c: np.ndarray, march_c: np.ndarray, kept: np.ndarray
    ) -> np.ndarray:
        lacks_march = np.isnan(march_c)
        needing_m2 = self._area_m2 * ((kept > 0) & ~np.isnan(surface_c))
        share = needing_m2[lacks_march].sum() / (needing_m2.sum() or 1)
        if share > _MOST_WITHOUT_MARCH:
            raise InputError(
                f"{self._source_name} has no value in {percent(share)} of the deeper sea for March "
                f"{year}{FOR_ESTIMATE}. Fill that month, or leave out that year."
            )
        return seabed.seabed_c(surface_c, march_c, kept, self._excess_c)

    def in_month(
        self, year: int, month: int, surface_c: np.ndarray, march_c: np.ndarray
    ) -> np.ndarray:
        """°C by sea cell, from the surface's means. Up to March, `march_c` has no effect."""
        return self._seabed_c(year, surface_c, march_c, self._kept_in(month))

    def on_day(self, day: date, surface_c: np.ndarray, march_c: np.ndarray) -> np.ndarray:
        """As `in_month`. The kept share is linear between the middles of the months."""
        kept = self._kept_in(day.month)
        if day.month > seabed.WINTER_MONTH:
            from_middle = (day.day - 0.5) / calendar.monthrange(day.year, day.month)[1] - 0.5
            other = day.month % 12 + 1 if from_middle > 0 else day.month - 1
            kept = kept + (self._kept_in(other) - kept) * abs(from_middle)
        return self._seabed_c(day.year, surface_c, march_c, kept)
