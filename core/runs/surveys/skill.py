"""How well a map agrees with a survey, by ICES rectangle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...space.rectangles import rectangle_numbers
from ...space.sea import Sea
from .year_scales import year_strengths


class Skill(NamedTuple):
    rank_correlation: float = np.nan
    overlap: float = np.nan

    @classmethod
    def mean(cls, skills: list[Skill]) -> Skill:
        """The mean of the skills that could be measured."""
        measured = [skill for skill in skills if not np.isnan(skill.overlap)]
        return cls(*np.mean(measured, axis=0)) if measured else cls()


def _ranks(values: np.ndarray) -> np.ndarray:
    """Values' ranks, up to scale, with ties at their mean. scipy's are slowed by its checks."""
    ordered = np.sort(values)
    return np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")


class Rectangles:
    """The ICES rectangles that hold some of a region's sea, in the order of values by rectangle."""

    def __init__(self, sea: Sea) -> None:
        self._sea = sea
        numbers = rectangle_numbers(*map(sea.gather, sea.grid.centres_lonlat()))
        self.numbers, self.of_cell = np.unique(numbers, return_inverse=True)
        self.area_m2 = np.bincount(self.of_cell, sea.area_m2)

    def means(self, by_cell: np.ndarray) -> np.ndarray:
        """Each rectangle's mean of values by sea cell, weighted by sea area."""
        return np.bincount(self.of_cell, by_cell * self._sea.area_m2) / self.area_m2

    def observed(self, hauls: pd.DataFrame) -> np.ndarray:
        """Each year's rectangle means over their own mean, averaged over years. NaN is unfished."""
        numbers = rectangle_numbers(hauls["lon"].to_numpy(), hauls["lat"].to_numpy())
        hauls = hauls.assign(number=numbers)[np.isin(numbers, self.numbers)]
        means = hauls.groupby(["year", "number"])["rate"].mean()
        # A partial year's own mean is not that of the sea.
        by_year = means.groupby("year").mean()
        by_year *= year_strengths(hauls)[0] / hauls.groupby("year")["rate"].mean()
        relative = means / by_year.reindex(means.index, level="year")
        return relative.groupby("number").mean().reindex(self.numbers).to_numpy()

    def skill(self, predicted: np.ndarray, observed: np.ndarray) -> Skill:
        """A map's skill over the fished rectangles.

        One with no prediction takes the others' mean.
        """
        is_fished = ~np.isnan(observed)
        if is_fished.sum() < 3 or np.isnan(predicted).all():
            return Skill()
        predicted = np.where(np.isnan(predicted), np.nanmean(predicted), predicted)[is_fished]
        pair = np.array([predicted, observed[is_fished]])
        amounts = pair * self.area_m2[is_fished]
        shares = amounts / np.maximum(amounts.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        # An even map ranks nothing, though its rounding would.
        is_even = (np.ptp(pair, axis=1) <= 1e-5 * pair.max(axis=1)).any()
        rank = 0.0 if is_even else np.corrcoef([_ranks(values) for values in pair])[0, 1]
        return Skill(float(rank), float(shares.min(axis=0).sum()))
