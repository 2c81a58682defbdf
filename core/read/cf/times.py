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
_SINCE = re.compile(r"\s*(?:calendar[ _])?([a-z_]+) +(?:since|after|from) +(-?\d.*)")
_DATE = re.compile(
    r"(?P<day_first>\d\d?)[-/.](?P<month_second>\d\d?)[-/.](?P<year_last>\d{4})"
    r"|(?P<compact>\d{8})"
    r"|(?P<year>-?\d{1,4})(?:[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?)?(?!\d)"
)
# The time of day and its zone, and then any words such as UTC.
_CLOCK = re.compile(
    r"(?:[t _]*(\d\d?)(?::?(\d\d?)(?::?(\d\d?(?:\.\d*)?))?)?)?"
    r" *(?:utc|gmt|z)? *(?:([+-]|(?<= ))(\d\d?)(?::?(\d\d))?)? *(?:[a-z(].*)?"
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
# And to 15 October 1582, before which CF's standard calendar is Julian.
_FIRST_GREGORIAN_DAY = -141_427
# It keeps midnight from rounding down into the day before.
_SLACK_DAYS = 0.25 / 86_400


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
        following = first + np.timedelta64(1, "M")
        length = (following.astype("M8[D]") - first.astype("M8[D]")).astype(np.int64)
        return cls(years, months, np.asarray(day, dtype=float), length)

    @classmethod
    def of_datetimes(cls, moments: np.ndarray) -> Stamps:
        first = moments.astype("datetime64[M]")
        months = first.astype(np.int64)
        day = 1 + (moments.astype("datetime64[s]") - first) / np.timedelta64(1, "D")
        return cls.of_dates(1970 + months // 12, months % 12 + 1, day)

    @classmethod
    def undated(cls, count: int) -> Stamps:
        """Steps that wait for START_MONTH."""
        return cls.of_dates([0] * count, [1] * count, [np.nan] * count)

    def later(self, months: np.ndarray | float) -> Stamps:
        """The stamps moved by a number of months, which may be negative.

        A stamp that moves into another month takes that month's length in the real calendar.
        """
        whole, part = np.divmod(self.in_months + months, 1)
        moved = Stamps.of_dates(whole // 12, whole % 12 + 1, part)
        is_same_month = (moved.month == self.month) | np.all(self.month_length == 30)
        length = np.where(is_same_month, self.month_length, moved.month_length)
        return moved._replace(day=1 + part * length + _SLACK_DAYS, month_length=length)

    def label(self, step: int) -> str:
        return f"{self.year[step]}-{self.month[step]:02d}"

    @property
    def in_months(self) -> np.ndarray:
        """A running count of months, in which every calendar has the same scale."""
        return self.year * 12 + self.month - 1 + (self.day - 1) / self.month_length


def is_time_units(units: str) -> bool:
    return bool(_SINCE.fullmatch(units.lower())) or "as %y%m" in units.lower()


def decode_times(values: np.ndarray, units: str, calendar: str, origin: str) -> Stamps:
    # A float32 holds a date only to the nearest few minutes.
    coarseness = np.spacing(np.abs(values)) if values.dtype == np.float32 else 0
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
    if match is None:
        raise _bad_units(origin, units)
    unit = match[1]
    year, month, day, zone_hours = _epoch(match[2].strip(), origin, units)
    if year < 0 and calendar in (*_MIXED, "julian"):
        # These calendars have no year 0.
        year += 1
    if re.fullmatch(r"months?|(common_)?years?|yrs?", unit):
        # Producers mean calendar months here, not the 30.44 days of UDUNITS.
        months = (
            year * 12
            + month
            - 1
            + min(day - 1, 27) / 30
            + values * (1 if unit.startswith("m") else 12)
        )
        whole = np.floor(months + 1e-3).astype(np.int64)
        return Stamps.of_dates(whole // 12, whole % 12 + 1, 1 + 28 * np.maximum(months - whole, 0))
    per_unit = next((days for name, days in _DAYS_PER_UNIT if re.fullmatch(name, unit)), None)
    if per_unit is None or np.abs(values).max(initial=0) * per_unit > 4e6:
        raise _bad_units(origin, units)
    days = day - 1 + (values + coarseness) * per_unit + _SLACK_DAYS
    # Steps that all fall at local midnight are local days or months. Other times are put in UTC.
    if np.any(days % 1 > 0.01):
        days -= zone_hours / 24
    if calendar in _FIXED_YEARS:
        return _in_fixed_years(year, month, days, _FIXED_YEARS[calendar])
    is_julian = calendar == "julian" or (calendar in _MIXED and (year, month, day) < (1582, 10, 15))
    return _in_real_years(_day_number(year, month, is_julian) + days, calendar)


def _epoch(text: str, origin: str, units: str) -> tuple[int, int, float, float]:
    """The year, the month, the day with its fraction, and the hours ahead of UTC."""
    date = _DATE.match(text)
    clock = date and _CLOCK.fullmatch(text[date.end() :])
    if not (date and clock):
        raise _bad_units(origin, units)
    if date["year_last"]:
        year = int(date["year_last"])
        month, day = sorted([int(date["day_first"]), int(date["month_second"])])
        if month != day <= 12:
            raise InputError(
                f"{origin}: the time units '{units}' could be day-month or month-day. Write "
                "their date as YYYY-MM-DD or, for consecutive months, give START_MONTH."
            )
    elif compact := date["compact"]:
        year, month, day = int(compact[:4]), int(compact[4:6]), int(compact[6:])
    else:
        year, month, day = (int(date[part] or 1) for part in ("year", "month", "day"))
    hours, minutes, seconds, zone_hours, zone_minutes = (
        float(clock[g] or 0) for g in (1, 2, 3, 5, 6)
    )
    if not (1 <= month <= 12 and day <= 31 and hours <= 24):
        raise _bad_units(origin, units)
    zone = (zone_hours + zone_minutes / 60) * (-1 if clock[4] == "-" else 1)
    return year, month, day + (hours + minutes / 60 + seconds / 3600) / 24, zone


def _bad_units(origin: str, units: str) -> InputError:
    return InputError(
        f"{origin}: cannot read dates from the time units '{units}'. Use units such as "
        "'days since 1950-01-01' or, for consecutive months, give START_MONTH."
    )


def _in_fixed_years(year: int, month: int, days: np.ndarray, lengths: tuple[int, ...]) -> Stamps:
    starts = np.cumsum((0, *lengths))
    years_on, day_of_year = np.divmod(starts[month - 1] + days, starts[-1])
    index = np.asarray(np.searchsorted(starts, day_of_year, side="right")) - 1
    day = 1 + day_of_year - starts[index]
    return Stamps(year + years_on.astype(np.int64), index + 1, day, np.array(lengths)[index])


def _day_number(year: int, month: int, is_julian: bool) -> int:
    """The day number of the first of a month, counted from 1970-01-01."""
    if not is_julian:
        return int(
            np.datetime64((year - 1970) * 12 + month - 1, "M").astype("M8[D]").astype(np.int64)
        )
    lengths = _LEAP_YEAR if year % 4 == 0 else _COMMON_YEAR
    return _JULIAN_YEAR_0 + 365 * year + (year + 3) // 4 + sum(lengths[: month - 1])


def _in_real_years(day_numbers: np.ndarray, calendar: str) -> Stamps:
    """Dates from day numbers, each Julian or Gregorian by its own time, not by the epoch's."""
    gregorian = Stamps.of_datetimes(np.floor(day_numbers * 86_400).astype("datetime64[s]"))
    four_years = (*_LEAP_YEAR, *_COMMON_YEAR * 3)
    cycles = _in_fixed_years(0, 1, day_numbers - _JULIAN_YEAR_0, four_years)
    years_on, month_index = np.divmod(cycles.month - 1, 12)
    julian = cycles._replace(year=4 * cycles.year + years_on, month=month_index + 1)
    is_julian = (day_numbers < _FIRST_GREGORIAN_DAY) if calendar in _MIXED else calendar == "julian"
    return Stamps(*(np.where(is_julian, *parts) for parts in zip(julian, gregorian)))
