"""Growth in length and weight (Heath 2007, Eqs. 7, 8 and 11)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .species import DAYS_PER_YEAR, Species


def length_cm(age_years: Any, hatch_length_cm: float, linf_cm: float, k_per_year: Any) -> Any:
    """Eq. 7: L = L_hatch + L∞ (1 − e^(−k t)), in cm, for t in years from hatching."""
    return hatch_length_cm - linf_cm * np.expm1(-k_per_year * age_years)


def weight_g(species: Species, total_length_cm: Any) -> Any:
    """Eq. 8: W = a L^b, in wet grams, for L in cm."""
    return species.weight_a * total_length_cm**species.weight_b


def length_at_weight_cm(species: Species, wet_weight_g: Any) -> Any:
    """Eq. 8, inverted: L = (W / a)^(1/b), in cm, for W in wet grams."""
    return (wet_weight_g / species.weight_a) ** (1 / species.weight_b)


def daily_lengths_cm(species: Species, k_per_year: float, last_day: int) -> np.ndarray:
    """Length at hatching (index 0) and at the end of each day after it."""
    age_years = np.arange(last_day + 1) / DAYS_PER_YEAR
    return length_cm(age_years, species.hatch_length_cm, species.linf_cm, k_per_year)


def year_class_k_per_year(species: Species, own_length_cm: float, mean_length_cm: float) -> float:
    """Eq. 11: k_y = k · ln(1 − (L₁ − L_hatch)/L∞) / ln(1 − (L̄₁ − L_hatch)/L∞), per year.

    L₁ is the year class's length at age 1 and L̄₁ the mean of all, in cm. NaN where either lies
    outside the growth curve.
    """
    reached = (
        np.array([own_length_cm, mean_length_cm]) - species.hatch_length_cm
    ) / species.linf_cm
    if not np.all((reached > 0) & (reached < 1)):
        return float("nan")
    return float(species.k_per_year * np.log1p(-reached[0]) / np.log1p(-reached[1]))


class GrowthFit(NamedTuple):
    linf_cm: float
    k_per_year: float
    r2: float
    # Corrected for the two fitted parameters, as in Table 4.
    adjusted_r2: float
    converged: bool


def fit_growth(age_years: np.ndarray, lengths_cm: np.ndarray, hatch_length_cm: float) -> GrowthFit:
    """L∞ and k of Eq. 7 by least squares, with the Nelder-Mead simplex (Table 4)."""
    from scipy.optimize import minimize

    def squared_error(logs: np.ndarray) -> float:
        fitted = length_cm(age_years, hatch_length_cm, *np.exp(logs))
        return float(np.sum((fitted - lengths_cm) ** 2))

    # Searching on logs keeps both parameters positive.
    start = np.log([lengths_cm.max(), 2 / age_years.max()])
    best = minimize(
        squared_error,
        start,
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12, "maxiter": 2000},
    )
    spread = float(np.sum((lengths_cm - lengths_cm.mean()) ** 2))
    r2 = 1 - best.fun / spread if spread > 0 else float("nan")
    count = len(lengths_cm)
    linf_cm, k_per_year = np.exp(best.x)
    adjusted_r2 = 1 - (1 - r2) * (count - 1) / (count - 2)
    return GrowthFit(float(linf_cm), float(k_per_year), r2, adjusted_r2, bool(best.success))
