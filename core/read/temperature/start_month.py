"""START_MONTH: the steps of an input, in order, are consecutive months from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ..cf.stated import Stated
from ..cf.time_axis import Times
from .band_dates import parse_date, times_of_dates


def from_start_month(
    times: Sequence[Times], name: str, stated: Stated, feedback: Feedback
) -> Sequence[Times]:
    """The times of each file of a series."""
    if not stated.start_month:
        return times
    start = parse_date(stated.start_month)
    if start is None:
        raise InputError(f"START_MONTH '{stated.start_month}' is not a month. Write it as YYYY-MM.")
    own = np.concatenate([of_file.stamps.in_months for of_file in times])
    months = start[0] * 12 + start[1] - 1 + np.arange(len(own))
    if not np.isnan(own).any():
        if np.array_equal(np.floor(np.sort(own)), months):
            return times
        is_monthly = np.all(np.abs(np.diff(own) - 1) < 0.2)
        if stated.shares_start_month or not is_monthly:
            why = "and is one of two inputs" if is_monthly else "which are not consecutive months"
            feedback.warn_of_run(
                f"START_MONTH is not used for {name}: it has its own dates, {why}."
            )
            return times
        feedback.warn(
            f"{name} says that it starts in {times[0].stamps.label(0)}.",
            effect=f"It is taken to start in {stated.start_month}, as asked.",
            remedy="START_MONTH outranks the file's dates: empty it to go by them.",
        )
    feedback.assume(f"The steps of {name} are taken as months from {stated.start_month}.")
    cuts = np.cumsum([len(of_file.stamps.year) for of_file in times])[:-1]
    return [
        times_of_dates([(month // 12, month % 12 + 1, None) for month in part])
        for part in np.split(months, cuts)
    ]
