"""prerecruit:exampledata"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFolderDestination

from .framework import declare as p
from .framework.base import Algorithm

if TYPE_CHECKING:
    from .framework.job import Job


class ExampleData(Algorithm):
    ID = "exampledata"
    TITLE = "Example data (synthetic)"
    GROUP = "Inputs"
    HELP = (
        "Writes a synthetic North Sea on which to try every tool, and loads its main files.",
        "It has monthly temperature in two layers at 0.25° for 2000-2019, assessments of ten "
        "species, spawning and nursery grounds, landings shares, zones and point observations. "
        "All of it is made from formulas, so never use it in a report. Results from it are "
        "labelled synthetic.",
    )

    def define(self) -> list[p.Parameter]:
        folder = QgsProcessingParameterFolderDestination("OUTPUT", "Folder")
        return [
            p.helped(
                folder,
                "The files' names start with synthetic_. Other files in the folder are left alone.",
            )
        ]

    def execute(self, job: Job) -> None:
        from ..core.write.example_files import write_example

        write_example(lambda name: job.outputs.file("OUTPUT", name), job.feedback)
        job.feedback.info(f"The synthetic example is in {job.outputs.path('OUTPUT')}.")
        names = (
            "synthetic_temperature.nc",
            "synthetic_assessments.csv",
            "synthetic_landings_share.csv",
            "synthetic_zones.geojson",
        )
        if not job.is_step:
            paths = [job.outputs.path("OUTPUT") / name for name in names]
            job.outputs.load_inputs(self.TITLE, paths)
