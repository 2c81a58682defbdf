import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import xarray as xr

import prerecruit


def test_the_result_is_cf_and_survives_a_file(temperature, assessment, tmp_path):
    result = prerecruit.consumption(temperature, assessment, period="month", by_species=True)
    assert (result.consumption.units, result.lat.standard_name, result.Conventions) == (
        "g m-2",
        "latitude",
        "CF-1.8",
    )
    assert (result.period[0], result.complete[0], result.time_bnds[0, 1]) == (
        "2003-04",
        False,
        np.datetime64("2003-05-01"),
    )
    xr.testing.assert_allclose(
        result.consumption_by_species.sum("species", skipna=False), result.consumption
    )
    result.to_netcdf(tmp_path / "food.nc")
    again = xr.open_dataset(tmp_path / "food.nc")
    pd.testing.assert_frame_equal(prerecruit.zonal_summary(again), prerecruit.zonal_summary(result))


def test_any_layout_gives_the_same_and_the_input_is_left_alone(temperature, assessment):
    kelvin = (
        (temperature + 273.15)
        .assign_attrs(units="K")
        .assign_coords(lon=temperature.lon % 360)
        .sortby("lon")
    )
    odd = kelvin.convert_calendar("noleap").transpose("lon", "depth", "time", "lat").to_dataset()
    before = odd.copy(deep=True)
    plain = prerecruit.consumption(temperature, assessment)
    xr.testing.assert_allclose(
        prerecruit.consumption(odd, assessment.set_index(["species", "year"])), plain
    )
    xr.testing.assert_identical(odd, before)


def test_members_joined_from_files_with_bounds(temperature, assessment):
    starts = temperature.time.to_index().to_period("M")
    one = temperature.to_dataset().assign(
        time_bnds=(("time", "nv"), np.column_stack([(starts + n).to_timestamp() for n in (0, 1)]))
    )
    one["time"] = one.time.assign_attrs(bounds="time_bnds")
    members = xr.concat([one, one], "member", data_vars="all")
    assert "member" in members.time_bnds.dims
    np.testing.assert_allclose(
        prerecruit.consumption(members, assessment).consumption[1],
        prerecruit.consumption(temperature, assessment).consumption,
    )


def test_extra_dimensions_broadcast(temperature, assessment):
    offsets = xr.DataArray([[0, 1], [2, 3]], {"scenario": ["low", "high"], "member": [1, 2]})
    surface = (temperature.isel(depth=0, drop=True) + offsets).assign_attrs(units="degC")
    bottom = temperature.isel(depth=2, drop=True)
    result = prerecruit.consumption(surface, assessment, bottom_temperature=bottom)
    one = {"scenario": "high", "member": 1}
    assert result.consumption.dims == ("scenario", "member", "time", "lat", "lon")
    xr.testing.assert_equal(
        result.sel(one, drop=True),
        prerecruit.consumption(surface.sel(one, drop=True), assessment, bottom_temperature=bottom),
    )
    table = prerecruit.cohort(surface, assessment, bottom_temperature=bottom).set_index(
        ["scenario", "member", "species", "year"]
    )
    assert table.prerecruit_t["high", 1, "cod", 2004] == result.prerecruit_t.sel(
        **one, species="cod", year_class=2004
    )
    assert len(prerecruit.zonal_summary(result)) == 4 * 3 * 3


def test_regions_grounds_and_zones_are_geodataframes(temperature, assessment):
    def frame(*boxes, **columns):
        return gpd.GeoDataFrame(columns, geometry=[shapely.box(*box) for box in boxes], crs=4326)

    ground = frame((1.1, 55.1, 1.2, 55.2), species=["cod"]).to_crs(3035)
    result = prerecruit.consumption(
        temperature,
        assessment,
        region=frame((0, 55, 4, 57)),
        spawning=ground,
        units="tonnes",
        by_species=True,
    )
    cells = prerecruit.cell_table(result).query("period == '2003'")
    assert (len(cells), cells.crs.to_epsg(), cells.total_bounds.tolist()) == (
        32,
        4326,
        [0, 55, 4, 57],
    )
    assert cells[cells.cod > 0].ices_rectangle.tolist() == ["39F1"]
    zones = prerecruit.zonal_summary(
        result, frame((0, 55, 1.3, 57), (1.3, 55, 9, 57), name=["west", "east"])
    )
    assert zones.groupby("period").value.sum().tolist() == pytest.approx(
        result.prerecruit_t.sum("species").values, rel=1e-6
    )


def test_a_projected_grid(assessment):
    axes = {
        "time": pd.date_range("2003-01-01", periods=12, freq="MS"),
        "y": np.arange(3.05e6, 4.5e6, 5e4),
        "x": np.arange(3.35e6, 4.4e6, 5e4),
    }
    sea = xr.DataArray(7.0, axes, list(axes), name="sst", attrs={"units": "degC"}).assign_coords(
        spatial_ref=((), 0, pyproj.CRS(3035).to_cf())
    )
    result = prerecruit.consumption(sea, assessment, species="cod")
    expected = prerecruit.cohort(7, assessment, species="cod").prerecruit_gc_m2[0]
    assert prerecruit.zonal_summary(result).value.tolist() == pytest.approx(
        [expected] * 3, rel=1e-4
    )
    assert prerecruit.cell_table(result).crs.to_epsg() == 3035


def test_eggs(temperature):
    result = prerecruit.egg_development(temperature, "Cod", temperature_offset=1)
    spring_c = temperature.sel(lat=56.25, lon=2.25).isel(time=[2, 3], depth=[0, 1]).mean() + 1
    assert result.egg_days.sel(lat=56.25, lon=2.25)[0] == pytest.approx(
        float(10**1.871 * (spring_c + 2) ** -0.79), rel=1e-6
    )
    dated = prerecruit.egg_development(temperature, "cod", spawning_date="12-30")
    assert dated.hatched.sel(lat=56.25, lon=2.25).values.tolist() == [1, 1, 0]


def test_errors_and_warnings(temperature, assessment):
    with pytest.warns(prerecruit.ModelWarning, match="lie on the seabed"):
        prerecruit.consumption(temperature.isel(depth=0), assessment)
    cases = {
        "must be one of": {"units": "kg"},
        "unknown species": {"species": ["ling"]},
        "missing the month": {"last_year": 2006},
        "A key of settings": {"settings": {"eggs": 1}},
    }
    for message, arguments in cases.items():
        with pytest.raises(prerecruit.InputError, match=message):
            prerecruit.consumption(temperature, assessment, **arguments)
