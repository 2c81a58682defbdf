"""Lays numbers, weights and maturity on one set of years and ages, and says how."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.stock import AgeStock
from .matrix import Matrix


def _steps(matrix: Matrix, years: range, ages: range) -> np.ndarray:
    """A table's values as (year, step, age)."""
    table = np.full((len(years), max(step for _, step, _ in matrix.values), len(ages)), np.nan)
    for (year, step, age), value in matrix.values.items():
        if age in ages and (year is None or year in years):
            rows = slice(None) if year is None else year - years.start
            table[rows, step - 1, age - ages.start] = value
    return table


def _at_count(table: np.ndarray, ages: range) -> np.ndarray:
    """The values on the day of the count: 1 January, or 1 July for age 0 (Heath 2007, Table 1)."""
    annual = table[:, 0].copy()
    if ages.start == 0:
        annual[:, 0] = table[:, table.shape[1] // 2, 0]
    return annual


def _year_mean(table: np.ndarray, ages: range) -> np.ndarray:
    """The mean of the steps, or of the second half-year for age 0. A zero weight is no weight."""
    table = np.where(table > 0, table, np.nan)
    annual = table.mean(axis=1)
    if ages.start == 0:
        annual[:, 0] = table[:, table.shape[1] // 2 :, 0].mean(axis=1)
    return annual


def _last_age(matrix: Matrix) -> int:
    return max(age for _, _, age in matrix.values)


def reconcile(
    numbers: Matrix, weights: Matrix, maturity: Matrix | None, feedback: Feedback
) -> AgeStock:
    """One stock on the years and ages of its numbers. Values stay in the files' own units."""
    counted = [(year, age) for (year, _, age), value in numbers.values.items() if value > 0]
    if not counted or any(year is None for year, _ in counted):
        raise InputError(f"{numbers.origin} has no numbers above zero by year. Check its columns.")
    years = range(min(y or 0 for y, _ in counted), max(y or 0 for y, _ in counted) + 1)
    first_age = min(age for _, age in counted)
    last_age = max(age for _, age in counted)
    given = [matrix for matrix in (weights, maturity) if matrix]
    all_ages = range(first_age, max(last_age, *map(_last_age, given)) + 1)
    by_step = _steps(numbers, years, all_ages)
    if by_step.shape[1] > 1:
        feedback.assume(
            f"{numbers.origin} has {by_step.shape[1]} steps a year. Numbers and maturity are those "
            "of 1 January (1 July for age 0), and weights the mean of the steps."
        )
    count = _at_count(by_step, all_ages)
    weight = _year_mean(_steps(weights, years, all_ages), all_ages)
    mature = _at_count(_steps(maturity, years, all_ages), all_ages) if maturity else count * np.nan

    # Within one table, a weight that is absent is a gap and not a younger plus group.
    if weights.origin != numbers.origin and first_age < _last_age(weights) < last_age:
        last_age = _last_age(weights)
        older = slice(last_age - first_age, None)
        mature[:, older.start] = _weighted(mature[:, older], count[:, older])
        count[:, older.start] = np.nansum(count[:, older], axis=1)
        feedback.assume(
            f"{weights.origin} ends at age {last_age}, so the numbers are summed into {last_age}+."
        )
    plus = last_age - first_age
    for table, matrix in ((weight, weights), (mature, maturity)):
        if matrix and matrix.origin != numbers.origin:
            _fit_plus_group(table, matrix, count[:, : plus + 1], first_age, feedback)
            _report_years(table, matrix, years, feedback)
    kept = slice(0, plus + 1)
    ages = range(first_age, last_age + 1)
    return AgeStock(numbers.origin, years, ages, count[:, kept], weight[:, kept], mature[:, kept])


def _weighted(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Means along the last axis, over the values that there are."""
    weights = np.nan_to_num(weights) * ~np.isnan(values)
    total = weights.sum(axis=-1)
    return (np.nan_to_num(values) * weights).sum(axis=-1) / np.where(total > 0, total, np.nan)


def _fit_plus_group(
    table: np.ndarray, matrix: Matrix, count: np.ndarray, first_age: int, feedback: Feedback
) -> None:
    plus = count.shape[1] - 1
    own_last = _last_age(matrix) - first_age
    if own_last > plus:
        survival = _oldest_survival(count)
        table[:, plus] = _weighted(table[:, plus:], survival ** np.arange(table.shape[1] - plus))
        feedback.assume(
            f"{matrix.origin} runs to age {own_last + first_age}, but the numbers end at "
            f"{plus + first_age}+. The plus group takes the mean of those ages, each weighted "
            f"{survival:.2f} times the one before, the survival of the oldest true age."
        )
    elif 0 <= own_last < plus:
        table[:, own_last + 1 :] = table[:, [own_last]]
        feedback.assume(
            f"{matrix.origin} ends at age {own_last + first_age}: older ages take that value."
        )


def _oldest_survival(count: np.ndarray) -> float:
    """The median annual survival into the oldest age that is not a plus group."""
    before, after = (count[:-1, -3], count[1:, -2]) if count.shape[1] > 2 else (np.zeros(0),) * 2
    both = (before > 0) & (after > 0)
    # With nothing to go by, the plus group takes the value of its first age.
    return float(min(np.median(after[both] / before[both]), 1)) if both.any() else 0.0


def _report_years(table: np.ndarray, matrix: Matrix, years: range, feedback: Feedback) -> None:
    empty = np.array(years)[np.isnan(table).all(axis=1)]
    if len(empty) == len(years):
        raise InputError(
            f"{matrix.origin} shares no year and age with the numbers ({spans(years)}). Give "
            "tables of the same assessment."
        )
    if empty.size:
        feedback.info(
            f"{matrix.origin} lacks {spans(empty)}. Those years keep their numbers, which can "
            "serve as recruits, and the cells are left empty."
        )
    extra = {year for year, _, _ in matrix.values if year and year not in years}
    if extra:
        feedback.info(f"{matrix.origin}: {spans(extra)} are left out, as they have no numbers.")


def _with_ages(stock: AgeStock, ages: range) -> AgeStock:
    """The stock cut to `ages`: younger fish are dropped, and older ones join the plus group."""
    count, weight, mature = (
        table[:, ages.start - stock.ages.start :].copy()
        for table in (stock.numbers, stock.weight_kg, stock.maturity)
    )
    plus = len(ages) - 1
    if ages[-1] < stock.ages[-1]:
        mature[:, plus] = _weighted(mature[:, plus:], (count * weight)[:, plus:])
        weight[:, plus] = _weighted(weight[:, plus:], count[:, plus:])
        count[:, plus] += np.nansum(count[:, plus + 1 :], axis=1)
    return AgeStock(
        stock.origin,
        stock.years,
        ages,
        count[:, : plus + 1],
        weight[:, : plus + 1],
        mature[:, : plus + 1],
    )


def sum_stocks(stocks: Sequence[AgeStock], key: str) -> AgeStock:
    """Sub-stocks as one, over their common years and ages, keeping biomass and spawning biomass."""
    years = range(max(s.years.start for s in stocks), min(s.years.stop for s in stocks))
    ages = range(max(s.ages.start for s in stocks), min(s.ages.stop for s in stocks))
    if not (years and ages):
        raise InputError(
            f"{stocks[0].origin}: the sub-stocks of {key} share no year or no age, so they cannot "
            "be summed. Give tables of the same assessment."
        )
    stocks = [_with_ages(stock, ages) for stock in stocks]
    first = stocks[0]
    count, weight, mature = (
        np.stack(
            [getattr(s, name)[years.start - s.years.start :][: len(years)] for s in stocks], -1
        )
        for name in ("numbers", "weight_kg", "maturity")
    )
    by_biomass = np.where(np.isnan(weight), count, count * weight)
    return AgeStock(
        first.origin,
        years,
        first.ages,
        count.sum(axis=-1),
        _weighted(weight, count),
        _weighted(mature, by_biomass),
    )
