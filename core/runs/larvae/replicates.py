"""Replicate runs of the predation model, and the paper's Table 3 from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...model.predation import Experiment, Tally, run_experiment, threshold_length_mm
from ...model.species import new_key

MAX_LARVA_DAYS = 10**11


def _ratio(top: Any, bottom: Any) -> Any:
    return top / np.where(bottom > 0, bottom, np.nan)


@dataclass(frozen=True, eq=False)
class ExperimentResult:
    experiment: Experiment
    # All runs added together.
    pooled: Tally
    # Table 3's columns for each run.
    runs: pd.DataFrame
    threshold_mm: float

    def daily(self) -> pd.DataFrame:
        """Numbers are means of the runs, and lengths and growth rates of all their larvae."""
        tally = self.pooled
        count = len(self.runs)
        columns = {
            "day": np.arange(1, self.experiment.days + 1),
            "survivors": tally.alive[:, 0] / count,
            "survival_pct": 100 * tally.alive[:, 0] / count / self.experiment.larva_count,
            "dead": tally.dead[:, 0] / count,
        }
        for name, sums in (("survivor", tally.alive), ("dead", tally.dead)):
            columns[f"{name}_length_mm"] = _ratio(sums[:, 1], sums[:, 0])
            columns[f"{name}_growth_mm_d"] = _ratio(sums[:, 2], sums[:, 0])
        for predator, kills in zip(self.experiment.predators, tally.kills.T):
            columns[f"kills_{new_key(predator.name)}"] = kills / count
        return pd.DataFrame(columns)

    def summary(self) -> dict[str, float]:
        """A row of Table 3, from all runs together, with standard errors from their spread."""
        growth = self.experiment.larvae.growth_mm_d
        return {
            "growth_mean": growth.mean,
            "growth_sd": growth.sd,
            "runs": len(self.runs),
            **_table_3(
                self.pooled, self.experiment.larva_count * len(self.runs), self.threshold_mm
            ),
            "survival_pct_se": self.runs["survival_pct"].sem(),
            "survivor_length_mm_se": self.runs["survivor_length_mm"].sem(),
            "threshold_length_mm": self.threshold_mm,
        }


def _table_3(tally: Tally, started: int, threshold_mm: float) -> dict[str, float]:
    """A row of Table 3.

    The threshold day is the first on which the survivors' mean length reaches the threshold.
    Mortality before it counts the deaths up to and including that day.
    """
    reached = np.flatnonzero(_ratio(tally.alive[:, 1], tally.alive[:, 0]) >= threshold_mm)
    deaths = tally.dead[:, 0]
    survivor, dead = (_ratio(sums[-1, 1:], sums[-1, 0]) for sums in (tally.alive, tally.dead))
    row = {
        "survival_pct": 100 * tally.alive[-1, 0] / started,
        "threshold_day": reached[0] + 1 if reached.size else np.nan,
        "mortality_before_threshold_pct": 100 * _ratio(deaths[: reached[0] + 1].sum(), deaths.sum())
        if reached.size
        else np.nan,
        "survivor_length_mm": survivor[0],
        "survivor_growth_mm_d": survivor[1],
        "dead_length_mm": dead[0],
        "dead_growth_mm_d": dead[1],
        "final_length_ratio": dead[0] / survivor[0],
    }
    return {name: float(value) for name, value in row.items()}


def replicate(
    experiment: Experiment, run_count: int, seed: int, feedback: Feedback
) -> ExperimentResult:
    """The experiment's runs, pooled and one by one."""
    growth = experiment.larvae.growth_mm_d
    if not growth.low <= growth.mean <= growth.high:
        raise InputError(
            f"GROWTH_MEAN ({growth.mean:g}) must lie between GROWTH_MIN and GROWTH_MAX "
            f"({growth.low:g} and {growth.high:g})."
        )
    if experiment.larva_count * experiment.days * run_count > MAX_LARVA_DAYS:
        raise InputError(
            f"Larvae × days × runs is above the limit of {MAX_LARVA_DAYS:.0e}. Lower one of them."
        )
    mix = ", ".join(
        f"{count:,} {predator.name}" for predator, count in experiment.predators.items()
    )
    feedback.info(
        f"{mix} in {experiment.volume_m3:g} m³. Growth rates lie within "
        f"{growth.low:g}-{growth.high:g} mm/d."
    )
    threshold_mm = threshold_length_mm(experiment)
    pooled = Tally.empty(experiment)
    rows = []
    # Each run has its own stream, so adding runs leaves the earlier ones as they were.
    for run, stream in enumerate(np.random.SeedSequence(seed).spawn(run_count)):

        def on_day(done: float, run: int = run) -> None:
            feedback.progress((run + done) / run_count)

        tally = run_experiment(experiment, np.random.default_rng(stream), on_day)
        pooled += tally
        rows.append({"run": run + 1, **_table_3(tally, experiment.larva_count, threshold_mm)})
    if not pooled.alive[-1, 0]:
        feedback.warn(
            "No larva survived.", effect="The survivors' length and growth rate are empty."
        )
    return ExperimentResult(experiment, pooled, pd.DataFrame(rows), threshold_mm)
