"""Each form of file must give the same months as the plain one, or name what is wrong."""

from datetime import date, timedelta

import numpy as np
import pytest
from osgeo import gdal

from prerecruit.core.errors import InputError
from prerecruit.core.read.temperature import series
from prerecruit.core.space.grid import Grid
from prerecruit.core.write.netcdf_writer import NetcdfWriter
from support.files import LAT, LON, MONTHS, field, write_geotiff
from support.opening import CELSIUS, LABELS, NORTH_UP, PLAIN, Opened, sst


@pytest.mark.parametrize(
    ("units", "values"),
    [
        *(
            (units, PLAIN)
            for units in (
                "degC",
                "Deg C",
                "degrees_Celsius",
                "Celsius_scale",
                "°C",
                "degree_C",
                "C",
                "deg. C",
            )
        ),
        *((units, PLAIN + 273.15) for units in ("K", "kelvin", "degK", "degrees Kelvin")),
        ("degF", PLAIN * 1.8 + 32),
    ],
)
def test_units(nc, units, values):
    Opened(nc(sst=sst(values, units=units))).assert_is_plain()


@pytest.mark.parametrize(("offset", "name"), [(0, "°C"), (273.15, "kelvin")])
def test_a_missing_unit_is_inferred_and_said(nc, offset, name):
    opened = Opened(nc(sst=sst(PLAIN + offset)))
    opened.assert_is_plain()
    assert f"taken as {name}" in opened.said


@pytest.mark.parametrize(
    ("values", "units", "message"),
    [
        (PLAIN + 273.15, "degC", "look like kelvin"),
        (PLAIN, "K", "look like °C"),
        (PLAIN * 100, "", "impossible"),
        (PLAIN, "psu", "not a sea temperature"),
    ],
)
def test_wrong_units_are_refused(nc, values, units, message):
    with pytest.raises(InputError, match=message):
        Opened(nc(sst=sst(values, units=units))).month()


def test_packed_integers_with_two_kinds_of_missing_value(nc):
    packed = np.round((PLAIN - 10) * 1000).astype("i2")
    packed[:, 0, :3] = -32768, 32767, 30001
    attributes = {
        "scale_factor": 0.001,
        "add_offset": 283.15,
        "_FillValue": np.int16(-32768),
        "missing_value": np.int16(32767),
        "valid_max": np.int16(30000),
    }
    opened = Opened(nc(sst=sst(packed, units="K", **attributes)))
    values = opened.month()
    assert np.isnan(values[-1, :3]).all()
    assert not opened.log.warnings
    np.testing.assert_allclose(values[:-1], NORTH_UP[14, :-1], atol=1e-3)


@pytest.mark.parametrize(
    ("land", "message"),
    [(-999, "60 impossible"), (9.96921e36, "60 impossible"), (0, "60 values of exactly 0")],
)
def test_undeclared_land_is_dropped_and_counted(nc, land, message):
    values = PLAIN.copy()
    values[:, :4] = land
    opened = Opened(nc(values))
    assert np.isnan(opened.month()).sum() == 60
    assert message in opened.said


def test_real_freezing_water_is_kept(nc):
    assert np.isnan(Opened(nc((PLAIN - PLAIN[14].mean()).round(1))).month()).sum() == 0


@pytest.mark.parametrize(
    "lon",
    [
        np.arange(0.5, 360),
        np.arange(20.5, 380),
        np.arange(0.5, 361),
        np.arange(359.5, 0, -1),
        LON % 360,
        np.sort(LON % 360),
    ],
)
def test_longitudes(nc, lon):
    Opened(nc(field((lon + 180) % 360 - 180).clip(2, 20), lon=lon)).assert_is_plain()


@pytest.mark.parametrize("lon", [np.arange(120.5, 240), np.arange(20.5, 40)])
def test_another_ocean_is_refused(nc, lon):
    with pytest.raises(InputError, match="does not overlap"):
        Opened(nc(lon=lon))


def test_descending_latitude_and_any_axis_order(nc):
    Opened(nc(lat=LAT[::-1])).assert_is_plain()
    Opened(
        nc(name="turned.nc", sst=sst(PLAIN.transpose(2, 0, 1), "lon time lat", **CELSIUS))
    ).assert_is_plain()


def test_uneven_cells_keep_their_own_values(nc):
    lat = np.array([51.5, 52.5, 53.5, 55.5, 58.5, 61.5])
    opened = Opened(nc(lat=lat))
    grid = opened.source.grid
    values = opened.month()
    assert np.ptp(np.diff(grid.x_edges)) + np.ptp(np.diff(grid.y_edges)) < 1e-9
    assert np.take(values, grid.locate(np.full(6, 2.5), lat)) == pytest.approx(
        field([2.5], lat)[14, :, 0]
    )


