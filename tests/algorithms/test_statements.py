"""What is said of a map, held against the map itself."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsExpressionContextUtils, QgsRasterLayer

from support.files import (
    LAT,
    LON,
    box,
    write_features,
    write_geotiff,
    write_rows,
    write_temperature,
)
from support.printing import words_of
from support.steady import steady_assessment


def page_one(result):
    text = Path(result["OUTPUT"]).read_text(encoding="utf-8")
    return html.unescape(text.partition("<figure")[0])


def said_share(pattern, text):
    return float(re.search(pattern.replace("#", r"([\d.]+)%"), text)[1]) / 100


def moved(first, second):
    """Between two maps in tonnes."""
    one, other = first.raster().values, second.raster().values
    return np.nansum(np.abs(one - other)) / 2 / np.nansum(one)


@pytest.fixture
def grounds(tmp_path):
    def write(name, west):
        return write_features(tmp_path / f"{name}.geojson", (box(west, 55, west + 1, 56), {}))

    return write


@pytest.fixture
def cod(small):
    return {**small, "SPECIES": "cod", "DISTRIBUTION": "surveys", "LAST_YEAR": 2003}


@pytest.mark.parametrize("stage", ["prerecruit", "larval"])
@pytest.mark.parametrize("role", ["SPAWNING", "NURSERY"])
def test_given_grounds_are_said_to_place_the_food_that_moves_with_them(
    run, cod, grounds, role, stage, tmp_path
):
    given = {**cod, "STAGE": stage, "FIXED_EGG_DAYS": 12, "FIXED_EGG_MORTALITY": 0.1}
    west, east = (
        run("consumption", given, UNITS="tonnes", OUTPUT_TOTALS=True, **{role: grounds(name, lon)})
        for name, lon in (("west", 1), ("east", 4))
    )
    share = moved(west, east)
    totals = west.table("OUTPUT_TOTALS")
    assert totals.by_grounds_t[0] / totals.stage_t[0] == pytest.approx(share, rel=1e-4)
    zones = run("zonalsummary", INPUT=west["OUTPUT"], OUTPUT=tmp_path / "zones.gpkg")
    for text in (
        west.notes,
        west.raster().tags["pattern"],
        page_one(run("report", given, **{role: grounds("west", 1)})),
        words_of(run("atlas", INPUT=zones["OUTPUT"])["OUTPUT"]),
    ):
        assert said_share("in west.geojson place #", text) == pytest.approx(share, abs=0.005)
        assert said_share("built-in surveys place #", text) == pytest.approx(1 - share, abs=0.005)
    layer = QgsRasterLayer(west["OUTPUT"])
    legend = QgsExpressionContextUtils.layerScope(layer).variable("prerecruit_basis")
    assert said_share("given grounds #", legend) == pytest.approx(share, abs=0.005)
    lost = "eggs (evidence weak)." if role == "SPAWNING" else "age 0 in quarter 3 (evidence fair)"
    assert f"replace these stages of the built-in surveys: {lost}" in west.warnings


def test_grades_are_weighted_by_each_stages_food(run, cod):
    given = {**cod, "SPECIES": "herring"}
    daily = run("cohort", given, OUTPUT_DAILY=True).table("OUTPUT_DAILY")[:91]
    # The untested eggs' pattern gives way, in a straight line, to the good one of day 127.
    by_eggs = np.average(1 - daily.day / 127, weights=daily.food_t)
    report = run("report", given, STAGE="larval")
    assert "where these are: herring (eggs)." in report.warnings
    text = page_one(report)
    assert said_share("untested for #", text) == pytest.approx(by_eggs, abs=0.005)
    assert said_share("good or fair for #", text) == pytest.approx(1 - by_eggs, abs=0.005)


def test_a_species_that_is_weak_at_one_age_counts_as_weak_for_that_food(run, cod):
    given = {**cod, "SPECIES": "plaice"}
    daily = run("cohort", given, OUTPUT_DAILY=True).table("OUTPUT_DAILY")
    # Its weak age-0 surface is reached at the settling age, and left from day 139 to day 311.
    weights = np.interp(daily.day, [0, 91, 139, 311], [0, 1, 1, 0])
    weak = np.average(weights, weights=daily.food_t * daily.prerecruit)
    text = page_one(run("report", given))
    assert said_share("weak for #", text) == pytest.approx(weak, abs=0.005)
    assert said_share("good or fair for #", text) == pytest.approx(1 - weak, abs=0.005)


def test_cod_are_said_to_live_beyond_the_region(run, cod):
    for text in (run("consumption", cod).notes, page_one(run("report", cod))):
        assert "87% of cod (age 0 in quarter 3) beyond the region" in text
    assert "beyond the region" not in run("consumption", cod, DISTRIBUTION="uniform").notes


@pytest.mark.parametrize("distribution", ["surveys", "uniform"])
def test_larval_survival_is_said_to_move_what_it_moves(run, cod, tmp_path, distribution):
    survival = write_geotiff(tmp_path / "s.tif", np.tile(np.where(LON < 3, 0.5, 0.05), (1, 11, 1)))
    given = {**cod, "UNITS": "tonnes", "DISTRIBUTION": distribution}
    plain = run("consumption", given)
    thinned = run("consumption", given, LARVAL_SURVIVAL=survival, LARVAL_SURVIVAL_DAYS=20)
    share = said_share("survival moves #", thinned.raster().tags["pattern"])
    assert share == pytest.approx(moved(plain, thinned), rel=0.1)
    assert ("moves only" in thinned.warnings) == (distribution == "surveys")
    difference = run("compare", BASELINE=plain["OUTPUT"], OTHER=thinned["OUTPUT"])
    assert "by different sources" in difference.warnings


@pytest.fixture
def halves(tmp_path):
    """The same temperatures over the whole sea, and south of 56°N."""
    south = LAT[LAT < 56]
    return {
        "whole": write_temperature(tmp_path / "whole.nc", np.full((24, 11, 15), 7.0)),
        "south": write_temperature(tmp_path / "south.nc", np.full((24, 5, 15), 7.0), lat=south),
    }


def test_a_part_of_the_grid_keeps_the_whole_regions_spawning_area(run, halves):
    given = {"SPECIES": "cod", "DISTRIBUTION": "surveys", "OUTPUT_SUMMARY": True}
    whole, south = (run("eggdevelopment", given, TEMPERATURE=own) for own in halves.values())
    np.testing.assert_array_equal(south.raster().values, whole.raster().values[:, -5:])
    assert whole.table("OUTPUT_SUMMARY").egg_share[0] == pytest.approx(0.95, abs=0.003)
    assert "have a temperature hold" not in whole.warnings
    assert 0.1 < said_share("hold # of the eggs of cod", south.warnings) < 0.3
    saithe = run("eggdevelopment", given, TEMPERATURE=halves["south"], SPECIES="saithe")
    assert np.isnan(saithe.raster().values).all()
    assert "under 0.1% of the eggs of saithe" in saithe.warnings


def test_page_one_says_what_share_of_the_food_is_off_the_grid(run, cod, halves):
    whole = run("consumption", cod, TEMPERATURE=halves["whole"], UNITS="tonnes").raster().values
    north = np.nansum(whole[:, :-5]) / np.nansum(whole)
    text = page_one(run("report", cod, TEMPERATURE=halves["south"]))
    assert said_share("The map lacks #", text) == pytest.approx(north, abs=0.005)


def test_a_comparison_says_what_it_can_show_and_names_its_trends_years(run, small, tmp_path):
    food = run("consumption", small, DISTRIBUTION="surveys", FIRST_YEAR=2001, LAST_YEAR=2006)
    periods = {"BASELINE_PERIOD": "2002", "OTHER_PERIOD": "2005", "OUTPUT_TREND": True}
    result = run("compare", periods, BASELINE=food["OUTPUT"])
    zones = run("zonalsummary", INPUT=result["OUTPUT_TREND"])
    assert result.raster("OUTPUT_TREND").tags["title"].endswith("over 2001-2006 (synthetic)")
    assert "trend over 2001-2006" in zones.table().title[0]
    for text in (result.notes, result.raster().tags["pattern"]):
        assert "in the mix of species" in text
        assert "cannot show that fish have moved" in text
    even = run("consumption", small, DISTRIBUTION="uniform")
    across = run("compare", BASELINE=food["OUTPUT"], OTHER=even["OUTPUT"])
    assert "by different sources" in across.warnings
    assert "fixed pattern" not in across.raster().tags.get("pattern", "")


def test_no_pattern_is_drawn_out_of_no_evidence(run, cod):
    result = run("consumption", cod, SPECIES="mackerel")
    layer = QgsRasterLayer(result["OUTPUT"])
    values = result.raster().values
    assert layer.renderer().classificationMin() == 0
    assert layer.renderer().classificationMax() > 1.9 * np.nanmean(values)


@pytest.mark.parametrize(
    ("stage", "ends"),
    [
        ("prerecruit", "29 June for cod; 29 September for herring."),
        ("first_year", "30 March for cod; 29 September for herring."),
    ],
)
def test_a_monthly_run_says_when_each_species_leaves_the_map(run, small, stage, ends):
    assert ends in run("consumption", small, PERIOD="month", STAGE=stage).notes


SUMMARY = ["stock", "year", "recruitment", "low_recruitment", "ssb", "recruitment_age"]


def both_ways(run, table, tmp_path):
    """As it is, and as 'Import assessment' writes it."""
    return table, run("importassessment", INPUT=table, OUTPUT=tmp_path / "imported.gpkg")["OUTPUT"]


def test_assumed_recruits_are_marked_and_stay_out_of_means_and_trends(run, steady, tmp_path):
    rows = [["had.27.46a20", year, 3e6, 2e6, 4e5, 0] for year in range(2000, 2006)]
    table = write_rows(
        tmp_path / "sag.csv", [SUMMARY, *rows, ["had.27.46a20", 2006, 3e7, "", 4e5, 0]]
    )
    for source in both_ways(run, table, tmp_path):
        given = {"TEMPERATURE": steady["TEMPERATURE"], "ASSESSMENT": source}
        food = run("consumption", given, OUTPUT_TOTALS=True)
        totals = food.table("OUTPUT_TOTALS")
        usual = totals.prerecruit_gc_m2[0]
        assert totals.assumed.tolist() == [0] * 6 + [1]
        assert food.raster().names[-2:] == ["2005", "2006 (assumed)"]
        assert run("zonalsummary", INPUT=food["OUTPUT"]).table().assumed.sum() == 3
        change = run("compare", BASELINE=food["OUTPUT"], OUTPUT_TREND=True)
        assert np.nanmax(np.abs(change.raster().values)) < 1e-6 * usual
        assert np.nanmax(np.abs(change.raster("OUTPUT_TREND").values)) < 1e-6 * usual
        text = page_one(run("report", given))
        assert f"a mean of {usual:.3g} gC" in text
        assert "haddock in year class 2006 are assumed" in text
        intervals = run("uncertainty", given, DRAWS=20).table()
        assert intervals[intervals.year.isna()].prerecruit_gc_m2.tolist() == pytest.approx(
            [usual] * 2
        )
    assert "year class 2006." in page_one(run("report", given, FIRST_YEAR=2006))


def test_a_column_can_have_assumed_recruits_counted(run, steady, tmp_path):
    rows = [["had.27.46a20", 2000 + n, 3e6, low, 4e5, 0, 0] for n, low in enumerate([2e6, ""])]
    table = write_rows(tmp_path / "sag.csv", [[*SUMMARY, "assumed"], *rows])
    assert "assumed" not in run("cohort", ASSESSMENT=table, TEMPERATURE_VALUE=7).table()


def test_a_year_that_lacks_an_area_is_named_after_an_import_too(run, steady, tmp_path):
    rows = [
        [f"san.sa.{area}", year, 1e8, "", 1e5, 0]
        for area in ("1r", "2r", "3r", "4")
        for year in range(2000, 2003 + (area != "1r"))
    ]
    for source in both_ways(run, write_rows(tmp_path / "sag.csv", [SUMMARY, *rows]), tmp_path):
        given = {"TEMPERATURE": steady["TEMPERATURE"], "ASSESSMENT": source}
        said = "sandeel in year class 2003 is too low: it has no assessment of san.sa.1r."
        food = run("consumption", given)
        assert said in food.warnings
        assert said in food.raster().tags["stocks"]
        assert said in page_one(run("report", given))
        assert "too low" not in run("consumption", given, LAST_YEAR=2002).warnings


def test_page_one_names_a_species_that_is_left_out(run, steady, tmp_path):
    cod = [["cod.27.46a7d20", 2003, recruits, "", 1e5, 1] for recruits in (1e5, 2e5, 3e5)]
    table = write_rows(
        tmp_path / "sag.csv", [SUMMARY, *cod, ["had.27.46a20", 2003, 3e6, "", 4e5, 0]]
    )
    for source in both_ways(run, table, tmp_path):
        given = {"TEMPERATURE": steady["TEMPERATURE"], "ASSESSMENT": source}
        report = run("report", given)
        assert "The totals leave out cod." in page_one(report)
        assert "<td>had.27.46a20</td>" in Path(report["OUTPUT"]).read_text("utf-8")
        assert "leave out" not in run("consumption", given, SPECIES="haddock").warnings
        tags = run("consumption", given).raster().tags
        assert json.loads(tags["prerecruit_facts"])["left_out"] == ["cod"]


def test_page_one_gives_the_trend_the_season_the_prey_and_the_egg_time(run, steady, tmp_path):
    falling = steady_assessment(tmp_path / "falling.csv", rise_per_year=-0.08)
    given = {**steady, "ASSESSMENT": falling, "SPECIES": "herring", "STAGE": "larval"}
    text = page_one(run("report", given, FIXED_EGG_DAYS=9.5))
    # Days 1-91 from 1 October, when herring eat only mesozooplankton (Heath 2007, Table 7).
    assert "main season is October to December (100%), the main prey mesozooplankton (100%)" in text
    assert "Their eggs took a mean of 9.5 days" in text
    assert "Food fell (-" in text


def test_the_interval_is_that_of_one_mean_year(run, steady):
    text = page_one(run("report", steady))
    mean = float(re.search(r"a mean of ([\d.]+) gC", text)[1])
    low, high = map(float, re.search(r"interval is ([\d.]+) to ([\d.]+)", text).groups())
    # No default range is wider than a factor of two, and six years would be six times as much.
    assert mean / 2 < low < mean < high < 2 * mean


def test_a_comparison_tells_two_patterns_by_their_values(run, cod, tmp_path):
    files = []
    for name, west in (("west", 1), ("east", 4)):
        (tmp_path / name).mkdir()
        files.append(
            write_features(tmp_path / name / "g.geojson", (box(west, 55, west + 1, 56), {}))
        )
    survival = write_geotiff(tmp_path / "s.tif", np.tile(np.where(LON < 3, 0.5, 0.05), (1, 11, 1)))
    given = {**cod, "NURSERY": files[0], "LARVAL_SURVIVAL": survival, "LARVAL_SURVIVAL_DAYS": 20}
    baseline = run("consumption", given)["OUTPUT"]

    def against(**changes):
        return run(
            "compare", BASELINE=baseline, OTHER=run("consumption", given, **changes)["OUTPUT"]
        )

    for changes in ({"NURSERY": files[1]}, {"SETTLING_AGE": 20}):
        assert "by different sources" in against(**changes).warnings
    warmer = against(TEMPERATURE_OFFSET=2)
    assert not warmer.warnings
    assert "evidence is weak for" in warmer.raster().tags["pattern"]


def test_the_main_season_is_that_of_all_the_food_on_any_grid(run, cod, halves):
    whole, south = (
        re.search(
            r"main season is [^,]*",
            page_one(run("report", cod, TEMPERATURE=own, SPECIES="haddock")),
        )[0]
        for own in halves.values()
    )
    assert south == whole
    assert "July to September" in whole


def test_a_mark_or_a_mortality_that_makes_no_sense_is_named(run, tmp_path):
    def refusal(column, cell):
        rows = [["whg.27.47d", 2000 + n, 1e7, "", 2e5, 0, own] for n, own in enumerate([1, cell])]
        table = write_rows(tmp_path / "sag.csv", [[*SUMMARY, column], *rows])
        return run.refusal("cohort", ASSESSMENT=table, TEMPERATURE_VALUE=7)

    assert "assumed is 'ja'" in refusal("assumed", "ja")
    for cell in ("tbc", 5.2):
        assert "mortality of whiting in 2001 is not a number" in refusal("natural_mortality", cell)


def test_summed_parts_keep_their_own_mortality(run, tmp_path):
    rows = [
        ["whg.27.47d", 2000, n, "", 1e5, 0, m, part]
        for part, n, m in (("N", 1e7, 2), ("S", 3e7, 3))
    ]
    table = write_rows(tmp_path / "sag.csv", [[*SUMMARY, "natural_mortality", "component"], *rows])
    recruits = run("cohort", ASSESSMENT=table, TEMPERATURE_VALUE=7).table().recruits[0]
    assert recruits == pytest.approx(4e10 * np.exp(-2.75))
