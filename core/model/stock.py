"""What an assessment says about one species, in fish and kilograms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Union

import numpy as np


@dataclass(frozen=True, eq=False)
class AgeStock:
    """Tables of years by ages. Both axes are unbroken, and NaN marks what the file did not give.

    The last age with numbers in a year is that year's plus group.
    """

    origin: str
    years: range
    ages: range
    numbers: np.ndarray
    weight_kg: np.ndarray
    maturity: np.ndarray
    # The sub-stocks that it is the sum of, and whether the species has others.
    components: tuple[str, ...] = ()
    is_partial: bool = False
    # Those of its file, for people.
    units_read: str = ""
    # As its file names it, if it does.
    assessment: str = ""
    # By year: the natural mortality of the youngest age that is counted, where the file gives it.
    youngest_m: np.ndarray | None = None

    def at(self, table: np.ndarray, year: int, age: int) -> float:
        """One cell of one of this stock's tables; NaN beyond its years or ages."""
        if year not in self.years or age not in self.ages:
            return float("nan")
        return float(table[year - self.years.start, age - self.ages.start])

    def last_age(self, year: int) -> int | None:
        """The plus group of a year, or None if the year has no numbers."""
        if year not in self.years:
            return None
        counted = np.flatnonzero(self.numbers[year - self.years.start] > 0)
        return self.ages[counted[-1]] if counted.size else None


@dataclass(frozen=True, eq=False)
class SummaryStock:
    """Spawning biomass and recruits, without ages. NaN marks what the file did not give.

    `recruits[i]` is the number of fish of age `recruit_age` in `years[i]`, as ICES tabulates it.
    """

    origin: str
    years: range
    ssb_kg: np.ndarray
    recruits: np.ndarray
    recruit_age: int
    components: tuple[str, ...] = ()
    is_partial: bool = False
    # Those of its file, for people.
    units_read: str = ""
    # As its file names it, if it does.
    assessment: str = ""
    # By year: the natural mortality of the youngest age that is counted, where the file gives it.
    youngest_m: np.ndarray | None = None
    # The years whose recruits are assumed, and not estimated.
    assumed_years: frozenset[int] = frozenset()
    # By year: the parts of the stock that its sum lacks.
    lacking: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    # How its file asks for it to be cited.
    citations: tuple[str, ...] = ()

    def at(self, series: np.ndarray, year: int) -> float:
        """One value of one of this stock's series; NaN beyond its years."""
        return float(series[year - self.years.start]) if year in self.years else float("nan")


Stock = Union[AgeStock, SummaryStock]
