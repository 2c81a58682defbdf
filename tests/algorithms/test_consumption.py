import json

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer

from prerecruit.core.model.species import PREY_GROUPS
from support.files import (
    MONTHS,
    box,
    field,
    write_features,
    write_geotiff,
    write_rows,
    write_temperature,
)

TONNES = {"UNITS": "tonnes", "OUTPUT_TOTALS": True}


def by_year(result, column="prerecruit_t"):
    return result.table("OUTPUT_TOTALS").groupby("year")[column].sum().to_numpy()


def test_raster_cells_and_totals_agree(run, small):
    result = run("consumption", small, OUTPUT_CELLS=True, OUTPUT_TOTALS=True)
    raster = result.raster()
    cells = result.table("OUTPUT_CELLS")
    assert (raster.names, raster.units, raster.crs.GetAuthorityCode(None)) == (
        ["2003", "2004", "2005"],
        "g m-2",
        "4326",
    )
    np.testing.assert_allclose(cells.total, raster.values[~np.isnan(raster.values)], rtol=1e-6)
    np.testing.assert_allclose(cells.total, cells.herring + cells.cod)
    mean_gc_m2 = (cells.total * cells.area_km2).groupby(cells.period).sum() / (
        cells.area_km2.sum() / 3
    )
    np.testing.assert_allclose(mean_gc_m2, by_year(result, "prerecruit_gc_m2"))
    assert cells.iloc[0][["start", "end", "ices_rectangle"]].tolist() == [
        "2003-01-01",
        "2004-01-01",
        "52E6",
    ]
    assert (
        result.table("OUTPUT_TOTALS")
        .drop(columns=["prey", "mapped_t", "unmapped_t"])
        .drop(columns=["stage", "stage_t", "stage_gc_m2", "unsurveyed_t"])
        .drop(columns=["by_surveys_t", "by_grounds_t", "even_t"])
        .drop(columns=["own_survey_share", "own_survey_stages"])
        .equals(run("cohort", small).table())
    )


def test_the_raster_says_what_made_it(run, small):
    raster = run("consumption", small, PERIOD="month", TEMPERATURE_OFFSET=1.5).raster()
    parameters = json.loads(raster.tags["prerecruit_parameters"])
    assert (parameters["TEMPERATURE"], parameters["TEMPERATURE_OFFSET"]) == (
        "synthetic_temperature.nc",
        1.5,
    )
    assert (raster.tags["spawning"], raster.tags["title"]) == (
        "uniform",
        "Herring and Cod prerecruit consumption (+1.5 °C) (synthetic)",
    )
    assert "incomplete" in raster.tags["prerecruit_warnings"]
    assert raster.names[0] == "2003-04 (incomplete)"
    assert [raster.band_tags[8][tag] for tag in ("start", "end", "complete")] == [
        "2003-12-01",
        "2004-01-01",
        "yes",
    ]


@pytest.mark.parametrize("period", ["year_class", "year", "month"])
def test_every_period_holds_the_whole_stock(run, small, period):
    result = run("consumption", small, PERIOD=period, **TONNES)
    assert result.raster().sums.sum() == pytest.approx(by_year(result).sum(), rel=1e-6)


def test_prey_maps_add_up(run, small):
    maps = [run("consumption", small, PREY=prey).raster().values for prey in PREY_GROUPS]
    np.testing.assert_allclose(sum(maps), run("consumption", small).raster().values, rtol=1e-6)


def test_netcdf_output_is_cf_and_equals_geotiff(run, small, tmp_path):
    netcdf = run("consumption", small, OUTPUT=tmp_path / "food.nc").raster()
    geotiff = run("consumption", small).raster()
    np.testing.assert_array_equal(netcdf.values, geotiff.values)
    assert netcdf.transform == pytest.approx(geotiff.transform)
    assert netcdf.crs.IsGeographic()
    assert netcdf.tags["NC_GLOBAL#Conventions"].startswith("CF-")
    assert (netcdf.tags["time#bounds"], netcdf.units) == ("time_bnds", "g m-2")


def test_a_loaded_layer_gives_what_its_path_gives(run, small):
    layer = QgsRasterLayer(str(small["TEMPERATURE"]), "sea")
    np.testing.assert_array_equal(
        run("consumption", small, TEMPERATURE=layer).raster().values,
        run("consumption", small).raster().values,
    )


