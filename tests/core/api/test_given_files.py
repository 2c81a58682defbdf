"""Temperatures and grounds by path, in a list or as a pattern, give what their arrays give."""

import sys

import numpy as np
import pandas as pd
import pytest
import rasterio
import rioxarray
import xarray as xr

import prerecruit


@pytest.fixture(scope="module")
def surface(temperature):
    return temperature.isel(depth=0, drop=True).astype("f4")


def egg_days(given, species="cod", **keywords):
    return prerecruit.egg_development(given, species, **keywords)["egg_days"].to_numpy()


def write_tif(path, maps, names):
    """From maps of (band, lat, lon) on the fixture's grid."""
    transform = rasterio.Affine(0.5, 0, -5, 0, -0.5, 62)
    profile = {"driver": "GTiff", "height": 22, "width": 30, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(path, "w", count=len(names), transform=transform, **profile) as file:
        file.write(np.asarray(maps, "f4")[:, ::-1])
        file.descriptions = names
    return path


def test_a_list_a_pattern_and_a_folder(surface, tmp_path):
    for year, own in surface.groupby("time.year"):
        own.to_netcdf(tmp_path / f"sst_{year}.nc")
    paths = sorted(tmp_path.iterdir(), reverse=True)
    for given in (paths, str(tmp_path / "sst_*.nc"), tmp_path, [tmp_path / "*[34].nc", paths[0]]):
        result = prerecruit.egg_development(given, "cod")
        np.testing.assert_allclose(result["egg_days"], egg_days(surface), rtol=1e-6)
        assert str(tmp_path.parent) not in str(result.attrs)


def test_a_geotiff_beside_a_lazy_array(surface, tmp_path):
    names = surface["time"].dt.strftime("%Y-%m").to_numpy().tolist()
    path = write_tif(tmp_path / "sea.tif", surface, names)
    np.testing.assert_allclose(egg_days(path), egg_days(surface), rtol=1e-6)
    found = egg_days((surface + 5).chunk(), "herring", bottom_temperature=path)
    np.testing.assert_allclose(found, egg_days(surface, "herring"), rtol=1e-6)


def test_a_geotiff_without_rioxarray_says_what_to_install(surface, tmp_path, monkeypatch):
    path = write_tif(tmp_path / "sea.tif", surface[:1], ["2003-01"])
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(prerecruit.InputError, match=r"sea\.tif .* need rioxarray"):
        egg_days(path)


@pytest.mark.parametrize("content", [b"CDF\x01 cut", b"\x89HDF cut", b"II*\x00 cut"])
def test_a_broken_file_is_named(tmp_path, content):
    (tmp_path / "broken.nc").write_bytes(content)
    with pytest.raises(prerecruit.InputError, match=r"broken\.nc"):
        egg_days(tmp_path / "broken.nc")


def test_a_band_of_grounds_by_name(surface, assessment, tmp_path):
    north, south = (
        (surface[0].drop_vars("time") * 0 + is_in).rename(None)
        for is_in in (surface["lat"] > 57, surface["lat"] < 55)
    )

    def food(grounds, **keywords):
        result = prerecruit.consumption(
            surface, assessment, species="cod", spawning=grounds, nursery=north, **keywords
        )
        return result["consumption"].to_numpy()

    expected = food(south)
    assert not np.allclose(expected, food(north), equal_nan=True)
    for names, field in ((["old", "New"], "new"), (["herring", "cod"], None)):
        path = write_tif(tmp_path / f"{names[0]}.tif", [north, south], names)
        with rioxarray.open_rasterio(path) as opened:
            for grounds in (
                path,
                opened,
                xr.Dataset(dict(zip(names, (north, south)))),
                xr.concat([north, south], pd.Index(names, name="band")),
            ):
                np.testing.assert_allclose(food(grounds, spawning_field=field), expected, rtol=1e-6)
    with pytest.raises(prerecruit.InputError, match="SPAWNING_FIELD"):
        food(xr.concat([north, south], "band"))


@pytest.mark.parametrize("first_year", [1650, 2260, 2298])
def test_years_that_nanoseconds_cannot_hold(surface, first_year, tmp_path):
    dates = xr.date_range(f"{first_year}-01-01", periods=36, freq="MS", use_cftime=True)
    result = prerecruit.egg_development(surface.assign_coords(time=dates), "cod")
    years = [first_year, first_year + 1, first_year + 2]
    assert result["time"].dt.year.to_numpy().tolist() == years
    result.to_netcdf(tmp_path / "eggs.nc")
    for given in (result, tmp_path / "eggs.nc"):
        for table in (prerecruit.zonal_summary(given), prerecruit.cell_table(given)):
            assert sorted({int(str(start)[:4]) for start in table["start"]}) == years


def test_a_geotiff_of_the_toolbox_sums_as_its_netcdf_twin(toolbox, files, tmp_path):
    for name in ("food.tif", "food.nc"):
        toolbox("consumption", **files, PERIOD="year", OUTPUT=tmp_path / name)
    for table in (prerecruit.zonal_summary, prerecruit.cell_table):
        found, expected = (table(tmp_path / name) for name in ("food.tif", "food.nc"))
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-5)


def test_each_member_of_a_lazy_ensemble_has_its_own_mask(surface):
    sst = surface.rename("sst")
    is_west = (sst[sst.dims[-1]] < 3) & xr.ones_like(sst.isel(time=0, drop=True), bool)
    land = xr.concat([is_west, ~is_west], "member").astype("i1")
    land.attrs = {"standard_name": "land_binary_mask"}
    ensemble = xr.Dataset({"sst": xr.concat([sst, sst], "member"), "land": land})
    lazy = egg_days(ensemble.chunk())
    for member in (0, 1):
        np.testing.assert_allclose(lazy[member], egg_days(ensemble.isel(member=member)), 1e-6)
