"""From an assessment to the inputs of each cohort: eggs, recruits, growth and adult food."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model import adults, eggs, growth
from ...model.cohort import YearClass
from ...model.settings import Settings
from ...model.species import SIMULATED_DAYS, Species
from ...model.stock import AgeStock, Stock, SummaryStock
from .recruit_ages import Carrying

# A year whose spawners would be more guess than this stays a gap.
_MOST_FILLED_SHARE = 0.1


class Gap(Exception):
    """Something that one year class needs is not in the inputs. The message says what."""


class YearClassSource:
    """Builds the year classes of one species, and keeps track of what it had to assume."""

    def __init__(self, species: Species, stock: Stock, settings: Settings) -> None:
        self.species = species
        self.settings = settings
        self._given = stock
        self.stock = _with_fixed_ogive(stock, species) if isinstance(stock, AgeStock) else stock
        self._filled_weights = (
            _filled_weights(self.stock) if isinstance(self.stock, AgeStock) else {}
        )
        given_age = (
            max(stock.ages.start, species.recruit_age)
            if isinstance(stock, AgeStock)
            else stock.recruit_age
        )
        self._carrying = Carrying(species, stock, given_age)
        self._mean_growth_years: set[int] = set()
        self._off_curve_years: set[int] = set()

    @property
    def years(self) -> range:
        """The years that the assessment spans."""
        return self.stock.years

    def year_class(self, year: int) -> YearClass:
        """The inputs of that year's cohort. Raises Gap where the assessment lacks something."""
        if year not in self.years:
            raise Gap(f"{self.stock.origin} has no {self.species.key} in {year}")
        if isinstance(self.stock, AgeStock):
            return self._from_ages(self.stock, year)
        return self._from_summary(self.stock, year)

    def _from_ages(self, stock: AgeStock, year: int) -> YearClass:
        species = self.species
        age = species.recruit_age
        given_age = self._carrying.given_age
        if given_age != age and not self._carrying.is_possible:
            raise InputError(
                f"{stock.origin} has no age {age} for {species.key}, the age at which its "
                f"recruits are counted; its ages start at {stock.ages.start}. Add those rows, or "
                f"set recruit_age to {stock.ages.start} in a SPECIES_TABLE."
            )
        eggs_spawned = self._eggs(stock, year)
        recruit_year = species.year_at_age(year, given_age)
        recruits = stock.at(stock.numbers, recruit_year, given_age)
        if not recruits > 0:
            raise self._gap("recruits (numbers above zero)", recruit_year, given_age)
        return YearClass(
            species=species,
            year=year,
            eggs=eggs_spawned,
            recruits=self._carrying.recruits(recruits, year),
            count_day=species.recruit_count_day(age),
            k_per_year=self._k_per_year(stock, year),
            assessed_food_t=adults.assessed_food_t(species, stock, year, self.settings),
        )

    def _gap(self, what: str, year: int, age: int | None = None) -> Gap:
        at_age = "" if age is None else f" at age {age}"
        return Gap(f"{self.stock.origin} has no {what} for {self.species.key}{at_age} in {year}")

    def _eggs(self, stock: AgeStock, year: int) -> float:
        last_age = stock.last_age(year)
        if last_age is None:
            raise self._gap("numbers", year)
        spawners = []
        weights_kg = []
        ages = []
        for age in range(stock.ages.start, last_age + 1):
            numbers, weight_kg, maturity = (
                stock.at(table, year, age)
                for table in (stock.numbers, stock.weight_kg, stock.maturity)
            )
            unused = age < self.species.recruit_age and not maturity > 0
            if unused or numbers == 0:
                continue
            if np.isnan(numbers):
                raise self._gap("numbers", year, age)
            if np.isnan(maturity):
                raise self._gap("maturity (and no fixed ogive to fall back on)", year, age)
            weight_kg = self._filled_weights.get((year, age), weight_kg)
            if maturity > 0 and not weight_kg > 0:
                raise self._gap("weight", year, age)
            if maturity > 0:
                spawners.append(numbers * maturity)
                weights_kg.append(weight_kg)
                ages.append(age)
        return eggs.egg_production(self.species, spawners, weights_kg, ages, self.settings)

    def _k_per_year(self, stock: AgeStock, year: int) -> float:
        species = self.species
        lag = species.winter_rings and self.settings.winter_ring_growth_lag
        weight_kg = stock.at(stock.weight_kg, year + 1 + lag, 1)
        if not weight_kg > 0:
            self._mean_growth_years.add(year)
            return species.k_per_year
        all_kg = stock.weight_kg[:, 1 - stock.ages.start]
        k_per_year = growth.year_class_k_per_year(
            species,
            growth.length_at_weight_cm(species, 1000 * weight_kg),
            growth.length_at_weight_cm(species, 1000 * all_kg[all_kg > 0]).mean(),
        )
        if np.isnan(k_per_year):
            self._off_curve_years.add(year)
            return species.k_per_year
        return k_per_year

    def _from_summary(self, stock: SummaryStock, year: int) -> YearClass:
        species = self.species
        ssb_kg = stock.at(stock.ssb_kg, year)
        if not ssb_kg > 0:
            raise self._gap("spawning biomass", year)
        recruit_year = species.year_at_age(year, stock.recruit_age)
        recruits = stock.at(stock.recruits, recruit_year)
        if not recruits > 0:
            raise self._gap("recruitment", recruit_year)
        length_cm = self.settings.spawner_length_share * species.linf_cm
        spawner_kg = growth.weight_g(species, length_cm) / 1000
        # With no ages, every spawner has the fecundity of an old fish.
        eggs_spawned = eggs.egg_production(
            species, ssb_kg / spawner_kg, spawner_kg, np.inf, self.settings
        )
        age = stock.recruit_age
        if self._carrying.is_possible:
            age = species.recruit_age
            recruits = self._carrying.recruits(recruits, year)
        count_day = species.recruit_count_day(age)
        year_class = YearClass(species, year, eggs_spawned, recruits, count_day, species.k_per_year)
        return replace(year_class, is_assumed=recruit_year in stock.assumed_years)

    def lacking_parts(self, year: int) -> tuple[str, ...]:
        """The parts of the stock whose spawners or recruits a year class lacks."""
        stock = self.stock
        if not isinstance(stock, SummaryStock):
            return ()
        years = year, self.species.year_at_age(year, stock.recruit_age)
        return tuple(dict.fromkeys(part for own in years for part in stock.lacking.get(own, ())))

    def check(self, year_class: YearClass) -> None:
        """Raises InputError for a year class that cannot be run."""
        key = self.species.key
        origin = self.stock.origin
        if year_class.recruits >= year_class.eggs:
            raise InputError(
                f"{origin}: {key} year class {year_class.year} has {year_class.recruits:.3g} "
                f"recruits from only {year_class.eggs:.3g} eggs. Check the units (numbers in "
                "thousands, weights in kg) and that maturity is a proportion from 0 to 1."
            )
        if year_class.count_day < 1:
            raise InputError(
                f"{key} hatches after the date on which its recruits are counted. Set count_day, "
                "or winter_rings for an autumn spawner, in the SPECIES_TABLE."
            )

    def report(self, used: list[YearClass], feedback: Feedback) -> None:
        """Say what was assumed for the year classes that are run."""
        name = feedback.name(self.species.key)
        stock = self.stock
        years = {year_class.year for year_class in used}
        if self._carrying.is_possible:
            feedback.give(self._carrying.notice(years))
        if used[0].count_day > SIMULATED_DAYS:
            feedback.warn(
                f"The recruits of {name} are counted on day {used[0].count_day}, beyond the "
                f"{SIMULATED_DAYS} simulated days.",
                effect="Growth and the mortality law are carried on to that day to anchor the "
                "cohort. Where that was tested, it gave up to 1.7 times the food of an anchor at "
                "age 1.",
            )
        if isinstance(stock, SummaryStock):
            feedback.assume(
                f"For {name} there is a summary assessment, with eggs from spawning biomass, mean "
                f"growth, and recruits at age {stock.recruit_age}.",
                remedy="Columns that need ages stay empty.",
            )
            if stock.recruit_age != self.species.recruit_age and not self._carrying.is_possible:
                feedback.warn(
                    f"The recruits of {name} are used as stated, at age {stock.recruit_age}, "
                    f"though the method counts them at age {self.species.recruit_age}.",
                    effect="The food may be out by a factor of two or more, as the mortality "
                    "between those ages is not known.",
                    remedy=f"Give numbers at age {self.species.recruit_age}, if the assessment "
                    "has them. Recruits of age 0 are carried to age 1 by a column "
                    "natural_mortality.",
                )
            return
        if self._mean_growth_years & years:
            feedback.assume(
                f"For {name} there is no age-1 weight for year classes "
                f"{spans(self._mean_growth_years & years)}, so they grow at the mean rate k."
            )
        if self._off_curve_years & years:
            feedback.warn(
                f"The age-1 weight of {name} lies beyond the growth curve in year classes "
                f"{spans(self._off_curve_years & years)}.",
                effect="They grow at the mean rate k.",
                remedy="Check the weights.",
            )
        self._report_ages(stock, years, feedback)
        no_adults = [year_class.year for year_class in used if np.isnan(year_class.assessed_food_t)]
        if no_adults:
            feedback.info(
                f"For {name}, post-recruit food is empty for {spans(no_adults)}. It needs every "
                f"age from {self.species.postrecruit_from_age}, in that year and the next."
            )

    def _report_ages(self, stock: AgeStock, years: set[int], feedback: Feedback) -> None:
        name = feedback.name(self.species.key)
        if isinstance(self._given, AgeStock):
            filled = np.isnan(self._given.maturity) & (stock.maturity >= 0) & (stock.numbers > 0)
            filled_years = years & {stock.years[row] for row in np.flatnonzero(filled.any(axis=1))}
            if filled_years:
                feedback.warn(
                    f"For {name}, {stock.origin} lacks maturity in {spans(filled_years)}.",
                    effect="The species' fixed ogive (Heath 2007, Table 2, unless changed) is "
                    "used.",
                )
        if filled_keys := [key for key in self._filled_weights if key[0] in years]:
            own_years, ages = zip(*filled_keys)
            feedback.warn(
                f"For {name}, {stock.origin} lacks a weight at age {spans(ages)} in "
                f"{spans(own_years)}.",
                effect="For egg production, it is filled from the nearest years at that age. Such "
                f"fish are under {_MOST_FILLED_SHARE:.0%} of the spawning biomass.",
            )
        short = [year for year in years if stock.last_age(year) != stock.ages[-1]]
        if short:
            feedback.warn(
                f"For {name}, {stock.origin} stops short of age {stock.ages[-1]} in "
                f"{spans(short)}.",
                effect="The last age given is taken as the plus group; if rows are missing, so "
                "are eggs.",
            )