@pytest.mark.parametrize(
    ("values", "attributes"),
    [
        (np.arange(24) * 30 + 15.0, {"units": "days since 2003-01-01", "calendar": "360_day"}),
        (np.arange(24) + 516.0, {"units": "months since 1960-01-01"}),
        (np.arange(24) * 30.4 + 15, {"units": "days since 2003-01-01", "calendar": "noleap"}),
    ],
)
def test_time_axes(nc, values, attributes):
    Opened(nc(time=("time", values, attributes))).assert_is_plain()


def test_a_mean_stamped_at_its_end_belongs_to_its_own_month(nc):
    edges = np.arange(25) * 30.0
    time = (
        "time",
        edges[1:],
        {"units": "days since 2003-01-01", "calendar": "360_day", "bounds": "time_bnds"},
    )
    Opened(
        nc(time=time, time_bnds=("time nv", np.column_stack([edges[:-1], edges[1:]]), {}))
    ).assert_is_plain()


def test_annual_means_are_refused(nc):
    time = "time", [180.0, 545.0], {"units": "days since 2003-01-01", "bounds": "b"}
    with pytest.raises(InputError, match="monthly or finer"):
        Opened(nc(PLAIN[:2], time=time, b=("time nv", [[0.0, 365], [365, 731]], {})))


@pytest.mark.parametrize(
    "changes",
    [
        {"time": ("time", 366 + 730.485 * np.arange(12), {"units": "hour since 0000-01-01"})},
        {
            "time": (
                "time",
                np.arange(12) + 0.5,
                {"units": "months since 1955-01-01", "climatology": "c"},
            )
        },
        {
            "time": None,
            "month": ("month", np.arange(1, 13), {}),
            "sst": sst(PLAIN[12:], "month lat lon", **CELSIUS),
        },
    ],
)
def test_a_climatology_serves_every_year(nc, changes):
    opened = Opened(nc(PLAIN[12:], **changes))
    np.testing.assert_allclose(opened.month(1875), NORTH_UP[14])
    assert "applied to each year" in opened.said


@pytest.mark.parametrize("per_day", [1, 4, 1 / 5])
def test_finer_steps_are_averaged_and_a_part_month_is_left_out(nc, per_day):
    days = np.arange(0, 70, 1 / per_day)
    values = PLAIN[0] + days[:, None, None] / 10
    values[int(32 * per_day) + 1, 0, 0] = -999
    opened = Opened(nc(values, time=("time", days, {"units": "days since 2003-01-01"})))
    february = opened.month(2003, 2)
    assert february[0, 0] == pytest.approx(values[(days >= 31) & (days < 59), -1, 0].mean())
    # One of five steps is too much to lack.
    gappy_c = PLAIN[0, 0, 0] + 4.5 if per_day >= 1 else np.nan
    assert february[-1, 0] == pytest.approx(gappy_c, abs=0.4, nan_ok=True)
    assert "of the 31 days of March 2003" in opened.source.explain_gap(2003, 3, "upper")
    assert opened.source.has_day(date(2003, 3, 2), "upper") == (per_day >= 1)


@pytest.mark.parametrize("how", ["folder", "pattern", "beside"])
def test_a_series_over_many_files(nc, tmp_path, how):
    for index, month in enumerate(MONTHS):
        nc(name=f"sst_{(7 * index) % 24}.nc", months=[month])
    source, options = {
        "folder": (tmp_path, {}),
        "pattern": (tmp_path / "sst_*.nc", {}),
        "beside": (tmp_path / "sst_0.nc", {"pattern": "sst_*"}),
    }[how]
    opened = Opened(source, **options)
    opened.assert_is_plain()
    assert opened.source.years == range(2003, 2005)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"months": MONTHS[-1:]}, "2004-12 is held twice"),
        ({"months": [(2005, 1)], "lon": LON + 0.5}, "not on the grid"),
    ],
)
def test_files_that_do_not_make_one_series(nc, tmp_path, other, message):
    nc(name="a.nc")
    nc(name="b.nc", **other)
    with pytest.raises(InputError, match=message):
        Opened(tmp_path)


DECOYS = {
    "tas": sst(PLAIN + 1, units="degC", standard_name="air_temperature"),
    "anom": sst(PLAIN * 0 + 1, units="degC", long_name="sea surface temperature anomalies"),
    "err": sst(PLAIN * 0 + 2, units="degC", long_name="Estimated error standard deviation"),
    "so": sst(PLAIN + 25, units="1e-3"),
}


@pytest.mark.parametrize("name", ["thetao", "tos", "SST", "votemper", "analysed_sst", "unheard_of"])
def test_the_sea_temperature_is_found_among_decoys(nc, name):
    Opened(nc(**{"sst": None, **DECOYS, name: sst(PLAIN, **CELSIUS)})).assert_is_plain()


