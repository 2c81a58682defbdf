"""prerecruit:surveygrounds"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.builtin.resource_tables import builtin_species
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input, stock_input

if TYPE_CHECKING:
    from ..core.read.surveys.survey_files import SurveySource
    from .framework.job import Job


def _by_year_class() -> p.Parameter:
    parameter = p.switch(
        "BY_YEAR_CLASS",
        "Add each year class's own surface",
        "Adds a band for each year class of each stage whose years are then predicted better, and "
        "what 'Uncertainty' needs for the interval of a place. It is on in the dialog, and off for "
        "a script that leaves it out.",
        False,
        optional=True,
    )
    parameter.setGuiDefaultValueOverride(True)
    return parameter


class SurveyGrounds(Algorithm):
    ID = "surveygrounds"
    TITLE = "Grounds from surveys"
    GROUP = "Inputs"
    HELP = (
        "Turns your own survey downloads into a map of each species and stage of life, for use "
        "as SPAWNING and NURSERY.",
        "It reads DATRAS exchange files, CPUE per age or per length by haul or by rectangle, the "
        "ICES Eggs and Larvae export (both its files), and any table of points with a catch rate. "
        "Ages come from the age records or, with none, from the species' growth curve. Adults "
        "stand in for eggs.",
        "Each year is scaled to its own mean, and smoothed over distance by sea and over depth. "
        "Each map is graded by how well it predicts years that it was not fitted to, so give "
        "three years or more. In the North Sea, a check against drawn spawning grounds may lower "
        "the grade of eggs. The built-in surveys were made this way.",
        "A year class's own surface is the long-term one times a smooth anomaly. To map this "
        "year's class, give this year's cruise together with the earlier years'.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            p.files(
                "INPUT",
                "Survey files",
                "Zipped or not, in any mix. A folder stands for its zip and CSV files.",
            ),
            p.features(
                "POINTS",
                "Survey layer",
                "A layer of hauls with a catch rate, in place of files or beside them.",
            ),
            p.choices(
                "SPECIES",
                "Species (none chosen: all)",
                "Empty means all that the files hold, your own included. A table with no species "
                "column needs exactly one.",
                list(builtin_species()),
            ),
            *stock_input.own_species(
                "Your own species, by key, separated by commas. They are found by latin_name, or "
                "by an AphiaID among their other_names."
            ),
            *stock_input.years("survey year"),
            p.raster(
                "BATHYMETRY",
                "Bathymetry",
                "In metres, negative or positive at sea. Without it, only distance counts, and "
                "unsurveyed deep water takes the fish of the nearest shelf.",
            ),
            _by_year_class(),
            *p.advanced(
                p.text(
                    "RATE_FIELD",
                    "Catch rate field",
                    "For your own tables. Empty means a field called cpue, catch_rate, rate or "
                    "density, or fields named after species.",
                ),
                p.shared_number(
                    "AGE_DAYS",
                    "Age of those fish (days from hatching)",
                    "For your own tables with no column age_days or age. 0 is eggs. Empty gives a "
                    "map with no age, which serves as either SPAWNING or NURSERY.",
                    None,
                    decimals=0,
                ),
                p.shared_number(
                    "SHORTEST_LARVA_MM",
                    "Shortest larva to count (mm)",
                    "For plankton surveys. In February, 19 leaves out winter-spawned herring.",
                    None,
                    decimals=1,
                ),
            ),
            *area_input.region(),
            p.raster_output(
                "OUTPUT",
                "Distributions",
                "A band per species and stage, in times the region's mean. Give it as both "
                "SPAWNING and NURSERY: each takes its own stages. Year classes come last.",
            ),
            p.raster_output(
                "OUTPUT_UNSURVEYED",
                "Unsurveyed sea",
                "The long-term bands: 1 where no haul of like depth lies within 40 km.",
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_SKILL",
                "Skill",
                "A row per band: its grade, and its skill on left-out years beside that of an "
                "even spread and of plain rectangle means.",
                by_default=True,
            ),
            p.table_output(
                "OUTPUT_RATES",
                "Catch rates by rectangle",
                "Mean catch rates by year, quarter and ICES rectangle, before any scaling.",
            ),
        ]

    def execute(self, job: Job) -> None:
        import pandas as pd

        from ..core.errors import InputError
        from ..core.read.surveys.survey_inputs import fit_surveys, read_surveys
        from ..core.runs.surveys.catches import rectangle_rates
        from ..core.write.survey_bands import band_infos, surface_bands

        sources: list[SurveySource] = [*job.layers.paths("INPUT")]
        if job.layers.given("POINTS") is not None:
            sources.append(job.layers.rows("POINTS"))
        if not sources:
            raise InputError("Give survey files as INPUT, or a layer as POINTS.")
        catches = read_surveys(sources, job.inputs)
        sea, fitted = fit_surveys(catches, job.inputs)
        surfaces, unsurveyed = band_infos(fitted, job.inputs.known_species)
        for name, info, bands in (
            ("OUTPUT", surfaces, surface_bands(fitted, sea)),
            ("OUTPUT_UNSURVEYED", unsurveyed, [stage.is_unsurveyed for stage in fitted]),
        ):
            if raster := job.outputs.raster(name, sea.grid, info, sea.region):
                for values in bands:
                    raster.write(sea.scatter(values))
        subject = surfaces.quantity.subject
        skill = pd.DataFrame([stage.row for stage in fitted])
        job.outputs.table("OUTPUT_SKILL", "survey skill", skill, subject)
        if job.outputs.wanted("OUTPUT_RATES"):
            job.outputs.table("OUTPUT_RATES", "catch rates", rectangle_rates(catches), subject)
