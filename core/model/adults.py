"""Food of the assessed ages, the post-recruits (Heath 2007, Eqs. 3 and 5 on annual steps)."""

from __future__ import annotations

import numpy as np

from .cohort import Cohort, food_eaten
from .mortality import mean_numbers
from .settings import Settings
from .species import QUARTER_DAYS, Species
from .stock import AgeStock


def mixed_food_per_growth(maturity: np.ndarray, settings: Settings) -> np.ndarray:
    """Eq. 3's factor for an age with a mature share m: 8.9 m + 3.23 (1 − m), a pure number."""
    return (
        maturity * settings.mature_food_per_growth
        + (1 - maturity) * settings.immature_food_per_growth
    )


def assessed_food_t(species: Species, stock: AgeStock, year: int, settings: Settings) -> float:
    """Eq. 3 summed over ages, from `year` to the next, in wet tonnes.

    NaN where the assessment lacks a value that it needs.
    """
    plus_age = stock.last_age(year)
    next_plus_age = stock.last_age(year + 1)
    if plus_age is None or next_plus_age is None:
        return float("nan")
    # A plus group alone shows no growth.
    if not stock.ages.start <= species.postrecruit_from_age < plus_age:
        return float("nan")
    same_plus_group = plus_age == next_plus_age
    last_growing_age = plus_age if settings.plus_group_grows and same_plus_group else plus_age - 1
    rows = []
    for age in range(species.postrecruit_from_age, last_growing_age + 1):
        next_age = min(age + 1, plus_age)
        start = stock.at(stock.numbers, year, age)
        end = stock.at(stock.numbers, year + 1, next_age)
        if start == 0 or end == 0:
            continue
        if next_age == plus_age and same_plus_group and settings.split_plus_group:
            # Next year's plus group holds this year's two oldest classes.
            end *= start / sum(stock.at(stock.numbers, year, a) for a in (plus_age - 1, plus_age))
        gain_kg = stock.at(stock.weight_kg, year + 1, next_age) - stock.at(
            stock.weight_kg, year, age
        )
        rows.append((start, end, gain_kg, stock.at(stock.maturity, year, age)))
    starts, ends, gains_kg, maturity = np.reshape(rows, (-1, 4)).T
    food_kg = food_eaten(
        mixed_food_per_growth(maturity, settings),
        mean_numbers(starts, np.log(starts / ends)),
        np.maximum(gains_kg, 0),
    )
    return float(food_kg.sum()) / 1000


def postrecruit_t(cohort: Cohort, settings: Settings) -> float:
    """Assessed food, plus simulated days that are neither prerecruit nor assessed (mackerel)."""
    species = cohort.species
    year_class = cohort.year_class
    total_t = year_class.assessed_food_t * year_class.landings_share
    if settings.simulated_postrecruits:
        months = species.weight_age_months(species.postrecruit_from_age)
        first_assessed_day = round(months * QUARTER_DAYS / 3)
        total_t += float(cohort.food_t[species.prerecruit_days : first_assessed_day].sum())
    return total_t
