"""Rows of a layer as sites: their union, their names, and buffers on the ground."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr, osr

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.ogr_shapes import OgrOverlay, flat_wkb
from prerecruit.core.read.areas.polygons import features_in
from prerecruit.core.read.run_inputs import RunInputs
from prerecruit.core.read.tables.sheet import Sheet
from prerecruit.core.runs.options import Options
from prerecruit.core.space.coverage import area_m2


class Layer:
    overlay = OgrOverlay()

    def __init__(self, features):
        self.has = {"ZONES"}.__contains__
        self.features = lambda name: features


def sites(*rows, crs="EPSG:4326", headers=("name",), **options):
    """Each row is its WKT and its attributes. Gives the sites and the warnings."""
    sheet = Sheet.from_records("sites.gpkg", headers, (row[1:] for row in rows))
    wkb = [flat_wkb(row[0] and ogr.CreateGeometryFromWkt(row[0])) for row in rows]
    feedback = Feedback()
    inputs = RunInputs(Layer(features_in(crs, sheet, wkb)), Options(options.get), feedback)
    return inputs.sites(subarea_4()), "\n".join(feedback.warnings)


def ring(west, south, east, north):
    return f"({west} {south},{east} {south},{east} {north},{west} {north},{west} {south})"


def square_degrees(site):
    offsets = ((own - own[0]).T for own in site.shape.oriented_rings())
    return sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in offsets) / 2


BOX = f"POLYGON({ring(2, 55, 3, 56)})"
_SPAN = st.lists(st.integers(0, 6), min_size=2, max_size=2, unique=True).map(sorted)


@given(st.lists(st.tuples(_SPAN, _SPAN), min_size=1, max_size=6))
def test_boxes_as_parts_members_or_rows_have_the_area_of_their_union(spans):
    is_covered = np.zeros((6, 6), bool)
    for (west, east), (south, north) in spans:
        is_covered[west:east, south:north] = True
    polygons = [f"({ring(x[0], y[0], x[1], y[1])})" for x, y in spans]
    members = [f"POLYGON{own}" for own in polygons]
    for wkts in (
        [f"MULTIPOLYGON({','.join(polygons)})"],
        [f"GEOMETRYCOLLECTION({','.join(members)})"],
        members,
    ):
        (site,), warnings = sites(*((wkt, "A") for wkt in wkts))
        assert square_degrees(site) == pytest.approx(is_covered.sum())
        assert (site.row_count, warnings) == (len(wkts), "")


OUTER, INNER = ring(0, 0, 4, 4), ring(1, 1, 2, 2)


@pytest.mark.parametrize(
    ("wkt", "expected"),
    [
        pytest.param("POLYGON((0 0,2 2,2 0,0 2,0 0))", 2, id="bow-tie"),
        pytest.param("POLYGON((0 0,2 0,2 2,0 2))", 4, id="unclosed"),
        pytest.param("POLYGON((0 0,4 0,4 3,1 3,1 1,3 1,3 4,0 4,0 0))", 15, id="loop"),
        pytest.param("POLYGON((0 0,2 0,1 1,3 1,2 0,4 0,4 4,0 4,0 0))", 15, id="hole at the edge"),
        pytest.param(f"POLYGON({OUTER},{INNER})", 15, id="hole"),
        pytest.param(f"POLYGON({OUTER},{ring(5, 0, 6, 1)})", 17, id="part given as a hole"),
        pytest.param(f"MULTIPOLYGON(({OUTER},{INNER}),({INNER}))", 16, id="hole filled"),
        pytest.param("POLYGON ZM((0 0 1 2,2 0 1 2,2 2 9 2,0 0 1 2))", 2, id="Z and M"),
        pytest.param("CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))", math.pi, id="curve"),
        pytest.param("TIN(((0 0,2 0,2 2,0 0)),((0 0,2 2,0 2,0 0)))", 4, id="TIN"),
        pytest.param(f"GEOMETRYCOLLECTION(POINT(1 1),POLYGON({OUTER}))", 16, id="KML's label"),
    ],
)
def test_a_polygon_is_what_its_author_drew(wkt, expected):
    (site,), warnings = sites((wkt, "A"))
    assert (square_degrees(site), warnings) == (pytest.approx(expected, rel=1e-3), "")


# On WGS 84, a square degree is 12,305 km² at 1-2°N.
@pytest.mark.parametrize(
    ("wkt", "expected", "holes"),
    [
        pytest.param(f"POLYGON({INNER},{OUTER})", 15, "12,300", id="hole first"),
        pytest.param(f"POLYGON({OUTER},{INNER},{INNER})", 15, "12,300", id="hole twice"),
        pytest.param(f"MULTIPOLYGON(({OUTER},{INNER}),({ring(3, 0, 5, 1)}))", 16, "12,300"),
        pytest.param(f"POLYGON({OUTER},{ring(3, 1, 5, 2)})", 15, "24,600", id="across its shell"),
    ],
)
def test_the_holes_of_an_invalid_row_stay_with_a_warning(wkt, expected, holes):
    (site,), warnings = sites((wkt, "A"))
    assert square_degrees(site) == pytest.approx(expected)
    assert f"A (row 1). The repair leaves out {holes} km² as holes" in warnings


def test_a_row_with_no_shape_is_kept_and_named():
    found, warnings = sites(
        (BOX, "Array"),
        ("POINT(3 56)", "Mast"),
        ("LINESTRING(3 56,4 56)", "Cable"),
        (None, "Planned"),
        ("POLYGON((0 0,1 1,2 2,0 0))", "Flat"),
        (f"POLYGON({ring(4e5, 6e6, 5e5, 7e6)})", "Metres"),
        (f"GEOMETRYCOLLECTION({BOX},LINESTRING(3 56,4 56))", "Both"),
    )
    assert [site.shape.is_empty for site in found] == [False, *[True] * 5, False]
    assert [bool(site.problem) for site in found] == [False, *[True] * 5, False]
    assert found[1].problem == "It has only points, which have no area."
    for number, site in enumerate(found[1:], 2):
        assert f"{site.name} (row {number})" in warnings
    assert "Give a distance in BUFFER_KM" in warnings


def test_a_layer_with_nothing_to_use_is_refused():
    with pytest.raises(InputError, match=r"sites.gpkg .* Mast \(row 1\).* BUFFER_KM"):
        sites(("POINT(3 56)", "Mast"))


def test_names():
    rows = [(BOX, "7", name) for name in ("Hornsea 1", "", "HORNSEA  1", "", "Unnamed (row 2)")]
    found, warnings = sites(*rows, headers=("zone", "SITE_NAME"))
    names = ["Hornsea 1", "Unnamed (row 2)*", "Unnamed (row 4)", "Unnamed (row 2)"]
    assert [site.name for site in found] == names
    assert "'Hornsea 1' = 'HORNSEA  1'" in warnings
    (site,), _ = sites(*rows, headers=("zone", "SITE_NAME"), ZONE_FIELD="zone")
    assert (site.name, site.row_count) == ("7", 5)


def test_a_sites_own_name_comes_before_its_kind_of_zone():
    headers = ("ZONE", "SITENAME")
    found, warnings = sites((BOX, "Core", "Dogger"), (BOX, "Core", "Klaver"), headers=headers)
    assert ([site.name for site in found], warnings) == (["Dogger", "Klaver"], "")
    rows = (BOX, "Core", "Dogger"), (BOX, "Buffer", "Dogger")
    assert "in 'SITENAME' differ in 'ZONE': Dogger" in sites(*rows, headers=headers)[1]
    assert not sites(*rows, headers=headers, ZONE_FIELD="SITENAME")[1]


def test_a_placeholder_is_no_name():
    names = "n/a", "n/a", "Unknown", "UNKNOWN", "-", "<Null>", "NA", "NA", "Unknown Bank"
    found, warnings = sites(*((BOX, name) for name in names))
    unnamed = [f"Unnamed (row {number})" for number in range(1, 7)]
    assert [site.name for site in found] == [*unnamed, "NA", "Unknown Bank"]
    assert "2 rows called NA" in warnings
    assert "case or spaces" not in warnings
    (site,), _ = sites((BOX, "n/a", "Dogger"), headers=("name", "NAVN"))
    assert site.name == "Dogger"


def in_crs(wkt, epsg):
    source, target = osr.SpatialReference(), osr.SpatialReference()
    source.SetFromUserInput("OGC:CRS84")
    target.ImportFromEPSG(epsg)
    target.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    geometry = ogr.CreateGeometryFromWkt(wkt)
    geometry.Transform(osr.CoordinateTransformation(source, target))
    return geometry.ExportToWkt()


@pytest.mark.parametrize("epsg", [4326, 3857, 25831])
def test_a_buffer_is_a_distance_on_the_ground(epsg):
    wkts = "POINT(3 60)", "LINESTRING(3 54,3 58)", BOX
    rows = [(in_crs(wkt, epsg), name) for wkt, name in zip(wkts, "ABC")]
    (point, line, polygon), warnings = sites(*rows, crs=f"EPSG:{epsg}", BUFFER_KM=10)
    # On WGS 84, a degree at 60°N is 55.800 km by 111.412, and 54-58°N is 445.367 km.
    assert point.shape.bounds == pytest.approx(
        (3 - 10 / 55.8, 60 - 10 / 111.412, 3 + 10 / 55.8, 60 + 10 / 111.412), abs=1e-5
    )
    assert area_m2(point.shape) / 1e6 == pytest.approx(100 * math.pi, rel=2e-4)
    assert area_m2(line.shape) / 1e6 == pytest.approx(100 * math.pi + 20 * 445.367, rel=2e-4)
    assert (square_degrees(polygon), warnings) == (pytest.approx(1, rel=1e-3), "")


def test_a_buffer_that_may_not_be_what_was_meant():
    assert "BUFFER_KM is not used" in sites((BOX, "A"), BUFFER_KM=1)[1]
    assert "closed line: A" in sites((f"LINESTRING{ring(2, 55, 3, 56)}", "A"), BUFFER_KM=1)[1]
    with pytest.raises(InputError, match="BUFFER_KM is '500'"):
        sites((BOX, "A"), BUFFER_KM=500)
