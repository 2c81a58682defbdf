import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.builtin.seabed_tables import depth_at_m, seabed_fit
from prerecruit.core.model import seabed

FIT = seabed_fit()
PLACES = st.tuples(st.floats(0, 500), st.floats(-4, 10), st.floats(51, 62), st.integers(1, 12))


def estimate_c(place, surface_c, march_c):
    depth_m, _, lat, _ = place
    terms = seabed.kept_share(*place, FIT), seabed.winter_excess_c(depth_m, lat, FIT)
    return seabed.seabed_c(surface_c, march_c, *terms)


@given(PLACES, st.floats(0, 10), st.floats(0, 15), st.floats(-5, 5))
def test_it_lies_between_march_and_the_surface_and_follows_warming(
    place, march_c, rise_c, offset_c
):
    found_c = estimate_c(place, march_c + rise_c, march_c)
    assert march_c - 1e-9 <= found_c <= march_c + rise_c + 2
    warmer_c = estimate_c(place, march_c + rise_c + offset_c, march_c + offset_c)
    assert warmer_c == pytest.approx(found_c + offset_c)


@given(PLACES, st.floats(0, 20), st.floats(51, 53))
def test_shallow_and_southern_water_is_mixed(place, shallow_m, southern_deg):
    depth_m, lon, lat, month = place
    assert estimate_c((shallow_m, lon, lat, month), 17, 5) == 17
    assert estimate_c((depth_m, lon, southern_deg, month), 17, np.nan) == 17


def test_the_depths_are_those_of_the_charts():
    # The Dogger Bank, the Fladen Ground, the Norwegian Trench, and England.
    dogger, fladen, trench, land = depth_at_m(
        np.array([2, 0.5, 4, -1.5]), np.array([54.7, 58.6, 59.5, 53])
    )
    assert (10 < dogger < 35, 110 < fladen < 170, 240 < trench < 330, land) == (True, True, True, 0)
