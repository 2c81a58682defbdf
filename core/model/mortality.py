"""Mortality after hatching, and its anchoring to the assessment (Heath 2007, Eqs. 6, 12-15)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .settings import HOUDE_WEIGHT_UNITS, PowerLaw, Settings


def houde_law(settings: Settings) -> PowerLaw:
    """Eq. 6, after Houde (1997): M = 1.5 W^−0.5 per day."""
    units_per_g, is_dry = HOUDE_WEIGHT_UNITS[settings.houde_weight_unit]
    return PowerLaw(
        settings.houde_coefficient_per_day,
        settings.houde_exponent,
        units_per_g * (settings.dry_per_wet_weight if is_dry else 1.0),
    )


def larval_law(settings: Settings) -> PowerLaw:
    return settings.other_mortality_law or houde_law(settings)


def base_mortality_per_day(wet_weight_g: Any, law: PowerLaw) -> Any:
    """Daily mortality at a weight, before scaling."""
    return law.coefficient_per_day * (wet_weight_g * law.units_per_wet_g) ** -law.exponent


def mortality_scaling(eggs: Any, recruits: Any, base_mortality_to_count: Any) -> Any:
    """Eqs. 12-14: s = Z / ζ, the assessed total mortality over the sum of the base rates."""
    return np.log(eggs / recruits) / base_mortality_to_count


def daily_numbers(hatchlings: Any, mortality_per_day: np.ndarray) -> np.ndarray:
    """Eq. 15: numbers at hatching (index 0) and at the end of each day. Days are the last axis."""
    at_hatching = np.zeros_like(mortality_per_day[..., :1])
    summed = np.concatenate([at_hatching, np.cumsum(mortality_per_day, axis=-1)], axis=-1)
    return hatchlings * np.exp(-summed)


def mean_numbers(numbers_at_start: Any, mortality: Any) -> Any:
    """Eq. 5: mean numbers over an interval with that total mortality."""
    # expm1 keeps its digits where mortality is tiny; the limit at zero is 1.
    safe = np.where(mortality == 0, 1.0, mortality)
    return numbers_at_start * np.where(mortality == 0, 1.0, -np.expm1(-safe) / safe)
