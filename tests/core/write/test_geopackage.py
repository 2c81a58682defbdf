"""GeoPackages that we fill ourselves, held to what GDAL and SQLite would have written."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from osgeo import gdal, ogr

from prerecruit.core.errors import InputError
from prerecruit.core.write import geopackage_rows
from prerecruit.core.write.rtree import fill_rtree
from support.geopackages import assert_sound, ids_within, merge, query, rows_of, write_cells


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
