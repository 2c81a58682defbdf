"""Each year class where its own surveys found it, and the intervals of a place."""

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal

from support.files import LAT, box, write_features, write_rows, write_temperature
from support.printing import words_of


@pytest.fixture
def haddock(small):
    return {**small, "SPECIES": "haddock", "DISTRIBUTION": "surveys_by_year", "UNITS": "tonnes"}


def test_built_in_haddock_follow_their_own_summer_survey(run, haddock):
    years = {"FIRST_YEAR": 2003, "LAST_YEAR": 2012, "OUTPUT_TOTALS": True}
    own = run("consumption", haddock, **years)
    usual = run("consumption", haddock, **years, DISTRIBUTION="surveys")
    totals = own.table("OUTPUT_TOTALS")
    pd.testing.assert_series_equal(totals.stage_t, usual.table("OUTPUT_TOTALS").stage_t)
    # The class of 2003 was surveyed only in the winter after it had recruited.
    np.testing.assert_array_equal(own.raster().values[0], usual.raster().values[0])
    assert (totals.own_survey_share[0], totals.own_survey_stages[0]) == (0, "none")
    assert "haddock, age 0 in quarter 3: " in totals.own_survey_stages[1]
    zones = run("zonalsummary", INPUT=own["OUTPUT"]).table().query("zone == '4.a'")
    north = zones.value.to_numpy() / totals.stage_t
    # The survey found from 12% to 77% of them there.
    assert north.min() < 0.35 < 0.65 < north.max()
    in_bands = [float(tags["own_survey_share"]) for tags in own.raster().band_tags]
    for said in (in_bands, zones.own_survey_share):
        np.testing.assert_allclose(said, totals.own_survey_share, atol=2e-4)
    assert "winter series" in own.raster().tags["prerecruit_sources"]
    assert "own_survey_share" not in usual.raster().band_tags[0]


@pytest.mark.parametrize(("period", "prey"), [("month", "all"), ("year", "mesozooplankton")])
def test_cells_and_unmapped_food_are_the_total(run, haddock, tmp_path, period, prey):
    south = write_temperature(tmp_path / "s.nc", np.full((24, 6, 15), 7.0), lat=LAT[:6])
    given = {"SPECIES": ["cod", "herring"], "LAST_YEAR": 2004, "PERIOD": period, "PREY": prey}
    result = run(
        "consumption", haddock, **given, TEMPERATURE=south, OUTPUT_TOTALS=True, OUTPUT_CELLS=True
    )
    totals = result.table("OUTPUT_TOTALS")
    assert totals.unmapped_t.min() > 0
    mapped_t = totals.stage_t.sum() - totals.unmapped_t.sum()
    assert result.raster().sums.sum() == pytest.approx(mapped_t, rel=1e-6)
    assert result.table("OUTPUT_CELLS")[["cod", "herring"]].sum().sum() == pytest.approx(mapped_t)


def test_a_switch_of_surveys_never_passes_for_change(run, haddock, tmp_path):
    food = run("consumption", haddock, FIRST_YEAR=2002, LAST_YEAR=2007, OUTPUT=tmp_path / "f.nc")

    def compared(first, second, **more):
        return run(
            "compare", BASELINE=food["OUTPUT"], BASELINE_PERIOD=first, OTHER_PERIOD=second, **more
        )

    across = compared("2003", "2005")
    assert "In the difference, some periods" in across.warnings
    zones = run("zonalsummary", INPUT=across["OUTPUT"], OUTPUT=tmp_path / "zones.gpkg")
    assert "in part a switch of surveys" in words_of(run("atlas", INPUT=zones["OUTPUT"])["OUTPUT"])
    within = compared("2004", "2005", OUTPUT_TREND=True)
    assert "In the difference" not in within.warnings
    assert "In the trend, some periods" in within.warnings
    assert "one fixed pattern" not in within.notes
    has_switch = [
        "switch of" in within.raster(own).tags["prerecruit_notices"]
        for own in ("OUTPUT", "OUTPUT_TREND")
    ]
    assert has_switch == [False, True]
    assert not compared("2002/2005", "2002/2005", OTHER=food["OUTPUT"]).warnings
    usual = run("consumption", haddock, DISTRIBUTION="surveys")
    assert "switch" in run("compare", BASELINE=usual["OUTPUT"], OTHER=food["OUTPUT"]).warnings


