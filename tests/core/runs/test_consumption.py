from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from prerecruit.core.feedback import Feedback
from prerecruit.core.model import diet
from prerecruit.core.runs import options as choices
from prerecruit.core.runs.food.cohorts import cohorts_at
from prerecruit.core.runs.food.food_maps import ConsumptionOptions, ConsumptionRun
from prerecruit.core.space import allocation
from prerecruit.core.space.allocation import Predation
from prerecruit.core.space.coverage import cell_areas_m2
from prerecruit.core.space.density import Patches, Shares, Surface
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.shapes import Region, Shape
from prerecruit.core.space.stages import Grounds, Stage
from support import stocks
from support.memory import SPECIES, gridded, study

REGION = Region("box", Shape.box(Bounds(0, 55, 3, 56)))
THREE_CELLS = Grid.regular(0, 56, 1, 1, (1, 3))
# The last column is only half sea, and the region runs on beyond the grid to the west.
PARTIAL = Grid.regular(0.5, 56, 1, 0.5, (2, 3))
keys = st.lists(st.sampled_from(sorted(SPECIES)), min_size=1, max_size=3, unique=True)


def stage(west, east, age_days=None, is_settled=False):
    strip = Patches("", (Shape.box(Bounds(west, 55, east, 56)),), (1.0,))
    return Stage(strip, age_days, is_settled)


def grounds(*stages):
    return Grounds({None: stages} if stages else {})


def maps(cohorts, **options):
    run = ConsumptionRun(cohorts, ConsumptionOptions(**{"units": "tonnes", **options}))
    return run, list(run.maps(split_species=True))


def test_three_cells_match_the_expected_values(shared, real):
    table = pd.read_csv(shared / "expected/three_cells.csv")
    assert len(table) == 18
    for (key, year, mode), cells in table.groupby(["species", "year", "egg_survival"]):
        spawning = grounds(Stage(Surface("", THREE_CELLS, cells["egg_share"].to_numpy()[None])))
        inputs = study([key], year, year, stocks.read(real["ASSESSMENT"], species=[key]))
        _, [(_, food)] = maps(
            gridded(inputs, REGION, THREE_CELLS, cells["temperature_c"], spawning),
            egg_survival=mode,
        )
        np.testing.assert_allclose(food.total, cells["prerecruit_t"], rtol=1e-6)


@given(
    keys,
    arrays(float, (2, 3), elements=st.floats(3, 15) | st.just(np.nan)),
    st.builds(
        dict,
        period=st.sampled_from(choices.CONSUMPTION_PERIODS),
        units=st.sampled_from(choices.FOOD_UNITS),
        prey=st.sampled_from(choices.PREY),
        egg_survival=st.sampled_from(choices.EGG_SURVIVAL_MODES),
        stage=st.sampled_from(choices.LIFE_STAGES),
    ),
    st.dictionaries(st.integers(1, 600), st.floats(0, 2), max_size=4),
    st.booleans(),
)
@example(
    ["cod"],
    np.full((2, 3), 3.0),
    {
        "period": "year",
        "units": "gc_m2",
        "prey": "all",
        "egg_survival": "published",
        "stage": "larval",
    },
    {1: 0.0},
    True,
)
def test_cells_and_unmapped_make_the_stock_total_in_every_period(
    species, values, options, wests_by_age, has_predators
):
    values[0, 0] = 6
    nursery = grounds(*(stage(west, west + 0.7, age) for age, west in wests_by_age.items()))
    predation = Predation(np.array([0.5, 0.1, np.nan, 0, 0.3, 0.9]), 20) if has_predators else None
    run, periods = maps(
        gridded(study(species), REGION, PARTIAL, values, nursery=nursery),
        **options,
        predation=predation,
    )
    cohorts = gridded(study(species), REGION, PARTIAL, values).cohorts()
    for period, food in periods:
        expected_t = 0
        mapped_t = 0
        for cohort in cohorts:
            year = cohort.year_class.year
            daily_t = diet.daily_food_t(cohort, options["prey"], options["stage"])
            for offset, eaten_t in enumerate(daily_t):
                day = (
                    date(year, 1, 1)
                    if options["period"] == "year_class"
                    else cohort.species.hatch_date(year) + timedelta(offset)
                )
                expected_t += eaten_t * (period.start <= day < period.end)
        for key, cells in food.by_species.items():
            grams_per_t = {"gc_m2": 1e6 * SPECIES[key].carbon_per_wet_weight, "wet_g_m2": 1e6}.get(
                options["units"]
            )
            mapped_t += (
                (cells * run.sea.area_m2).sum() / grams_per_t if grams_per_t else cells.sum()
            )
        assert mapped_t + food.unmapped_t == pytest.approx(expected_t, rel=1e-9)
        np.testing.assert_allclose(food.total, sum(food.by_species.values()), rtol=1e-12)
    assert run.totals()["unmapped_t"].sum() == pytest.approx(
        sum(food.unmapped_t for _, food in periods), rel=1e-9
    )


