"""A consumption run as arrays: at once, or as a dask graph."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from ..facts import OWN_SHARE
from ..runs.eggs.egg_temperature import TemperatureAudit
from ..runs.food.food_maps import ConsumptionRun, Feeding, FoodMap

# The columns of OUTPUT_TOTALS that become variables, and their units.
TOTALS = {
    "temperature_c": "degC",
    "egg_days": "d",
    "egg_mortality": "d-1",
    "eggs": "1",
    "recruits": "1",
    "scaling": "1",
    "prerecruit_t": "t",
    "prerecruit_gc_m2": "g m-2",
    "postrecruit_t": "t",
    "prerecruit_share": "1",
    "mapped_t": "t",
    "unmapped_t": "t",
    "stage_t": "t",
    "stage_gc_m2": "g m-2",
    "unsurveyed_t": "t",
    "by_surveys_t": "t",
    "by_own_surveys_t": "t",
    "by_grounds_t": "t",
    "even_t": "t",
}


def _layers(run: ConsumptionRun, food: FoodMap) -> np.ndarray:
    """The food as (1 + species, y, x): the total, and then any species."""
    return np.stack([run.sea.scatter(values) for values in (food.total, *food.by_species.values())])


def _totals(run: ConsumptionRun, table: pd.DataFrame) -> np.ndarray:
    """The totals as (species, year class, column)."""
    table = table.assign(by_own_surveys_t=table[OWN_SHARE] * table["stage_t"])
    return table[list(TOTALS)].to_numpy(dtype=float).reshape(len(run.species), -1, len(TOTALS))


def compute(run: ConsumptionRun, by_species: bool) -> tuple[np.ndarray, np.ndarray]:
    """Food as (time, 1 + species, y, x), and the totals."""
    with closing(run.maps(by_species)) as maps:
        food = np.stack([_layers(run, period_maps) for _, period_maps in maps])
    return food, _totals(run, run.totals())


def _hatch(run: ConsumptionRun, year: int, by_season: dict) -> list[Feeding]:
    audit = TemperatureAudit(run.gridded.study.settings)
    feeding = run.hatch(run.gridded.spawn(year, by_season, audit))
    run.gridded.report(audit)
    return feeding


def _year_totals(run: ConsumptionRun, feeding: list[Feeding]) -> np.ndarray:
    return _totals(run, run.totals({eater.cohort: eater.unmapped_t for eater in feeding}))


def _year_food(
    run: ConsumptionRun, year: int, by_species: bool, *year_classes: list[Feeding]
) -> np.ndarray:
    feeding = [eater for year_class in year_classes for eater in year_class]
    periods = [period for period in run.info.periods if period.start.year == year]
    within = [None] if run.options.period == "year_class" else periods
    return np.stack([_layers(run, run.food_map(period, feeding, by_species)) for period in within])


def graph(
    run: ConsumptionRun, shared_run: Any, by_season: Sequence[Any], by_species: bool
) -> tuple[Any, Any]:
    """As `compute`, from each year's delayed temperatures."""
    from . import lazy

    feeding = {
        year: lazy.call(_hatch, shared_run, year, season_means)
        for year, season_means in zip(run.gridded.plan, by_season)
    }
    years_back = 0 if run.options.period == "year_class" else 2
    layers = (1 + by_species * len(run.species), *run.sea.grid.shape)
    food = []
    for year, periods in groupby(run.info.periods, key=lambda period: period.start.year):
        classes = [
            feeding[hatched_in]
            for hatched_in in range(year - years_back, year + 1)
            if hatched_in in feeding
        ]
        task = lazy.call(_year_food, shared_run, year, by_species, *classes)
        food.append(lazy.as_array(task, (len(list(periods)), *layers), np.float32))
    shape = len(run.species), 1, len(TOTALS)
    totals = [
        lazy.as_array(lazy.call(_year_totals, shared_run, eaters), shape, float)
        for eaters in feeding.values()
    ]
    return np.concatenate(food), np.concatenate(totals, axis=1)
