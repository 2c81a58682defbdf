"""Results that have been through QGIS's own tools. Each row of the manual's table is here."""

import re
from itertools import count

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
    QgsVectorLayer,
)
from qgis_session import ROOT

from support.files import box, write_features, write_geotiff, write_rows
from support.printing import words_of
from support.running import Raster

_NUMBERS = count()
LAEA = {"TARGET_CRS": "EPSG:3035"}
SOUTH_EAST = {"PROJWIN": "2,8,53,56 [EPSG:4326]"}
ROWS = set()


def row(name):
    """Ties a test to its row of the manual's table."""
    ROWS.add(name)
    return lambda test: test


@pytest.fixture
def native(provider, tmp_path):
    def run(algorithm, source, suffix=".tif", **parameters):
        import processing

        target = tmp_path / f"native{next(_NUMBERS)}{suffix}"
        processing.run(algorithm, {"INPUT": str(source), "OUTPUT": str(target), **parameters})
        return target

    return run


@pytest.fixture
def food(run, small, tmp_path):
    def make(units="gc_m2", suffix=".tif"):
        given = {**small, "SPECIES": "cod", "DISTRIBUTION": "surveys", "UNITS": units}
        return run("consumption", given, OUTPUT=tmp_path / f"{units}{suffix}")["OUTPUT"]

    return make


@pytest.fixture
def zones(run, food, tmp_path):
    return run("zonalsummary", INPUT=food("tonnes"), OUTPUT=tmp_path / "zones.gpkg")["OUTPUT"]


def summary(run, source, **parameters):
    return run("zonalsummary", INPUT=source, **parameters).table().drop(columns="WKT")


@row("Rearrange bands")
@pytest.mark.parametrize("suffix", [".tif", ".nc"])
@pytest.mark.parametrize("bands", [[3, 2, 1], [3, 1], [2]])
def test_each_band_keeps_its_own_period(run, native, food, suffix, bands):
    source = food(suffix=suffix)
    whole = summary(run, source)
    expected = whole[whole.period.isin([str(2002 + band) for band in bands])]
    turned = summary(run, native("gdal:rearrange_bands", source, BANDS=bands))
    pd.testing.assert_frame_equal(turned, expected.reset_index(drop=True))


def test_rearranged_bands_compare_as_the_original(run, native, food):
    turned = native("gdal:rearrange_bands", food(), BANDS=[3, 2, 1])
    values = Raster(food()).values
    difference = run("compare", BASELINE=turned).raster()
    assert difference.names == ["2005 minus 2003"]
    np.testing.assert_allclose(difference.values[0], values[2] - values[0], atol=1e-7)


def test_a_band_twice_is_refused(run, native, food):
    twice = native("gdal:rearrange_bands", food(), BANDS=[1, 2, 1])
    assert "more than one band for 2003" in run.refusal("zonalsummary", INPUT=twice)


@pytest.mark.parametrize("suffix", [".tif", ".nc"])
def test_grounds_keep_their_stages_and_are_not_cut_in_silence(run, native, small, tmp_path, suffix):
    hauls = [
        ["cod", 2010, lon + 0.5, lat, age, 9 * ((lon < 3) == (age == 0))]
        for lon in range(6)
        for lat in (55.2, 55.8)
        for age in (0, 135)
    ]
    points = write_rows(
        tmp_path / "hauls.csv", [["species", "year", "lon", "lat", "age_days", "cpue"], *hauls]
    )
    region = write_features(tmp_path / "sea.geojson", (box(0, 55, 6, 56), {}))
    made = run("surveygrounds", POINTS=points, REGION=region, OUTPUT=tmp_path / f"g{suffix}")
    given = {**small, "SPECIES": "cod", "REGION": region}
    original, turned = (
        run("consumption", given, SPAWNING=path, NURSERY=path).raster().values
        for path in (made["OUTPUT"], native("gdal:rearrange_bands", made["OUTPUT"], BANDS=[2, 1]))
    )
    np.testing.assert_allclose(turned, original, rtol=1e-6)
    assert "has values for only" not in run("consumption", given, NURSERY=made["OUTPUT"]).warnings
    half = native("gdal:cliprasterbyextent", made["OUTPUT"], PROJWIN="3,6,55,56 [EPSG:4326]")
    assert "has values for only 50% of" in run("consumption", given, NURSERY=half).warnings


