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


def _copy(temperature_c: Any) -> np.ndarray:
    """An array to work on in place. On a fine grid, temporaries cost more than the maths."""
    values = np.asarray(temperature_c)
    return values.astype(np.float32 if values.dtype == np.float32 else float)


def _keep_positive(values: np.ndarray) -> np.ndarray:
    np.copyto(values, np.nan, where=values <= 0)
    return values


def _log_form(species: Species, settings: Settings) -> tuple[float, float, float]:
    """Every family is intercept + slope · ln(T + shift): as D for log_linear, and else as ln D."""
    a, b, c = species.egg_a or 0.0, species.egg_b or 0.0, species.egg_c or 0.0
    if species.egg_formula == "log_linear":
        return a + c, b, 0.0
    if species.egg_formula == "exp_power":
        return a - np.log(c or 1.0), b, 0.0
    if species.egg_formula == "log10_power":
        return a * np.log(10), b, c
    intercept = (
        np.log(a or settings.pauly_pullin_calibration)
        + settings.pauly_pullin_intercept * np.log(10)
        + settings.pauly_pullin_diameter_slope * np.log(species.egg_diameter_mm or np.nan)
    )
    return intercept, settings.pauly_pullin_temperature_slope, settings.pauly_pullin_shift_c


def development_days(species: Species, temperature_c: Any, settings: Settings) -> np.ndarray:
    """Days from fertilisation to hatching (Table 3). NaN where undefined or not positive."""
    values = _copy(temperature_c)
    if settings.fixed_egg_days is not None:
        return values * 0 + settings.fixed_egg_days
    intercept, slope, shift_c = map(float, _log_form(species, settings))
    values += shift_c
    np.log(_keep_positive(values), out=values)
    values *= slope
    values += intercept
    return (
        _keep_positive(values)
        if species.egg_formula == "log_linear"
        else np.exp(values, out=values)
    )


def egg_mortality_per_day(temperature_c: Any, settings: Settings) -> np.ndarray:
    """Eq. 10, after Pepin (1991): M_egg = exp(−3.520 + 0.178 T)."""
    values = _copy(temperature_c)
    if settings.fixed_egg_mortality_per_day is not None:
        return values * 0 + settings.fixed_egg_mortality_per_day
    values *= settings.egg_mortality_slope_per_c
    values += settings.egg_mortality_intercept
    return np.exp(values, out=values)


def egg_stage_mortality(
    species: Species, temperature_c: Any, settings: Settings, per_day: np.ndarray | None = None
) -> np.ndarray:
    """The eggs' part of Eq. 12: ζ_egg = D · M_egg. Egg survival is exp(−ζ_egg).

    `per_day` is M_egg, where another species has worked it out already.
    """
    values = development_days(species, temperature_c, settings)
    values *= egg_mortality_per_day(temperature_c, settings) if per_day is None else per_day
    return values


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
