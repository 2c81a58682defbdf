"""A layer goes into an existing GeoPackage whole, or not at all."""

import itertools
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
from prerecruit.core.write import geopackage, geopackage_copy, geopackage_merge
from support.geopackages import (
    NAME,
    assert_sound,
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
    delete = geopackage_merge._delete
    unlink = Path.unlink
    had_room = []

    def slowly(path):
        time.sleep(0.2)
        unlink(path)

    def watched(*arguments):
        had_room.append(not staged.exists())
        delete(*arguments)

    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
    monkeypatch.setattr(Path, "unlink", slowly)
    monkeypatch.setattr(geopackage_merge, "_delete", watched)
    with suppress(Cancelled):
        merge(staged, target, check_cancelled=cancelled_after(0 if is_cancelled else 9))
    assert had_room == [True]
    assert len(rows_of(target)) == (117 if is_cancelled else 351)


def test_the_old_layer_stays_if_the_new_one_cannot_take_its_name(tmp_path, monkeypatch):
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    before = rows_of(target)
    monkeypatch.setattr(geopackage_merge, "quoted", lambda name: "no_such_table")
    with pytest.raises(InputError, match=r"target\.gpkg .*no_such_table"):
        merge(write_cells(tmp_path / "staged.gpkg"), target)
    assert rows_of(target) == before
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18)) == [15]
    assert_sound(target)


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
        geopackage_merge._set_pragma(dataset, "busy_timeout = 10")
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


def test_a_full_disk_at_the_swap_is_explained(tmp_path, monkeypatch):
    def on_a_full_disk(*arguments):
        raise RuntimeError("sqlite3_exec(DROP TABLE) failed: database or disk is full")

    monkeypatch.setattr(geopackage_merge, "_row_of", on_a_full_disk)
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    with pytest.raises(InputError, match=r"\(disk is full\)\. Check that the disk has room"):
        merge(write_cells(tmp_path / "staged.gpkg"), target)
    assert_sound(target)


def test_a_layer_that_lacks_a_trigger_is_replaced(tmp_path):
    """Each version of the standard has its own set."""
    target = write_cells(tmp_path / "target.gpkg", "cells", periods=1)
    query(target, "DROP TRIGGER rtree_cells_geom_update2")
    merge(write_cells(tmp_path / "staged.gpkg", "cells"), target, "cells")
    assert len(rows_of(target, "cells")) == 351
    assert_sound(target)
