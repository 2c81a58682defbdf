"""Prerecruit food in each cell and period."""

from __future__ import annotations

import calendar
from collections import Counter
from collections.abc import Collection, Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ... import statements
from ...errors import InputError
from ...facts import BUILT_IN, EVENLY, OWN_SHARE, OWN_STAGES
from ...model import diet
from ...model.cohort import GRAMS_PER_TONNE, Cohort
from ...model.species import Species
from ...space import allocation
from ...space.allocation import Predation, Spread
from ...space.density import Shares, SurveyShares
from ...space.periods import Period, month_period, year_period
from ...space.stages import Stage
from ...wording import counted, in_sentence, in_words
from ..larvae.survival_map import report_shift
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity
from ..placing.distribution import checksum
from ..placing.placed_food import PlacedFood
from ..stocks.cohort_tables import by_species, cohort_table
from .cohorts import GriddedCohorts, Spawning

# Neither it nor the two years after it are leap years.
_COMMON_YEAR = 2001


@dataclass(frozen=True)
class ConsumptionOptions:
    period: str = "year_class"
    units: str = "gc_m2"
    prey: str = "all"
    egg_survival: str = "published"
    stage: str = "prerecruit"
    predation: Predation | None = None


@dataclass(frozen=True, eq=False)
class FoodMap:
    """One period's food by sea cell, in the run's units."""

    total: np.ndarray
    by_species: dict[str, np.ndarray]
    # Wet tonnes in the part of the region that is off the grid.
    unmapped_t: float
    # By species and stage: the share of it that the year classes' own surveys place.
    own_shares: dict[str, float]


@dataclass(frozen=True, eq=False)
class Feeding:
    cohort: Cohort
    spread: Spread
    daily_food_t: np.ndarray

    @property
    def unmapped_t(self) -> float:
        """Wet tonnes eaten in the part of the region that is off the grid."""
        return sum(t * shares.outside for t, shares in self.spread.share_out(self.daily_food_t))


def stage_ends(all_species: Iterable[Species], stage: str) -> str:
    """When each species' food leaves a monthly map, as a sentence."""
    by_day: dict[tuple[int, int], list[str]] = {}
    for species in all_species:
        last = species.hatch_date(_COMMON_YEAR) + timedelta(diet.stage_days(species, stage) - 1)
        by_day.setdefault((last.month, last.day), []).append(in_sentence(species.name))
    ends = [
        f"{day} {calendar.month_name[month]} for {in_words(names)}"
        for (month, day), names in sorted(by_day.items())
    ]
    return f"Food drops where the mapped stage ends, though the fish eat on: {'; '.join(ends)}."


def calendar_months(first_day: date, day_count: int) -> np.ndarray:
    """The month, from 1 to 12, of each of `day_count` days from `first_day`."""
    days = np.datetime64(first_day) + np.arange(day_count).astype("timedelta64[D]")
    return days.astype("datetime64[M]").astype(np.int64) % 12 + 1


