"""Where the fish are: the built-in surveys, `surveygrounds`, and users' own grounds."""

import json

import numpy as np
import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

from support.files import box, write_features, write_geotiff, write_rows, write_text
from support.running import Raster
from support.surveys import exchange_text, haul, length, zipped


def centre(raster, band):
    """Of a map of tonnes."""
    west, width, _, north, _, height = raster.transform
    tonnes = np.nan_to_num(raster.values[raster.names.index(band)])
    rows, columns = np.indices(tonnes.shape) + 0.5
    return (
        west + width * np.average(columns, weights=tonnes),
        north + height * np.average(rows, weights=tonnes),
    )


@pytest.fixture
def monthly(small):
    return {**small, "LAST_YEAR": 2003, "PERIOD": "month", "UNITS": "tonnes"}


def test_herring_go_from_the_west_to_the_south_east(run, monthly):
    result = run("consumption", monthly, SPECIES="herring", DISTRIBUTION="surveys")
    raster = result.raster()
    names = [name for name in raster.names if name[:7] in ("2003-10", "2004-02", "2004-08")]
    (west, north), (middle, _), (east, south) = (centre(raster, name) for name in names)
    assert west < 0.5 < middle < 4.5 < east
    assert south < 55.5 < 56.5 < north
    even = run("consumption", monthly, SPECIES="herring", DISTRIBUTION="uniform").raster()
    np.testing.assert_allclose(raster.sums.sum(), even.sums.sum(), rtol=0.01)
    assert (
        "age 0 in quarter 3: good" in json.loads(raster.tags["prerecruit_attributes"])["evidence"]
    )
    assert "Larvae stand in for eggs" in result.notes
    assert "lies in unsurveyed sea" in result.notes


def test_all_ten_species_are_graded_in_the_log_and_the_report(run, small):
    result = run("report", small, SPECIES=None, DISTRIBUTION="surveys", STAGE="larval")
    with open(result["OUTPUT"], encoding="utf-8") as file:
        html = file.read()
    assert result.notes.count(", eggs: ") == 10
    assert all(word in result.warnings for word in ("saithe (", "mackerel (", "plaice (age 0"))
    assert all(word in html for word in ("Adults stand in", "<td>weak</td>", "Larval food"))


def test_a_script_that_omits_the_choice_is_warned_and_dialogs_open_on_surveys(run, provider, small):
    omitted = run("consumption", small)
    even = run("consumption", small, DISTRIBUTION="uniform")
    np.testing.assert_array_equal(omitted.raster().values, even.raster().values)
    assert "DISTRIBUTION is not given" in omitted.warnings
    takers = [tool for tool in provider.algorithms() if tool.parameterDefinition("SPAWNING")]
    assert len(takers) > 7
    for tool in takers:
        assert tool.parameterDefinition("DISTRIBUTION").defaultValueForGui() == "surveys_by_year"


def test_the_surveys_are_refused_in_another_sea(run, small, tmp_path):
    region = write_features(tmp_path / "kattegat.geojson", (box(8, 57, 12, 58), {}))
    message = run.refusal("consumption", small, DISTRIBUTION="surveys", REGION=region)
    assert "lies beyond it" in message


def test_own_grounds_replace_the_builtin_ones_for_their_species(run, small, tmp_path):
    nursery = write_features(
        tmp_path / "own.geojson",
        (box(2, 55, 3, 56), {"Species": "Cod", "age_days": 1}),
        (box(4, 55, 5, 56), {"Species": "Cod", "age_days": 200}),
    )
    given = {**small, "DISTRIBUTION": "surveys", "UNITS": "tonnes", "OUTPUT_CELLS": True}
    own = run("consumption", given, NURSERY=nursery).table("OUTPUT_CELLS")
    assert set(own.ices_rectangle[own.cod > 0]) == {"39F2", "40F2", "39F4", "40F4"}
    np.testing.assert_allclose(own.herring, run("consumption", given).table("OUTPUT_CELLS").herring)


def test_intensities_and_spellings_of_agency_layers(run, small, tmp_path):
    spawning = write_features(
        tmp_path / "coull.geojson",
        (box(1, 55, 2, 56), {"Species": "Nor Pout", "Intensity": "Higher"}),
        (box(1, 55, 4, 56), {"Species": "Nor Pout", "Intensity": "L"}),
        (box(5, 55, 6, 56), {"Species": "Lemon Sole", "Intensity": "H"}),
    )
    given = {"SPECIES": "norway_pout", "EGG_SURVIVAL": "uniform", "SPAWNING": spawning}
    result = run("consumption", small, **given)
    high, low, none = (result.raster().at(lon, 55.6)[0] for lon in (1.6, 3.6, 5.6))
    assert (high / low, none) == pytest.approx((3, 0))


