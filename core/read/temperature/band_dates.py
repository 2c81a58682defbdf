"""The dates that a raster's band names and metadata give."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ..cf.stated import AUTO, Stated
from ..cf.time_axis import Times, dated, within_bounds
from ..cf.times import Stamps, is_time_units
from ..cf.variables import Variable
from ..tables.numbers import is_number, parse_number

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = (
    rf"(?<![a-z])({'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?(?![a-z])"
)
YEAR = r"(?<!\d)(1[89]\d\d|2[0-2]\d\d)"
_NUMERIC_DATE = re.compile(
    YEAR
    + r"(?:[-_./ m](\d\d?)(?:[-_./ ](\d\d?))?|(\d\d)(\d\d)?)"
    + r"(?:[t_ .](\d\d)[:.]?\d\d(?:\d\d)?|(?<=\d{8})t?([01]\d|2[0-3])(?:[0-5]\d){0,2})?(?!\d)"
)
# By GRIB 2 product template, which of its values names the statistic (WMO code table 4.10).
_STATISTIC_AT = {"8": 23, "11": 26, "12": 25}
_STATISTICS = {
    "1": "sum",
    "2": "maximum",
    "3": "minimum",
    "4": "difference",
    "5": "root_mean_square",
    "6": "standard_deviation",
    "7": "variance",
    "8": "difference",
}
# Year, month, and day with its fraction; the day is None for a whole month.
Date = tuple[int, int, "float | None"]


def month_by_name(text: str) -> int | None:
    name = re.search(_MONTH_NAME, text.lower())
    return _MONTHS.index(name[1]) + 1 if name else None


def parse_date(text: str) -> Date | None:
    """The date in a text, such as 1990-01-15, X1990.01.15, sst_199001, 1990_1 or 'Jan 1990'."""
    text = text.lower()
    # Names come first: in "12 May 2007 09:30" the year is followed by what could be a month.
    name = re.search(_MONTH_NAME, text)
    year_alone = re.search(YEAR + r"(?![-_./]?\d)", text)
    if name and year_alone:
        beside = re.search(r"(?<![\d:])(\d\d?)\W?$", text[: name.start()]) or re.match(
            r"\W?(\d\d?)(?![\d:])", text[name.end() :]
        )
        return int(year_alone[1]), _MONTHS.index(name[1]) + 1, int(beside[1]) if beside else None
    return next(iter(_numeric_dates(text)), None)


def _numeric_dates(text: str) -> list[Date]:
    dates: list[Date] = []
    position = 0
    while match := _NUMERIC_DATE.search(text, position):
        month = int(match[2] or match[4])
        day = match[3] or match[5]
        hour = int(match[6] or match[7] or 0)
        # What follows a month may be another date, and not a time of day.
        position = match.end(3 if match[3] else 5 if match[5] else 2 if match[2] else 4)
        if 1 <= month <= 12 and 1 <= int(day or 1) <= 31:
            dates.append((int(match[1]), month, int(day) + hour % 24 / 24 if day else None))
    return dates


def dates_in(text: str) -> list[Date]:
    """All the dates in a text, in order."""
    first = parse_date(text)
    numeric = _numeric_dates(text.lower())
    return numeric if first is None or first in numeric else [first, *numeric]


def year_last_dates(names: Sequence[str], origin: str) -> list[Date] | None:
    """01/1990, or 15/01/1990 with the day and month in the one order that fits all bands."""
    found = [
        re.search(rf"(?<!\d)(\d\d?)[-/._](?:(\d\d?)[-/._])?{YEAR}(?!\d)", name) for name in names
    ]
    parts = [(int(match[3]), int(match[1]), int(match[2] or 0)) for match in found if match]
    if len(parts) < len(names):
        return None
    readings: list[list[Date]] = [
        [(y, a, b or None) for y, a, b in parts],
        [(y, b, a) for y, a, b in parts],
    ]
    possible = [r for r in readings if all(1 <= month <= 12 for _, month, _ in r)]
    # Twelve steps a year are months, not the first twelve days of January.
    possible = [r for r in possible if len({month for _, month, _ in r}) > 1] or possible
    if len(possible) > 1 and possible[0] != possible[1]:
        raise InputError(
            f"{origin}: names such as '{names[0]}' could be day/month or month/day. Write them "
            "as YYYY-MM-DD, or give START_MONTH."
        )
    return list(possible[0]) if possible else None


def times_of_dates(dates: Sequence[Date]) -> Times:
    years, months, days = zip(*dates)
    is_monthly = all(day is None for day in days)
    return Times(
        Stamps.of_dates(years, months, [day or 15 for day in days]), 30 if is_monthly else None
    )


def _varying_dates(texts: Sequence[str]) -> list[Date | None]:
    """Each text's date. Of several, the one that varies most counts: another may be a version."""
    readings = list(zip(*map(dates_in, texts)))
    if len(readings) < 2:
        return [parse_date(text) for text in texts]
    return list(max(readings, key=lambda dates: len(set(dates))))


