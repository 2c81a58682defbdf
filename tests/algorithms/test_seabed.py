"""The seabed's temperature, where the inputs have only the surface's."""

import calendar
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal

from support.files import LAT, LON, MONTHS, box, write_features, write_geotiff, write_temperature
from support.printing import words_of

# January first: 6 °C in March, and 16 °C in August.
SEASON_C = np.array([7.5, 6.5, 6, 7, 9.5, 12.5, 15, 16, 15, 13, 11, 9])
FLADEN = (0.5, 58.5)
SOUTHERN_BIGHT = (2.5, 52.5)


def surface(path, months=MONTHS, by_year_c=None, lon=LON, lat=LAT):
    by_month = [
        SEASON_C[month - 1] + (by_year_c or {}).get((year, month), 0) for year, month in months
    ]
    values = np.tile(np.reshape(by_month, (-1, 1, 1)), (1, len(lat), len(lon)))
    return write_temperature(path, values, lon, lat, months)


@pytest.fixture
def herring(tmp_path):
    path = surface(tmp_path / "sst.nc")
    return {"TEMPERATURE": path, "SPECIES": "herring", "DEEP_LAYER": "estimated"}


def seabed_c(result, place):
    """By band, from the egg times, through Heath's formula for herring."""
    return (result.raster().at(*place) / np.exp(6)) ** (-1 / 1.422)


def test_deep_water_stays_near_march_and_mixed_water_follows_the_surface(run, herring, tmp_path):
    result = run("eggdevelopment", herring, PERIOD="month", OUTPUT_CELLS=tmp_path / "cells.gpkg")
    np.testing.assert_allclose(seabed_c(result, SOUTHERN_BIGHT)[:12], SEASON_C, rtol=1e-5)
    # Hauls on the Fladen Ground find 7-9 °C in summer, under 14-16 °C at the surface.
    deep_c = seabed_c(result, FLADEN)[:12]
    assert 7 < deep_c[7] < 9
    np.testing.assert_allclose(deep_c[:3], SEASON_C[:3], atol=1)
    assert "no deep layer" not in result.warnings
    said = result.raster().tags["egg_times"]
    for words in (
        "is an estimate",
        "°C out in summer",
        "September and October",
        "a third too long",
    ):
        assert words in said
        assert words in result.notes
    page = run(
        "atlas",
        INPUT=run(
            "zonalsummary",
            INPUT=run("eggdevelopment", herring)["OUTPUT"],
            OUTPUT=tmp_path / "z.gpkg",
        )["OUTPUT"],
    )
    assert "is an estimate" in words_of(page["OUTPUT"])
    assert "a third too long" in words_of(page["OUTPUT"])


def test_each_year_takes_its_own_march_and_the_offset_in_full(run, herring, tmp_path):
    cold = surface(tmp_path / "cold.nc", by_year_c={(2004, 3): -2})
    result = run("eggdevelopment", herring, TEMPERATURE=cold)
    usual_c, after_cold_c = seabed_c(result, FLADEN)
    assert 1 < usual_c - after_cold_c < 2
    assert np.ptp(seabed_c(result, SOUTHERN_BIGHT)) < 1e-4
    warmer = run("eggdevelopment", herring, TEMPERATURE_OFFSET=2)
    assert seabed_c(warmer, FLADEN)[0] == pytest.approx(usual_c + 2, abs=1e-4)


def test_a_script_that_omits_it_keeps_the_surface_and_dialogs_do_not(run, provider, herring):
    result = run("eggdevelopment", herring, DEEP_LAYER=None)
    assert seabed_c(result, FLADEN)[0] == pytest.approx(SEASON_C[7:10].mean(), rel=1e-5)
    assert "set DEEP_LAYER to estimated" in result.warnings
    assert "too long" not in result.notes
    boxes = [tool.parameterDefinition("DEEP_LAYER") for tool in provider.algorithms()]
    assert len(list(filter(None, boxes))) > 10
    assert {own.defaultValueForGui() for own in boxes if own} == {"estimated"}