def test_a_rectangle_table_warns_of_the_sea_that_it_leaves_out(run, small, tmp_path):
    region = write_features(tmp_path / "region.geojson", (box(0, 55, 4, 55.5), {}))
    table = write_rows(tmp_path / "own.csv", [["rectangle", "n"], ["39F0", 1]])
    assert "leaves 75.0% of" in run("consumption", small, REGION=region, NURSERY=table).warnings


def test_egg_maps_keep_to_the_spawning_area_and_give_weighted_means(run, small, tmp_path):
    spawning = write_features(
        tmp_path / "own.geojson",
        (box(0, 55, 0.25, 55.25), {"density": 3}),
        (box(7, 55, 7.25, 55.25), {"density": 1}),
    )
    given = {"TEMPERATURE": small["TEMPERATURE"], "SPECIES": "cod", "OUTPUT_SUMMARY": True}
    whole = run("eggdevelopment", given).raster()
    west, east = (whole.at(lon, 55.1) for lon in (0.1, 7.1))
    result = run("eggdevelopment", given, SPAWNING=spawning)
    summary = result.table("OUTPUT_SUMMARY")
    assert np.isfinite(result.raster().values[0]).sum() == 2
    np.testing.assert_allclose(summary.egg_days_mean, (3 * west + east) / 4, rtol=1e-6)
    np.testing.assert_allclose(summary.egg_days_max, np.maximum(west, east), rtol=1e-6)
    unlimited = run("eggdevelopment", given, SPAWNING=spawning, SPAWNING_AREA_ONLY=False)
    np.testing.assert_array_equal(unlimited.raster().values, whole.values)


@pytest.fixture
def download(tmp_path):
    """Age-0 cod in the east of a box, in three years."""
    places = [(lon / 4 + 0.1, lat) for lon in range(24) for lat in (55.2, 55.7)]
    numbered = [(n, *place, year) for n, place in enumerate(places) for year in (2008, 2009, 2010)]
    text = exchange_text(
        [haul(n, lon=lon, lat=lat, year=year) for n, lon, lat, year in numbered],
        [length(n, 10, 20, year=year) for n, lon, _, year in numbered if lon > 4],
    )
    return {
        "INPUT": [str(zipped(tmp_path / "Exchange Data.zip", data=text))],
        "REGION": write_features(tmp_path / "box.geojson", (box(0, 55, 6, 57), {})),
    }


@pytest.mark.parametrize("suffix", [".tif", ".nc"])
def test_a_download_becomes_a_nursery(run, monthly, download, tmp_path, suffix):
    depth = write_geotiff(tmp_path / "depth.tif", np.full((1, 11, 15), -50))
    made = run(
        "surveygrounds",
        download,
        BATHYMETRY=depth,
        OUTPUT=tmp_path / f"grounds{suffix}",
        OUTPUT_SKILL=True,
        OUTPUT_UNSURVEYED=True,
    )
    [row] = made.table("OUTPUT_SKILL").to_dict("records")
    assert (row["stage"], row["age_days"], row["hauls"]) == ("age 0 in quarter 3", 136, 144)
    assert (row["uniform_overlap"], row["rectangle_means_overlap"]) == pytest.approx((1 / 3, 1))
    unsurveyed = made.raster("OUTPUT_UNSURVEYED")
    assert (unsurveyed.at(3, 55.5)[0], unsurveyed.at(3, 56.5)[0]) == (0, 1)
    assert QgsRasterLayer(made["OUTPUT"]).renderer().type() == "singlebandpseudocolor"
    given = {"SPECIES": "cod", "REGION": download["REGION"], "NURSERY": made["OUTPUT"]}
    result = run("consumption", monthly, **given)
    july = next(name for name in result.raster().names if name.startswith("2003-07"))
    assert centre(result.raster(), july)[0] == pytest.approx(5, abs=0.15)
    assert "age 0 in quarter 3 (day 136): SYN 2008-2010" in result.notes


def test_a_download_given_as_grounds_is_sent_to_the_right_tool(run, small, download, tmp_path):
    per_age = write_text(
        tmp_path / "cpue.csv", "Year,Quarter,SubArea,Age_0,Age_1\n2010,3,41F1,1,2\n"
    )
    for source in (download["INPUT"][0], per_age):
        assert "surveygrounds" in run.refusal("consumption", small, NURSERY=source)


