"""The page of core areas: the map, the findings, and how far to trust them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from .. import statements
from ..builtin.resource_tables import resource_rows
from ..facts import BUILT_IN
from ..formats.map_tags import Provenance
from ..runs.cores import core_sentences as said
from ..runs.cores.core_choices import months_in_words, share_in_words
from ..runs.cores.core_results import Core, CoreAreas, good_or_fair_share
from ..runs.cores.core_table import cores_info
from ..runs.cores.mean_food import MeanFood
from ..space.shapes import Shape
from ..wording import counted, figures, percent, sentences
from .core_area_plots import CorePlots
from .credits import made_on, write_settings, write_synthetic_notice
from .page import Page

_CITED = ("heath", "coast")


def core_area_page(areas: CoreAreas, land: Shape, provenance: Provenance) -> Page:
    writer = _Writer(areas, land, provenance)
    sections = (writer.first_page, writer.table, writer.species, writer.limits, writer.record)
    for done, section in enumerate(sections):
        provenance.feedback.progress(done / len(sections))
        section()
    return writer.page


def _has_persistence(food: MeanFood) -> bool:
    return food.persistence[0].is_known


class _Writer:
    def __init__(self, areas: CoreAreas, land: Shape, provenance: Provenance) -> None:
        self._areas = areas
        self._provenance = provenance
        self._log = provenance.feedback
        is_synthetic = self._log.is_synthetic
        self.page = Page(cores_info(areas).quantity.title + " (synthetic data)" * is_synthetic)
        marks = [areas.subject.scenario, "Synthetic data" * is_synthetic]
        self._plots = CorePlots(areas, land, ", ".join(filter(None, marks)))

    def first_page(self) -> None:
        areas = self._areas
        page = self.page
        total = areas.foods[0]
        page.paragraph(
            f"{areas.sea.region.name}, {statements.year_classes(areas.years)}, "
            f"{months_in_words(areas.choices.months)}. {made_on()}",
            "subtitle",
        )
        write_synthetic_notice(page, self._log)
        warnings = len(self._log.for_readers)
        answers = said.answers(total, areas)
        answers[said.TRUST] = sentences(
            answers[said.TRUST],
            *statements.stocks(self._log.facts),
            f"The section Limits has {counted(warnings, 'warning')}." * bool(warnings),
        )
        page.answers({question: text for question, text in answers.items() if text})
        if areas.cores_of(total) or _has_persistence(total):
            has_persistence = _has_persistence(total)
            caption = sentences(
                said.cores_caption(areas, [total]),
                said.persistence_caption(areas) * has_persistence,
            )
            page.figure(self._plots.main(total, has_persistence), caption)
            page.end_first_page()

    def table(self) -> None:
        if not self._areas.cores:
            return
        self.page.heading("The cores")
        self.page.table(
            said.table_caption(self._areas),
            [
                "Species",
                "Core",
                "Area (km²)",
                "Share of the sea",
                "Food in the map",
                "Fish in unseen years",
                "Their range (%)",
                "Persistent",
                "Evidence",
            ],
            map(_row, self._areas.cores),
        )

    def species(self) -> None:
        areas = self._areas
        foods = areas.foods[1:]
        if not foods:
            return
        self.page.heading("Each species")
        if with_cores := [food for food in foods if areas.cores_of(food)]:
            caption = said.cores_caption(areas, with_cores)
            self.page.figure(self._plots.cores_by_species(with_cores), caption)
        self._log.check_cancelled()
        if surveyed := list(filter(_has_persistence, foods)):
            figure = self._plots.persistence_by_species(surveyed)
            self.page.figure(figure, said.persistence_caption(areas))
        self.page.bullets(said.beside_table(food, areas) for food in foods)

    def limits(self) -> None:
        self.page.heading("Limits")
        self._list("Warnings", (notice.for_reader for notice in self._log.for_readers))
        self._list("Method and assumptions", [*said.methods(self._areas), *self._log.assumptions])

    def _list(self, heading: str, items: Iterable[str]) -> None:
        if texts := list(items):
            self.page.heading(heading, 3)
            self.page.bullets(texts)

    def record(self) -> None:
        page = self.page
        provenance = self._provenance
        cited = (*_CITED, *["surveys"] * (BUILT_IN in self._log.facts.sources))
        page.heading("Sources and settings")
        page.bullets(
            [
                *(f"{use}: {source}." for use, source in provenance.sources.items()),
                *(row["source"] for row in resource_rows("citations.csv") if row["key"] in cited),
            ]
        )
        write_settings(page, provenance)


def _row(core: Core) -> list[Any]:
    held = core.unseen.held
    evidence = good_or_fair_share(core.food.facts)
    return [
        core.food.name,
        share_in_words(core.share),
        figures(core.area_km2),
        percent(core.sea_share),
        percent(core.cells.share_held),
        f"{held.mean:.0%}" if held else "not tested",
        f"{100 * held.low:.0f}-{100 * held.high:.0f}" if held else "–",
        percent(core.persistent_share) if core.reached_share else "not known",
        "not graded" if math.isnan(evidence) else percent(evidence),
    ]
