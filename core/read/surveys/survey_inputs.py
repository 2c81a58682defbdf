"""From a run's inputs to its survey surfaces: for the toolbox and the built-in maps alike."""

from __future__ import annotations

from collections.abc import Sequence

from ...runs.surveys.catches import Catch
from ...runs.surveys.observed_stages import ObservedStage, observed_stages
from ...runs.surveys.survey_fit import FittedStage, fit_stages
from ...space.sea import Sea
from ...space.sea_paths import grid_bounds, working_grid
from ...space.shapes import Region, Shape
from ..run_inputs import RunInputs
from .bathymetry import read_seabed
from .survey_files import SurveySource
from .survey_reader import SurveyReader, SurveyRequest


def read_surveys(sources: Sequence[SurveySource], inputs: RunInputs) -> list[Catch]:
    request = SurveyRequest(
        sources,
        inputs.chosen_species,
        inputs.years,
        inputs.options.text("RATE_FIELD"),
        inputs.options.integer("AGE_DAYS"),
        inputs.options.number("SHORTEST_LARVA_MM") or 0.0,
    )
    return SurveyReader(request, inputs.known_species, inputs.feedback).read()


def fit_surveys(
    catches: list[Catch], inputs: RunInputs, other_years: Sequence[ObservedStage] = ()
) -> tuple[Sea, list[FittedStage]]:
    """The fitted stages, and the sea whose cells hold their values, on a grid cropped to it."""
    region = inputs.region
    feedback = inputs.feedback
    sea = Sea.on_grid(region, working_grid(region), "The surveys' grid")
    seabed = None
    if inputs.data.has("BATHYMETRY"):
        surroundings = Region(region.name, Shape.box(grid_bounds(sea.grid)))
        seabed = read_seabed(inputs.data.raster("BATHYMETRY", surroundings), sea, feedback)
    else:
        feedback.info("With no BATHYMETRY, the catches are smoothed over distance alone.")
    stages = observed_stages(catches, feedback)
    by_year_class = inputs.options.switch("BY_YEAR_CLASS", False)
    return sea.cropped(), fit_stages(stages, sea, seabed, feedback, by_year_class, other_years)