def test_a_temperatures_empty_months_go_with_their_bands(run, native, tmp_path):
    casts = [[3, 56.5, f"2003-{month:02d}-15", 6] for month in (1, 3, 4)]
    points = write_rows(tmp_path / "casts.csv", [["lon", "lat", "date", "temperature"], *casts])
    gridded = run("gridobservations", INPUT=points, FILL_GAPS=False)["OUTPUT"]
    assert np.isnan(Raster(gridded).values[1]).all()
    spring = native("gdal:rearrange_bands", gridded, BANDS=[3, 4])
    eggs = run("eggdevelopment", TEMPERATURE=spring, SPECIES="cod").raster()
    assert eggs.at(3, 56.5)[0] == pytest.approx(10**1.871 * 8**-0.79)


@row("Clip raster by extent")
@pytest.mark.parametrize("more", [{}, {"NODATA": 0}])
def test_a_zone_that_is_partly_clipped_says_so(run, native, food, tmp_path, more):
    source = food("tonnes")
    clipped = native("gdal:cliprasterbyextent", source, **SOUTH_EAST, **more)
    sites = write_features(
        tmp_path / "sites.geojson",
        (box(1, 54.5, 5, 55.5), {"name": "across"}),
        (box(2, 54.5, 5, 55.5), {"name": "within"}),
    )
    result = run("zonalsummary", INPUT=clipped, ZONES=sites, OUTPUT=tmp_path / "sites.gpkg")
    table = result.table()
    np.testing.assert_allclose(table.covered_share, [0.75, 1] * 3, rtol=1e-4)
    within = summary(run, source, ZONES=sites).query("zone == 'within'").value
    np.testing.assert_allclose(table.value, np.repeat(within, 2), rtol=1e-6)
    assert "only part of the sea in across (75%), so its figures" in result.warnings
    page = words_of(run("atlas", INPUT=result["OUTPUT"])["OUTPUT"], 2)
    assert page.count("across (75%)") == page.count("75% of its sea mapped") == 1


@row("Clip raster by mask layer")
@pytest.mark.parametrize("more", [{}, {"CROP_TO_CUTLINE": False}])
def test_a_mask_keeps_the_cells_within_it(run, native, food, tmp_path, more):
    corners = [[2, 55], [4, 55], [4, 56], [3, 56], [3, 57], [2, 57], [2, 55]]
    mask = write_features(
        tmp_path / "m.geojson", ({"type": "Polygon", "coordinates": [corners]}, {})
    )
    around = write_features(tmp_path / "around.geojson", (box(2, 55, 4, 57), {}))
    source = food("tonnes")
    clipped = native("gdal:cliprasterbymasklayer", source, MASK=str(mask), **more)
    table = summary(run, clipped, ZONES=around)
    np.testing.assert_allclose(table.value, summary(run, source, ZONES=mask).value, rtol=1e-6)
    np.testing.assert_allclose(table.covered_share, 0.753, atol=0.002)


def test_an_alpha_band_is_refused(run, native, food, tmp_path):
    mask = str(write_features(tmp_path / "mask.geojson", (box(2, 55, 4, 57), {})))
    clipped = native("gdal:cliprasterbymasklayer", food(), MASK=mask, ALPHA_BAND=True)
    assert "without an alpha band" in run.refusal("zonalsummary", INPUT=clipped)


def test_another_nodata_value_makes_no_numbers_of_ours(run, native, small):
    eggs = run("eggdevelopment", small, SPECIES="cod", DISTRIBUTION="surveys")["OUTPUT"]
    changed = native("gdal:translate", eggs, NODATA=0)
    pd.testing.assert_frame_equal(summary(run, changed), summary(run, eggs))


