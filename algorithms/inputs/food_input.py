"""The inputs of a map of food, which the tools about places take too."""

from __future__ import annotations

from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter
from . import area_input, grounds_input, stock_input, temperature_input
from .settings_input import cohort_choices

# Those that a tool about food shows at once. The others are advanced.
MAIN = (
    "TEMPERATURE",
    "BOTTOM_TEMPERATURE",
    "ASSESSMENT",
    "SPECIES",
    "FIRST_YEAR",
    "LAST_YEAR",
    "DISTRIBUTION",
)


def food_and_its_place(is_by_year_in_scripts: bool = False) -> list[Parameter]:
    """Which food is counted, where the fish are, and the model's constants."""
    return [
        p.choice(
            "PREY", "Prey", "All food, or one prey group of the paper's Table 7.", options.PREY
        ),
        stock_input.life_stage(),
        grounds_input.egg_survival(),
        *area_input.region(),
        *grounds_input.spawning(is_by_year_in_scripts),
        *grounds_input.nursery(),
        *p.advanced(
            p.raster(
                "LARVAL_SURVIVAL",
                "Larval survival",
                "A raster from 'Larval survival map'. It shifts larvae among cells over the "
                "days that it covers, and they stay so. Totals do not change.",
            ),
            p.shared_number(
                "LARVAL_SURVIVAL_DAYS",
                "Days that it covers",
                "Needed only for a survival raster that this plugin did not make.",
                None,
                decimals=0,
            ),
        ),
        *cohort_choices(),
    ]


def food_for_places() -> list[Parameter]:
    """All the inputs of `consumption` but its period and units, by year class unless told not."""
    return [
        *temperature_input.temperature(),
        *stock_input.assessment(),
        *food_and_its_place(is_by_year_in_scripts=True),
    ]
