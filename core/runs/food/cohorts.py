"""Runs each year class once, at one temperature or at the egg-weighted mean of a grid."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model import egg_time, eggs
from ...model.cohort import Cohort, YearClass, run_cohort
from ...model.settings import Settings
from ...model.species import Species
from ...space.allocation import egg_survival_power, hatchling_weights, weighted_mean
from ...space.density import Shares
from ...space.temperature_source import POSSIBLE_RANGE_C
from ..eggs.egg_temperature import EggTemperatures, Season, TemperatureAudit
from ..meaning.quantities import Subject
from ..placing.distribution import Distribution, Placing
from ..stocks.study import Study


@dataclass(frozen=True, eq=False)
class Spawning:
    """A cohort, and its eggs in each sea cell."""

    cohort: Cohort
    eggs: Shares
    temperature_c: np.ndarray
    # ζ_egg, NaN where the cell has no usable temperature.
    egg_stage_mortality: np.ndarray

    def hatchlings(self, egg_survival: str) -> Shares:
        """Where the eggs are, weighted by their survival in each cell."""
        cohort = self.cohort
        weights = hatchling_weights(
            self.eggs,
            self.egg_stage_mortality,
            eggs.egg_stage_mortality(cohort.egg_days, cohort.egg_mortality_per_day),
            egg_survival_power(egg_survival, cohort.scaling),
        )
        return Shares.of(weights, self.eggs.outside)


def _run_checked(year_class: YearClass, temperature_c: float, settings: Settings) -> Cohort:
    if np.isnan(egg_time.development_days(year_class.species, temperature_c, settings)):
        raise InputError(
            f"The egg formula of {year_class.species.key} gives no development time at "
            f"{temperature_c:.2f} °C, the temperature of year class {year_class.year}. "
            "Check the temperature and its offset."
        )
    return run_cohort(year_class, temperature_c, settings)


def _in_species_order(cohorts: list[Cohort], study: Study) -> list[Cohort]:
    return sorted(cohorts, key=lambda cohort: study.species.index(cohort.species))


def cohorts_at(study: Study, temperature_c: float, feedback: Feedback) -> list[Cohort]:
    """A cohort for every year class, all at one temperature: the model without space."""
    if not POSSIBLE_RANGE_C[0] <= temperature_c <= POSSIBLE_RANGE_C[1]:
        raise InputError(
            f"{temperature_c:g} °C is an impossible sea temperature. Give TEMPERATURE_VALUE in "
            f"°C, from {POSSIBLE_RANGE_C[0]:g} to {POSSIBLE_RANGE_C[1]:g}."
        )
    plan = study.year_classes(lambda species, year: None, False, feedback)
    cohorts = []
    audit = TemperatureAudit(study.settings)
    for done, year_classes in enumerate(plan.values()):
        feedback.progress(done / len(plan))
        cohorts += [
            _run_checked(year_class, temperature_c, study.settings) for year_class in year_classes
        ]
    audit.count([species.key for species in study.species], np.array([temperature_c]), np.ones(1))
    audit.report(None, "", feedback)
    return _in_species_order(cohorts, study)


class GriddedCohorts:
    """The year classes of a study on a temperature grid, a year at a time."""

    def __init__(
        self,
        study: Study,
        temperatures: EggTemperatures,
        distribution: Distribution,
        feedback: Feedback,
        common_years: bool = True,
    ) -> None:
        self.study = study
        self.temperatures = temperatures
        self.feedback = feedback
        self.sea = temperatures.sea
        self.subject = Subject.of(study.species, temperatures.offset_c)
        temperatures.report_layers(study.species)
        self._seasons = {species.key: temperatures.season(species) for species in study.species}
        self.plan = study.year_classes(
            lambda species, year: temperatures.gap(self._seasons[species.key], year),
            common_years,
            feedback,
        )
        self.placing = Placing(distribution, study.species, self.sea, feedback)
        # Grounds with no fish in the region are refused before any year is run.
        for stage in self.placing.eggs.values():
            self.placing.shares(stage)
        self.placing.report_eggs()
        if self.sea.outside_m2:
            feedback.warn(
                f"{self.sea.outside_m2 / self.sea.region_m2:.2%} of the region lies outside "
                f"{temperatures.source.name}.",
                effect="That part keeps its eggs and takes the mean temperature. Its food is in "
                "the totals, and is not drawn.",
                remedy="The totals give it as unmapped_t.",
            )

    @property
    def assumed(self) -> list[tuple[Species, int]]:
        """The species and year of each year class whose recruits are assumed."""
        return [
            (own.species, year) for year in self.plan for own in self.plan[year] if own.is_assumed
        ]

    @property
    def wanted(self) -> list[tuple[int, list[Season]]]:
        """Each year, and the seasons that it needs."""
        return [
            (year, [self._seasons[year_class.species.key] for year_class in year_classes])
            for year, year_classes in self.plan.items()
        ]

    def by_year(self) -> Generator[list[Spawning], None, None]:
        """Yields each year's cohorts with their eggs by cell, and then gives the warnings."""
        audit = TemperatureAudit(self.study.settings)
        with closing(self.temperatures.read(self.wanted)) as years_c:
            for done, (year, by_season) in enumerate(zip(self.plan, years_c)):
                self.feedback.progress(done / len(self.plan))
                yield self.spawn(year, by_season, audit)
        self.report(audit)

    def report(self, audit: TemperatureAudit) -> None:
        """Warns of the cells that had no usable temperature."""
        audit.report(self.sea, "They keep their eggs, at the mean temperature.", self.feedback)

    def cohorts(self) -> list[Cohort]:
        """Every cohort of the run, by species and then year."""
        return _in_species_order(
            [spawning.cohort for year in self.by_year() for spawning in year], self.study
        )

    def spawn(
        self, year: int, by_season: Mapping[Season, np.ndarray], audit: TemperatureAudit
    ) -> list[Spawning]:
        """One year's cohorts with their eggs by cell, from its seasons' temperatures."""
        settings = self.study.settings
        means_c: dict[tuple, float] = {}
        cell_mortalities: dict[tuple, np.ndarray] = {}
        per_day = {
            season: eggs.fast_egg_mortality_per_day(temperature_c, settings)
            for season, temperature_c in by_season.items()
        }
        spawnings = []
        for year_class in self.plan[year]:
            self.feedback.check_cancelled()
            species = year_class.species
            season = self._seasons[species.key]
            # The mean is over the long-term eggs, so that totals never depend on a year's surveys.
            stage = self.placing.eggs[species.key]
            shares = self.placing.shares(stage)
            temperature_c = by_season[season]
            # Several species share a season, grounds or an egg formula, and so these results.
            mean_key = (season, id(shares))
            formula_key = (season, species.egg_curve)
            if mean_key not in means_c:
                means_c[mean_key] = weighted_mean(shares, temperature_c)
            if np.isnan(means_c[mean_key]):
                raise InputError(
                    f"{self.temperatures.source.name} has no {season.layer}-layer temperature for "
                    f"{season} {year_class.year} in any cell where {species.key} spawns. Use "
                    "a file that covers those cells, or leave out that year or species."
                )
            if formula_key not in cell_mortalities:
                cell_mortalities[formula_key] = eggs.fast_egg_stage_mortality(
                    species, temperature_c, settings, per_day[season]
                )
                alike = [year_class.species for year_class in self.plan[year]]
                keys = [
                    species.key
                    for species in alike
                    if (self._seasons[species.key], species.egg_curve) == formula_key
                ]
                audit.count(keys, temperature_c, cell_mortalities[formula_key])
            cohort = _run_checked(year_class, means_c[mean_key], settings)
            own = self.placing.class_shares(species.key, stage, year)
            spawnings.append(Spawning(cohort, own, temperature_c, cell_mortalities[formula_key]))
        return spawnings