@pytest.mark.parametrize(("name", "message"), [("tas", "air temperature"), ("anom", "an anomaly")])
def test_a_decoy_is_refused_as_a_layer_but_used_with_a_warning_if_named(nc, name, message):
    path = nc(**DECOYS)
    with pytest.raises(InputError, match=message):
        Opened(f'NETCDF:"{path}":{name}')
    assert message in Opened(path, variable=name).log.warnings[0]
    with pytest.raises(InputError, match="Set VARIABLE to one of: sst"):
        Opened(path, variable="nope")


def test_two_sea_temperatures_need_a_choice(nc):
    path = nc(tos=sst(PLAIN + 1, **CELSIUS))
    with pytest.raises(InputError, match=r"'sst', 'tos'.*VARIABLE"):
        Opened(path)
    Opened(path, variable="SST").assert_is_plain()
    Opened(f'NETCDF:"{path}":sst').assert_is_plain()


def test_a_bottom_variable_is_the_deep_layer(nc):
    opened = Opened(nc(bottomT=sst(PLAIN - 2, **CELSIUS)))
    np.testing.assert_allclose(opened.month(layer="deep"), NORTH_UP[14] - 2)
    opened.assert_is_plain()


def test_a_bottom_file_on_another_grid(nc):
    bottom = nc(name="deep.nc", lon=np.arange(-4.0, 12, 2), lat=np.arange(52.0, 64, 2))
    deep = Opened(nc(), bottom).month(layer="deep")
    assert deep[-2:, :2] == pytest.approx(field([-4], [52])[14].item())


def with_levels(nc, depths, offsets, **attributes):
    values = PLAIN[:, None] + np.array(offsets, dtype=float)[:, None, None]
    return nc(
        sst=sst(values, "time z lat lon", **CELSIUS),
        z=("z", np.array(depths, dtype=float), attributes),
    )


@pytest.mark.parametrize(
    ("depths", "offsets", "attributes"),
    [
        ([5, 25, 40, 80], [0, 0, -2, -2], {"units": "m", "positive": "down"}),
        ([-80, -40, -25, -5], [-2, -2, 0, 0], {"units": "meters", "positive": "up"}),
        ([500, 2500, 4000], [0, 0, -2], {"units": "cm", "axis": "Z"}),
    ],
)
def test_depth_levels(nc, depths, offsets, attributes):
    opened = Opened(with_levels(nc, depths, offsets, **attributes))
    opened.assert_is_plain()
    np.testing.assert_allclose(opened.month(layer="deep"), NORTH_UP[14] - 2, atol=1e-4)


@pytest.mark.parametrize(
    ("depths", "offsets", "attributes"),
    [
        (
            [-0.95, -0.5, -0.05],
            [9, 3, 0],
            {"standard_name": "ocean_sigma_coordinate", "positive": "up"},
        ),
        ([3, 20, 5000], [0, 3, 9], {"units": "m"}),
    ],
)
def test_levels_that_follow_the_seabed_give_their_ends(nc, depths, offsets, attributes):
    opened = Opened(with_levels(nc, depths, offsets, **attributes))
    opened.assert_is_plain()
    np.testing.assert_allclose(opened.month(layer="deep"), NORTH_UP[14] + 9)
    assert "The top level is used" in opened.said


def test_numbered_levels_are_refused(nc):
    with pytest.raises(InputError, match="not true depths"):
        Opened(with_levels(nc, [1, 2, 3], [0, 0, 0]))


def test_twelve_depths_are_not_twelve_months(nc, tmp_path):
    path = nc(
        time=None,
        sst=sst(PLAIN[:12], "depth lat lon", **CELSIUS),
        depth=("depth", np.arange(12) * 10.0, {"units": "m"}),
    )
    gdal.Translate(str(tmp_path / "copy.tif"), str(path))
    named = write_geotiff(
        tmp_path / "named.tif", NORTH_UP[:12], names=[f"{10 * n} m" for n in range(12)]
    )
    for source in (path, tmp_path / "copy.tif", named):
        with pytest.raises(InputError, match="no time axis"):
            Opened(source, start_month="2003-01")


def test_ensemble_members_are_not_taken_for_anything_else(nc):
    with pytest.raises(InputError, match="extra dimension, 'member'"):
        Opened(nc(sst=sst(np.stack([PLAIN, PLAIN]), "member time lat lon", **CELSIUS)))