@row("Warp (reproject)")
@pytest.mark.parametrize("method", [0, 1, 2, 5], ids=["nearest", "bilinear", "cubic", "average"])
def test_a_density_survives_warping(run, native, food, method):
    warped = native("gdal:warpreproject", food(), **LAEA, RESAMPLING=method, TARGET_RESOLUTION=5000)
    result = run("zonalsummary", INPUT=warped)
    np.testing.assert_allclose(result.table().total, summary(run, food()).total, rtol=0.03)
    assert "has been warped or resampled" in result.warnings


@pytest.mark.parametrize(
    "change",
    [
        LAEA,
        {"TARGET_RESOLUTION": 0.5},
        {"TARGET_RESOLUTION": 0.25, "TARGET_EXTENT": "0.1,4.1,54.1,56.1 [EPSG:4326]"},
    ],
    ids=["projected", "coarser", "shifted"],
)
def test_tonnes_per_cell_do_not(run, native, food, change):
    warped = native("gdal:warpreproject", food("tonnes"), **change)
    for message in (
        run.refusal("zonalsummary", INPUT=warped),
        run.refusal("compare", BASELINE=warped),
    ):
        assert "do not survive a change of cells" in message
        assert "grams per m²" in message


@row("Translate (convert format)")
@pytest.mark.parametrize(
    ("first", "then", "more"),
    [
        (".nc", ".tif", {}),
        (".tif", ".img", {}),
        (".tif", ".vrt", {}),
        (".tif", ".tif", {"DATA_TYPE": 7}),
    ],
)
def test_converting_keeps_all(run, native, food, first, then, more):
    source = food(suffix=first)
    converted = native("gdal:translate", source, then, **more)
    pd.testing.assert_frame_equal(summary(run, converted), summary(run, source))


@row("Translate to whole numbers, or with scaling")
def test_altered_values_are_refused(run, native, food):
    for more, words in (
        ({"DATA_TYPE": 2}, "data type Float32"),
        ({"EXTRA": "-scale 0 1 0 1000"}, "no longer holds the values"),
        ({"EXTRA": "-scale 0 1 0 0.5"}, "no longer holds the values"),
        ({"EXTRA": "-a_scale 0.001"}, "no longer holds the values"),
    ):
        altered = native("gdal:translate", food("tonnes"), **more)
        assert words in run.refusal("zonalsummary", INPUT=altered)


@row("Any raster tool, writing NetCDF")
@pytest.mark.parametrize("first", [".tif", ".nc"])
def test_netcdf_from_another_tool_is_not_misread(run, native, food, first):
    for tool, more in (
        ("gdal:rearrange_bands", {"BANDS": [3, 2, 1]}),
        ("gdal:warpreproject", LAEA),
    ):
        changed = native(tool, food(suffix=first), ".nc", **more)
        assert re.search(
            "GeoTIFF|as Prerecruit wrote it", run.refusal("zonalsummary", INPUT=changed)
        )


@row("Raster calculator, Merge, Save As")
def test_a_raster_with_no_tags_gets_a_remedy_in_qgis(run, native, food, tmp_path):
    import processing

    source = food()
    saved = tmp_path / "saved.tif"
    layer = QgsRasterLayer(source)
    pipe = QgsRasterPipe()
    pipe.set(layer.dataProvider().clone())
    size = layer.width(), layer.height(), layer.extent(), layer.crs()
    QgsRasterFileWriter(str(saved)).writeRaster(pipe, *size, QgsCoordinateTransformContext())
    calculated = tmp_path / "calculated.tif"
    processing.run(
        "qgis:rastercalculator",
        {"EXPRESSION": '"gc_m2@1" * 2', "LAYERS": [source], "OUTPUT": str(calculated)},
    )
    merged = native("gdal:merge", source)
    foreign = write_geotiff(tmp_path / "other.tif", np.ones((1, 11, 15)))
    for path in (saved, calculated, merged, foreign):
        message = run.refusal("zonalsummary", INPUT=path)
        assert "'Zonal statistics'" in message
        assert "xarray" not in message


