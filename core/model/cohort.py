"""One year class from egg to 15 months (Heath 2007, Figure 1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import egg_time, eggs, growth, mortality
from .settings import PowerLaw, Settings
from .species import QUARTER_DAYS, SIMULATED_DAYS, Species

GRAMS_PER_TONNE = 1e6
_DAY_ENDS = slice(1, SIMULATED_DAYS + 1)


@dataclass(frozen=True)
class YearClass:
    """All that the assessment says about one species and spawning year."""

    species: Species
    year: int
    eggs: float
    recruits: float
    count_day: int
    k_per_year: float
    # Food of the assessed ages in that calendar year; NaN where the assessment can't give it.
    assessed_food_t: float = float("nan")
    landings_share: float = 1.0
    # Its recruits are the assessment's assumption, and no estimate.
    is_assumed: bool = False

    @property
    def lengths_cm(self) -> np.ndarray:
        # Recruits counted after day 455 need the curve, and so mortality, up to their count.
        last_day = max(SIMULATED_DAYS, self.count_day)
        return growth.daily_lengths_cm(self.species, self.k_per_year, last_day)


class Trajectory(NamedTuple):
    """Days are the last axis. `numbers` starts at hatching, and the others on day 1."""

    scaling: Any
    numbers: np.ndarray
    mortality_per_day: np.ndarray
    food_g: np.ndarray


def food_eaten(food_per_growth: Any, mean_numbers: Any, weight_gain: Any) -> Any:
    """Heath (2007) Eq. 3: I = 3.23 · N̄ · ΔW, in the unit of the weights."""
    return food_per_growth * mean_numbers * weight_gain


def simulate(
    eggs_spawned: Any,
    recruits: Any,
    egg_stage_mortality: Any,
    weights_g: np.ndarray,
    count_day: int,
    law: PowerLaw,
    food_per_growth: Any,
) -> Trajectory:
    """Daily numbers and food, with mortality scaled so that the count day has the recruits.

    Inputs of shape (draws, 1) give a trajectory for each draw.
    """
    base_per_day = mortality.base_mortality_per_day(weights_g[1:], law)
    base_to_count = mortality.summed_base_mortality(egg_stage_mortality, base_per_day, count_day)
    scaling = mortality.mortality_scaling(eggs_spawned, recruits, base_to_count)
    per_day = scaling * base_per_day
    hatchlings = eggs_spawned * eggs.egg_survival(scaling * egg_stage_mortality)
    numbers = mortality.daily_numbers(hatchlings, per_day)
    mean_numbers = mortality.mean_numbers(numbers[..., :-1], per_day)
    food_g = food_eaten(food_per_growth, mean_numbers, np.diff(weights_g))
    return Trajectory(scaling, numbers, per_day, food_g)


@dataclass(frozen=True, eq=False)
class Cohort:
    """A year class run at one egg temperature. Index 0 of the daily arrays is day 1.

    A run keeps all its cohorts, so only the daily food is stored. The other arrays are recomputed.
    """

    year_class: YearClass
    settings: Settings
    temperature_c: float
    egg_days: float
    egg_mortality_per_day: float
    scaling: float
    hatchlings: float
    # The mean over the first 91 days after hatching, and how many live through them.
    larval_mortality_per_day: float
    larval_survivors: float
    # Wet food, after the landings share.
    food_t: np.ndarray

    @property
    def species(self) -> Species:
        return self.year_class.species

    @property
    def prerecruit_t(self) -> float:
        return float(self.food_t[: self.species.prerecruit_days].sum())

    @property
    def quarter_t(self) -> np.ndarray:
        return self.food_t.reshape(-1, QUARTER_DAYS).sum(axis=1)

    @property
    def length_cm(self) -> np.ndarray:
        return self.year_class.lengths_cm[_DAY_ENDS]

    @property
    def weight_g(self) -> np.ndarray:
        return growth.weight_g(self.species, self.year_class.lengths_cm)[_DAY_ENDS]

    @property
    def numbers(self) -> np.ndarray:
        return self._trajectory().numbers[_DAY_ENDS]

    @property
    def mortality_per_day(self) -> np.ndarray:
        return self._trajectory().mortality_per_day[:SIMULATED_DAYS]

    def _trajectory(self) -> Trajectory:
        egg_loss = eggs.egg_stage_mortality(self.egg_days, self.egg_mortality_per_day)
        return _trajectory_of(self.year_class, egg_loss, self.settings)

    @property
    def early_mortality_per_day(self) -> float:
        """Figure 3: ln(E / N₉₁) / (D + 91), the mean per day from spawning until day 91."""
        total = np.log(self.year_class.eggs / self.larval_survivors)
        return float(total / (self.egg_days + QUARTER_DAYS))


def _trajectory_of(
    year_class: YearClass, egg_stage_mortality: float, settings: Settings
) -> Trajectory:
    return simulate(
        year_class.eggs,
        year_class.recruits,
        egg_stage_mortality,
        growth.weight_g(year_class.species, year_class.lengths_cm),
        year_class.count_day,
        mortality.larval_law(settings),
        settings.immature_food_per_growth,
    )


def run_cohort(year_class: YearClass, temperature_c: float, settings: Settings) -> Cohort:
    """Runs a year class from its eggs to day 455, with the eggs at `temperature_c`."""
    species = year_class.species
    egg_days = float(egg_time.development_days(species, temperature_c, settings))
    egg_mortality_per_day = float(eggs.egg_mortality_per_day(temperature_c, settings))
    egg_loss = eggs.egg_stage_mortality(egg_days, egg_mortality_per_day)
    trajectory = _trajectory_of(year_class, egg_loss, settings)
    return Cohort(
        year_class=year_class,
        settings=settings,
        temperature_c=temperature_c,
        egg_days=egg_days,
        egg_mortality_per_day=egg_mortality_per_day,
        scaling=float(trajectory.scaling[0]),
        hatchlings=float(trajectory.numbers[0]),
        larval_mortality_per_day=float(trajectory.mortality_per_day[:QUARTER_DAYS].mean()),
        larval_survivors=float(trajectory.numbers[QUARTER_DAYS]),
        food_t=trajectory.food_g[:SIMULATED_DAYS] * year_class.landings_share / GRAMS_PER_TONNE,
    )
