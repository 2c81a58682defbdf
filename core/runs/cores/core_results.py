"""What a run of core areas finds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...facts import EVENLY, TRUSTED_GRADES, Facts
from ...feedback import Notice
from ...space.sea import Sea
from ...space.shapes import Shape
from ..meaning.quantities import Subject
from .core_choices import CoreChoices
from .mean_food import MeanFood
from .persistence import Persistence
from .smallest_sea import RULES, Cells
from .unseen_years import Unseen


@dataclass(frozen=True, eq=False)
class Core:
    """The smallest sea that holds one share of one species' food, or of the total."""

    food: MeanFood
    share: float
    cells: Cells
    shape: Shape
    area_km2: float
    # Of the mapped sea.
    sea_share: float
    # Eaten within it by the mean year class.
    carbon_t: float
    # Of the food within it, where no haul was near. NaN where that is not known.
    unsurveyed_share: float
    unseen: Unseen
    persistence: Persistence
    # Of its area: that which has a persistence, and that which is in most classes' own cores.
    reached_share: float
    persistent_share: float


@dataclass(frozen=True, eq=False)
class CoreAreas:
    sea: Sea
    subject: Subject
    choices: CoreChoices
    years: tuple[int, ...]
    # The total, and then any species.
    foods: Sequence[MeanFood]
    # In that order, each with its smallest share first. A food may lack some or all.
    cores: Sequence[Core]
    # By food's key and sea cell: whether no haul was near most of that food.
    is_unsurveyed: Mapping[str, np.ndarray]
    # Where whole stocks are put in a part of their sea.
    part_of_sea: Notice | None

    def cores_of(self, food: MeanFood) -> list[Core]:
        """The cores of one food, the smallest first."""
        return [core for core in self.cores if core.food is food]

    def shares_without_core(self, food: MeanFood) -> list[float]:
        """The shares that were asked for, and for which the food has no core."""
        found = {core.share for core in self.cores_of(food)}
        return [share for share in self.choices.shares if share not in found]

    def persistence_maps(self) -> list[tuple[MeanFood, float, np.ndarray]]:
        """Each food and share, with its persistence by sea cell, even if all of it is NaN."""
        return [
            (food, share, persistence.values)
            for food in self.foods
            for share, persistence in zip(self.choices.shares, food.persistence)
        ]


def good_or_fair_share(facts: Facts) -> float:
    """The share of the food that good or fair surveys place. NaN if most has no grade."""
    if facts.share(lambda part: part.source != EVENLY and not part.grade) > 0.5:
        return np.nan
    return min(facts.share(lambda part: part.grade in TRUSTED_GRADES), 1.0)


def is_mostly_weak(facts: Facts) -> bool:
    """Whether most of the food is placed by surveys, on evidence that is not good or fair."""
    return facts.share(lambda part: part.grade not in ("", *TRUSTED_GRADES)) > 0.5


def is_mostly_even(facts: Facts) -> bool:
    """Whether too much of the food is spread evenly for a core to show where the fish are."""
    return facts.share(lambda part: part.source == EVENLY) > RULES["most_even"]
