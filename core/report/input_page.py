"""The page of `checkinputs`."""

from __future__ import annotations

import calendar
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..builtin.subarea import is_subarea_4
from ..feedback import Feedback, spans
from ..model.stock import AgeStock
from ..read.input_check import (
    LAYER_NAMES,
    LayerCheck,
    SpeciesCheck,
    region_means_c,
)
from ..runs.eggs.sea_checks import usual_surface_c
from .figures import COLOURS, GREY, label, legend, new_figure
from .map_plots import Field, MapPlots
from .page import Page

_MAPPED_MONTHS = (3, 8)


def input_page(
    layers: Mapping[str, LayerCheck],
    plots: MapPlots | None,
    checks: Sequence[SpeciesCheck],
    log: Feedback,
) -> str:
    page = Page("What Prerecruit reads in these inputs" + " (synthetic data)" * log.is_synthetic)
    page.heading("Guesses and doubts")
    page.bullets(log.warnings or ["None."])
    _years(page, checks)
    if plots:
        _temperature(page, layers, plots)
    if stocks := [check for check in checks if check.stock]:
        _assessment(page, stocks)
    _unused(page, log)
    page.heading("Assumptions")
    page.bullets(log.notes or ["None."])
    return page.html()


def _unused(page: Page, log: Feedback) -> None:
    page.heading("Declared and not used")
    for name, by_reason in log.unused.items():
        rows = [[", ".join(names), reason] for reason, names in by_reason.items()]
        page.table(f"In {name}.", ["What", "Why"], rows, 2)
    if not log.unused:
        page.bullets(["Nothing."])


def _years(page: Page, checks: Sequence[SpeciesCheck]) -> None:
    def listed(years: Sequence[int]) -> str:
        return "any" if list(years) == [0] else spans(years) or "none"

    page.heading("The years that can be run")
    rows = [[check.species.name, listed(check.runnable_years), check.obstacle] for check in checks]
    shared = sorted(set.intersection(*(set(check.runnable_years) for check in checks)))
    page.table(
        "Year classes, by the year of spawning.",
        ["Species", "Years", "What stops another year"],
        rows + ([["All together", listed(shared), ""]] if rows[1:] else []),
        3,
    )


def _temperature(page: Page, layers: Mapping[str, LayerCheck], plots: MapPlots) -> None:
    page.heading("Temperature")
    first = next(iter(layers.values()))
    page.table(
        "Each layer, as it is read.",
        ["", *map(LAYER_NAMES.__getitem__, layers)],
        [[fact, *(check.facts[fact] for check in layers.values())] for fact in first.facts],
        3,
    )
    figure, (axes,) = new_figure(1, 1, 2.8)
    is_north_sea = is_subarea_4(plots.sea.region)
    if is_north_sea:
        months = np.linspace(0.5, 12.5, 100)
        axes.plot(
            months,
            usual_surface_c(months),
            color=GREY,
            linewidth=6,
            alpha=0.5,
            label="Usual at the surface",
        )
    for (layer, check), colour in zip(layers.items(), COLOURS):
        means_c = region_means_c(check, plots.sea.area_m2)
        axes.plot(list(check.by_month), means_c, "o-", color=colour, label=LAYER_NAMES[layer])
    axes.set(xticks=range(1, 13), xticklabels=calendar.month_abbr[1:], xlim=(0.5, 12.5))
    label(axes, y="°C")
    legend(axes)
    usual = " A shifted month shows as a curve beside the grey one, which is fitted to COBE-SST2."
    page.figure(figure, f"The region's mean by month, from {first.sampled}." + usual * is_north_sea)
    maps = [
        (f"{LAYER_NAMES[layer]}, {calendar.month_name[month]}", check.by_month[month])
        for layer, check in layers.items()
        for month in [m for m in _MAPPED_MONTHS if m in check.by_month] or list(check.by_month)[:1]
    ]
    page.figure(
        plots.panel([Field(*own) for own in maps], "°C", one_scale=False, measure="temperature"),
        "Each map has its own scale. White sea has no value.",
    )


def _assessment(page: Page, checks: Sequence[SpeciesCheck]) -> None:
    page.heading("Assessment")
    rows = []
    columns = min(len(checks), 3)
    row_count = -(-len(checks) // columns)
    figure, panels = new_figure(row_count, columns, 0.5 + 1.6 * row_count)
    for check, axes in zip(checks, panels):
        stock: Any = check.stock
        species = check.species
        is_by_age = isinstance(stock, AgeStock)
        ages = (
            f"{stock.ages[0]}-{stock.ages[-1]}+"
            if is_by_age
            else f"recruits at {stock.recruit_age}"
        )
        median_t = float(np.nanmedian(check.spawning_biomass_t))
        rows.append(
            [
                species.name,
                spans(stock.years),
                ages,
                stock.units_read,
                median_t,
                float(species.typical_ssb_t or np.nan),
            ]
        )
        axes.plot(stock.years, check.spawning_biomass_t, ".-", color=COLOURS[0], markersize=3)
        if species.typical_ssb_t:
            axes.axhline(species.typical_ssb_t, color=GREY, linestyle="--")
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / 1000:,.6g}"))
        label(axes, species.name, y="thousand t")
    for unused in panels[len(checks) :]:
        unused.set_visible(False)
    headers = ["Species", "Years", "Ages", "Units", "Median spawning biomass (t)", "Typical (t)"]
    page.table("Each stock, as it is read.", headers, rows, 4)
    page.figure(
        figure,
        "Spawning biomass. A wrong unit puts a series far from its species' typical size, the "
        "dashed line.",
    )
