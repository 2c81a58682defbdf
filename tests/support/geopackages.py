"""Small GeoPackages of cells, and ways to look into them."""

import sqlite3
from contextlib import closing
from datetime import date

import numpy as np
import pandas as pd
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg

from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.gdal_calls import spatial_reference
from prerecruit.core.formats.projection import projection_of
from prerecruit.core.space.grid import Grid
from prerecruit.core.write import geopackage_merge
from prerecruit.core.write.outlines import cell_outlines
from prerecruit.core.write.staging import Staging
from prerecruit.core.write.vector_writer import VectorWriter

# GDAL's validator cannot take an apostrophe, which has a test of its own.
NAME = 'my "céll" layer'


def query(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def contents(path):
    """Every definition and row, but for the counters of new rows."""
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    items = query(path, "SELECT type, name, sql FROM sqlite_master WHERE name != 'sqlite_sequence'")
    return {name: (text, kind == "table" and rows_of(path, name)) for kind, name, text in items}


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
    assert not query(path, "SELECT name FROM sqlite_master WHERE sql LIKE '%unfinished%'")


def merge(staged, target, name=NAME, check_cancelled=lambda: None, feedback=None):
    feedback = feedback or Feedback()
    feedback.check_cancelled = check_cancelled
    staging = Staging()
    change = geopackage_merge.Merge(target, feedback)
    change.add(staged, name, lambda path: None)
    staging.add_change(change)
    staging.commit()


def ready_to_replace(run, steady, target):
    """Runs one year class into two layers and a raster. Returns parameters that would put two."""
    parameters = {
        **steady,
        "LAST_YEAR": 2001,
        "OUTPUT": target.with_name("food.tif"),
        "OUTPUT_CELLS": f"ogr:dbname='{target}' table=\"cells\" (geom)",
        "OUTPUT_TOTALS": f"{target}|layername=totals",
    }
    run("consumption", parameters, LAST_YEAR=2000)
    return parameters
