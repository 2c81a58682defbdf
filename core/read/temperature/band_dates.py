"""The date, and any depth, that a raster's band names and metadata give."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ..cf.layout import Times
from ..cf.times import Stamps, decode_times, is_time_units
from ..cf.variables import kind_by_name

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = (
    rf"(?<![a-z])({'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?(?![a-z])"
)
_YEAR = r"(?<!\d)(1[89]\d\d|2[0-2]\d\d)"
_DEPTH = re.compile(
    r"(?:depth\w*|lev\w*|\bz)\W{0,3}(-?\d+(?:\.\d+)?)|(?<![\d.-])(\d+(?:\.\d+)?) ?m(?![a-z\d])"
)
# Year, month, and day with its fraction; the day is None for a whole month.
Date = tuple[int, int, "float | None"]


def month_by_name(text: str) -> int | None:
    name = re.search(_MONTH_NAME, text.lower())
    return _MONTHS.index(name[1]) + 1 if name else None


def parse_date(text: str) -> Date | None:
    """From 1990-01-15, X1990.01.15, sst_199001, 1990_1 or 'Jan 1990', anywhere in a text."""
    text = text.lower()
    # Names come first: in "12 May 2007 09:30" the year is followed by what could be a month.
    name = re.search(_MONTH_NAME, text)
    year_alone = re.search(_YEAR + r"(?![-_./]?\d)", text)
    if name and year_alone:
        beside = re.search(r"(?<![\d:])(\d\d?)\W?$", text[: name.start()]) or re.match(
            r"\W?(\d\d?)(?![\d:])", text[name.end() :]
        )
        return int(year_alone[1]), _MONTHS.index(name[1]) + 1, int(beside[1]) if beside else None
    numeric = re.search(
        _YEAR
        + r"(?:[-_./ m](\d\d?)(?:[-_./ ](\d\d?))?|(\d\d)(\d\d)?)(?:[t_ .](\d\d)[:.]?\d\d)?(?!\d)",
        text,
    )
    if numeric:
        year = numeric[1]
        month = numeric[2] or numeric[4]
        day = numeric[3] or numeric[5]
        if 1 <= int(month) <= 12 and 1 <= int(day or 1) <= 31:
            return int(year), int(month), int(day) + int(numeric[6] or 0) / 24 if day else None
    return None


def _year_last_dates(names: Sequence[str], origin: str) -> list[Date] | None:
    """01/1990, or 15/01/1990 with the day and month in the one order that fits all bands."""
    found = [
        re.search(rf"(?<!\d)(\d\d?)[-/.](?:(\d\d?)[-/.])?{_YEAR}(?!\d)", name) for name in names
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
            f"{origin}: band names such as '{names[0]}' could be day/month or month/day. Name the "
            "bands YYYY-MM-DD, or give START_MONTH."
        )
    return list(possible[0]) if possible else None


def times_of_dates(dates: Sequence[Date]) -> Times:
    years, months, days = zip(*dates)
    is_monthly = all(day is None for day in days)
    return Times(
        Stamps.of_dates(years, months, [day or 15 for day in days]), 30 if is_monthly else None
    )


def band_times(
    names: Sequence[str],
    tags: Sequence[Mapping[str, str]],
    dataset_tags: Mapping[str, str],
    origin: str,
) -> Times | None:
    """A time for every band, or None if no band has one."""
    for key in tags[0]:
        dimension = key.removeprefix("NETCDF_DIM_")
        units = dataset_tags.get(f"{dimension}#units", "")
        if is_time_units(units) and all(key in band_tags for band_tags in tags):
            values = np.array([float(band_tags[key]) for band_tags in tags])
            stamps = decode_times(
                values, units, dataset_tags.get(f"{dimension}#calendar", ""), origin
            )
            is_climatology = stamps.year.max() <= 1 or f"{dimension}#climatology" in dataset_tags
            return Times.of_months(stamps.month.tolist()) if is_climatology else Times(stamps)
    tagged = [
        next(
            (
                value
                for key, value in band_tags.items()
                if re.fullmatch("(start_?)?(date|time)+|start", key.lower())
            ),
            "",
        )
        for band_tags in tags
    ]
    for texts in (names, tagged):
        dates = [parse_date(text) for text in texts]
        known = [date for date in dates if date]
        if len(known) == len(dates):
            return times_of_dates(known)
        if year_last := _year_last_dates(texts, origin):
            return times_of_dates(year_last)
        if known:
            band = dates.index(None)
            raise InputError(
                f"{origin}: band {band + 1} ('{texts[band]}') has no date, though others have. "
                "Name it YYYY-MM."
            )
    months = list(filter(None, map(month_by_name, names)))
    return Times.of_months(months) if len(months) == len(names) else None


def band_depths_m(names: Sequence[str], tags: Sequence[Mapping[str, str]]) -> np.ndarray | None:
    """A depth for every band, if the bands have depths."""
    for key in tags[0]:
        if kind_by_name(key.removeprefix("NETCDF_DIM_")) == "depth" and all(key in t for t in tags):
            names = [f"depth={band_tags[key]}" for band_tags in tags]
    depths = [match[1] or match[2] for name in names if (match := _DEPTH.search(name.lower()))]
    return np.abs(np.array(depths, dtype=float)) if len(depths) == len(names) else None
