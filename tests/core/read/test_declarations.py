"""Whatever a NetCDF file declares is used, or is harmless, or is named in a message."""

import numpy as np
import pytest

from prerecruit.core.builtin.resource_tables import resource_rows
from prerecruit.core.errors import InputError
from support.files import LAT, LON, time_axis
from support.opening import (
    BOUNDS,
    CELSIUS,
    EDGES,
    NORTH_UP,
    PLAIN,
    Opened,
    at_levels,
    refusal,
    sst,
    time,
)

NAMED = [row for row in resource_rows("declarations.csv") if row["example"]]
IS_LAND = np.broadcast_to(LON < -1, PLAIN.shape[1:])


def test_each_row_that_warns_or_refuses_has_an_example():
    rows = resource_rows("declarations.csv")
    assert [row for row in rows if row["treatment"] in ("warned", "refused")] == NAMED


@pytest.mark.parametrize(
    ("name", "row"), [(name, row) for row in NAMED for name in row["names"].split("; ")]
)
def test_a_declaration_that_changes_the_meaning_is_named(nc, name, row):
    declared = {name: row["example"]}
    if name == "standard_name" and row["treatment"] == "refused":
        # A lone variable that is called an error is refused for its name first.
        declared = {name: "sea_water_temperature status_flag"}
    if row["place"] == "axis":
        path = nc(time=time(time_axis()[1], **declared))
    else:
        path = nc(sst=sst(PLAIN, **CELSIUS, **declared))
    if row["treatment"] == "warned":
        opened = Opened(path)
        opened.assert_is_plain()
        assert f"declares {name}" in opened.log.warnings[0]
        return
    assert f"declares {name}" in refusal(path)
    if row["place"] != "axis":
        assert "VARIABLE" in refusal(path)
        Opened(path, variable="sst").assert_is_plain()


@pytest.mark.parametrize(
    "declared",
    [
        {"cell_methods": "area: mean where sea time: mean (comment: not the maximum)"},
        {"cell_methods": "time: mean within years time: mean over years"},
        {"units_metadata": "temperature: on_scale", "statistic": "Long Term Mean"},
        {"history": "cdo -sellonlatbox,-5,10,51,62 -monmean monmax.nc sst_vertmean.nc"},
    ],
)
def test_harmless_declarations_are_quiet(nc, declared):
    opened = Opened(nc(sst=sst(PLAIN, **CELSIUS, **declared)))
    opened.assert_is_plain()
    assert not opened.log.warnings


def test_what_is_not_used_is_listed(nc):
    field = sst(PLAIN, **CELSIUS, cell_measures="area: cell_area", coordinates="lat", novelty="1")
    unused = Opened(nc(sst=field, ice=sst(PLAIN, units="%"))).log.unused["sea.nc (sst)"]
    assert sorted(name for names in unused.values() for name in names) == [
        "cell_measures",
        "ice",
        "novelty",
    ]
    assert unused["Not known to Prerecruit."] == ["novelty"]


def test_a_later_file_of_a_series_is_heard_and_the_same_words_only_once(nc, tmp_path):
    for step in range(12, 16):
        method = "time: mean" if step == 12 else "time: maximum"
        field = sst(PLAIN[step : step + 1], **CELSIUS, cell_methods=method)
        nc(name=f"{step}.nc", time=time(EDGES[step : step + 1] + 14), sst=field)
    assert [warning[:11] for warning in Opened(tmp_path).log.warnings] == ["13.nc (sst)"]


def test_a_fill_value_of_another_type_than_its_variable(nc):
    packed = np.where(IS_LAND, -32767, np.round((PLAIN - 10) * 2000)).astype("i2")
    packing = {"_FillValue": np.float32(-32767), "scale_factor": 0.0005, "add_offset": 10.0}
    path = nc(sst=sst(packed, **CELSIUS, **packing), spare=("", np.array(0), {}))
    opened = Opened(path)
    np.testing.assert_allclose(opened.month(), np.where(IS_LAND, np.nan, NORTH_UP[14]), atol=1e-3)
    assert not opened.log.warnings


