"""prerecruit:report"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, cohort_input, grounds_input, stock_input, temperature_input

if TYPE_CHECKING:
    from .framework.job import Job


class Report(Algorithm):
    ID = "report"
    TITLE = "Report"
    GROUP = "Reporting"
    HELP = (
        "Runs the whole analysis and writes it as one HTML file, to circulate or print.",
        "The report has maps of food and egg time, a monthly panel, the counterparts of Figures "
        "2-6 and Tables 4-6 of Heath (2007), and zone tables. It ends with the inputs, "
        "parameters, assumptions, every warning, and the citations. It needs no other file and "
        "no network.",
    )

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
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.read.areas.polygons import read_land
        from ..core.report.document import report_html
        from ..core.runs.report_data import gather_report
        from .outputs.coastline import world_map

        inputs = job.inputs
        run = inputs.consumption_run(temperature_input.read(job))
        data = gather_report(run, inputs.zones(inputs.region), OgrOverlay())
        # Readers give their last warnings as they close, and the report lists them all.
        job.open_inputs.close()
        job.feedback.stage = (0.6, 1)
        html = report_html(
            data, read_land(world_map(), inputs.region), job.text("TITLE"), job.provenance
        )
        job.outputs.file("OUTPUT").write_text(html, encoding="utf-8")
