"""The user's word outranks declarations, which outrank names, which outrank values.

Where a message gives a remedy, the test follows it.
"""

import numpy as np
import pytest
from osgeo import gdal

from prerecruit.core.formats.projection import OsrProjection
from support.files import LAT, LON, MONTHS, write_geotiff, write_netcdf
from support.opening import (
    BOUNDS,
    CELSIUS,
    DAYS,
    EDGES,
    LABELS,
    NORTH_UP,
    PLAIN,
    Opened,
    at_levels,
    refusal,
    sst,
    time,
)


@pytest.mark.parametrize(
    "changes",
    [
        {"time": time(EDGES[:-1] + 184, units="days since 19990701")},
        {"time": time(EDGES[:-1], units="days since 2000-01-01 00:00 +01:00")},
        {"time": time(EDGES[:-1] + 7, units="days since 25-12-1999")},
        {
            "time": time(
                ((EDGES[:-1] + 36_524) * 86_400).astype("f4"), units="seconds since 1900-01-01"
            )
        },
        {"time": time(EDGES[1:] * 86_400 - 1, units="seconds since 2000-01-01")},
        {"time": time(np.array([y * 10_000 + m * 100 + 1 for y, m in MONTHS]), units="1")},
        {
            "time": time(EDGES[1:] - 31, units="days since 2000-02-01", bounds="b"),
            "b": ("time two", BOUNDS, DAYS),
        },
        {"sst": sst(PLAIN, long_name="Bias-corrected sea temperature", **CELSIUS)},
        {"sst": sst(PLAIN + 273.15, units="K", valid_min=-5.0, valid_max=45.0)},
        {
            "sst": sst(
                np.where(
                    np.arange(2)[:, None, None, None] == (EDGES[:-1, None, None] > 1500),
                    PLAIN,
                    np.nan,
                ),
                "expver time lat lon",
                **CELSIUS,
            )
        },
    ],
)
def test_declared_forms(nc, changes):
    Opened(nc(**changes)).assert_is_plain()


@pytest.mark.parametrize(
    ("changes", "message", "remedy"),
    [
        (
            {"time": time(EDGES[:-1], units="days since 01-02-2000")},
            "START_MONTH",
            {"start_month": "2003-01"},
        ),
        ({"time": time(np.arange(24.0), units="steps")}, "START_MONTH", {"start_month": "2003-01"}),
        ({"time": time(1096 + 30 * np.arange(24.0))}, "START_MONTH", {"start_month": "2003-01"}),
        (
            {"time": time(EDGES[:-1], bounds="b"), "b": ("time two", BOUNDS - 365, {})},
            "TIME_STAMPS",
            {"time_stamps": "start"},
        ),
        ({"sst": sst(PLAIN + 273.15, **CELSIUS)}, "TEMPERATURE_UNIT", {"unit": "kelvin"}),
        (
            {"sst": sst(PLAIN, long_name="Sea temperature, trend kept", **CELSIUS)},
            "VARIABLE",
            {"variable": "sst"},
        ),
        (
            {"sst_raw": sst(PLAIN - 2, long_name="Raw sea temperature", **CELSIUS)},
            "'sst', 'sst_raw'",
            {"variable": "sst"},
        ),
    ],
)
def test_a_refusals_remedy_works(nc, changes, message, remedy):
    path = nc(**changes)
    assert message in refusal(path)
    Opened(path, **remedy).assert_is_plain()


@pytest.mark.parametrize("attributes", [{"bounds": "lost"}, {}])
def test_stamps_at_the_end_with_no_bounds_get_a_warning_and_a_remedy(nc, attributes):
    path = nc(time=time(EDGES[1:], **attributes))
    assert "set TIME_STAMPS to end" in Opened(path).log.warnings[0]
    Opened(path, time_stamps="end").assert_is_plain()
    assert not Opened(nc(time=time(EDGES[:-1]), name="starts.nc")).log.warnings


def test_start_month_outranks_a_files_own_dates(nc):
    opened = Opened(nc(time=time(EDGES[:-1] - 3000)), start_month="2003-01")
    opened.assert_is_plain()
    assert "START_MONTH outranks" in opened.log.warnings[0]


YEARS_LATER = np.column_stack([EDGES[:12], EDGES[13:]])


@pytest.mark.parametrize(
    "changes",
    [
        # The year 1, counted back across the change of calendar.
        {"time": time(EDGES[:12] - EDGES[0] - 657_073, units="days since 1800-01-01")},
        {"time": time(EDGES[1:13], climatology="b"), "b": ("time two", YEARS_LATER, {})},
        {"time": time(EDGES[13:] - 1, bounds="b"), "b": ("time two", YEARS_LATER, {})},
        {"time": time(np.arange(1.0, 13), units="Month")},
    ],
)
def test_climatologies(nc, changes):
    np.testing.assert_allclose(Opened(nc(PLAIN[12:], **changes)).month(1990), NORTH_UP[14])


