"""Layers that repeat their polygons in every period stay small, whole and quick to query."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr, osr
from osgeo_utils.samples import validate_gpkg

from prerecruit.core.formats.gdal_calls import spatial_reference
from support.files import box, write_features


def outline(path, zone=0):
    dataset = ogr.Open(str(path))
    feature = dataset.GetLayer(0).GetFeature(zone + 1)
    return feature.GetGeometryRef().Clone()


def point_count(multipolygon):
    return sum(ring.GetPointCount() for polygon in multipolygon for ring in polygon)


@pytest.fixture
def food(run, small):
    return run("consumption", small, LAST_YEAR=2003)["OUTPUT"]


def test_a_runs_geopackage_passes_gdals_validator(run, small, tmp_path):
    path = tmp_path / "all.gpkg"
    inputs = {**small, "SPECIES": "cod", "OUTPUT_CELLS": f"{path}|layername=cells"}
    run("consumption", inputs, OUTPUT_TOTALS=f"{path}|layername=totals")
    hatching = run("eggdevelopment", inputs, SPAWNING_DATE="03-15")
    validate_gpkg.check(str(path))
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT rtreecheck('rtree_cells_geom')").fetchone() == ("ok",)
    assert hatching.table("OUTPUT_CELLS").hatch_date.dropna().str.match(r"200[345]/0[34]/").all()


def test_a_rectangle_keeps_its_shape_in_a_few_points(run, food, tmp_path):
    tiny = box(3, 56, 3.00002, 56.00001)
    zones = write_features(tmp_path / "zones.geojson", (box(2, 56, 3, 56.5), {}), (tiny, {}))
    path = run("zonalsummary", INPUT=food, ZONES=zones, OUTPUT=tmp_path / "z.gpkg")["OUTPUT"]
    assert outline(path).GetArea() == pytest.approx(0.5, rel=1e-12)
    assert outline(path).GetEnvelope() == (2, 3, 56, 56.5)
    assert 13 <= point_count(outline(path)) <= 16
    assert outline(path, 1).GetArea() == pytest.approx(2e-10, rel=1e-6)


def test_a_projected_zones_curved_edge_is_kept_to_a_metre(run, food, tmp_path):
    square = box(440_000, 6_200_000, 500_000, 6_260_000)
    zones = write_features(tmp_path / "utm.geojson", (square, {}), crs=32631)
    path = run("zonalsummary", INPUT=food, ZONES=zones, OUTPUT=tmp_path / "z.gpkg")["OUTPUT"]
    drawn = outline(path)
    assert point_count(drawn) < 80
    drawn.Segmentize(0.001)
    drawn.Transform(
        osr.CoordinateTransformation(*map(spatial_reference, ("EPSG:4326", "EPSG:32631")))
    )
    points = np.array(drawn.GetGeometryRef(0).GetGeometryRef(0).GetPoints())[:, :2]
    from_centre_m = np.abs(points - (470_000, 6_230_000)).max(axis=1)
    np.testing.assert_allclose(from_centre_m, 30_000, rtol=0, atol=1.2)


def test_detailed_zones_over_many_periods_get_a_warning(run, small, tmp_path, monkeypatch):
    months = run("consumption", small, PERIOD="month")["OUTPUT"]
    assert "outlines" not in run("zonalsummary", INPUT=months).warnings
    monkeypatch.setattr("prerecruit.core.write.outlines.LARGE_BYTES", 1_000_000)
    result = run("zonalsummary", INPUT=months, OUTPUT=tmp_path / "zones.gpkg")
    assert "outlines" in result.warnings
    # It is no caveat of the map, for an atlas to print.
    assert b"outlines" not in (tmp_path / "zones.gpkg").read_bytes()
