"""prerecruit:report"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFolderDestination

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import (
    area_input,
    cohort_input,
    food_input,
    grounds_input,
    stock_input,
    temperature_input,
)

if TYPE_CHECKING:
    from .framework.job import Job


class Report(Algorithm):
    ID = "report"
    TITLE = "Report"
    GROUP = "Reporting"
    DRAWN = "OUTPUT"
    HELP = (
        "Runs the whole analysis and writes it as one HTML file, to circulate or print.",
        "Page one says how much is eaten, the trend, what leads, and how far to trust the map. "
        "Maps by species and month, zone tables, every warning and the sources follow. An annex "
        "has the counterparts of Figures 2-6 and Tables 4-6 of Heath (2007). It needs no other "
        "file and no network.",
    )
    MAIN = (*food_input.MAIN, "ZONES", "TITLE")

    def define(self) -> list[p.Parameter]:
        return [
            *cohort_input.gridded_cohorts(),
            *grounds_input.nursery(),
            *p.advanced(grounds_input.egg_survival(), stock_input.life_stage()),
            *area_input.zones(),
            p.text("TITLE", "Title", "The report's heading."),
            p.file_output(
                "OUTPUT", "Report", "One self-contained HTML file.", "HTML files (*.html *.htm)"
            ),
            p.helped(
                QgsProcessingParameterFolderDestination(
                    "OUTPUT_FOLDER",
                    "Figures and tables, for Word",
                    optional=True,
                    createByDefault=False,
                ),
                "Each figure as PNG and SVG, each table as CSV, and their captions.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.read.areas.polygons import read_land
        from ..core.report.document import report_page
        from ..core.report.export import export_page, left_over
        from ..core.runs.summaries.report_data import gather_report
        from .outputs.coastline import world_map

        inputs = job.inputs
        run = inputs.consumption_run(temperature_input.read(job), is_for_means=True)
        data = gather_report(run, inputs.sites(inputs.region, can_buffer=False), OgrOverlay())
        # Readers give their last warnings as they close, and the report lists them all.
        job.open_inputs.close()
        job.feedback.stage = (0.6, 1)
        page = report_page(
            data, read_land(world_map(), inputs.region), job.text("TITLE"), job.provenance
        )
        job.outputs.file("OUTPUT").write_text(page.html(), encoding="utf-8")
        if job.outputs.wanted("OUTPUT_FOLDER"):
            export_page(
                page, partial(job.outputs.file, "OUTPUT_FOLDER"), job.feedback.check_cancelled
            )
            if stale := left_over(page, job.outputs.path("OUTPUT_FOLDER")):
                job.feedback.warn_of_run(
                    f"OUTPUT_FOLDER also holds {', '.join(stale)}, from an earlier report.",
                    remedy="Delete them, or use an empty folder.",
                )
