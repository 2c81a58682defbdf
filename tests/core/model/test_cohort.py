from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.builtin.resource_tables import with_law
from prerecruit.core.model import adults, diet, growth
from prerecruit.core.model.cohort import YearClass, run_cohort
from prerecruit.core.model.species import PREY_GROUPS
from prerecruit.core.model.stock import AgeStock
from support.memory import SETTINGS, SPECIES


@st.composite
def cohorts(draw):
    species = SPECIES[draw(st.sampled_from(sorted(SPECIES)))]
    eggs = 10 ** draw(st.floats(9, 16))
    k_per_year = species.k_per_year * draw(st.floats(0.5, 2))
    year_class = YearClass(
        species,
        2000,
        eggs,
        eggs / 10 ** draw(st.floats(0.01, 7)),
        species.recruit_count_day(species.recruit_age),
        k_per_year,
    )
    law = draw(st.sampled_from(["houde", "peterson_wroblewski"]))
    return run_cohort(year_class, draw(st.floats(1, 20)), with_law(SETTINGS, law))


@given(cohorts())
def test_numbers_on_the_count_day_are_the_recruits(cohort):
    year_class = cohort.year_class
    assert cohort.numbers[year_class.count_day - 1] == pytest.approx(year_class.recruits, rel=1e-9)


def test_recruits_counted_after_day_455_still_anchor_the_cohort():
    saithe = SPECIES["saithe"]
    year_class = YearClass(saithe, 2000, 1e13, 1e8, saithe.recruit_count_day(3), saithe.k_per_year)
    cohort = run_cohort(year_class, 7, SETTINGS)
    later_dry_ug = 2e5 * growth.weight_g(saithe, year_class.lengths_cm[456:])
    later_mortality = cohort.scaling * np.sum(1.5 * later_dry_ug**-0.5)
    assert year_class.count_day == 1001
    assert cohort.numbers[-1] * np.exp(-later_mortality) == pytest.approx(1e8)


@given(cohorts())
def test_a_cohort_only_shrinks_grows_and_eats(cohort):
    assert cohort.year_class.eggs > cohort.hatchlings > cohort.numbers[0]
    assert np.all(np.diff(cohort.numbers) < 0)
    assert np.all(np.diff(cohort.weight_g) > 0)
    assert np.all(cohort.food_t > 0)


@given(cohorts())
def test_prey_groups_sum_to_all(cohort):
    by_prey = sum(diet.daily_food_t(cohort, prey) for prey in PREY_GROUPS)
    np.testing.assert_allclose(by_prey, diet.daily_food_t(cohort, "all"), rtol=1e-12)


def test_diet_is_rescaled_within_each_quarter():
    # Saithe's second quarter sums to 99 in Table 7.
    assert diet.daily_prey_share(SPECIES["saithe"], "fish")[[90, 91, 181]].tolist() == [
        0,
        72 / 99,
        72 / 99,
    ]


def test_figure_3_mortality_covers_eggs_and_91_days():
    cohort = run_cohort(YearClass(SPECIES["sandeel"], 2000, 1e14, 1e11, 91, 0.875), 7, SETTINGS)
    assert cohort.early_mortality_per_day == pytest.approx(np.log(1000) / (cohort.egg_days + 91))
    assert cohort.larval_mortality_per_day == pytest.approx(np.log(cohort.hatchlings / 1e11) / 91)


@pytest.mark.parametrize(
    ("changes", "expected_kg"),
    [
        # 100 fish of age 1 gain 1 kg; their share of next year's 60 is 100/150, so 40.
        ({}, 3.23 * 60 / np.log(100 / 40)),
        ({"split_plus_group": False}, 3.23 * 40 / np.log(100 / 60)),
        ({"plus_group_grows": True}, 3.23 * 60 / np.log(2.5) + 8.9 * 0.5 * 30 / np.log(2.5)),
    ],
)
def test_postrecruit_food_by_hand(changes, expected_kg):
    tables = [[100, 50], [90, 60]], [[1, 1.5], [1, 2]], [[0, 1], [0, 1]]
    stock = AgeStock(
        "", range(2000, 2002), range(1, 3), *(np.array(t, dtype=float) for t in tables)
    )
    food_t = adults.assessed_food_t(SPECIES["cod"], stock, 2000, replace(SETTINGS, **changes))
    assert food_t == pytest.approx(expected_kg / 1000)
    assert np.isnan(adults.assessed_food_t(SPECIES["cod"], stock, 2001, SETTINGS))


@given(st.floats(15, 150), st.floats(0.1, 1))
def test_growth_fit_recovers_its_parameters(linf_cm, k_per_year):
    age_years = np.arange(1, 10) + 0.25
    fit = growth.fit_growth(age_years, growth.length_cm(age_years, 0.3, linf_cm, k_per_year), 0.3)
    assert (fit.linf_cm, fit.k_per_year, fit.r2) == pytest.approx(
        (linf_cm, k_per_year, 1), rel=1e-5
    )


def test_the_corrected_r2_allows_for_two_parameters():
    lengths_cm = np.array([20.0, 45, 50, 75, 80])
    fit = growth.fit_growth(np.arange(1.0, 6), lengths_cm, 0.3)
    residuals = lengths_cm - growth.length_cm(np.arange(1.0, 6), 0.3, fit.linf_cm, fit.k_per_year)
    assert fit.adjusted_r2 == pytest.approx(1 - (residuals**2).sum() / 3 / lengths_cm.var(ddof=1))
