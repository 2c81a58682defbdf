"""Food by prey group, and as carbon (Heath 2007, Table 7 and "Carbon conversions")."""

from __future__ import annotations

from typing import Any

import numpy as np

from .cohort import GRAMS_PER_TONNE, Cohort
from .species import PREY_GROUPS, QUARTER_DAYS, SIMULATED_DAYS, Species


def daily_prey_share(species: Species, prey: str) -> np.ndarray:
    """A prey group's share of each day's food. Each quarter of Table 7 is rescaled to sum to 1."""
    if prey == "all":
        return np.ones(SIMULATED_DAYS)
    diet_pct = np.array(species.diet_pct)
    return np.repeat(diet_pct[:, PREY_GROUPS.index(prey)] / diet_pct.sum(axis=1), QUARTER_DAYS)


def stage_days(species: Species, stage: str) -> int:
    """The days from hatching that a stage covers: prerecruit, first_year or larval."""
    fixed = {"first_year": 4 * QUARTER_DAYS, "larval": QUARTER_DAYS}
    return fixed.get(stage, species.prerecruit_days)


def daily_food_t(cohort: Cohort, prey: str, stage: str = "prerecruit") -> np.ndarray:
    """Wet tonnes from one prey group (or "all") on each day of a stage."""
    food_t = cohort.food_t * daily_prey_share(cohort.species, prey)
    return food_t[: stage_days(cohort.species, stage)]


def carbon_g(species: Species, wet_food_t: Any) -> Any:
    """Grams of carbon = wet grams · the factor of the eater's guild, as in the paper."""
    return wet_food_t * GRAMS_PER_TONNE * species.carbon_per_wet_weight
