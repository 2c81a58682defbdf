"""prerecruit:eggdevelopment"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.builtin.resource_tables import builtin_species
from ..core.runs import options
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, grounds_input, stock_input, temperature_input
from .inputs.settings_input import egg_choices

if TYPE_CHECKING:
    from .framework.job import Job


# In the order in which they are laid over each other.
_RASTERS = {
    "OUTPUT_HATCH_DAY": "hatch_day",
    "OUTPUT": "egg_days",
    "OUTPUT_MORTALITY": "egg_mortality",
    "OUTPUT_SURVIVAL": "egg_survival",
    "OUTPUT_HATCHED": "hatched",
}


class EggDevelopment(Algorithm):
    ID = "eggdevelopment"
    TITLE = "Egg development time"
    GROUP = "Eggs and food"
    HELP = (
        "Maps the days from spawning to hatching for one species, with egg mortality and survival.",
        "The formulas are those of Heath (2007), Table 3 and Eq. 10. By season, each year has "
        "one band, at the mean temperature of the species' spawning months. By month, every "
        "month has one. The log says how close the formula comes to measured times.",
        "With a spawning date, development is instead summed day by day through the changing "
        "temperature, which gives a hatch date for each cell. Eggs do not drift.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            *temperature_input.temperature(),
            p.choice(
                "SPECIES",
                "Species",
                "Sets the egg formula, the spawning months and the depth layer.",
                list(builtin_species()),
            ),
            *stock_input.own_species(
                "One of your own species, by key. It takes the place of the choice above."
            ),
            p.choice(
                "PERIOD",
                "Period",
                "season: a band per year, for the spawning months. month: a band per month.",
                options.EGG_PERIODS,
            ),
            *stock_input.years("year"),
            p.text(
                "SPAWNING_DATE",
                "Spawning date (MM-DD or YYYY-MM-DD)",
                "Follows eggs spawned on that day, in every year or in one. The period is then "
                "not used.",
            ),
            *area_input.region(),
            *grounds_input.spawning(),
            p.switch(
                "SPAWNING_AREA_ONLY",
                "Map only the spawning area",
                "That is your own grounds or, from surveys, the densest sea that holds 95% of the "
                "eggs. With a uniform spread, it is the whole region.",
                True,
                optional=True,
            ),
            *egg_choices(),
            p.raster_output("OUTPUT", "Egg development time", "Days, with a band per period."),
            p.raster_output(
                "OUTPUT_MORTALITY", "Egg mortality", "The instantaneous rate, per day."
            ),
            p.raster_output(
                "OUTPUT_SURVIVAL",
                "Egg survival",
                "The share of eggs that live to hatch, at the published rates.",
            ),
            p.raster_output(
                "OUTPUT_HATCH_DAY",
                "Hatch date (with a spawning date)",
                "The day of the spawning year: 1 is 1 January, and 366 or more may be in the "
                "next year.",
                by_default=True,
            ),
            p.raster_output(
                "OUTPUT_HATCHED",
                "Hatched or not (with a spawning date)",
                "1 where the eggs hatched, and 0 where they did not hatch within the data.",
            ),
            p.table_output(
                "OUTPUT_CELLS",
                "Cells",
                "A polygon per cell and period, for queries and for 'PDF atlas'.",
                p.POLYGONS,
            ),
            p.table_output(
                "OUTPUT_SUMMARY",
                "Egg-weighted means",
                "A row per period: means weighted by the eggs in each cell, and the range of egg "
                "time over the spawning area. egg_days_low and egg_days_high allow only for the "
                "formula's error against measured times, where there are any.",
                by_default=True,
            ),
        ]

    def execute(self, job: Job) -> None:
        from contextlib import closing

        import pandas as pd

        from ..core.errors import InputError
        from ..core.runs.summaries.cell_tables import egg_columns, marks_last, period_columns
        from .outputs.cell_layer import CellLayer

        inputs = job.inputs
        run = inputs.egg_run(temperature_input.read(job))
        sea = run.sea
        rasters = {}
        for name, key in _RASTERS.items():
            if job.outputs.wanted(name) and key not in run.quantities:
                # The dialog asks for a hatch date by default, in case there is a spawning date.
                if not (key == "hatch_day" and job.outputs.is_temporary(name)):
                    raise InputError(
                        f"{name} needs a SPAWNING_DATE. Give one, or skip that output."
                    )
                job.outputs.skip(name)
            if key in run.quantities and (
                raster := job.outputs.raster(name, sea.grid, run.info(key), sea.region)
            ):
                rasters[key] = raster
        cells = CellLayer(job, sea, run.info("egg_days"), "egg_days")
        has_summary = job.outputs.wanted("OUTPUT_SUMMARY")
        summary = []
        days_only = len(rasters) == 1 and not (cells.is_wanted or has_summary)
        with closing(run.maps(days_only)) as maps:
            for period, values in maps:
                for key, raster in rasters.items():
                    raster.write(sea.scatter(values[key]))
                if cells.is_wanted:
                    cells.append(period, egg_columns(period, values))
                if has_summary:
                    means = run.area.summary(period, values)
                    summary.append(marks_last({**period_columns(period), **means}))
        subject = run.quantities["egg_days"].subject
        job.outputs.table("OUTPUT_SUMMARY", "egg-weighted means", pd.DataFrame(summary), subject)