def test_a_small_surface_grid_warns_and_keeps_only_its_share(run, small, tmp_path):
    path = write_temperature(
        tmp_path / "patch.nc", lon=np.array([2.5, 3.5]), lat=np.array([55.5, 56.5])
    )
    result = run("consumption", small, TEMPERATURE=path, LAST_YEAR=2004, **TONNES)
    np.testing.assert_allclose(
        result.raster().sums + by_year(result, "unmapped_t"), by_year(result), rtol=1e-6
    )
    assert result.raster().sums / by_year(result) == pytest.approx(27_780 / 610_099, rel=0.01)
    assert "lies outside patch.nc" in result.warnings
    assert "herring lie on the seabed" in result.warnings


def test_a_projected_raster_stays_on_its_grid(run, small, tmp_path):
    transform = (3.35e6, 25_000, 0, 4.45e6, 0, -25_000)
    path = write_geotiff(tmp_path / "laea.tif", np.full((36, 56, 42), 7), transform, 3035)
    result = run(
        "consumption",
        small,
        TEMPERATURE=path,
        START_MONTH="2003-01",
        OUTPUT_TOTALS=True,
        OUTPUT_CELLS=True,
    )
    raster = result.raster()
    assert (raster.crs.GetAuthorityCode(None), raster.transform[1]) == ("3035", 25_000)
    for band, expected in zip(raster.values, by_year(result, "prerecruit_gc_m2")):
        np.testing.assert_allclose(band[~np.isnan(band)], expected, rtol=1e-6)
    assert result.table("OUTPUT_CELLS").area_km2.max() == pytest.approx(625, rel=1e-4)
    netcdf = run(
        "consumption", small, TEMPERATURE=path, START_MONTH="2003-01", OUTPUT=tmp_path / "laea.nc"
    )
    zones = [run("zonalsummary", INPUT=made["OUTPUT"]).table().total for made in (result, netcdf)]
    np.testing.assert_allclose(*zones)


def test_a_missing_month(run, small, tmp_path):
    path = write_temperature(
        tmp_path / "gap.nc", months=[month for month in MONTHS if month != (2004, 4)]
    )
    assert "is missing the month April 2004" in run.refusal(
        "consumption", small, TEMPERATURE=path, LAST_YEAR=2004
    )
    assert run(
        "consumption", small, TEMPERATURE=path, FIRST_YEAR=None, LAST_YEAR=None
    ).raster().names == ["2003"]


def test_a_failure_midway_harms_no_existing_file(run, small, tmp_path):
    values = field()
    values[14] = np.nan
    path = write_temperature(tmp_path / "blank.nc", values)
    earlier = tmp_path / "food.tif"
    earlier.write_bytes(b"earlier result")
    message = run.refusal(
        "consumption",
        small,
        TEMPERATURE=path,
        LAST_YEAR=2004,
        OUTPUT=earlier,
        OUTPUT_CELLS=tmp_path / "cells.gpkg",
    )
    assert "no upper-layer temperature for March-April 2004" in message
    assert earlier.read_bytes() == b"earlier result"


def test_another_sea(run, small, tmp_path):
    path = write_temperature(
        tmp_path / "celtic.nc",
        field()[:, :4, :5],
        lon=np.arange(-11.5, -7),
        lat=np.arange(47.5, 51),
    )
    assert "does not overlap the region" in run.refusal("consumption", small, TEMPERATURE=path)
    region = write_features(
        tmp_path / "celtic.geojson", (box(-11, 48, -9, 50), {}), (box(-10, 48, -8.5, 50), {})
    )
    result = run("consumption", small, TEMPERATURE=path, REGION=region, LAST_YEAR=2004, **TONNES)
    assert result.raster().values.shape == (2, 2, 3)
    np.testing.assert_allclose(result.raster().sums, by_year(result), rtol=1e-6)
    zones = run("zonalsummary", INPUT=result["OUTPUT"]).table()
    assert zones.zone.tolist() == ["celtic.geojson"] * 2
    np.testing.assert_allclose(zones.value, by_year(result), rtol=1e-6)


