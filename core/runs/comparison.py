"""Differences between two runs or two stretches of time, and trends."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..space.periods import Period
from .maps import MapInfo, Quantity, StoredMap

_MIN_TREND_YEARS = 3


def _check_alike(baseline: StoredMap, other: StoredMap, feedback: Feedback) -> None:
    names = f"{baseline.name} and {other.name}"
    ours, theirs = baseline.info, other.info
    if not baseline.grid.matches(other.grid):
        raise InputError(
            f"{names} are on different grids. Run both on the same temperature grid and region."
        )
    if (ours.quantity.key, ours.quantity.units) != (theirs.quantity.key, theirs.quantity.units):
        raise InputError(
            f"{names} have different units: {ours.quantity.title} in {ours.quantity.label}, and "
            f"{theirs.quantity.title} in {theirs.quantity.label}. Run both with the same UNITS."
        )
    if ours.attributes.get("period") != theirs.attributes.get("period"):
        raise InputError(f"{names} have different kinds of period. Run both with the same PERIOD.")
    for what, a, b in (
        ("quantity", ours.quantity.title, theirs.quantity.title),
        ("species", ours.attributes.get("species"), theirs.attributes.get("species")),
        ("region", baseline.region.name, other.region.name),
    ):
        if a != b:
            feedback.warn(f"{names} differ in {what}: {a}; and {b}.")


def _bands_in(stored: StoredMap, text: str, parameter: str, feedback: Feedback) -> list[int]:
    """The complete bands within '1990', '1983/1990', '1983-1990' or '1990-04/1990-06'."""
    periods, text = stored.info.periods, text.strip().replace("–", "-")
    ends = [end.strip() for end in text.replace(" to ", "/").split("/")]
    if len(ends) == 1 and [len(part.strip()) for part in text.split("-")] == [4, 4]:
        ends = [end.strip() for end in text.split("-")]
    labels = [period.label for period in periods]
    matches = [
        [i for i, label in enumerate(labels) if f"{label}-".startswith(f"{end}-")] for end in ends
    ]
    if len(ends) > 2 or not all(matches) or matches[0][0] > matches[-1][-1]:
        held = f"from {labels[0]} to {labels[-1]}" if labels else "nothing: it has no dates"
        raise InputError(
            f"{parameter} '{text}' is not a period of {stored.name}, which runs {held}. Write one "
            "period, such as 1990, or the first and last, such as 1983/1990."
        )
    bands = _complete(stored, range(matches[0][0], matches[-1][-1] + 1), feedback)
    if not bands:
        raise InputError(
            f"{parameter} '{text}' has only incomplete periods in {stored.name}. Choose others."
        )
    return bands


def _complete(stored: StoredMap, bands: Sequence[int], feedback: Feedback) -> list[int]:
    kept = [band for band in bands if stored.info.periods[band].complete]
    if len(kept) < len(bands):
        feedback.warn(
            f"{len(bands) - len(kept)} incomplete period(s) of {stored.name} are left out."
        )
    return kept


def _span(stored: StoredMap, bands: Sequence[int]) -> Period:
    first, last = (stored.info.periods[bands[index]] for index in (0, -1))
    return Period(
        first.label if first is last else f"{first.label}/{last.label}", first.start, last.end
    )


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
        self.baseline, self.other, self.feedback = baseline, other or baseline, feedback
        _check_alike(self.baseline, self.other, feedback)
        if other is None and bool(baseline_period) != bool(other_period):
            raise InputError(
                "Give both BASELINE_PERIOD and OTHER_PERIOD, or a second raster as OTHER."
            )
        if baseline_period or other_period:
            first = _bands_in(
                self.baseline, baseline_period or other_period, "BASELINE_PERIOD", feedback
            )
            self._means(
                first,
                _bands_in(self.other, other_period or baseline_period, "OTHER_PERIOD", feedback),
            )
        elif other is None:
            self._means(*self._halves())
        else:
            self._band_by_band()

    def _halves(self) -> tuple[list[int], list[int]]:
        bands = _complete(self.baseline, range(len(self.baseline.info.periods)), self.feedback)
        # Whole years on each side, or the seasons would pass for change.
        per_year = len({self.baseline.info.periods[band].start.month for band in bands}) or 1
        half = len(bands) // (2 * per_year) * per_year
        if not half:
            raise InputError(
                f"{self.baseline.name} has too few periods to compare. Give a second raster as "
                "OTHER."
            )
        return bands[:half], bands[-half:]

    def _means(self, first: list[int], second: list[int]) -> None:
        before, after = _span(self.baseline, first), _span(self.other, second)
        months = [
            sorted({each.info.periods[b].start.month for b in bands})
            for each, bands in ((self.baseline, first), (self.other, second))
        ]
        if months[0] != months[1]:
            self.feedback.warn(
                "The two periods cover different months of the year, so the seasons add to the "
                "difference."
            )
        self.feedback.info(
            f"The mean of {after.label} in {self.other.name}, minus that of {before.label} in "
            f"{self.baseline.name}."
        )
        self._pairs = [(first, second)]
        self._layout = replace(
            self.baseline.info,
            periods=(replace(after, label=f"{after.label} minus {before.label}"),),
        )

    def _band_by_band(self) -> None:
        ours, theirs = self.baseline.info, self.other.info
        labels = [[p.label for p in info.periods] or info.band_names for info in (ours, theirs)]
        common = [label for label in labels[0] if label in labels[1]]
        if not common:
            raise InputError(
                f"{self.baseline.name} and {self.other.name} share no period. Name the two to "
                "compare in BASELINE_PERIOD and OTHER_PERIOD."
            )
        if len(common) < max(map(len, labels)):
            self.feedback.warn(
                f"Only the {len(common)} period(s) that both rasters hold are compared."
            )
        self._pairs = [([labels[0].index(label)], [labels[1].index(label)]) for label in common]
        periods = [
            replace(
                ours.periods[a], complete=ours.periods[a].complete and theirs.periods[b].complete
            )
            for (a,), (b,) in (self._pairs if ours.periods else [])
        ]
        self._layout = replace(
            ours, periods=tuple(periods), band_labels=() if periods else tuple(common)
        )

    def _info(self, key: str, title: str, **changes: Any) -> MapInfo:
        base = self.baseline.info.quantity
        quantity = Quantity(
            f"{base.key}_{key}",
            f"{base.title}, {title}",
            base.units,
            base.label,
            base.kind,
            diverging=True,
        )
        return replace(self._layout, quantity=replace(quantity, **changes))

    @property
    def difference_info(self) -> MapInfo:
        return self._info("difference", "difference")

    @property
    def percent_info(self) -> MapInfo:
        return self._info("change", "percent change", units="percent", label="%", kind="mean")

    @property
    def trend_info(self) -> MapInfo:
        base = self.baseline.info.quantity
        info = self._info(
            "trend", "trend", units=f"{base.units} yr-1", label=f"{base.label} per year"
        )
        return replace(info, periods=(), band_labels=("Trend",))

    def changes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The difference and percent change of each band. A baseline of 0 has no percent."""
        for done, (first, second) in enumerate(self._pairs):
            self.feedback.progress(done / len(self._pairs))
            before, after = self._mean(self.baseline, first), self._mean(self.other, second)
            yield (
                after - before,
                100 * (after - before) / np.where(before != 0, np.abs(before), np.nan),
            )

    def _mean(self, stored: StoredMap, bands: list[int]) -> np.ndarray:
        """A cell needs a value in every band, or its two means would cover different times."""
        total = np.zeros(stored.grid.shape)
        for band in bands:
            self.feedback.check_cancelled()
            total += stored.band(band)
        return total / len(bands)

    def trend(self) -> np.ndarray:
        """The baseline's least-squares slope per year. Each calendar month keeps its own mean."""
        stored = self.baseline
        periods, by_month = stored.info.periods, dict[int, list[int]]()
        for band in _complete(stored, range(len(periods)), self.feedback):
            by_month.setdefault(periods[band].start.month, []).append(band)
        if max(map(len, by_month.values()), default=0) < _MIN_TREND_YEARS:
            raise InputError(
                f"{stored.name} has under {_MIN_TREND_YEARS} complete years. Skip OUTPUT_TREND."
            )
        covariance, variance, most_years = np.zeros((3, *stored.grid.shape))
        for bands in by_month.values():
            n, x, y, xx, xy = np.zeros((5, *stored.grid.shape))
            for band in bands:
                self.feedback.check_cancelled()
                values, year = stored.band(band), periods[band].start.year - periods[0].start.year
                has_value, values = ~np.isnan(values), np.nan_to_num(values)
                n, x, xx, y, xy = (
                    n + has_value,
                    x + has_value * year,
                    xx + has_value * year**2,
                    y + values,
                    xy + values * year,
                )
            covariance += xy - x * y / np.maximum(n, 1)
            variance += xx - x * x / np.maximum(n, 1)
            most_years = np.maximum(most_years, n)
        return covariance / np.where(most_years >= _MIN_TREND_YEARS, variance, np.nan)
