"""Cohorts as tables: by year class, by day, by quarter and prey, and the paper's Tables 5 and 6."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from ...model import adults, budget, diet
from ...model.cohort import Cohort
from ...model.settings import Settings
from ...model.species import PREY_GROUPS, QUARTER_DAYS, QUARTERS, SIMULATED_DAYS
from ..meaning.quantities import part_in


def by_species(cohorts: Sequence[Cohort]) -> list[Cohort]:
    """Each species' year classes together, with species in the order in which they first come."""
    order = list(dict.fromkeys(cohort.species.key for cohort in cohorts))
    return sorted(cohorts, key=lambda c: (order.index(c.species.key), c.year_class.year))


def cohort_table(cohorts: Sequence[Cohort], region_m2: float, settings: Settings) -> pd.DataFrame:
    """A row per species and year class."""
    cohorts = by_species(cohorts)
    table = pd.DataFrame([_cohort_row(cohort, region_m2, settings) for cohort in cohorts])
    parts = [part_in(cohort.species.name) for cohort in cohorts]
    assumed = [int(cohort.year_class.is_assumed) for cohort in cohorts]
    marks: dict[str, list] = {"component": parts, "assumed": assumed}
    return table.assign(**{name: column for name, column in marks.items() if any(column)})


def _cohort_row(cohort: Cohort, region_m2: float, settings: Settings) -> dict[str, object]:
    species = cohort.species
    year_class = cohort.year_class
    postrecruit_t = adults.postrecruit_t(cohort, settings)
    first_year_t = float(cohort.quarter_t[:4].sum())
    all_t = cohort.prerecruit_t, postrecruit_t
    return {
        "species": species.key,
        "year": year_class.year,
        "temperature_c": cohort.temperature_c,
        "egg_days": cohort.egg_days,
        "egg_mortality": cohort.egg_mortality_per_day,
        "eggs": year_class.eggs,
        "recruits": year_class.recruits,
        "growth_k": year_class.k_per_year,
        "scaling": cohort.scaling,
        "prerecruit_t": cohort.prerecruit_t,
        "first_year_t": first_year_t,
        "postrecruit_t": postrecruit_t,
        "prerecruit_share": budget.share_of_all_food(cohort.prerecruit_t, *all_t),
        **{f"q{index + 1}_t": food_t for index, food_t in enumerate(cohort.quarter_t)},
        "guild": species.guild,
        "prerecruit_gc_m2": diet.carbon_g(species, cohort.prerecruit_t) / region_m2,
        "postrecruit_gc_m2": diet.carbon_g(species, postrecruit_t) / region_m2,
        "first_year_share": budget.share_of_all_food(first_year_t, *all_t),
        "mortality_91d": cohort.larval_mortality_per_day,
        "mortality_spawning_to_91d": cohort.early_mortality_per_day,
        "landings_share": year_class.landings_share,
        **{f"{prey}_t": diet.daily_food_t(cohort, prey).sum() for prey in PREY_GROUPS},
    }


def daily_table(cohorts: Sequence[Cohort], region_m2: float) -> pd.DataFrame:
    """A row per species, year class and day, with sizes and numbers at the day's end."""
    days = np.arange(1, SIMULATED_DAYS + 1)
    frames = []
    for cohort in by_species(cohorts):
        species = cohort.species
        year = cohort.year_class.year
        hatch_date = species.hatch_date(year)
        columns = {
            "species": species.key,
            "year": year,
            "day": days,
            "date": [hatch_date + timedelta(days=offset) for offset in range(SIMULATED_DAYS)],
            "length_cm": cohort.length_cm,
            "weight_g": cohort.weight_g,
            "numbers": cohort.numbers,
            "mortality_per_day": cohort.mortality_per_day,
            "food_t": cohort.food_t,
            "food_gc_m2": diet.carbon_g(species, cohort.food_t) / region_m2,
            "prerecruit": (days <= species.prerecruit_days).astype(np.int64),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def diet_table(cohorts: Sequence[Cohort], region_m2: float) -> pd.DataFrame:
    """A row per species, year class, quarter of life and prey group."""
    rows = []
    for cohort in by_species(cohorts):
        species = cohort.species
        is_prerecruit = np.arange(SIMULATED_DAYS) < species.prerecruit_days
        for quarter in range(QUARTERS):
            days = slice(quarter * QUARTER_DAYS, (quarter + 1) * QUARTER_DAYS)
            for prey in PREY_GROUPS:
                food_t = (cohort.food_t * diet.daily_prey_share(species, prey))[days]
                rows.append(
                    {
                        "species": species.key,
                        "year": cohort.year_class.year,
                        "quarter": quarter + 1,
                        "prey": prey,
                        "food_t": food_t.sum(),
                        "food_gc_m2": diet.carbon_g(species, food_t.sum()) / region_m2,
                        "prerecruit_t": food_t[is_prerecruit[days]].sum(),
                    }
                )
    return pd.DataFrame(rows)


def guild_years(table: pd.DataFrame) -> pd.DataFrame:
    """Sums by guild and year, over the years in which all of a guild's species have adult food."""
    members = table.groupby("guild")["species"].transform("nunique")
    present = table.groupby(["guild", "year"])["postrecruit_t"].transform("count")
    columns = [column for column in table if column.endswith(("_t", "_gc_m2"))]
    sums = table[present == members].groupby(["guild", "year"], sort=False)[columns].sum()
    for stage in ("prerecruit", "first_year"):
        sums[f"{stage}_share"] = budget.share_of_all_food(
            sums[f"{stage}_t"], sums["prerecruit_t"], sums["postrecruit_t"]
        )
    return sums.reset_index()


def share_table(table: pd.DataFrame) -> pd.DataFrame:
    """Tables 5 and 6, from a cohort table.

    A species' share is the mean of its years, and a guild's is the ratio of its sums. Each s.d.
    is that of the annual shares.
    """
    rows = []
    for level, annual in (("species", table), ("guild", guild_years(table))):
        for name, group in annual.groupby(level, sort=False):
            row = {
                "level": level,
                "name": name,
                "guild": group["guild"].iloc[0],
                "from_year": group["year"].min(),
                "to_year": group["year"].max(),
                "years": group["prerecruit_share"].count(),
            }
            all_t = group["prerecruit_t"].sum(), group["postrecruit_t"].sum()
            for stage in ("prerecruit", "first_year"):
                shares = group[f"{stage}_share"]
                ratio = budget.share_of_all_food(group[f"{stage}_t"].sum(), *all_t)
                row[f"{stage}_share"] = shares.mean() if level == "species" else ratio
                row[f"{stage}_share_sd"] = shares.std()
            rows.append(row)
    return pd.DataFrame(rows)
