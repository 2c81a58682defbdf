"""prerecruit:predationexperiment"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber

from ..core.builtin.predator_tables import larval_defaults, scenarios
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import larvae_input

if TYPE_CHECKING:
    from .framework.job import Job


_NUMBERS = {
    "SURVIVAL_PCT": "Survival (%)",
    "THRESHOLD_DAY": "Day of threshold",
    "MORTALITY_BEFORE_THRESHOLD_PCT": "Mortality before the threshold (% of all)",
    "SURVIVOR_LENGTH_MM": "Survivors' final length (mm)",
    "SURVIVOR_GROWTH_MM_D": "Survivors' growth rate (mm per day)",
    "DEAD_LENGTH_MM": "Length of those eaten on the last day (mm)",
    "DEAD_GROWTH_MM_D": "Their growth rate (mm per day)",
    "FINAL_LENGTH_RATIO": "Final length ratio, dead over survivors",
}


class PredationExperiment(Algorithm):
    ID = "predationexperiment"
    TITLE = "Larval predation experiment"
    GROUP = "Mortality and predation"
    DRAWN = "OUTPUT_PLOT"
    HELP = (
        "Runs the individual-based predation model of Cowan, Houde and Rose (1996).",
        "Each larva has its own length and growth rate, and each predator its own size. "
        "Encounters follow Gerritsen and Strickler, and capture depends on the larva's length. "
        "Choose one of the paper's experiments, or give your own mix.",
        "The threshold is the length at which larvae are most vulnerable. Its day is the first "
        "on which the survivors' mean length reaches it, and the mortality before it counts "
        "deaths up to and including that day.",
        larvae_input.CAUTION,
    )

    def define(self) -> list[p.Parameter]:
        paper = larval_defaults()
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        limit_help = (
            "Empty means the range fitted to the paper: 0.05-0.55 (slow), 0.1-0.9 (fast), 0-1 "
            "(variable)."
        )
        return [
            p.choice(
                "PREDATOR",
                "Predators",
                "The paper's experiments, with its numbers: 600 ctenophores, 50 medusae or 10 "
                "fish; its mix; and those of its Figure 9.",
                list(scenarios()),
            ),
            p.integer(
                "PREDATOR_COUNT",
                "Number of predators",
                "Replaces the paper's number, for one kind of predator.",
                None,
                (0, 10_000_000),
            ),
            p.features(
                "PREDATOR_TABLE",
                "Or your own mix",
                "A row per group: predator and count and, to change sizes or add a group, kind, "
                "mean_mm, sd_mm, min_mm and max_mm.",
            ),
            *larvae_input.growth_and_days(),
            *p.advanced(
                p.number("GROWTH_MIN", "Lowest growth rate", limit_help, None, (0, 10), 3),
                p.number("GROWTH_MAX", "Highest growth rate", limit_help, None, (0, 10), 3),
            ),
            p.integer(
                "LARVAE",
                "Number of larvae",
                "At the start of each run.",
                paper["count"],
                (1, 100_000_000),
            ),
            p.number(
                "VOLUME",
                "Volume (m³)",
                "The water that larvae and predators share.",
                paper["volume_m3"],
                (0.001, 1e12),
                3,
            ),
            p.integer(
                "RUNS",
                "Runs",
                "Each draws new predators and larvae. The paper averages 3.",
                3,
                (1, 10_000),
            ),
            p.integer(
                "SEED", "Random seed", "The same seed gives the same result.", 1, (0, 2**31 - 1)
            ),
            p.table_output(
                "OUTPUT",
                "Daily results",
                "Numbers, lengths and growth rates of survivors and of the dead, and kills by "
                "predator, as means of the runs.",
            ),
            p.table_output(
                "OUTPUT_SUMMARY",
                "Summary",
                "The columns of the paper's Table 3, with standard errors.",
                by_default=True,
            ),
            p.table_output("OUTPUT_RUNS", "Each run", "The same columns, for each run."),
            p.file_output(
                "OUTPUT_PLOT",
                "Plots",
                "In the manner of the paper's Figures 1, 2 and 7-9.",
                p.PLOT_FILES,
            ),
        ]

    def execute(self, job: Job) -> dict[str, float | None]:
        import math
        from dataclasses import replace

        import pandas as pd

        from ..core.errors import InputError
        from ..core.model.predation import Experiment
        from ..core.read.parameters.predator_mix import read_predator_mix
        from ..core.runs.larvae.replicates import replicate

        table = job.layers.table("PREDATOR_TABLE")
        count = job.optional_integer("PREDATOR_COUNT")
        mix = scenarios()[job.choice("PREDATOR")] if table is None else read_predator_mix(table)
        if count is not None and len(mix) > 1:
            raise InputError(
                "PREDATOR_COUNT is for one kind of predator. For a mix, put the counts in "
                "PREDATOR_TABLE."
            )
        larvae = larvae_input.larvae_factory(job)(job.number("GROWTH_MEAN"))
        limits = {
            "low": job.optional_number("GROWTH_MIN"),
            "high": job.optional_number("GROWTH_MAX"),
        }
        growth = replace(
            larvae.growth_mm_d, **{end: limit for end, limit in limits.items() if limit is not None}
        )
        experiment = Experiment(
            predators={
                larvae_input.adjusted(predator, job): own if count is None else count
                for predator, own in mix.items()
            },
            larvae=replace(larvae, growth_mm_d=growth),
            larva_count=job.integer("LARVAE"),
            volume_m3=job.number("VOLUME"),
            days=job.integer("DAYS"),
        )
        result = replicate(experiment, job.integer("RUNS"), job.integer("SEED"), job.feedback)
        summary = result.summary()
        name = job.layers.label("PREDATOR_TABLE") or job.choice("PREDATOR")
        job.outputs.table("OUTPUT", "Larval predation by day", result.daily())
        job.outputs.table(
            "OUTPUT_SUMMARY",
            "Larval predation summary",
            pd.DataFrame([{"predator": name, **summary}]),
        )
        job.outputs.table("OUTPUT_RUNS", "Larval predation by run", result.runs)
        if job.outputs.wanted("OUTPUT_PLOT"):
            from ..core.report import mortality_plots
            from ..core.report.figures import save

            save(mortality_plots.predation(result), job.outputs.file("OUTPUT_PLOT"))
        return {
            name: None if math.isnan(summary[name.lower()]) else summary[name.lower()]
            for name in _NUMBERS
        }
