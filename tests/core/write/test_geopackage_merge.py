"""A layer goes into an existing GeoPackage whole, or not at all."""

import itertools
import re
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from osgeo import ogr

from prerecruit.core.errors import Cancelled, InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.write import geopackage, geopackage_copy, geopackage_merge, sql
from prerecruit.core.write.geopackage_tables import Tables
from support.geopackages import (
    NAME,
    assert_sound,
    contents,
    ids_within,
    merge,
    page_count,
    query,
    rows_of,
    write_cells,
)

# An empty layer's table, the three of its index, and their definitions.
EMPTY_LAYER_PAGES = 6


@pytest.mark.parametrize("is_refused", [False, True])
def test_a_merge_renumbers_a_crs_and_keeps_the_other_layers(tmp_path, monkeypatch, is_refused):
    """Both files number their first CRS that has no code 100000."""
    monkeypatch.setattr(geopackage_copy, "_ROWS_BETWEEN_CHECKS", 100)
    monkeypatch.setattr(geopackage_copy, "_ROWS_AT_ONE_GO", 200)
    copy_table = geopackage_copy.RowCopier._copy_table
    copied = []

    def watched(self, source, *rest):
        if is_refused and source.endswith("_node"):
            raise InputError("table may not be modified")
        copied.append(source)
        return copy_table(self, source, *rest)

    monkeypatch.setattr(geopackage_copy.RowCopier, "_copy_table", watched)
    target = write_cells(tmp_path / "target.gpkg", "other", crs="+proj=laea +lat_0=50 +lon_0=9")
    others = rows_of(target, "other")
    staged = write_cells(tmp_path / "it's.gpkg", "cells", crs="+proj=laea +lat_0=56 +lon_0=3")
    originals = rows_of(staged, "cells")
    merge(staged, target, "cells")
    assert len(copied) == (1 if is_refused else 4)
    assert_sound(target)
    assert rows_of(target, "other") == others
    for row, original in zip(rows_of(target, "cells"), originals):
        assert int.from_bytes(row[1][4:8], "little") == 100001
        assert (row[0], row[1][8:], *row[2:]) == (original[0], original[1][8:], *original[2:])
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18), "cells") == [15, 132, 249]
    dataset = ogr.Open(str(target))
    layer = dataset.GetLayerByName("cells")
    assert layer.GetFeatureCount() == 351
    assert layer.GetExtent() == pytest.approx((1.1, 2.4, 57.4, 58.3))


@pytest.mark.parametrize("freed_periods", [0, 10, 40])
@pytest.mark.parametrize("rows_at_one_go", [5, 200])
def test_a_cancelled_merge_leaves_the_old_layer_in_a_file_no_larger(
    tmp_path, monkeypatch, freed_periods, rows_at_one_go
):
    monkeypatch.setattr(geopackage_copy, "_ROWS_BETWEEN_CHECKS", 500)
    monkeypatch.setattr(geopackage_copy, "_ROWS_AT_ONE_GO", rows_at_one_go)
    target = write_cells(tmp_path / "target.gpkg", periods=1 + freed_periods)
    merge(write_cells(tmp_path / "small.gpkg", periods=1), target)
    before = rows_of(target)
    pages = page_count(target)
    saved = target.read_bytes()
    rows = write_cells(tmp_path / "rows.gpkg", periods=30).read_bytes()
    staged = tmp_path / "staged.gpkg"

    def merge_with(check_cancelled):
        target.write_bytes(saved)
        staged.write_bytes(rows)
        merge(staged, target, check_cancelled=check_cancelled)

    checks = []
    merge_with(lambda: checks.append(None))
    assert len(rows_of(target)) == 30 * 117
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18)) == list(range(15, 30 * 117, 117))
    assert_sound(target)
    # The last check follows the saving of the rows.
    for passed in range(len(checks) - 1):
        with pytest.raises(Cancelled):
            merge_with(cancelled_after(passed))
        assert rows_of(target) == before
        assert page_count(target) <= pages + EMPTY_LAYER_PAGES
        assert_sound(target)


