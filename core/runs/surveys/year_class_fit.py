"""A stage's year classes: their anomalies, whether those predict better, and their spread."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...feedback import Feedback
from ...space.fields import Lattice, correlation
from ...space.members import Members
from ...space.rectangles import rectangle_centres, rectangle_numbers
from ...space.stages import Doubt
from .ageing import YEAR_DAYS, hatch_day_of_year
from .anomalies import YearCatches, anomaly_weights
from .observed_stages import RULES, ObservedStage
from .skill import Rectangles, Skill

_FOLDS = 3
# Of the log anomaly. Each stage takes the one that predicts its left-out rectangles best.
_VARIANCES = (0.1, 0.5, 1.5)
# A loss of rank correlation this small is a tie.
_RANK_TIE = 0.003
# Of the years' spread about the long-term surface, the narrowest first.
_DOUBT_VARIANCES = (1.0, 2.0, 3.5)
_MEMBERS = 100
_BLOCK_DEG = (4, 2)


@dataclass(frozen=True, eq=False)
class YearClassFit:
    lattice: Lattice
    # By year class: the log anomaly on the lattice, and the numbers of the rectangles fished.
    anomalies: Mapping[int, np.ndarray]
    fished: Mapping[int, np.ndarray]
    # Of the prior of those anomalies. It is 0 where the stage keeps its long-term surface.
    variance: float
    doubt: Doubt
    # On left-out rectangles, each year scored alone.
    skill: Skill
    long_term_skill: Skill


def year_class_offset(stage: ObservedStage) -> int:
    """The years from spawning to the survey of that stage."""
    if not stage.age_days:
        return 0
    return int((hatch_day_of_year(stage.species) + stage.age_days) // YEAR_DAYS)


class YearClassFitter:
    """Fits year classes' surfaces. One fitter serves all the stages of a region."""

    def __init__(self, rectangles: Rectangles, feedback: Feedback) -> None:
        self._rectangles = rectangles
        self._feedback = feedback
        numbers = rectangles.numbers
        self._lattice = Lattice.around(numbers)
        nodes = rectangle_numbers(*map(np.ravel, np.meshgrid(*self._lattice)))
        self._to_nodes = correlation(nodes, numbers, RULES["anomaly_km"])
        self._node_of = np.searchsorted(nodes, numbers)
        self._correlation = self._to_nodes[self._node_of]
        self._members = Members(numbers, rectangles.area_m2, _MEMBERS, seed=[0])
        lon, lat = rectangle_centres(numbers)
        blocks = np.unique(lon // _BLOCK_DEG[0] * 1000 + lat // _BLOCK_DEG[1], return_inverse=True)[
            1
        ]
        self._in_block = np.eye(blocks.max() + 1)[blocks]

    def fit(
        self,
        stage: ObservedStage,
        hauls: pd.DataFrame,
        long_term: np.ndarray,
        without_year: Mapping[int, np.ndarray],
        year_count: int,
    ) -> YearClassFit:
        """Fits a stage's year classes.

        `long_term` is the surface by rectangle from `year_count` years, and `without_year` has the
        same with each year left out.
        """
        years = self._usable(hauls)
        unseen = {year: without_year.get(year, long_term) for year in years}
        skills = {variance: self._skills(years, unseen, variance) for variance in (0, *_VARIANCES)}
        variance = _best_variance(skills)
        # One year is its own long-term surface.
        is_own = variance > 0 or (year_count == 1 and len(years) == 1)
        anomalies = self._anomalies(years, long_term, variance) if is_own else {}
        offset = year_class_offset(stage)
        fished = tuple(map(int, np.unique(rectangle_numbers(*hauls[["lon", "lat"]].to_numpy().T))))
        shape = len(self._lattice.lat), len(self._lattice.lon)
        return YearClassFit(
            self._lattice,
            {year - offset: own.reshape(shape) for year, own in anomalies.items()},
            {year - offset: self._rectangles.numbers[years[year].places] for year in anomalies},
            variance,
            Doubt(self._doubt_variance(years, unseen, year_count), year_count, fished),
            Skill.mean(skills[variance]),
            Skill.mean(skills[0]),
        )

    def _usable(self, hauls: pd.DataFrame) -> dict[int, YearCatches]:
        """The catches of each survey year that has enough in the region to show a pattern."""
        numbers = self._rectangles.numbers
        hauls = hauls.assign(number=rectangle_numbers(*hauls[["lon", "lat"]].to_numpy().T))
        years = {}
        for year, own in hauls[hauls["number"].isin(numbers) & (hauls["year"] > 0)].groupby("year"):
            rates = own.groupby("number")["rate"].agg(["mean", "size"])
            if (rates["mean"] > 0).sum() >= RULES["least_class_catches"]:
                places = np.searchsorted(numbers, rates.index)
                years[int(year)] = YearCatches(places, *rates.to_numpy(dtype=float).T)
        return years

    def _field(self, catches: YearCatches, expected: np.ndarray, variance: float) -> np.ndarray:
        """The log anomaly at the lattice's nodes."""
        self._feedback.check_cancelled()
        if not variance:
            return np.zeros(len(self._to_nodes))
        weights = anomaly_weights(catches, expected, variance * self._correlation)
        return variance * (self._to_nodes[:, catches.places] @ weights)

    def _anomalies(
        self, years: Mapping[int, YearCatches], long_term: np.ndarray, variance: float
    ) -> dict[int, np.ndarray]:
        """Each year's anomaly. It starts from part of its neighbours', as patterns last years."""
        alone = {year: self._field(own, long_term, variance) for year, own in years.items()}
        anomalies = {}
        for year, own in years.items():
            nearby = [alone[other] for other in (year - 1, year + 1) if other in alone]
            start = RULES["neighbour_share"] * sum(nearby, np.zeros(len(self._to_nodes)))
            expected = long_term * np.exp(start[self._node_of])
            anomalies[year] = start + self._field(own, expected, variance)
        return anomalies

    def _skills(
        self, years: Mapping[int, YearCatches], unseen: Mapping[int, np.ndarray], variance: float
    ) -> list[Skill]:
        """Each year's skill, from three folds of its rectangles, on a surface that never saw it."""
        rectangles = self._rectangles
        skills = []
        for year, own in years.items():
            folds = np.random.default_rng(year).permutation(len(own.places)) % _FOLDS
            predicted, observed = np.full((2, len(rectangles.numbers)), np.nan)
            observed[own.places] = own.mean_rate
            for fold in range(_FOLDS):
                field = self._field(own.where(folds != fold), unseen[year], variance)
                density = unseen[year] * np.exp(field[self._node_of])
                held = own.places[folds == fold]
                predicted[held] = density[held] / np.average(density, weights=rectangles.area_m2)
            skills.append(rectangles.skill(predicted, observed))
        return skills

    def _doubt_variance(
        self, years: Mapping[int, YearCatches], unseen: Mapping[int, np.ndarray], year_count: int
    ) -> float:
        """The least variance whose 90% intervals hold left-out years' shares in blocks of sea."""
        if min(year_count, len(years)) < _FOLDS:
            return _DOUBT_VARIANCES[-1]
        for variance in _DOUBT_VARIANCES[:-1]:
            held = []
            for year, own in years.items():
                self._feedback.check_cancelled()
                drawn = unseen[year] * self._members.of_any_year(unseen[year], variance)
                to_blocks = (self._in_block * self._rectangles.area_m2[:, None])[own.places]
                to_blocks = to_blocks[:, to_blocks.any(axis=0)]
                amounts = np.vstack([own.mean_rate, drawn[:, own.places]]) @ to_blocks
                shares = amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-300)
                low, high = np.percentile(shares[1:], [5, 95], axis=0)
                held += list((low <= shares[0]) & (shares[0] <= high))
            if np.mean(held) >= RULES["least_coverage"]:
                return variance
        return _DOUBT_VARIANCES[-1]


def _best_variance(skills: Mapping[float, list[Skill]]) -> float:
    """The variance best in rank plus overlap that loses no rank. 0 is the long-term surface."""
    means = {variance: Skill.mean(own) for variance, own in skills.items()}
    least_rank = means[0].rank_correlation - _RANK_TIE
    allowed = [variance for variance, own in means.items() if own.rank_correlation >= least_rank]
    return max(allowed, key=lambda variance: sum(means[variance]), default=0)
