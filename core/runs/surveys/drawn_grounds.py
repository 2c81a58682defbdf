"""Whether adults show where the eggs are, as scripts/compare_egg_grounds.py found it."""

from __future__ import annotations

from typing import NamedTuple

from ...builtin.resource_tables import resource_rows
from ...builtin.subarea import subarea_4
from ...model.species import folded
from ...space.coverage import area_m2, covered_areas_m2
from ...space.sea import Sea
from ...wording import percent
from .observed_stages import RULES, ObservedStage

CHECKS_FILE = "drawn_ground_checks.csv"
_UNCHECKED = "That has not been checked against eggs or spawning grounds."


class EggCheck(NamedTuple):
    """A built-in egg surface against drawn spawning grounds. Shares are of Subarea 4's."""

    drawing: str
    egg_share: float
    sea_share: float
    # In the grounds of high concentration alone.
    high_egg_share: float
    high_sea_share: float

    @property
    def is_met(self) -> bool:
        """Whether the eggs gather in the grounds enough for adults to be fair evidence."""
        return self.egg_share >= RULES["fair_egg_ratio"] * self.sea_share

    @property
    def finding(self) -> str:
        """The result in words. It names the built-in map, as a user's own map carries it too."""
        found = (
            f"The built-in map of adults puts {percent(self.egg_share)} of the eggs in the "
            f"spawning grounds drawn by {self.drawing}, which are {percent(self.sea_share)} of "
            f"ICES Subarea 4, and {percent(self.high_egg_share)} in those of high concentration, "
            f"which are {percent(self.high_sea_share)}."
        )
        if self.is_met:
            return found
        gain = "little" if self.egg_share > self.sea_share else "no"
        return f"{found} That is {gain} better than an even spread, so adults are a poor stand-in."


class StandIn(NamedTuple):
    """What is known of a stage as a map of eggs."""

    finding: str = ""
    is_at_best_weak: bool = False


def check_stand_in(stage: ObservedStage, sea: Sea) -> StandIn:
    """How well a stage shows the eggs. A check of adults holds for any North Sea survey of them."""
    if stage.stand_in != "Adults":
        return StandIn()
    for row in resource_rows(CHECKS_FILE):
        if folded(row["latin_name"]) == folded(stage.species.latin_name) and _is_north_sea(sea):
            check = EggCheck(row["drawing"], *(float(row[name]) for name in EggCheck._fields[1:]))
            return StandIn(check.finding, not check.is_met)
    return StandIn(_UNCHECKED)


def _is_north_sea(sea: Sea) -> bool:
    """Whether most of the sea's region lies in Subarea 4, or most of Subarea 4 in the region."""
    subarea = subarea_4().shape
    shared_m2 = sea.gather(covered_areas_m2(subarea, sea.grid)).clip(max=sea.area_m2).sum()
    return bool(shared_m2 > min(sea.region_m2, area_m2(subarea)) / 2)
