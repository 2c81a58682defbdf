"""prerecruit:consumption"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.runs import options
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import food_input, stock_input, temperature_input

if TYPE_CHECKING:
    from .framework.job import Job


class Consumption(Algorithm):
    ID = "consumption"
    TITLE = "Prerecruit food consumption"
    GROUP = "Eggs and food"
    HELP = (
        "Maps the food eaten by fish larvae and juveniles before they enter the stock assessment.",
        "Each year class is run once with the cohort model of Heath (2007), from its eggs to its "
        "assessed recruits. That sets the amount and the timing. Surveys, or your own grounds, set "
        "where it is eaten: the fish move steadily from one observed stage to the next. Drift is "
        "not modelled. The log grades the evidence for each species and stage.",
        "Each species' stage ends on a date of its own, so monthly maps drop abruptly there. The "
        "log of a monthly run gives those dates.",
        "Recruits stay fixed by the assessment, so warming moves egg times and where food is "
        "eaten, and hardly the total. With no years given, the run covers those that all chosen "
        "species share.",
    )
    MAIN = (*food_input.MAIN, "PERIOD", "UNITS")

    def define(self) -> list[p.Parameter]:
        return [
            *temperature_input.temperature(),
            *stock_input.assessment(),
            p.choice(
                "PERIOD",
                "Period",
                "year_class: all that one year's spawning eats. year and month: what is eaten "
                "within each, by all the year classes run.",
                options.CONSUMPTION_PERIODS,
            ),
            p.choice(
                "UNITS",
                "Units",
                "Per period. gc_m2: grams of carbon per m² of sea. wet_g_m2: wet grams per m². "
                "tonnes: wet tonnes per cell.",
                options.FOOD_UNITS,
            ),
            *food_input.food_and_its_place(),
            p.raster_output(
                "OUTPUT", "Consumption", "Summed over species, with a band per period."
            ),
            p.table_output(
                "OUTPUT_CELLS",
                "Cells",
                "A polygon per cell and period, with a column per species, for queries and for "
                "'PDF atlas'.",
                p.POLYGONS,
            ),
            p.table_output(
                "OUTPUT_TOTALS",
                "Totals",
                "The cohort table, and the tonnes of the chosen prey that lie on and off the map.",
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from contextlib import closing

        from ..core.runs.summaries.cell_tables import food_columns
        from .outputs.cell_layer import CellLayer

        inputs = job.inputs
        run = inputs.consumption_run(temperature_input.read(job))
        sea = run.sea
        raster = job.outputs.raster("OUTPUT", sea.grid, run.info, sea.region)
        cells = CellLayer(job, sea, run.info, "total")
        with closing(run.maps(split_species=cells.is_wanted)) as maps:
            for period, period_maps in maps:
                if raster:
                    raster.write(sea.scatter(period_maps.total))
                cells.append(period, food_columns(period_maps.total, period_maps.by_species))
        if job.outputs.wanted("OUTPUT_TOTALS"):
            noun = f"{run.options.stage.replace('_', '-')} consumption totals"
            job.outputs.table("OUTPUT_TOTALS", noun, run.totals(), inputs.subject)
