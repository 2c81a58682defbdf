"""The API reads zones by the toolbox's rules."""

import math
import zipfile

import geopandas as gpd
import pytest
import shapely
from shapely import box

import prerecruit
from prerecruit.core.api.arguments import run_inputs

# Of a degree by half a degree at 55-55.5°N, on WGS 84.
BOX_KM2 = 3539.98
WEST = box(2, 55, 3, 55.5)


@pytest.fixture(scope="module")
def food(temperature, assessment):
    return prerecruit.consumption(temperature, assessment, first_year=2003, last_year=2003)


def frame(*rows, field="SITENAME"):
    shapes, names = zip(*rows)
    return gpd.GeoDataFrame({field: names}, geometry=list(shapes), crs=4326)


@pytest.mark.parametrize("crs", [4326, 25831])
def test_parts_are_joined_and_rows_with_no_shape_are_kept(food, crs):
    zones = frame(
        (shapely.MultiPolygon([WEST, box(2.2, 55.1, 2.8, 55.4)]), "Nested"),
        (shapely.force_3d(shapely.GeometryCollection([WEST, box(2.5, 55, 3.5, 55.5)])), "Members"),
        (shapely.Polygon([(2, 55), (3, 55.5), (3, 55), (2, 55.5)]), "Bow-tie"),
        (shapely.Point(3, 56), "Mast"),
        (None, None),
    )
    with pytest.warns(prerecruit.ModelWarning, match=r"Mast \(row 4\)"):
        table = prerecruit.zonal_summary(food, zones.to_crs(crs))
    assert (table.sea_km2 / BOX_KM2).tolist() == pytest.approx([1, 1.5, 0.5, 0, 0], abs=0.02)
    assert table.site.tolist() == ["Nested", "Members", "Bow-tie", "Mast", "Unnamed (row 5)"]
    assert table.geometry.isna().tolist() == [False, False, False, True, True]


@pytest.mark.parametrize(
    ("encoding", "stated"), [("cp1252", ""), ("utf-8", ""), ("cp1252", "UTF-8"), ("utf-8", "1252")]
)
def test_a_zipped_shapefile_with_no_or_a_wrong_encoding(food, tmp_path, encoding, stated):
    frame((WEST, "Øst – Außen"), field="område").to_file(tmp_path / "a.shp", encoding=encoding)
    path = tmp_path / "sites.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"data/a.{suffix}")
        if stated:
            archive.writestr("data/a.cpg", stated)
    for given in (path, f"/vsizip/{path}/data/a.shp"):
        table = prerecruit.zonal_summary(food, given, zone_field="område")
        assert (table.zone[0], table.sea_km2[0]) == ("Øst – Außen", pytest.approx(BOX_KM2))


def test_sites_are_buffered_on_the_ground():
    from prerecruit.core.space.coverage import area_m2

    rows = (shapely.Point(3, 56), "Masts"), (shapely.Point(3, 58), "Masts")
    inputs = run_inputs({"zones": frame(*rows).to_crs(3857), "buffer_km": 5})
    (site,) = inputs.sites(inputs.region)
    assert (site.row_count, area_m2(site.shape) / 1e6) == (2, pytest.approx(50 * math.pi, rel=2e-4))
