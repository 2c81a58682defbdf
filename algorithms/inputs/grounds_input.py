"""Where the fish are: spawning and nursery grounds, and egg survival among cells."""

from __future__ import annotations

from ...core.builtin.resource_tables import default_settings
from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter


def _grounds(name: str, label: str, meaning: str) -> list[Parameter]:
    forms = (
        "Relative density, as polygons, a raster, a table by ICES rectangle, or the result of "
        "'Grounds from surveys'. A 'species' column, or bands named after species, gives each its "
        "own."
    )
    return [
        p.any_layer(name, label, f"{forms} {meaning}"),
        *p.advanced(
            p.text(
                f"{name}_FIELD",
                f"{label}: density field",
                "Empty means a field called density or intensity or, in a rectangle table, its "
                "only column of values. Of a raster, it names the one band to use.",
            )
        ),
    ]


def _distribution(is_by_year_in_scripts: bool) -> Parameter:
    label = "Where the fish are"
    meaning = (
        "surveys_by_year: as ICES surveys of the North Sea found each year class, and otherwise as "
        "surveys. surveys: their long-term mean for each stage, with adults or larvae standing in "
        "for eggs. uniform: evenly, so that a map shows only the effect of temperature."
    )
    if is_by_year_in_scripts:
        parameter = p.choice("DISTRIBUTION", label, meaning, options.DISTRIBUTIONS)
        parameter.setDefaultValue("surveys_by_year")
        return parameter
    meaning += " Dialogs open on surveys_by_year; a script that leaves it out gets uniform."
    return p.added_choice(
        "DISTRIBUTION", label, meaning, options.DISTRIBUTIONS, in_dialogs="surveys_by_year"
    )


def spawning(is_by_year_in_scripts: bool = False) -> list[Parameter]:
    distribution = _distribution(is_by_year_in_scripts)
    meaning = "They take the place of the choice above, for their species' eggs."
    selected = p.switch(
        "SELECTED_GROUNDS_ONLY",
        "Grounds: selected features only",
        "For whichever loaded layers of grounds have a selection.",
        False,
        optional=True,
    )
    return [distribution, *_grounds("SPAWNING", "Spawning grounds", meaning), *p.advanced(selected)]


def nursery() -> list[Parameter]:
    return [
        *_grounds(
            "NURSERY",
            "Nursery grounds",
            "They take the place of the surveys' stages after hatching. Fish move there steadily, "
            "by the settling age or through each age in a column age_days.",
        ),
        *p.advanced(
            p.shared_number(
                "SETTLING_AGE",
                "Settling age (days)",
                "The age at which a cohort has reached its nursery grounds.",
                default_settings().settling_age_days,
                decimals=0,
            )
        ),
    ]


def egg_survival() -> Parameter:
    return p.choice(
        "EGG_SURVIVAL",
        "Egg survival among cells",
        "published: cells differ by the field egg mortality rates. scaled: by those rates times "
        "the cohort's mortality scaling, which gives a much stronger contrast. uniform: not at "
        "all.",
        options.EGG_SURVIVAL_MODES,
    )
