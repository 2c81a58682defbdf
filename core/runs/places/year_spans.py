"""The two spans of year classes that `explainchange` sets against each other."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...feedback import Feedback, spans
from ..options import as_number
from ..years import YearRange

_SPAN = re.compile(r"(\d{4})(?:\.0+)?(?:\s*(?:[-–—−/:]|\.\.|to)\s*(\d{4}|\d\d))?", re.IGNORECASE)


def parse_span(given: Any, parameter: str) -> range:
    """The years in 1990, '1983-1990', '1983/1990', '1983 to 1990', '1983-90', (1983, 1990), or a
    list of consecutive years.
    """
    text = str(given).strip()
    if isinstance(given, Iterable) and not isinstance(given, str):
        years = list(given)
        is_run = all(as_number(later) - as_number(own) == 1 for own, later in zip(years, years[1:]))
        if years and (is_run or (len(years) == 2 and not isinstance(given, range))):
            text = f"{as_number(years[0]):g}-{as_number(years[-1]):g}"
    span = range(0)
    if found := _SPAN.fullmatch(text):
        last = found[2] or found[1]
        span = range(int(found[1]), int(found[1][: 4 - len(last)] + last) + 1)
    if not span:
        raise InputError(
            f"{parameter} is '{given}'. Write one year class, such as 1990, or the first and then "
            "the last, such as 1983-1990."
        )
    return span


@dataclass(frozen=True)
class TwoSpans(YearRange):
    """The two spans to compare. Only their years are run, so years between them may have gaps."""

    baseline: range = range(0)
    other: range = range(0)
    # Of the two parameters, as the user writes them.
    names: tuple[str, str] = ("", "")

    @classmethod
    def given(cls, baseline_years: Any, other_years: Any, spelt: Callable[[str], str]) -> TwoSpans:
        """Reads the two spans. `spelt` gives a parameter's name as the user writes it."""
        names = spelt("BASELINE_YEARS"), spelt("OTHER_YEARS")
        baseline, other = map(parse_span, (baseline_years, other_years), names)
        if shared := set(baseline) & set(other):
            raise InputError(
                f"{names[0]} and {names[1]} both hold {spans(shared)}. Choose spans that do not "
                "overlap."
            )
        return cls(baseline=baseline, other=other, names=names)

    def choose(
        self, candidates: Iterable[int], gap_in: Callable[[int], str | None], feedback: Feedback
    ) -> list[int]:
        """Every year of both spans; or raises InputError if one cannot be run."""
        for name, years in zip(self.names, (self.baseline, self.other)):
            if lacking := [year for year in years if gap_in(year)]:
                usable = [year for year in candidates if not gap_in(year)]
                raise InputError(
                    f"Cannot run {spans(lacking)}: {gap_in(lacking[0])}. The inputs allow "
                    f"{spans(usable) or 'no year'}: change {name}, or add the missing data."
                )
        return sorted([*self.baseline, *self.other])
