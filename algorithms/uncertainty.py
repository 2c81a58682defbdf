"""prerecruit:uncertainty"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterNumber, QgsProcessingParameterRange

from ..core.builtin.resource_tables import resource_rows
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, cohort_input, grounds_input, temperature_input

if TYPE_CHECKING:
    from .framework.job import Job


class Uncertainty(Algorithm):
    ID = "uncertainty"
    TITLE = "Uncertainty"
    GROUP = "Reporting"
    HELP = (
        "Gives intervals for prerecruit food by seeded Monte Carlo, and ranks what matters most.",
        "Each draw changes the food eaten per unit of growth, fecundity, egg mortality, the "
        "mortality exponent, temperature and recruitment, within the ranges below. Factors are "
        "drawn evenly in their logarithm. Most default ranges are assumed, so set your own: the "
        "intervals are no better than they are.",
        "Those errors are shared by all years. So the mean total of many years is no more certain "
        "than one year's, and the intervals say nothing about a change between years.",
        "With surveys, the maps and the zones also include the doubt about where the fish are, "
        "which for a small place is far the larger. With your own polygons, weak evidence or an "
        "even spread, a place's share is not known.",
        "The intervals leave out the choice of mortality law, which is a main uncertainty. Run "
        "both laws to see it.",
    )

    def define(self) -> list[p.Parameter]:
        ranges = [
            p.helped(
                QgsProcessingParameterRange(
                    f"{row['factor'].upper()}_RANGE",
                    f"{row['label']} "
                    f"({'°C added' if row['factor'] == 'temperature' else 'factor'})",
                    QgsProcessingParameterNumber.Type.Double,
                    f"{row['low']},{row['high']}",
                ),
                f"{row['meaning']}. Source of the default: {row['source']}.",
            )
            for row in resource_rows("uncertainty.csv")
        ]
        return [
            *cohort_input.gridded_cohorts(),
            *grounds_input.nursery(),
            *p.advanced(grounds_input.egg_survival()),
            *area_input.zones(is_added=True),
            p.integer(
                "DRAWS",
                "Draws",
                "More draws steady the ends of the intervals.",
                1000,
                (10, 100_000),
            ),
            p.integer(
                "SEED", "Random seed", "The same seed gives the same result.", 1, (0, 2**31 - 1)
            ),
            p.number(
                "INTERVAL",
                "Interval (%)",
                "90 gives the 5th and 95th percentiles.",
                90.0,
                (1, 99.9),
                1,
            ),
            *ranges,
            p.table_output(
                "OUTPUT",
                "Intervals",
                "By species and year class. The species 'all' is their sum, and an empty year "
                "the mean of the years.",
            ),
            p.raster_output(
                "OUTPUT_MAP",
                "Percentile maps",
                "The low end, median and high end of the mean year class's food, in gC per m².",
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_RANKING",
                "What matters most",
                "The spread of the total when each factor alone is drawn and, with surveys, that "
                "of an ICES rectangle's food, beside the doubt about place.",
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_ZONES",
                "Intervals by zone",
                "Each zone's own food and share, with their intervals, by species and year class. "
                "Where its share is not known, the row says why, and has no interval.",
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.formats.ogr_shapes import OgrOverlay
        from ..core.runs.intervals.draws import FACTORS
        from ..core.runs.intervals.monte_carlo import MonteCarlo
        from ..core.runs.intervals.ranking import PLACE
        from ..core.runs.intervals.zone_intervals import with_sites
        from ..core.runs.summaries.zonal import ZonalSums

        ranges = {name: job.limits(f"{name.upper()}_RANGE") for name in FACTORS}
        inputs = job.inputs
        gridded = inputs.gridded_cohorts(temperature_input.read(job))
        draws = MonteCarlo(
            gridded,
            ranges,
            job.integer("DRAWS"),
            job.integer("SEED"),
            job.number("INTERVAL"),
            inputs.egg_survival,
        )
        sea = gridded.sea
        zones = None
        if job.outputs.wanted("OUTPUT_ZONES"):
            zones = ZonalSums(inputs.zones(sea.region), sea, OgrOverlay(), job.feedback)
        elif inputs.data.has("ZONES"):
            job.feedback.warn_of_run("ZONES is not used.", remedy="Ask for OUTPUT_ZONES too.")
        result = draws.run(job.outputs.wanted("OUTPUT_MAP"), zones)
        if zones and result.zones is not None:
            noun = "prerecruit consumption intervals by zone"
            table = with_sites(result.zones, zones)
            job.outputs.table("OUTPUT_ZONES", noun, table, inputs.subject)
            zones.warn_of_overlaps()
        job.outputs.table(
            "OUTPUT", "prerecruit consumption intervals", result.intervals, inputs.subject
        )
        labels = {row["factor"]: row["label"] for row in resource_rows("uncertainty.csv")}
        labels[PLACE] = "Where the fish are"
        ranking = result.ranking
        place = ranking.columns.get_loc("variance_share") + 1
        ranking.insert(place, "label", ranking["factor"].map(labels))
        job.outputs.table("OUTPUT_RANKING", "sources of uncertainty", ranking, inputs.subject)
        if raster := job.outputs.raster("OUTPUT_MAP", sea.grid, result.map_info, sea.region):
            for values in result.maps:
                raster.write(sea.scatter(values))