@pytest.fixture
def cruises(run, tmp_path):
    """Cod of day 137, mostly west of 3°E in odd years, and east of it in even years."""
    rows = [
        [lon, lat, year, (9 if (lon < 3) == (year % 2 == 1) else 1) * (lat - 53.5), 137]
        for lon in np.arange(0.25, 6, 0.5)
        for lat in np.arange(54.25, 57, 0.5)
        for year in range(2003, 2007)
    ]
    region = write_features(tmp_path / "box.geojson", (box(0, 54, 6, 57), {}))

    def fit(suffix=".tif", is_kept=lambda row: True, **more):
        header = ["lon", "lat", "year", "cod", "age_days"]
        table = write_rows(tmp_path / "hauls.csv", [header, *filter(is_kept, rows)])
        path = tmp_path / f"grounds{len(more)}{suffix}"
        run("surveygrounds", INPUT=[str(table)], REGION=region, OUTPUT=path, **more)
        return {"REGION": region, "NURSERY": path, "SPECIES": "cod", "UNITS": "tonnes"}

    return fit


def western_shares(run, result, tmp_path):
    west = write_features(tmp_path / "west.geojson", (box(0, 54, 3, 57), {}))
    return (
        run("zonalsummary", INPUT=result["OUTPUT"], ZONES=west).table().value / result.raster().sums
    )


@pytest.mark.parametrize("suffix", [".tif", ".nc"])
def test_own_cruises_place_their_year_classes_under_any_distribution(
    run, small, cruises, suffix, tmp_path
):
    given = {**small, **cruises(suffix, BY_YEAR_CLASS=True), "FIRST_YEAR": 2002}
    result = run("consumption", given, DISTRIBUTION="uniform")
    unsurveyed, odd, even, _ = western_shares(run, result, tmp_path)
    assert (unsurveyed, odd, even) == pytest.approx((0.5, 0.85, 0.15), abs=0.07)
    said = result.raster().tags["pattern"]
    # No long-term pattern beats an even spread, which the class of 2002 alone must take.
    assert "own surveys place 7" in said
    assert ".tif place 7" in said.replace(".nc", ".tif")


def test_a_script_that_omits_the_switch_gets_the_same_long_term_band_alone(provider, cruises):
    plain, by_year = (
        gdal.Open(str(cruises(**more)["NURSERY"])) for more in ({}, {"BY_YEAR_CLASS": True})
    )
    assert (plain.RasterCount, by_year.RasterCount) == (1, 5)
    np.testing.assert_array_equal(plain.ReadAsArray(), by_year.ReadAsArray()[0])
    assert by_year.GetRasterBand(5).GetDescription().endswith("year class 2006")
    switch = provider.algorithm("surveygrounds").parameterDefinition("BY_YEAR_CLASS")
    assert switch.defaultValueForGui() is True


def test_year_classes_without_their_long_term_band_are_refused(run, small, cruises, tmp_path):
    given = cruises(BY_YEAR_CLASS=True)
    gdal.Translate(str(tmp_path / "cut.tif"), str(given["NURSERY"]), bandList=[2, 3])
    message = run.refusal("consumption", {**small, **given}, NURSERY=tmp_path / "cut.tif")
    assert "not that long-term band" in message


@pytest.fixture
def places(tmp_path):
    return write_features(
        tmp_path / "places.geojson",
        (box(-0.9, 57.1, -0.5, 57.3), {"name": "lease"}),
        (box(-5, 50, 10, 63), {"name": "sea"}),
        (box(4.1, 59, 4.9, 60), {"name": "trench"}),
    )


def zone_rows(result):
    table = result.table("OUTPUT_ZONES").query("species != 'all'")
    return table.assign(year=table.year.fillna(0)).set_index(["zone", "year"])


def test_a_small_place_is_far_less_certain_than_the_sea(run, haddock, places):
    outputs = {"OUTPUT_ZONES": True, "OUTPUT_MAP": True, "OUTPUT_RANKING": True}
    result = run("uncertainty", haddock, ZONES=places, DRAWS=400, **outputs)
    rows = zone_rows(result)
    widths = (rows.high_gc_m2 - rows.low_gc_m2) / rows.prerecruit_gc_m2
    assert widths["lease", 2003] > 2 * widths["sea", 2003]
    assert widths["lease", 2003] > widths["lease", 0]
    totals = result.table().query("species == 'haddock'")
    for column in ("low_gc_m2", "high_gc_m2", "prerecruit_gc_m2"):
        np.testing.assert_allclose(rows.loc["sea", column], totals[column], rtol=1e-4)
    food = run("consumption", haddock, UNITS="gc_m2")["OUTPUT"]
    by_zone = run("zonalsummary", INPUT=food, ZONES=places).table().query("zone == 'lease'")
    np.testing.assert_allclose(
        rows.loc["lease", "prerecruit_tc"].iloc[:3], by_zone.total, rtol=1e-5
    )
    assert rows.loc[("trench", 0), "note"] == "Its share is not known: most of it is unsurveyed."
    assert rows.loc["trench", "low_gc_m2"].isna().all()
    low, _, high = result.raster("OUTPUT_MAP").at(-0.6, 57.2)
    assert (low, high) == pytest.approx(
        rows.loc[("lease", 0), ["low_gc_m2", "high_gc_m2"]].tolist(), rel=0.3
    )
    ranking = result.table("OUTPUT_RANKING").set_index("factor")
    assert ranking.loc["place", ["sd_gc_m2", "rectangle_rank"]].tolist() == [0, 1]