def cancelled_after(passed):
    checks = itertools.count()

    def check_cancelled():
        if next(checks) >= passed:
            raise Cancelled

    return check_cancelled


@pytest.mark.parametrize("name", [NAME, "it's; --"])
def test_a_layers_name_stays_text(tmp_path, name):
    target = write_cells(tmp_path / "target.gpkg", name, periods=1)
    merge(write_cells(tmp_path / "staged.gpkg", name), target, name)
    assert geopackage.layer_names(target) == [name]
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18), name) == [15, 132, 249]


@pytest.fixture
def refused(monkeypatch):
    """SQLite lets nothing but itself write a spatial index, as on macOS."""

    def refuse(*arguments):
        raise InputError("table may not be modified")

    monkeypatch.setattr(geopackage_copy.RowCopier, "_fill", refuse)


def test_a_merge_row_by_row_can_be_cancelled(tmp_path, refused):
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    before = rows_of(target)
    pages = page_count(target)
    staged = write_cells(tmp_path / "staged.gpkg", periods=30)
    with pytest.raises(Cancelled):
        merge(staged, target, check_cancelled=cancelled_after(3000))
    assert rows_of(target) == before
    assert page_count(target) <= pages + EMPTY_LAYER_PAGES
    assert_sound(target)


@pytest.mark.parametrize("is_refused", [False, True])
def test_a_merge_onto_a_full_disk_says_so_and_leaves_the_old_layer(
    tmp_path, monkeypatch, request, is_refused
):
    if is_refused:
        request.getfixturevalue("refused")
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    staged = write_cells(tmp_path / "staged.gpkg", periods=30)
    before = rows_of(target)
    pages = page_count(target)
    monkeypatch.setenv("OGR_SQLITE_PRAGMA", f"max_page_count={pages + 15}")
    with pytest.raises(InputError, match=r"into target\.gpkg .*full.*the disk has room"):
        merge(staged, target)
    assert rows_of(target) == before
    assert page_count(target) <= pages + EMPTY_LAYER_PAGES
    assert_sound(target)


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_on_a_full_disk_the_staged_file_goes_before_a_layer_is_dropped(
    tmp_path, monkeypatch, is_cancelled
):
    """Dropping a table needs room for a journal."""
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    staged = write_cells(tmp_path / "staged.gpkg")
    drop = Tables.drop
    unlink = Path.unlink
    had_room = []

    def slowly(path):
        time.sleep(0.2)
        unlink(path)

    def watched(*arguments):
        had_room.append(not staged.exists())
        drop(*arguments)

    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
    monkeypatch.setattr(Path, "unlink", slowly)
    monkeypatch.setattr(Tables, "drop", watched)
    with suppress(Cancelled):
        merge(staged, target, check_cancelled=cancelled_after(0 if is_cancelled else 9))
    assert had_room == [True]
    assert len(rows_of(target)) == (117 if is_cancelled else 351)


def test_the_old_layer_stays_if_the_new_one_cannot_take_its_name(tmp_path):
    target = write_cells(tmp_path / "target.gpkg", "cells", periods=1)
    query(target, "DROP TRIGGER rtree_cells_geom_delete")
    elsewhere = "AFTER DELETE ON gpkg_contents BEGIN SELECT 1; END"
    query(target, f"CREATE TRIGGER rtree_cells_geom_delete {elsewhere}")
    before = contents(target)
    with pytest.raises(InputError, match=r"(?s)target\.gpkg .*another name"):
        merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    assert contents(target) == before