def test_a_projected_layer_of_a_users_own_species(run, download, tmp_path):
    table = run("speciestable", OUTPUT=tmp_path / "species.csv").table()
    table[table.species == "cod"].assign(species="my_cod", name="My cod").to_csv(
        tmp_path / "own.csv", index=False
    )
    points = [
        ({"type": "Point", "coordinates": [x, 6_130_000]}, {"n": n})
        for x, n in ((350_000, 0), (650_000, 8))
    ]
    layer = QgsVectorLayer(str(write_features(tmp_path / "hauls.geojson", *points, crs=32631)))
    own = {"SPECIES_TABLE": tmp_path / "own.csv", "OTHER_SPECIES": "my_cod"}
    raster = run(
        "surveygrounds", own, POINTS=layer, RATE_FIELD="n", REGION=download["REGION"]
    ).raster()
    assert raster.names == ["my_cod (no age given: untested)"]
    assert (raster.at(0.5, 55.3)[0], raster.at(5.5, 55.3)[0]) == pytest.approx((0, 2), abs=0.1)
    assert run("surveygrounds", download, **own).raster().names[0].startswith("my_cod, day 136")


def test_surveygrounds_through_qgis_process(installed, download, tmp_path):
    installed("surveygrounds", {**download, "OUTPUT": tmp_path / "out.tif"})
    raster = Raster(tmp_path / "out.tif")
    assert raster.names == ["cod, day 136 (age 0 in quarter 3: weak)"]
    # The fish are in about the eastern third, and the mean is 1.
    assert (round(raster.at(1, 55.5)[0], 2), round(raster.at(5.5, 55.5)[0])) == (0, 3)
    assert (tmp_path / "out.qml").is_file()


def test_surveygrounds_refusals(run, download, tmp_path):
    elsewhere = write_features(tmp_path / "far.geojson", (box(-20, 45, -18, 47), {}))
    assert "No haul with a catch lies in" in run.refusal(
        "surveygrounds", download, REGION=elsewhere
    )
    assert "Give survey files" in run.refusal("surveygrounds")
    own = write_text(tmp_path / "own.csv", "lon,lat,cod\n1,56,2\n")
    assert "would overwrite" in run.refusal("surveygrounds", INPUT=[str(own)], OUTPUT_SKILL=own)


def test_a_small_region_has_its_own_unsurveyed_share_and_a_warning(run, small, tmp_path):
    dogger = write_features(tmp_path / "dogger.geojson", (box(1, 54.5, 4, 56), {}))
    given = {**small, "SPECIES": "saithe", "DISTRIBUTION": "surveys", "OUTPUT_TOTALS": True}
    whole = run("consumption", given)
    part = run("consumption", given, REGION=dogger)
    shares = [(t := r.table("OUTPUT_TOTALS")).unsurveyed_t[0] / t.stage_t[0] for r in (whole, part)]
    assert shares == pytest.approx([0.63, 0], abs=0.03)
    assert ": saithe 0.0%. Each whole stock" in part.warnings
    assert "whole stock" not in whole.warnings


def test_grounds_with_no_intensity_at_all_weigh_the_same(run, small, tmp_path):
    own = write_features(
        tmp_path / "own.geojson",
        (box(1, 55, 2, 56), {"Intensity": None}),
        (box(4, 55, 7, 56), {"Intensity": None}),
    )
    raster = run("consumption", small, SPAWNING=own, EGG_SURVIVAL="uniform").raster()
    first, between, second = (raster.at(lon, 55.6)[0] for lon in (1.6, 3.1, 5.6))
    assert first == pytest.approx(second, rel=1e-5)
    assert between == 0 < first


HERRING = 126417


def test_feeding_herring_do_not_stand_in_for_eggs(run, small, download, tmp_path):
    places = [(n, n % 12 / 2 + 0.1, year) for n in range(24) for year in (2008, 2009, 2010)]
    text = exchange_text(
        [haul(n, lon=lon, lat=55.2 + n // 12 / 2, year=year) for n, lon, year in places],
        [
            length(n, size_cm, 20, year=year, aphia=HERRING)
            for n, lon, year in places
            for size_cm in (10, 28)
            if lon > 3
        ],
    )
    made = run("surveygrounds", INPUT=[str(zipped(tmp_path / "herring.zip", data=text))])
    assert [name.partition(" (")[0] for name in made.raster().names] == ["herring, day 318"]
    given = {"SPAWNING": made["OUTPUT"], "NURSERY": made["OUTPUT"], "DISTRIBUTION": "surveys"}
    result = run("consumption", small, SPECIES="herring", **given)
    assert "eggs: untested" in result.raster().tags["evidence"]
    assert "built-in surveys: larvae in quarter 1 (evidence good)" in result.warnings
