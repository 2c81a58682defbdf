"""prerecruit:explainchange"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.runs import options
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, food_input, temperature_input

if TYPE_CHECKING:
    from .framework.job import Job

_ONE_SPAN = ("FIRST_YEAR", "LAST_YEAR")


class ExplainChange(Algorithm):
    ID = "explainchange"
    TITLE = "Explain a change"
    GROUP = "Places"
    DRAWN = "OUTPUT_CHART"
    HELP = (
        "Says why the food of one span of year classes differs from that of another.",
        "For the region and each zone, it splits the change into each species' recruitment, its "
        "food per recruit, and its movement. The parts add up exactly, and do not depend on their "
        "order. They are an accounting of the model's figures, and not causes.",
        "Movement is given only where the year classes' own surveys place that food in both spans, "
        "with whether it exceeds their error. Otherwise it is not known. Any other change in a "
        "zone's share, as from a switch of surveys, is a part of its own: map_pattern.",
    )
    MAIN = (*food_input.MAIN, "BASELINE_YEARS", "OTHER_YEARS", "ZONES", "ZONE_FIELD", "UNITS")

    def define(self) -> list[p.Parameter]:
        return [
            p.text(
                "BASELINE_YEARS",
                "Baseline year classes",
                "One year class, or the first and last, as in 2004-2007.",
                optional=False,
            ),
            p.text(
                "OTHER_YEARS",
                "Other year classes",
                "The same, as in 2008-2011. The change is from the baseline's mean to their mean.",
                optional=False,
            ),
            *area_input.sites(),
            *(own for own in food_input.food_for_places() if own.name() not in _ONE_SPAN),
            p.choice(
                "UNITS",
                "Units",
                "Per year class. gc_m2: grams of carbon per m² of sea. wet_g_m2: wet grams per m². "
                "tonnes: wet tonnes, which add up over zones.",
                options.FOOD_UNITS,
            ),
            p.table_output(
                "OUTPUT",
                "Parts of the change",
                "A row per place and species, the region first. The species 'all' is their sum.",
            ),
            p.file_output(
                "OUTPUT_CHART",
                "Waterfall chart",
                "For the region, and the five zones that change most.",
                p.PLOT_FILES,
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.runs.places.change_table import ChangeTable
        from ..core.runs.places.year_spans import TwoSpans
        from ..core.runs.summaries.zonal import ZonalSums

        inputs = job.inputs
        spans = TwoSpans.given(job.raw("BASELINE_YEARS"), job.raw("OTHER_YEARS"), str)
        sites = inputs.sites(inputs.region)
        run = inputs.consumption_run(temperature_input.read(job), years=spans)
        table = ChangeTable(run, ZonalSums(sites, run.sea, OgrOverlay(), job.feedback), spans)
        # Readers give their last warnings as they close, and the chart counts them.
        job.open_inputs.close()
        subject = run.info.quantity.subject
        noun = f"{subject.stage.replace('_', '-')} consumption, parts of its change"
        job.outputs.table("OUTPUT", noun, table.frame, subject)
        if job.outputs.wanted("OUTPUT_CHART"):
            from ..core.report.figures import save
            from ..core.report.waterfall import waterfall_chart

            save(waterfall_chart(table, job.provenance), job.outputs.file("OUTPUT_CHART"))
