"""A temperature is held to the sea's own seasons, coast and depth. The checks only warn."""

import numpy as np
import pytest

from prerecruit.core.builtin.seabed_tables import depth_at_m
from support.files import MONTHS
from support.opening import CELSIUS, Opened, at_levels, sst

LON = np.arange(-4.75, 10, 0.5)
LAT = np.arange(51.25, 62, 0.5)
IS_LAND = depth_at_m(*np.meshgrid(LON, LAT)) <= 0
# Rounded long-term means at the North Sea's surface, from January.
USUAL_C = np.array([7.2, 6.3, 6.1, 6.9, 9.2, 12.2, 14.6, 15.4, 14.1, 12.1, 10.1, 8.4])


@pytest.fixture
def sea(nc):
    def write(cycle_c=USUAL_C, is_land=IS_LAND, land_c=np.nan, months=MONTHS):
        by_month = np.asarray(cycle_c)[[month - 1 for _, month in months], None, None]
        values = np.where(is_land, land_c, by_month + (LAT[:, None] - 56) / 10 + LON / 100)
        return nc(values, lon=LON, lat=LAT, months=months)

    return write


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"is_land": False},
        {"cycle_c": USUAL_C + 3},
        {"cycle_c": [8] * 12},
        {"months": [(2004, 3), (2004, 4)]},
        {"months": MONTHS[6:18]},
        # Clipped to a part of the sea.
        {"is_land": IS_LAND | (LAT[:, None] > 57)},
    ],
)
def test_an_ordinary_sea_is_quiet(sea, changes):
    assert not Opened(sea(**changes)).against_the_sea()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cycle_c": np.roll(USUAL_C, 6)}, "warmest month is February and the coldest September"),
        ({"cycle_c": np.roll(USUAL_C, 1)}, "months later"),
        ({"cycle_c": np.roll(USUAL_C, -1)}, "months earlier"),
        ({"cycle_c": np.roll(USUAL_C, 5), "months": MONTHS[12:20]}, "months later"),
        # In the order 1, 10, 11, 12, 2…
        ({"cycle_c": USUAL_C[[0, 9, 10, 11, *range(1, 9)]]}, "the warmest month is November"),
        ({"cycle_c": USUAL_C[[0, 7, 2, 3, 4, 5, 6, 1, 8, 9, 10, 11]]}, "do not follow one another"),
        ({"cycle_c": USUAL_C / 20}, "colder than is usual"),
        ({"cycle_c": 10 + USUAL_C / 100}, "no summer or winter"),
        ({"is_land": IS_LAND[::-1]}, "turned north to south"),
        ({"is_land": np.roll(IS_LAND, 2, axis=1)}, "moved about 1° west"),
        ({"land_c": 3.5}, "holds 3.5 °C all over the land"),
    ],
)
def test_a_sea_that_cannot_be_gets_a_warning(sea, changes, words):
    assert words in Opened(sea(**changes)).against_the_sea()


def test_the_remedy_for_late_seasons_works_and_the_check_changes_no_value(sea):
    path = sea(np.roll(USUAL_C, 1))
    opened = Opened(path)
    assert "TIME_STAMPS or START_MONTH" in opened.against_the_sea()
    np.testing.assert_array_equal(opened.month(), Opened(path).month())
    mended = Opened(path, start_month="2002-12")
    assert "usual" not in mended.against_the_sea()
    np.testing.assert_array_equal(mended.month(), Opened(sea()).month())


def test_a_fault_in_a_sampled_month_is_not_the_runs(sea):
    cycle_c = np.where(np.arange(12) == 7, 290, USUAL_C)
    assert not Opened(sea(cycle_c)).against_the_sea()


@pytest.mark.parametrize(
    ("depths", "layer", "words"),
    [
        ([25, 34, 60, 90, 130, 200], "upper", "start at 25 m"),
        ([25, 34, 60, 90, 130, 200], "deep", ""),
        ([1, 5], "upper", "stop at 5 m"),
        ([1], "upper", ""),
        ([1, 10, 25, 47, 66], "upper", ""),
        ([1, 10, 25, 47, 66], "deep", "which reach 66 m, end far short"),
        ([1, 300], "deep", "end far short"),
    ],
)
def test_levels_that_miss_much_of_the_layer_in_use(nc, depths, layer, words):
    said = Opened(nc(**at_levels(depths, [9] * len(depths)))).against_the_sea(layer)
    assert words in said
    assert bool(said) == bool(words)


def test_the_remedy_for_short_levels_works(nc):
    changes = at_levels([1, 25, 66], [9, 9, 9])
    path = nc(**changes, bottomT=sst(changes["sst"][1][:, 0] - 2, **CELSIUS))
    assert "BOTTOM_VARIABLE" in Opened(path).against_the_sea("deep")
    mended = Opened(path, bottom_variable="bottomT")
    assert not mended.against_the_sea("deep")
    assert mended.month(layer="deep")[0, 0] == 7


@pytest.mark.parametrize("layer", ["upper", "deep"])
def test_a_mean_of_both_layers(nc, layer):
    path = nc(**at_levels([150], [9], bounds="b"), b=("depth two", np.array([[0, 300.0]]), {}))
    assert "the mean of 0 to 300 m" in Opened(path).against_the_sea(layer)
