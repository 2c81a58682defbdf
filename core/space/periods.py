"""The stretches of time that bands and rows stand for."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Period:
    """From `start` up to, but not including, `end`."""

    label: str
    start: date
    end: date
    # False where a year class that feeds in this period was not run.
    complete: bool = True

    @property
    def name(self) -> str:
        return self.label if self.complete else f"{self.label} (incomplete)"


def month_start(year: int, month: int) -> date:
    """The first day of a month; months beyond 1-12 run on into the next or previous year."""
    years_on, month_index = divmod(month - 1, 12)
    return date(year + years_on, month_index + 1, 1)


def month_period(year: int, month: int) -> Period:
    start = month_start(year, month)
    return Period(f"{start.year}-{start.month:02d}", start, month_start(year, month + 1))


def year_period(year: int) -> Period:
    return Period(str(year), date(year, 1, 1), date(year + 1, 1, 1))