def test_a_real_deep_layer_and_pelagic_eggs_are_left_alone(run, small, herring):
    for given in ({**small, "SPECIES": "herring"}, {**herring, "SPECIES": "cod"}):
        one, other = (
            run("eggdevelopment", given, DEEP_LAYER=own) for own in ("estimated", "surface")
        )
        np.testing.assert_array_equal(one.raster().values, other.raster().values)
        assert "is an estimate" not in one.notes


def test_the_cohort_runs_at_the_mean_of_the_egg_map(run, small, herring):
    given = {**small, **herring, "LAST_YEAR": 2004, "DISTRIBUTION": "surveys"}
    means = run("eggdevelopment", given, OUTPUT_SUMMARY=True).table("OUTPUT_SUMMARY")
    totals = run("consumption", given, OUTPUT_TOTALS=True).table("OUTPUT_TOTALS")
    np.testing.assert_allclose(totals.temperature_c, means.temperature_c_mean, atol=0.1)
    assert totals.temperature_c.max() < SEASON_C[7:10].mean() - 3


@pytest.mark.parametrize("is_daily", [False, True])
def test_from_a_spawning_date(run, herring, tmp_path, is_daily):
    given = dict(herring)
    if is_daily:
        days = pd.date_range("2003-01-01", "2003-12-31")
        middles = [date(2003, month, 15).timetuple().tm_yday + 0.5 for month in range(1, 13)]
        values = np.tile(np.interp(days.dayofyear, middles, SEASON_C)[:, None, None], (1, 11, 15))
        time = "time", np.arange(365) + 0.5, {"units": "days since 2003-01-01"}
        given["TEMPERATURE"] = write_temperature(tmp_path / "daily.nc", values, time=time)
    dated = {**given, "SPAWNING_DATE": "2003-09-05"}
    estimated, plain = (
        run("eggdevelopment", dated, DEEP_LAYER=own) for own in ("estimated", "surface")
    )
    assert estimated.raster().at(*SOUTHERN_BIGHT) == pytest.approx(
        plain.raster().at(*SOUTHERN_BIGHT)
    )
    september_c = seabed_c(run("eggdevelopment", given, PERIOD="month"), FLADEN)[8]
    assert seabed_c(estimated, FLADEN)[0] == pytest.approx(september_c, abs=0.2)


def test_a_climatology_a_single_year_and_a_projected_grid_agree(run, herring, tmp_path):
    expected_c = seabed_c(run("eggdevelopment", herring), FLADEN)[0]
    one_year = surface(tmp_path / "one.nc", MONTHS[:12])
    fields = np.tile(SEASON_C[:, None, None], (1, 11, 15))
    climatology = write_geotiff(tmp_path / "months.tif", fields, names=calendar.month_name[1:])
    for path in (one_year, climatology):
        result = run("eggdevelopment", herring, TEMPERATURE=path)
        assert seabed_c(result, FLADEN) == pytest.approx([expected_c], abs=1e-4)
    projected = tmp_path / "laea.tif"
    gdal.Warp(
        str(projected), str(climatology), dstSRS="EPSG:3035", xRes=20e3, yRes=20e3, dstNodata=-99
    )
    result = run("eggdevelopment", herring, TEMPERATURE=projected)
    # 58.5°N 0.5°E.
    assert seabed_c(result, (3_768_000, 3_973_000))[0] == pytest.approx(expected_c, abs=0.5)


def test_without_march_the_remedy_works(run, herring, tmp_path):
    given = {**herring, "TEMPERATURE": surface(tmp_path / "autumn.nc", MONTHS[6:12])}
    for more in ({}, {"SPAWNING_DATE": "09-01"}):
        message = run.refusal("eggdevelopment", given, **more)
        assert "which the seabed's estimate needs (with DEEP_LAYER set to surface" in message
        assert run("eggdevelopment", given, **more, DEEP_LAYER="surface").raster().sums > 0


@pytest.mark.parametrize("more", [{}, {"SPAWNING_DATE": "09-01"}])
def test_a_march_with_no_values_never_leaves_only_the_warm_cells(run, herring, tmp_path, more):
    values = np.tile(np.tile(SEASON_C, 2)[:, None, None], (1, len(LAT), len(LON)))
    values[14, LAT > 57] = np.nan
    given = {**herring, **more, "TEMPERATURE": write_temperature(tmp_path / "gap.nc", values)}
    assert "of the deeper sea for March 2004" in run.refusal("eggdevelopment", given)
    assert 7 < seabed_c(run("eggdevelopment", given, LAST_YEAR=2003), FLADEN)[0] < 9.5


