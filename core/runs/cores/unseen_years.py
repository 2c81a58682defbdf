"""What cores like this one held of the fish in survey years that their maps never saw."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import numpy as np

from ...builtin.resource_tables import resource_rows
from ...builtin.subarea import subarea_4
from ...facts import BUILT_IN, EVENLY
from ..food.food_maps import ConsumptionRun
from .mean_food import MeanFood
from .smallest_sea import RULES

TESTS_FILE = "core_tests.csv"


class Held(NamedTuple):
    """Shares of a year's surveyed fish: their mean over the years, the least and the most."""

    mean: float
    low: float
    high: float


class Untested(Enum):
    """Why the test does not apply to a core."""

    OTHER_SEA = auto()
    OWN_GROUNDS = auto()
    SPECIES = auto()
    LARVAE = auto()
    SHARE = auto()
    PART_OF_SEA = auto()
    COARSE = auto()
    FEW_CLASSES = auto()
    # Of the stages that place its food, too few were tested.
    PARTLY = auto()


class Unseen(NamedTuple):
    # Of the tested stages, even where they are only part of the food. None if none applies.
    of_stages: Held | None
    # Of the core's food, that which those stages place.
    tested_share: float
    untested: Untested | None
    # By species and stage in words: the mean in later winters, for its species that have one.
    later: tuple[tuple[str, str, float], ...] = ()

    @property
    def held(self) -> Held | None:
        """The result that applies to the whole core, if any does."""
        return None if self.untested else self.of_stages


@cache
def core_tests() -> Mapping[tuple[str, str, float], Held]:
    """The results of scripts/compare_core_areas.py, by species key, survey stage and share."""
    return {
        (row["species"], row["stage"], float(row["share"])): Held(
            *(float(row[column]) for column in ("held", "held_low", "held_high"))
        )
        for row in resource_rows(TESTS_FILE)
    }


@cache
def held_later(share: float) -> Mapping[tuple[str, str], float]:
    """By species key and stage: the mean share that cores held in later winter surveys."""
    return {
        (row["species"], row["stage"]): float(row["held_later"])
        for row in resource_rows(TESTS_FILE)
        if row["held_later"] and float(row["share"]) == share
    }


def unseen_years(run: ConsumptionRun, food: MeanFood, share: float, share_held: float) -> Unseen:
    """What a food's core held in unseen years: its stages' results, weighted by food."""
    feedback = run.gridded.feedback
    keys = {feedback.name(species.key): species.key for species in run.species}
    tested_stages = {(key, stage) for key, stage, _ in core_tests()}
    parts = [
        (keys[part.species], part.stage, part.share or 0.0)
        for part in food.facts.placed
        if part.source == BUILT_IN and (keys[part.species], part.stage) in tested_stages
    ]
    weights = np.array([weight for _, _, weight in parts])
    tested_share = float(weights.sum())
    if untested := _unlike_the_test(run, food, share, share_held, tested_share):
        return Unseen(None, tested_share, untested)
    means, lows, highs = np.array([core_tests()[key, stage, share] for key, stage, _ in parts]).T
    held = Held(
        float(means @ weights / tested_share),
        float(lows.min()),
        float(highs.max()),
    )
    is_partly = tested_share < RULES["least_tested_share"]
    later = tuple(
        (feedback.name(key), stage, mean)
        for (key, stage), mean in held_later(share).items()
        if key in {tested for tested, _, _ in parts}
    )
    return Unseen(held, tested_share, Untested.PARTLY if is_partly else None, later)


def _unlike_the_test(
    run: ConsumptionRun, food: MeanFood, share: float, share_held: float, tested_share: float
) -> Untested | None:
    sea = run.sea
    facts = food.facts
    untested_allowed = 1 - RULES["least_tested_share"]
    given_share = facts.share(lambda part: part.source not in (BUILT_IN, EVENLY))
    unmapped_share = max(facts.unmapped_share, sea.outside_m2 / sea.region_m2)
    is_few = len(run.gridded.plan) < RULES["least_classes"]
    checks = {
        Untested.OTHER_SEA: sea.region is not subarea_4(),
        Untested.OWN_GROUNDS: given_share > untested_allowed,
        Untested.SPECIES: tested_share < untested_allowed,
        Untested.LARVAE: food.larval_share > RULES["most_larval"],
        Untested.SHARE: share not in {tested for _, _, tested in core_tests()},
        Untested.PART_OF_SEA: unmapped_share > RULES["most_unmapped"],
        Untested.COARSE: share_held - share > RULES["most_overshoot"]
        or sea.area_m2.max() > 1e6 * RULES["largest_cell_km2"],
        Untested.FEW_CLASSES: is_few and (facts.own_share or 0) > untested_allowed,
    }
    return next((reason for reason, is_so in checks.items() if is_so), None)
