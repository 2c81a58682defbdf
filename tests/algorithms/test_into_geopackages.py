"""Runs that write into a GeoPackage which the user already has."""

import pytest
from osgeo import gdal, ogr

from prerecruit.core.errors import InputError
from prerecruit.core.write import geopackage, geopackage_rows
from prerecruit.core.write.geopackage_tables import Tables
from support.geopackages import contents, query, ready_to_replace
from support.running import Log, Raster

LOCKED = "sqlite3_exec(COMMIT) failed: database is locked"


@pytest.fixture
def target(tmp_path):
    return tmp_path / "ours.gpkg"


@pytest.fixture
def replacing(run, steady, target):
    return ready_to_replace(run, steady, target)


@pytest.fixture
def locked_at_totals(replacing, monkeypatch):
    replace = Tables.replace

    def locked(self, name, incoming):
        if name == "totals":
            raise InputError(LOCKED)
        replace(self, name, incoming)

    monkeypatch.setattr(Tables, "replace", locked)


def period_count(target):
    return query(target, "SELECT count(DISTINCT period) FROM cells")[0][0]


def test_the_layers_of_one_file_are_replaced_together(run, replacing, target, locked_at_totals):
    before = contents(target)
    message = run.refusal("consumption", replacing)
    assert "cells and totals into ours.gpkg (database is locked)" in message
    assert contents(target) == before
    assert Raster(replacing["OUTPUT"]).names == ["2000"]


def test_a_failed_run_says_if_another_file_was_changed(run, replacing, target, locked_at_totals):
    other = target.with_name("other.gpkg")
    run("speciestable", OUTPUT=other)
    log = Log()
    with pytest.raises(Exception, match=r"totals into other\.gpkg"):
        run("consumption", replacing, log, OUTPUT_TOTALS=f"{other}|layername=totals")
    assert period_count(target) == 2
    assert "Writing cells into ours.gpkg had worked, and cannot be taken back." in log.warnings


def test_outputs_agree_if_only_a_style_cannot_be_saved(run, replacing, target, monkeypatch):
    def locked(*arguments):
        raise InputError(LOCKED)

    monkeypatch.setattr(geopackage, "save_style", locked)
    log = Log()
    run("consumption", replacing, log)
    assert period_count(target) == len(Raster(replacing["OUTPUT"]).names) == 2
    assert any("style of cells in ours.gpkg (database is locked)" in text for text in log.warnings)


def test_a_disk_that_fills_during_the_run_names_the_users_file(run, replacing, monkeypatch):
    def full(*arguments):
        raise RuntimeError("database or disk is full")

    monkeypatch.setattr(geopackage_rows.GeoPackageRows, "append", full)
    assert "Cannot write ours.gpkg" in run.refusal("consumption", replacing)


@pytest.mark.parametrize(
    "name",
    [
        "Layer_Styles",
        "qgis_projects",
        "gpkg_food",
        "sqlite_food",
        "rtree_a_geom_node",
        "ogr_empty_table",
    ],
)
@pytest.mark.parametrize("file_name", ["ours.gpkg", "new.gpkg"])
def test_a_reserved_name_is_refused(run, target, tmp_path, name, file_name):
    run("speciestable", OUTPUT=target)
    before = contents(target)
    message = run.refusal("speciestable", OUTPUT=f"{tmp_path / file_name}|layername={name}")
    assert message.startswith(f"Cannot write a layer named {name} into {file_name} (")
    assert message.endswith("Choose another name for the layer or the file.")
    assert contents(target) == before
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize("name", ["Depth", "western", "by_period"])
def test_only_a_layer_is_replaced(run, replacing, target, name):
    depth = gdal.GetDriverByName("MEM").Create("", 4, 4)
    depth.SetGeoTransform([0, 1, 0, 56, 0, -1])
    options = ["APPEND_SUBDATASET=YES", "RASTER_TABLE=depth"]
    gdal.GetDriverByName("GPKG").CreateCopy(str(target), depth, options=options)
    query(target, "CREATE VIEW western AS SELECT fid, geom FROM cells")
    query(target, "CREATE INDEX by_period ON cells (period)")
    before = contents(target)
    message = run.refusal("speciestable", OUTPUT=f"{target}|layername={name}")
    assert "another part of the file has that name" in message
    assert contents(target) == before


def test_a_layer_is_not_replaced_while_rows_point_at_its_own(run, replacing, target):
    query(target, "CREATE TABLE notes (id INTEGER PRIMARY KEY, cell REFERENCES Cells (fid))")
    query(target, "INSERT INTO notes VALUES (1, NULL)")
    run("consumption", replacing)
    assert period_count(target) == 2
    query(target, "INSERT INTO notes VALUES (2, 1)")
    assert "notes is linked to its rows" in run.refusal("consumption", replacing)


@pytest.mark.parametrize("ends", ["'cells', 'ports'", "'ports', 'totals'"])
def test_a_layer_in_a_relationship_is_not_replaced(run, replacing, target, ends):
    columns = "base_table_name TEXT, related_table_name TEXT, mapping_table_name TEXT"
    query(target, f"CREATE TABLE gpkgext_relations ({columns})")
    query(target, f"INSERT INTO gpkgext_relations VALUES ({ends}, 'landings')")
    assert "landings is linked to its rows" in run.refusal("consumption", replacing)


def test_names_that_differ_beyond_a_to_z_are_two_layers(run, steady, target):
    places = {"OUTPUT": f"{target}|layername=Ål", "OUTPUT_DIET": f"{target}|layername=ål"}
    result = run("cohort", steady, **places)
    assert geopackage.layer_names(target) == ["Ål", "ål"]
    assert list(result.table()) != list(result.table("OUTPUT_DIET"))


@pytest.mark.parametrize("folder", ["below/..", "link"])
def test_two_spellings_of_a_new_file_are_one_file(run, steady, tmp_path, folder):
    (tmp_path / "maps" / "below").mkdir(parents=True)
    (tmp_path / "maps" / "link").symlink_to(tmp_path / "maps")
    first = tmp_path / "maps" / "new.gpkg"
    second = tmp_path / "maps" / folder / "new.gpkg"
    run("cohort", steady, OUTPUT=f"{first}|layername=a", OUTPUT_DIET=f"{second}|layername=b")
    assert geopackage.layer_names(first) == ["a", "b"]
    assert "Give each its own name" in run.refusal(
        "cohort", steady, OUTPUT=first.with_suffix(".csv"), OUTPUT_DIET=second.with_suffix(".csv")
    )


def test_a_file_whose_layers_were_all_deleted_takes_a_new_one(run, target):
    run("speciestable", OUTPUT=target)
    dataset = ogr.Open(str(target), 1)
    while dataset.GetLayerCount():
        dataset.DeleteLayer(0)
    del dataset
    assert len(run("speciestable", OUTPUT=target).table()) == 10
