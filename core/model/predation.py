"""The individual-based model of Cowan, Houde and Rose (1996), and its expectation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .encounters import PredatorGroup, draw, quantiles
from .predators import Larvae, Predator

LENGTH_BIN_MM = 0.1
_LARVAE_AT_ONCE = 50_000
# Nodes that stand for each distribution in the expectation.
_SIZE_NODES = 400
_GROWTH_NODES = 120
_HATCH_NODES = 3


@dataclass(frozen=True)
class Experiment:
    predators: Mapping[Predator, int]
    larvae: Larvae
    larva_count: int
    volume_m3: float
    days: int

    @property
    def length_bins(self) -> int:
        longest_mm = self.larvae.hatch_mm.high + self.days * self.larvae.growth_mm_d.high
        return int(longest_mm / LENGTH_BIN_MM) + 2


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over larvae. The first axis is the day, from day 1, so runs and batches simply add."""

    # Columns: count, summed length, summed growth rate.
    alive: np.ndarray
    dead: np.ndarray
    # By predator.
    kills: np.ndarray
    # Counts in length bins: of survivors by day, and of the dead by predator.
    alive_lengths: np.ndarray
    eaten_lengths: np.ndarray

    @classmethod
    def empty(cls, experiment: Experiment) -> Tally:
        days = experiment.days
        groups = len(experiment.predators)
        bins = experiment.length_bins
        return cls(
            *(
                np.zeros(shape)
                for shape in ((days, 3), (days, 3), (days, groups), (days, bins), (groups, bins))
            )
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            *(ours + theirs for ours, theirs in zip(vars(self).values(), vars(other).values()))
        )


def daily_fates(hazards: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """For hazards of (predator group, larva): the group that eats each larva today, or -1.

    Poisson encounters thinned by binomial capture are Poisson with mean E·S, so a larva survives
    with probability exp(−Σ E·S). One uniform draw settles both that and, in proportion to E·S,
    which group was responsible.
    """
    cumulative = np.cumsum(hazards, axis=0)
    dying = -np.expm1(-cumulative[-1])
    chance = generator.random(dying.shape)
    dead = np.flatnonzero(chance < dying)
    fates = np.full(hazards.shape[1], -1)
    point = chance[dead] / dying[dead] * cumulative[-1, dead]
    fates[dead] = np.sum(cumulative[:-1, dead] <= point, axis=0)
    return fates


def run_experiment(
    experiment: Experiment,
    generator: np.random.Generator,
    on_day: Callable[[float], None] = lambda done: None,
) -> Tally:
    """One run. Predators never tire or fill up, so larvae can be run in independent batches."""
    larvae = experiment.larvae
    groups = [
        PredatorGroup(
            predator.kind, draw(predator.size_mm, count, generator), larvae, experiment.volume_m3
        )
        for predator, count in experiment.predators.items()
    ]
    tally = Tally.empty(experiment)
    bins = experiment.length_bins
    for start in range(0, experiment.larva_count, _LARVAE_AT_ONCE):
        count = min(_LARVAE_AT_ONCE, experiment.larva_count - start)
        length_mm, growth_mm_d = (
            draw(s, count, generator) for s in (larvae.hatch_mm, larvae.growth_mm_d)
        )
        for day in range(experiment.days):
            on_day((start + count * day / experiment.days) / experiment.larva_count)
            length_mm = length_mm + growth_mm_d
            fates = daily_fates(
                np.array([group.hazard_per_day(length_mm) for group in groups]), generator
            )
            lives = fates < 0
            length_bin = (length_mm / LENGTH_BIN_MM).astype(np.int64)
            for sums, members in ((tally.alive, lives), (tally.dead, ~lives)):
                sums[day] += members.sum(), length_mm[members].sum(), growth_mm_d[members].sum()
            tally.kills[day] += np.bincount(fates[~lives], minlength=len(groups))
            tally.alive_lengths[day] += np.bincount(length_bin[lives], minlength=bins)
            np.add.at(tally.eaten_lengths, (fates[~lives], length_bin[~lives]), 1)
            length_mm = length_mm[lives]
            growth_mm_d = growth_mm_d[lives]
    return tally


class MeanPredator:
    """The hazard from one predator per m³, averaged over its sizes."""

    def __init__(self, predator: Predator, larvae: Larvae) -> None:
        sizes_mm = quantiles(predator.size_mm, _SIZE_NODES)
        self.hazard_per_day = PredatorGroup(
            predator.kind, sizes_mm, larvae, _SIZE_NODES
        ).hazard_per_day


def vulnerability_per_day(experiment: Experiment, length_mm: np.ndarray) -> np.ndarray:
    """Figure 1: the expected hazard from each predator group, at each larval length."""
    return np.array(
        [
            count
            / experiment.volume_m3
            * MeanPredator(predator, experiment.larvae).hazard_per_day(length_mm)
            for predator, count in experiment.predators.items()
        ]
    )


def threshold_length_mm(experiment: Experiment) -> float:
    """Table 3's threshold: where susceptibility begins to fall faster than encounters rise."""
    length_mm = experiment.larvae.hatch_mm.mean + np.arange(0, 40, 0.01)
    return float(length_mm[vulnerability_per_day(experiment, length_mm).sum(axis=0).argmax()])


def expected_survival(
    predators: Sequence[MeanPredator], densities_per_m3: np.ndarray, larvae: Larvae, days: int
) -> np.ndarray:
    """Mean survival for each row of densities (cell, predator), without simulating.

    A larva's summed hazard is linear in the densities. Its survival is not linear in its hazard,
    so the mean is taken over larvae after the exponential.
    """
    growth_mm_d, hatch_mm = np.meshgrid(
        quantiles(larvae.growth_mm_d, _GROWTH_NODES), quantiles(larvae.hatch_mm, _HATCH_NODES)
    )
    length_mm = hatch_mm.reshape(-1, 1) + growth_mm_d.reshape(-1, 1) * np.arange(1, days + 1)
    hazards = np.array([predator.hazard_per_day(length_mm).sum(axis=1) for predator in predators])
    return np.exp(-densities_per_m3 @ hazards).mean(axis=1)
