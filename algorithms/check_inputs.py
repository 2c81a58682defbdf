"""prerecruit:checkinputs"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, stock_input, temperature_input

if TYPE_CHECKING:
    from .framework.job import Job


class CheckInputs(Algorithm):
    ID = "checkinputs"
    TITLE = "Check inputs"
    GROUP = "Inputs"
    DRAWN = "OUTPUT"
    HELP = (
        "Shows on one page what is understood of a temperature file, an assessment, or both.",
        "It gives the variable, units, dates, layers and cover; the species, years, ages, units "
        "and spawning biomass; every assumption; and the years that can be run. A shifted month "
        "or a wrong unit is plain to see in its charts. Run it on any new file before a real run.",
    )

    def define(self) -> list[p.Parameter]:
        unused = ("TEMPERATURE_OFFSET", "FIRST_YEAR", "LAST_YEAR")
        inputs = [
            *temperature_input.temperature(optional=True),
            *stock_input.assessment(optional=True),
        ]
        return [
            *(parameter for parameter in inputs if parameter.name() not in unused),
            *area_input.region(),
            p.file_output("OUTPUT", "Check", "One HTML page.", "HTML files (*.html *.htm)"),
        ]

    def execute(self, job: Job) -> None:
        from ..core.errors import InputError
        from ..core.read.areas.polygons import read_land
        from ..core.read.input_check import check_layers, check_species
        from ..core.report.input_page import input_page
        from ..core.report.map_plots import MapPlots
        from ..core.runs.stocks.year_classes import YearClassSource
        from .outputs.coastline import world_map

        inputs = job.inputs
        if not (inputs.data.has("TEMPERATURE") or inputs.data.has("ASSESSMENT")):
            raise InputError("Give TEMPERATURE, ASSESSMENT or both.")
        layers = {}
        plots = None
        temperatures = None
        if inputs.data.has("TEMPERATURE"):
            source = temperature_input.read(job)
            temperatures = inputs.egg_temperatures(source)
            layers = check_layers(temperatures, source)
            plots = MapPlots(temperatures.sea, read_land(world_map(), inputs.region))
        if inputs.data.has("ASSESSMENT"):
            study = inputs.study
            if temperatures:
                temperatures.report_layers(study.species)
            sources = [
                YearClassSource(own, study.stocks[own.key], study.settings) for own in study.species
            ]
            checks = [
                check_species(own.species, own, temperatures, job.feedback) for own in sources
            ]
            study.report_wider_stocks(job.feedback)
        else:
            chosen = inputs.chosen_species or inputs.known_species.values()
            checks = [
                check_species(species, None, temperatures, job.feedback) for species in chosen
            ]
        # Readers give their last warnings as they close.
        job.open_inputs.close()
        html = input_page(layers, plots, checks, job.feedback)
        job.outputs.file("OUTPUT").write_text(html, encoding="utf-8")
