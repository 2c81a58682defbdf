"""The report's sections, in order."""

from __future__ import annotations

import calendar
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from .. import egg_statements, statements
from ..builtin.choice_words import choice_label
from ..formats.map_tags import Provenance
from ..runs.food.food_maps import stage_ends
from ..runs.meaning.quantities import with_scenario
from ..runs.summaries.report_data import INTERVAL_DRAWS, ReportData
from ..runs.summaries.report_findings import prey_table
from ..runs.summaries.zone_words import WHOLE_SHARE
from ..space.shapes import Shape
from ..wording import capitalised, counted, sentences
from .annex import Annex
from .credits import write_sources
from .first_page import FEW_ZONES, FirstPage
from .map_plots import Field, MapPlots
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
    f"The interval rests on {INTERVAL_DRAWS} draws from assumed ranges of the parameters. "
    "It leaves out the choice of mortality law and of assessment.",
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
        annex.egg_formulas,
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
        hatching = "The hatching of Figure 1 holds here too." * bool(
            (data.is_filled | data.is_unsurveyed).any()
        )
        by_species = [
            Field(
                self.names[key],
                values,
                data.facts.of_species(self.log.name(key)).is_without_evidence,
            )
            for key, values in data.food_by_species.items()
        ]
        self._figure(
            plots.panel(by_species, "gC/m²", one_scale=False),
            sentences(
                f"{self.words.adjective} food by species, {self.mean_of}. Each map has its own "
                "scale.",
                hatching,
                statements.even_species(data.facts),
            ),
        )
        by_month = [
            Field(month, values, data.facts.is_without_evidence)
            for month, values in zip(calendar.month_name[1:], data.food_by_month)
        ]
        self._figure(
            plots.panel(by_month, "gC/m² per month", one_scale=True),
            sentences(
                "The mean year class's food by calendar month, on one scale. The twelve maps add "
                "up to Figure 1.",
                stage_ends(data.species, data.stage),
                hatching,
            ),
        )

    def zones(self) -> None:
        self.page.heading("Zones")
        data = self.data
        ranked = data.ranked_zones
        is_long = len(data.zone_means) > FEW_ZONES
        if len(ranked) or not is_long:
            self._zone_table(ranked if is_long else data.zone_means, is_ranked=is_long)
        unvalued = data.zone_means["zone"].drop(ranked.index)
        if is_long and len(unvalued):
            self.page.paragraph(
                f"There is no mapped sea, and so no value, in {counted(len(unvalued), 'zone')}: "
                f"{'; '.join(unvalued)}."
            )
        if 0 < len(ranked) <= FEW_ZONES:
            names = ranked["zone"].sort_index()
            by_year = data.zone_years.pivot(index="year", columns="index", values="value")
            annual = by_year[names.index]
            caption = f"{self.words.adjective} food by zone and year class, in gC/m²."
            headers = ["Year class", *names]
            rows = [[year, *row] for year, row in annual.iterrows()]
            if own := self.data.facts.own_by_period:
                caption += (
                    " A zone's share follows the year class only as far as its own surveys place "
                    "it. Where that differs between years, so does the method."
                )
                headers.append("Placed by its own surveys (%)")
                rows = [[*row, Share(sum(own[str(row[0])].values()))] for row in rows]
            self.page.table(caption, headers, rows)

    def _zone_table(self, means: pd.DataFrame, is_ranked: bool) -> None:
        sums = self.data.zone_sums
        region_t = (
            self.totals.groupby("year")["stage_gc_m2"].sum().mean() * self.data.sea.region_m2 / 1e6
        )
        columns = {
            "Zone": means["zone"],
            "Mapped sea (km²)": means["area_km2"],
            "gC/m²": means["value"],
            "Tonnes of carbon": means["total"],
            # Not as a Share, whose one decimal would show most sites as 0.0.
            "Share of the region's food (%)": 100 * means["total"] / (region_t or np.nan),
        }
        if (means["area_km2"] < WHOLE_SHARE * means["whole_km2"]).any():
            columns["Whole zone (km²)"] = means["whole_km2"]
        notes = {
            "Cells are split by their sea area in each zone.": True,
            "Rows of one name are one zone, their union.": any(
                zone.row_count > 1 for zone in sums.zones
            ),
            "Some zones overlap, so they must not be added up.": sums.overlaps,
        }
        self.page.table(
            sentences(
                f"{self.words.adjective} food by zone, {self.mean_of}"
                f"{', with the most food first' * is_ranked}.",
                *(note for note, is_due in notes.items() if is_due),
            ),
            list(columns),
            zip(*columns.values()),
        )

    def eggs(self, plots: MapPlots) -> None:
        self.page.heading("Eggs")
        maps = [Field(self.names[key], values) for key, values in self.data.egg_days.items()]
        self._figure(
            plots.panel(maps, "days", one_scale=False, measure="egg_days"),
            f"Egg development time in the spawning season, {self.mean_of}, whether or not "
            "the species spawns there. Each map has its own scale. White sea has no temperature. "
            + egg_statements.in_brief(self.data.facts.egg_checks, self.data.facts.seabed),
        )

    def limits(self) -> None:
        self.page.heading("Limits")
        self.page.heading("Warnings", 3)
        self.page.bullets([notice.for_reader for notice in self.log.for_readers] or ["None."])
        self.page.heading("Assumptions", 3)
        self.page.bullets([*_ASSUMPTIONS, *self.log.assumptions])
        self._evidence()

    def _evidence(self) -> None:
        facts = self.data.facts
        self.page.heading("What places the food", 3)
        self.page.paragraph(
            sentences(
                "The cohort model sets the food's amount and timing.", *statements.pattern(facts)
            )
        )
        bases = {
            (self.log.name(key), stage.evidence.stage): stage.evidence.source
            for key, stages in self.data.graded_stages.items()
            for stage in stages
            if stage.evidence
        }
        rows = [
            [
                capitalised(part.species),
                capitalised(part.stage),
                sentences(statements.source_of(part), bases.get((part.species, part.stage), "")),
                part.grade or "–",
                Share(np.nan if part.share is None else part.share),
            ]
            for part in facts.placed
        ]
        self.page.table(
            "Where each stage's pattern comes from, and the share of all the carbon that takes it. "
            "A survey's grade rests on how well its surface predicts years that it was not fitted "
            "to and, for adults that stand in for eggs, on drawn spawning grounds.",
            ["Species", "Stage", "From", "Evidence", "Food (%)"],
            rows,
            4,
        )

    def record(self) -> None:
        write_sources(self.page, self.provenance, self.data.species, self.data.assessments)
