"""Which years a run covers, given what was asked for and what the inputs hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from ..errors import InputError
from ..feedback import Feedback, spans
from ..wording import counted


@dataclass(frozen=True)
class YearRange:
    """FIRST_YEAR and LAST_YEAR. None means as far as the inputs allow."""

    first: int | None = None
    last: int | None = None

    def __post_init__(self) -> None:
        if self.first is not None and self.last is not None and self.first > self.last:
            raise InputError(f"FIRST_YEAR is after LAST_YEAR: {self.first} and {self.last}.")

    def includes(self, year: int, years_after: int = 0) -> bool:
        """Whether a year is among the years asked for, or within `years_after` of the last."""
        return (self.first or year) <= year <= (self.last or year) + years_after

    def choose(
        self, candidates: Iterable[int], gap_in: Callable[[int], str | None], feedback: Feedback
    ) -> list[int]:
        """The years to run. `gap_in` says what a year lacks, if anything.

        A gap at a year that was asked for by number, or between two such years, is an error.
        Otherwise years with gaps are left out, with a warning if they lie inside the series.
        """
        asked = [year for year in (self.first, self.last) if year is not None]
        if len(asked) == 2:
            asked = list(range(asked[0], asked[1] + 1))
        gaps: Mapping[int, str | None] = {
            year: gap_in(year) for year in sorted({*candidates, *asked})
        }
        usable = [year for year, gap in gaps.items() if gap is None]
        lacking = [year for year in asked if gaps[year]]
        if lacking:
            remedy = (
                f"The inputs allow {spans(usable)}: set FIRST_YEAR and LAST_YEAR within that, or "
                "add the missing data."
                if usable
                else "The inputs allow no other year either: add the missing data."
            )
            raise InputError(f"Cannot run {spans(lacking)}: {gaps[lacking[0]]}. {remedy}")
        if not usable:
            reasons = [str(gap) for gap in gaps.values()]
            examples = dict.fromkeys([reasons[0], reasons[len(reasons) // 2], reasons[-1]])
            raise InputError(
                f"No year can be run. For example: {'; '.join(examples)}. Use inputs that share "
                "some years, or choose fewer SPECIES."
            )
        first = usable[0] if self.first is None else self.first
        last = usable[-1] if self.last is None else self.last
        skipped = [year for year in range(first, last + 1) if gaps.get(year)]
        if skipped:
            feedback.warn(
                f"The inputs have gaps in {spans(skipped)}.",
                effect=f"That leaves out {counted(len(skipped), 'year')}.",
                remedy=f"For example, {gaps[skipped[0]]}. Add the missing data to run them.",
            )
        for given, beyond, word in ((self.first, first - 1, "start"), (self.last, last + 1, "end")):
            if given is None and gaps.get(beyond):
                feedback.info(f"The years {word} where they do because {gaps[beyond]}.")
        return [year for year in usable if first <= year <= last]