@pytest.fixture
def grounds(tmp_path):
    """One ground, the ICES rectangle 41E9 (1°W-0, 56-56.5°N), in each form."""
    mask = np.zeros((1, 4, 3))
    mask[0, 1, 1] = 5
    raster = write_geotiff(tmp_path / "ground.tif", mask, (-2, 1, 0, 57, 0, -0.5))
    gdal.Warp(
        str(tmp_path / "utm.tif"),
        str(raster),
        dstSRS="EPSG:32631",
        xRes=500,
        yRes=500,
        errorThreshold=0,
    )
    polygons = write_features(
        tmp_path / "ground.geojson", (box(-1, 56, 0, 56.5), {}), (box(-1, 56, -0.5, 56.5), {})
    )
    gdal.VectorTranslate(
        str(tmp_path / "laea.gpkg"), str(polygons), options="-t_srs EPSG:3035 -segmentize 0.02"
    )
    return {
        "polygons": polygons,
        "projected polygons": tmp_path / "laea.gpkg",
        "raster": raster,
        "raster layer": QgsRasterLayer(str(raster), "ground"),
        "projected raster": tmp_path / "utm.tif",
        "rectangles": write_rows(
            tmp_path / "ground.csv",
            [["Year", "StatRec", "eggs"], [2003, "41E9", 2], [2004, "41E9", 4], [2003, "40F1", 0]],
        ),
    }


@pytest.mark.parametrize(
    "form",
    ["polygons", "projected polygons", "raster", "raster layer", "projected raster", "rectangles"],
)
def test_spawning_grounds_in_every_form(run, small, grounds, form):
    result = run("consumption", small, SPAWNING=grounds[form], EGG_SURVIVAL="uniform", **TONNES)
    raster = result.raster()
    np.testing.assert_allclose(raster.sums, by_year(result), rtol=1e-6)
    for lon in (-0.9, -0.1):
        assert raster.at(lon, 56.1) / raster.sums == pytest.approx(0.1254, rel=0.01)
    assert raster.tags["spawning"] == "given grounds"


def test_a_ground_smaller_than_a_cell_keeps_its_eggs(run, small, tmp_path):
    spots = (
        (box(2.01, 55.01, 2.02, 55.02), {"species": "Gadus morhua", "density": 3}),
        (box(4.01, 55.01, 4.02, 55.02), {"species": "cod", "density": 1}),
    )
    result = run(
        "consumption",
        small,
        SPAWNING=write_features(tmp_path / "spots.geojson", *spots),
        EGG_SURVIVAL="uniform",
        OUTPUT_CELLS=True,
        **TONNES,
    )
    cells = result.table("OUTPUT_CELLS").query("period == '2003'")
    total_t = result.table("OUTPUT_TOTALS").query("species == 'cod'").prerecruit_t.iloc[0]
    assert cells.cod[cells.cod > 0].tolist() == pytest.approx([0.75 * total_t, 0.25 * total_t])
    assert "uniform over ICES Subarea 4 for herring" in result.notes


def test_a_nursery_moves_food_and_not_the_total(run, small, grounds):
    plain, moved = (
        run("consumption", small, NURSERY=nursery, **TONNES)
        for nursery in (None, grounds["polygons"])
    )
    np.testing.assert_allclose(moved.raster().sums, plain.raster().sums, rtol=1e-6)
    assert np.all(moved.raster().at(-0.9, 56.1) > 0.11 * moved.raster().sums)


def test_bad_grounds(run, small, tmp_path):
    cases = {
        "no density above zero": write_features(
            tmp_path / "far.geojson", (box(20, 30, 21, 31), {})
        ),
        "line 3: '41I9' is not an ICES rectangle": write_rows(
            tmp_path / "typo.csv", [["rectangle", "n"], ["41E9", 1], ["41I9", 1]]
        ),
        "Name one in SPAWNING_FIELD": write_rows(
            tmp_path / "two.csv", [["rectangle", "a", "b"], ["41E9", 1, 2]]
        ),
        "negative": write_geotiff(tmp_path / "negative.tif", np.full((1, 11, 15), -999)),
        "names no known species": write_rows(
            tmp_path / "who.csv", [["rectangle", "species"], ["41E9", "kod"]]
        ),
    }
    for message, source in cases.items():
        assert message in run.refusal("consumption", small, SPAWNING=source)


def test_a_huge_cell_layer_is_announced_before_any_work(run, small, monkeypatch):
    monkeypatch.setattr("prerecruit.core.runs.summaries.cell_tables.MANY_FEATURES", 1000)
    assert "OUTPUT_CELLS will have" in run("consumption", small, OUTPUT_CELLS=True).warnings
    assert not run("consumption", small, DISTRIBUTION="uniform").warnings
