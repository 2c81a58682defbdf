"""Puts a gear's years on one scale, though some were fished over only part of the sea.

A year's mean catch rate is its strength times the mean of the pattern where it was fished. For a
partial year, the second is found from the rectangles that it shares with other years.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...space.rectangles import rectangle_numbers
from .observed_stages import RULES

_ROUNDS = 300


def wide_years(hauls: pd.DataFrame) -> np.ndarray:
    """The years that fished nearly as many rectangles as the widest year."""
    places = rectangle_numbers(hauls["lon"].to_numpy(), hauls["lat"].to_numpy())
    counts = pd.Series(places).groupby(hauls["year"].to_numpy()).nunique()
    return counts.index[counts >= RULES["whole_year_share"] * counts.max()].to_numpy()


def year_strengths(hauls: pd.DataFrame) -> tuple[pd.Series, list[int]]:
    """By year: the mean rate, had it been fished as the widest years were; 0 with no catch.

    Also the partial years that share too few catches to tell, which take the others' strength.
    """
    means = hauls.groupby("year")["rate"].mean()
    caught = hauls[hauls["year"].isin(means.index[means > 0])]
    if caught["year"].nunique() < 2:
        return means, []
    places = rectangle_numbers(caught["lon"].to_numpy(), caught["lat"].to_numpy())
    by_place = caught["rate"].groupby([caught["year"].to_numpy(), places])
    counts = by_place.size().unstack(fill_value=0)
    years = counts.index
    sums = by_place.sum().unstack(fill_value=0).to_numpy()
    is_fished = counts.to_numpy() > 0
    is_wide = years.isin(wide_years(caught))
    cover = _cover(counts.to_numpy(), sums / means[years].to_numpy()[:, None])
    cover /= np.median(cover[is_wide])
    # Where hauls differ little from the others', their plain mean is the steadier measure.
    is_partial = ~is_wide | (np.abs(np.log(cover)) > np.log(RULES["whole_year_factor"]))
    has_catch = sums > 0
    shared_catches = (has_catch & (has_catch.sum(axis=0) > 1)).sum(axis=1)
    is_elsewhere = (is_fished & (is_fished.sum(axis=0) == 1)).sum(axis=1) > is_fished.sum(
        axis=1
    ) / 2
    is_unlinked = (~is_wide | is_elsewhere) & (shared_catches < RULES["least_shared_catches"])
    strengths = means[years] / np.where(is_partial & ~is_unlinked & (shared_catches > 0), cover, 1)
    if is_unlinked.any():
        linked = strengths[~is_unlinked]
        strengths[is_unlinked] = linked.median() if len(linked) else caught["rate"].mean()
    return strengths.reindex(means.index, fill_value=0.0), years[is_unlinked].tolist()


def _cover(counts: np.ndarray, relative_sums: np.ndarray) -> np.ndarray:
    """By year, the pattern's mean over its hauls, fitted in turn with the pattern itself.

    Both arrays are (year, rectangle): of hauls, and of their rates over that year's mean.
    """
    cover = np.ones(len(counts))
    for _ in range(_ROUNDS):
        pattern = cover @ relative_sums / counts.sum(axis=0)
        cover = counts @ pattern / counts.sum(axis=1)
        cover /= cover.max()
    return cover
