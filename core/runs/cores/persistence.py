"""How often each cell lies in a year class's own core, among the classes that were surveyed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...space.rectangles import rectangle_numbers, with_neighbours
from ...space.sea import Sea
from ...space.stages import Stage
from ..placing.distribution import Placing
from .smallest_sea import RULES, smallest_seas

# Food by species key and the stage whose pattern it takes. No stage is eggs with no grounds.
StageFoods = Mapping[tuple[str, "Stage | None"], float]


class Persistence(NamedTuple):
    # By sea cell, from 0 to 1. NaN where too few year classes count.
    values: np.ndarray
    # The year classes that count, in any cell.
    years: tuple[int, ...]

    @property
    def is_known(self) -> bool:
        """Whether any cell has a value."""
        return not np.isnan(self.values).all()


class OwnSurveys:
    """How much of a year class's food its own surveys place, and where they fished."""

    def __init__(self, placing: Placing, sea: Sea) -> None:
        self._placing = placing
        numbers = sea.gather(rectangle_numbers(*sea.grid.centres_lonlat()))
        self._rectangles, self._rectangle_of_cell = np.unique(numbers, return_inverse=True)

    def share(self, year: int, foods: StageFoods) -> float:
        """The share of a year class's food that its own surveys place."""
        own = sum(food * self._placing.own_reach(*part, year) for part, food in foods.items())
        return own / (sum(foods.values()) or 1)

    def reached_cells(self, year: int, foods: StageFoods) -> np.ndarray:
        """By sea cell: whether the surveys that place enough of the food fished near the cell."""
        reached = np.zeros(len(self._rectangles))
        for part, food in foods.items():
            if own := self._placing.own_years(*part).get(year):
                reached += food * np.isin(self._rectangles, with_neighbours(own.fished))
        is_reached = reached >= RULES["least_own_share"] * sum(foods.values())
        return is_reached[self._rectangle_of_cell]


class PersistenceCount:
    """Counts how often each cell is in a year class's core, without keeping the cores."""

    def __init__(self, surveys: OwnSurveys, area_m2: np.ndarray, shares: Sequence[float]) -> None:
        self._surveys = surveys
        self._area_m2 = area_m2
        self._shares = shares
        self._counted = np.zeros((len(shares), len(area_m2)), np.int16)
        self._in_core = np.zeros_like(self._counted)
        self._years: list[list[int]] = [[] for _ in shares]

    def add(self, year: int, density: np.ndarray, foods: StageFoods) -> None:
        """Counts that year class, unless the long-term pattern places much of its food.

        Such food is in the same cells every year by construction, and would pass for persistence.
        """
        if self._surveys.share(year, foods) < RULES["least_own_share"]:
            return
        is_reached = self._surveys.reached_cells(year, foods)
        for index, core in enumerate(smallest_seas(density, self._area_m2, self._shares)):
            if core:
                self._years[index].append(year)
                self._counted[index] += is_reached
                self._in_core[index] += is_reached & core.is_in

    def results(self) -> list[Persistence]:
        """A Persistence for each share."""
        counted = np.where(self._counted >= RULES["least_classes"], self._counted, np.nan)
        return list(map(Persistence, self._in_core / counted, map(tuple, self._years)))