def _filled_weights(stock: AgeStock) -> dict[tuple[int, int], float]:
    """By year and age, in kg: the missing weights of a few spawners, on a line between years."""
    spawners = np.nan_to_num(stock.numbers * stock.maturity)
    has_weight = stock.weight_kg > 0
    is_missing = (spawners > 0) & ~has_weight & has_weight.any(axis=0)
    weight_kg = np.where(has_weight, stock.weight_kg, 0)
    for column in np.flatnonzero(is_missing.any(axis=0)):
        known = np.flatnonzero(has_weight[:, column])
        weight_kg[:, column] = np.interp(range(len(weight_kg)), known, weight_kg[known, column])
    biomass_kg = spawners * weight_kg
    is_few = (biomass_kg * is_missing).sum(axis=1) < _MOST_FILLED_SHARE * biomass_kg.sum(axis=1)
    return {
        (stock.years[row], stock.ages[column]): float(weight_kg[row, column])
        for row, column in np.argwhere(is_missing & is_few[:, None]).tolist()
    }


def _with_fixed_ogive(stock: AgeStock, species: Species) -> AgeStock:
    ogive = np.array(species.maturity_at_age or [None], dtype=float)
    by_age = ogive[np.minimum(np.array(stock.ages), len(ogive) - 1)]
    return replace(stock, maturity=np.where(np.isnan(stock.maturity), by_age, stock.maturity))
