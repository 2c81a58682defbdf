"""What is known of a result beyond its values. A run works it out, and its outputs carry it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

BUILT_IN = "the built-in surveys"
EVENLY = ""
TRUSTED_GRADES = ("good", "fair")
# As a column, a band's tag and a variable.
OWN_SHARE = "own_survey_share"
OWN_SHARE_MEANING = "share of the food that the year classes' own surveys place"
OWN_STAGES = "own_survey_stages"


@dataclass(frozen=True)
class Placed:
    """The part of a result that takes the pattern of one stage of one species."""

    # As a sentence names it.
    species: str
    # As in "eggs" or "age 0 in quarter 3".
    stage: str
    # BUILT_IN, EVENLY, or the name of the user's file.
    source: str
    # Of all the result's food or eggs. None where there is none, or it is not yet computed.
    share: float | None
    # Of the surveys' evidence; '' for a pattern that is not from surveys.
    grade: str = ""
    # Of this part, in sea that no haul was near.
    unsurveyed_share: float = 0.0
    # Of the stage's surveyed fish, beyond the region that its surface was fitted for.
    outside_share: float = 0.0


@dataclass(frozen=True)
class StockYears:
    """Some year classes of one species, and any parts of its stock that they lack."""

    species: str
    years: tuple[int, ...]
    parts: str = ""


@dataclass(frozen=True)
class EggCheck:
    """One species' egg formula, against the published times that can test it."""

    # As a sentence names it.
    species: str
    # paper, measured or given.
    formula: str
    # By measurement: its temperature, and the formula's days over its own.
    temperatures_c: Sequence[float]
    ratios: Sequence[float]
    study_count: int
    # The only published times are those that the paper's formula was fitted to.
    has_only_source: bool = False
    # On those measurements.
    caveat: str = ""

    @property
    def has_interval(self) -> bool:
        return len(self.ratios) > 1

    @property
    def factors(self) -> tuple[float, float]:
        """The factors from the formula's days to the least and most days, measured or modelled."""
        if not self.has_interval:
            return math.nan, math.nan
        return 1 / max(*self.ratios, 1), 1 / min(*self.ratios, 1)


@dataclass(frozen=True)
class Seabed:
    """Where the eggs that lie on the seabed get their temperature."""

    # deep, upper or estimated; or '' with no such eggs.
    layer: str = ""
    species: Sequence[str] = ()
    # Of the estimate, as root mean squares.
    summer_error_c: float = 0.0
    winter_error_c: float = 0.0


