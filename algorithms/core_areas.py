"""prerecruit:coreareas"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.runs.cores.core_choices import DEFAULT_SHARES, CoreChoices
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import food_input, temperature_input

if TYPE_CHECKING:
    from ..core.runs.cores.core_results import CoreAreas as Found
    from .framework.job import Job


class CoreAreas(Algorithm):
    ID = "coreareas"
    TITLE = "Core areas"
    GROUP = "Places"
    DRAWN = "OUTPUT_PAGE"
    HELP = (
        "Finds where most of the food is eaten, and whether it is there every year.",
        "A core is the smallest sea, in whole cells, that holds a share of the mean year class's "
        "food. Food that is spread evenly has no core. Year classes whose recruits are assumed "
        "are left out where there are others.",
        "A 50% core holds half the food of the map, and may hold far less of a year's fish. Each "
        "core states what its like held in survey years that their maps had not seen, or that it "
        "was not tested.",
        "Persistence is the share of the surveyed year classes in which a cell lies in that "
        "class's own core. It has no value where their own surveys place too little of the food, "
        "as for all ten species over the whole year: choose one species.",
    )
    MAIN = (*food_input.MAIN, "SHARES", "MONTHS", "STAGE", "BY_SPECIES")

    def define(self) -> list[p.Parameter]:
        shares = p.text(
            "SHARES",
            "Shares of the food (%)",
            "A core for each, as in '50, 90' or '97.5%'. Proportions such as '0.5, 0.9' do too.",
        )
        shares.setDefaultValue(DEFAULT_SHARES)
        return [
            *food_input.food_for_places(),
            shares,
            # A text, since QGIS counts a list's options from 0, and would take 6 for July.
            p.text(
                "MONTHS",
                "Months (none given: all)",
                "The calendar months whose food is counted, as in '6-8', 'Nov-Feb', '2, 8' or "
                "'Q3'. January is 1.",
            ),
            p.switch(
                "BY_SPECIES",
                "A core for each species too",
                "Otherwise there are only those of the chosen species together.",
                False,
                optional=True,
            ),
            p.table_output(
                "OUTPUT",
                "Core areas",
                "A feature for each share, of the total and of any species, with its area, the "
                "share that it really holds, and how far to trust it.",
                p.POLYGONS,
            ),
            p.raster_output(
                "OUTPUT_PERSISTENCE",
                "Persistence",
                "A band for each share, of the total and of any species: the share of the "
                "surveyed year classes in whose own core the cell lies.",
                by_default=True,
            ),
            p.file_output(
                "OUTPUT_PAGE",
                "Page",
                "The map, the findings and how far to trust them, as one HTML file to print.",
                "HTML files (*.html *.htm)",
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.runs.cores.core_run import find_cores
        from .outputs.core_outputs import write_cores, write_persistence

        inputs = job.inputs
        choices = CoreChoices.read(job.raw("SHARES"), job.raw("MONTHS"), inputs.options)
        has_page = job.outputs.wanted("OUTPUT_PAGE")
        job.feedback.stage = (0, 0.6 if has_page else 0.9)
        run = inputs.consumption_run(temperature_input.read(job), is_for_means=True)
        areas = find_cores(run, choices, OgrOverlay())
        # Readers give their last warnings as they close, and the page lists them all.
        job.open_inputs.close()
        write_cores(job.outputs, areas)
        write_persistence(job.outputs, areas)
        if has_page:
            job.feedback.stage = (0.6, 0.95)
            self._write_page(job, areas)

    @staticmethod
    def _write_page(job: Job, areas: Found) -> None:
        from ..core.read.areas.polygons import read_land
        from ..core.report.core_area_page import core_area_page
        from .outputs.coastline import world_map

        page = core_area_page(areas, read_land(world_map(), areas.sea.region), job.provenance)
        job.outputs.file("OUTPUT_PAGE").write_text(page.html(), encoding="utf-8")
