"""Zones, trends, intervals, the budget and the report's figures, against sums done here."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.model.species import PREY_GROUPS
from prerecruit.core.runs import options
from prerecruit.core.runs.food.cohorts import cohorts_at
from prerecruit.core.runs.food.food_maps import ConsumptionOptions, ConsumptionRun
from prerecruit.core.runs.intervals.draws import FACTORS
from prerecruit.core.runs.intervals.monte_carlo import MonteCarlo
from prerecruit.core.runs.meaning.maps import MapInfo
from prerecruit.core.runs.meaning.measures import MEASURES
from prerecruit.core.runs.meaning.quantities import Quantity
from prerecruit.core.runs.stocks.food_web import BudgetInputs, food_web_budget
from prerecruit.core.runs.summaries.comparison import Comparison
from prerecruit.core.runs.summaries.report_data import gather_report
from prerecruit.core.runs.summaries.zonal import ZonalSums, Zone
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.periods import month_period
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Region, Shape
from support.grids import EPSG_CODES, grid_over
from support.memory import SPECIES, STOCKS, MapInMemory, gridded, study

BOX = Bounds(0, 55, 3, 56)
REGION = Region("box", Shape.box(BOX))
THREE_CELLS = Grid.regular(0, 56, 1, 1, (1, 3))
species_sets = st.lists(st.sampled_from(sorted(SPECIES)), min_size=1, max_size=3, unique=True)


def strips(*edges):
    return [
        Zone(str(west), Shape.box(Bounds(west, 54, east, 57)))
        for west, east in zip(edges, edges[1:])
    ]


@given(species_sets, st.sampled_from(options.FOOD_UNITS), st.sampled_from(options.PREY))
def test_months_sum_to_years(species, units, prey):
    def by_period(period):
        cohorts = gridded(study(species), REGION, THREE_CELLS, [4, 6, 9])
        run = ConsumptionRun(cohorts, ConsumptionOptions(period, units, prey))
        return pd.DataFrame({period.label: food.total for period, food in run.maps()}).T

    months = by_period("month")
    np.testing.assert_allclose(months.groupby(months.index.str[:4]).sum(), by_period("year"), 1e-10)
    np.testing.assert_allclose(months.sum(), by_period("year_class").sum(), 1e-10)


@given(
    st.sampled_from(EPSG_CODES),
    st.floats(8, 90),
    st.lists(st.integers(1, 299), unique=True, max_size=4),
    st.sampled_from(["tonnes", "wet_g_m2"]),
)
def test_zones_that_tile_the_region_sum_to_it(epsg, cell_km, cuts, units):
    sea = Sea.on_grid(REGION, grid_over(BOX, epsg, cell_km), "")
    grams_m2 = np.random.default_rng(1).uniform(1, 9, len(sea.cells))
    tonnes = grams_m2 * sea.area_m2 / 1e6
    sums = ZonalSums(strips(-1, *sorted(np.divide(cuts, 100)), 4), sea, OgrOverlay(), Feedback())
    quantity = Quantity(MEASURES[f"consumption_{units}"])
    frame = sums.frame(tonnes if units == "tonnes" else grams_m2, quantity, {})
    assert frame.total.sum() == pytest.approx(tonnes.sum(), rel=2e-5)
    assert frame.area_km2.sum() == pytest.approx(frame.sea_km2.sum(), rel=3e-4)


def test_a_zones_mean_leaves_out_cells_with_no_value():
    sea = Sea.on_grid(REGION, THREE_CELLS, "")
    sums = ZonalSums(strips(0, 1.5, 1.8, 3), sea, OgrOverlay(), Feedback())
    frame = sums.frame(np.array([10, np.nan, 20]), Quantity(MEASURES["egg_days"]), {})
    np.testing.assert_allclose(frame.value, [10, np.nan, 20])
    np.testing.assert_allclose(frame.area_km2 / frame.sea_km2, [1 / 1.5, 0, 1 / 1.2])
    assert frame.total.isna().all()


@settings(max_examples=100)
@given(
    st.integers(1, 12),
    st.integers(60, 90),
    st.sets(st.integers(0, 89), max_size=8),
    st.floats(-3, 3),
)
def test_a_trend_is_free_of_the_seasons_and_of_incomplete_periods(first, count, spoilt, slope):
    periods = [
        replace(month_period(2000, first + band), complete=band not in spoilt)
        for band in range(count)
    ]
    bands = [
        [[period.start.month**2 + slope * period.start.year if period.complete else 0] * 3]
        for period in periods
    ]
    info = MapInfo(Quantity(MEASURES["egg_days"], period="month"), tuple(periods))
    comparison = Comparison(MapInMemory(info, THREE_CELLS, REGION, bands), None, "", "", Feedback())
    np.testing.assert_allclose(comparison.trend(), slope, atol=1e-8)
    [(difference, _)] = comparison.changes()
    assert abs(slope) * 2 - 1e-8 <= np.sign(slope) * difference[0, 0] <= abs(slope) * 7 + 1e-8


def intervals(species, count, **ranges):
    certain = {name: (0, 0) if name == "temperature" else (1, 1) for name in FACTORS}
    cohorts = gridded(study(species, 2003, 2003), REGION, THREE_CELLS, 7)
    result = MonteCarlo(cohorts, {**certain, **ranges}, count, 1, 90, "published").run(False)
    return result.intervals.dropna(subset=["year"]).set_index("species")


def test_a_recruitment_factor_multiplies_the_recruits():
    stock = STOCKS["cod"]
    numbers = stock.numbers.copy()
    numbers[2004 - stock.years.start, 0] *= 2
    [doubled] = cohorts_at(
        study(["cod"], 2003, 2003, {"cod": replace(stock, numbers=numbers)}), 7, Feedback()
    )
    drawn = intervals(["cod"], 10, recruitment=(2, 2))
    assert drawn.median_t["cod"] == pytest.approx(doubled.prerecruit_t)


def test_more_fecund_females_lay_more_eggs():
    fecund = replace(SPECIES["sole"], fecundity_a=3 * SPECIES["sole"].fecundity_a)
    [tripled] = cohorts_at(replace(study(["sole"], 2003, 2003), species=[fecund]), 7, Feedback())
    drawn = intervals(["sole"], 10, fecundity=(3, 3))
    assert drawn.median_t["sole"] == pytest.approx(tripled.prerecruit_t)


def test_species_draw_their_recruits_apart_but_share_their_efficiency():
    def width_of_sum_over_summed_widths(**ranges):
        drawn = intervals(["cod", "whiting", "haddock", "plaice"], 1000, **ranges)
        widths = drawn.high_t - drawn.low_t
        return widths["all"] / widths.drop("all").sum()

    assert width_of_sum_over_summed_widths(recruitment=(0.5, 2)) < 0.85
    assert width_of_sum_over_summed_widths(growth_efficiency=(0.5, 2)) == pytest.approx(1)


def test_the_median_draw_and_each_species_mean_over_the_years():
    ranges = {name: (0, 0) if name == "temperature" else (1, 1) for name in FACTORS}
    ranges["growth_efficiency"] = (0.01, 100)
    cohorts = gridded(study(["cod", "sole"]), REGION, THREE_CELLS, 7)
    table = MonteCarlo(cohorts, ranges, 2000, 1, 90, "published").run(False).intervals
    by_year = table.dropna(subset=["year"]).groupby("species")
    means = table[table.year.isna()].set_index("species")
    assert means.median_t.to_dict() == pytest.approx(by_year.median_t.mean().to_dict())
    # One percentile on would be 10% more.
    np.testing.assert_allclose(table.median_t, table.prerecruit_t, rtol=0.03)


def test_the_budget_splits_prey_by_carbon():
    no_prey = {f"{prey}_t": 0.0 for prey in PREY_GROUPS}
    common = {"year": 2000, "prerecruit_t": 100.0, "first_year_t": 100.0, "postrecruit_t": 400.0}
    cohorts = pd.DataFrame(
        [
            {"species": key, "guild": SPECIES[key].guild, **common, **no_prey, prey: 100.0}
            for key, prey in (("herring", "mesozooplankton_t"), ("cod", "fish_t"))
        ]
    )
    food = BudgetInputs("", {(guild, None): 4.0 for guild in cohorts.guild})
    [row] = food_web_budget(cohorts, SPECIES.values(), food, "year", Feedback()).to_dict("records")
    # Each guild's prerecruits eat a quarter of what its adults do. The factors are the paper's.
    assert (row["mesozooplankton_gc_m2"], row["fish_gc_m2"]) == pytest.approx(
        (2 * 0.162 / 0.265, 2 * 0.103 / 0.265)
    )


def test_the_reports_months_hold_all_the_food():
    cohorts = gridded(study(["herring", "plaice"]), REGION, THREE_CELLS, [4, 6, 9])
    data = gather_report(ConsumptionRun(cohorts, ConsumptionOptions()), strips(0, 3), OgrOverlay())
    np.testing.assert_allclose(data.food_by_month.sum(axis=0), data.food)
    assert data.food.mean() == pytest.approx(data.totals.prerecruit_gc_m2.sum() / 2)
    run = ConsumptionRun(
        gridded(cohorts.study, REGION, THREE_CELLS, [4, 6, 9]), ConsumptionOptions("month")
    )
    februaries = [food.total for period, food in run.maps() if period.start.month == 2]
    np.testing.assert_allclose(data.food_by_month[1], np.sum(februaries, axis=0) / 2)
