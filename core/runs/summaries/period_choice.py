"""Which bands of a map make each side of a comparison, so that seasons never pass for change."""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterable

from ...errors import InputError
from ...feedback import Feedback
from ...space.periods import Period
from ...wording import counted
from ..meaning.maps import StoredMap

# Bands by calendar month. A map whose periods are not months has them all under 0.
BandsByMonth = dict[int, list[int]]


def complete_bands(stored: StoredMap, bands: Iterable[int], feedback: Feedback) -> BandsByMonth:
    """The complete bands by calendar month. Assumed periods count only if all are assumed."""
    by_month: BandsByMonth = {}
    left_out = 0
    periods = {band: stored.info.periods[band] for band in bands}
    assumed = [period.label for period in periods.values() if period.is_assumed]
    if 0 < len(assumed) < len(periods):
        ends = dict.fromkeys([assumed[0], assumed[-1]])
        feedback.warn(
            f"Assumed recruits feed in {' to '.join(ends)}.",
            effect="Such periods are left out.",
        )
        periods = {band: period for band, period in periods.items() if not period.is_assumed}
    for band, period in periods.items():
        month = period.start.month if stored.info.quantity.period == "month" else 0
        if period.complete:
            by_month.setdefault(month, []).append(band)
        else:
            left_out += 1
    if left_out:
        feedback.warn(
            f"The map has {counted(left_out, 'incomplete period')} in that time.",
            effect="Such periods are left out.",
        )
    return by_month


def named_bands(stored: StoredMap, text: str, parameter: str, feedback: Feedback) -> BandsByMonth:
    """The complete bands within '1990', '1983/1990', '1983-1990' or '1990-04/1990-06'."""
    text = text.strip().replace("–", "-")
    ends = [end.strip() for end in text.replace(" to ", "/").split("/")]
    if len(ends) == 1 and [len(part.strip()) for part in text.split("-")] == [4, 4]:
        ends = [end.strip() for end in text.split("-")]
    labels = [period.label for period in stored.info.periods]
    matches = [
        [band for band, label in enumerate(labels) if f"{label}-".startswith(f"{end}-")]
        for end in ends
    ]
    if len(ends) > 2 or not all(matches) or matches[0][0] > matches[-1][-1]:
        held = f"from {labels[0]} to {labels[-1]}" if labels else "nothing: it has no dates"
        raise InputError(
            f"{parameter} '{text}' is not a period of {stored.name}, which runs {held}. Write one "
            "period, such as 1990, or the first and last, such as 1983/1990."
        )
    bands = complete_bands(stored, range(matches[0][0], matches[-1][-1] + 1), feedback)
    if not bands:
        raise InputError(
            f"{parameter} '{text}' has only incomplete periods in {stored.name}. Choose others."
        )
    return bands


def names_months(text: str) -> bool:
    """Whether the text of a period names a month, and not only years."""
    return bool(re.search(r"\d{4}-\d\d(?!\d)", text))


def halves(stored: StoredMap, feedback: Feedback) -> tuple[BandsByMonth, BandsByMonth]:
    """The earliest and the latest years of each calendar month, as many of one as of another."""
    by_month = complete_bands(stored, range(len(stored.info.periods)), feedback)
    usable = {month: bands for month, bands in by_month.items() if len(bands) > 1}
    if not usable:
        raise InputError(
            f"{stored.name} has too few periods to compare. Give a second raster as OTHER."
        )
    warn_of_months(set(by_month) - set(usable), "complete in only one year", feedback)
    years = min(map(len, usable.values())) // 2
    return (
        {month: bands[:years] for month, bands in usable.items()},
        {month: bands[-years:] for month, bands in usable.items()},
    )


def in_common(
    first: BandsByMonth, second: BandsByMonth, feedback: Feedback
) -> tuple[BandsByMonth, BandsByMonth]:
    """Both sides, cut down to the calendar months that they share."""
    warn_of_months(set(first) ^ set(second), "complete on only one side", feedback)
    months = sorted(set(first) & set(second))
    return {month: first[month] for month in months}, {month: second[month] for month in months}


def month_names(months: Iterable[int]) -> str:
    """As in 'Jan, Feb'."""
    return ", ".join(calendar.month_abbr[month] for month in sorted(months))


def warn_of_months(months: set[int], why: str, feedback: Feedback) -> None:
    """Warns that the given calendar months, if any, are left out."""
    if months:
        feedback.warn(
            f"Some calendar months are {why}: {month_names(months)}.",
            effect="They are left out, or the seasons would pass for change.",
        )


def span(stored: StoredMap, by_month: BandsByMonth) -> Period:
    """The period from the first band in `by_month` to the last."""
    bands = [band for of_month in by_month.values() for band in of_month]
    first = stored.info.periods[min(bands)]
    last = stored.info.periods[max(bands)]
    label = first.label if first is last else f"{first.label}/{last.label}"
    return Period(label, first.start, last.end)
