"""The report's sections, in order."""

from __future__ import annotations

import calendar
from collections.abc import Callable
from functools import partial

import numpy as np

from ..builtin.choice_words import choice_label
from ..builtin.resource_tables import resource_rows
from ..formats.map_tags import Provenance
from ..runs.meaning.quantities import with_scenario
from ..runs.summaries.report_data import INTERVAL_DRAWS, ReportData
from ..runs.summaries.report_findings import prey_table
from ..space.shapes import Shape
from ..wording import in_sentence, in_words
from .annex import Annex
from .first_page import FEW_ZONES, FirstPage
from .map_plots import MapPlots
from .page import Page, Share
from .sections import STAGE_WORDS, Sections

_ASSUMPTIONS = (
    "Each year class is run once, at the egg-weighted mean temperature. Mortality is scaled so "
    "that the cohort has the assessed recruits on the day they are counted, so the results are "
    "no better than the assessments.",
    "Recruits stay fixed by the assessment. Temperature moves egg times and where food is eaten, "
    "and hardly the total.",
    "Food follows from growth, at a fixed efficiency. Carbon is wet weight times the factor of "
    "the eater's guild.",
    "Drift is not modelled. Fish move steadily from one observed stage or nursery ground to the "
    "next, and with none they feed where they hatched.",
    "The choice of larval mortality law is a main uncertainty. Only the assessed species in this "
    "report are counted.",
    f"The interval is from {INTERVAL_DRAWS} draws of the default ranges of the tool “Uncertainty”. "
    "It leaves out the choice of mortality law.",
)


def report_page(data: ReportData, land: Shape, title: str, provenance: Provenance) -> Page:
    title = title or f"Food consumption by {STAGE_WORDS[data.stage].adjective.lower()} fish"
    page = Page(
        with_scenario(title, data.scenario) + " (synthetic data)" * provenance.feedback.is_synthetic
    )
    plots = MapPlots(data.sea, land)
    body = _Body(data, page, provenance)
    annex = Annex(data, page, provenance)
    sections: tuple[Callable[[], None], ...] = (
        partial(FirstPage(data, page, provenance).write, plots),
        body.species_and_prey,
        body.zones,
        partial(body.maps, plots),
        partial(body.eggs, plots),
        body.limits,
        body.record,
        annex.eggs,
        annex.cohorts,
        annex.shares,
    )
    for done, section in enumerate(sections):
        provenance.feedback.progress(done / len(sections))
        section()
    return page


