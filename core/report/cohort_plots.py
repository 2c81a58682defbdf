"""Food by year, and the counterparts of Figures 2-6 of Heath (2007)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..model import diet
from ..model.cohort import Cohort
from ..model.species import QUARTERS, SIMULATED_DAYS, Species
from ..runs.eggs.egg_temperature import Season
from .figures import COLOURS, GREY, label, legend, new_figure, plain

# Tol's muted palette and a grey, which readers with colour blindness can tell apart.
_SPECIES_COLOURS = (
    "#332288",
    "#88ccee",
    "#44aa99",
    "#117733",
    "#999933",
    "#ddcc77",
    "#cc6677",
    "#882255",
    "#aa4499",
    "#999999",
)
_QUARTER_COLOURS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")


def _names(all_species: Sequence[Species]) -> list[str]:
    return [plain(species.name) for species in all_species]


def _whole_years(axes: Any) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)


def food_by_year(axes: Any, totals: pd.DataFrame, all_species: Sequence[Species]) -> None:
    food = totals.pivot(index="year", columns="species", values="stage_gc_m2")
    below = np.zeros(len(food))
    for species, colour in zip(all_species, cycle(_SPECIES_COLOURS)):
        axes.bar(
            food.index, food[species.key], bottom=below, color=colour, label=plain(species.name)
        )
        below += food[species.key].to_numpy()
    label(axes, x="Year class", y="gC/m²")
    _whole_years(axes)
    legend(
        axes, loc="lower left", bbox_to_anchor=(-0.1, 1), ncol=3, columnspacing=0.8, handlelength=1
    )


def temperature_and_egg_time(totals: pd.DataFrame, all_species: Sequence[Species]) -> Any:
    figure, (top, bottom) = new_figure(2, 1, 4.2)
    # One line for each spawning season, from the first species that has it.
    seasons = {
        Season(tuple(species.spawning_months), species.egg_layer): species
        for species in reversed(all_species)
    }
    for (season, species), colour in zip(sorted(seasons.items()), cycle(COLOURS)):
        rows = totals[totals["species"] == species.key]
        top.plot(
            rows["year"],
            rows["temperature_c"],
            "o-",
            color=colour,
            markersize=3,
            label=f"{season} ({plain(species.name)})",
        )
    label(top, "Temperature at spawning", "Year", "°C")
    legend(top, loc="upper left", bbox_to_anchor=(1, 1))
    _whole_years(top)
    days = totals.groupby("species", sort=False)["egg_days"]
    positions = np.arange(len(all_species))
    bottom.vlines(positions, days.min(), days.max(), color=GREY)
    bottom.errorbar(
        positions,
        days.mean(),
        days.std().fillna(0),
        fmt="o",
        color=COLOURS[0],
        capsize=4,
        elinewidth=0,
    )
    bottom.set_xticks(positions)
    bottom.set_xticklabels(_names(all_species), rotation=30, ha="right")
    bottom.set_ylim(bottom=0)
    label(bottom, "Egg development time: mean, s.d. (ticks) and range (line)", y="Days")
    return figure


def growth_and_mortality(totals: pd.DataFrame, all_species: Sequence[Species]) -> Any:
    figure, (axes,) = new_figure(1, 1, 2.7)
    mortality = totals.groupby("species", sort=False)["mortality_spawning_to_91d"].mean()
    growth = [species.k_per_year for species in all_species]
    axes.plot(mortality, growth, "o", color=COLOURS[0])
    for name, point in zip(_names(all_species), zip(mortality, growth)):
        axes.annotate(name, point, xytext=(5, 2), textcoords="offset points", fontsize=8)
    axes.margins(0.12)
    label(axes, x="Mean mortality from spawning to 91 days (per day)", y="Growth rate k (per year)")
    return figure


def trajectories(cohorts: Sequence[Cohort], region_m2: float) -> Any:
    figure, axes = new_figure(1, 3, 2.4)
    ranked = sorted(cohorts, key=lambda cohort: cohort.food_t.sum())
    days = np.arange(1, SIMULATED_DAYS + 1)
    series = {
        "Weight (g)": [cohort.weight_g for cohort in ranked],
        "Numbers": [cohort.numbers for cohort in ranked],
        "Food (gC/m² per day)": [
            diet.carbon_g(cohort.species, cohort.food_t) / region_m2 for cohort in ranked
        ],
    }
    for panel, (name, curves) in zip(axes, series.items()):
        panel.plot(days, np.mean(curves, axis=0), color="black", linewidth=1.8, label="mean")
        for index, word, colour in ((-1, "most", COLOURS[1]), (0, "least", COLOURS[0])):
            panel.plot(
                days,
                curves[index],
                color=colour,
                linewidth=0.8,
                label=f"{ranked[index].year_class.year} ({word} food)",
            )
        label(panel, name, "Days from hatching")
    axes[1].set_yscale("log")
    legend(axes[1])
    return figure


def food_by_quarter(totals: pd.DataFrame, species: Sequence[Species]) -> Any:
    figure, (axes,) = new_figure(1, 1, 0.9 + 0.19 * len(species))
    quarters = totals[[f"q{quarter + 1}_t" for quarter in range(QUARTERS)]]
    shares = (
        100
        * quarters.div(quarters.sum(axis=1), axis=0).groupby(totals["species"], sort=False).mean()
    )
    left = np.zeros(len(species))
    positions = np.arange(len(species))
    for quarter, (column, colour) in enumerate(zip(shares, _QUARTER_COLOURS)):
        axes.barh(
            positions,
            shares[column],
            left=left,
            color=colour,
            label=f"{3 * quarter}-{3 * quarter + 3} months",
        )
        left += shares[column].to_numpy()
    axes.set_yticks(positions)
    axes.set_yticklabels(_names(species))
    axes.invert_yaxis()
    label(axes, x="Share of the food eaten in the first 15 months (%)")
    legend(axes, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def guild_series(guild_years: pd.DataFrame) -> Any:
    guilds = list(guild_years.groupby("guild", sort=False))
    rows = -(-len(guilds) // 2)
    figure, axes = new_figure(rows, 2, 1.9 * rows)
    for panel, (guild, years) in zip(axes, guilds):
        panel.bar(years["year"], 100 * years["prerecruit_share"], color="#9ecae1")
        panel.set_ylim(0, 100)
        label(panel, str(guild).replace("_", " ").capitalize(), y="Prerecruit share (%, bars)")
        right = panel.twinx()
        total = years["prerecruit_gc_m2"] + years["postrecruit_gc_m2"]
        right.plot(years["year"], total, "o-", color="black", markersize=2.5, linewidth=1)
        right.set_ylim(0, 1.1 * total.max() or 1)
        right.tick_params(labelsize=8)
        right.spines["top"].set_visible(False)
        right.set_ylabel("All food (gC/m², line)", fontsize=8)
        _whole_years(panel)
    for unused in axes[len(guilds) :]:
        unused.set_visible(False)
    return figure
