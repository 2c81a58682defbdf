"""All that a run of the cohort model takes, on a grid or at one temperature."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..framework import declare as p
from ..framework.declare import Parameter
from . import temperature_input
from .area_input import region
from .grounds_input import spawning
from .settings_input import cohort_choices
from .stock_input import assessment

if TYPE_CHECKING:
    from ...core.model.cohort import Cohort
    from ..framework.job import Job


def gridded_cohorts(temperature_optional: bool = False) -> list[Parameter]:
    return [
        *temperature_input.temperature(temperature_optional),
        *assessment(),
        *region(),
        *spawning(),
        *cohort_choices(),
    ]


def cohorts() -> list[Parameter]:
    """As `gridded_cohorts`, or at one temperature."""
    grid, *rest = gridded_cohorts(temperature_optional=True)
    value = p.shared_number(
        "TEMPERATURE_VALUE",
        "Or one temperature (°C)",
        "Runs every species and year at this egg temperature, in place of a grid.",
        None,
        2,
    )
    return [grid, value, *rest]


def read(job: Job) -> tuple[list[Cohort], float]:
    """The cohorts of each species' own years, on a grid or at one value; and the region's m²."""
    from ...core.space.coverage import area_m2

    at_one_value = job.inputs.cohorts_at_one_temperature()
    if at_one_value is not None:
        return at_one_value, area_m2(job.inputs.region.shape)
    gridded = job.inputs.gridded_cohorts(temperature_input.read(job), common_years=False)
    return gridded.cohorts(), gridded.sea.region_m2