@dataclass(frozen=True)
class Facts:
    # What the shares are of: food or eggs.
    amount: str = "food"
    placed: tuple[Placed, ...] = ()
    # Of the food, in the part of the region that the grid does not reach.
    unmapped_share: float = 0.0
    # Of the food, moved to other cells by a map of larval survival.
    shifted_share: float = 0.0
    # The species that a reader would expect, and that the result lacks.
    left_out: tuple[str, ...] = ()
    # Year classes whose recruits the assessment assumes, and does not estimate.
    assumed: tuple[StockYears, ...] = ()
    lacking: tuple[StockYears, ...] = ()
    # For a difference or trend of food maps with one pattern: how many species they hold.
    compared_species: int = 0
    # Whether year classes take their own surveys' surfaces where they have any; and the share of
    # the food that those place, in all, and by period and then by species and stage.
    is_by_year: bool = False
    own_share: float | None = None
    own_by_period: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # For a difference or trend: some of its periods have own surveys where others have none.
    has_switch: bool = False
    # By species: a checksum of all that places it. Two runs on one grid agree if it does.
    patterns: Mapping[str, str] = field(default_factory=dict)
    # For a map with no checksums: the inputs that placed its fish.
    placed_by_inputs: str = ""
    # What a map of an earlier release, which kept no shares, said of its pattern.
    earlier_pattern: str = ""
    # Of the species' egg times, whether the result shows those or only rests on them.
    egg_checks: tuple[EggCheck, ...] = ()
    seabed: Seabed = Seabed()
    shows_egg_times: bool = False
    # For a difference whose sides' egg times rest on different things: each one's kinds of formula,
    # and then its layer, as the baseline's and the other's.
    egg_sides: Sequence[Sequence[str]] = ()

    def share(self, is_counted: Callable[[Placed], Any] = bool) -> float:
        return sum(part.share or 0.0 for part in self.placed if is_counted(part))

    @property
    def has_shares(self) -> bool:
        return any(part.share for part in self.placed)

    @property
    def unsurveyed_share(self) -> float:
        return sum((part.share or 0.0) * part.unsurveyed_share for part in self.placed)

    def of_species(self, name: str) -> Facts:
        """The facts with only one species' stages, whose shares are still of all the food."""
        return replace(self, placed=tuple(part for part in self.placed if part.species == name))

    @property
    def is_without_evidence(self) -> bool:
        """Whether surveys were asked to place most of the result, and had no evidence for it."""
        return self.share(lambda part: part.grade == "none") > self.share() / 2

    @property
    def sources(self) -> set[str]:
        return {part.source for part in self.placed}

    def has_pattern_of(self, other: Facts) -> bool:
        """Whether the species that both results hold are placed alike."""
        if not (self.patterns and other.patterns):
            return self.placed_by_inputs == other.placed_by_inputs
        return all(other.patterns.get(name, own) == own for name, own in self.patterns.items())

    @classmethod
    def from_fields(cls, given: Mapping[str, Any]) -> Facts:
        """Rebuilds the facts from the JSON form of `dataclasses.asdict`."""

        def years(rows: Iterable[Mapping[str, Any]]) -> tuple[StockYears, ...]:
            return tuple(StockYears(**{**row, "years": tuple(row["years"])}) for row in rows)

        return replace(
            cls(**{own.name: given[own.name] for own in fields(cls) if own.name in given}),
            placed=tuple(Placed(**row) for row in given["placed"]),
            left_out=tuple(given["left_out"]),
            assumed=years(given["assumed"]),
            lacking=years(given["lacking"]),
            egg_checks=tuple(EggCheck(**row) for row in given.get("egg_checks", ())),
            seabed=Seabed(**given.get("seabed", {})),
        )


def compared_facts(baseline: Facts, other: Facts) -> Facts:
    """The facts of a difference of two results. Their placing is kept only if both share it."""

    def joined(name: str) -> Any:
        return tuple(dict.fromkeys([*getattr(baseline, name), *getattr(other, name)]))

    sides = [own for own in (baseline, other) if own.placed]
    shares: dict[Placed, float] = {}
    for own in sides:
        for part in own.placed:
            unweighed = replace(part, share=None)
            shares[unweighed] = shares.get(unweighed, 0.0) + (part.share or 0.0) / len(sides)
    is_alike = baseline.has_pattern_of(other)
    egg_sides = [
        (*sorted({check.formula for check in own.egg_checks}), own.seabed.layer)
        for own in (baseline, other)
    ]
    return replace(
        baseline,
        placed=tuple(replace(part, share=own) for part, own in shares.items() if is_alike),
        unmapped_share=max(baseline.unmapped_share, other.unmapped_share),
        shifted_share=baseline.shifted_share if is_alike else 0.0,
        left_out=joined("left_out"),
        assumed=joined("assumed"),
        lacking=joined("lacking"),
        is_by_year=any(own.is_by_year and own.own_share != 0 for own in (baseline, other)),
        egg_checks=baseline.egg_checks if baseline.egg_checks == other.egg_checks else (),
        # Of two sides, an estimate is the one that needs its warning.
        seabed=other.seabed if other.seabed.layer == "estimated" else baseline.seabed,
        egg_sides=egg_sides if all(map(any, egg_sides)) and egg_sides[0] != egg_sides[1] else (),
        own_share=None,
        own_by_period={},
        earlier_pattern=baseline.earlier_pattern if is_alike and not sides else "",
    )
