"""Days from fertilisation to hatching (Heath 2007, Table 3). T is in °C."""

from __future__ import annotations

from typing import Any

import numpy as np

from .settings import Settings
from .species import Species

# The named families of Table 3, with the coefficients that each needs.
EGG_FORMULAS = {
    "exp_power": ("egg_a", "egg_b"),
    "log10_power": ("egg_a", "egg_b"),
    "log_linear": ("egg_a", "egg_b"),
    "pauly_pullin": ("egg_diameter_mm",),
}


def _positive(values: Any) -> np.ndarray:
    return np.where(values > 0, values, np.nan)


def exp_power_days(temperature_c: Any, a: float, b: float, c: float) -> np.ndarray:
    """Table 3 for herring, sandeel, sole and mackerel: D = e^a · T^b / c, in days.

    c is 24 for mackerel, whose formula gives hours, and otherwise 1.
    """
    return np.exp(a) * _positive(temperature_c) ** b / c


def log10_power_days(temperature_c: Any, a: float, b: float, c: float) -> np.ndarray:
    """Table 3 for cod, haddock and saithe: D = 10^a · (T + c)^b, in days."""
    return 10**a * _positive(temperature_c + c) ** b


def log_linear_days(temperature_c: Any, a: float, b: float, c: float) -> np.ndarray:
    """Table 3 for plaice: D = a + b · ln T + c, in days."""
    return _positive(a + b * np.log(_positive(temperature_c)) + c)


def pauly_pullin_days(
    temperature_c: Any, calibration: float, diameter_mm: float, settings: Settings
) -> np.ndarray:
    """Table 3 for Norway pout and whiting, after Pauly and Pullin (1988), in days.

    D = 1.1 · 10^(7.1 + 0.608 log₁₀ d − 4.09 log₁₀(T + 26)), for eggs of d mm.
    """
    shifted_c = _positive(temperature_c + settings.pauly_pullin_shift_c)
    return calibration * 10 ** (
        settings.pauly_pullin_intercept
        + settings.pauly_pullin_diameter_slope * np.log10(diameter_mm)
        + settings.pauly_pullin_temperature_slope * np.log10(shifted_c)
    )


def _coefficients(species: Species, settings: Settings) -> tuple[Any, ...]:
    """The arguments of its family's function. An empty cell takes the value that has no effect."""
    if species.egg_formula == "pauly_pullin":
        calibration = settings.pauly_pullin_calibration if species.egg_a is None else species.egg_a
        return calibration, species.egg_diameter_mm, settings
    neutral_c = 1.0 if species.egg_formula == "exp_power" else 0.0
    return species.egg_a, species.egg_b, neutral_c if species.egg_c is None else species.egg_c


def development_days(species: Species, temperature_c: Any, settings: Settings) -> np.ndarray:
    """Table 3: D in days, by the species' formula. NaN where that is undefined or not positive."""
    temperature_c = np.asarray(temperature_c, dtype=float)
    if settings.fixed_egg_days is not None:
        return np.where(np.isnan(temperature_c), np.nan, settings.fixed_egg_days)
    formulas: dict[str, Any] = {
        "exp_power": exp_power_days,
        "log10_power": log10_power_days,
        "log_linear": log_linear_days,
        "pauly_pullin": pauly_pullin_days,
    }
    return formulas[species.egg_formula](temperature_c, *_coefficients(species, settings))


def fast_development_days(species: Species, temperature_c: Any, settings: Settings) -> np.ndarray:
    """`development_days` for grids, where temporary arrays cost more than the maths.

    Every family is intercept + slope · ln(T + shift): as D for log_linear, and else as ln D.
    """
    values = working_copy(temperature_c)
    if settings.fixed_egg_days is not None:
        return values * 0 + settings.fixed_egg_days
    intercept, slope, shift_c = map(float, _log_form(species, settings))
    values += shift_c
    np.copyto(values, np.nan, where=values <= 0)
    np.log(values, out=values)
    values *= slope
    values += intercept
    if species.egg_formula != "log_linear":
        return np.exp(values, out=values)
    np.copyto(values, np.nan, where=values <= 0)
    return values


def _log_form(species: Species, settings: Settings) -> tuple[float, float, float]:
    """The intercept, slope and shift of `fast_development_days`."""
    if species.egg_formula == "pauly_pullin":
        calibration, diameter_mm, _ = _coefficients(species, settings)
        intercept = (
            np.log(calibration)
            + settings.pauly_pullin_intercept * np.log(10)
            + settings.pauly_pullin_diameter_slope * np.log(diameter_mm)
        )
        return intercept, settings.pauly_pullin_temperature_slope, settings.pauly_pullin_shift_c
    a, b, c = _coefficients(species, settings)
    if species.egg_formula == "log_linear":
        return a + c, b, 0.0
    if species.egg_formula == "exp_power":
        return a - np.log(c), b, 0.0
    return a * np.log(10), b, c


def working_copy(temperature_c: Any) -> np.ndarray:
    """An array to work on in place. Single precision stays so."""
    values = np.asarray(temperature_c)
    return values.astype(np.float32 if values.dtype == np.float32 else float)
