"""What the parts of the report share."""

from __future__ import annotations

from typing import Any, NamedTuple

from .. import statements
from ..feedback import spans
from ..formats.map_tags import Provenance
from ..runs.summaries.report_data import ReportData
from .page import Page


class StageWords(NamedTuple):
    adjective: str
    when: str


STAGE_WORDS = {
    "prerecruit": StageWords("Prerecruit", "before entering the assessments"),
    "first_year": StageWords("First-year", "in their first 364 days"),
    "larval": StageWords("Larval", "in their first 91 days"),
}


class Sections:
    def __init__(self, data: ReportData, page: Page, provenance: Provenance) -> None:
        self.data = data
        self.page = page
        self.totals = data.totals
        self.provenance = provenance
        self.log = provenance.feedback
        self.names = {species.key: species.name for species in data.species}
        self.words = STAGE_WORDS[data.stage]
        years = set(data.totals["year"])
        self.year_classes = statements.year_classes(years)
        self.mean_of = self.year_classes if len(years) == 1 else f"mean of {spans(years)}"

    def _figure(self, figure: Any, caption: str) -> None:
        self.log.check_cancelled()
        marks = [self.data.scenario, "Synthetic data" if self.log.is_synthetic else ""]
        if any(marks):
            figure.suptitle(
                ", ".join(filter(None, marks)), x=0.995, ha="right", fontsize=7, color="#d55e00"
            )
        self.page.figure(figure, caption)
