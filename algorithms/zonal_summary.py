"""prerecruit:zonalsummary"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .support import parameters as p
from .support import shared_parameters as shared
from .support.base import Algorithm

if TYPE_CHECKING:
    from .support.job import Job


class ZonalSummary(Algorithm):
    ID, TITLE, GROUP = "zonalsummary", "Summary by zone", "Reporting"
    HELP = (
        "Summarises a raster from this plugin by zone and period.",
        "The value is a total where the raster holds tonnes or counts, and otherwise a mean "
        "weighted by sea area. For food per m², the column 'total' also gives the zone's tonnes.",
        "Each cell is split by its exact sea area in each zone, so a zone smaller than a cell "
        "gets its share, and zones that tile the region add up to the map's total.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            p.raster(
                "INPUT",
                "Raster from Prerecruit",
                "Any raster that this plugin wrote. It carries its own units, periods and region.",
                optional=False,
            ),
            *shared.zones(),
            p.table_output(
                "OUTPUT",
                "Zones by period",
                "A feature per zone and period. area_km2 is the sea that has a value, and "
                "sea_km2 all the zone's sea in the region.",
                p.POLYGONS,
            ),
        ]

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        from ..core.io.geometry import OgrOverlay, to_ogr
        from ..core.io.projection import WGS84
        from ..core.runs.cell_tables import period_columns
        from ..core.runs.zonal import ZonalSums, zonal_label
        from ..core.space.sea import Sea
        from .support.shared_inputs import SharedInputs

        inputs = SharedInputs(job)
        product = inputs.product("INPUT")
        info, sea = product.info, Sea.on_grid(product.region, product.grid, product.name)
        sums = ZonalSums(inputs.zones(sea.region), sea, OgrOverlay(), job.feedback)
        outlines = [bytes(to_ogr(shape).ExportToWkb()) for shape in sums.shapes]
        quantity = replace(info.quantity, label=zonal_label(info.quantity))
        layer = job.outputs.layer(
            "OUTPUT",
            f"{quantity.title} by zone, {quantity.label}",
            WGS84,
            replace(info, quantity=quantity),
            "value",
        )
        for band, name in enumerate(info.band_names):
            job.feedback.progress(band / len(info.band_names))
            when = period_columns(info.periods[band]) if info.periods else {"period": name}
            if layer:
                layer.append(
                    sums.frame(sea.gather(product.band(band)), info.quantity, when), outlines
                )