@pytest.mark.parametrize("source", ["cells", "deleted_long_ago"])
def test_a_view_does_not_stop_a_merge_and_shows_the_new_rows(tmp_path, source):
    target = write_cells(tmp_path / "target.gpkg", "cells", periods=1)
    query(target, "CREATE VIEW western AS SELECT fid, geom FROM cells WHERE cell % 13 = 0")
    query(target, f"CREATE VIEW other AS SELECT * FROM {source}")
    merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    assert len(rows_of(target, "western")) == 3 * 9
    assert_sound(target)
    dataset = ogr.Open(str(target), 1)
    dataset.GetLayerByName("cells").DeleteFeature(132)
    del dataset
    assert query(target, "SELECT count(*) FROM rtree_cells_geom") == [(350,)]
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18), "cells") == [15, 249]


def test_a_reader_that_blocks_a_merge_is_named_and_so_is_what_it_leaves(tmp_path, monkeypatch):
    def impatient(path, flags):
        dataset = geopackage.open_geopackage(path, flags)
        sql.executor(dataset, "")("PRAGMA busy_timeout = 10")
        return dataset

    monkeypatch.setattr(geopackage_merge, "open_geopackage", impatient)
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    before = rows_of(target)
    copy = geopackage_copy.RowCopier.copy
    feedback = Feedback()
    with closing(sqlite3.connect(target)) as reader:

        def while_read(*arguments):
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM gpkg_contents").fetchall()
            copy(*arguments)

        monkeypatch.setattr(geopackage_copy.RowCopier, "copy", while_read)
        with pytest.raises(InputError, match=r"gpkg \(database is locked\)\. Close it in other"):
            merge(write_cells(tmp_path / "staged.gpkg"), target, feedback=feedback)
    assert rows_of(target) == before
    (left,) = set(geopackage.layer_names(target)) - {NAME}
    (warning,) = feedback.warnings
    assert f"{left} from target.gpkg" in warning


def test_a_disk_that_fills_at_any_statement_of_the_swap_changes_nothing(tmp_path, monkeypatch):
    """SQLite then ends the transaction itself, and would save any later statement at once."""
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    before = contents(target)
    rows = write_cells(tmp_path / "rows.gpkg").read_bytes()
    staged = tmp_path / "staged.gpkg"

    def filling(dataset, *texts):
        execute = sql.executor(dataset, *texts)

        def counted(statement):
            if next(statements) == 0:
                execute("ROLLBACK")
                raise InputError(f"{statement} failed: database or disk is full")
            return execute(statement)

        return counted

    monkeypatch.setattr(geopackage_merge, "executor", filling)
    for passed in itertools.count():
        statements = itertools.count(-passed)
        staged.write_bytes(rows)
        try:
            merge(staged, target)
            break
        except InputError as error:
            message = str(error)
        assert message.endswith("(disk is full). Check that the disk has room.")
        assert contents(target) == before
    assert passed > 30
    assert len(rows_of(target)) == 351
    assert_sound(target)


def test_the_pieces_of_a_layer_that_was_never_made_whole_are_removed(tmp_path, monkeypatch):
    """GDAL goes on to make its index after a full disk has undone its table."""

    def only_the_index(layer, fields):
        layer.SyncToDisk()
        index = f"rtree_{layer.GetName()}_geom"
        opened[-1].ExecuteSQL("ROLLBACK")
        opened[-1].ExecuteSQL(f"CREATE VIRTUAL TABLE {index} USING rtree(id, a, b, c, d)")
        raise RuntimeError("database or disk is full")

    def remembered(path, flags):
        dataset = geopackage.open_geopackage(path, flags)
        opened.extend([dataset] if flags else [])
        return dataset

    opened = []
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    staged = write_cells(tmp_path / "staged.gpkg")
    before = contents(target)
    monkeypatch.setattr(geopackage_merge, "open_geopackage", remembered)
    monkeypatch.setattr(ogr.Layer, "CreateFields", only_the_index)
    with pytest.raises(InputError, match="the disk has room"):
        merge(staged, target)
    assert contents(target) == before


