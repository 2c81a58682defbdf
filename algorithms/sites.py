"""prerecruit:sites"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, food_input, temperature_input

if TYPE_CHECKING:
    from ..core.runs.places.site_answers import SiteAnswers
    from .framework.job import Job


class Sites(Algorithm):
    ID = "sites"
    TITLE = "What happens at a site"
    GROUP = "Places"
    DRAWN = "OUTPUT"
    HELP = (
        "Says which young fish feed in each zone, in which months, and how sure that is.",
        "For each zone, species and month it gives the food eaten there, its share of the "
        "species' food with a 90% interval, and how many times the regional mean per km² that is. "
        "Over several year classes, the range for any one year comes first, and then the interval "
        "of their mean. Where the surveys' evidence is weak, the share is not known.",
        "It also gives the zone's share of the eggs, and their time to hatch. The spawning months "
        "are the model's assumption, and herring's winter spawning in the south is left out, so "
        "they cannot set a closed season.",
        "Rows of one name are one site. Zones that overlap are each answered whole. The result "
        "describes what is there, and does not assess what any activity would do.",
    )
    MAIN = (*food_input.MAIN, "ZONES", "ZONE_FIELD", "BUFFER_KM", "TITLE")

    def define(self) -> list[p.Parameter]:
        return [
            *area_input.sites(),
            *food_input.food_for_places(),
            p.text("TITLE", "Title", "The heading of the ranked list."),
            p.skippable(
                p.file_output(
                    "OUTPUT",
                    "Pages",
                    "One HTML file, to print or to paste into Word: a ranked list of the zones, "
                    "and a page for each.",
                    "HTML files (*.html *.htm)",
                )
            ),
            p.table_output(
                "OUTPUT_ZONES",
                "Zones with their figures",
                "A feature per zone, with its rank, its food and share for all species together, "
                "and its findings and cautions in words.",
                p.POLYGONS,
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_MONTHS",
                "By species and month",
                "A row per zone, species and calendar month in which that species feeds. share_low "
                "and share_high bound any one year class, and mean_share_low and mean_share_high "
                "their mean.",
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_SPECIES",
                "By species, with eggs",
                "A row per zone and species over all months, with the eggs' share and time to "
                "hatch. The species 'all' is their sum.",
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.runs.places.site_answers import SiteAnswers
        from ..core.runs.summaries.zonal import ZonalSums

        inputs = job.inputs
        sites = inputs.sites(inputs.region)
        run = inputs.consumption_run(temperature_input.read(job), is_for_means=True)
        zones = ZonalSums(sites, run.sea, OgrOverlay(), job.feedback)
        answers = SiteAnswers(run, zones, 0.6 if job.outputs.wanted("OUTPUT") else 0.9)
        # Readers give their last warnings as they close, and the pages list them all.
        job.open_inputs.close()
        _write_tables(job, answers)
        if job.outputs.wanted("OUTPUT"):
            from ..core.read.areas.polygons import read_land
            from ..core.report.site_pages import site_pages
            from .outputs.coastline import world_map

            land = read_land(world_map(), inputs.region)
            page = site_pages(answers, land, job.text("TITLE"), job.provenance)
            job.outputs.file("OUTPUT").write_text(page.html(), encoding="utf-8")


def _write_tables(job: Job, answers: SiteAnswers) -> None:
    from ..core.runs.meaning.maps import MapInfo
    from ..core.write.outlines import zone_outlines

    outputs = job.outputs
    quantity = replace(answers.run.info.quantity, period="mean year class", is_by_zone=True)
    if outputs.wanted("OUTPUT_ZONES"):
        outlines = zone_outlines(answers.zones.shapes, 1, job.feedback)
        info = MapInfo(quantity, ())
        if layer := outputs.polygons("OUTPUT_ZONES", outlines, info, "by site", "food_gc_m2"):
            layer.append(answers.zone_table())
    food = f"{quantity.subject.stage.replace('_', '-')} consumption"
    tables = {
        "OUTPUT_MONTHS": (f"{food} by site and month", answers.tables.months),
        "OUTPUT_SPECIES": (f"{food} and eggs by site", answers.tables.species),
    }
    for name, (noun, table) in tables.items():
        job.feedback.check_cancelled()
        if outputs.wanted(name):
            outputs.table(name, noun, table(), quantity.subject)
