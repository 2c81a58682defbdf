"""prerecruit:predationmap"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.builtin.predator_tables import builtin_predators
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, larvae_input

if TYPE_CHECKING:
    from .framework.job import Job


class PredationMap(Algorithm):
    ID = "predationmap"
    TITLE = "Larval survival map"
    GROUP = "Mortality and predation"
    HELP = (
        "Maps the share of larvae expected to survive predation, from predator densities and "
        "larval growth.",
        "It is the mean outcome of the model of Cowan, Houde and Rose (1996), computed directly "
        "and not by simulation. Give each predator's density per m³, as a number or a raster. "
        "The paper's densities are 3 ctenophores, 0.25 medusae or 0.05 fish per m³.",
        "The map is on the grid of the first raster given. 'Prerecruit food consumption' takes "
        "it as its larval survival.",
        larvae_input.CAUTION,
    )

    def define(self) -> list[p.Parameter]:
        parameters = []
        for name, predator in builtin_predators().items():
            label = name.replace("_", " ").capitalize()
            size = predator.size_mm
            parameters += [
                p.number(
                    name.upper(),
                    f"{label} (per m³)",
                    f"One density for all cells. They are {size.low:g}-{size.high:g} mm.",
                    None,
                    (0, 1e6),
                    5,
                ),
                p.raster(
                    f"{name.upper()}_RASTER",
                    f"{label}: or a raster",
                    "Individuals per m³, in one band.",
                ),
            ]
        return [
            *parameters,
            *larvae_input.growth_and_days(),
            p.raster(
                "GROWTH_RASTER",
                "Growth rate raster",
                "Mean growth in mm per day. It takes the place of the mean above.",
            ),
            *area_input.region(),
            *p.advanced(
                p.number(
                    "CELL_SIZE",
                    "Cell size (degrees)",
                    "Used only where no raster is given.",
                    0.25,
                    (0.01, 10),
                    3,
                )
            ),
            p.raster_output(
                "OUTPUT", "Larval survival", "The share that survive all the days, from 0 to 1."
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.errors import InputError
        from ..core.read.grids.raster_files import read_raster
        from ..core.runs.inputs.gridding import CellLayout
        from ..core.runs.larvae.survival_map import ConstantOrSurface, survival_info, survival_map
        from ..core.space.density import Surface
        from ..core.space.sea import Sea

        region = job.inputs.region

        def number_or_raster(number_name: str, raster_name: str) -> ConstantOrSurface | None:
            raster = job.layers.raster(raster_name)
            return (
                read_raster(*raster, region, job.feedback, is_drawn=True).only_surface(job.feedback)
                if raster
                else job.optional_number(number_name)
            )

        densities = {}
        for key, predator in builtin_predators().items():
            name = key.upper()
            if job.number(name) and job.layers.raster(f"{name}_RASTER"):
                raise InputError(f"Give {name} or {name}_RASTER, and not both.")
            if (density := number_or_raster(name, f"{name}_RASTER")) is not None:
                densities[larvae_input.adjusted(predator, job)] = density
        if not densities:
            raise InputError(
                "No predator has a density. Give at least one, as a number or a raster."
            )
        growth = number_or_raster("GROWTH_MEAN", "GROWTH_RASTER") or 0.0
        days = job.integer("DAYS")
        size = job.number("CELL_SIZE")
        first = next(
            (value for value in (*densities.values(), growth) if isinstance(value, Surface)), None
        )
        grid = first.grid if first else CellLayout(size, size).grid_over(region)
        sea = Sea.on_grid(region, grid, first.origin if first else "The grid")
        survival = survival_map(
            densities, growth, larvae_input.larvae_factory(job), days, sea, job.feedback
        )
        if raster := job.outputs.raster("OUTPUT", grid, survival_info(days), region):
            raster.write(sea.scatter(survival))
