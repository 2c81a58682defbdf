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
from ..cf.stated import AUTO, Stated
from ..cf.time_axis import MONTH_DAYS, NO_YEAR
from ..cf.times import Stamps
from .cube import Cube
from .start_month import from_start_month
from .time_steps import TimeSteps

# A month counts if its steps cover this much of it. Less would tilt its mean along the season.
MIN_MONTH_COVER = 0.9
# A month's mean whose middle lies further from the month's own is partly another month's.
_MOST_OFF_CENTRE_DAYS = 6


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
        self._covered_days = steps.covered_days[order]
        self._is_bounded = steps.is_bounded[order] & (stated.time_stamps == AUTO)
        self.months: dict[tuple[int, int], np.ndarray] = {}
        self._shortfalls: dict[tuple[int, int], str] = {}
        self._repeats = self._repeated_months([cube.origin for cube in cubes])
        self._sort_into_months([cube.empty_months for cube in cubes], feedback)

    @property
    def is_monthly(self) -> bool:
        return self.step_days >= MONTH_DAYS

    def _repeated_months(self, origins: Sequence[str]) -> dict[tuple[int, int], str]:
        """Why each month that holds a step twice cannot be used. The other years still can."""
        stamps = self.stamps
        gaps_days = np.diff(stamps.in_months) * stamps.month_length[:-1]
        same_month = np.diff(stamps.year * 12 + stamps.month) == 0
        repeats = np.flatnonzero(
            same_month & ((gaps_days < 1e-4) | self._is_whole_month[1:] | self._is_whole_month[:-1])
        )
        found: dict[tuple[int, int], str] = {}
        for step in repeats.tolist():
            files = dict.fromkeys(origins[self.file[twin]] for twin in (step, step + 1))
            remedy = (
                "If its steps are consecutive months, give the first as START_MONTH"
                if len(files) == 1 and gaps_days[step] > 20
                else "Give each time step once; bands of one date at several depths need their "
                "depths"
            )
            found.setdefault(
                (int(stamps.year[step]), int(stamps.month[step])),
                f"{stamps.label(step)} is held twice, in {' and '.join(files)}. {remedy}",
            )
        # Dates that drift within one file put its other months in doubt too.
        is_drifting = np.any(gaps_days[repeats] > 20)
        if is_drifting or 2 * len({year for year, _ in found}) >= len(np.unique(stamps.year)):
            raise InputError(f"{next(iter(found.values()))}.")
        return found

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
        off_centre = []
        keys = stamps.year * 12 + stamps.month
        for steps in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(keys)) + 1):
            first = steps[0]
            month = int(stamps.year[first]), int(stamps.month[first])
            length = stamps.month_length[first]
            if self._is_whole_month[first]:
                covered = self._covered_days[first]
                is_short = covered < MIN_MONTH_COVER * length - 1e-3
                slack = 1.0
            else:
                covered = len(steps) * self.step_days
                is_short = len(steps) < self.least_steps(steps)
                slack = max(self.step_days - 1, 0)
            if month in empty_months[self.file[first]]:
                self._shortfalls[month] = "has no value in any cell for"
            elif is_short:
                self._shortfalls[month] = f"has only {covered:.0f} of the {length} days of"
            elif month not in self._repeats:
                self.months[month] = steps
                if covered + slack < length - 0.6:
                    partial.append(stamps.label(first))
                is_mean = self._is_whole_month[first] and self._is_bounded[first]
                if is_mean and abs(stamps.day[first] - 1 - length / 2) > _MOST_OFF_CENTRE_DAYS:
                    off_centre.append(stamps.label(first))
        if off_centre:
            feedback.warn(
                f"The time bounds of {self.name} do not keep to calendar months, as in "
                f"{off_centre[0]}.",
                effect="Each mean is taken as that of the month in which its middle lies.",
                remedy="Give daily values, or means of calendar months.",
            )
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

    def sampled_years(self, most: int) -> list[int]:
        """Up to `most` whole years from the middle of the series, or else its first two years."""
        years, counts = np.unique([year for year, _ in self.months], return_counts=True)
        whole = years[counts == 12]
        if not whole.size:
            # A series from July to June needs both its years to show a cycle.
            return years[:2].tolist()
        return whole[max((len(whole) - most) // 2, 0) :][:most].tolist()

    def key(self, year: int, month: int) -> tuple[int, int]:
        return NO_YEAR if self.is_climatology else year, month

    def explain_gap(self, year: int, month: int) -> str:
        if repeat := self._repeats.get(self.key(year, month)):
            return repeat
        if self._shortfalls and not (self.months or self.is_climatology):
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