def band_axes(tags: Sequence[Mapping[str, str]], dataset_tags: Mapping[str, str]) -> list[Variable]:
    """The NetCDF coordinates that GDAL has kept as tags, each with a value for every band."""
    axes = []
    for key in tags[0]:
        texts = [band_tags.get(key, "") for band_tags in tags]
        name = key.removeprefix("NETCDF_DIM_")
        if all(map(is_number, texts)):
            own = {
                k.partition("#")[2]: v for k, v in dataset_tags.items() if k.startswith(f"{name}#")
            }
            load = partial(np.array, [parse_number(text, ".") for text in texts])
            axes.append(Variable(name, ("band",), (len(tags),), own, load))
    return axes


def _grib_times(tags: Sequence[Mapping[str, str]], origin: str, stated: Stated) -> Times:
    """The times of GRIB bands.

    A statistic is valid at the end of its period, which starts at the time of its forecast.
    """

    def seconds(name: str) -> np.ndarray:
        return np.array([int(own.get(f"GRIB_{name}", "0").split()[0]) for own in tags])

    end_s = seconds("VALID_TIME")
    start_s = seconds("REF_TIME") + seconds("FORECAST_SECONDS")
    start, end = (Stamps.of_datetimes(own.astype("datetime64[s]")) for own in (start_s, end_s))
    if "GRIB_PDS_PDTN" not in tags[0]:
        doubt = "GDAL does not show whether GRIB 1 forecasts are means that end then"
        return Times(end, doubt=doubt if seconds("FORECAST_SECONDS").any() else "")
    if not grib_statistic(tags[0]):
        return Times(end)
    times = within_bounds(Times(end), start, end, origin, stated)
    return times if stated.time_stamps == AUTO else replace(times, stamps=end)


def grib_statistic(tags: Mapping[str, str]) -> str:
    """What a GRIB 2 band is over its period, in CF's words; or '' for one moment."""
    position = _STATISTIC_AT.get(tags.get("GRIB_PDS_PDTN", ""))
    template = tags.get("GRIB_PDS_TEMPLATE_ASSEMBLED_VALUES", "").split()
    if position is None or position >= len(template):
        return ""
    return _STATISTICS.get(template[position], "mean")


def _partial_dates(texts: Sequence[str]) -> Times | None:
    """Times from dates with a missing part.

    R's terra writes 00 for the part that a date lacks: 2000-07-00, 0000-07-00 or 2000-00-00.
    """
    found = [re.fullmatch(r"(\d{4})-(\d\d)-00", text) for text in texts]
    parts = [(int(match[1]), int(match[2])) for match in found if match]
    if len(parts) < len(texts):
        return None
    years, months = zip(*parts)
    if not all(months):
        return replace(times_of_dates([(year, 7, None) for year in years]), step_days=365)
    return (
        times_of_dates([(*own, None) for own in parts]) if all(years) else Times.of_months(months)
    )


def band_times(
    names: Sequence[str],
    tags: Sequence[Mapping[str, str]],
    dataset_tags: Mapping[str, str],
    origin: str,
    stated: Stated,
) -> Times | None:
    """A time for every band, or None if no band has one."""
    for axis in band_axes(tags, dataset_tags):
        if is_time_units(axis.text("units")):
            return dated(axis, axis.load(), {}, origin, stated)
    if all("GRIB_VALID_TIME" in band_tags for band_tags in tags):
        return _grib_times(tags, origin, stated)
    tagged = [
        next(
            (
                value
                for key, value in band_tags.items()
                if re.fullmatch("(start_?)?(date_?|time)+|start", key.lower())
            ),
            "",
        )
        for band_tags in tags
    ]
    if times := _partial_dates(tagged):
        return times
    for texts in (tagged, names):
        dates = _varying_dates(texts)
        known = [date for date in dates if date]
        if len(known) == len(dates):
            return times_of_dates(known)
        if year_last := year_last_dates(texts, origin):
            return times_of_dates(year_last)
        if known:
            band = dates.index(None)
            raise InputError(
                f"{origin}: band {band + 1} ('{texts[band]}') has no date, though others have. "
                "Name it YYYY-MM."
            )
    months = list(filter(None, map(month_by_name, names)))
    return Times.of_months(months) if len(months) == len(names) else None
