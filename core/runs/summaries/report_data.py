"""Everything that the report shows, from one pass over the temperature."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...errors import InputError
from ...facts import Facts
from ...feedback import Feedback
from ...model import egg_time
from ...model.cohort import Cohort
from ...model.growth import GrowthFit
from ...model.settings import Settings
from ...model.species import Species
from ...space.periods import month_period, year_period
from ...space.sea import Sea
from ...space.shapes import Overlay
from ...space.stages import Stage
from ..food.food_maps import ConsumptionRun
from ..intervals.draws import total_interval_g
from ..stocks.growth_fit import fitted_species
from ..stocks.study import Study
from ..years import YearRange
from .zonal import ZonalSums, Zone

INTERVAL_DRAWS = 200


@dataclass(frozen=True, eq=False)
class ReportData:
    """Maps are by sea cell, in gC/m² or days, and are means over the year classes."""

    sea: Sea
    scenario: str
    species: Sequence[Species]
    settings: Settings
    cohorts: Sequence[Cohort]
    totals: pd.DataFrame
    food: np.ndarray
    food_by_species: dict[str, np.ndarray]
    # January first. These add up to `food`.
    food_by_month: np.ndarray
    egg_days: dict[str, np.ndarray]
    # A row per zone and year class; `index` is the zone's number, as names need not be unique.
    zone_years: pd.DataFrame
    zone_sums: ZonalSums
    growth_fits: dict[str, GrowthFit]
    facts: Facts
    # By species key, where its file names it.
    assessments: dict[str, str]
    # Of life: prerecruit, first_year or larval.
    stage: str
    graded_stages: dict[str, list[Stage]]
    # By sea cell: with no temperature of its own for most year classes; and with no haul near it.
    is_filled: np.ndarray
    is_unsurveyed: np.ndarray
    # Of the mean year class's food, in gC/m². None if some draws are impossible.
    interval: np.ndarray | None

    @cached_property
    def zone_means(self) -> pd.DataFrame:
        """By zone's number: its name, and its means over the year classes."""
        by_zone = self.zone_years.groupby("index")
        means = by_zone[["area_km2", "whole_km2", "value", "total"]].mean()
        return means.assign(zone=by_zone["zone"].first())

    @property
    def ranked_zones(self) -> pd.DataFrame:
        """The rows of `zone_means` that have a value, with the most food first."""
        means = self.zone_means.dropna(subset=["total"])
        return means.sort_values("total", ascending=False, kind="stable")


def gather_report(
    run: ConsumptionRun,
    zones: Sequence[Zone],
    overlay: Overlay,
) -> ReportData:
    """The report's tables, and its maps as means over the year classes."""
    gridded = run.gridded
    sea = gridded.sea
    study = gridded.study
    feedback = gridded.feedback
    sums = ZonalSums(zones, sea, overlay, feedback)
    keys = [species.key for species in study.species]
    cell_count = len(sea.cells)
    year_count = len(gridded.plan)
    food, day_sums, day_counts = ({key: np.zeros(cell_count) for key in keys} for _ in range(3))
    by_month = np.zeros((12, cell_count))
    zone_frames = []
    unmapped_t: dict[Cohort, float] = {}
    feedback.stage = (0, 0.6)
    with closing(gridded.by_year()) as years:
        for spawnings in years:
            year = spawnings[0].cohort.year_class.year
            feeding = run.hatch(spawnings)
            unmapped_t.update({eater.cohort: eater.unmapped_t for eater in feeding})
            whole = run.food_map(None, feeding, split_species=True)
            run.record_own_share(year_period(year), whole)
            zone_frames.append(
                sums.frame(whole.total, run.info.quantity, {"year": year}).reset_index()
            )
            # A late hatcher's 455 days reach into the third calendar year.
            for month in range(36):
                feedback.check_cancelled()
                by_month[month % 12] += run.food_map(month_period(year, month + 1), feeding).total
            for key, spawning in zip(keys, spawnings):
                food[key] += whole.by_species[key] / year_count
                days = egg_time.fast_development_days(
                    spawning.cohort.species, spawning.temperature_c, study.settings
                )
                day_sums[key] += np.nan_to_num(days)
                day_counts[key] += ~np.isnan(days)
    run.state_facts(unmapped_t)
    sums.warn_of_partial_zones("numbers")
    sums.warn_of_overlaps("numbers")
    return ReportData(
        sea=sea,
        scenario=gridded.subject.scenario,
        species=study.species,
        settings=study.settings,
        cohorts=list(unmapped_t),
        totals=run.totals(unmapped_t),
        food=np.sum(list(food.values()), axis=0),
        food_by_species=food,
        food_by_month=by_month / year_count,
        egg_days={
            key: day_sums[key] / np.where(day_counts[key] > 0, day_counts[key], np.nan)
            for key in keys
        },
        zone_years=pd.concat(zone_frames, ignore_index=True),
        zone_sums=sums,
        growth_fits=_growth_fits(study, feedback),
        facts=feedback.facts,
        assessments={key: study.stocks[key].assessment for key in keys},
        stage=run.options.stage,
        graded_stages={
            key: gridded.placing.graded_stages(key, days) for key, days in run.last_days.items()
        },
        is_filled=np.min(list(day_counts.values()), axis=0) < year_count / 2,
        is_unsurveyed=gridded.placing.unsurveyed_cells(),
        interval=_interval(run, list(unmapped_t)),
    )


def _interval(run: ConsumptionRun, cohorts: list[Cohort]) -> np.ndarray | None:
    gridded = run.gridded
    try:
        total_g = total_interval_g(
            cohorts, run.options.stage, gridded.study.settings, INTERVAL_DRAWS
        )
    except InputError:
        gridded.feedback.assume(
            "There is no interval, as the default ranges give impossible draws."
        )
        return None
    return total_g / run.sea.region_m2 / len(gridded.plan)


def _growth_fits(study: Study, feedback: Feedback) -> dict[str, GrowthFit]:
    fits = {}
    for species in study.species:
        try:
            _, fits[species.key] = fitted_species(
                species, study.stocks[species.key], YearRange(), feedback
            )
        except InputError:
            feedback.info(f"{species.key} has too few weights at age for a growth fit.")
    return fits
