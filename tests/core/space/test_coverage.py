import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.builtin.subarea import subarea_4, subarea_4_divisions
from prerecruit.core.formats.gdal_calls import spatial_reference
from prerecruit.core.formats.ogr_shapes import OgrOverlay, to_ogr
from prerecruit.core.formats.projection import projection_of
from prerecruit.core.space.coverage import area_m2, cell_areas_m2, covered_areas_m2
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.rectangles import rectangle_bounds, rectangle_names
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Shape

GRID = Grid.regular(0, 58, 1.5, 1, (3, 3))


@st.composite
def stars(draw):
    """Concave polygons that reach over the edges of GRID."""
    radii = np.array(draw(st.lists(st.floats(0.2, 3), min_size=5, max_size=12)))
    angles = np.linspace(0, draw(st.sampled_from([2, -2])) * np.pi, len(radii), endpoint=False)
    ring = np.column_stack(
        [
            draw(st.floats(0, 4.5)) + radii * np.cos(angles),
            draw(st.floats(55, 58)) + radii * np.sin(angles),
        ]
    )
    return Shape(((np.vstack([ring, ring[0]]),),))


def test_the_region_has_the_area_of_subarea_4():
    assert area_m2(subarea_4().shape) / 1e6 == pytest.approx(611_927, rel=0.01)
    assert list(subarea_4_divisions()) == ["4.a", "4.b", "4.c"]


def test_area_is_that_of_qgis_on_the_ellipsoid(request):
    qgis = pytest.importorskip("qgis.core")
    request.getfixturevalue("qgis_app")
    measure = qgis.QgsDistanceArea()
    measure.setEllipsoid("WGS84")
    shape = subarea_4_divisions()["4.a"]
    outline = qgis.QgsGeometry.fromWkt(to_ogr(shape).ExportToWkt()).densifyByDistance(0.01)
    assert area_m2(shape) == pytest.approx(measure.measureArea(outline), rel=1e-6)


@given(stars())
def test_each_cell_gets_the_area_of_its_intersection(shape):
    boxes = [
        Shape.box(Bounds(west, south, west + 1.5, south + 1))
        for south in (57, 56, 55)
        for west in (0, 1.5, 3)
    ]
    clipped = [area_m2(part) for part in OgrOverlay().clip(boxes, shape)]
    np.testing.assert_allclose(covered_areas_m2(shape, GRID).ravel(), clipped, rtol=1e-7, atol=20)


def test_holes_are_left_out():
    outer, hole = (Shape.box(Bounds(*box)) for box in ((0, 55, 4.5, 58), (1.5, 56, 3, 57)))
    expected = cell_areas_m2(GRID) * [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    np.testing.assert_allclose(
        covered_areas_m2(Shape((outer.polygons[0] + hole.polygons[0],)), GRID), expected
    )


@pytest.mark.parametrize(
    ("epsg", "west", "north"), [(3035, 3.3e6, 4.5e6), (32631, -1e5, 7e6), (3857, -6e5, 9e6)]
)
def test_a_projected_grid_holds_the_whole_region(epsg, west, north):
    projection = projection_of(spatial_reference(f"EPSG:{epsg}").ExportToWkt())
    sea = Sea.on_grid(subarea_4(), Grid.regular(west, north, 2e4, 2e4, (130, 100), projection), "")
    assert sea.outside_m2 == 0
    assert sea.region_m2 == pytest.approx(area_m2(subarea_4().shape), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "west", "south"),
    [("37F3", 3, 54), ("41E8", -2, 56), ("01A0", -44, 36), ("52B0", -40, 61.5), ("44J0", 30, 57.5)],
)
def test_rectangles(name, west, south):
    assert rectangle_bounds(name.lower()) == (west, south, west + 1, south + 0.5)
    assert (
        rectangle_names(np.array([west, west + 0.9]), np.array([south, south + 0.4])) == [name] * 2
    )


@pytest.mark.parametrize("name", ["41I0", "00F1", "41A4", "F1", ""])
def test_other_names_are_no_rectangle(name):
    assert rectangle_bounds(name) is None