@pytest.mark.parametrize("is_parent", [False, True])
def test_a_replaced_layer_takes_its_own_metadata_with_it_and_no_other(tmp_path, is_parent):
    target = write_cells(tmp_path / "target.gpkg", "cells", periods=1)
    merge(write_cells(tmp_path / "other.gpkg", "cells_2"), target, "cells_2")
    dataset = ogr.Open(str(target), 1)
    dataset.SetMetadataItem("of", "the file")
    dataset.GetLayerByName("cells").SetMetadataItem("of", "the old cells")
    dataset.GetLayerByName("cells_2").SetMetadataItem("of", "the other")
    del dataset
    if is_parent:
        its = "SELECT md_file_id FROM gpkg_metadata_reference WHERE table_name = 'cells'"
        set_parent = f"UPDATE gpkg_metadata_reference SET md_parent_id = ({its})"
        query(target, f"{set_parent} WHERE table_name = 'cells_2'")
    merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    texts = query(target, "SELECT metadata FROM gpkg_metadata")
    kept = {re.search(r"the (\w+)", text)[1] for (text,) in texts}
    assert kept == ({"file", "other", "old"} if is_parent else {"file", "other"})
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18), "cells_2") == [15, 132, 249]
    assert_sound(target)


@pytest.mark.parametrize(("theirs", "ours"), [("Maße", "Masse"), ("Ål", "ål")])
def test_a_layer_whose_name_only_looks_the_same_is_kept(tmp_path, theirs, ours):
    """SQLite ignores the case of A to Z alone."""
    target = write_cells(tmp_path / "target.gpkg", theirs, periods=1)
    for periods in (2, 3):
        merge(write_cells(tmp_path / "staged.gpkg", ours, periods=periods), target, ours)
    assert [len(rows_of(target, name)) for name in (theirs, ours)] == [117, 351]
    assert query(target, "SELECT table_name FROM gpkg_contents ORDER BY rowid") == [
        (theirs,),
        (ours,),
    ]
    assert_sound(target)


def test_another_layer_may_have_the_name_as_its_identifier(tmp_path):
    target = write_cells(tmp_path / "target.gpkg", "other", periods=1)
    query(target, "UPDATE gpkg_contents SET identifier = 'cells'")
    merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    identifiers = query(target, "SELECT table_name, identifier FROM gpkg_contents ORDER BY 1")
    assert identifiers == [("cells", None), ("other", "cells")]


def test_a_merge_that_would_break_a_foreign_key_changes_nothing(tmp_path):
    target = write_cells(tmp_path / "target.gpkg", "Cells", periods=1)
    query(target, "CREATE TABLE notes (layer TEXT REFERENCES gpkg_contents (table_name))")
    query(target, "INSERT INTO notes VALUES ('Cells')")
    before = contents(target)
    with pytest.raises(InputError, match="foreign key of notes"):
        merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    assert contents(target) == before


@pytest.mark.parametrize("parent", ["ports (id)", "ports (code)", "gpkg_contents (table_name)"])
def test_a_foreign_key_that_was_already_broken_does_not_stop_a_merge(tmp_path, monkeypatch, parent):
    monkeypatch.setenv("OGR_GPKG_FOREIGN_KEY_CHECK", "NO")
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    query(target, "CREATE TABLE ports (id INTEGER PRIMARY KEY, code)")
    query(target, f"CREATE TABLE notes (about REFERENCES {parent})")
    query(target, "INSERT INTO notes VALUES (9)")
    merge(write_cells(tmp_path / "staged.gpkg"), target)
    assert len(rows_of(target)) == 351


def test_a_layer_that_lacks_a_trigger_is_replaced(tmp_path):
    """Each version of the standard has its own set."""
    target = write_cells(tmp_path / "target.gpkg", "cells", periods=1)
    query(target, "DROP TRIGGER rtree_cells_geom_update2")
    merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    assert len(rows_of(target, "cells")) == 351
    assert_sound(target)
