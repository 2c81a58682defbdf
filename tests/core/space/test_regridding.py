import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.space.coverage import area_m2, covered_areas_m2
from prerecruit.core.space.density import DensitySharing, Patches, Surface, cell_means
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Region, Shape
from support.grids import EPSG_CODES, grid_over, projection

BIGHT = Bounds(6.1, 53.2, 9.1, 54.6)
# A real coast with islands and estuaries, small enough to be quick.
COAST = Region("bight", OgrOverlay().clip([Shape.box(BIGHT)], subarea_4().shape)[0])
grids = st.builds(
    grid_over, st.just(BIGHT), st.sampled_from(EPSG_CODES), st.floats(3, 90), st.floats(0, 1)
)


def sea_on(grid, keeps_west=False):
    if keeps_west:
        grid = grid.crop(slice(0, grid.shape[0]), slice(0, grid.shape[1] // 2 + 1))
    return Sea.on_grid(COAST, grid, "")


def per_m2(density, sea):
    """Each cell's density, over that of a stock spread evenly."""
    return DensitySharing(sea).shares(density).cells / sea.area_m2 * sea.region_m2


@given(grids, grids, st.booleans())
def test_a_constant_surface_changes_nothing(source, target, keeps_west):
    constant = Surface("", source, np.full(source.shape, 3.7))
    sea = sea_on(target, keeps_west)
    np.testing.assert_allclose(per_m2(constant, sea), 1, rtol=1e-6)
    np.testing.assert_allclose(cell_means(constant, sea), 3.7, rtol=1e-9)


@given(grids, st.integers(1, 4), st.booleans())
def test_polygons_of_one_density_change_nothing(target, count, keeps_west):
    edges = np.linspace(6, 9.2, count + 1)
    boxes = [Shape.box(Bounds(west, 53, east, 55)) for west, east in zip(edges, edges[1:])]
    patches = Patches("", tuple(OgrOverlay().clip(boxes, COAST.shape)), (2.5,) * count)
    np.testing.assert_allclose(per_m2(patches, sea_on(target, keeps_west)), 1, rtol=1e-3)


@settings(max_examples=10)
@given(grids, grids, st.integers(0, 99))
def test_no_cell_gets_a_value_beyond_those_of_the_surface(source, target, seed):
    values = np.random.default_rng(seed).uniform(1, 2, source.shape)
    means = cell_means(Surface("", source, values), sea_on(target))
    assert values.min() - 1e-9 <= means.min() <= means.max() <= values.max() + 1e-9


def outlines(grid):
    """Each cell as a polygon in degrees, with enough corners to follow its curved sides."""
    along = np.linspace(0, 1, 12, endpoint=False)
    unit_x = np.concatenate([along, along * 0 + 1, 1 - along, along * 0, [0]])
    unit_y = np.concatenate([along * 0, along, along * 0 + 1, 1 - along, [0]])
    width, height = grid.cell_size
    return [
        Shape(((np.column_stack(grid.to_lonlat(west + width * unit_x, south + height * unit_y)),),))
        for south in grid.y_edges[1:]
        for west in grid.x_edges[:-1]
    ]


@pytest.mark.parametrize(
    ("source_epsg", "source_km", "target_epsg", "target_km"),
    [(3035, 10, 4326, 9), (4326, 25, 32631, 6), (27700, 7, 3035, 40), (3035, 12, 3035, 9)],
)
def test_cells_get_what_polygon_overlay_gives_them(source_epsg, source_km, target_epsg, target_km):
    source = grid_over(BIGHT, source_epsg, source_km, 0.2)
    sea = sea_on(grid_over(BIGHT, target_epsg, target_km))
    generator = np.random.default_rng(1)
    values = generator.uniform(1, 9, source.shape) * (generator.random(source.shape) < 0.6)
    parts = OgrOverlay().clip(outlines(source), COAST.shape)
    amounts = sum(v * covered_areas_m2(part, sea.grid) for v, part in zip(values.flat, parts))
    expected = sea.gather(amounts) / sea.area_m2
    means = cell_means(Surface("", source, values), sea)
    # A piece of coast is 600 m wide, so only a cell with far more sea than that can be exact.
    is_wide = sea.area_m2 > 2e7
    np.testing.assert_allclose(means[is_wide], expected[is_wide], atol=0.03)
    assert means @ sea.area_m2 == pytest.approx(amounts.sum(), rel=3e-4)


@pytest.mark.parametrize("epsg", [4326, 3035])
def test_one_small_pixel_lands_in_its_own_cell_and_nowhere_else(epsg):
    source = grid_over(BIGHT, epsg, 0.3)
    values = np.zeros(source.shape)
    lon = np.array([7.13])
    lat = np.array([54.21])
    values.flat[source.locate(lon, lat)] = 5
    sea = sea_on(grid_over(BIGHT, 32631, 30))
    shares = DensitySharing(sea).shares(Surface("", source, values))
    assert sea.cells[shares.cells > 0].tolist() == sea.grid.locate(lon, lat).tolist()


def test_a_surface_that_ends_in_the_open_sea_fills_only_its_part():
    half = Grid.regular(6.1, 54.6, 0.5, 0.7, (2, 2))
    sea = sea_on(grid_over(BIGHT, 3035, 8))
    expected = covered_areas_m2(
        OgrOverlay().clip([Shape.box(Bounds(6.1, 53.2, 7.1, 54.6))], COAST.shape)[0], sea.grid
    )
    shares = DensitySharing(sea).shares(Surface("", half, np.ones(half.shape)))
    np.testing.assert_allclose(shares.cells, sea.gather(expected) / expected.sum(), atol=2e-5)


def test_what_lies_off_the_grid_keeps_its_own_density():
    source = Grid.regular(6, 55, 1, 2, (1, 4))
    sea = Sea.on_grid(COAST, Grid.regular(6, 55, 0.5, 0.5, (4, 2)), "")
    shares = DensitySharing(sea).shares(Surface("", source, np.array([[1.0, 3, 3, 3]])))
    west_m2 = sea.area_m2.sum()
    east_m2 = area_m2(COAST.shape) - west_m2
    assert shares.outside == pytest.approx(3 * east_m2 / (west_m2 + 3 * east_m2))


@pytest.mark.parametrize("error_deg", [2e-9, 3e-6, 4e-5])
def test_rounding_of_an_edge_makes_no_cell(error_deg):
    region = Region("box", Shape.box(Bounds(1, 55, 2, 56)))
    sea = Sea.on_grid(region, Grid.regular(error_deg, 57 + error_deg, 1 / 12, 1 / 12, (36, 36)), "")
    assert (len(sea.cells), sea.outside_m2) == (144, 0)


def test_a_region_drawn_on_a_projected_grid_gets_only_its_own_cells():
    grid = Grid.regular(3.8e6, 3.7e6, 1e4, 1e4, (8, 8), projection(3035))
    region = Region(
        "square", outlines(Grid.regular(3.82e6, 3.68e6, 4e4, 4e4, (1, 1), grid.projection))[0]
    )
    assert len(Sea.on_grid(region, grid, "").cells) == 16


def test_a_true_strip_of_sea_stays():
    region = Region("box", Shape.box(Bounds(1, 55, 2.0005, 56)))
    assert len(Sea.on_grid(region, Grid.regular(0, 57, 1, 1, (3, 3)), "").cells) == 2


def test_the_ground_length_of_a_grids_units():
    assert Grid.regular(0, 61, 1, 1, (2, 2)).metres_per_unit() == pytest.approx(
        (55_600, 111_200), rel=2e-3
    )


@settings(max_examples=10)
@given(grids, grids, st.booleans(), st.integers(0, 99))
def test_surfaces_with_different_gaps_share_their_overlaps(source, target, keeps_west, seed):
    generator = np.random.default_rng(seed)
    sea = sea_on(target, keeps_west)
    shared = DensitySharing(sea)
    for gap_share in (0, 0.4, 0.4, 0):
        values = generator.uniform(1, 9, source.shape)
        values[generator.random(source.shape) < gap_share] = np.nan
        surface = Surface("", source, values)
        in_cells, outside = DensitySharing(sea).amounts(surface)
        assert shared.total(surface) == pytest.approx(in_cells.sum() + outside, rel=1e-12)
        np.testing.assert_array_equal(shared.amounts(surface)[0], in_cells)


def test_a_point_that_a_projection_cannot_place_spoils_no_other():
    """The centre of EPSG:3035 is at its false origin, and its antipode has no place."""
    laea = projection(3035)
    for lon, lat in (([10, 10], [52, 52]), ([10, -170], [52, -52])):
        x, y = laea.from_lonlat(np.array(lon), np.array(lat))
        assert (x[0], y[0]) == pytest.approx((4_321_000, 3_210_000))
        assert np.isfinite(x[1]) == (lon[1] == 10)
