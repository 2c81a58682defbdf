"""Where a species is at each age: users' grounds and survey surfaces alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..facts import TRUSTED_GRADES
from .density import Density, Surface

EGG_AGE_DAYS = 0


@dataclass(frozen=True)
class Evidence:
    """What a survey surface rests on."""

    # As in "age 0 in quarter 3".
    stage: str
    # good, fair, weak, untested or none.
    grade: str
    # The survey, and anything that a reader should know about it.
    source: str
    # Of the surface's fish in the region, the share that lies in unsurveyed sea.
    unsurveyed_share: float = 0.0
    # Of the surveyed fish, the share that lies beyond that region.
    outside_share: float = 0.0

    @property
    def is_doubtful(self) -> bool:
        return self.grade not in TRUSTED_GRADES

    def __str__(self) -> str:
        return f"{self.stage}: {self.grade}"


@dataclass(frozen=True)
class Doubt:
    """How far a year class may lie from a long-term surface."""

    # Of the log of its density, from one year to another, apart from each rectangle's patchiness.
    variance: float
    # Those that the surface was fitted to.
    year_count: int
    # The numbers of the rectangles that they fished, where the surface has no map of that.
    fished: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class OwnYear:
    """One year class's own surface."""

    # On the grid of its stage's long-term surface. They are not kept, as years may be many.
    read_values: Callable[[], np.ndarray]
    # The numbers of the rectangles that its survey fished.
    fished: np.ndarray


@dataclass(frozen=True, eq=False)
class Stage:
    # None is an even spread.
    density: Density | None
    # Days from hatching. None takes the age of the input that it is given as.
    age_days: float | None = None
    # The fish have settled by then, so they get there by the settling age if it is sooner.
    is_settled: bool = False
    evidence: Evidence | None = None
    # The part of a built-in density that lies in unsurveyed sea.
    unsurveyed: Surface | None = None
    doubt: Doubt | None = None
    by_year_class: Mapping[int, OwnYear] = field(default_factory=dict)


def has_members(stage: Stage | None) -> bool:
    """Whether a stage's place is drawn at random. Given grounds have no known error to draw."""
    return bool(stage and stage.evidence)


def is_trusted(stage: Stage | None) -> bool:
    """Whether a stage's place rests on good or fair evidence, whose spread was measured."""
    return bool(stage and stage.doubt and stage.evidence and stage.evidence.grade in TRUSTED_GRADES)


@dataclass(frozen=True)
class Grounds:
    """Stages by species key. The key None serves every species without stages of its own."""

    stages: Mapping[str | None, tuple[Stage, ...]] = field(default_factory=dict)
    origin: str = ""

    @classmethod
    def from_stages(cls, stages: Iterable[tuple[str | None, Stage]], origin: str) -> Grounds:
        by_key: dict[str | None, tuple[Stage, ...]] = {}
        for key, stage in stages:
            if any(stage.age_days == other.age_days for other in by_key.get(key, ())):
                raise InputError(
                    f"{origin} has two maps of {key or 'all species'} at one age. Keep one."
                )
            by_key[key] = (*by_key.get(key, ()), stage)
        return cls(by_key, origin)

    def _serving(self, key: str) -> list[tuple[Stage, ...]]:
        return [self.stages.get(key, ()), self.stages.get(None, ())]

    def eggs(self, key: str) -> Stage | None:
        """A species' stage for SPAWNING: the stage of age 0, or else one with no age."""
        for stages in self._serving(key):
            for age_days in (EGG_AGE_DAYS, None):
                if found := [stage for stage in stages if stage.age_days == age_days]:
                    return found[0]
        return None

    def after_hatching(self, key: str) -> list[Stage]:
        """A species' stages for NURSERY: all but the eggs."""
        for stages in self._serving(key):
            if found := [stage for stage in stages if stage.age_days != EGG_AGE_DAYS]:
                return found
        return []