def test_the_intervals_of_totals_do_not_depend_on_the_year_classes_surveys(run, haddock):
    own, usual = (
        run("uncertainty", haddock, DRAWS=50, DISTRIBUTION=name).table()
        for name in ("surveys_by_year", "surveys")
    )
    pd.testing.assert_frame_equal(own, usual)


def test_a_share_is_not_known_from_polygons_weak_evidence_or_an_even_spread(run, haddock, places):
    for given in ({"NURSERY": places}, {"SPECIES": "sandeel"}, {"DISTRIBUTION": "uniform"}):
        result = run("uncertainty", haddock, ZONES=places, DRAWS=20, OUTPUT_ZONES=True, **given)
        rows = zone_rows(result)
        assert rows.share_known.groupby("zone").max().to_dict() == {
            "lease": 0,
            "sea": 1,
            "trench": 0,
        }
        assert rows.loc["lease", ["low_gc_m2", "share_high"]].isna().all(axis=None)
        assert "A place's share is not known" in result.warnings


def test_a_year_class_that_was_not_surveyed_varies_as_the_surveyed_ones_do(run, haddock):
    result = run("uncertainty", haddock, LAST_YEAR=2005, DRAWS=200, OUTPUT_ZONES=True)
    north = zone_rows(result).loc["4.a"]
    # The summer surveys of 2004-2012 found from 12% to 77% of the young haddock in 4.a.
    assert north.share_low[2003] < 0.35 < 0.77 < north.share_high[2003]
    widths = north.share_high - north.share_low
    assert widths[2005] < widths[2003]


def test_a_cruise_that_covered_part_of_the_sea_places_that_part(run, small, cruises):
    grounds = cruises(is_kept=lambda row: row[2] < 2006 or row[0] > 4, BY_YEAR_CLASS=True)
    food = run("consumption", {**small, **grounds}, LAST_YEAR=2006)
    whole, part = (float(tags["own_survey_share"]) for tags in food.raster().band_tags[-2:])
    # Its two columns of rectangles and the one beside them are half of the even long-term surface.
    assert part == pytest.approx(whole / 2, abs=0.02)
    periods = {"BASELINE_PERIOD": "2004", "OTHER_PERIOD": "2006"}
    assert "switch of surveys" in run("compare", periods, BASELINE=food["OUTPUT"]).warnings


def test_a_years_own_eggs_weight_the_means_and_are_not_called_long_term(run, small):
    given = {"TEMPERATURE": small["TEMPERATURE"], "SPECIES": "cod", "OUTPUT_SUMMARY": True}
    own, usual = (
        run("eggdevelopment", given, FIRST_YEAR=2003, LAST_YEAR=2004, DISTRIBUTION=name)
        for name in ("surveys_by_year", "surveys")
    )
    means = [result.table("OUTPUT_SUMMARY").egg_days_mean for result in (own, usual)]
    assert (means[0] == means[1]).tolist() == [True, False]
    assert "long-term mean" not in own.raster().tags["pattern"]


def test_a_site_is_as_uncertain_on_a_coarse_grid_as_on_a_fine_one(run, haddock, places, tmp_path):
    coarse = write_temperature(tmp_path / "coarse.nc", np.full((24, 11, 15), 7.0))
    rows = (
        zone_rows(
            run(
                "uncertainty",
                haddock,
                **own,
                ZONES=places,
                LAST_YEAR=2003,
                DRAWS=200,
                OUTPUT_ZONES=True,
            )
        ).loc["lease", 2003]
        for own in ({}, {"TEMPERATURE": coarse})
    )
    fine_high, coarse_high = (row.share_high / row.share for row in rows)
    assert coarse_high == pytest.approx(fine_high, rel=0.08)


def test_a_region_of_one_rectangle_gives_no_interval(run, haddock, places, tmp_path):
    region = write_features(tmp_path / "one.geojson", (box(-1, 57, 0, 57.5), {}))
    result = run("uncertainty", haddock, REGION=region, ZONES=places, DRAWS=20, OUTPUT_ZONES=True)
    assert "too small for the surveys" in zone_rows(result).loc[("lease", 0), "note"]
