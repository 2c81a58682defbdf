"""The steps of one or more files, sorted into the months and days that they cover."""

from __future__ import annotations

import calendar
from collections.abc import Sequence
from datetime import date

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ..cf.layout import NO_YEAR, Times
from ..cf.times import Stamps

# A month counts if its steps cover this much of it. Less would tilt its mean along the season.
MIN_MONTH_COVER = 0.9
_MONTHLY_DAYS = (26, 45)


class Timeline:
    """Steps are numbered in time order. `file` and `index` say where each is stored."""

    def __init__(
        self,
        times: Sequence[Times],
        origins: Sequence[str],
        empty_steps: Sequence[frozenset[int]],
        name: str,
        feedback: Feedback,
    ) -> None:
        self.name = name
        self.is_climatology = all(of_file.is_climatology for of_file in times)
        if not self.is_climatology and any(of_file.is_climatology for of_file in times):
            raise InputError(f"{name} mixes a climatology with dated files. Give one or the other.")
        stamps = Stamps(*map(np.concatenate, zip(*(of_file.stamps for of_file in times))))
        counts = [len(of_file.stamps.year) for of_file in times]
        order = np.argsort(stamps.in_months, kind="stable")
        self.stamps = Stamps(*(part[order] for part in stamps))
        self.file = np.repeat(np.arange(len(times)), counts)[order]
        self.index = np.concatenate([np.arange(count) for count in counts])[order]
        self.step_days = self._step_days(times, origins, feedback)
        self.months: dict[tuple[int, int], np.ndarray] = {}
        self._shortfalls: dict[tuple[int, int], str] = {}
        self._sort_into_months(empty_steps, feedback)

    def _step_days(
        self, times: Sequence[Times], origins: Sequence[str], feedback: Feedback
    ) -> float:
        stamps = self.stamps
        gaps_days = np.diff(stamps.in_months) * stamps.month_length[:-1]
        stated = [of_file.step_days for of_file in times if of_file.step_days]
        # Bounds may be those of a snapshot, so the spacing of a real series counts for more.
        if gaps_days.size and max(stated, default=0) <= _MONTHLY_DAYS[1]:
            stated = [days for days in stated if days > 0.9]
        # The lower quartile, because an extract of some months of each year has long gaps.
        spacing = float(np.percentile(gaps_days, 25)) if gaps_days.size else 30.0
        is_monthly = min(stated, default=spacing) >= _MONTHLY_DAYS[0]
        same_month = np.diff(stamps.year * 12 + stamps.month) == 0
        in_two_files = is_monthly & (np.diff(self.file) != 0)
        repeats = np.flatnonzero(same_month & ((gaps_days < 1e-4) | in_two_files))
        if repeats.size:
            step = repeats[0]
            files = dict.fromkeys(origins[self.file[twin]] for twin in (step, step + 1))
            raise InputError(
                f"{stamps.year[step]}-{stamps.month[step]:02d} is held twice, in "
                f"{' and '.join(files)}. Give each time step once; bands of one date at several "
                "depths need their depths."
            )
        if max(stated, default=0) > _MONTHLY_DAYS[1]:
            raise InputError(
                f"{self.name} holds means over about {max(stated):.0f} days. The spawning months "
                "need monthly or finer steps."
            )
        if not stated and gaps_days.size and gaps_days.min() > _MONTHLY_DAYS[1]:
            feedback.warn(
                f"{self.name} has steps more than a month apart. Each is taken as the mean of its "
                "own month, which is wrong if they are seasonal or annual means."
            )
        return 30.0 if is_monthly else min(stated, default=spacing)

    def _sort_into_months(self, empty_steps: Sequence[frozenset[int]], feedback: Feedback) -> None:
        stamps = self.stamps
        partial = []
        keys = stamps.year * 12 + stamps.month
        for steps in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(keys)) + 1):
            first = steps[0]
            month = int(stamps.year[first]), int(stamps.month[first])
            length = stamps.month_length[first]
            covered = len(steps) * self.step_days
            slack = max(self.step_days - 1, 0)
            if self.index[first] in empty_steps[self.file[first]]:
                self._shortfalls[month] = "has no value in any cell for"
            elif self.step_days < _MONTHLY_DAYS[0] and covered + slack < MIN_MONTH_COVER * length:
                self._shortfalls[month] = f"has only {covered:.0f} of the {length} days of"
            else:
                self.months[month] = steps
                if self.step_days < _MONTHLY_DAYS[0] and covered + slack < length - 0.6:
                    partial.append(f"{month[0]}-{month[1]:02d}")
        if self.step_days < _MONTHLY_DAYS[0]:
            feedback.info(
                f"{self.name} has steps of {self.step_days:.3g} day(s), averaged to months."
            )
        if partial:
            feedback.warn(
                f"{self.name}: {len(partial)} month(s) lack a few days, such as {partial[0]}. They "
                "take the mean of the days that are there."
            )
        if self.is_climatology:
            feedback.warn(
                f"{self.name} is a climatology: the same months are applied to each year."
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
            return f"{self.name} {shortfall} {wanted}"
        first, last = (f"{self.stamps.year[i]}-{self.stamps.month[i]:02d}" for i in (0, -1))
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
