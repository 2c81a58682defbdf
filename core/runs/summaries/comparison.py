"""Differences between two runs or two stretches of time, and trends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from ... import statements
from ...errors import InputError
from ...facts import compared_facts
from ...feedback import Feedback, Notice, spans
from ...wording import counted
from ..meaning.maps import MapInfo, StoredMap
from . import period_choice
from .period_choice import BandsByMonth

_MIN_TREND_YEARS = 3


def _check_alike(baseline: StoredMap, other: StoredMap, feedback: Feedback) -> None:
    names = f"{baseline.name} and {other.name}"
    ours = baseline.info.quantity
    theirs = other.info.quantity
    for stored in (baseline, other):
        starts = [period.start for period in stored.info.periods]
        if starts != sorted(set(starts)):
            raise InputError(f"The periods of {stored.name} are out of order. Sort it by time.")
    if not baseline.grid.matches(other.grid):
        raise InputError(
            f"{names} are on different grids. Run both on the same temperature grid and region, "
            "and clip or warp both alike."
        )
    if (ours.key, ours.measure.cf_units) != (theirs.key, theirs.measure.cf_units):
        is_food = ours.measure.accrues and theirs.measure.accrues
        if is_food and ours.statistics == theirs.statistics:
            problem = "have different units"
            remedy = "Run both with the same UNITS"
        else:
            problem = "hold different quantities"
            remedy = "Choose two maps of the same thing"
        raise InputError(f"{names} {problem}: {ours.caption()}; and {theirs.caption()}. {remedy}.")
    if ours.period != theirs.period:
        raise InputError(f"{names} have different kinds of period. Run both with the same PERIOD.")
    for what, first, second in (
        ("quantity", ours.plain_title, theirs.plain_title),
        ("species", ", ".join(ours.subject.species), ", ".join(theirs.subject.species)),
        ("region", baseline.region.name, other.region.name),
    ):
        if first != second:
            feedback.warn(
                f"{names} differ in {what}: {first}; and {second}.",
                effect="That adds to the difference.",
            )


def _own_shares(stored: StoredMap, bands: Iterable[int]) -> list[Mapping[str, float]]:
    """For each band, by species and stage: the share that the year classes' own surveys place."""
    facts = stored.facts
    if not stored.info.periods:
        return [{"all stages": facts.own_share} if facts.own_share else {} for _ in bands]
    return [facts.own_by_period.get(stored.info.periods[band].label, {}) for band in bands]


