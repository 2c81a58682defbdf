"""No run harms a file that it was not asked to write, or keeps one open."""

import gc
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal

from support.files import box, write_features, write_temperature
from support.open_files import lists_open_files, open_files
from support.running import Log


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in folder.glob(pattern)}


@pytest.fixture
def food(run, steady):
    return run("consumption", steady, LAST_YEAR=2000)["OUTPUT"]


@pytest.fixture
def agency(tmp_path):
    """A folder with a projected, styled shapefile."""
    folder = tmp_path / "agency"
    folder.mkdir()
    zones = write_features(tmp_path / "zones.geojson", (box(2, 55, 3, 56), {"name": "A"}))
    gdal.VectorTranslate(str(folder / "zones.shp"), str(zones), dstSRS="EPSG:32631")
    (folder / "zones.qml").write_text("<qgis><renderer-v2/></qgis>")
    return folder


@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".fgb", ".xlsx", ".sqlite", ".gpkg"])
def test_a_namesake_of_a_shapefile_leaves_it_whole(run, food, agency, suffix):
    before = contents(agency)
    for _ in range(2):
        result = run(
            "zonalsummary", INPUT=food, ZONES=agency / "zones.shp", OUTPUT=agency / f"zones{suffix}"
        )
    after = contents(agency)
    assert {name: after[name] for name in before} == before
    assert set(after) - set(before) <= {f"zones{suffix}", "zones.csvt"}
    assert ("gets no saved style" in result.warnings) == (suffix not in (".xlsx", ".gpkg"))


def test_a_raster_does_not_restyle_a_namesake(run, steady, agency):
    (agency / "zones.qml").unlink()
    before = contents(agency)
    run("consumption", steady, OUTPUT=agency / "zones.tif")
    assert set(contents(agency)) - set(before) == {"zones.tif"}


def test_a_shapefile_does_not_take_another_datasets_parts(run, food, agency):
    for suffix in (".shp", ".shx"):
        (agency / f"zones{suffix}").unlink()
    message = run.refusal("zonalsummary", INPUT=food, OUTPUT=agency / "zones.shp")
    assert "zones.dbf, which is a table of its own" in message
    (agency / "zones.dbf").rename(agency / "zones.asc")
    message = run.refusal("zonalsummary", INPUT=food, OUTPUT=agency / "zones.shp")
    assert "zones.prj, which belongs to zones.asc" in message


@pytest.mark.parametrize("suffix", [".shp", ".csv", ".gpkg"])
def test_outputs_of_one_name_can_be_written_again(run, steady, tmp_path, suffix):
    outputs = {"OUTPUT": tmp_path / "food.tif", "OUTPUT_CELLS": tmp_path / f"food{suffix}"}
    for species in ("cod", "sole"):
        run("consumption", steady, **outputs, SPECIES=species, LAST_YEAR=2000)
        style = (tmp_path / "food.qml").read_text()
        assert "<rasterrenderer" in style
        assert species.capitalize() in (tmp_path / "food.qmd").read_text()
    assert (tmp_path / "food.prj").exists() == (suffix != ".gpkg")


def test_a_table_takes_away_the_style_of_the_layer_that_it_replaces(run, food, tmp_path):
    run("zonalsummary", INPUT=food, OUTPUT=tmp_path / "result.csv")
    assert len(contents(tmp_path, "result.*")) == 5
    run("speciestable", OUTPUT=tmp_path / "result.csv")
    assert sorted(contents(tmp_path, "result.*")) == ["result.csv", "result.csvt"]


def test_no_output_replaces_a_file_of_the_series_or_a_link_to_an_input(run, steady, tmp_path):
    for year in (2003, 2004):
        write_temperature(tmp_path / f"sst_{year}.nc", months=[(year, m) for m in range(1, 13)])
    assert "which is the input TEMPERATURE" in run.refusal(
        "eggdevelopment", TEMPERATURE=tmp_path / "sst_*.nc", OUTPUT=tmp_path / "sst_2004.nc"
    )
    (tmp_path / "link.csv").symlink_to(shutil.copy(steady["ASSESSMENT"], tmp_path))
    assert "which is the input ASSESSMENT" in run.refusal(
        "cohort", steady, ASSESSMENT=tmp_path / "link.csv", OUTPUT=tmp_path / "steady.csv"
    )


def refusal_before_any_work(run, steady, **outputs):
    log = Log()
    message = run.refusal("consumption", steady, log=log, **outputs)
    assert not log.notes
    return message


@pytest.mark.parametrize("file_name", ["totals.csv", "totals.gpkg"])
def test_a_read_only_target_is_found_before_the_run(run, steady, tmp_path, file_name):
    target = Path(run("speciestable", OUTPUT=tmp_path / file_name)["OUTPUT"])
    target.chmod(0o444)
    assert f"{file_name} is read-only" in refusal_before_any_work(run, steady, OUTPUT_TOTALS=target)