def test_a_curvilinear_grid_is_regridded(nc):
    row, column = np.mgrid[0:60, 0:60]
    lon = -9 + 0.35 * column + 0.05 * row
    lat = 47 + 0.27 * row + 0.04 * column
    tos = sst(
        np.stack([lat - 45 + lon / 5] * 24), "time y x", coordinates="nav_lat nav_lon", **CELSIUS
    )
    opened = Opened(
        nc(sst=tos, lon=LON, lat=LAT, nav_lon=("y x", lon % 360, {}), nav_lat=("y x", lat, {}))
    )
    lon, lat = opened.source.grid.centres_lonlat()
    np.testing.assert_allclose(opened.month(), lat - 45 + lon / 5, atol=0.22)


@pytest.mark.parametrize(
    "names",
    [
        LABELS,
        [f"X{y}.{m:02d}.15" for y, m in MONTHS],
        [f"01/{m:02d}/{y}" for y, m in MONTHS],
        [f"{date(y, m, 1):%b %Y}" for y, m in MONTHS],
    ],
)
@pytest.mark.parametrize("interleave", ["BAND", "PIXEL"])
def test_dated_geotiff(tmp_path, names, interleave):
    Opened(
        write_geotiff(
            tmp_path / "sea.tif",
            NORTH_UP,
            names=names,
            crs=None,
            options=[f"INTERLEAVE={interleave}"],
        )
    ).assert_is_plain()


def test_geotiff_translated_from_netcdf_with_depths(nc, tmp_path):
    gdal.Translate(
        str(tmp_path / "copy.tif"),
        str(with_levels(nc, [5, 25, 40], [0, 0, -2], units="m", axis="Z")),
    )
    opened = Opened(tmp_path / "copy.tif")
    opened.assert_is_plain()
    np.testing.assert_allclose(opened.month(layer="deep"), NORTH_UP[14] - 2, atol=1e-4)


def test_undated_geotiff(tmp_path):
    path = write_geotiff(tmp_path / "sea.tif", NORTH_UP)
    with pytest.raises(InputError, match="START_MONTH"):
        Opened(path)
    Opened(path, start_month="2003-01").assert_is_plain()
    twelve = Opened(write_geotiff(tmp_path / "twelve.tif", NORTH_UP[12:]))
    twelve.assert_is_plain()
    assert "climatology" in twelve.said


def test_one_geotiff_a_month_is_dated_by_its_name(tmp_path):
    for label, values in zip(LABELS, NORTH_UP):
        write_geotiff(tmp_path / f"sst_{label}.tif", [values])
    Opened(tmp_path).assert_is_plain()


def test_metres_without_a_crs_are_refused(tmp_path):
    with pytest.raises(InputError, match="no CRS"):
        Opened(
            write_geotiff(tmp_path / "sea.tif", NORTH_UP, (3e5, 1e4, 0, 6e6, 0, -1e4), None, LABELS)
        )


@pytest.mark.parametrize("content", [b"", b"CDF\x01broken", b"year,value\n"])
def test_a_broken_file_is_named(tmp_path, content):
    (tmp_path / "bad.nc").write_bytes(content)
    with pytest.raises(InputError, match=r"bad\.nc"):
        Opened(tmp_path / "bad.nc")


def test_a_download_that_was_cut_short_is_refused(nc):
    path = nc()
    path.write_bytes(path.read_bytes()[:-5000])
    with pytest.raises(InputError, match=r"sea\.nc is cut short"):
        Opened(path).month()


@pytest.mark.parametrize("chunk", [(1, 1, 11, 15), (731, 1, 4, 4), (100, 3, 5, 15)])
def test_any_chunking_streams_in_small_pieces_to_the_same_means(tmp_path, monkeypatch, chunk):
    days = [date(2003, 1, 1) + timedelta(days=day) for day in range(731)]
    values = np.random.default_rng(1).uniform(4, 12, (731, 3, 11, 15)).astype("f4")
    file = NetcdfWriter(tmp_path / "daily.nc", Grid.regular(-5, 62, 1, 1, (11, 15)))
    axes = [
        file.add_time([(day, day + timedelta(days=1)) for day in days]),
        file.add_axis("depth", [5, 50, 60], {"units": "m"}),
    ]
    file.add_field("thetao", axes, CELSIUS, -9999, chunk).WriteArray(values)
    del axes
    file.close()
    monkeypatch.setattr(series, "_BLOCK_VALUES", 9000)
    monkeypatch.setattr(series, "_TILE_VALUES", 900)
    wanted = [(month, layer) for month in range(2, 11) for layer in ("upper", "deep")]
    for year, means in zip(
        (2003, 2004), Opened(tmp_path / "daily.nc").source.read_years([2003, 2004], wanted)
    ):
        for (month, layer), mean in means.items():
            levels = values[[(day.year, day.month) == (year, month) for day in days]].mean(axis=0)
            np.testing.assert_allclose(
                mean,
                levels[0] if layer == "upper" else (25 * levels[1] + 5 * levels[2]) / 30,
                rtol=1e-5,
            )
