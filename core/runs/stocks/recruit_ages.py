"""Carries recruits that an assessment counts at another age to the age that anchors the cohort.

Numbers this young are not observed: an assessment works them out with its own mortality. Counted at
another age, they would set the cohort's course by that assumption, and not as in Heath (2007).
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from functools import cache

import numpy as np

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...feedback import Notice
from ...model.mortality import carried_numbers
from ...model.species import Species
from ...model.stock import Stock
from ...wording import in_sentence


@cache
def _defaults(key: str) -> dict[int, list[dict[str, str]]]:
    """A species' built-in mortality rows by age, in order of the year from which each holds."""
    by_age: dict[int, list[dict[str, str]]] = {}
    for row in resource_rows("young_mortality.csv"):
        if row["species"] == key:
            by_age.setdefault(int(row["age"]), []).append(row)
    return by_age


class Carrying:
    """Carries a stock's recruits from their given age to the species'. Ask `is_possible` first."""

    def __init__(self, species: Species, stock: Stock, given_age: int) -> None:
        self._species = species
        self._stock = stock
        self.given_age = given_age
        self._is_backwards = given_age > species.recruit_age
        self._ages = range(*sorted((given_age, species.recruit_age)))
        has_own = stock.youngest_m is not None and not np.isnan(stock.youngest_m).all()
        # Age 0 dies so much faster that it neither stands for an older age, nor the reverse.
        is_age_0_alone = given_age == 0 and len(self._ages) == 1
        self._is_own = has_own and (is_age_0_alone or 0 not in self._ages)

    @property
    def is_possible(self) -> bool:
        """Whether there is an age to cross, and a mortality for each."""
        has_defaults = set(self._ages) <= set(_defaults(self._species.key))
        return bool(self._ages) and (self._is_own or has_defaults)

    def _mortality_per_year(self, year: int, age: int) -> float:
        """The mortality at an age. A year that has none takes the nearest year's."""
        if self._is_own and (own := self._stock.youngest_m) is not None:
            held = np.flatnonzero(~np.isnan(own))
            nearest = held[np.argmin(np.abs(self._stock.years.start + held - year))]
            if np.isinf(own[nearest]):
                raise InputError(
                    f"{self._stock.origin}: the natural mortality of {self._species.key} in "
                    f"{self._stock.years[nearest]} is not a number under 5 a year. Correct it, or "
                    "empty that cell."
                )
            return float(own[nearest])
        rows = _defaults(self._species.key)[age]
        index = bisect_right([int(row["from_year"]) for row in rows], year)
        return float(rows[max(index - 1, 0)]["mortality"])

    def _total_mortality(self, year_class: int) -> float:
        return sum(
            self._mortality_per_year(self._species.year_at_age(year_class, age), age)
            for age in self._ages
        )

    def recruits(self, given: float, year_class: int) -> float:
        """The numbers at the species' own recruit age."""
        return carried_numbers(given, self._total_mortality(year_class), self._is_backwards)

    def notice(self, year_classes: Iterable[int]) -> Notice:
        """A warning of how the recruits were carried, by what factor, and how to do better."""
        species = self._species
        factors = sorted(self.recruits(1.0, year) for year in year_classes)
        size = " to ".join(dict.fromkeys(f"{own:#.2g}" for own in (factors[0], factors[-1])))
        remedy = ""
        if self._is_own:
            source = f"the table's own natural mortality of age {self.given_age}"
        else:
            source = f"the mortality in {_defaults(species.key)[self._ages[0]][0]['source']}"
            remedy = (
                "If your assessment has another mortality, give it in a column "
                "natural_mortality: each 0.1 in all moves the food by about a tenth."
            )
        way, moves = ("back", "raises") if self._is_backwards else ("on", "lowers")
        return Notice(
            f"The recruits of {in_sentence(species.name)} are given at age {self.given_age}, and "
            f"are carried {way} to age {species.recruit_age} by {source}.",
            effect=f"That {moves} their numbers, which are multiplied by {size}. The food "
            f"is that of a cohort with so many fish at age {species.recruit_age}.",
            remedy=remedy,
        )
