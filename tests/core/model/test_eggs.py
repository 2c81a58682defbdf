from dataclasses import replace
from math import exp, log, log10

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.model import egg_time, eggs
from support.memory import SETTINGS, SPECIES

TABLE_3 = {
    "herring": lambda t: exp(6) * t**-1.422,
    "sandeel": lambda t: exp(4.653) * t**-0.758,
    "norway_pout": lambda t: 1.1 * 10 ** (7.1 + 0.608 * log10(1.14) - 4.09 * log10(t + 26)),
    "cod": lambda t: 10**1.871 * (t + 2) ** -0.79,
    "haddock": lambda t: 10**1.89 * (t + 2) ** -0.89,
    "plaice": lambda t: 43.853 - 14.427 * log(t) + 1.5,
    "sole": lambda t: exp(4.926) * t**-1.328,
    "mackerel": lambda t: exp(8.877) * t**-1.579 / 24,
}
TABLE_3.update(whiting=TABLE_3["norway_pout"], saithe=TABLE_3["haddock"])


@given(st.sampled_from(sorted(SPECIES)), st.floats(0.5, 22))
def test_egg_time_is_table_3(key, temperature_c):
    days = egg_time.development_days(SPECIES[key], temperature_c, SETTINGS)
    assert days == pytest.approx(TABLE_3[key](temperature_c), rel=1e-11)


def test_haddock_check_in_the_papers_text():
    assert egg_time.development_days(SPECIES["haddock"], 9.4, SETTINGS) == pytest.approx(
        8.9, abs=0.05
    )


@pytest.mark.parametrize(
    ("key", "temperature_c"),
    [("sole", 0), ("sole", -1), ("cod", -2), ("plaice", 0), ("plaice", 24), ("cod", np.nan)],
)
def test_undefined_egg_time_has_no_value(key, temperature_c):
    assert np.isnan(egg_time.development_days(SPECIES[key], temperature_c, SETTINGS))


def test_the_given_temperatures_are_left_alone():
    temperature_c = np.array([4.0, 9.0])
    eggs.fast_egg_stage_mortality(SPECIES["cod"], temperature_c, SETTINGS)
    assert temperature_c.tolist() == [4, 9]


def test_fixed_eggs_replace_both_formulas_but_not_missing_cells():
    fixed = replace(SETTINGS, fixed_egg_days=10, fixed_egg_mortality_per_day=0.225)
    loss = eggs.fast_egg_stage_mortality(SPECIES["cod"], [3, 12, np.nan], fixed)
    np.testing.assert_allclose(loss, [2.25, 2.25, np.nan])


def test_fecundity_follows_table_2():
    assert eggs.eggs_per_female(SPECIES["cod"], 4.0, 5) == pytest.approx(
        87.041 * (4000 / 1.15) ** 1.248
    )
    assert eggs.eggs_per_female(SPECIES["haddock"], 1.0, [2, 3]).tolist() == [274_000, 493_000]
    assert (
        eggs.egg_production(SPECIES["sole"], [10, 20], [0.5, 1], [3, 4], SETTINGS)
        == 0.5 * 25 * 590_724
    )


@given(st.sampled_from(sorted(SPECIES)), st.lists(st.floats(-30, 40) | st.just(np.nan), min_size=1))
def test_the_fast_forms_agree_with_the_plain_ones(key, temperatures_c):
    species = SPECIES[key]
    # Within a hair of a formula's limit, the two forms may overflow differently.
    temperatures_c = np.round(temperatures_c, 3)
    for settings in (SETTINGS, replace(SETTINGS, fixed_egg_days=9, fixed_egg_mortality_per_day=0)):
        days = egg_time.development_days(species, temperatures_c, settings)
        per_day = eggs.egg_mortality_per_day(temperatures_c, settings)
        np.testing.assert_allclose(
            egg_time.fast_development_days(species, temperatures_c, settings), days, rtol=1e-11
        )
        np.testing.assert_allclose(
            eggs.fast_egg_stage_mortality(species, temperatures_c, settings),
            eggs.egg_stage_mortality(days, per_day),
            rtol=1e-11,
        )


def test_a_coefficient_of_zero_is_zero():
    flat = replace(SPECIES["sole"], egg_a=0.0, egg_b=0.0)
    assert egg_time.development_days(flat, 7, SETTINGS) == 1
