"""Dates from the names of files, for rasters whose bands have none."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..cf.time_axis import Times
from .band_dates import YEAR, Date, dates_in, times_of_dates


def times_by_name(names: Sequence[str]) -> list[Times | None]:
    """A name may hold a version or a day of production too, so the date that counts is the one
    that tells all the files apart. If that leaves a doubt, no file has a date."""
    found = [dates_in(name) for name in names]
    readings = [dates for dates in zip(*found) if len(set(dates)) == len(names)]
    if readings and all(map(_is_one_period, zip(*readings))):
        return [times_of_dates([date]) for date in readings[0]]
    years = zip(*(re.findall(YEAR + r"(?!\d)", name) for name in names))
    by_year = [own for own in years if len(set(own)) == len(names) > 1]
    if len(by_year) == 1 and not readings:
        return [
            times_of_dates([(int(year), month, None) for month in range(1, 13)])
            for year in by_year[0]
        ]
    return [None] * len(names)


def _is_one_period(dates: Sequence[Date]) -> bool:
    """As the start and end in 19900101_19900201 are."""
    first, *others = (year * 12 + month + ((day or 1) - 1) / 31 for year, month, day in dates)
    return all(0 <= other - first <= 1 for other in others)