class Comparison:
    """`other` minus `baseline`: band by band, or between the means of two stretches of time."""

    def __init__(
        self,
        baseline: StoredMap,
        other: StoredMap | None,
        baseline_period: str,
        other_period: str,
        feedback: Feedback,
    ) -> None:
        self.baseline = baseline
        self.other = other or baseline
        self.feedback = feedback
        _check_alike(self.baseline, self.other, feedback)
        feedback.facts = compared_facts(self.baseline.facts, self.other.facts)
        self._report_what_it_shows()
        if other is None and bool(baseline_period) != bool(other_period):
            raise InputError(
                "Give both BASELINE_PERIOD and OTHER_PERIOD, or a second raster as OTHER."
            )
        if baseline_period or other_period:
            self._named(baseline_period or other_period, other_period or baseline_period)
        elif other is None:
            self._means(*period_choice.halves(baseline, feedback))
        else:
            self._band_by_band()

    def _difference_switch(self) -> Notice | None:
        """A warning if a stage has its own surveys in more of one side's bands than the other's."""
        switched: list[Mapping[str, float]] = []
        for first, second in self._pairs:
            sides = [
                _own_shares(stored, chain(*side.values()))
                for stored, side in ((self.baseline, first), (self.other, second))
            ]
            before, after = (
                {name: n / len(side) for name, n in Counter(chain(*side)).items()} for side in sides
            )
            switched += chain(*sides) if before != after else ()
        return self._switch("difference", switched, (self.baseline, self.other))

    def _trend_switch(self, groups: Iterable[list[int]]) -> Notice | None:
        """A warning if, in some calendar month, a stage has its own surveys in only some years."""
        by_group = (_own_shares(self.baseline, bands) for bands in groups)
        switched = [
            own for group in by_group if len(set(map(frozenset, group))) > 1 for own in group
        ]
        return self._switch("trend", switched, (self.baseline,))

    def _switch(
        self, what: str, switched: list[Mapping[str, float]], maps: Iterable[StoredMap]
    ) -> Notice | None:
        # A lazy result of the Python API records no shares.
        is_unknown = any(
            own.facts.is_by_year
            and own.facts.own_share is None
            and not own.info.quantity.statistics
            for own in maps
        )
        if not (self.baseline.info.quantity.measure.accrues and (switched or is_unknown)):
            return None
        notice = statements.switch(
            what, [] if is_unknown else [sum(own.values()) for own in switched]
        )
        self.feedback.give(replace(notice, scope="run"))
        return notice

    def _report_what_it_shows(self) -> None:
        maps = self.baseline, self.other
        if not self.baseline.info.quantity.measure.accrues:
            return
        if self.baseline.facts.has_pattern_of(self.other.facts):
            species = {name for own in maps for name in own.info.quantity.subject.species}
            self.feedback.learn(compared_species=max(len(species), 1))
            self.feedback.info(statements.change_shown(self.feedback.facts))
        else:
            self.feedback.warn(
                "The two runs place the fish by different sources or settings.",
                effect="Part of the difference is due to that, and is no change in the sea.",
            )

    def _named(self, first_text: str, second_text: str) -> None:
        feedback = self.feedback
        first = period_choice.named_bands(self.baseline, first_text, "BASELINE_PERIOD", feedback)
        second = period_choice.named_bands(self.other, second_text, "OTHER_PERIOD", feedback)
        shared = set(first) & set(second)
        is_named = all(map(period_choice.names_months, (first_text, second_text)))
        if is_named and shared not in (set(first), set(second)):
            feedback.warn(
                "The two periods cover different months of the year.",
                effect="The seasons add to the difference.",
            )
            self._means(first, second)
        elif shared:
            first, second = period_choice.in_common(first, second, feedback)
            if first == second and self.other is self.baseline and first_text != second_text:
                raise InputError(
                    f"In the calendar months that they share, '{first_text}' and '{second_text}' "
                    "are the same bands. Choose periods in different years."
                )
            self._means(first, second)
        else:
            raise InputError(
                f"'{first_text}' and '{second_text}' have no complete calendar month in common, so "
                "the seasons would pass for change. Choose longer periods."
            )

    def _means(self, first: BandsByMonth, second: BandsByMonth) -> None:
        before = period_choice.span(self.baseline, first)
        after = period_choice.span(self.other, second)
        months = ""
        if len(first) > 1 and set(first) == set(second):
            months = (
                f" These months weigh the same on both sides: {period_choice.month_names(first)}."
            )
        self.feedback.info(
            f"The mean of {after.label} in {self.other.name}, minus that of {before.label} in "
            f"{self.baseline.name}.{months}"
        )
        self._pairs = [(first, second)]
        self._layout = replace(
            self.baseline.info,
            periods=(replace(after, label=f"{after.label} minus {before.label}"),),
        )

    def _band_by_band(self) -> None:
        ours = self.baseline.info
        theirs = self.other.info
        labels = [
            [period.label for period in info.periods] or info.band_names for info in (ours, theirs)
        ]
        if not ours.periods and len(labels[0]) == len(labels[1]) == 1 and labels[0] != labels[1]:
            labels = [[f"{labels[1][0]} minus {labels[0][0]}"]] * 2
        common = [label for label in labels[0] if label in labels[1]]
        if not common:
            raise InputError(
                f"{self.baseline.name} and {self.other.name} share no period. Name the two to "
                "compare in BASELINE_PERIOD and OTHER_PERIOD."
            )
        if len(common) < max(map(len, labels)):
            self.feedback.warn(
                f"The two rasters share {counted(len(common), 'period')}.",
                effect="No other is compared.",
            )
        bands = [(labels[0].index(label), labels[1].index(label)) for label in common]
        self._pairs = [({0: [first]}, {0: [second]}) for first, second in bands]
        periods = [
            replace(
                ours.periods[first],
                complete=ours.periods[first].complete and theirs.periods[second].complete,
                is_assumed=ours.periods[first].is_assumed or theirs.periods[second].is_assumed,
            )
            for first, second in (bands if ours.periods else [])
        ]
        self._layout = replace(
            ours, periods=tuple(periods), band_labels=() if periods else tuple(common)
        )

    def info(self, statistic: str) -> MapInfo:
        """The meaning and periods of the 'difference', the percent 'change' or the 'trend'."""
        baseline = self.baseline.info
        if statistic == "trend":
            groups = self._trend_bands().values()
            years = spans(baseline.periods[band].start.year for own in groups for band in own)
            quantity = replace(baseline.quantity.then("trend"), trend_years=years)
            return MapInfo(
                quantity, (), baseline.attributes, ("Trend",), self._trend_switch(groups)
            )
        if statistic == "change" and not baseline.quantity.has_true_zero:
            self.feedback.warn(
                f"A percent change of {baseline.quantity.caption()} depends on where its scale "
                "starts.",
                effect="It says little.",
                remedy="Use the difference.",
            )
        quantity = self.other.info.quantity.then(statistic, baseline.quantity)
        theirs = self.other.info.attributes
        attributes = {
            name: value if theirs.get(name, value) == value else f"{theirs[name]} against {value}"
            for name, value in baseline.attributes.items()
        }
        return replace(
            self._layout, quantity=quantity, attributes=attributes, switch=self._difference_switch()
        )

    def changes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The difference and percent change of each band. A baseline of 0 has no percent."""
        for done, (first, second) in enumerate(self._pairs):
            self.feedback.progress(done / len(self._pairs))
            before = self._mean(self.baseline, first)
            difference = self._mean(self.other, second) - before
            yield difference, 100 * difference / np.where(before != 0, np.abs(before), np.nan)

    def _mean(self, stored: StoredMap, by_month: BandsByMonth) -> np.ndarray:
        """The mean of the bands, in which each calendar month weighs the same.

        A cell needs a value in every band, or its two means would cover different times.
        """
        total = np.zeros(stored.grid.shape)
        for bands in by_month.values():
            of_month = np.zeros(stored.grid.shape)
            for band in bands:
                self.feedback.check_cancelled()
                of_month += stored.band(band)
            total += of_month / len(bands)
        return total / len(by_month)

    def _trend_bands(self) -> BandsByMonth:
        stored = self.baseline
        all_bands = range(len(stored.info.periods))
        by_month = period_choice.complete_bands(stored, all_bands, self.feedback)
        if max(map(len, by_month.values()), default=0) < _MIN_TREND_YEARS:
            raise InputError(
                f"{stored.name} has under {_MIN_TREND_YEARS} complete years. Skip OUTPUT_TREND."
            )
        lone = {month for month, bands in by_month.items() if len(bands) == 1}
        period_choice.warn_of_months(lone, "complete in only one year", self.feedback)
        return {month: bands for month, bands in by_month.items() if month not in lone}

    def trend(self) -> np.ndarray:
        """The baseline's least-squares slope per year: by month, the mean of each month's own."""
        total, month_count, most_years = np.zeros((3, *self.baseline.grid.shape))
        for bands in self._trend_bands().values():
            slope, years = self._slope(bands)
            total += np.nan_to_num(slope)
            month_count += years > 1
            most_years = np.maximum(most_years, years)
        return total / np.where(most_years >= _MIN_TREND_YEARS, month_count, np.nan)

    def _slope(self, bands: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's slope per year over the bands in which it has a value, and their count."""
        periods = self.baseline.info.periods
        count, sum_x, sum_y, sum_xx, sum_xy = np.zeros((5, *self.baseline.grid.shape))
        for band in bands:
            self.feedback.check_cancelled()
            year = periods[band].start.year - periods[0].start.year
            values = self.baseline.band(band)
            has_value = ~np.isnan(values)
            values = np.nan_to_num(values)
            count += has_value
            sum_x += has_value * year
            sum_xx += has_value * year**2
            sum_y += values
            sum_xy += values * year
        spread = np.where(count > 1, count * sum_xx - sum_x**2, np.nan)
        return (count * sum_xy - sum_x * sum_y) / spread, count
