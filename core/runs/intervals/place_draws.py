"""Joins the draws of each cohort's food to the ensemble of where its stages are.

Food is linear in the shares, so each member is reduced to rectangles and zones before it meets a
draw. Draw d takes member d modulo their number.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...space.density import Shares
from ...space.sea import Sea
from ...space.stages import Stage, has_members, is_trusted
from ..placing.distribution import Placing
from ..summaries.zonal import ZonalSums
from .place_members import MEMBERS, PlaceMembers
from .zone_parts import ZoneParts


class StageFood(NamedTuple):
    """The grams of carbon of one cohort that take the pattern of one stage."""

    stage: Stage | None
    shares: Shares
    best_g: float
    drawn_g: np.ndarray


@dataclass
class ZoneFood:
    """The food of zones, in grams of carbon. Each last axis is the zones, and then the region."""

    best: np.ndarray
    # By draw.
    drawn: np.ndarray
    # By draw, with the best total and only the place drawn.
    placed: np.ndarray
    # The parts of `best` that are placed without good or fair evidence; in unsurveyed sea; and by
    # the year class's own surveys.
    doubtful: np.ndarray
    unsurveyed: np.ndarray
    own: np.ndarray

    def __add__(self, other: ZoneFood) -> ZoneFood:
        return ZoneFood(**{name: own + getattr(other, name) for name, own in vars(self).items()})


class _StageSums:
    """Over the year classes of one stage: by cell, by rectangle, and by draw and rectangle."""

    def __init__(self, cells: int, draws: int, rectangles: int) -> None:
        self.by_cell = np.zeros(cells)
        self.by_rectangle = np.zeros(rectangles)
        self.drawn = np.zeros((draws, rectangles), np.float32)


class PlaceDraws:
    def __init__(
        self,
        placing: Placing,
        sea: Sea,
        seed: int,
        map_draws: int,
        zones: ZonalSums | None,
    ) -> None:
        self._members = PlaceMembers(placing, sea, seed)
        self._in_rectangles = self._members.in_rectangles
        self._parts = ZoneParts(zones, self._members) if zones else None
        self._map_draws = map_draws
        self._sums: dict[Stage, _StageSums] = {}
        self.rectangle_m2 = sea.area_m2 @ self._in_rectangles
        # Of the years in the mean, by rectangle: each species' food; and all food, by member.
        self.by_species_g: dict[str, np.ndarray] = {}
        self.by_member_g = np.zeros((MEMBERS, len(self.rectangle_m2)))

    def add(self, key: str, year: int, foods: list[StageFood], is_in_mean: bool) -> ZoneFood | None:
        """Takes in one cohort, and gives its food in any zones."""
        in_zones = []
        for food in foods:
            by_rectangle = food.shares.cells @ self._in_rectangles
            factors = self._members.on_grid(
                key, food.stage, year, by_rectangle, food.shares.outside
            )
            if is_in_mean:
                self._add_to_mean(key, food, by_rectangle, factors)
            if self._parts:
                in_zones.append(self._zone_food(key, year, food, factors, self._parts))
        return sum(in_zones[1:], in_zones[0]) if in_zones else None

    def _add_to_mean(
        self, key: str, food: StageFood, by_rectangle: np.ndarray, factors: np.ndarray
    ) -> None:
        self.by_species_g[key] = self.by_species_g.get(key, 0) + food.best_g * by_rectangle
        by_member = factors * by_rectangle
        self.by_member_g += food.best_g * by_member
        if not (self._map_draws and food.stage and has_members(food.stage)):
            return
        if food.stage not in self._sums:
            shape = len(food.shares.cells), self._map_draws, len(by_rectangle)
            self._sums[food.stage] = _StageSums(*shape)
        sums = self._sums[food.stage]
        sums.by_cell += food.best_g * food.shares.cells
        sums.by_rectangle += food.best_g * by_rectangle
        for start in range(0, self._map_draws, MEMBERS):
            drawn_g = food.drawn_g[: self._map_draws][start : start + MEMBERS]
            sums.drawn[start : start + MEMBERS] += drawn_g[:, None] * by_member[: len(drawn_g)]

    def _zone_food(
        self, key: str, year: int, food: StageFood, factors: np.ndarray, parts: ZoneParts
    ) -> ZoneFood:
        stage = food.stage
        by_part = parts.by_part(food.shares.cells)
        unsurveyed = parts.by_part(food.shares.cells * self._members.unsurveyed(stage))
        by_member = np.column_stack([parts.by_member(by_part, factors), np.ones(MEMBERS)])
        shares = by_member[np.arange(len(food.drawn_g)) % MEMBERS]
        best_g = food.best_g * np.append(parts.by_zone(by_part), 1)
        own = parts.by_zone(by_part, self._members.near_own_hauls(key, stage, year))
        return ZoneFood(
            best_g,
            food.drawn_g[:, None] * shares,
            food.best_g * shares,
            best_g * (not is_trusted(stage)),
            food.best_g * np.append(parts.by_zone(unsurveyed), 0),
            food.best_g * np.append(own, 0),
        )

    def maps_g(self, cells: slice) -> Iterator[np.ndarray]:
        """(draw, cell) for each stage that has members, summed over the years in the mean."""
        in_rectangles = self._in_rectangles[cells].astype(np.float32)
        for sums in self._sums.values():
            factors = sums.drawn / np.where(sums.by_rectangle > 0, sums.by_rectangle, 1)
            yield (in_rectangles @ factors.T.astype(np.float32)).T * sums.by_cell[cells].astype(
                np.float32
            )
