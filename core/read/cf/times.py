"""CF time coordinates as dates (CF conventions, section 4.4), without needing cftime."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError

_DAYS_PER_UNIT = (
    (r"days?|d", 1.0),
    (r"hours?|hrs?|h", 1 / 24),
    (r"minutes?|mins?", 1 / 1440),
    (r"seconds?|secs?|s", 1 / 86_400),
    (r"milliseconds?|ms", 1e-3 / 86_400),
    (r"microseconds?|us", 1e-6 / 86_400),
    (r"nanoseconds?|ns", 1e-9 / 86_400),
    (r"weeks?", 7.0),
)
_SINCE = re.compile(
    r"\s*(?:calendar[ _])?([a-z]+) (?:since|after|from) +"
    r"(-?\d{1,4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?"
    r"(?:[t _]+(\d\d?)(?::(\d\d?))?)?.*"
)
_COMMON_YEAR = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LEAP_YEAR = (31, 29, *_COMMON_YEAR[2:])
_FIXED_YEARS = {
    "noleap": _COMMON_YEAR,
    "no_leap": _COMMON_YEAR,
    "365_day": _COMMON_YEAR,
    "all_leap": _LEAP_YEAR,
    "366_day": _LEAP_YEAR,
    "360_day": (30,) * 12,
}
_MIXED = ("standard", "gregorian", "")
_REAL = (*_MIXED, "proleptic_gregorian", "julian", "utc", "tai")
# Days from 1970-01-01 back to 1 January of year 0 in the Julian calendar.
_JULIAN_YEAR_0 = -719_530


class Stamps(NamedTuple):
    """Dates in the file's own calendar. `day` has a fraction: 1.5 is noon on the first."""

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    month_length: np.ndarray

    @classmethod
    def of_dates(cls, year: object, month: object, day: object) -> Stamps:
        years = np.asarray(year, dtype=np.int64)
        months = np.asarray(month, dtype=np.int64)
        first = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
        length = ((first + 1).astype("datetime64[D]") - first.astype("datetime64[D]")).astype(
            np.int64
        )
        return cls(years, months, np.asarray(day, dtype=float), length)

    @classmethod
    def of_datetimes(cls, moments: np.ndarray) -> Stamps:
        first = moments.astype("datetime64[M]")
        months = first.astype(np.int64)
        day = 1 + (moments.astype("datetime64[s]") - first) / np.timedelta64(1, "D")
        return cls.of_dates(1970 + months // 12, months % 12 + 1, day)

    @property
    def in_months(self) -> np.ndarray:
        """A running count of months, in which every calendar has the same scale."""
        return self.year * 12 + self.month - 1 + (self.day - 1) / self.month_length


def is_time_units(units: str) -> bool:
    return bool(_SINCE.fullmatch(units.lower())) or "as %y%m" in units.lower()


def decode_times(values: np.ndarray, units: str, calendar: str, origin: str) -> Stamps:
    values = np.asarray(values, dtype=float)
    calendar = calendar.strip().lower()
    if not np.all(np.abs(values) < 1e19):
        raise InputError(f"{origin}: the time axis has missing values. Repair it, or re-export.")
    if calendar not in (*_REAL, *_FIXED_YEARS):
        raise InputError(
            f"{origin} has the calendar '{calendar}', whose dates cannot be known. Save it with "
            f"one of: {', '.join(filter(None, (*_REAL, *_FIXED_YEARS)))}."
        )
    if "as %y%m" in units.lower():
        # CDO's absolute time: the number is the date.
        dates = values if "%d" in units else np.floor(values) * 100 + 15
        return Stamps.of_dates(dates // 10_000, dates // 100 % 100, dates % 100)
    match = _SINCE.fullmatch(units.lower())
    if match is None or not 1 <= int(match[3] or 1) <= 12:
        raise _bad_units(origin, units)
    unit = match[1]
    year = int(match[2])
    month = int(match[3] or 1)
    day = int(match[4] or 1) + int(match[5] or 0) / 24 + int(match[6] or 0) / 1440
    if re.fullmatch(r"months?|years?|yrs?", unit):
        # Producers mean calendar months here, not the 30.44 days of UDUNITS.
        months = year * 12 + month - 1 + min(day - 1, 27) / 30 + values * (1 if "m" in unit else 12)
        whole = np.floor(months + 1e-3).astype(np.int64)
        return Stamps.of_dates(whole // 12, whole % 12 + 1, 1 + 28 * np.maximum(months - whole, 0))
    per_unit = next((days for name, days in _DAYS_PER_UNIT if re.fullmatch(name, unit)), None)
    if per_unit is None or np.abs(values).max(initial=0) * per_unit > 4e6:
        raise _bad_units(origin, units)
    # A second's slack keeps midnight from rounding down into the day before.
    days = day - 1 + values * per_unit + 1 / 86_400
    if calendar in _FIXED_YEARS:
        return _in_fixed_years(year, month, days, _FIXED_YEARS[calendar])
    return _in_real_years(year, month, days, calendar)


def _bad_units(origin: str, units: str) -> InputError:
    return InputError(
        f"{origin}: cannot read dates from the time units '{units}'. Use units such as "
        "'days since 1950-01-01'."
    )


def _in_fixed_years(year: int, month: int, days: np.ndarray, lengths: tuple[int, ...]) -> Stamps:
    starts = np.cumsum((0, *lengths))
    years_on, day_of_year = np.divmod(starts[month - 1] + days, starts[-1])
    index = np.asarray(np.searchsorted(starts, day_of_year, side="right")) - 1
    day = 1 + day_of_year - starts[index]
    return Stamps(year + years_on.astype(np.int64), index + 1, day, np.array(lengths)[index])


def _julian_day_count(year: int, month: int) -> int:
    """Days from 1 January of year 0 to the first of a month."""
    lengths = _LEAP_YEAR if year % 4 == 0 else _COMMON_YEAR
    return 365 * year + (year + 3) // 4 + sum(lengths[: month - 1])


def _in_real_years(year: int, month: int, days: np.ndarray, calendar: str) -> Stamps:
    # CF's standard calendar is Julian before October 1582, which "hours since 1-1-1" relies on.
    is_early = calendar in _MIXED and (year, month) < (1582, 10)
    if calendar == "julian" or (is_early and year + days.max(initial=0) / 365 < 1582):
        four_years = (*_LEAP_YEAR, *_COMMON_YEAR * 3)
        cycles = _in_fixed_years(0, 1, _julian_day_count(year, month) + days, four_years)
        years_on, month_index = np.divmod(cycles.month - 1, 12)
        return cycles._replace(year=4 * cycles.year + years_on, month=month_index + 1)
    if is_early:
        start = np.datetime64(_JULIAN_YEAR_0 + _julian_day_count(year, month), "D")
    else:
        start = np.datetime64((year - 1970) * 12 + month - 1, "M").astype("datetime64[D]")
    return Stamps.of_datetimes(start + np.round(days * 86_400).astype("timedelta64[s]"))
