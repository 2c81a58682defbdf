"""Plots for the size-spectrum law and the predation experiment."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..model.predation import LENGTH_BIN_MM, vulnerability_per_day
from ..model.sizespectrum import Spectrum
from ..model.species import DAYS_PER_YEAR
from ..runs.larvae.replicates import ExperimentResult
from .figures import COLOURS, GREY, label, legend, new_figure, plain

_BINS_PER_BAR = 5


def size_mortality(curve: pd.DataFrame, spectrum: Spectrum) -> Any:
    figure, (axes,) = new_figure(1, 1, 4.6)
    own = f"Peterson and Wroblewski (1984): {spectrum.coefficient_per_year:.4g} × w^−{spectrum.x:g}"
    axes.loglog(curve["dry_weight_g"], curve["mortality_per_year"], color=COLOURS[0], label=own)
    houde = curve["houde_per_day"] * DAYS_PER_YEAR
    axes.loglog(
        curve["dry_weight_g"],
        houde,
        "--",
        color=COLOURS[1],
        label="Heath (2007) Eq. 6, after Houde, before scaling",
    )
    axes.grid(color="#e5e5e5")
    label(axes, "Natural mortality and body size", "Dry weight, w (g)", "Mortality (per year)")
    legend(axes)
    return figure


def predation(result: ExperimentResult) -> Any:
    figure, axes = new_figure(3, 2, 8.6)
    experiment = result.experiment
    daily = result.daily()
    tally = result.pooled
    groups = list(
        zip(
            (plain(predator.name.replace("_", " ")) for predator in experiment.predators),
            cycle(COLOURS),
        )
    )
    lengths_mm = np.linspace(experiment.larvae.hatch_mm.low, max(16, 2 * result.threshold_mm), 300)
    upper_edges_mm = (np.arange(experiment.length_bins) + 1) * LENGTH_BIN_MM
    for (name, colour), hazard, kills, eaten in zip(
        groups, vulnerability_per_day(experiment, lengths_mm), tally.kills.T, tally.eaten_lengths
    ):
        axes[0].plot(lengths_mm, hazard, color=colour, label=name)
        axes[2].plot(daily["day"], kills / len(result.runs), "o-", color=colour, markersize=3)
        axes[3].plot(upper_edges_mm, 100 * np.cumsum(eaten) / (eaten.sum() or np.nan), color=colour)
    axes[0].axvline(result.threshold_mm, color=GREY, linestyle=":", label="threshold")
    label(axes[0], "Vulnerability (Figure 1)", "Larval length (mm)", "Mortality (per day)")
    legend(axes[0])
    for name, face in (("survivor", "white"), ("dead", "black")):
        axes[1].plot(
            daily["day"],
            daily[f"{name}_length_mm"],
            "s-",
            color="black",
            markerfacecolor=face,
            markersize=4,
            linewidth=0.8,
            label="survivors" if name == "survivor" else "eaten that day",
        )
    label(axes[1], "Mean length (Figure 2)", "Day", "Length (mm)")
    legend(axes[1])
    label(axes[2], "Larvae eaten each day (Figure 7)", "Day", "Larvae")
    label(
        axes[3], "Lengths of the larvae eaten (Figure 8)", "Length (mm)", "Cumulative frequency (%)"
    )
    _survivor_lengths(axes[4], tally.alive_lengths)
    axes[5].plot(daily["day"], daily["survival_pct"], color="black")
    label(axes[5], f"Survival, mean of {len(result.runs)} run(s)", "Day", "Survivors (%)")
    for index in (1, 2, 5):
        axes[index].xaxis.set_major_locator(MaxNLocator(integer=True))
        axes[index].set_ylim(bottom=0)
    return figure


def _survivor_lengths(axes: Any, by_day: np.ndarray) -> None:
    starts = np.arange(0, by_day.shape[1], _BINS_PER_BAR)
    days = sorted({max(round(len(by_day) * quarter / 4), 1) for quarter in range(1, 5)})
    for day, colour in zip(days, ("#90d743", "#21918c", "#31688e", "#440154")):
        counts = np.add.reduceat(by_day[day - 1], starts)
        axes.plot(
            (starts + _BINS_PER_BAR / 2) * LENGTH_BIN_MM,
            100 * counts / (counts.sum() or np.nan),
            color=colour,
            label=f"day {day}",
        )
    label(
        axes,
        "Lengths of the survivors (Figure 9)",
        "Length (mm)",
        f"Frequency (% per {_BINS_PER_BAR * LENGTH_BIN_MM:g} mm)",
    )
    legend(axes)
