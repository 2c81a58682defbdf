"""Which of the uncertain factors matters most: to the total, and to a rectangle."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...model import diet
from ...model.cohort import Cohort
from ..food.cohorts import GriddedCohorts
from .draws import (
    BY_SPECIES,
    FACTORS,
    Ranges,
    drawn_food,
    draws_of,
)
from .place_draws import PlaceDraws

# One factor's effect is found from this many evenly spread values of it.
_RANKING_DRAWS = 64
# In the ranking: the doubt about where the fish are, which leaves the total alone.
PLACE = "place"
_RECTANGLE_SD = "rectangle_sd_gc_m2"


def ranking_table(
    gridded: GriddedCohorts,
    cohorts: list[Cohort],
    ranges: Ranges,
    seed: int,
    places: PlaceDraws | None,
) -> pd.DataFrame:
    """How much the mean total varies when one factor alone is drawn, and a rectangle's food."""
    year_count = len({cohort.year_class.year for cohort in cohorts})
    rows: list[dict[str, object]] = []
    for name in FACTORS:
        draws = {
            key: draws_of(ranges, _RANKING_DRAWS, seed, key, only=name)
            for key in (species.key for species in gridded.study.species)
        }
        by_key = dict.fromkeys(draws, np.zeros(_RANKING_DRAWS))
        for cohort in cohorts:
            gridded.feedback.check_cancelled()
            key = cohort.species.key
            food_t = drawn_food(cohort, draws[key], gridded.study.settings)[0].sum(axis=1)
            by_key[key] = (
                by_key[key]
                + food_t * (diet.carbon_g(cohort.species, 1.0) / gridded.sea.region_m2) / year_count
            )
        totals = np.array(list(by_key.values()))
        # Factors drawn apart for each species are independent, so their variances add.
        variance = totals.var(axis=1).sum() if name in BY_SPECIES else totals.sum(axis=0).var()
        low, high = ranges[name]
        rows.append({"factor": name, "low": low, "high": high, "sd_gc_m2": np.sqrt(variance)})
        if places:
            patterns = np.array([places.by_species_g[key] for key in by_key])
            relative = (totals / totals.mean(axis=1, keepdims=True)).T
            by_rectangle = (
                relative.var(axis=0) @ patterns**2
                if name in BY_SPECIES
                else (relative @ patterns).var(axis=0)
            )
            rows[-1][_RECTANGLE_SD] = _rectangle_sd(by_rectangle, places, year_count)
    if places:
        sd_gc_m2 = _rectangle_sd(places.by_member_g.var(axis=0), places, year_count)
        rows.append({"factor": PLACE, "sd_gc_m2": 0.0, _RECTANGLE_SD: sd_gc_m2})
    ranking = pd.DataFrame(rows).sort_values(
        "sd_gc_m2", ascending=False, kind="stable", ignore_index=True
    )
    ranking["variance_share"] = ranking["sd_gc_m2"] ** 2 / (
        (ranking["sd_gc_m2"] ** 2).sum() or np.nan
    )
    ranking.insert(0, "rank", ranking.index + 1)
    if places:
        # After the released columns.
        ranking[_RECTANGLE_SD] = ranking.pop(_RECTANGLE_SD)
        variances = ranking[_RECTANGLE_SD] ** 2
        ranking["rectangle_variance_share"] = variances / variances.sum()
        ranking["rectangle_rank"] = variances.rank(method="first", ascending=False).astype(np.int64)
    return ranking


def _rectangle_sd(variance_g2: np.ndarray, places: PlaceDraws, year_count: int) -> float:
    """A rectangle's typical s.d. in gC/m² a year class: the root of the area-weighted variance."""
    area_m2 = places.rectangle_m2
    per_m2 = variance_g2[area_m2 > 0] / area_m2[area_m2 > 0]
    return float(np.sqrt(per_m2.sum() / area_m2.sum()) / year_count)
