"""Each zone's share of a species' eggs, and their time to hatch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model import egg_time
from ...space.stages import is_trusted
from ..food.cohorts import Spawning
from .zone_feeding import ZoneFeeding

# In times an even spread. Where the map has fewer eggs, their time is the mean over the sea.
_LEAST_EGGS = 1e-6


class Eggs(NamedTuple):
    """One species' eggs by zone, over the years. Days are NaN where no cell has a temperature."""

    share: np.ndarray
    # Whether the evidence supports that share, by the rule for the food's.
    is_known: np.ndarray
    days: np.ndarray
    least_days: np.ndarray
    most_days: np.ndarray


class SiteEggs:
    def __init__(self, feeding: ZoneFeeding) -> None:
        self._feeding = feeding
        # By species key, a value for each year class: its eggs; and by zone their share, its
        # unsurveyed part, and their days.
        self._years: dict[str, list[tuple[float, np.ndarray, np.ndarray, np.ndarray]]] = {}

    def add(self, spawning: Spawning) -> None:
        """Takes in one cohort's eggs."""
        run = self._feeding.run
        in_zones = self._feeding.in_zones
        cohort = spawning.cohort
        days = egg_time.fast_development_days(
            cohort.species, spawning.temperature_c, run.gridded.study.settings
        )
        weights = spawning.eggs.cells + _LEAST_EGGS * run.sea.area_m2 / run.sea.region_m2
        weights = weights * ~np.isnan(days)
        total = in_zones(weights)
        mean_days = in_zones(weights * np.nan_to_num(days)) / np.where(total > 0, total, np.nan)
        stage = run.gridded.placing.eggs[cohort.species.key]
        unsurveyed = self._feeding.unsurveyed(stage, spawning.eggs.cells)
        year = cohort.year_class.eggs, in_zones(spawning.eggs.cells), unsurveyed, mean_days
        self._years.setdefault(cohort.species.key, []).append(year)

    def of(self, key: str) -> Eggs:
        """A species' eggs: the share of all years' eggs, and the plain mean of the years' days."""
        counts, shares, unsurveyed, days = map(np.array, zip(*self._years[key]))
        weights = counts / counts.sum()
        share = np.append(weights @ shares, 1)
        doubtful = share * (not is_trusted(self._feeding.run.gridded.placing.eggs[key]))
        verdicts = self._feeding.known.verdicts(
            share, doubtful, np.append(weights @ unsurveyed, 0), is_sum=False
        )
        known_years = (~np.isnan(days)).sum(axis=0)
        return Eggs(
            share[:-1],
            verdicts.is_known,
            np.nansum(days, axis=0) / np.where(known_years > 0, known_years, np.nan),
            np.fmin.reduce(days),
            np.fmax.reduce(days),
        )
