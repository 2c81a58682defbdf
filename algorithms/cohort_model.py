"""prerecruit:cohort"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import cohort_input

if TYPE_CHECKING:
    from .framework.job import Job


class CohortModel(Algorithm):
    ID = "cohort"
    TITLE = "Cohort model"
    GROUP = "Eggs and food"
    HELP = (
        "Runs the cohort model of Heath (2007) for each species and year class, and gives tables.",
        "Eggs come from the spawning stock. Mortality is scaled so that the cohort has the "
        "assessed number of recruits on the day they are counted, and food follows from growth. "
        "Give a temperature grid, which is averaged over the spawning area, or one temperature.",
        "Columns ending in _t are tonnes of wet food, and those ending in _gc_m2 are grams of "
        "carbon per m² of the region. With a summary assessment, the post-recruit columns and "
        "shares stay empty.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            *cohort_input.cohorts(),
            p.table_output("OUTPUT", "Cohorts", "A row per species and year class."),
            p.table_output(
                "OUTPUT_DAILY",
                "Daily values",
                "Length, weight, numbers, mortality and food on each of 455 days.",
            ),
            p.table_output(
                "OUTPUT_SHARES",
                "Shares of all food",
                "Prerecruit and first-year shares by species and guild, as in the paper's Tables "
                "5 and 6.",
            ),
            p.table_output(
                "OUTPUT_DIET",
                "Food by quarter and prey",
                "A row per species, year class, quarter of life and prey group.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.runs.stocks import cohort_tables

        inputs = job.inputs
        outputs = job.outputs
        cohorts, region_m2 = cohort_input.read(job)
        table = cohort_tables.cohort_table(cohorts, region_m2, inputs.settings)
        subject = inputs.subject
        outputs.table("OUTPUT", "cohorts", table, subject)
        if outputs.wanted("OUTPUT_SHARES"):
            shares = cohort_tables.share_table(table)
            outputs.table("OUTPUT_SHARES", "prerecruit shares of all food", shares, subject)
        if outputs.wanted("OUTPUT_DIET"):
            diet = cohort_tables.diet_table(cohorts, region_m2)
            outputs.table("OUTPUT_DIET", "food by quarter and prey", diet, subject)
        if outputs.wanted("OUTPUT_DAILY"):
            daily = cohort_tables.daily_table(cohorts, region_m2)
            outputs.table("OUTPUT_DAILY", "cohorts by day", daily, subject)