@pytest.mark.parametrize(
    ("name", "land", "sea", "attributes"),
    [
        ("m", 0, 1, {"flag_values": np.array([0, 1], "i1"), "flag_meanings": "land water"}),
        ("m", 2, 9, {"flag_masks": np.array([1, 2, 8], "i1"), "flag_meanings": "water land ice"}),
        ("m", 2, 3, {"flag_masks": np.array([1, 2], "i1"), "flag_meanings": "open_sea land"}),
        ("m", 1, 0, {"standard_name": "land_binary_mask"}),
        ("m", 0, 1, {"standard_name": "sea_binary_mask", "_FillValue": np.int8(0)}),
        ("m", 100, 60, {"standard_name": "land_area_fraction", "units": "%"}),
        ("mask", 1, 0, {"long_name": "Land-sea mask: 0 = sea ; 1 = land"}),
        ("mask", 0, 1, {"option_0": "land", "option_1": "water"}),
        ("mask_rho", 0, 1, {}),
        ("tmask", 0, 1, {}),
        ("sea_mask", 0, 1, {}),
        ("land", 1, 0, {"long_name": "Land Cover (1=land, 0=sea)"}),
        ("mask", 0, 1, {"long_name": "mask (sea/land = 1/0)"}),
        ("mask", 0, 1, {"long_name": "sea-land mask: 1 ocean 0 land"}),
        ("maskC", 0, 1, {"long_name": "mask denoting wet point at center"}),
        ("FR_LAND", 1, 0, {"long_name": "land fraction"}),
        ("m", 100, 0, {"standard_name": "land_area_fraction", "units": "Percent"}),
    ],
)
def test_a_declared_land_mask_is_used(nc, name, land, sea, attributes):
    mask = "lon lat", np.where(IS_LAND, land, sea).astype("i1").T, attributes
    staggered = "lat lon", np.zeros(IS_LAND.shape, "i1"), {"standard_name": "sea_binary_mask"}
    opened = Opened(nc(**{name: mask, "umask": staggered}))
    np.testing.assert_allclose(opened.month(), np.where(IS_LAND, np.nan, NORTH_UP[14]))
    assert not opened.log.warnings


def test_a_mask_with_levels_under_its_own_names(nc):
    is_wet = np.stack([~IS_LAND, ~IS_LAND, np.broadcast_to(LON > 5, IS_LAND.shape)])[None]
    path = nc(**at_levels([5, 40, 80], [15, 9, 3]), tmask=("t z lat lon", is_wet.astype("i1"), {}))
    deep = Opened(path).month(layer="deep")[0]
    # 30-60 m at 9 °C, and 60-80 m at 3 °C.
    np.testing.assert_allclose(deep[[0, 5, -1]], [np.nan, 9, (30 * 9 + 20 * 3) / 50])


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({}, "does not say which of its values is land"),
        ({"flag_values": np.array([0, 1], "i1"), "flag_meanings": "bad_data best"}, "quality"),
    ],
)
def test_a_mask_that_cannot_be_used_is_named(nc, attributes, words):
    opened = Opened(nc(mask=("lat lon", IS_LAND.astype("i1"), attributes)))
    opened.assert_is_plain()
    assert words in opened.log.warnings[0]
    assert "'mask'" in opened.log.warnings[0]


@pytest.mark.parametrize("corner", [-0.5, 0.5])
def test_cells_are_placed_by_their_bounds(nc, corner):
    bounds = [centres[:, None] + [-0.5, 0.5] for centres in (LON, LAT)]
    Opened(nc(PLAIN, lon=LON + corner, lat=LAT + corner, bounds=bounds)).assert_is_plain()


def test_bounds_that_contradict_their_axis_are_named(nc):
    path = nc(bounds=[LON[:, None] + [2.5, 3.5]])
    opened = Opened(path)
    opened.assert_is_plain()
    assert "outside its own bounds, 'lon_bounds'" in opened.log.warnings[0]


def test_declared_coordinates_outrank_nominal_axes(nc):
    lon, lat = np.meshgrid(LON, LAT)
    path = nc(
        lon=LON + 2,
        lat=LAT - 3,
        sst=sst(PLAIN, coordinates="geolon geolat", **CELSIUS),
        geolon=("lat lon", lon, {"units": "degrees_east"}),
        geolat=("lat lon", lat, {"units": "degrees_north"}),
    )
    Opened(path).assert_is_plain()