@pytest.mark.parametrize(("bounds", "days"), [([0, 756], "365"), ([6, 753], "9")])
def test_an_annual_or_seasonal_climatology_is_no_month(nc, bounds, days):
    axis = time(np.array([7.0]), units="months since 1955-01-01", climatology="b")
    path = nc(PLAIN[:1], time=axis, b=("time two", np.array([bounds], float), {}))
    assert f"means over about {days}" in refusal(path)


def test_one_step_is_a_month_only_if_something_says_so(nc):
    path = nc(PLAIN[14:15], time=time(EDGES[14:15]))
    assert "set TIME_STEP to month" in Opened(path).source.explain_gap(2004, 3, "upper")
    assert not Opened(path).source.has_month(2004, 3, "upper")
    Opened(path, time_step="month").assert_is_plain()


def test_days_with_values_count_cell_by_cell(nc):
    values = np.repeat(PLAIN[14:15], 31, axis=0)
    values[3:, 0, 0] = np.nan
    values[:3, 0, 1] = np.nan
    opened = Opened(nc(values, time=time(EDGES[14] + np.arange(31))))
    np.testing.assert_allclose(opened.month()[-1, :2], [np.nan, PLAIN[14, 0, 1]])
    assert "under 90% of the days" in opened.log.warnings[0]


def test_a_series_of_files_with_scalar_times_is_monthly_whatever_its_name(nc, tmp_path):
    for step in range(12, 16):
        field = sst(PLAIN[step], "lat lon", long_name="Daily SST", coordinates="time", **CELSIUS)
        nc(name=f"{step}.nc", time=("", np.array(EDGES[step] + 14), DAYS), sst=field)
    opened = Opened(tmp_path)
    opened.assert_is_plain()
    assert "TIME_STEP" in opened.log.warnings[0]
    assert not Opened(tmp_path, time_step="day").source.has_month(2004, 3, "upper")


def with_levels(nc, depths, values, **changes):
    return nc(**at_levels(depths, values), **changes)


def test_levels_that_stop_short_give_way_to_a_bottom_temperature(nc):
    bottom = sst(PLAIN, **CELSIUS)
    beside = with_levels(nc, [1, 20, 34], [16, 15, 11], bottomT=bottom)
    np.testing.assert_allclose(Opened(beside).month(layer="deep"), NORTH_UP[14])
    alone = Opened(with_levels(nc, [1, 20, 34], [16, 15, 11], name="alone.nc"))
    assert alone.month(layer="deep")[0, 0] == pytest.approx(11)
    assert "short of the seabed" in alone.against_the_sea("deep")
    deep = with_levels(nc, [1, 20, 200], [16, 15, 9], name="deep.nc", bottomT=bottom)
    assert Opened(deep).month(layer="deep")[0, 0] == pytest.approx(9)
    np.testing.assert_allclose(
        Opened(deep, bottom_variable="bottomT").month(layer="deep"), NORTH_UP[14]
    )


def test_levels_with_no_seabed_follow_the_terrain_unless_the_user_says_not(nc):
    path = with_levels(nc, [3, 50, 5800], [16, 12, 7])
    assert Opened(path).month(layer="deep")[0, 0] == 7
    assert Opened(path, depth_levels="depths").month(layer="deep")[0, 0] > 9


def test_deep_water_is_never_the_upper_layer(nc, tmp_path):
    scalar = nc(
        depth=("", np.array(75.0), {"units": "m"}), sst=sst(PLAIN, coordinates="depth", **CELSIUS)
    )
    gdal.Translate(str(tmp_path / "level.tif"), str(with_levels(nc, [75], [7], name="level.nc")))
    named = write_geotiff(tmp_path / "named.tif", NORTH_UP, names=[f"bottomT_{x}" for x in LABELS])
    for path in (scalar, tmp_path / "level.tif", named):
        source = Opened(path).source
        assert [source.has_month(2004, 3, layer) for layer in ("upper", "deep")] == [False, True]


def test_sigma_levels_keep_their_meaning_in_a_geotiff(nc, tmp_path):
    field = sst(
        PLAIN[:, None] * 0 + np.array([7, 9, 16])[:, None, None], "time s_rho lat lon", **CELSIUS
    )
    path = nc(sst=field, s_rho=("s_rho", [-0.9, -0.5, -0.1], {"positive": "up"}))
    gdal.Translate(str(tmp_path / "sigma.tif"), str(path))
    found = [Opened(tmp_path / "sigma.tif").month(layer=layer)[0, 0] for layer in ("upper", "deep")]
    assert found == [16, 7]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("{year}{month:02d}0100_water_temp_{depth}", {}),
        ("thetao_depth={depth}_{step}", {"start_month": "2003-01"}),
    ],
)
def test_dates_and_depths_from_band_names(tmp_path, name, options):
    names = [
        name.format(year=year, month=month, depth=depth, step=step)
        for step, (year, month) in enumerate(MONTHS, 1)
        for depth in (0, 50)
    ]
    values = np.stack([NORTH_UP, NORTH_UP - 2], axis=1).reshape(48, 11, 15)
    path = write_geotiff(tmp_path / "bands.tif", values, names=names)
    np.testing.assert_allclose(Opened(path, **options).month(), NORTH_UP[14], atol=1e-5)
    np.testing.assert_allclose(
        Opened(path, **options).month(layer="deep"), NORTH_UP[14] - 2, atol=1e-5
    )


