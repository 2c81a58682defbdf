"""The table of each zone's food and its share, with intervals that include where the fish are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...facts import OWN_SHARE
from ...model.cohort import GRAMS_PER_TONNE
from ..summaries.zonal import ZonalSums
from .known_shares import KnownShares
from .place_draws import ZoneFood

_ALL = "all"


def with_sites(table: pd.DataFrame, sums: ZonalSums) -> pd.DataFrame:
    """The table of `ZoneIntervals`, with each zone's site, and why any has no shape."""
    rows_each = len(table) // len(sums.zones)
    problems = np.repeat([zone.problem for zone in sums.zones], rows_each)
    return table.assign(
        note=np.where(problems == "", table["note"], problems),
        **{name: np.repeat(own, rows_each) for name, own in sums.site_columns().items()},
    )


class ZoneIntervals:
    """Builds the table from each year's cohorts in turn, holding only sums that later rows need."""

    def __init__(
        self,
        names: Sequence[str],
        area_m2: np.ndarray,
        region_m2: float,
        rectangle_count: int,
        percentiles: Sequence[float],
    ) -> None:
        self._names = names
        self._area_m2 = area_m2
        self._known = KnownShares(area_m2, region_m2, rectangle_count)
        self._percentiles = percentiles
        self._parts: list[dict[str, Any]] = []
        self._over_years: dict[str, ZoneFood] = {}
        self._years_in_mean = 0

    def add_year(
        self, year: int, by_species: dict[str, ZoneFood], is_in_mean: bool, assumed: set[str]
    ) -> None:
        """Adds a year's rows: one for each species, and their sum. `assumed` has species' keys."""
        first, *others = by_species.values()
        for key, food in {**by_species, _ALL: sum(others, first)}.items():
            rows = self._rows(key, year, food, 1, len(by_species))
            self._parts.append(
                {**rows, "assumed": int(key in assumed or (key == _ALL and bool(assumed)))}
            )
            if is_in_mean:
                earlier = self._over_years.get(key)
                self._over_years[key] = earlier + food if earlier else food
        self._years_in_mean += is_in_mean

    def table(self) -> pd.DataFrame:
        """All the rows, zone by zone. A row with no year is the mean of the years."""
        means = [
            self._rows(key, None, food, self._years_in_mean, len(self._over_years) - 1)
            for key, food in self._over_years.items()
        ]
        parts = [*self._parts, *means]
        columns = {
            name: np.column_stack(
                [np.broadcast_to(own[name], len(self._names)) for own in parts]
            ).ravel()
            for name in parts[0]
        }
        return pd.DataFrame(columns).astype({"year": "Int64"})

    def _rows(
        self, key: str, year: int | None, food: ZoneFood, years: int, species_count: int
    ) -> dict[str, Any]:
        """The table's columns, each with a value for each zone or one for all."""
        best_g = np.where(food.best > 0, food.best, np.nan)
        is_sum = key == _ALL and species_count > 1
        is_known, notes = self._known.verdicts(food.best, food.doubtful, food.unsurveyed, is_sum)
        has_sea = self._area_m2 > 0
        per_m2 = 1 / years / np.where(has_sea, self._area_m2, np.nan)
        low, median, high = (
            np.where(is_known, np.percentile(food.drawn[:, :-1], self._percentiles, axis=0), np.nan)
            * per_m2
        )
        ends = np.percentile(food.placed[:, :-1], self._percentiles[::2], axis=0) / best_g[-1]
        best_gc_m2 = food.best[:-1] * per_m2
        share = np.where(has_sea, food.best[:-1] / best_g[-1], np.nan)
        # Sea that is empty in most members would otherwise get an interval of 0 to 0.
        high = np.maximum(high, best_gc_m2)
        share_low, share_high = self._known.share_interval(ends, share, is_known)
        low = np.where(share_low == 0, 0, low)
        to_tonnes = self._area_m2 / GRAMS_PER_TONNE
        return {
            "zone": self._names,
            "species": key,
            "year": year or np.nan,
            "area_km2": self._area_m2 / 1e6,
            "prerecruit_gc_m2": best_gc_m2,
            "low_gc_m2": low,
            "median_gc_m2": median,
            "high_gc_m2": high,
            "prerecruit_tc": best_gc_m2 * to_tonnes,
            "low_tc": low * to_tonnes,
            "high_tc": high * to_tonnes,
            "share": share,
            "share_low": share_low,
            "share_high": share_high,
            "interval_pct": self._percentiles[2] - self._percentiles[0],
            OWN_SHARE: (food.own / best_g)[:-1],
            "share_known": is_known.astype(np.int64),
            "note": notes,
            "assumed": 0,
        }
