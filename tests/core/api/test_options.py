import inspect
import re

import pytest

import prerecruit

# As docs/python.md says, these pick features, or find or date files, which is done already.
ONLY_IN_THE_TOOLBOX = {
    "SELECTED_GROUNDS_ONLY",
    "TEMPERATURE_PATTERN",
    "BOTTOM_PATTERN",
    "START_MONTH",
    "INPUT",
    # Of a page.
    "TITLE",
}


@pytest.mark.parametrize(
    ("algorithm", "function"),
    [
        ("consumption", "consumption"),
        ("cohort", "cohort"),
        ("eggdevelopment", "egg_development"),
        ("zonalsummary", "zonal_summary"),
        ("sites", "sites"),
        ("coreareas", "core_areas"),
        ("explainchange", "explain_change"),
    ],
)
def test_every_parameter_of_the_toolbox_is_a_keyword(qgis_process, algorithm, function):
    arguments = qgis_process("help", f"prerecruit:{algorithm}").partition("\nOutputs")[0]
    names = set(re.findall(r"^([A-Z_]+): ", arguments, re.MULTILINE))
    wanted = {name.lower() for name in names - ONLY_IN_THE_TOOLBOX if not name.startswith("OUTPUT")}
    assert len(wanted) >= 4
    assert wanted <= set(inspect.signature(getattr(prerecruit, function)).parameters)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"settings": {"dry_per_wet_weight": 20}}, "from 0.01 to 1"),
        ({"dry_wet_ratio": 20}, "dry_wet_ratio is '20'"),
        ({"settings": {"fixed_egg_mortality_per_day": -0.1}}, "from 0 to 10"),
        ({"settings": {"female_share": 50}}, "female_share"),
        ({"settings": {"immature_food_per_growth": float("nan")}}, "must be a number"),
        ({"settings": {"split_plus_group": "perhaps"}}, "true or false"),
        ({"fixed_egg_days": 10, "settings": {"fixed_egg_days": 12}}, "differ"),
        ({"temperature_offset": 273.15}, "from -15 to 15"),
        ({"first_year": 2003.5}, "whole number"),
        ({"larval_survival_days": 0}, "from 1 to 455"),
        ({"spawning": "grounds.tif"}, "does not exist"),
    ],
)
def test_the_toolboxs_refusals(temperature, assessment, options, message):
    with pytest.raises(prerecruit.InputError, match=message):
        prerecruit.consumption(temperature, assessment, **options)


def test_a_word_for_no_is_no(assessment):
    by_word, by_value, default = (
        prerecruit.cohort(7, assessment, split_plus_group=value).postrecruit_t[0]
        for value in ("false", False, None)
    )
    assert by_word == by_value != default
