"""When each step of a CF variable is, and how long it lasts (CF conventions, 4.4, 7.1 and 7.4)."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from .stated import AUTO, Stated
from .times import Stamps, decode_times, is_time_units
from .variables import Variable, bounds_of

# The year of a climatology whose file gives only months.
NO_YEAR = 0
MONTH_DAYS = 30.0
# In months: about a day and a half.
_SLACK = 0.05
# Bounds further apart than this leave out data, and not just the time from stamp to stamp.
_LONGEST_SOURCE_STEP_DAYS = 10
MONTHLY_DAYS = (26, 45)
_MOST_MONTH_SPAN = 1.5


@dataclass(frozen=True, eq=False)
class Times:
    stamps: Stamps
    # How long each step lasts, where the file declares it.
    step_days: float | None = None
    is_climatology: bool = False
    # "day" or "month", where only a name or a title suggests the step.
    named_step: str = ""
    # Why its stamps may be at the ends of their steps, as a clause that follows "and".
    doubt: str = ""
    # By step, the days of data that its bounds show. It is infinite where none can be missing.
    covered_days: np.ndarray | None = None

    @classmethod
    def of_months(cls, months: Sequence[int]) -> Times:
        stamps = Stamps.of_dates([NO_YEAR] * len(months), months, [15] * len(months))
        return cls(stamps, MONTH_DAYS, True)


def named_step(text: str) -> str:
    """The time step that a name, title or ISO 8601 duration states: 'month', 'day' or ''.

    'Monthly mean of daily…' is monthly.
    """
    text = text.lower()
    if re.search(r"monthly|\bp1m\b", text):
        return "month"
    return (
        "day" if re.search(r"daily|hourly|of the day|\bp1d\b|\bpt\d+h\b|time: point", text) else ""
    )


def stamps_of(axis: Variable, values: np.ndarray, origin: str) -> Stamps:
    if values.dtype.kind == "M":
        if np.isnat(values).any():
            raise InputError(f"{origin}: the time axis has missing values. Drop those steps.")
        return Stamps.of_datetimes(values)
    if values.dtype.kind == "O":
        # cftime's dates know their own calendar. pandas spells that attribute its own way.
        length = "days_in_month" if hasattr(values[0], "days_in_month") else "daysinmonth"
        parts = [
            (t.year, t.month, t.day + (t.hour + t.minute / 60) / 24, getattr(t, length))
            for t in values
        ]
        return Stamps(*map(np.array, zip(*parts)))
    return decode_times(values, axis.text("units"), axis.text("calendar"), origin)


def _written_dates(values: np.ndarray) -> Times | None:
    """Times from values such as 19900101, 199001 or '1990-01-15', which have no units."""
    found = [
        re.fullmatch(
            r"(1[89]\d\d|2[0-2]\d\d)-?(0[1-9]|1[0-2])(?:-?([0-3]\d))?(?:\.0|[T ].*)?", str(value)
        )
        for value in values.tolist()
    ]
    dates = [(int(match[1]), int(match[2]), int(match[3] or 0)) for match in found if match]
    if len(dates) < len(found):
        return None
    years, months, days = zip(*dates)
    stamps = Stamps.of_dates(years, months, [day or 15 for day in days])
    return Times(stamps, None if any(days) else MONTH_DAYS)


def _month_numbers(axis: Variable, values: np.ndarray) -> Times | None:
    numbers = values.tolist()
    if "month" not in f"{axis.description} {axis.text('units').lower()}":
        return None
    if numbers == list(range(12)):
        return Times.of_months(range(1, 13))
    # Some months alone count only on an axis called month, as xarray's groupby leaves them.
    is_whole = numbers == list(range(1, 13)) or axis.name.lower() == "month"
    is_months = is_whole and set(numbers) <= set(range(1, 13))
    return Times.of_months([int(number) for number in numbers]) if is_months else None


def _rank(axis: Variable) -> tuple[bool, ...]:
    """A sort key that puts the best time axis first.

    NEMO stamps its counter at the end of a step, and time_centered in the middle.
    """
    is_reference = "reference" in axis.text("standard_name")
    return (
        is_reference and not axis.shape,
        not axis.shape,
        is_reference,
        "centered" not in axis.name,
    )


def times_of(
    candidates: list[Variable], variables: Mapping[str, Variable], origin: str, stated: Stated
) -> tuple[str | None, Times] | None:
    """The dimension of time, if it is not a scalar, and its steps. None with no time axis."""
    loaded = [(axis, np.atleast_1d(axis.load())) for axis in sorted(candidates, key=_rank)]
    for axis, values in loaded:
        if not values.size:
            raise InputError(
                f"{origin} has a time axis with no steps. Choose a file that holds data."
            )
        is_decoded = values.dtype.kind == "M" or hasattr(values[0], "hour")
        if is_decoded or is_time_units(axis.text("units")):
            return next(iter(axis.dimensions), None), dated(axis, values, variables, origin, stated)
    for axis, values in loaded:
        if times := _month_numbers(axis, values) or _written_dates(values):
            return next(iter(axis.dimensions), None), times
    if candidates:
        raise InputError(
            f"{origin}: the time axis '{candidates[0].name}' has no usable units "
            f"('{candidates[0].text('units')}'). Give it units such as 'days since 1950-01-01' or, "
            "if its steps are consecutive months, give the first as START_MONTH."
        )
    return None


def dated(
    axis: Variable,
    values: np.ndarray,
    variables: Mapping[str, Variable],
    origin: str,
    stated: Stated,
) -> Times:
    stamps = stamps_of(axis, values, origin)
    attribute = "climatology" if axis.text("climatology") else "bounds"
    is_yearless = bool(np.all(stamps.year <= 1) and np.ptp(stamps.in_months) < 12)
    times = Times(stamps, is_climatology=attribute == "climatology" or is_yearless)
    bounds = bounds_of(axis, variables, attribute)
    if bounds is None:
        lost = "names time bounds that it does not hold"
        times = replace(times, doubt=lost if axis.text(attribute) else "")
    else:
        own = variables[axis.text(attribute)]
        # Bounds take their axis's units and calendar, unless they state their own.
        stating = {key: own.text(key) for key in ("calendar",) if own.text(key)}
        stating.update({"units": own.text("units")} if is_time_units(own.text("units")) else {})
        described = replace(axis, attributes={**axis.attributes, **stating})
        start, end = (stamps_of(described, side, origin) for side in np.sort(bounds, axis=1).T)
        bounded = within_bounds(times, start, end, origin, stated)
        # The user's word is about the stamps, and the bounds still say how long each step is.
        times = bounded if stated.time_stamps == AUTO else replace(bounded, stamps=stamps)
    if times.is_climatology:
        times = replace(times, stamps=times.stamps._replace(year=times.stamps.year * NO_YEAR))
    return times


def within_bounds(times: Times, start: Stamps, end: Stamps, origin: str, stated: Stated) -> Times:
    """The times, placed by their bounds.

    A mean may be stamped at the end of its period, which is the next month's first moment.
    """
    first = start.in_months
    months = end.in_months - first
    if not np.any(months > 0):
        return times
    if times.is_climatology:
        # Its bounds run from a season's start in the first year to its end in the last.
        months = (months - _SLACK / 10) % 12 + _SLACK / 10
        is_whole_years = np.median(np.minimum(months, 12 - months)) < _SLACK
        if is_whole_years or (len(first) > 1 and np.ptp(first % 12) < _SLACK):
            # Such bounds name the years, and only the stamps say which part of each is meant.
            return replace(times, step_days=None if len(first) > 1 else 365.0)
    elif _is_mean_of_years(times.stamps, first, months):
        step_days = float(np.median(np.diff(first) * start.month_length[:-1]))
        return replace(times, step_days=step_days, is_climatology=True)
    elif np.median(months) > 12 + _SLACK and np.ptp(first) < 12:
        return _some_means_of_years(times, start, months)
    elif stated.time_stamps == AUTO:
        astray = np.abs(times.stamps.in_months - first - months / 2) - months / 2 > _SLACK
        if astray.any():
            step = int(astray.argmax())
            raise InputError(
                f"{origin}: a step is stamped {times.stamps.label(step)}, but its bounds start in "
                f"{start.label(step)}. Correct the one that is wrong or, if the stamps are right, "
                f"say where in its step each lies with {stated.parameter('TIME_STAMPS')}."
            )
    days = months * start.month_length
    step_days = float(np.median(days))
    if step_days < MONTHLY_DAYS[0] <= days.max() <= MONTHLY_DAYS[1] and _are_monthly(first):
        step_days = float(days.max())
    return replace(
        times,
        stamps=start.later(months / 2),
        step_days=step_days,
        covered_days=None if times.is_climatology else _covered_days(start, end, days),
    )


def _some_means_of_years(times: Times, start: Stamps, months: np.ndarray) -> Times:
    """A few steps whose bounds span years. The middle of such bounds may be in any season."""
    beyond_years = (months + _SLACK) % 12 - _SLACK
    is_one_month = np.all(beyond_years < _MOST_MONTH_SPAN)
    # CDO stamps a mean of one calendar month in its last year, and a mean of all in the middle.
    is_stamped_last = np.all(start.in_months + months - times.stamps.in_months < _MOST_MONTH_SPAN)
    is_from_new_year = len(months) == 1 and abs(beyond_years[0]) + start.in_months[0] % 12 < _SLACK
    step_days: float | None = float(np.median(months)) * MONTH_DAYS
    if is_one_month and is_stamped_last and not is_from_new_year:
        step_days = MONTH_DAYS if np.median(beyond_years) * 31 > MONTHLY_DAYS[0] else None
    stamps = start.later(beyond_years.clip(0) / 2) if is_one_month else times.stamps
    return replace(times, stamps=stamps, step_days=step_days, is_climatology=True)


def _are_monthly(starts_in_months: np.ndarray) -> bool:
    return len(np.unique(np.floor(starts_in_months))) == len(starts_in_months)


def _covered_days(start: Stamps, end: Stamps, days: np.ndarray) -> np.ndarray:
    """The days that each step covers, allowing for CDO's bounds.

    CDO bounds a mean by the first and last stamps in it, and so leaves out one step's time.
    """
    gaps_days = np.abs(start.in_months[1:] - end.in_months[:-1]) * end.month_length[:-1]
    usual_days = gaps_days.min(initial=np.inf)
    joins = np.concatenate([[False], gaps_days < 0.01, [False]])
    own_days = days + (usual_days if usual_days <= _LONGEST_SOURCE_STEP_DAYS else 1)
    return np.where(joins[:-1] & joins[1:], np.inf, own_days)


def _is_mean_of_years(stamps: Stamps, first: np.ndarray, months: np.ndarray) -> bool:
    """Whether the steps are a climatology, which CDO stamps in its last year.

    CDO gives it plain bounds, which overlap. A running annual mean's bounds overlap too, but span
    one year around their stamp.
    """
    is_one_cycle = len(first) > 1 and 0.5 < np.ptp(first) < 12 and np.median(np.diff(first)) < 1.5
    is_stamped_last = np.median(stamps.in_months - first) > 12 - _SLACK
    least_months = 12 - _SLACK if is_stamped_last else 12 + _SLACK / 10
    return bool(is_one_cycle and np.median(months) > least_months)
