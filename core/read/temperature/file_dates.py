"""Dates from the names of files, for rasters whose bands have none."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from ...feedback import Feedback
from ..cf.time_axis import Times
from .band_dates import YEAR, Date, dates_in, times_of_dates, year_last_dates


def times_by_name(names: Sequence[str], feedback: Feedback) -> list[Times | None]:
    """A name may hold a version or a day of production too, so the date that counts is the one
    that tells all the files apart. If that leaves a doubt, no file has a date."""
    found = [dates_in(name) for name in names]
    readings = [dates for dates in zip(*found) if len(set(dates)) == len(names)]
    if readings and all(_comes_first(dates, 1) for dates in zip(*readings)):
        return [times_of_dates([date]) for date in readings[0]]
    if readings and all(_comes_first(dates, math.inf) for dates in zip(*readings)):
        feedback.warn(
            f"File names such as {names[0]} hold several dates.",
            effect="The first, which is the earliest, is taken as the data's.",
            remedy="START_MONTH states the dates.",
        )
        return [times_of_dates([date]) for date in readings[0]]
    if not readings and (year_last := year_last_dates(names, names[0])):
        return [times_of_dates([date]) for date in year_last]
    years = zip(*(re.findall(YEAR + r"(?!\d)", name) for name in names))
    by_year = [own for own in years if len(set(own)) == len(names) > 1]
    if len(by_year) == 1 and not readings:
        return [
            times_of_dates([(int(year), month, None) for month in range(1, 13)])
            for year in by_year[0]
        ]
    return [None] * len(names)


def _comes_first(dates: Sequence[Date], within_months: float) -> bool:
    """Whether the first date starts a short span of the others, as in 19900101_19900201."""
    first, *others = (year * 12 + month + ((day or 1) - 1) / 31 for year, month, day in dates)
    return all(0 <= other - first <= within_months for other in others)
