"""GeoPackages that we fill ourselves, held to what GDAL would have written."""

import sqlite3

import pytest
from osgeo import gdal, ogr

from prerecruit.core.errors import InputError
from prerecruit.core.write import geopackage_rows
from support.geopackages import (
    assert_sound,
    ids_within,
    merge,
    page_count,
    query,
    rows_of,
    write_cells,
)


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


def test_a_disk_that_fills_under_the_index_is_explained(tmp_path, monkeypatch):
    add_spatial_index = geopackage_rows.add_spatial_index

    def on_a_full_disk(path, *names):
        monkeypatch.setenv("OGR_SQLITE_PRAGMA", f"max_page_count={page_count(path) + 5}")
        add_spatial_index(path, *names)

    monkeypatch.setattr(geopackage_rows, "add_spatial_index", on_a_full_disk)
    with pytest.raises(InputError, match=r"(?s)Cannot write cells\.gpkg .*the disk has room\.$"):
        write_cells(tmp_path / "cells.gpkg", periods=30)
