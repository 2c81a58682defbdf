"""How long the steps of a series last, and where in its step each stamp lies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ..cf.stated import AUTO, Stated
from ..cf.time_axis import MONTH_DAYS, MONTHLY_DAYS, Times
from ..cf.times import Stamps

_STATED_DAYS = {"month": MONTH_DAYS, "week": 7.0, "day": 1.0}
_TOWARDS_MIDDLE = {"start": 1, "end": -1}


class TimeSteps:
    def __init__(
        self, times: Sequence[Times], stamps: Stamps, name: str, stated: Stated, feedback: Feedback
    ) -> None:
        self._times = times
        self._stamps = stamps
        self._name = name
        self._stated = stated
        self._feedback = feedback
        self._parameter = stated.parameter("TIME_STEP")
        self._declared_days = [of_file.step_days for of_file in times if of_file.step_days]
        counts = [len(of_file.stamps.year) for of_file in times]
        own_days = np.repeat([of_file.step_days or 0.0 for of_file in times], counts)
        self._is_undeclared = own_days == 0
        # By step. A series may go on from monthly files to daily ones.
        self.is_whole_month = (own_days >= MONTHLY_DAYS[0]) & (stated.time_step == AUTO)
        # By step: how many days of data its bounds show, or infinity where they do not say.
        self.covered_days = np.concatenate(
            [
                np.full(count, np.inf)
                if of_file.covered_days is None or stated.time_step != AUTO
                else of_file.covered_days
                for of_file, count in zip(times, counts)
            ]
        )
        self.is_bounded = np.repeat([of_file.covered_days is not None for of_file in times], counts)
        # To follow a month's shortfall, where the step is a guess.
        self.remedy = ""
        self.days = _STATED_DAYS.get(stated.time_step) or self._found_days()

    def _found_days(self) -> float:
        declared = self._declared_days
        if max(declared, default=0) > MONTHLY_DAYS[1]:
            remedy = f" If each step is one month of many years, set {self._parameter} to month."
            raise InputError(
                f"{self._name} holds means over about {max(declared):.0f} days. The spawning "
                f"months need monthly or finer steps.{remedy * self._times[0].is_climatology}"
            )
        order = np.argsort(self._stamps.in_months)
        gaps_days = np.diff(self._stamps.in_months[order]) * self._stamps.month_length[order][:-1]
        gaps_days = gaps_days[gaps_days > 1e-4]
        # Bounds may be those of a snapshot, so the spacing of a real series counts for more.
        if gaps_days.size and np.median(gaps_days) < MONTHLY_DAYS[0]:
            declared = [days for days in declared if days > 0.9]
        undeclared = np.sort(self._stamps.in_months[self._is_undeclared])
        if declared:
            # Only where those steps are plainly finer than the declared ones.
            spacing = np.median(np.diff(undeclared)) * 31 if len(undeclared) > 27 else np.inf
            days = min(
                *declared, round(spacing * 24) / 24 if spacing < MONTHLY_DAYS[0] / 2 else np.inf
            )
            if days < MONTHLY_DAYS[0] <= np.median(gaps_days if gaps_days.size else 0):
                self.remedy = f" (if each step is its month's mean, set {self._parameter} to month)"
        elif gaps_days.size:
            days = self._from_spacing(gaps_days)
        else:
            days = self._of_a_lone_step()
        return MONTH_DAYS if days >= MONTHLY_DAYS[0] else days

    def _from_spacing(self, gaps_days: np.ndarray) -> float:
        # The lower quartile, because an extract of some months of each year has long gaps.
        days = float(np.sort(gaps_days)[(len(gaps_days) - 1) // 4])
        if days > MONTHLY_DAYS[1] or (
            days >= MONTHLY_DAYS[0] and self._times[0].named_step == "day"
        ):
            why = (
                "more than a month apart"
                if days > MONTHLY_DAYS[1]
                else "a month apart, though it is called daily"
            )
            self._feedback.warn(
                f"{self._name} has steps {why}.",
                effect="Each is taken as the mean of its own month, which is wrong for single "
                "days and for seasonal or annual means.",
                remedy=f"{self._parameter} states the step.",
            )
        return days

    def _of_a_lone_step(self) -> float:
        named = self._times[0].named_step
        if named == "month" or (not named and 14 <= self._stamps.day[0] < 18):
            self._feedback.warn(
                f"{self._name} has one step, and does not declare its length.",
                effect="It is taken as a month's mean.",
                remedy=f"{self._parameter} states the step.",
            )
            return MONTH_DAYS
        self.remedy = f" (if its one step is the month's mean, set {self._parameter} to month)"
        return 1.0

    def centred_stamps(self) -> Stamps:
        """The time stamps, moved to mid-step where the user says that they lie at a step's end."""
        stamps = self._stamps
        is_monthly = self.days == MONTH_DAYS
        if self._stated.time_stamps == AUTO and is_monthly and self._is_undeclared.any():
            self._report_first_days()
        direction = _TOWARDS_MIDDLE.get(self._stated.time_stamps)
        if not direction or (self._stated.start_month and self._declared_days):
            return stamps
        # A quarter of a month leaves a stamp in the middle of its month there, and so does no harm.
        moved = stamps.later(
            direction * (0.25 if is_monthly else self.days / 2 / stamps.month_length)
        )
        return moved._replace(year=stamps.year) if self._times[0].is_climatology else moved

    def _report_first_days(self) -> None:
        """Reports stamps on a month's first moment, which is also the last of the month before."""
        stamps = Stamps(*(part[self._is_undeclared] for part in self._stamps))
        first, last = stamps.month[[stamps.in_months.argmin(), stamps.in_months.argmax()]]
        if np.all(stamps.day > stamps.month_length + 0.5) and (first, last) == (12, 11):
            self._feedback.warn(
                f"{self._name} is stamped in the last hours of each month, from a December to a "
                "November.",
                effect="If those are the starts of the next months, in another time zone, it is "
                "read a month early.",
                remedy=f"In that case, set {self._stated.parameter('TIME_STAMPS')} to start.",
            )
        if not np.all(stamps.day < 2):
            return
        doubt = ""
        if own := next(filter(None, (of_file.doubt for of_file in self._times)), ""):
            doubt = f", and {own}"
        elif self._declared_days:
            doubt = ", and only some of its files have time bounds"
        elif (first, last) == (2, 1):
            doubt = ", and runs from a February to a January"
        cause = f"{self._name} is stamped on the first of each month{doubt}."
        effect = "Each stamp is taken as the start of its month."
        parameter = self._stated.parameter("TIME_STAMPS")
        remedy = f"If it is the end of the month before, set {parameter} to end."
        if doubt:
            self._feedback.warn(cause, effect=effect, remedy=remedy)
        else:
            self._feedback.assume(f"{cause} {effect}", remedy)