@pytest.mark.parametrize(
    "name",
    [
        "v202012_{0}.tif",
        "{0}_made_20201215.tif",
        "{0}-01_{0}-28.tif",
        "{0}_R2020{1}.tif",
        "sst_{1}_2004.tif",
    ],
)
def test_files_are_dated_by_the_part_of_their_names_that_varies(tmp_path, name):
    for step in range(12, 16):
        write_geotiff(
            tmp_path / name.format(LABELS[step], LABELS[step][5:]), NORTH_UP[step : step + 1]
        )
    Opened(tmp_path).assert_is_plain()


def test_names_with_two_varying_dates_need_a_start_month(tmp_path):
    for step in range(12, 16):
        write_geotiff(
            tmp_path / f"2020{step - 11:02d}_{LABELS[step]}.tif", NORTH_UP[step : step + 1]
        )
    assert "START_MONTH" in refusal(tmp_path)
    Opened(tmp_path, start_month="2004-01").assert_is_plain()


def test_grib_has_its_own_dates(tmp_path):
    source = gdal.Open(str(write_geotiff(tmp_path / "source.tif", NORTH_UP[6:18] + 273.15)))
    options = [
        f"BAND_{band}_IDS=REF_TIME={label}-15T00:00:00Z"
        for band, label in enumerate(LABELS[6:18], 1)
    ]
    gdal.GetDriverByName("GRIB").CreateCopy(str(tmp_path / "sea.grib"), source, options=options)
    opened = Opened(tmp_path / "sea.grib")
    assert opened.source.years == range(2003, 2005)
    opened.assert_is_plain(atol=0.01)


def test_zarr(nc, tmp_path):
    gdal.MultiDimTranslate(str(tmp_path / "sea.zarr"), str(nc()), format="Zarr")
    Opened(tmp_path / "sea.zarr").assert_is_plain()


def test_a_rotated_pole(tmp_path):
    x = np.arange(-14, -3, 0.5)
    y = np.arange(0, 14, 0.5)
    rotated = "+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +o_lon_p=0 +lon_0=18 +datum=WGS84"
    lon, lat = OsrProjection(rotated).to_lonlat(*np.meshgrid(x, y))
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    variables = {
        "time": time(EDGES[14:16]),
        "rlon": ("rlon", x, {}),
        "rlat": ("rlat", y, {}),
        "pole": ("", np.array(0), pole),
        "sst": sst([lat - 45 + lon / 2] * 2, "time rlat rlon", grid_mapping="pole", **CELSIUS),
    }
    opened = Opened(write_netcdf(tmp_path / "rotated.nc", variables))
    lon, lat = opened.source.grid.centres_lonlat()
    assert np.nanmax(np.abs(opened.month() - (lat - 45 + lon / 2))) < 0.7


def test_axes_that_only_count_cells_are_not_degrees(nc):
    axes = {"x": ("x", np.arange(len(LON)), {}), "y": ("y", np.arange(len(LAT)), {})}
    assert "only count cells" in refusal(nc(lon=LON, sst=sst(PLAIN, "time y x", **CELSIUS), **axes))


@pytest.mark.parametrize("lost_bytes", [4, 300])
def test_a_classic_file_is_cut_short_by_even_one_value(nc, lost_bytes):
    path = nc(mask=("time lat lon", np.ones(PLAIN.shape, "i1"), {}))
    Opened(path).assert_is_plain()
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    assert "cut short" in refusal(path)


def test_zeros_are_what_the_user_says(nc):
    path = nc(np.where(LON < 0, 0, PLAIN))
    assert np.isnan(Opened(path).month()[0, 0])
    assert Opened(path, zeros="water").month()[0, 0] == 0


def test_a_series_may_go_on_from_months_to_days(nc, tmp_path):
    nc(PLAIN[:14], name="a.nc", time=time(EDGES[:14], bounds="b"), b=("time two", BOUNDS[:14], {}))
    nc(np.repeat(PLAIN[14:15], 31, axis=0), name="b.nc", time=time(EDGES[14] + np.arange(31)))
    Opened(tmp_path).assert_is_plain()
    np.testing.assert_allclose(Opened(tmp_path).month(2004, 2), NORTH_UP[13])


def test_a_cell_size_in_a_bands_name_is_no_depth(tmp_path):
    names = [f"sst_{label}_250m" for label in LABELS]
    assert Opened(write_geotiff(tmp_path / "a.tif", NORTH_UP, names=names)).source.has_month(
        2004, 3, "upper"
    )
