"""The cohort model's settings, and the readings that its paper leaves open, as parameters."""

from __future__ import annotations

from ...core.builtin.resource_tables import default_settings
from ...core.model.settings import HOUDE_WEIGHT_UNITS
from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter


def egg_choices() -> list[Parameter]:
    settings = default_settings()
    return p.advanced(
        p.added_choice(
            "EGG_FORMULAS",
            "Egg formulas",
            "paper: those of Heath (2007). measured: for herring, a formula fitted to published "
            "measurements, which gives times about a fifth shorter. Other species have too few "
            "measurements, and keep the paper's. The log gives each formula's error.",
            options.EGG_FORMULAS,
        ),
        p.shared_number(
            "FIXED_EGG_DAYS",
            "Fixed egg time (days)",
            "Replaces the egg formulas. The paper's sensitivity test uses 10.",
            None,
            2,
        ),
        p.shared_number(
            "FIXED_EGG_MORTALITY",
            "Fixed egg mortality (per day)",
            "Replaces Eq. 10. The paper's sensitivity test uses 0.225.",
            None,
        ),
        p.shared_number(
            "WARN_BELOW",
            "Warn below (°C)",
            "Colder values are counted as extrapolating the egg formulas.",
            settings.extrapolates_below_c,
            1,
        ),
        p.shared_number(
            "WARN_ABOVE",
            "Warn above (°C)",
            "Warmer values are counted as extrapolating the egg formulas.",
            settings.extrapolates_above_c,
            1,
        ),
    )


def weight_choices() -> list[Parameter]:
    return p.advanced(
        p.choice(
            "MORTALITY_WEIGHT_UNIT",
            "Unit of weight in Houde's law",
            "The paper gives none. Micrograms of dry weight come closest to its Tables 5 and 6.",
            list(HOUDE_WEIGHT_UNITS),
        ),
        p.shared_number(
            "DRY_WET_RATIO",
            "Dry over wet weight",
            "Used by both mortality laws.",
            default_settings().dry_per_wet_weight,
            3,
        ),
    )


def cohort_choices() -> list[Parameter]:
    return [
        p.features(
            "LANDINGS_SHARE",
            "Landings share",
            "For stocks assessed beyond the region (saithe, mackerel): species, an optional "
            "year, and either share or both region_landings and total_landings. Without it the "
            "share is 1.",
        ),
        *p.advanced(
            p.choice(
                "MORTALITY_LAW",
                "Larval mortality law",
                "houde is the paper's. peterson_wroblewski raises the ten-species total about "
                "1.4-fold: the choice is a main uncertainty.",
                options.MORTALITY_LAWS,
            )
        ),
        *weight_choices(),
        *egg_choices(),
        *p.advanced(
            p.switch(
                "WINTER_RING_GROWTH_LAG",
                "Herring growth from the weight two years on",
                "Herring are aged in winter rings, so a year class is age 1 two years after "
                "spawning. Off takes the next year's weight.",
                True,
            ),
            p.switch(
                "SPLIT_PLUS_GROUP",
                "Follow only the fish entering the plus group",
                "For post-recruit food. Off takes the whole plus group as survivors of the age "
                "below.",
                True,
            ),
            p.switch(
                "PLUS_GROUP_GROWS",
                "Count growth within the plus group",
                "For post-recruit food. On counts any rise in the plus group's mean weight.",
                False,
            ),
            p.switch(
                "SIMULATED_POSTRECRUITS",
                "Count mackerel's days 183-455 as post-recruit",
                "They stand in for the assessed age 0, which the paper discards.",
                True,
            ),
        ),
    ]
