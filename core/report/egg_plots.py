"""Each species' egg formula among the published times, as a figure and a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import egg_statements
from ..builtin.egg_times import OTHER_SPECIES, published_egg_times
from ..facts import EggCheck
from ..model.egg_time import development_days
from ..model.settings import Settings
from ..model.species import Species
from ..runs.eggs.egg_checks import testing_times
from ..wording import capitalised
from .figures import COLOURS, GREY, PAGE_WIDTH_IN, plain

CAPTION = (
    "Each species' egg formula among the published times. Open points are no test: they are the "
    "formula's own source, are read from a fitted curve, or lie outside 2-20 °C."
)
TABLE_HEADERS = ("Species", "Formula", "Measured at", "Its times are", "Measurements", "Studies")
_COLUMNS = 5
_ROW_IN = 1.55
_MARGIN_IN = 0.55
_LIMITS_C = (-2, 22)
_DAY_TICKS = (2, 5, 10, 20, 50)
_TESTING = {"marker": "o", "linestyle": "", "markersize": 3.5, "color": COLOURS[1]}
_NOT_TESTING = {**_TESTING, "color": GREY, "fillstyle": "none"}


def curves_among_points(all_species: Sequence[Species], settings: Settings) -> Any:
    rows = -(-len(all_species) // _COLUMNS)
    height_in = rows * _ROW_IN + _MARGIN_IN
    # Laid out by hand, as ten panels would cost a tenth of a report's time.
    figure = Figure(figsize=(PAGE_WIDTH_IN, height_in))
    FigureCanvasAgg(figure)
    grid = figure.add_gridspec(
        rows,
        _COLUMNS,
        left=0.06,
        right=0.99,
        bottom=0.65 / height_in,
        top=1 - 0.35 / height_in,
        wspace=0.08,
        hspace=0.35,
    )
    temperatures_c = np.linspace(1, 21, 60)
    for index, species in enumerate(all_species):
        axes = figure.add_subplot(grid[index], xlim=_LIMITS_C, ylim=np.log([1.5, 80]))
        days = development_days(species, temperatures_c, settings)
        axes.plot(temperatures_c, np.log(days), color=COLOURS[0], linewidth=1.2)
        testing = testing_times(species)
        others = [
            own
            for own in published_egg_times(species)
            if own not in testing and own.kind != OTHER_SPECIES
        ]
        for times, style in ((others, _NOT_TESTING), (testing, _TESTING)):
            axes.plot(
                [own.temperature_c for own in times], np.log([own.days for own in times]), **style
            )
        axes.set_title(plain(species.name), fontsize=8.5, loc="left", y=1)
        axes.set_xticks([0, 10, 20])
        axes.set_yticks(np.log(_DAY_TICKS))
        axes.set_yticklabels([str(own) * (index % _COLUMNS == 0) for own in _DAY_TICKS])
        axes.tick_params(labelsize=7.5)
    figure.text(0.005, 0.55, "Days to hatching", rotation=90, va="center", fontsize=8)
    figure.text(0.06, 0.15 / height_in, "Temperature (°C)", fontsize=8)
    keys = {
        "The formula in use": Line2D([], [], color=COLOURS[0]),
        "A measurement that tests it": Line2D([], [], **_TESTING),
        "No test": Line2D([], [], **_NOT_TESTING),
    }
    figure.legend(keys.values(), keys, loc="lower right", ncol=3, fontsize=7.5, frameon=False)
    return figure


def table_row(check: EggCheck) -> list[str]:
    """One species' row of the table whose headers are TABLE_HEADERS."""
    formula = {"paper": "The paper's", "measured": "Fitted", "given": "Given"}[check.formula]
    found = ["–", "Not tested"]
    if check.ratios:
        found = [egg_statements.temperatures(check), egg_statements.errors(check.ratios)]
    counts = (str(own) for own in (len(check.ratios), check.study_count))
    return [capitalised(check.species), formula, *found, *counts]


def references(all_species: Sequence[Species]) -> list[str]:
    """The references for the plotted egg times, each with where it was read."""
    return list(
        dict.fromkeys(
            f"{capitalised(own.source)} (seen in: {own.seen_in})."
            for species in all_species
            for own in published_egg_times(species)
            if own.kind != OTHER_SPECIES
        )
    )
