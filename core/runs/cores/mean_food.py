"""The mean year class's food in chosen months, by species and in total, from one pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...facts import Facts
from ...model import diet
from ...model.cohort import Cohort
from ...model.species import Species
from ...space.periods import year_period
from ..food.food_maps import ConsumptionRun, Feeding, stage_ends
from .core_choices import CoreChoices, months_in_words
from .persistence import OwnSurveys, Persistence, PersistenceCount, StageFoods

ALL_SPECIES = "all"


@dataclass(frozen=True, eq=False)
class MeanFood:
    """The mean year class's food, of one species or of all together."""

    # A species' key, or ALL_SPECIES.
    key: str
    name: str
    # By sea cell, in gC/m² per year class.
    density: np.ndarray
    by_stage: StageFoods
    # Of the food, that which is eaten in the larval stage.
    larval_share: float
    # With shares that are of this food alone.
    facts: Facts
    # One for each of the shares.
    persistence: Sequence[Persistence]


class _Tally:
    """Sums over the year classes, so that none is kept."""

    def __init__(
        self,
        species: Sequence[Species],
        run: ConsumptionRun,
        surveys: OwnSurveys,
        shares: Sequence[float],
    ) -> None:
        self._species = species
        self._run = run
        self._surveys = surveys
        self._density = np.zeros(len(run.sea.cells))
        self._by_stage: Counter = Counter()
        self._own_g = 0.0
        self._larval_g = 0.0
        self._unmapped_g = 0.0
        self._count = PersistenceCount(surveys, run.sea.area_m2, shares)

    def add(self, year: int, density: np.ndarray, feeding: Sequence[Feeding]) -> None:
        foods = {
            (eater.cohort.species.key, stage): food_g
            for eater in feeding
            for stage, food_g in self._run.food_by_stage(eater).items()
        }
        self._density += density
        self._by_stage.update(foods)
        self._own_g += self._surveys.share(year, foods) * sum(foods.values())
        for eater in feeding:
            species = eater.cohort.species
            larval_t = eater.daily_food_t[: diet.stage_days(species, "larval")].sum()
            self._larval_g += diet.carbon_g(species, larval_t)
            self._unmapped_g += diet.carbon_g(species, eater.unmapped_t)
        self._count.add(year, density, foods)

    def mean(self) -> MeanFood:
        species, *others = self._species
        return MeanFood(
            ALL_SPECIES if others else species.key,
            f"Total of {len(self._species)} species" if others else species.name,
            self._density / len(self._run.gridded.plan),
            self._by_stage,
            self._larval_g / (sum(self._by_stage.values()) or 1),
            self._facts(),
            self._count.results(),
        )

    def _facts(self) -> Facts:
        feedback = self._run.gridded.feedback
        names = [feedback.name(species.key) for species in self._species]
        parts = [part for part in feedback.facts.placed if part.species in names and part.share]
        whole = sum(part.share or 0.0 for part in parts)
        total_g = sum(self._by_stage.values()) or 1
        return Facts(
            placed=tuple(replace(part, share=(part.share or 0.0) / whole) for part in parts),
            unmapped_share=self._unmapped_g / total_g,
            # The run knows it only for all its species together.
            shifted_share=feedback.facts.shifted_share * (len(names) == len(self._run.species)),
            is_by_year=feedback.facts.is_by_year,
            own_share=self._own_g / total_g,
        )


def mean_foods(run: ConsumptionRun, choices: CoreChoices) -> list[MeanFood]:
    """The mean food of all species, then of each if `choices` asks. `run` is in gC/m²."""
    gridded = run.gridded
    run.count_only(choices.months)
    surveys = OwnSurveys(gridded.placing, run.sea)
    total = _Tally(run.species, run, surveys, choices.shares)
    is_split = choices.by_species and len(run.species) > 1
    by_key = {
        species.key: _Tally([species], run, surveys, choices.shares)
        for species in (run.species if is_split else ())
    }
    unmapped_t: dict[Cohort, float] = {}
    eaten_t = 0.0
    with closing(gridded.by_year()) as years:
        for spawnings in years:
            year = spawnings[0].cohort.year_class.year
            feeding = run.hatch(spawnings)
            food = run.food_map(None, feeding, is_split)
            run.record_own_share(year_period(year), food)
            total.add(year, food.total, feeding)
            for eater in feeding:
                unmapped_t[eater.cohort] = eater.unmapped_t
                eaten_t += eater.daily_food_t.sum()
                if (key := eater.cohort.species.key) in by_key:
                    by_key[key].add(year, food.by_species[key], [eater])
    if not eaten_t > 0:
        raise _no_food(run, choices)
    run.state_facts(unmapped_t)
    return [tally.mean() for tally in (total, *by_key.values())]


def _no_food(run: ConsumptionRun, choices: CoreChoices) -> InputError:
    prey = run.options.prey.replace("_", " ")
    return InputError(
        f"These species eat no {'food' if prey == 'all' else prey} at that stage in "
        f"{months_in_words(choices.months).replace('all months', 'any month')}, so there is no "
        f"core. {stage_ends(run.species, run.options.stage)} Choose other MONTHS, or another STAGE"
        f"{'' if prey == 'all' else ' or PREY'}."
    )