@pytest.mark.parametrize(
    ("depths", "axis", "bounds", "units", "upper_c"),
    [
        ([500, 2000, 4000], {"units": "cm"}, [[0, 10], [10, 30], [30, 50]], {"units": "m"}, 13),
        ([0, 20, 40], {}, [[-10, 10], [10, 30], [30, 50]], {}, 13),
        ([-0, -20, -40], {"positive": "up"}, [[10, -10], [-10, -30], [-30, -50]], {}, 13),
    ],
)
def test_the_bounds_of_levels(nc, depths, axis, bounds, units, upper_c):
    changes = at_levels(depths, [15, 12, 6], bounds="b", **axis)
    opened = Opened(nc(**changes, b=("depth two", np.array(bounds, float), units)))
    assert opened.month()[0, 0] == pytest.approx(upper_c)
    assert not opened.log.warnings


def test_bounds_in_an_undeclared_unit_are_not_used(nc):
    changes = at_levels([500, 2500, 4000], [15, 12, 6], bounds="b", units="cm")
    opened = Opened(nc(**changes, b=("depth two", np.array([[0, 10], [10, 30], [30, 50.0]]), {})))
    assert opened.month()[0, 0] == pytest.approx(13.5)
    assert "outside its own bounds" in opened.log.warnings[0]


def test_heights_above_the_seabed_are_no_upper_layer(nc):
    heights = at_levels([20, 1], [9, 6], standard_name="height_above_sea_floor", positive="up")
    opened = Opened(nc(**heights))
    assert not opened.source.has_month(2004, 3, "upper")
    assert opened.month(layer="deep")[0, 0] == 6
    assert "height above the seabed" in opened.log.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (at_levels([2], [9], positive="up"), "in the air"),
        (at_levels([1027], [9], units="kg m-3", axis="Z"), "has no depth"),
        ({"sst": sst(PLAIN, cell_methods="depth: mean", **CELSIUS)}, "cell_methods name the depth"),
        (
            {
                "sst": sst(PLAIN, coordinates="depth", **CELSIUS),
                "depth": ("lat lon", PLAIN[0] * 9, {"units": "m"}),
            },
            "coordinates name the depth",
        ),
    ],
)
def test_a_depth_that_cannot_be_placed_is_named(nc, changes, words):
    assert words in Opened(nc(**changes)).log.warnings[0]


@pytest.mark.parametrize("has_coordinate", [True, False])
def test_numbered_levels_are_read_by_following_each_message(nc, has_coordinate):
    changes = at_levels([1, 2, 3], [7, 9, 16], units="")
    path = nc(**changes if has_coordinate else {"sst": changes["sst"]})
    assert "DEPTH_LEVELS to terrain_following." in refusal(path)
    guessed = Opened(path, depth_levels="terrain_following")
    assert guessed.month()[0, 0] == 7
    assert "terrain_following_upward" in guessed.log.warnings[0]
    for layer, expected_c in (("upper", 16), ("deep", 7)):
        opened = Opened(path, depth_levels="terrain_following_upward")
        assert opened.month(layer=layer)[0, 0] == expected_c
        assert not opened.log.warnings


@pytest.mark.parametrize(("positive", "upper_c"), [("up", 16), ("down", 7)])
def test_numbered_levels_go_by_their_declared_direction(nc, positive, upper_c):
    path = nc(**at_levels([1, 2, 3], [7, 9, 16], units="level", positive=positive))
    opened = Opened(path, depth_levels="terrain_following")
    assert (opened.month()[0, 0], opened.log.warnings) == (upper_c, [])


@pytest.mark.parametrize("options", [{}, {"time_step": "month"}])
def test_a_climatology_whose_bounds_run_from_a_month_to_the_same_month(nc, options):
    bounds = "time two", np.column_stack([EDGES[:12], EDGES[12:24]]), {}
    path = nc(PLAIN[12:], time=time(EDGES[:12], climatology="b"), b=bounds)
    np.testing.assert_allclose(Opened(path, **options).month(1990), NORTH_UP[14])


def test_one_month_of_such_a_climatology_is_read_by_following_the_message(nc):
    bounds = "time two", EDGES[None, [2, 14]], {}
    path = nc(PLAIN[14:15], time=time(EDGES[2:3], climatology="b"), b=bounds)
    assert "TIME_STEP" in refusal(path)
    np.testing.assert_allclose(Opened(path, time_step="month").month(1990), NORTH_UP[14])


