"""How one cohort's food is shared among cells. Space and age stay apart: no cells × days array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from ..model.species import SIMULATED_DAYS
from .density import Shares, SurveyShares
from .periods import Period

_LARGEST_EXPONENT = 60
# Few enough to stay in the processor's cache.
_CELLS_AT_ONCE = 20_000


def weighted_mean(shares: Shares, values: np.ndarray) -> float:
    """The share-weighted mean of the cells that have a value; NaN if no such cell has a share."""
    weights = shares.cells
    product = np.einsum("i,i", weights, values)
    if np.isnan(product):
        weights = weights.copy()
        values = values.copy()
        gaps = np.flatnonzero(np.isnan(values))
        weights[gaps] = values[gaps] = 0
        product = np.einsum("i,i", weights, values)
    total = weights.sum()
    return float(product / total) if total > 0 else float("nan")


def weighted_sum(terms: Sequence[tuple[float, Shares]], cell_count: int) -> np.ndarray:
    """The sum by cell of several amounts, each spread by its own shares."""
    total = np.zeros(cell_count)
    for start in range(0, cell_count, _CELLS_AT_ONCE):
        cells = slice(start, start + _CELLS_AT_ONCE)
        part = total[cells]
        for amount, shares in terms:
            part += shares.cells[cells] * amount
    return total


def egg_survival_power(mode: str, scaling: Any) -> Any:
    """The γ of `hatchling_weights`."""
    return {"published": 1.0, "scaled": scaling, "uniform": 0.0}[mode]


def hatchling_weights(
    eggs: Shares, cell_egg_mortality: np.ndarray, mean_egg_mortality: Any, power: Any
) -> np.ndarray:
    """h_c ∝ p_c · exp(−γ ζ_egg(T_c)), scaled so that the sea off the grid keeps its egg share.

    That sea, and cells with no ζ, take the ζ of the mean temperature. Cells are the last axis.
    """
    weights = mean_egg_mortality - cell_egg_mortality
    weights *= power
    # One look for NaN or overflow costs less than the two passes that mend them.
    if not weights.max() <= _LARGEST_EXPONENT:
        np.copyto(weights, 0, where=np.isnan(weights))
        np.minimum(weights, _LARGEST_EXPONENT, out=weights)
    np.exp(weights, out=weights)
    weights *= eggs.cells
    return weights


def stage_weights(ages_days: Sequence[float], days: np.ndarray) -> np.ndarray:
    """(1 + stage, day): how much of a cohort has the hatchlings' spread, and each stage's.

    The weight moves linearly from one stage to the next, and stays after the last.
    """
    return _weights_by_day((0, *ages_days))[:, days]


@lru_cache(maxsize=256)
def _weights_by_day(ages_days: tuple[float, ...]) -> np.ndarray:
    days = np.arange(SIMULATED_DAYS + 1)
    return np.array([np.interp(days, ages_days, at_stage) for at_stage in np.eye(len(ages_days))])


@dataclass(frozen=True, eq=False)
class Predation:
    """Larval survival over the first `days` days, for each sea cell. NaN where it is not known."""

    survival: np.ndarray
    days: int


@dataclass(frozen=True, eq=False)
class Spread:
    """Where a cohort is on each day of its life."""

    hatchlings: Shares
    # The stages after hatching, youngest first: each one's age in days, and its shares.
    stages: Sequence[tuple[float, Shares | SurveyShares]] = ()
    predation: Predation | None = None

    def share_out(
        self, daily_amounts: np.ndarray, first_day: int = 1
    ) -> list[tuple[float, Shares | SurveyShares]]:
        """Amounts on consecutive days, as a few (amount, shares) terms that add up to them."""
        days = first_day + np.arange(len(daily_amounts))
        at_hatching, *at_stages = stage_weights([age_days for age_days, _ in self.stages], days)
        terms = [
            (amount, shares)
            for (_, shares), weights in zip(self.stages, at_stages)
            if (amount := float(daily_amounts @ weights))
        ]
        daily_amounts = daily_amounts * at_hatching
        total = float(daily_amounts.sum())
        if total > 0 and self.predation is None:
            terms.append((total, self.hatchlings))
        elif total > 0 and self.predation is not None:
            terms.append((total, self._thinned(self.predation, daily_amounts / total, days)))
        return terms

    def moved_by_predation(self, daily_amounts: np.ndarray) -> float:
        """How much of a whole life's amounts the larvae's survival puts in other cells."""
        if self.predation is None:
            return 0.0
        days = 1 + np.arange(len(daily_amounts))
        at_hatching = daily_amounts * stage_weights([age for age, _ in self.stages], days)[0]
        total = float(at_hatching.sum())
        if not total > 0:
            return 0.0
        thinned = self._thinned(self.predation, at_hatching / total, days)
        moved = np.abs(thinned.cells - self.hatchlings.cells).sum()
        return total * float(moved + abs(thinned.outside - self.hatchlings.outside)) / 2

    def _thinned(self, predation: Predation, day_weights: np.ndarray, days: np.ndarray) -> Shares:
        """Mean shares over `days`. By day t a cell has kept S^(t/D) of its larvae."""
        mean = weighted_mean(self.hatchlings, predation.survival)
        survival = np.where(np.isnan(predation.survival), mean, predation.survival)
        weights = np.bincount(np.minimum(days, predation.days), day_weights)
        cells = np.zeros_like(survival)
        outside = 0.0
        for day in np.flatnonzero(weights):
            elapsed = day / predation.days
            shares = Shares.of(
                self.hatchlings.cells * survival**elapsed, self.hatchlings.outside * mean**elapsed
            )
            cells += weights[day] * shares.cells
            outside += weights[day] * shares.outside
        return Shares(cells, outside)


def days_in_period(hatch_date: date, day_count: int, period: Period) -> slice:
    """Which of a cohort's first days (index 0 is day 1, the hatch date) fall in the period."""
    first, beyond = ((day - hatch_date).days for day in (period.start, period.end))
    return slice(min(max(first, 0), day_count), min(max(beyond, 0), day_count))
