"""Puts the hauls of different years and gears on one scale."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...space.sea_paths import SeaPaths
from .observed_stages import RULES
from .year_scales import year_strengths


class Scaled(NamedTuple):
    # With a mean rate of 1.
    hauls: pd.DataFrame
    # The gears that are in it, the main one first; and those that could not be joined.
    joined: list[str]
    left_out: list[str]
    # Those that could not be scaled against the others.
    unlinked_years: list[int]


def on_one_scale(hauls: pd.DataFrame, paths: SeaPaths) -> Scaled:
    """Each gear's year is divided by its strength. Each further gear is then scaled to catch as
    much as the others in pairs of hauls that are near each other and of like depth."""
    means = pd.Series(0.0, hauls.index)
    unlinked_years: dict[str, list[int]] = {}
    for gear, own in hauls.groupby("gear"):
        strengths, unlinked_years[gear] = year_strengths(own)
        means[hauls["gear"] == gear] = own["year"].map(strengths).to_numpy()
    hauls = hauls.assign(rate=hauls["rate"] / means)[means > 0]
    catches = (hauls["rate"] > 0).groupby(hauls["gear"]).sum()
    waiting = list(catches.sort_values(ascending=False, kind="stable").index)
    joined = waiting[:1]
    pool = hauls[hauls["gear"].isin(joined)]
    # A second round, for a gear that meets only one that came after it.
    for gear in 2 * waiting[1:]:
        own = hauls[hauls["gear"] == gear]
        if gear not in joined and (factor := _factor(pool, own, paths)):
            pool = pd.concat([pool, own.assign(rate=own["rate"] * factor)])
            joined.append(gear)
    left_out = [gear for gear in waiting if gear not in joined]
    unlinked = sorted({year for gear in joined for year in unlinked_years[gear]})
    return Scaled(pool.assign(rate=pool["rate"] / pool["rate"].mean()), joined, left_out, unlinked)


def _factor(pool: pd.DataFrame, own: pd.DataFrame, paths: SeaPaths) -> float | None:
    pool_sites, pool_index, pool_counts = np.unique(pool["site"], False, True, True)
    own_sites, own_index, own_counts = np.unique(own["site"], False, True, True)
    is_near = paths.neighbours(RULES["surveyed_km"], RULES["like_depth_factor"])
    is_pair = is_near[own_sites][:, paths.sites[pool_sites]].T
    pool_catch = pool["rate"].to_numpy() * (is_pair @ own_counts)[pool_index]
    own_catch = own["rate"].to_numpy() * (pool_counts @ is_pair)[own_index]
    if (own["rate"] > 0).mean() < RULES["least_catch_share"] or min(
        np.count_nonzero(pool_catch), np.count_nonzero(own_catch)
    ) < RULES["least_shared_catches"]:
        return None
    return float(pool_catch.sum() / own_catch.sum())