def test_cdos_climatology_of_two_years(nc):
    bounds = "time two", np.column_stack([EDGES[:12], EDGES[12:24]]) + 14, {}
    path = nc(PLAIN[12:], time=time(EDGES[12:24] + 14, bounds="b"), b=bounds)
    np.testing.assert_allclose(Opened(path).month(1990), NORTH_UP[14])


@pytest.mark.parametrize("first_step", [0, 13])
@pytest.mark.parametrize("is_by_stamps", [True, False])
@pytest.mark.parametrize(("days", "is_kept"), [(1, False), (27, False), (28, True), (31, True)])
def test_a_monthly_mean_of_too_few_days_is_dropped(nc, first_step, is_by_stamps, days, is_kept):
    bounds = BOUNDS[first_step:15].copy()
    bounds[-1, 1] = bounds[-1, 0] + days
    # CDO bounds a mean of daily values by their first and last noon.
    bounds += np.array([0.5, -0.5]) * is_by_stamps
    axis = time(bounds.mean(axis=1), bounds="b")
    opened = Opened(nc(PLAIN[first_step:15], time=axis, b=("time two", bounds, {})))
    assert opened.source.has_month(2004, 2, "upper")
    assert opened.source.has_month(2004, 3, "upper") == is_kept
    assert ("lacks a few days" in opened.said) == (days == 28)
    if not is_kept:
        assert f"only {days} of the 31 days" in opened.source.explain_gap(2004, 3, "upper")


def test_means_that_straddle_months_are_named(nc):
    bounds = BOUNDS + 10
    opened = Opened(nc(time=time(bounds.mean(axis=1), bounds="b"), b=("time two", bounds, {})))
    assert "do not keep to calendar months" in opened.log.warnings[0]


def test_a_month_that_is_held_twice_does_not_stop_other_years(nc):
    months = [(year, month) for year in (2002, 2003, 2004) for month in range(1, 13)]
    opened = Opened(nc(months=[(2002, 3), *months]))
    opened.assert_is_plain()
    assert not opened.source.has_month(2002, 3, "upper")
    assert "2002-03 is held twice" in opened.source.explain_gap(2002, 3, "upper")
    with pytest.raises(InputError, match="held twice"):
        Opened(nc(months=months * 2))


def test_a_mask_by_name_alone_that_would_remove_the_sea_is_not_used(nc):
    values = np.where(IS_LAND, np.nan, PLAIN)
    opened = Opened(nc(values, sea_mask=("lat lon", IS_LAND.astype("i1"), {})))
    np.testing.assert_allclose(opened.month(), values[14, ::-1], atol=1e-4)
    assert "'sea_mask'" in opened.log.warnings[0]


@pytest.mark.parametrize("months", [[3], [3, 9]])
@pytest.mark.parametrize("is_by_stamps", [False, True])
@pytest.mark.parametrize("time_step", ["auto", "month"])
def test_some_months_of_a_climatology_keep_their_seasons(nc, months, is_by_stamps, time_step):
    # As CDO bounds the means of 2003 and 2004, and stamps them in the last year.
    first = np.array(months) - 1
    middles = BOUNDS.mean(axis=1)
    bounds = np.column_stack([BOUNDS[first, 0] - 365, BOUNDS[first + 12, 1]])
    if is_by_stamps:
        bounds = np.column_stack([middles[first] - 365, middles[first + 12]])
    axis = time(middles[first + 12], bounds="b")
    path = nc(PLAIN[first], time=axis, b=("time two", bounds, {}))
    found = Opened(path, time_step=time_step).month(1990, 3)
    np.testing.assert_allclose(found, NORTH_UP[2], atol=1e-4)


def test_a_mean_of_whole_years_is_no_january(nc):
    bounds = BOUNDS[[0, -1], [0, 1]][None]
    path = nc(PLAIN[:1], time=time(bounds[:, 1], bounds="b"), b=("time two", bounds, {}))
    assert "need monthly or finer steps" in refusal(path)


def test_a_climatologys_bounds_may_be_a_day_off_whole_years(nc):
    bounds = np.column_stack([EDGES[:12], EDGES[:12] + 1462])
    axis = time(EDGES[:12], climatology="b")
    found = Opened(nc(PLAIN[:12], time=axis, b=("time two", bounds, {}))).month(1990, 3)
    np.testing.assert_allclose(found, NORTH_UP[2], atol=1e-4)
