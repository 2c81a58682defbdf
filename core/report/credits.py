"""What every document says of how it was made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from ..builtin.resource_tables import plugin_version, resource_rows
from ..feedback import Feedback
from ..formats.map_tags import Provenance
from ..model.species import Species
from .page import Page


def made_on() -> str:
    return (
        f"Made on {date.today()} with Prerecruit {plugin_version()}, by the method of Heath (2007)."
    )


def write_synthetic_notice(page: Page, log: Feedback) -> None:
    if log.is_synthetic:
        page.paragraph(
            "Some or all inputs are synthetic. These results only illustrate the method.", "notice"
        )


def write_settings(page: Page, provenance: Provenance) -> None:
    page.table(
        "The inputs of this run, and any setting that is not at its default.",
        ["Input", "Value"],
        provenance.settings_in_words.items(),
        2,
    )


def write_sources(
    page: Page,
    provenance: Provenance,
    all_species: Sequence[Species],
    assessments: Mapping[str, str],
) -> None:
    """`assessments` has each species' by its key, or '' where its file names none."""
    page.heading("Sources and settings")
    page.bullets(f"{use}: {source}." for use, source in provenance.sources.items())
    write_settings(page, provenance)
    page.table(
        "Each stock's assessment, as its file names it, and the source of its parameters. "
        "Another assessment of a stock may give food far beyond the interval.",
        ["Species", "Assessment", "Parameters"],
        [[own.name, assessments[own.key] or "Not named", own.source] for own in all_species],
        3,
    )
    page.bullets(
        [*provenance.feedback.citations, *(row["source"] for row in resource_rows("citations.csv"))]
    )
