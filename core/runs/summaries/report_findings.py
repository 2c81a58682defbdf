"""The report's answers: how much, the trend, and what leads."""

from __future__ import annotations

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...model.diet import carbon_g, daily_food_t
from ...model.species import PREY_GROUPS
from .report_data import ReportData

_LEAST_TREND_YEARS = 5
_SEASON_MONTHS = 3
_MOST_CORRELATION = 0.9


@dataclass(frozen=True)
class Trend:
    """A straight line through the year classes, in percent of their mean each year."""

    pct_per_year: float
    # The 90% interval of that slope reaches this far either side.
    margin_pct: float


def trend(by_year: pd.Series) -> Trend | None:
    """The linear trend of a series by year, or None with too few years."""
    from scipy.special import stdtrit

    if len(by_year) < _LEAST_TREND_YEARS or not by_year.mean() > 0:
        return None
    years = by_year.index.to_numpy(dtype=float) - np.mean(by_year.index)
    percent = 100 * by_year.to_numpy() / by_year.mean() - 100
    slope = years @ percent / (years @ years)
    residuals = percent - slope * years
    freedom = _independent_years(years, residuals) - 2
    error = np.sqrt(residuals @ residuals / freedom / (years @ years))
    return Trend(float(slope), float(stdtrit(freedom, 0.95) * error))


def _independent_years(years: np.ndarray, residuals: np.ndarray) -> float:
    """n (1 − ρ) / (1 + ρ), since good years come in runs, and at least 4.

    ρ is the residuals' correlation between next years, r, without its bias: (n r + 2) / (n − 4).
    """
    count = len(years)
    is_next = np.isclose(np.diff(years), 1)
    squares = residuals @ residuals
    measured = (residuals[1:] * residuals[:-1])[is_next].sum() / squares if squares else 0.0
    correlation = np.clip((count * measured + 2) / (count - 4), 0, _MOST_CORRELATION)
    return float(max(count * (1 - correlation) / (1 + correlation), 4))


def prey_table(data: ReportData) -> pd.DataFrame:
    """Wet tonnes and tonnes of carbon in a mean year class, by prey group."""
    rows = {}
    for group in PREY_GROUPS:
        wet_t = [daily_food_t(cohort, group, data.stage).sum() for cohort in data.cohorts]
        carbon_t = [carbon_g(own.species, t) / 1e6 for own, t in zip(data.cohorts, wet_t)]
        rows[group] = {"wet_t": sum(wet_t), "carbon_t": sum(carbon_t)}
    return pd.DataFrame(rows).T / data.totals["year"].nunique()


def peak_season(data: ReportData) -> tuple[str, float]:
    """The three months in a row with the most food, and their share."""
    # From the cohorts, since the maps lack any food that is off the grid.
    by_month = np.zeros(12)
    for cohort in data.cohorts:
        food_g = carbon_g(cohort.species, daily_food_t(cohort, "all", data.stage))
        days = pd.date_range(cohort.species.hatch_date(2001), periods=len(food_g))
        by_month += np.bincount(days.month - 1, food_g, 12)
    return main_season(by_month)


def main_season(by_month: np.ndarray) -> tuple[str, float]:
    """From amounts by month, January first: the three in a row with the most, and their share."""
    sums = sum(np.roll(by_month, -later) for later in range(_SEASON_MONTHS))
    first = int(np.argmax(sums))
    names = (calendar.month_name[(first + later) % 12 + 1] for later in (0, _SEASON_MONTHS - 1))
    return " to ".join(names), float(np.max(sums) / (by_month.sum() or np.nan))
