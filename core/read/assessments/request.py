"""What to read as an assessment, and what the user says about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import InputError
from ...feedback import Feedback
from ...runs.years import YearRange
from ..tables.sheet import TableSource

# Autumn spawners are assessed as age 1 two years after they were spawned.
_YEARS_TO_AGE_ONE_WEIGHT = 2


@dataclass(frozen=True)
class AssessmentRequest:
    source: TableSource
    # Empty means all. A single name also names a file that does not say what it holds.
    species: Sequence[str] = ()
    weights: TableSource | None = None
    maturity: TableSource | None = None
    numbers_unit: str | None = None
    weight_unit: str | None = None
    recruit_age: int | None = None
    # An import keeps species that have no parameters yet; a model run cannot.
    keep_unknown: bool = False
    # An earlier import, to add to.
    existing: TableSource | None = None
    # The part of its stock that the source is.
    component: str = ""
    # Whether the source's sheets are parts of one stock, whatever their names.
    sums_sheets: bool = False
    # What the source and the weights hold, as in labels.py, whatever they say.
    source_holds: str | None = None
    weights_hold: str | None = None
    # The year classes that will be run.
    years: YearRange = field(default_factory=YearRange)
    # Whether a stock that cannot be read stops the others, even if none was chosen.
    needs_every_stock: bool = False

    def excuse(self, faults: Mapping[int, InputError], feedback: Feedback) -> None:
        """Raises any fault in a year that will be run, and warns of faults in other years."""
        for year, fault in faults.items():
            if self.years.includes(year):
                raise fault
        for year, fault in faults.items():
            bears_on_run = self.years.includes(year, _YEARS_TO_AGE_ONE_WEIGHT)
            feedback.warn(
                f"The assessment has a fault in {year}, whose year class is not run.",
                effect="The faulty values are taken as missing."
                + " A year class takes its growth from its weight at age 1, so the last that is "
                "run may change." * bears_on_run,
                remedy=str(fault),
            )
