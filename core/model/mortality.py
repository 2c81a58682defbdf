"""Mortality after hatching, and its anchoring to the assessment (Heath 2007, Eqs. 6, 12-15)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .settings import HOUDE_WEIGHT_UNITS, PowerLaw, Settings


def houde_law(settings: Settings) -> PowerLaw:
    """Eq. 6, after Houde (1997): M = 1.5 W^−0.5 per day. W is in µg dry weight by default."""
    units_per_g, is_dry = HOUDE_WEIGHT_UNITS[settings.houde_weight_unit]
    return PowerLaw(
        settings.houde_coefficient_per_day,
        settings.houde_exponent,
        units_per_g * (settings.dry_per_wet_weight if is_dry else 1.0),
    )


def larval_law(settings: Settings) -> PowerLaw:
    return settings.other_mortality_law or houde_law(settings)


def base_mortality_per_day(wet_weight_g: Any, law: PowerLaw) -> Any:
    """Eq. 6, or a law of the same form: M = a · W^−b per day, before scaling."""
    return law.coefficient_per_day * (wet_weight_g * law.units_per_wet_g) ** -law.exponent


def summed_base_mortality(egg_stage_mortality: Any, per_day: np.ndarray, count_day: int) -> Any:
    """Eq. 12: ζ = ζ_egg + Σ M_t up to the day that recruits are counted, a pure number."""
    return egg_stage_mortality + per_day[..., :count_day].sum(axis=-1, keepdims=True)


def assessed_mortality(eggs: Any, recruits: Any) -> Any:
    """Eqs. 13 and 14: Z = ln(E / R), a pure number, from eggs and recruits as individuals."""
    return np.log(eggs / recruits)


def mortality_scaling(eggs: Any, recruits: Any, base_mortality_to_count: Any) -> Any:
    """Eq. 15's factor s = Z / ζ, a pure number: assessed mortality over the summed base rates."""
    return assessed_mortality(eggs, recruits) / base_mortality_to_count


def daily_numbers(hatchlings: Any, mortality_per_day: np.ndarray) -> np.ndarray:
    """Eq. 15: N_t = N_(t−1) · exp(−s M_t), in individuals.

    Index 0 is hatching, and days are the last axis.
    """
    at_hatching = np.zeros_like(mortality_per_day[..., :1])
    summed = np.concatenate([at_hatching, np.cumsum(mortality_per_day, axis=-1)], axis=-1)
    return hatchlings * np.exp(-summed)


def mean_numbers(numbers_at_start: Any, mortality: Any) -> Any:
    """Eq. 5: N̄ = N (1 − e^−M) / M, in individuals, over an interval of total mortality M."""
    # expm1 keeps its digits where mortality is tiny; the limit at zero is 1.
    safe = np.where(mortality == 0, 1.0, mortality)
    return numbers_at_start * np.where(mortality == 0, 1.0, -np.expm1(-safe) / safe)


def carried_numbers(numbers: float, total_mortality: float, is_backwards: bool) -> float:
    """N e^(−Z) at a later age, or N e^Z at an earlier one. Z is summed over the ages between."""
    return float(numbers * np.exp(total_mortality if is_backwards else -total_mortality))
