"""Which source places what share of a run's food, and on what evidence."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ... import statements
from ...facts import EVENLY, Placed
from ...feedback import Feedback
from ...space.allocation import stage_weights
from ...space.stages import Stage
from .distribution import Placing


def placed_part(
    placing: Placing, key: str, stage: Stage | None, share: float | None, feedback: Feedback
) -> Placed:
    """One stage of that species, as a fact. No stage stands for eggs with no grounds."""
    evidence = stage.evidence if stage else None
    is_even = not (stage and stage.density) or bool(evidence and evidence.grade == "none")
    name = "young fish"
    if stage is placing.eggs[key]:
        name = "eggs" if placing.later[key] else "all ages"
    return Placed(
        feedback.name(key),
        evidence.stage if evidence else name,
        EVENLY if is_even else placing.source_of(key, stage),
        share,
        evidence.grade if evidence else "",
        placing.unsurveyed_share(stage),
        evidence.outside_share if evidence and not is_even else 0.0,
    )


class PlacedFood:
    """Splits each species' food among the stages whose patterns it takes."""

    def __init__(
        self,
        placing: Placing,
        last_days: Mapping[str, int],
        settling_age_days: float,
        feedback: Feedback,
        thinning: tuple = (),
    ) -> None:
        """`thinning` is whatever else shifts the hatchlings among cells."""
        self._placing = placing
        patterns = {}
        self._feedback = feedback
        # By species key, and then by stage: its weight on each day.
        self._weights: dict[str, dict[Stage | None, np.ndarray]] = {}
        for key, last_day in last_days.items():
            route = placing.route(key, settling_age_days)
            by_step = stage_weights([age for age, _ in route], np.arange(1, last_day + 1))
            steps = [(0, placing.eggs[key]), *route]
            sums = [(age, placing.checksum(stage)) for age, stage in steps]
            patterns[feedback.name(key)] = f"{zlib.crc32(repr((sums, thinning)).encode()):08x}"
            by_stage = self._weights.setdefault(key, {})
            for stage, weights in zip((own for _, own in steps), by_step):
                if weights.any():
                    by_stage[stage] = by_stage.get(stage, 0) + weights
        self._parts = {
            key: [placed_part(placing, key, stage, None, feedback) for stage in stages]
            for key, stages in self._weights.items()
        }
        # A lazy run gets no further before it is labelled.
        placed = tuple(part for own in self._parts.values() for part in own)
        feedback.learn(placed=placed, patterns=patterns)

    def split(self, key: str, daily_food: np.ndarray) -> list[tuple[Placed, float]]:
        """Each stage, with the food that it places."""
        amounts = (float(weights @ daily_food) for weights in self._weights[key].values())
        return list(zip(self._parts[key], amounts))

    def at_hatching(self, key: str, daily_food: np.ndarray) -> float:
        """The food that is eaten where the eggs hatched."""
        return float(self._weights[key][self._placing.eggs[key]] @ daily_food)

    def off_grid(self, key: str, daily_food: np.ndarray) -> float:
        """The food that is eaten beyond the grid, but for the effect of egg survival."""
        return sum(
            self._placing.shares(stage).outside * float(weights @ daily_food)
            for stage, weights in self._weights[key].items()
        )

    def state(self, daily_foods: Sequence[tuple[str, np.ndarray]], unmapped: float) -> None:
        """Makes facts of cohorts' food, given by species key in the map's unit, and logs them."""
        by_key: dict[str, np.ndarray] = {}
        for key, daily_food in daily_foods:
            by_key[key] = by_key.get(key, 0) + daily_food
        total = sum(own.sum() for own in by_key.values())
        if not total > 0:
            self._feedback.warn(
                "These species eat none of that prey at that stage.", effect="The map is all zeros."
            )
            return
        placed = [
            replace(part, share=round(amount / total, 9))
            for key, daily_food in by_key.items()
            for part, amount in self.split(key, daily_food)
            if amount
        ]
        self._feedback.learn(placed=tuple(placed), unmapped_share=float(unmapped / total))
        for sentence in statements.pattern(self._feedback.facts):
            self._feedback.info(sentence)