class _Body(Sections):
    def species_and_prey(self) -> None:
        self.page.heading("Who eats what")
        means = self.totals.groupby("species", sort=False).mean(numeric_only=True)
        food = means[["stage_gc_m2", "stage_t"]]
        total = food["stage_gc_m2"].sum() or np.nan
        rows = [
            [
                self.names[key],
                row["egg_days"],
                row["recruits"] / 1e6,
                Share(row["landings_share"]),
                *food.loc[key],
                Share(row["stage_gc_m2"] / total),
            ]
            for key, row in means.iterrows()
        ]
        self.page.table(
            f"Each species, {self.mean_of}.",
            [
                "Species",
                "Egg time (days)",
                "Recruits (millions)",
                "Stock counted (%)",
                "Food (gC/m²)",
                "Food (t wet weight)",
                "Share of carbon (%)",
            ],
            [*rows, ["All", "", "", "", *food.sum(), Share(1)]],
        )
        prey = prey_table(self.data)
        shares = prey["carbon_t"] / (prey["carbon_t"].sum() or np.nan)
        self.page.table(
            f"{self.words.adjective} food by prey group, all species together.",
            ["Prey", "Food (t wet weight)", "Share of carbon (%)"],
            [
                [choice_label("PREY", group), tonnes, Share(shares[group])]
                for group, tonnes in prey["wet_t"].items()
            ],
        )

    def maps(self, plots: MapPlots) -> None:
        data = self.data
        self.page.heading("Where and when the food is eaten")
        even = [in_sentence(self.names[key]) for key in data.uniform_species]
        caveat = " The hatching of Figure 1 holds here too." * bool(
            (data.is_filled | data.is_unsurveyed).any()
        )
        if even:
            caveat += (
                f" Spawning was taken as uniform for {in_words(even)}, so there the map shows "
                "only how temperature shifts egg survival."
            )
        by_species = [(self.names[key], values) for key, values in data.food_by_species.items()]
        self._figure(
            plots.panel(by_species, "gC/m²", one_scale=False),
            f"{self.words.adjective} food by species, {self.mean_of}. Each map has its own "
            f"scale.{caveat}",
        )
        if data.stage == "prerecruit":
            caveat = (
                " Food drops where a species enters its assessment, though those fish eat on."
                + caveat
            )
        self._figure(
            plots.panel(
                list(zip(calendar.month_name[1:], data.food_by_month)),
                "gC/m² per month",
                one_scale=True,
            ),
            "The mean year class's food by calendar month, on one scale. The twelve maps add up "
            f"to Figure 1.{caveat}",
        )

    def zones(self) -> None:
        self.page.heading("Zones")
        by_zone = self.data.zone_years.groupby("index")
        names = by_zone["zone"].first()
        means = by_zone[["area_km2", "value", "total"]].mean()
        region_t = (
            self.totals.groupby("year")["stage_gc_m2"].sum().mean() * self.data.sea.region_m2 / 1e6
        )
        self.page.table(
            f"{self.words.adjective} food by zone, {self.mean_of}. Cells are split by their "
            "sea area in each zone.",
            [
                "Zone",
                "Mapped sea (km²)",
                "gC/m²",
                "Tonnes of carbon",
                "Share of the region's food (%)",
            ],
            [
                [name, area, value, total, Share(total / (region_t or np.nan))]
                for name, (area, value, total) in zip(names, means.to_numpy())
            ],
        )
        if len(names) <= FEW_ZONES:
            annual = self.data.zone_years.pivot(index="year", columns="index", values="value")
            self.page.table(
                f"{self.words.adjective} food by zone and year class, in gC/m².",
                ["Year class", *names],
                [[year, *row] for year, row in annual.iterrows()],
            )

    def eggs(self, plots: MapPlots) -> None:
        self.page.heading("Eggs")
        maps = [(self.names[key], values) for key, values in self.data.egg_days.items()]
        self._figure(
            plots.panel(maps, "days", one_scale=False, measure="egg_days"),
            f"Egg development time in the spawning season, {self.mean_of}, whether or not "
            "the species spawns there. Each map has its own scale. White sea has no temperature.",
        )

    def limits(self) -> None:
        self.page.heading("Limits")
        self.page.heading("Warnings", 3)
        self.page.bullets([notice.for_reader for notice in self.log.for_readers] or ["None."])
        self.page.heading("Assumptions", 3)
        self.page.bullets([*_ASSUMPTIONS, *self.log.assumptions])
        self._evidence()

    def _evidence(self) -> None:
        rows = [
            [self.names[key], seen.stage.capitalize(), seen.grade, seen.source]
            for key, stages in self.data.graded_stages.items()
            for stage in stages
            if (seen := stage.evidence)
        ]
        if not rows:
            return
        self.page.paragraph(
            "Surveys set the pattern of these maps, and the cohort model their amount and timing. "
            "There is no egg survey, so adults or larvae stand in for eggs. About "
            f"{self.totals['unsurveyed_t'].sum() / (self.totals['stage_t'].sum() or np.nan):.0%} "
            "of the food lies in unsurveyed sea, which is filled from the nearest hauls of like "
            "depth."
        )
        self.page.table(
            "The evidence for where each stage is. Grades rest on how well a surface predicts "
            "years that it was not fitted to.",
            ["Species", "Stage", "Evidence", "From"],
            rows,
            4,
        )

    def record(self) -> None:
        page = self.page
        page.heading("Sources and settings")
        page.bullets(f"{use}: {source}." for use, source in self.provenance.sources.items())
        page.table(
            "The inputs of this run, and any setting that is not at its default.",
            ["Input", "Value"],
            self.provenance.settings_in_words.items(),
            2,
        )
        page.table(
            "Sources of the species' parameters.",
            ["Species", "Source"],
            [[species.name, species.source] for species in self.data.species],
            2,
        )
        page.bullets(row["source"] for row in resource_rows("citations.csv"))