class ConsumptionRun:
    """A run that maps food. Iterate `maps` once; `totals` is ready after that."""

    def __init__(self, gridded: GriddedCohorts, options: ConsumptionOptions) -> None:
        self.gridded = gridded
        self.options = options
        self.sea = gridded.sea
        self.species = list(gridded.study.species)
        self.wanted = gridded.wanted
        self.temperatures = gridded.temperatures
        self._unmapped_t: dict[Cohort, float] = {}
        # The calendar months whose food is counted, or None for all.
        self._months: list[int] | None = None
        placing = gridded.placing
        settling_age_days = gridded.study.settings.settling_age_days
        self.last_days = {
            species.key: diet.stage_days(species, options.stage) for species in self.species
        }
        placing.follow_to(self.last_days)
        self._routes = {key: placing.route(key, settling_age_days) for key in self.last_days}
        thinning: tuple = (options.egg_survival,)
        if options.predation:
            thinning += (
                options.predation.days,
                checksum(np.nan_to_num(options.predation.survival)),
            )
        self.placed = PlacedFood(
            placing, self.last_days, settling_age_days, gridded.feedback, thinning
        )
        # By cohort: the wet tonnes that LARVAL_SURVIVAL puts in other cells.
        self._moved_t: dict[Cohort, float] = {}
        self._own_by_period: dict[str, dict[str, float]] = {}
        placing.report_route(self.last_days)
        if options.period == "month":
            gridded.feedback.info(stage_ends(self.species, options.stage))
        evidence = placing.evidence_note(self.last_days)
        self.info = MapInfo(
            Quantity(
                MEASURES[f"consumption_{options.units}"],
                replace(gridded.subject, prey=options.prey, stage=options.stage),
                options.period,
            ),
            tuple(self._periods()),
            {
                "period": options.period,
                "species": ", ".join(species.key for species in self.species),
                "spawning": placing.spawning_note,
                "distribution": placing.name,
                "stage": options.stage,
                **({"evidence": evidence} if evidence else {}),
            },
        )

    def count_only(self, months: Collection[int]) -> None:
        """Limits maps, totals and facts to the given calendar months. Call it before `hatch`."""
        self._months = list(months)

    def _last_feeding_day(self, species: Species, year: int) -> date:
        return species.hatch_date(year) + timedelta(days=self.last_days[species.key] - 1)

    def _periods(self) -> list[Period]:
        years = list(self.gridded.plan)
        assumed = self.gridded.assumed
        if self.options.period == "year_class":
            assumed_years = {year for _, year in assumed}
            return [replace(year_period(year), is_assumed=year in assumed_years) for year in years]
        first = min(species.hatch_date(years[0]) for species in self.species)
        last = max(self._last_feeding_day(species, years[-1]) for species in self.species)
        if self.options.period == "year":
            periods = [year_period(year) for year in range(first.year, last.year + 1)]
        else:
            months = range(first.month, 12 * (last.year - first.year) + last.month + 1)
            periods = [month_period(first.year, month) for month in months]
        periods = [
            replace(
                period,
                complete=self._is_complete(period),
                is_assumed=any(self._feeds_in(period, *own) for own in assumed),
            )
            for period in periods
        ]
        incomplete = [period.label for period in periods if not period.complete]
        if incomplete:
            self.gridded.feedback.caveat(
                f"A year class that was not run feeds in {counted(len(incomplete), 'period')}: "
                f"{', '.join(incomplete)}.",
                effect="Such periods are too low, and are marked incomplete.",
            )
        return periods

    def _feeds_in(self, period: Period, species: Species, year: int) -> bool:
        last_day = self._last_feeding_day(species, year)
        return species.hatch_date(year) < period.end and last_day >= period.start

    def _is_complete(self, period: Period) -> bool:
        return not any(
            self._feeds_in(period, species, year)
            for year in range(period.start.year - 2, period.start.year + 1)
            if year not in self.gridded.plan
            for species in self.species
        )

    def maps(self, split_species: bool = False) -> Generator[tuple[Period, FoodMap], None, None]:
        """Each period in turn. Only the year classes still feeding are held in memory."""
        waiting = list(self.info.periods)
        feeding: list[Feeding] = []
        years = list(self.gridded.plan)
        with closing(self.gridded.by_year()) as by_year:
            for spawnings, next_year in zip(by_year, [*years[1:], None]):
                hatched = self.hatch(spawnings)
                self._unmapped_t.update({eater.cohort: eater.unmapped_t for eater in hatched})
                feeding += hatched
                while waiting and (next_year is None or waiting[0].start.year < next_year):
                    self.gridded.feedback.check_cancelled()
                    period = waiting.pop(0)
                    within = None if self.options.period == "year_class" else period
                    food = self.food_map(within, feeding, split_species)
                    yield self.record_own_share(period, food), food
                    feeding = [eater for eater in feeding if self._feeds_after(eater, period)]
        self.state_facts(self._unmapped_t)

    def record_own_share(self, period: Period, food: FoodMap) -> Period:
        """Records the share that own surveys place, and returns the period with that share."""
        if not self.placed.is_by_year:
            return period
        self._own_by_period[period.label] = food.own_shares
        return replace(period, own_share=round(sum(food.own_shares.values(), 0.0), 4))

    def _feeds_after(self, feeding: Feeding, period: Period) -> bool:
        if self.options.period == "year_class":
            return False
        cohort = feeding.cohort
        return self._last_feeding_day(cohort.species, cohort.year_class.year) >= period.end

    def hatch(self, spawnings: Iterable[Spawning]) -> list[Feeding]:
        """For each cohort: its daily food, and where it is on each day."""
        options = self.options
        hatched = []
        known = {}
        for spawning in spawnings:
            self.gridded.feedback.check_cancelled()
            cohort = spawning.cohort
            power = allocation.egg_survival_power(options.egg_survival, cohort.scaling)
            key = id(spawning.eggs), id(spawning.egg_stage_mortality), power
            if key not in known:
                known[key] = spawning.hatchlings(options.egg_survival)
            spread = Spread(known[key], self._stages(cohort), options.predation)
            self._check_survivors(cohort, spread)
            hatched.append(Feeding(cohort, spread, self._daily_food_t(cohort)))
            self._moved_t[cohort] = spread.moved_by_predation(hatched[-1].daily_food_t)
        return hatched

    def _stages(self, cohort: Cohort) -> list[tuple[float, Shares | SurveyShares]]:
        key = cohort.species.key
        route = self._routes[key]
        # A settled stage comes twice.
        shares = {
            stage: self.gridded.placing.later_shares(key, stage, cohort.year_class.year)
            for stage in {stage for _, stage in route}
        }
        return [(age_days, shares[stage]) for age_days, stage in route]

    @staticmethod
    def _check_survivors(cohort: Cohort, spread: Spread) -> None:
        if spread.predation is None:
            return
        if not allocation.weighted_mean(spread.hatchlings, spread.predation.survival) > 0:
            raise InputError(
                f"LARVAL_SURVIVAL has no value above zero where {cohort.species.key} hatches, "
                "yet the assessment has recruits. Check its extent and the predator densities."
            )

    def food_map(
        self, period: Period | None, feeding: list[Feeding], split_species: bool = False
    ) -> FoodMap:
        """What the `feeding` cohorts eat in a period or, with none, in all days of the stage."""
        terms: dict[str, list[tuple[float, Shares | SurveyShares]]] = {
            own.key: [] for own in self.species
        }
        by_own_stage: Counter[str] = Counter()
        unmapped_t = 0.0
        for eater in feeding:
            species = eater.cohort.species
            days = slice(0, len(eater.daily_food_t))
            if period:
                hatch_date = species.hatch_date(eater.cohort.year_class.year)
                days = allocation.days_in_period(hatch_date, days.stop, period)
            if days.start == days.stop:
                continue
            for food_t, shares in eater.spread.share_out(eater.daily_food_t[days], days.start + 1):
                terms[species.key].append((self.amount(species, food_t), shares))
                unmapped_t += food_t * shares.outside
            daily = self.amount(species, eater.daily_food_t)
            by_own_stage.update(
                self.placed.own(species.key, eater.cohort.year_class.year, daily, days)
            )
        placing = self.gridded.placing
        parts = {}
        if split_species:
            parts = {key: placing.spread_over_cells(own) for key, own in terms.items()}
            total = sum(parts.values(), np.zeros(len(self.sea.cells)))
        else:
            total = placing.spread_over_cells(list(chain(*terms.values())))
        if self.info.quantity.summing == "density":
            for values in (total, *parts.values()):
                values /= self.sea.area_m2
        whole = sum(amount for amount, _ in chain(*terms.values()))
        own_shares = {name: round(own / whole, 4) for name, own in by_own_stage.items()}
        return FoodMap(total, parts, unmapped_t, own_shares)

    def amount(self, species: Species, food_t: Any) -> Any:
        """Converts a species' food from wet tonnes to the run's units, before division by area."""
        if self.options.units == "gc_m2":
            return diet.carbon_g(species, food_t)
        return food_t * (GRAMS_PER_TONNE if self.options.units == "wet_g_m2" else 1)

    def totals(self, unmapped_by_cohort_t: Mapping[Cohort, float] | None = None) -> pd.DataFrame:
        """The cohort table, and how much of the chosen prey lies on and off the map.

        By default, of the cohorts that `maps` has run.
        """
        by_cohort = unmapped_by_cohort_t or self._unmapped_t
        table = cohort_table(list(by_cohort), self.sea.region_m2, self.gridded.study.settings)
        cohorts = by_species(list(by_cohort))
        unmapped_t = np.array([by_cohort[cohort] for cohort in cohorts])
        food_t = np.array([self._daily_food_t(cohort).sum() for cohort in cohorts])
        carbon_g = [diet.carbon_g(cohort.species, t) for cohort, t in zip(cohorts, food_t)]
        table["prey"] = self.options.prey
        table["mapped_t"] = food_t - unmapped_t
        table["unmapped_t"] = unmapped_t
        table["stage"] = self.options.stage
        table["stage_t"] = food_t
        table["stage_gc_m2"] = np.array(carbon_g) / self.sea.region_m2
        by_source = pd.DataFrame(map(self._by_source_t, cohorts))
        return pd.concat([table, by_source], axis=1)

    def _daily_food_t(self, cohort: Cohort) -> np.ndarray:
        food_t = diet.daily_food_t(cohort, self.options.prey, self.options.stage)
        if self._months is None:
            return food_t
        months = calendar_months(cohort.species.hatch_date(cohort.year_class.year), len(food_t))
        return food_t * np.isin(months, self._months)

    def food_by_stage(self, eater: Feeding) -> dict[Stage | None, float]:
        """The food that takes each stage's pattern, in the run's unit for the whole region."""
        species = eater.cohort.species
        stages = self.placed.stages(species.key, eater.cohort.year_class.year)
        foods_t = {stage: float(weights @ eater.daily_food_t) for stage, _, weights in stages}
        return {stage: self.amount(species, own) for stage, own in foods_t.items() if own > 0}

    def _by_source_t(self, cohort: Cohort) -> dict[str, Any]:
        """A cohort's wet tonnes by what places them. Unsurveyed food is NaN with no surveys."""
        food_t = self._daily_food_t(cohort)
        parts = self.placed.split(cohort, food_t)
        has_surveys = any(part.grade for part, _ in parts)
        unsurveyed_t = sum(part.unsurveyed_share * placed_t for part, placed_t in parts)
        by_source = {"by_surveys_t": 0.0, "by_grounds_t": 0.0, "even_t": 0.0}
        for part, placed_t in parts:
            column = {BUILT_IN: "by_surveys_t", EVENLY: "even_t"}.get(part.source, "by_grounds_t")
            by_source[column] += placed_t
        own_t = self.placed.own(cohort.species.key, cohort.year_class.year, food_t)
        return {
            "unsurveyed_t": unsurveyed_t if has_surveys else np.nan,
            **by_source,
            OWN_SHARE: sum(own_t.values()) / (food_t.sum() or 1),
            OWN_STAGES: statements.own_stages(
                {name: t / food_t.sum() for name, t in own_t.items()}
            ),
        }

    def state_facts(self, unmapped_t: Mapping[Cohort, float]) -> None:
        """Records what places the cohorts' food, once all have been run."""
        daily = {own: self.amount(own.species, self._daily_food_t(own)) for own in unmapped_t}
        self.gridded.feedback.learn(own_by_period=self._own_by_period)
        total = sum(food.sum() for food in daily.values())
        if self.options.predation and total > 0:
            moved = sum(self.amount(own.species, self._moved_t[own]) for own in daily)
            reach = sum(self.placed.at_hatching(own.species.key, daily[own]) for own in daily)
            report_shift(moved / total, reach / total, self.gridded.feedback)
        self.placed.state(
            daily,
            sum(self.amount(cohort.species, food_t) for cohort, food_t in unmapped_t.items()),
        )
