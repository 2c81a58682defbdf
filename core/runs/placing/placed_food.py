"""Which source places what share of a run's food, and on what evidence."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ... import statements
from ...facts import EVENLY, Placed
from ...feedback import Feedback
from ...model.cohort import Cohort
from ...space.allocation import stage_weights
from ...space.stages import Stage
from .distribution import Placing


def placed_part(
    placing: Placing, key: str, stage: Stage | None, share: float | None, feedback: Feedback
) -> Placed:
    """One stage of a species, as a fact. A `stage` of None stands for eggs with no grounds."""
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
        self.is_by_year = placing.name == "surveys_by_year" or any(
            placing.own_years(key, stage)
            for key, stages in self._weights.items()
            for stage in stages
        )
        # A lazy run gets no further before it is labelled.
        placed = tuple(part for own in self._parts.values() for part in own)
        feedback.learn(placed=placed, patterns=patterns, is_by_year=self.is_by_year)

    def stages(self, key: str, year: int) -> list[tuple[Stage | None, Placed, np.ndarray]]:
        """For each stage that places a year class: the Stage, its fact, and its daily weights."""
        stages = []
        for part, (stage, weights) in zip(self._parts[key], self._weights[key].items()):
            if year in self._placing.own_years(key, stage) and part.source == EVENLY:
                # It has a pattern of its own, though no long-term one beat an even spread.
                part = replace(part, source=self._placing.source_of(key, stage), grade="weak")
            stages.append((stage, part, weights))
        return stages

    def split(self, cohort: Cohort, daily_food: np.ndarray) -> list[tuple[Placed, float]]:
        """Each stage, with the food of that cohort that it places."""
        stages = self.stages(cohort.species.key, cohort.year_class.year)
        return [(part, float(weights @ daily_food)) for _, part, weights in stages]

    def own(
        self, key: str, year: int, daily_food: np.ndarray, days: slice = slice(None)
    ) -> dict[str, float]:
        """By species and stage: the food within `days` that the year class's own surveys place."""
        by_stage = {}
        for part, (stage, weights) in zip(self._parts[key], self._weights[key].items()):
            reach = self._placing.own_reach(key, stage, year)
            if reach and (food := reach * float(weights[days] @ daily_food[days])):
                # Under a name of its own, a partial year counts as a switch of surveys.
                partial = f" (class {year} fished in part)" if reach < 1 else ""
                by_stage[f"{part.species}, {part.stage}{partial}"] = food
        return by_stage

    def at_hatching(self, key: str, daily_food: np.ndarray) -> float:
        """The food that is eaten where the eggs hatched."""
        # Fish that reach a nursery on their first day eat nothing there.
        weights = self._weights[key].get(self._placing.eggs[key])
        return 0.0 if weights is None else float(weights @ daily_food)

    def off_grid(self, key: str, daily_food: np.ndarray) -> float:
        """The food that is eaten beyond the grid, but for the effect of egg survival."""
        return sum(
            self._placing.shares(stage).outside * float(weights @ daily_food)
            for stage, weights in self._weights[key].items()
        )

    def state(self, daily_foods: Mapping[Cohort, np.ndarray], unmapped: float) -> None:
        """Records and logs what places the cohorts' food, which is given in the map's unit."""
        by_part: Counter[Placed] = Counter()
        own_food = 0.0
        for cohort, daily_food in daily_foods.items():
            for part, amount in self.split(cohort, daily_food):
                by_part.update({part: amount})
            own_food += sum(
                self.own(cohort.species.key, cohort.year_class.year, daily_food).values()
            )
        total = sum(by_part.values())
        if not total > 0:
            self._feedback.warn(
                "These species eat none of that prey at that stage.", effect="The map is all zeros."
            )
            return
        placed = [
            replace(part, share=round(own / total, 9)) for part, own in by_part.items() if own
        ]
        self._feedback.learn(
            placed=tuple(placed),
            unmapped_share=float(unmapped / total),
            own_share=float(own_food / total),
        )
        for sentence in statements.pattern(self._feedback.facts):
            self._feedback.info(sentence)
