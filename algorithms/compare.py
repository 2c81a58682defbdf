"""prerecruit:compare"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.wording import sentences
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import map_input

if TYPE_CHECKING:
    from .framework.job import Job
    from .outputs.coloured_outputs import MapOutput

_STATISTICS = {"OUTPUT": "difference", "OUTPUT_PERCENT": "change", "OUTPUT_TREND": "trend"}


class Compare(Algorithm):
    ID = "compare"
    TITLE = "Compare runs or periods"
    GROUP = "Reporting"
    HELP = (
        "Maps the difference and percent change between two runs or two periods, and the trend "
        "in each cell.",
        "Two rasters are compared band by band, as the other minus the baseline. With periods "
        "named, their means are compared, in one raster or across two. One raster alone gives "
        "its later half minus its earlier half. Grids and units must match.",
        "In monthly maps, every calendar month weighs the same on both sides, and one that a side "
        "lacks is left out of both. So the seasons never pass for change.",
        "A food map can show that fish have moved only where each year class's own surveys place "
        "them. Where some periods have such surveys and others do not, part of the difference is "
        "that switch. The result says which holds.",
        "For a warming scenario, run a tool again with a temperature offset. Recruits stay fixed "
        "by the assessment, so warming moves egg times and where food is eaten, and hardly the "
        "total.",
    )

    def define(self) -> list[p.Parameter]:
        period_help = (
            "One period, such as 1990, or the first and last, such as 1983/1990 or 1990-04/1990-06."
        )
        return [
            p.raster("BASELINE", "Baseline", "A raster from this plugin.", optional=False),
            p.raster(
                "OTHER",
                "Other run",
                "A raster to set against it. Empty means another period of the baseline.",
            ),
            p.text("BASELINE_PERIOD", "Baseline period", period_help),
            p.text("OTHER_PERIOD", "Other period", period_help),
            *map_input.stored_variable(),
            p.raster_output(
                "OUTPUT", "Difference", "The other minus the baseline, in their units."
            ),
            p.raster_output(
                "OUTPUT_PERCENT",
                "Percent change",
                "The difference over the baseline. No value where the baseline is 0.",
                by_default=True,
            ),
            p.raster_output(
                "OUTPUT_TREND",
                "Trend of the baseline",
                "The least-squares slope per year, over all the baseline's complete periods, "
                "whichever are compared. Its title names the years. For monthly maps it is "
                "the mean of each calendar month's slope.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.runs.summaries.comparison import Comparison

        baseline = map_input.read(job, "BASELINE")
        other = map_input.read(job, "OTHER") if job.layers.given("OTHER") is not None else None
        comparison = Comparison(
            baseline, other, job.text("BASELINE_PERIOD"), job.text("OTHER_PERIOD"), job.feedback
        )
        sources = sentences(*dict.fromkeys(own.sources for own in (baseline, other) if own))

        def raster_of(name: str, statistic: str) -> MapOutput | None:
            info = comparison.info(statistic)
            info = replace(info, attributes={**info.attributes, "sources": sources})
            return job.outputs.raster(name, baseline.grid, info, baseline.region)

        difference, percent, trend = (
            raster_of(name, statistic) if job.outputs.wanted(name) else None
            for name, statistic in _STATISTICS.items()
        )
        if trend:
            trend.write(comparison.trend())
        for bands in comparison.changes():
            for raster, values in zip((difference, percent), bands):
                if raster:
                    raster.write(values)
