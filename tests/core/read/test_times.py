from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.errors import InputError
from prerecruit.core.read.cf.times import decode_times
from prerecruit.core.read.temperature.band_dates import parse_date


def decoded(value, units, calendar=""):
    stamps = decode_times(np.array([value]), units, calendar, "file")
    return stamps.year[0], stamps.month[0], int(stamps.day[0])


@given(
    st.datetimes(datetime(1700, 1, 1), datetime(2100, 1, 1)),
    st.integers(-(10**6), 10**6),
    st.sampled_from(["standard", "proleptic_gregorian"]),
)
def test_real_calendars_agree_with_datetime(origin, hours, calendar):
    origin = origin.replace(minute=0, second=0, microsecond=0)
    moment = origin + timedelta(hours=hours)
    assert decoded(hours, f"hours since {origin}", calendar) == (
        moment.year,
        moment.month,
        moment.day,
    )


@pytest.mark.parametrize(
    ("value", "units", "calendar", "expected"),
    [
        (425, "days since 2000-1-1", "noleap", (2001, 3, 2)),
        (425, "days since 2000-1-1", "366_day", (2001, 2, 29)),
        (419, "days since 2000-1-1", "360_day", (2001, 2, 30)),
        (59, "days since 1900-01-01", "julian", (1900, 2, 29)),
        # NCEP's well-known first value. A proleptic reading would be two days out.
        (17_067_072, "hours since 1-1-1 00:00:0.0", "standard", (1948, 1, 1)),
        (1096.485, "hour since 0000-01-01 00:00:00", "", (0, 2, 15)),
        (240.5, "months since 1960-01-01", "360_day", (1980, 1, 15)),
        (721, "months since 1960-01-01", "", (2020, 2, 1)),
        (2.125, "years since 1990-01-01", "", (1992, 2, 15)),
        (86_400, "seconds since 1970-01-01T00:00:00Z", "gregorian", (1970, 1, 2)),
        (19_900_315.5, "day as %Y%m%d.%f", "proleptic_gregorian", (1990, 3, 15)),
    ],
)
def test_calendars_and_units(value, units, calendar, expected):
    assert decoded(value, units, calendar) == expected


@pytest.mark.parametrize(
    ("units", "calendar"), [("fortnights since 2000-01-01", ""), ("days since 2000-01-01", "none")]
)
def test_unknowable_dates_are_refused(units, calendar):
    with pytest.raises(InputError, match="file"):
        decoded(1, units, calendar)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("X1990.03.15", (1990, 3, 15)),
        ("1990-03", (1990, 3, None)),
        ("sst_199003.tif", (1990, 3, None)),
        ("thetao_19900315T1200", (1990, 3, 15.5)),
        ("March 1990", (1990, 3, None)),
        ("12 Mar 1990 09:30", (1990, 3, 12)),
        ("Mar 12, 1990", (1990, 3, 12)),
        ("Band 12", None),
        ("1990", None),
        ("depth=2000", None),
    ],
)
def test_dates_in_names(text, expected):
    assert parse_date(text) == expected