def test_an_unwritable_folder_is_found_before_the_run(run, steady, tmp_path):
    (tmp_path / "file").write_text("")
    target = tmp_path / "file" / "totals.csv"
    assert "Cannot write in" in refusal_before_any_work(run, steady, OUTPUT_TOTALS=target)


def test_a_locked_geopackage_is_found_before_the_run(run, steady, tmp_path):
    target = run("speciestable", OUTPUT=tmp_path / "project.gpkg")["OUTPUT"]
    with closing(sqlite3.connect(target)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        message = refusal_before_any_work(run, steady, OUTPUT_TOTALS=f"{target}|layername=totals")
    assert "project.gpkg" in message
    assert "Close it in other programs" in message


def test_a_file_held_open_on_windows_is_found_before_the_run(run, steady, tmp_path, monkeypatch):
    target = tmp_path / "totals.csv"
    target.write_text("old")

    def as_on_windows(source, _):
        raise PermissionError(13, "In use", str(source))

    monkeypatch.setattr(os, "replace", as_on_windows)
    assert "totals.csv (In use)" in refusal_before_any_work(run, steady, OUTPUT_TOTALS=target)


@lists_open_files
def test_no_input_or_staged_file_stays_open(run, steady, agency, tmp_path):
    before = open_files()
    gc.disable()
    try:
        made = run(
            "consumption",
            steady,
            LAST_YEAR=2000,
            SPAWNING=agency / "zones.shp",
            OUTPUT=tmp_path / "food.nc",
            OUTPUT_CELLS=tmp_path / "cells.gpkg",
            OUTPUT_TOTALS="TEMPORARY_OUTPUT",
        )
        run("zonalsummary", INPUT=made["OUTPUT"], OUTPUT="TEMPORARY_OUTPUT")
        run("compare", BASELINE=made["OUTPUT"], OTHER=made["OUTPUT"])
        run("atlas", INPUT=made["OUTPUT_CELLS"])
        run.refusal("atlas", INPUT=agency / "zones.shp")
        run.refusal("consumption", steady, FIRST_YEAR=1990)
        run.refusal("consumption", steady, BOTTOM_TEMPERATURE=made["OUTPUT"])
        run.refusal("consumption", steady, SPAWNING=steady["TEMPERATURE"])
        still_open = open_files() - before
    finally:
        gc.enable()
    folders = str(tmp_path.parent), ".prerecruit-"
    assert [path for path in still_open if any(folder in path for folder in folders)] == []


@pytest.mark.parametrize(
    ("existing", "output"),
    [
        ({"m.sdat": "", "m.prj": "theirs"}, "m.csv"),
        ({"m.png": "", "m.qml": "<qgis><rasterrenderer/></qgis>"}, "m.tif"),
        ({"m.qml": "<qgis>kept for later</qgis>"}, "m.tif"),
        ({"m.tif": "", "m.qmd": "# A Quarto document"}, "m.tif"),
    ],
)
def test_a_side_file_is_left_unless_shown_to_be_the_outputs(run, food, tmp_path, existing, output):
    for name, text in existing.items():
        (tmp_path / name).write_text(text)
    # Once the output exists, a lone style beside it is its own.
    for _ in existing:
        algorithm = "zonalsummary" if output.endswith(".csv") else "compare"
        run(algorithm, INPUT=food, BASELINE=food, OTHER=food, OUTPUT=tmp_path / output)
    run("speciestable", OUTPUT=tmp_path / "m.csv")
    assert all((tmp_path / n).read_text() == text for n, text in existing.items() if n != output)


def test_a_shapefile_may_share_the_prj_of_our_own_csv(run, food, tmp_path):
    for suffix in (".csv", ".shp"):
        result = run("zonalsummary", INPUT=food, OUTPUT=tmp_path / f"zones{suffix}")
    assert len(result.table()) == 3


def test_a_database_with_other_layers_is_not_replaced(run, food, agency):
    path = agency / "agency.sqlite"
    gdal.VectorTranslate(str(path), str(agency / "zones.shp"), format="SQLite")
    gdal.VectorTranslate(str(path), str(agency / "zones.shp"), accessMode="update", layerName="b")
    assert "holds other layers" in run.refusal("zonalsummary", INPUT=food, OUTPUT=path)


def test_a_table_written_again_is_still_what_its_geopackage_opens_as(run, steady, tmp_path):
    for species in ("cod", "sole", "herring"):
        result = run("cohort", steady, SPECIES=species, OUTPUT=tmp_path / "cohorts.gpkg")
        assert result["OUTPUT"] == str(tmp_path / "cohorts.gpkg")
        assert set(result.table().species) == {species}