@given(keys, st.floats(2, 18), st.sampled_from(choices.EGG_SURVIVAL_MODES))
def test_uniform_temperature_gives_the_non_spatial_result(species, temperature_c, mode):
    run, periods = maps(
        gridded(study(species), REGION, PARTIAL, temperature_c), units="gc_m2", egg_survival=mode
    )
    plain = cohorts_at(study(species), temperature_c, Feedback())
    assert run.totals()["prerecruit_t"].tolist() == pytest.approx(
        [cohort.prerecruit_t for cohort in plain], rel=1e-10
    )
    for period, food in periods:
        carbon_g = sum(
            diet.carbon_g(cohort.species, cohort.prerecruit_t)
            for cohort in plain
            if cohort.year_class.year == period.start.year
        )
        np.testing.assert_allclose(
            food.total, carbon_g / cell_areas_m2(THREE_CELLS).sum(), rtol=1e-8
        )


def test_a_small_grid_keeps_only_its_share():
    run, [(_, food), _] = maps(
        gridded(study(["cod"]), REGION, Grid.regular(0, 56, 0.5, 1, (1, 2)), 7)
    )
    assert food.total.sum() == pytest.approx(food.unmapped_t / 2)
    assert "66.67% of the region lies outside" in " ".join(run.gridded.feedback.warnings)


def test_a_cell_without_temperature_keeps_its_eggs_at_the_mean():
    run, [(_, gap), _] = maps(gridded(study(["cod"]), REGION, THREE_CELLS, [4, np.nan, 9]))
    _, [(_, mean), _] = maps(gridded(study(["cod"]), REGION, THREE_CELLS, [4, 6.5, 9]))
    np.testing.assert_allclose(gap.total, mean.total)
    assert "1 of 3 cells" in " ".join(run.gridded.feedback.warnings)


def plaice_from_the_west(*stages, **options):
    """Each cell's food, and each day's."""
    inputs = study(["plaice"], 2003, 2003)
    cohorts = gridded(inputs, REGION, THREE_CELLS, 7, grounds(stage(0, 1)), grounds(*stages))
    _, [(_, food)] = maps(cohorts, **options)
    return food.total, cohorts.cohorts()[0].food_t


@pytest.mark.parametrize("nursery", [stage(2, 3), stage(2, 3, 91), stage(2, 3, 135, True)])
def test_fish_move_linearly_to_the_nursery(nursery):
    food_t, daily_t = plaice_from_the_west(nursery)
    settled = np.minimum(np.arange(1, 456) / 91, 1)
    assert food_t == pytest.approx([daily_t @ (1 - settled), 0, daily_t @ settled])


def test_fish_move_through_stages_in_order_of_age_and_stay_at_the_last():
    food_t, daily_t = plaice_from_the_west(stage(2, 3, 300), stage(1, 2, 100))
    days = np.arange(1, 456)
    west = np.clip(1 - days / 100, 0, 1)
    east = np.clip((days - 100) / 200, 0, 1)
    assert food_t == pytest.approx([daily_t @ west, daily_t @ (1 - west - east), daily_t @ east])


@pytest.mark.parametrize(("life_stage", "days"), [("larval", 91), ("first_year", 364)])
def test_a_stage_of_life_maps_its_own_days(life_stage, days):
    food_t, daily_t = plaice_from_the_west(stage(2, 3, 200), stage=life_stage)
    moved = np.minimum(np.arange(1, days + 1) / 200, 1)
    assert food_t == pytest.approx([daily_t[:days] @ (1 - moved), 0, daily_t[:days] @ moved])


def test_predation_shifts_larvae_day_by_day_and_they_stay_so():
    cohorts = gridded(study(["plaice"], 2003, 2003), REGION, THREE_CELLS, 7)
    survival = np.array([0.1, 0.2, 0.5])
    _, [(_, food)] = maps(cohorts, predation=Predation(survival, 20))
    alive = survival ** (np.minimum(np.arange(1, 456), 20)[:, None] / 20)
    assert food.total == pytest.approx(
        cohorts.cohorts()[0].food_t @ (alive / alive.sum(axis=1, keepdims=True))
    )


def test_periods_that_miss_a_year_class_are_marked():
    run, _ = maps(gridded(study(["cod"]), REGION, THREE_CELLS, 7), period="month")
    complete = [period.label for period in run.info.periods if period.complete]
    # A class feeds from 1 April until 29 June of the next year.
    assert (run.info.periods[0].label, run.info.periods[-1].label) == ("2003-04", "2005-06")
    assert (complete[0], complete[-1], len(complete)) == ("2003-07", "2005-03", 21)


def test_a_sum_over_more_cells_than_one_block():
    generator = np.random.default_rng(1)
    shares = generator.random((3, 45_001))
    terms = [(amount, Shares(own, 0)) for amount, own in zip((2, 3, 5), shares)]
    np.testing.assert_allclose(allocation.weighted_sum(terms, 45_001), (2, 3, 5) @ shares)
