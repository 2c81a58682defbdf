"""The steps of one or more files, sorted into the months and days that they cover."""

from __future__ import annotations

import calendar
import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...wording import counted
from ..cf.stated import Stated
from ..cf.time_axis import MONTH_DAYS, NO_YEAR
from ..cf.times import Stamps
from .cube import Cube
from .start_month import from_start_month
from .time_steps import TimeSteps

# A month counts if its steps cover this much of it. Less would tilt its mean along the season.
MIN_MONTH_COVER = 0.9


class Timeline:
    """Steps are numbered in time order. `file` and `index` say where each is stored."""

    def __init__(
        self, cubes: Sequence[Cube], name: str, stated: Stated, feedback: Feedback
    ) -> None:
        self.name = name
        times = from_start_month([cube.times for cube in cubes], name, stated, feedback)
        self.is_climatology = all(of_file.is_climatology for of_file in times)
        if not self.is_climatology and any(of_file.is_climatology for of_file in times):
            raise InputError(f"{name} mixes a climatology with dated files. Give one or the other.")
        stamps = Stamps(*map(np.concatenate, zip(*(of_file.stamps for of_file in times))))
        steps = TimeSteps(times, stamps, name, stated, feedback)
        self.step_days = steps.days
        self._step_remedy = steps.remedy
        stamps = steps.centred_stamps()
        counts = [len(of_file.stamps.year) for of_file in times]
        order = np.argsort(stamps.in_months, kind="stable")
        self.stamps = Stamps(*(part[order] for part in stamps))
        self.file = np.repeat(np.arange(len(times)), counts)[order]
        self.index = np.concatenate([np.arange(count) for count in counts])[order]
        self._is_whole_month = (steps.is_whole_month | self.is_monthly)[order]
        self._check_repeats([cube.origin for cube in cubes])
        self.months: dict[tuple[int, int], np.ndarray] = {}
        self._shortfalls: dict[tuple[int, int], str] = {}
        self._sort_into_months([cube.empty_months for cube in cubes], feedback)

    @property
    def is_monthly(self) -> bool:
        return self.step_days >= MONTH_DAYS

    def _check_repeats(self, origins: Sequence[str]) -> None:
        stamps = self.stamps
        gaps_days = np.diff(stamps.in_months) * stamps.month_length[:-1]
        same_month = np.diff(stamps.year * 12 + stamps.month) == 0
        repeats = np.flatnonzero(
            same_month & ((gaps_days < 1e-4) | self._is_whole_month[1:] | self._is_whole_month[:-1])
        )
        if not repeats.size:
            return
        step = repeats[0]
        files = dict.fromkeys(origins[self.file[twin]] for twin in (step, step + 1))
        remedy = "Give each time step once; bands of one date at several depths need their depths."
        if len(files) == 1 and gaps_days[step] > 20:
            remedy = "If its steps are consecutive months, give the first as START_MONTH."
        raise InputError(f"{stamps.label(step)} is held twice, in {' and '.join(files)}. {remedy}")

    def least_steps(self, steps: np.ndarray) -> int:
        """How many of a month's steps must have a value, in any one cell."""
        days = MIN_MONTH_COVER * self.stamps.month_length[steps[0]] - max(self.step_days - 1, 0)
        return (
            1 if self._is_whole_month[steps[0]] else max(math.ceil(days / self.step_days - 1e-6), 1)
        )

    def _sort_into_months(
        self, empty_months: Sequence[frozenset[tuple[int, int]]], feedback: Feedback
    ) -> None:
        stamps = self.stamps
        partial = []
        keys = stamps.year * 12 + stamps.month
        for steps in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(keys)) + 1):
            first = steps[0]
            month = int(stamps.year[first]), int(stamps.month[first])
            length = stamps.month_length[first]
            covered = len(steps) * self.step_days
            slack = max(self.step_days - 1, 0)
            if month in empty_months[self.file[first]]:
                self._shortfalls[month] = "has no value in any cell for"
            elif len(steps) < self.least_steps(steps):
                self._shortfalls[month] = f"has only {covered:.0f} of the {length} days of"
            else:
                self.months[month] = steps
                if not self._is_whole_month[first] and covered + slack < length - 0.6:
                    partial.append(f"{month[0]}-{month[1]:02d}")
        if not self.is_monthly:
            feedback.assume(
                f"{self.name} has {self.step_days:.3g}-day steps, which are averaged to months."
            )
        if partial:
            feedback.warn(
                f"{self.name} lacks a few days in {counted(len(partial), 'month')}, such as "
                f"{partial[0]}.",
                effect="Such months take the mean of the days that are there.",
            )
        if self.is_climatology:
            feedback.warn(
                f"{self.name} is a climatology.", effect="The same months are applied to each year."
            )

    @property
    def years(self) -> range | None:
        if self.is_climatology:
            return None
        return range(int(self.stamps.year[0]), int(self.stamps.year[-1]) + 1)

    def key(self, year: int, month: int) -> tuple[int, int]:
        return NO_YEAR if self.is_climatology else year, month

    def explain_gap(self, year: int, month: int) -> str:
        if not self.months and not self.is_climatology:
            year, month = next(iter(self._shortfalls))
        wanted = f"{calendar.month_name[month]} {year}"
        if shortfall := self._shortfalls.get(self.key(year, month)):
            return f"{self.name} {shortfall} {wanted}{self._step_remedy}"
        first, last = map(self.stamps.label, (0, -1))
        held = f"months {spans(self.stamps.month)}" if self.is_climatology else f"{first} to {last}"
        return f"{self.name} ({held}) is missing the month {wanted}"

    def day_steps(self, day: date) -> np.ndarray:
        """The steps within one day; none unless the data are daily or finer."""
        if self.step_days > 1.1:
            return np.zeros(0, dtype=np.int64)
        year, month = self.key(day.year, day.month)
        keys = self.stamps.year * 12 + self.stamps.month
        steps = np.arange(*np.searchsorted(keys, [year * 12 + month, year * 12 + month + 1]))
        # Days that the file's calendar lacks, such as 31 March in 360_day, take its last day.
        wanted = np.minimum(day.day, self.stamps.month_length[steps])
        return steps[self.stamps.day[steps].astype(np.int64) == wanted]
