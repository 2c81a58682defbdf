"""The egg stage: how many are spawned, how long they take, and how many die (Heath 2007)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .settings import Settings
from .species import Species

# The named families of Table 3, with the coefficients that each needs.
EGG_FORMULAS = {
    "exp_power": ("egg_a", "egg_b"),  # e^a · T^b / c
    "log10_power": ("egg_a", "egg_b"),  # 10^a · (T + c)^b
    "log_linear": ("egg_a", "egg_b"),  # a + b · ln T + c
    "pauly_pullin": ("egg_diameter_mm",),  # a · 10^(7.1 + 0.608 log d − 4.09 log(T + 26))
}
FECUNDITY_FORMULAS = {
    "per_kg": ("fecundity_a",),  # a · kg
    "power": ("fecundity_a", "fecundity_b"),  # a · (g / c)^b
}


def _log_of_positive(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))


def development_days(species: Species, temperature_c: Any, settings: Settings) -> np.ndarray:
    """Days from fertilisation to hatching (Table 3). NaN where undefined or not positive."""
    temperature_c = np.asarray(temperature_c, dtype=float)
    if settings.fixed_egg_days is not None:
        return temperature_c * 0 + settings.fixed_egg_days
    a, b, c = species.egg_a or 0.0, species.egg_b or 0.0, species.egg_c or 0.0
    if species.egg_formula == "log_linear":
        days = a + b * _log_of_positive(temperature_c) + c
        return np.where(days > 0, days, np.nan)
    # The other three are one power law: ln D = intercept + slope · ln(T + shift).
    if species.egg_formula == "exp_power":
        intercept, slope, shift_c = a - np.log(c or 1.0), b, 0.0
    elif species.egg_formula == "log10_power":
        intercept, slope, shift_c = a * np.log(10), b, c
    else:
        intercept = (
            np.log(a or settings.pauly_pullin_calibration)
            + settings.pauly_pullin_intercept * np.log(10)
            + settings.pauly_pullin_diameter_slope * np.log(species.egg_diameter_mm or np.nan)
        )
        slope, shift_c = settings.pauly_pullin_temperature_slope, settings.pauly_pullin_shift_c
    return np.exp(intercept + slope * _log_of_positive(temperature_c + shift_c))


def egg_mortality_per_day(temperature_c: Any, settings: Settings) -> np.ndarray:
    """Eq. 10, after Pepin (1991): M_egg = exp(−3.520 + 0.178 T)."""
    temperature_c = np.asarray(temperature_c, dtype=float)
    if settings.fixed_egg_mortality_per_day is not None:
        return temperature_c * 0 + settings.fixed_egg_mortality_per_day
    return np.exp(
        settings.egg_mortality_intercept + settings.egg_mortality_slope_per_c * temperature_c
    )


def egg_stage_mortality(species: Species, temperature_c: Any, settings: Settings) -> np.ndarray:
    """The eggs' part of Eq. 12: ζ_egg = D · M_egg. Egg survival is exp(−ζ_egg)."""
    days = development_days(species, temperature_c, settings)
    return days * egg_mortality_per_day(temperature_c, settings)


def eggs_per_female(species: Species, weight_kg: Any, age: Any) -> np.ndarray:
    """Annual potential fecundity (Table 2)."""
    coefficient: Any = species.fecundity_a
    if species.young_fecundity_a is not None and species.young_until_age is not None:
        is_young = np.asarray(age) <= species.young_until_age
        coefficient = np.where(is_young, species.young_fecundity_a, coefficient)
    weight_kg = np.asarray(weight_kg, dtype=float)
    if species.fecundity_formula == "per_kg":
        return coefficient * weight_kg
    scaled_g = 1000 * weight_kg / (species.fecundity_c or 1.0)
    return coefficient * scaled_g ** (species.fecundity_b or 0.0)


def egg_production(
    species: Species, spawners: Any, weight_kg: Any, age: Any, settings: Settings
) -> float:
    """Eq. 9: eggs spawned in a year, summed over the ages of the mature fish."""
    females = settings.female_share * np.asarray(spawners)
    return float(np.sum(females * eggs_per_female(species, weight_kg, age)))
