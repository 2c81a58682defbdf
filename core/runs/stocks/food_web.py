"""Table 8 by year or decade: the assessed species' shares, applied to whole guilds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model import budget
from ...model.species import PREY_GROUPS, Species
from .cohort_tables import guild_years

BY_POSTRECRUITS = "mesozooplankton_by_postrecruits"
BY_PLANKTON = "mesozooplankton_by_carnivorous_zooplankton"


@dataclass(frozen=True)
class BudgetInputs:
    """gC m⁻² yr⁻¹ by item and year (None: any year). Items are guilds, and the two above."""

    origin: str
    values: Mapping[tuple[str, int | None], float]

    def get(self, item: str, year: int) -> float:
        """An item's figure for the year, or else its figure for any year, or else NaN."""
        return self.values.get((item, year), self.values.get((item, None), np.nan))

    @property
    def guilds(self) -> list[str]:
        """The guilds that have a figure."""
        items = dict.fromkeys(item for item, _ in self.values)
        return [item for item in items if item not in (BY_POSTRECRUITS, BY_PLANKTON)]


def food_web_budget(
    cohorts: pd.DataFrame,
    all_species: Sequence[Species],
    inputs: BudgetInputs,
    period: str,
    feedback: Feedback,
) -> pd.DataFrame:
    """A row per year or decade, from a cohort table. A decade is the mean of its years."""
    guilds = inputs.guilds
    if not guilds:
        raise InputError(
            "No guild has any post-recruit food. Fill in at least one guild's food, or give "
            "GUILD_FOOD."
        )
    shares = guild_years(cohorts).set_index(["guild", "year"])["prerecruit_share"]
    for guild in guilds:
        if guild not in shares.index.get_level_values("guild"):
            raise InputError(
                f"Post-recruit food is given for the guild '{guild}', but no species of that "
                "guild has an assessment with ages in this run. Add one, or leave the guild out."
            )
    left_out = sorted(set(cohorts["guild"]) - set(guilds))
    if left_out:
        feedback.warn(
            f"No post-recruit food is given for {', '.join(left_out)}.",
            effect="That is not in the sums.",
        )
    cohorts = cohorts[cohorts["guild"].isin(guilds)]
    carbon = cohorts["species"].map(
        {species.key: species.carbon_per_wet_weight for species in all_species}
    )
    prey_carbon = cohorts[[f"{prey}_t" for prey in PREY_GROUPS]].mul(carbon, axis=0)
    prey_carbon = prey_carbon.groupby(cohorts["year"]).sum()
    rows = [
        _year_row(year, inputs, {g: shares.get((g, year), np.nan) for g in guilds}, row.to_numpy())
        for year, row in prey_carbon.iterrows()
    ]
    annual = pd.DataFrame(rows)
    lacking = annual["prerecruit_gc_m2"].isna()
    if lacking.all():
        raise InputError(
            f"{inputs.origin} has no year for which every guild has both post-recruit food and a "
            f"share (the run covers {spans(annual['year'])}). Give food for those years."
        )
    if lacking.any():
        feedback.warn(
            f"A guild has no post-recruit food or share in {spans(annual['year'][lacking])}.",
            effect="Such years are left out.",
        )
    return _by_period(annual[~lacking], period, guilds)


def _year_row(
    year: int, inputs: BudgetInputs, shares: Mapping[str, float], prey_carbon: np.ndarray
) -> dict[str, float]:
    postrecruit = {guild: inputs.get(guild, year) for guild in shares}
    prerecruit = {g: budget.prerecruit_food(postrecruit[g], share) for g, share in shares.items()}
    total = sum(prerecruit.values())
    by_prey = dict(zip(PREY_GROUPS, total * prey_carbon / prey_carbon.sum()))
    by_postrecruits = inputs.get(BY_POSTRECRUITS, year)
    by_plankton = inputs.get(BY_PLANKTON, year)
    return {
        "year": year,
        "postrecruit_gc_m2": sum(postrecruit.values()),
        "prerecruit_gc_m2": total,
        **{f"{prey}_gc_m2": food for prey, food in by_prey.items()},
        f"{BY_POSTRECRUITS}_gc_m2": by_postrecruits,
        f"{BY_PLANKTON}_gc_m2": by_plankton,
        "mesozooplankton_total_gc_m2": budget.ecosystem_mesozooplankton(
            by_postrecruits, by_prey["mesozooplankton"], by_plankton
        ),
        **{f"{guild}_postrecruit_gc_m2": food for guild, food in postrecruit.items()},
        **{f"{guild}_prerecruit_gc_m2": food for guild, food in prerecruit.items()},
    }


def _by_period(annual: pd.DataFrame, period: str, guilds: list[str]) -> pd.DataFrame:
    rows = []
    for _, group in annual.groupby(annual["year"] // (10 if period == "decade" else 1)):
        years = group["year"]
        row = {"period": spans(years), "from_year": years.min(), "to_year": years.max()}
        row.update(years=len(years), **group.drop(columns="year").mean(skipna=False))
        for prefix in ("", *(f"{guild}_" for guild in guilds)):
            pre = row[f"{prefix}prerecruit_gc_m2"]
            post = row[f"{prefix}postrecruit_gc_m2"]
            row[f"{prefix}prerecruit_share"] = budget.share_of_all_food(pre, pre, post)
        rows.append(row)
    return pd.DataFrame(rows)