def test_land_in_a_region_is_not_another_sea(run, herring, tmp_path):
    with_scotland, with_kattegat = (
        write_features(tmp_path / f"{own[0]}.geojson", (box(*own), {}))
        for own in ((-4, 55.9, 1, 59), (5, 56, 11, 58))
    )
    assert 7 < seabed_c(run("eggdevelopment", herring, REGION=with_scotland), FLADEN)[0] < 9.5
    assert "lies beyond it" in run.refusal("eggdevelopment", herring, REGION=with_kattegat)


def test_a_difference_says_which_side_rests_on_what(run, herring, tmp_path):
    plain = run("eggdevelopment", herring, DEEP_LAYER="surface", OUTPUT_SUMMARY=True)
    assert "may then lie well above" in plain.table("OUTPUT_SUMMARY").interval_note[0]
    better = run("eggdevelopment", herring, EGG_FORMULAS="measured")
    assert better.notes.count("is an estimate") == 1
    difference = run("compare", BASELINE=plain["OUTPUT"], OTHER=better["OUTPUT"])
    said = difference.raster().tags["egg_times"]
    assert said.startswith(
        "The baseline's egg times rest on the paper's formula and the surface's temperature, and "
        "the other run's on the fitted formula and an estimate"
    )
    style = Path(difference["OUTPUT"]).with_suffix(".qml").read_text(encoding="utf-8")
    assert "The two runs differ" in style
    assert "too long" not in said + style


def test_another_sea_is_refused_by_name_but_only_for_seabed_eggs(run, herring, tmp_path):
    given = {
        **herring,
        "TEMPERATURE": surface(tmp_path / "east.nc", lon=LON + 15),
        "REGION": write_features(tmp_path / "baltic.geojson", (box(17, 55, 20, 57), {})),
    }
    assert "100% of baltic.geojson lies beyond it" in run.refusal("eggdevelopment", given)
    assert run("eggdevelopment", given, SPECIES="cod").raster().sums.all()


def test_the_deep_ocean_gets_no_estimate(run, herring, tmp_path):
    lon, lat = np.arange(-4.9, 10, 0.2), np.arange(51.1, 62, 0.2)
    fine = surface(tmp_path / "fine.nc", MONTHS[:12], lon=lon, lat=lat)
    raster = run("eggdevelopment", herring, TEMPERATURE=fine).raster()
    # The Faroe-Shetland Channel is near 0 °C at its bed; the Norwegian Trench is part of the shelf.
    assert np.isnan(raster.at(-3.1, 61.5)[0])
    assert raster.at(3.9, 59.5)[0] > 0


def test_against_the_hauls(run, shared):
    """The fit has seen these. docs/comparison.md has its errors on those that it has not."""
    ocean = shared / "data/ocean"
    hauls = pd.read_csv(ocean / "points/ibts_haul_temperatures_to_2012.csv").dropna()
    given = {"TEMPERATURE": ocean / "grids/ahoi_temp_0-10m_monthly_1990-2014.nc", "PERIOD": "month"}
    given.update(SPECIES="herring", DEEP_LAYER="estimated", FIRST_YEAR=2002, LAST_YEAR=2012)
    raster = run("eggdevelopment", given).raster()
    hauls = hauls.query("Depth > 30 and ShootLat > 51.2")
    days = [
        raster.at(own.ShootLong, own.ShootLat)[12 * (own.Year - 2002) + own.Month - 1]
        for own in hauls.itertuples()
    ]
    errors_c = (np.array(days) / np.exp(6)) ** (-1 / 1.422) - hauls.BotTemp
    assert errors_c.notna().mean() > 0.97
    by_quarter_c = (errors_c**2).groupby(hauls.Quarter).mean() ** 0.5
    assert by_quarter_c[1] < 0.65
    assert by_quarter_c[3] < 1.6
