"""Seasons, gaps and incomplete periods never pass for change, and titles say what is compared."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.steady import steady_assessment

with_fixtures = settings(max_examples=12, suppress_health_check=list(HealthCheck))


def unit_of(raster):
    return json.loads(raster.tags["prerecruit_quantity"])["label"]


@with_fixtures
@given(
    st.lists(st.sampled_from(["sandeel", "cod", "herring"]), min_size=1, unique=True),
    st.sampled_from(["year_class", "year", "month"]),
    st.sets(st.integers(2001, 2008), max_size=1),
    st.sampled_from([("", ""), ("2000/2004", "2005/2010"), ("2000/2006", "2004/2009")]),
)
def test_steady_years_give_no_difference_and_no_trend(run, steady, species, period, gaps, spans):
    assessment = steady_assessment(run.folder / "gaps.csv", sorted(set(range(2000, 2013)) - gaps))
    inputs = {**steady, "FIRST_YEAR": None, "LAST_YEAR": None, "ASSESSMENT": assessment}
    food = run("consumption", inputs, SPECIES=species, PERIOD=period, UNITS="tonnes")
    periods = dict(zip(("BASELINE_PERIOD", "OTHER_PERIOD"), spans))
    if spans[0] and not set("/".join(spans).split("/")) <= {n[:4] for n in food.raster().names}:
        periods = {}
    result = run("compare", periods, BASELINE=food["OUTPUT"], OUTPUT_TREND=True)
    # A leap day truly moves one day's food of a species that feeds through February.
    slack = 1e-6 if species == ["sandeel"] or period == "year_class" else 2e-3
    typical_t = food.raster().sums.mean()
    assert abs(result.raster().sums[0]) < slack * typical_t
    assert abs(result.raster("OUTPUT_TREND").sums[0]) < slack * typical_t


def test_a_year_that_starts_in_april_is_not_a_poor_year(run, steady):
    food = run("consumption", steady, SPECIES="sandeel", PERIOD="month")["OUTPUT"]
    for first, second in (("2000/2001", "2002/2003"), ("2000", "2003"), ("2001", "2005")):
        result = run(
            "compare",
            BASELINE=food,
            BASELINE_PERIOD=first,
            OTHER_PERIOD=second,
            OUTPUT_PERCENT=True,
        )
        assert np.nanmax(np.abs(result.raster("OUTPUT_PERCENT").values)) < 1e-4
    assert "only one side: Oct, Nov, Dec. They are left out" in result.warnings


def test_two_seasons_are_compared_only_when_named(run, steady):
    food = run("consumption", steady, PERIOD="month", LAST_YEAR=2002)
    named = run(
        "compare", BASELINE=food["OUTPUT"], BASELINE_PERIOD="2001-04", OTHER_PERIOD="2001-08"
    )
    values = dict(zip(food.raster().names, food.raster().values))
    np.testing.assert_allclose(
        named.raster().values[0], values["2001-08"] - values["2001-04"], 1e-6
    )
    assert "The seasons add to the difference" in named.warnings
    assert "no complete calendar month in common" in run.refusal(
        "compare", BASELINE=food["OUTPUT"], BASELINE_PERIOD="2000", OTHER_PERIOD="2003"
    )


def test_a_trend_names_its_period_and_months_make_a_twelfth_of_years(run, steady, tmp_path):
    rising = steady_assessment(tmp_path / "rising.csv", rise_per_year=0.1)
    inputs = {**steady, "ASSESSMENT": rising, "SPECIES": "sandeel", "UNITS": "tonnes"}
    trends = {}
    for period in ("year_class", "year", "month"):
        food = run("consumption", inputs, PERIOD=period)
        trends[period] = run("compare", BASELINE=food["OUTPUT"], OUTPUT_TREND=True)
    first_year_t = run("consumption", inputs).raster().sums[0]
    rasters = [result.raster("OUTPUT_TREND") for result in trends.values()]
    assert [raster.sums[0] for raster in rasters] == pytest.approx(
        np.array([1, 1, 1 / 12]) * 0.1 * first_year_t, rel=1e-5
    )
    assert [raster.units for raster in rasters] == ["t yr-1", "t yr-1 yr-1", "t month-1 yr-1"]
    assert unit_of(rasters[2]) == "(t wet weight per cell per month) per year"
    zones = run("zonalsummary", INPUT=trends["month"]["OUTPUT_TREND"]).table()
    assert set(zones.units) == set(zones.total_units) == {"(t wet weight per month) per year"}


def test_a_title_names_both_sides(run, steady):
    cod = run("consumption", steady, PREY="fish")["OUTPUT"]
    herring = run("consumption", steady, SPECIES="herring", TEMPERATURE_OFFSET=2)["OUTPUT"]
    result = run("compare", BASELINE=cod, OTHER=herring, OUTPUT_TREND=True)
    assert result.raster().tags["title"] == (
        "Herring prerecruit consumption against Cod prerecruit consumption of fish, difference "
        "(+2 °C against no offset)"
    )
    assert result.raster().tags["species"] == "herring against cod"
    assert (
        result.raster("OUTPUT_TREND").tags["title"]
        == "Cod prerecruit consumption of fish, trend over 2000-2005"
    )


def test_a_statistic_that_makes_little_sense_is_named_for_what_it_is(run, steady):
    dated = {**steady, "SPAWNING_DATE": "03-01", "OUTPUT_HATCH_DAY": True}
    days = run("eggdevelopment", dated)["OUTPUT_HATCH_DAY"]
    result = run("compare", BASELINE=days, OUTPUT_PERCENT=True)
    assert unit_of(result.raster("OUTPUT_PERCENT")) == "% of the value in day of the spawning year"
    assert "depends on where its scale starts" in result.warnings
    assert not run("compare", BASELINE=days).warnings
    eggs = run("eggdevelopment", dated)["OUTPUT"]
    assert "different quantities" in run.refusal("compare", BASELINE=days, OTHER=eggs)


def test_zones_of_percent_changes_say_that_they_are_means_of_cells(run, steady):
    runs = [run("consumption", steady, TEMPERATURE_OFFSET=offset)["OUTPUT"] for offset in (0, 3)]
    percent = run("compare", BASELINE=runs[0], OTHER=runs[1], OUTPUT_PERCENT=True)["OUTPUT_PERCENT"]
    result = run("zonalsummary", INPUT=percent)
    assert set(result.table().units) == {"% (mean of the cells' percent changes)"}
    assert result.table().total.isna().all()
    assert "not the zone's own change" in result.warnings
    assert unit_of(run("compare", BASELINE=percent).raster()) == "percentage points"


def test_zones_of_percentiles_say_that_they_are_sums_of_cells(run, steady):
    maps = run("uncertainty", steady, DRAWS=20, LAST_YEAR=2000, OUTPUT_MAP=True)["OUTPUT_MAP"]
    result = run("zonalsummary", INPUT=maps)
    assert set(result.table().total_units) == {"tC (sum of the cells' percentiles)"}
    assert "not the zone's own percentile" in result.warnings


def test_a_band_is_never_compared_with_itself(run, steady):
    food = run("consumption", steady, SPECIES="sandeel", PERIOD="month", UNITS="tonnes")
    tonnes = dict(zip(food.raster().names, food.raster().sums))
    spans = {"BASELINE_PERIOD": "2001-04/2001-06", "OTHER_PERIOD": "2001-06/2001-08"}
    gain_t = tonnes["2001-07"] + tonnes["2001-08"] - tonnes["2001-04"] - tonnes["2001-05"]
    assert run("compare", spans, BASELINE=food["OUTPUT"]).raster().sums == pytest.approx(gain_t / 3)
    assert "are the same bands" in run.refusal(
        "compare", BASELINE=food["OUTPUT"], BASELINE_PERIOD="2001", OTHER_PERIOD="2001-06"
    )


def test_a_difference_of_differences_names_all_sides(run, steady):
    cod, sole, herring = (
        run("consumption", steady, SPECIES=key)["OUTPUT"] for key in ("cod", "sole", "herring")
    )
    first, second = (run("compare", BASELINE=b, OTHER=cod)["OUTPUT"] for b in (sole, herring))
    title = run("compare", BASELINE=first, OTHER=second).raster().tags["title"]
    assert title.replace(" prerecruit consumption", "") == (
        "[Cod against Herring, difference] against [Cod against Sole, difference], difference"
    )


def test_survival_over_different_days(run):
    short, long = (run("predationmap", SMALL_MEDUSA=0.1, DAYS=d, CELL_SIZE=2) for d in (5, 60))
    result = run("compare", BASELINE=short["OUTPUT"], OTHER=long["OUTPUT"]).raster()
    np.testing.assert_allclose(result.values, long.raster().values - short.raster().values, 1e-6)
    assert result.names == ["Days 1-60 minus Days 1-5"]