def test_bands_of_two_results_are_refused(run, small, food, tmp_path):
    other = run("consumption", small, SPECIES="sole")["OUTPUT"]
    mixed = gdal.Translate(str(tmp_path / "mixed.tif"), food())
    mixed.GetRasterBand(2).SetMetadata(Raster(other).band_tags[1])
    del mixed
    assert "different results" in run.refusal("zonalsummary", INPUT=tmp_path / "mixed.tif")


@row("Extract by expression, Reproject layer: zones")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_copied_zones_print_with_their_title_and_units(run, native, zones, suffix):
    chosen = native("native:extractbyexpression", zones, suffix, EXPRESSION="zone <> '4.a'")
    moved = native("native:reprojectlayer", chosen, ".gpkg", **LAEA)
    value = run("zonalsummary", INPUT=zones.replace("zones.gpkg", "tonnes.tif")).table().value[1]
    for layer in (chosen, moved):
        result = run("atlas", INPUT=layer)
        page = words_of(result["OUTPUT"], 1)
        assert "Cod prerecruit consumption by zone, t wet weight per year class" in page
        assert f"4.b {value:,.0f}" in page
        assert "SYNTHETIC" in page
        assert "without the sources and cautions" in page
        assert re.search(r"\d,000 to \d+,\d00", page)
        assert not result.warnings


@row("Clip: zones")
def test_a_zone_that_was_cut_says_that_its_figure_is_of_the_whole(run, native, zones, tmp_path):
    cutter = write_features(tmp_path / "cutter.geojson", (box(-5, 50, 10, 55), {}))
    result = run("atlas", INPUT=native("native:clip", zones, ".gpkg", OVERLAY=str(cutter)))
    for text in (result.warnings, words_of(result["OUTPUT"], 1)):
        assert "What is drawn of 4.b is not the sea that was summed" in text


@row("Merge vector layers: zones of two results")
def test_zones_of_two_results_are_refused(run, native, zones, food, tmp_path):
    other = run("zonalsummary", INPUT=food(), OUTPUT=tmp_path / "other.gpkg")["OUTPUT"]
    both = native("native:mergevectorlayers", "", ".geojson", LAYERS=[zones, other])
    assert "more than one result" in run.refusal("atlas", INPUT=both)


@row("Extract by expression, Reproject layer: cells")
def test_copied_cells_are_refused_with_a_remedy_that_works(run, native, small, tmp_path):
    cells = run("consumption", small, OUTPUT_CELLS=tmp_path / "cells.gpkg")["OUTPUT_CELLS"]
    wanted = "period = '2004'"
    for copy in (
        native("native:extractbyexpression", cells, ".gpkg", EXPRESSION=wanted),
        native("native:reprojectlayer", cells, ".gpkg", **LAEA),
    ):
        assert "'Filter…'" in run.refusal("atlas", INPUT=copy)
    layer = QgsVectorLayer(cells)
    layer.setSubsetString(wanted)
    text = words_of(run("atlas", INPUT=layer)["OUTPUT"])
    assert text.count("Consumption, gC/m2 per year class") == 1
    assert "2004" in text


def test_an_atlas_of_rectangles_labels_those_that_have_room(run, food, tmp_path):
    given = {"ZONE_SET": "ices_rectangles", "OUTPUT": tmp_path / "zones.gpkg"}
    result = run("zonalsummary", given, INPUT=food("tonnes"))
    page = words_of(run("atlas", INPUT=result["OUTPUT"])["OUTPUT"], 1)
    areas_km2 = result.table().groupby("zone").sea_km2.first()
    labelled = areas_km2[re.findall(r"\b\d\d[EF]\d\b", page)]
    assert len(areas_km2) == 230
    assert len(labelled) > 140
    assert labelled.min() > 1000


def test_the_manual_has_these_rows_and_no_others():
    page = (ROOT / "docs" / "qgis.md").read_text(encoding="utf-8")
    table = page.partition("| Tool |")[2].partition("\n\n")[0]
    assert {line.split("|")[1].strip() for line in table.splitlines()[2:]} == ROWS
