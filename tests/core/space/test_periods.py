"""The periods on which a map may open."""

import math
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.space.periods import lively_periods, month_period

MONTHS = [month_period(2000, month) for month in range(1, 25)]


def labels(periods, peaks, is_seasonal=True):
    return [period.label for period in lively_periods(periods, peaks, is_seasonal)]


def test_a_month_needs_half_of_the_most_near_it():
    peaks = [0, 1, 4, 5, 10, 6, *[0] * 11, 2, 1, 0.9, *[0] * 4]
    assert labels(MONTHS, peaks) == ["2000-05", "2000-06", "2000-04", "2001-06", "2001-07"]


def test_a_complete_period_comes_first_unless_it_is_empty():
    periods = [replace(MONTHS[0], complete=False), MONTHS[1]]
    assert labels(periods, [9, 1]) == ["2000-02"]
    assert labels(periods, [9, 0]) == ["2000-01"]
    assert labels(periods, [9, math.nan], is_seasonal=False) == ["2000-01"]


@given(st.lists(st.floats(0, 1e9) | st.just(math.nan), min_size=1, max_size=24), st.booleans())
def test_there_is_always_one_and_the_highest_is_among_them(peaks, is_seasonal):
    lively = lively_periods(MONTHS[: len(peaks)], peaks, is_seasonal)
    assert lively
    if held := [peak for peak in peaks if peak > 0]:
        assert MONTHS[peaks.index(max(held))] in lively
