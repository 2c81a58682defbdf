"""The stretches of time that bands and rows stand for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

# Of the most within 11 periods of it. A month with less is drawn in the lowest colours.
_LIVELY_SHARE = 0.5


@dataclass(frozen=True)
class Period:
    """From `start` up to, but not including, `end`."""

    label: str
    start: date
    end: date
    # False where a year class that feeds in this period was not run.
    complete: bool = True
    # A year class whose recruits are assumed, and not estimated, feeds in it.
    is_assumed: bool = False
    # Of its food, what the year classes' own surveys place. None unless the map goes by year class.
    own_share: float | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        marks = ["incomplete"] * (not self.complete) + ["assumed"] * self.is_assumed
        return f"{self.label} ({', '.join(marks)})" if marks else self.label


def month_start(year: int, month: int) -> date:
    """The first day of a month; months beyond 1-12 run on into the next or previous year."""
    years_on, month_index = divmod(month - 1, 12)
    return date(year + years_on, month_index + 1, 1)


def month_period(year: int, month: int) -> Period:
    start = month_start(year, month)
    return Period(f"{start.year}-{start.month:02d}", start, month_start(year, month + 1))


def year_period(year: int) -> Period:
    return Period(str(year), date(year, 1, 1), date(year + 1, 1, 1))


def lively_periods(
    periods: Sequence[Period], amounts: Sequence[float], is_seasonal: bool
) -> tuple[Period, ...]:
    """The periods that a map may open on: with values, in season, and complete if any is.

    `amounts` has how much each period holds, or NaN for no value. The best comes first: the richest
    of seasonal periods, and otherwise the earliest.
    """
    held = [
        index
        for index, amount in enumerate(amounts[: len(periods)])
        if (amount > 0 if is_seasonal else not math.isnan(amount))
    ]
    held = [index for index in held if periods[index].complete] or held
    if is_seasonal:
        by_index = {index: amounts[index] for index in held}

        def is_in_season(index: int) -> bool:
            most = max(by_index.get(near, 0) for near in range(index - 11, index + 12))
            return amounts[index] >= _LIVELY_SHARE * most

        held = sorted(filter(is_in_season, held), key=lambda index: -amounts[index])
    return tuple(periods[index] for index in held) or tuple(periods)
