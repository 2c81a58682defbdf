"""How many eggs are spawned, and how many die (Heath 2007). `egg_time` has how long they take."""

from __future__ import annotations

from typing import Any

import numpy as np

from .egg_time import fast_development_days, working_copy
from .settings import Settings
from .species import Species

# The named families of Table 2, with the coefficients that each needs.
FECUNDITY_FORMULAS = {"per_kg": ("fecundity_a",), "power": ("fecundity_a", "fecundity_b")}


def egg_mortality_per_day(temperature_c: Any, settings: Settings) -> np.ndarray:
    """Eq. 10, after Pepin (1991): M_egg = exp(−3.520 + 0.178 T), per day at T °C."""
    temperature_c = np.asarray(temperature_c)
    if settings.fixed_egg_mortality_per_day is not None:
        return temperature_c * 0.0 + settings.fixed_egg_mortality_per_day
    return np.exp(
        settings.egg_mortality_intercept + settings.egg_mortality_slope_per_c * temperature_c
    )


def egg_stage_mortality(egg_days: Any, mortality_per_day: Any) -> Any:
    """The eggs' part of Eq. 12: ζ_egg = D · M_egg, a pure number."""
    return egg_days * mortality_per_day


def egg_survival(stage_mortality: Any) -> Any:
    """The eggs' part of Eq. 15: the share that hatch is exp(−ζ_egg)."""
    return np.exp(-stage_mortality)


def fast_egg_mortality_per_day(temperature_c: Any, settings: Settings) -> np.ndarray:
    """`egg_mortality_per_day` for grids, with no temporary arrays."""
    values = working_copy(temperature_c)
    if settings.fixed_egg_mortality_per_day is not None:
        return values * 0 + settings.fixed_egg_mortality_per_day
    values *= settings.egg_mortality_slope_per_c
    values += settings.egg_mortality_intercept
    return np.exp(values, out=values)


def fast_egg_stage_mortality(
    species: Species, temperature_c: Any, settings: Settings, per_day: np.ndarray | None = None
) -> np.ndarray:
    """`egg_stage_mortality` for grids. `per_day` is M_egg, where that is worked out already."""
    values = fast_development_days(species, temperature_c, settings)
    values *= fast_egg_mortality_per_day(temperature_c, settings) if per_day is None else per_day
    return values


def proportional_fecundity(weight_kg: Any, a: Any) -> Any:
    """Table 2 for all but cod: eggs per female and year = a · W, for W in kg."""
    return a * weight_kg


def power_fecundity(weight_kg: Any, a: Any, b: Any, c: float) -> Any:
    """Table 2 for cod: eggs per female and year = a · (W / c)^b, for W in grams."""
    return a * (1000 * weight_kg / c) ** b


def eggs_per_female(species: Species, weight_kg: Any, age: Any) -> np.ndarray:
    """Table 2: eggs a year, by the species' formula. Young haddock have a figure of their own."""
    a: Any = species.fecundity_a
    if species.young_fecundity_a is not None and species.young_until_age is not None:
        a = np.where(np.asarray(age) <= species.young_until_age, species.young_fecundity_a, a)
    weight_kg = np.asarray(weight_kg, dtype=float)
    if species.fecundity_formula == "per_kg":
        return proportional_fecundity(weight_kg, a)
    c = 1.0 if species.fecundity_c is None else species.fecundity_c
    return power_fecundity(weight_kg, a, species.fecundity_b, c)


def egg_production(
    species: Species, spawners: Any, weight_kg: Any, age: Any, settings: Settings
) -> float:
    """Eq. 9: E = Σ over ages of mature fish · 0.5 · eggs per female, in eggs a year."""
    females = settings.female_share * np.asarray(spawners)
    return float(np.sum(females * eggs_per_female(species, weight_kg, age)))
