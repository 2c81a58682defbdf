"""prerecruit:atlas"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingParameterFile,
    QgsProcessingParameterVectorLayer,
)

from .framework import declare as p
from .framework.base import Algorithm
from .framework.main_thread import on_main_thread

if TYPE_CHECKING:
    from .framework.job import Job


class Atlas(Algorithm):
    ID = "atlas"
    TITLE = "PDF atlas"
    GROUP = "Reporting"
    HELP = (
        "Prints a layer of cells or zones as a PDF with a page per period.",
        "It fills in the plugin's print layout, resources/layouts/period_atlas.qpt, and keeps "
        "the layer's own style, so all pages share one colour scale. To change the page, edit a "
        "copy of that layout and give it here.",
    )

    def flags(self) -> object:
        # Print layouts must be drawn on the main thread.
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def define(self) -> list[p.Parameter]:
        layer = QgsProcessingParameterVectorLayer("INPUT", "Cells or zones", [p.POLYGONS])
        template = QgsProcessingParameterFile(
            "LAYOUT", "Layout template", extension="qpt", optional=True
        )
        return [
            p.helped(layer, "The cells from a mapping tool, or the result of 'Summary by zone'."),
            p.text("TITLE", "Title", "Empty means the layer's own title."),
            *p.advanced(
                p.helped(
                    template,
                    "A template with a map whose item id is 'map'. Empty means the plugin's.",
                )
            ),
            p.file_output("OUTPUT", "Atlas", "A page per period.", "PDF files (*.pdf)"),
        ]

    def execute(self, job: Job) -> None:
        from .framework.layer_copies import live_layer
        from .outputs.atlas_input import own_copy
        from .outputs.atlas_layout import export_atlas

        def print_atlas() -> None:
            layer = own_copy(live_layer(job, "INPUT"), self.presenter)
            target = job.outputs.file("OUTPUT")
            export_atlas(layer, job.text("LAYOUT"), job.text("TITLE"), target, job.feedback)

        # A script, such as an exported model, calls from its own thread in spite of the flag.
        on_main_thread(print_atlas)
