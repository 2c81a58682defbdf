"""GeoPackages that we fill ourselves, held to what GDAL and SQLite would have written."""

import itertools
import sqlite3
from contextlib import closing
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from osgeo import gdal, ogr
from osgeo_utils.samples import validate_gpkg

from prerecruit.core.errors import Cancelled, InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.gdal_calls import spatial_reference
from prerecruit.core.formats.projection import projection_of
from prerecruit.core.space.grid import Grid
from prerecruit.core.write import geopackage, geopackage_copy, geopackage_rows
from prerecruit.core.write.outlines import cell_outlines
from prerecruit.core.write.rtree import fill_rtree
from prerecruit.core.write.vector_writer import VectorWriter

# GDAL's validator cannot take an apostrophe, which has a test of its own.
NAME = 'my "céll" layer'
# Its table, the three of its index, and their definitions.
EMPTY_LAYER_PAGES = 6


def query(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def page_count(path):
    return query(path, "PRAGMA page_count")[0][0]


def write_cells(path, name=NAME, shape=(9, 13), periods=3, crs=None, feedback=None):
    projection = crs and projection_of(spatial_reference(crs).ExportToWkt())
    grid = Grid.regular(1.1, 58.3, 0.1, 0.1, shape, projection)
    cells = np.arange(grid.size)
    writer = VectorWriter(path, name, cell_outlines(grid, cells), feedback or Feedback())
    try:
        for period in range(periods):
            columns = {
                "cell": cells,
                "start": date(2000 + period, 1, 1),
                'a "note"': np.where(cells % 2, "=ü'", None),
                "total": np.where(cells % 3, cells / 7 + period, np.nan),
                "count": pd.array([None, *cells[1:]], dtype="Int64"),
            }
            writer.append(pd.DataFrame(columns))
        writer.finish()
    finally:
        writer.abandon()
    return path


def ids_within(path, box, name=NAME):
    dataset = ogr.Open(str(path))
    layer = dataset.GetLayerByName(name)
    layer.SetSpatialFilterRect(*box)
    return sorted(feature.GetFID() for feature in layer)


def rows_of(path, name=NAME):
    return query(path, 'SELECT * FROM "{}"'.format(name.replace('"', '""')))


def assert_sound(path):
    validate_gpkg.check(str(path))
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    assert not query(path, "SELECT name FROM sqlite_master WHERE sql LIKE '%incoming%'")


def merge(staged, target, name=NAME, check_cancelled=lambda: None):
    change = geopackage.LayerMerge(staged, target, name, lambda path: None, check_cancelled)
    try:
        change.prepare()
        change.finish()
    except (Cancelled, InputError):
        change.undo()
        raise


def filled_tree(boxes, repeats, connection):
    connection.execute("CREATE VIRTUAL TABLE tree USING rtree(id, west, east, south, north)")
    fill_rtree(connection, "tree", boxes, repeats, lambda: None)
    assert connection.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)

    def touching(west, south, east, north):
        where = "east >= ? AND north >= ? AND west <= ? AND south <= ?"
        rows = connection.execute(f"SELECT id FROM tree WHERE {where}", (west, south, east, north))
        return sorted(row_id for (row_id,) in rows)

    return touching


def random_boxes(count, seed):
    generator = np.random.default_rng(seed)
    corners = generator.uniform(-50, 50, (count, 2))
    return np.hstack([corners, corners + generator.uniform(0.01, 9, (count, 2))])


# A node holds 51 entries, so these fill a level exactly, or overflow it by one.
@example(1, 1, 0)
@example(51, 1, 0)
@example(52, 1, 0)
@example(51, 51, 0)
@example(51, 52, 0)
@example(1, 2602, 0)
@given(st.integers(1, 300), st.integers(1, 40), st.integers(0, 99))
def test_a_packed_tree_finds_what_a_search_of_every_box_finds(count, repeats, seed):
    boxes = random_boxes(count, seed)
    west, south, east, north = np.tile(boxes, (repeats, 1)).T
    # The corners are those that single precision would round away from.
    windows = [*random_boxes(3, seed + 1), boxes[0, [0, 1, 0, 1]], boxes[-1, [2, 3, 2, 3]]]
    with closing(sqlite3.connect(":memory:")) as connection:
        touching = filled_tree(boxes, repeats, connection)
        for left, bottom, right, top in np.array(windows).tolist():
            meets = (east >= left) & (north >= bottom) & (west <= right) & (south <= top)
            assert touching(left, bottom, right, top) == list(1 + np.flatnonzero(meets))
        connection.execute("DELETE FROM tree WHERE id % 3 = 0")
        connection.execute("INSERT INTO tree VALUES (-1, 0, 1, 0, 1)")
        assert connection.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)


