"""The tables of `sites`: by zone, species and month; and by zone and species."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...facts import OWN_SHARE
from ...feedback import spans
from ...model.cohort import GRAMS_PER_TONNE
from ..eggs.egg_temperature import Season
from ..intervals.known_shares import reaching
from . import site_statements
from .site_eggs import SiteEggs
from .site_food import ALL, INTERVAL_PCT, WHOLE, SiteFood
from .zone_feeding import MONTHS, ZoneFeeding

# Each has a value for every zone, or one for all.
Columns = dict[str, Any]


def by_zone_table(
    names: Sequence[str], parts: Sequence[Columns], is_kept: np.ndarray
) -> pd.DataFrame:
    """A row for each kept zone and each of the parts, zone by zone. A part may lack columns."""
    zone_count = len(names)
    frame = pd.concat(
        pd.DataFrame({"zone": names, **part}, index=range(zone_count))[is_kept] for part in parts
    )
    return frame.sort_index(kind="stable").reset_index(drop=True)


class SiteTables:
    def __init__(self, feeding: ZoneFeeding, foods: Mapping[str, SiteFood], eggs: SiteEggs) -> None:
        self._feeding = feeding
        self._foods = foods
        self._eggs = eggs
        self._has_sea = feeding.mapped_m2 > 0
        self._area_m2 = np.where(self._has_sea, feeding.mapped_m2, np.nan)
        self._area_share = self._area_m2 / feeding.run.sea.region_m2
        self._by_month: dict[tuple[str, int], Columns] = {}
        self.labels = {
            "interval_pct": INTERVAL_PCT,
            "year_classes": spans(feeding.run.gridded.plan),
        }

    def months(self) -> pd.DataFrame:
        """A row per zone, species and month, but for months in which a species eats nothing."""
        wanted = [
            (species.key, month) for species in self._feeding.run.species for month in range(MONTHS)
        ]
        parts = [
            {"species": key, "month": month + 1, **self.food(key, month), **self.labels}
            for key, month in wanted
            if self._foods[key].wet_t[month, -1] > 0
        ]
        if not parts:
            columns = ["zone", "species", "month", *self.food(ALL, WHOLE), *self.labels]
            return pd.DataFrame(columns=columns)
        return by_zone_table(self._feeding.zones.names, parts, self._has_sea)

    def species(self) -> pd.DataFrame:
        """A row per zone and species, over the whole stage. ALL is the sum, with carbon shares."""
        parts = [{"species": key, **self.whole(key), **self.labels} for key in self._foods]
        return by_zone_table(self._feeding.zones.names, parts, self._has_sea)

    def whole(self, key: str) -> Columns:
        """The columns of one species, or of ALL, over the whole stage of life."""
        columns = self.food(key, WHOLE)
        low_t, high_t = reaching(
            self._foods[key].year_wet_t, columns["food_t"], columns["share_known"]
        )
        columns.update(food_low_t=np.where(columns["share_low"] == 0, 0, low_t), food_high_t=high_t)
        return columns if key == ALL else {**columns, **self._egg_columns(key)}

    def food(self, key: str, month: int) -> Columns:
        """The columns of one species, or of ALL, in a month that is counted from 0."""
        if (key, month) not in self._by_month:
            self._by_month[key, month] = self._food_columns(key, month)
        return dict(self._by_month[key, month])

    def _food_columns(self, key: str, month: int) -> Columns:
        food = self._foods[key]
        carbon_g = food.carbon_g[month]
        is_sum = key == ALL and len(self._feeding.run.species) > 1
        known = self._feeding.known
        is_known, notes = known.verdicts(
            carbon_g, food.doubtful_g[month], food.unsurveyed_g[month], is_sum
        )
        if not carbon_g[-1] > 0:
            is_known = np.zeros_like(is_known)
            notes = [site_statements.NO_FOOD] * len(notes)
        in_zones_g = np.where(self._has_sea, carbon_g[:-1], np.nan)
        share = in_zones_g / (carbon_g[-1] or np.nan)
        mean_low, mean_high = known.share_interval(food.mean_share[:, month], share, is_known)
        low, high = known.share_interval(food.year_share[:, month], share, is_known)
        # Rare large catches can lift the mean's upper end above that of nine single years in ten.
        high = np.maximum(high, mean_high)
        return {
            "share": share,
            "share_low": low,
            "share_high": high,
            "mean_share_low": mean_low,
            "mean_share_high": mean_high,
            "times_mean": share / self._area_share,
            "times_mean_low": low / self._area_share,
            "times_mean_high": high / self._area_share,
            "food_t": np.where(self._has_sea, food.wet_t[month, :-1], np.nan),
            "food_tc": in_zones_g / GRAMS_PER_TONNE,
            "food_gc_m2": in_zones_g / self._area_m2,
            OWN_SHARE: food.own_g[month, :-1] / np.where(in_zones_g > 0, in_zones_g, np.nan),
            "share_known": is_known.astype(np.int64),
            "note": notes,
        }

    def _egg_columns(self, key: str) -> Columns:
        run = self._feeding.run
        species = next(own for own in run.species if own.key == key)
        eggs = self._eggs.of(key)
        log = self._feeding.feedback
        checks = (own for own in log.facts.egg_checks if own.species == log.name(key))
        low, high = next((own.factors for own in checks), (np.nan, np.nan))
        return {
            "egg_share": eggs.share,
            "egg_share_known": eggs.is_known.astype(np.int64),
            "egg_times_mean": eggs.share / self._area_share,
            "egg_days": eggs.days,
            "egg_days_low": eggs.days * low,
            "egg_days_high": eggs.days * high,
            "egg_days_min": eggs.least_days,
            "egg_days_max": eggs.most_days,
            "eggs_lie": "on the seabed" if species.egg_layer == "deep" else "in the water",
            "assumed_spawning": str(Season(tuple(species.spawning_months), species.egg_layer)),
            "egg_note": site_statements.of_eggs(run, [species]),
        }
