"""prerecruit:zonalsummary"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, map_input

if TYPE_CHECKING:
    from .framework.job import Job


class ZonalSummary(Algorithm):
    ID = "zonalsummary"
    TITLE = "Summary by zone"
    GROUP = "Reporting"
    HELP = (
        "Summarises a raster from this plugin by zone and period.",
        "The value is a total where the raster holds tonnes or counts, and otherwise a mean "
        "weighted by sea area. For food per m², the column 'total' also gives the zone's tonnes.",
        "Each cell is split by its exact sea area in each zone, so a zone smaller than a cell "
        "gets its share, and zones that tile the region add up to the map's total.",
        "A zone's mean of percent changes or of percentiles is not the zone's own change or "
        "percentile. The units say so, and the run warns.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            p.raster(
                "INPUT",
                "Raster from Prerecruit",
                "Any raster that this plugin wrote. It carries its own units, periods and region. "
                "It may have been clipped or, unless it is in tonnes, warped.",
                optional=False,
            ),
            *area_input.zones(),
            *map_input.stored_variable(),
            p.table_output(
                "OUTPUT",
                "Zones by period",
                "A feature per zone and period. area_km2 is the sea that has a value, "
                "sea_km2 all the zone's sea in the region, and covered_share their ratio. "
                "whole_km2 includes any land and other seas. site_value is of the union of all "
                "the rows with the name in the column site.",
                p.POLYGONS,
            ),
        ]

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.runs.summaries.cell_tables import band_columns
        from ..core.runs.summaries.zonal import ZonalSums
        from ..core.space.sea import Sea
        from ..core.write.outlines import zone_outlines

        inputs = job.inputs
        stored = map_input.read(job, "INPUT")
        info = stored.info
        job.feedback.facts = stored.facts
        sea = Sea.on_grid(stored.region, stored.grid, stored.name)
        # An atlas says for itself which of the zones that it prints lie outside the region.
        sums = ZonalSums(inputs.zones(sea.region), sea, OgrOverlay(), job.feedback, "run")
        outlines = zone_outlines(sums.shapes, len(info.band_names), job.feedback)
        by_zone = replace(
            info,
            quantity=replace(info.quantity, is_by_zone=True),
            attributes={**info.attributes, "sources": stored.sources},
        )
        layer = job.outputs.polygons("OUTPUT", outlines, by_zone, "by zone", "value")
        for band in range(len(info.band_names)):
            job.feedback.progress(band / len(info.band_names))
            values = sea.gather(stored.band(band))
            if layer:
                layer.append(sums.frame(values, info.quantity, band_columns(info, band)))
        sums.warn_of_partial_zones()
        sums.warn_of_overlaps()