@pytest.mark.skipif(not hasattr(sqlite3.Connection, "setconfig"), reason="needs Python 3.12")
def test_a_defensive_sqlite_gets_its_tree_too():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.setconfig(sqlite3.SQLITE_DBCONFIG_DEFENSIVE, True)
        touching = filled_tree(np.array([[0.0, 0, 1, 1], [5, 5, 6, 6]]), 2, connection)
        assert touching(4, 4, 7, 7) == [2, 4]


@pytest.mark.parametrize("crs", [None, "EPSG:3035", "+proj=laea +lat_0=56 +lon_0=3"])
def test_rows_are_byte_for_byte_those_of_ogr(tmp_path, crs):
    ours = write_cells(tmp_path / "ours.gpkg", crs=crs)
    theirs = tmp_path / "theirs.gpkg"
    gdal.VectorTranslate(str(theirs), str(ours))
    assert_sound(ours)
    rows = rows_of(ours)
    assert rows == rows_of(theirs)
    assert rows[0][2:] == (0, "2000-01-01", None, None, None)
    assert rows[-2][2:] == (115, "2002-01-01", "=ü'", 115 / 7 + 2, 115)
    for facts in (
        "SELECT * FROM gpkg_ogr_contents",
        "SELECT round(min_x, 9), round(min_y, 9), round(max_x, 9), round(max_y, 9) FROM "
        "gpkg_contents",
        "SELECT name, sql FROM sqlite_master ORDER BY name",
    ):
        assert query(ours, facts) == query(theirs, facts)
    assert ids_within(ours, (1.22, 58.12, 1.28, 58.18)) == [15, 132, 249]


@pytest.mark.parametrize("is_merged", [False, True])
def test_the_layer_can_be_edited(tmp_path, is_merged):
    path = write_cells(tmp_path / "cells.gpkg", "cells")
    if is_merged:
        merge(write_cells(tmp_path / "staged.gpkg", "cells"), path, "cells")
    dataset = ogr.Open(str(path), 1)
    layer = dataset.GetLayerByName("cells")
    layer.CreateFeature(_unnumbered(layer.GetFeature(15)))
    layer.DeleteFeature(132)
    del layer, dataset
    assert ids_within(path, (1.22, 58.12, 1.28, 58.18), "cells") == [15, 249, 352]
    assert query(path, "SELECT feature_count FROM gpkg_ogr_contents") == [(351,)]
    assert_sound(path)


def _unnumbered(feature):
    feature.SetFID(ogr.NullFID)
    return feature


def test_a_full_disk_is_explained(tmp_path, monkeypatch):
    connect = sqlite3.connect

    def on_a_small_disk(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 30")
        return connection

    monkeypatch.setattr(geopackage_rows.sqlite3, "connect", on_a_small_disk)
    with pytest.raises(InputError, match=r"Cannot write cells\.gpkg .*full.*the disk has room\.$"):
        write_cells(tmp_path / "cells.gpkg", periods=30)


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


def test_the_new_rows_are_dropped_once_the_staged_file_has_made_room(tmp_path, monkeypatch):
    """On a full disk, even dropping a table fails, as it needs a journal."""
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    staged = write_cells(tmp_path / "staged.gpkg")
    delete = geopackage._delete
    has_room = iter([False, True])

    def on_a_full_disk(dataset, name):
        if not next(has_room):
            raise RuntimeError("database or disk is full")
        assert not staged.exists()
        delete(dataset, name)

    monkeypatch.setattr(geopackage, "_delete", on_a_full_disk)
    with pytest.raises(Cancelled):
        merge(staged, target, check_cancelled=cancelled_after(0))
    assert_sound(target)


def test_the_old_layer_stays_if_the_new_one_cannot_take_its_name(tmp_path, monkeypatch):
    target = write_cells(tmp_path / "target.gpkg", periods=1)
    before = rows_of(target)
    monkeypatch.setattr(geopackage, "quoted", lambda name: "no_such_table")
    with pytest.raises(InputError, match=r"Cannot replace .* in target\.gpkg"):
        merge(write_cells(tmp_path / "staged.gpkg"), target)
    assert rows_of(target) == before
    assert ids_within(target, (1.22, 58.12, 1.28, 58.18)) == [15]
    assert_sound(target)
