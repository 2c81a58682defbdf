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


def daily_prerecruit_food_t(cohort: Cohort, prey: str) -> np.ndarray:
    """Wet food from one prey group (or "all") on each day of the prerecruit stage."""
    food_t = cohort.food_t * daily_prey_share(cohort.species, prey)
    return food_t[: cohort.species.prerecruit_days]


def carbon_g(species: Species, wet_food_t: Any) -> Any:
    """Grams of carbon = wet grams · a factor. As in the paper, it is that of the eater's guild."""
    return wet_food_t * GRAMS_PER_TONNE * species.carbon_per_wet_weight
