"""The report's sections, in order."""

from __future__ import annotations

import calendar
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ..builtin.resource_tables import plugin_version, resource_rows
from ..feedback import spans
from ..formats.map_tags import Provenance
from ..model.diet import daily_food_t
from ..model.species import PREY_GROUPS
from ..runs.cohort_tables import guild_years, share_table
from ..runs.quantities import with_scenario
from ..runs.report_data import ReportData
from ..space.shapes import Shape
from . import cohort_plots
from .map_plots import MapPlots
from .page import Page, figures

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
)
# More zones than this would hide the map, and make the table by year unreadable.
_FEW_ZONES = 8


class _StageWords(NamedTuple):
    adjective: str
    when: str


_STAGE_WORDS = {
    "prerecruit": _StageWords("Prerecruit", "before entering the assessments"),
    "first_year": _StageWords("First-year", "in their first 364 days"),
    "larval": _StageWords("Larval", "in their first 91 days"),
}


def report_html(data: ReportData, land: Shape, title: str, provenance: Provenance) -> str:
    report = _Report(data, land, title, provenance)
    sections = (
        report.summary,
        report.maps,
        report.eggs,
        report.cohorts,
        report.shares,
        report.zones,
        report.record,
    )
    for done, section in enumerate(sections):
        provenance.feedback.progress(done / len(sections))
        section()
    return report.page.html()


class _Report:
    def __init__(self, data: ReportData, land: Shape, title: str, provenance: Provenance) -> None:
        self.data = data
        self.totals = data.totals
        self.provenance = provenance
        self.log = provenance.feedback
        self.plots = MapPlots(data.sea, land)
        self.names = {species.key: species.name for species in data.species}
        self.words = _STAGE_WORDS[data.stage]
        self.years = spans(data.totals["year"])
        self.page = Page(
            with_scenario(
                title or f"Food consumption by {self.words.adjective.lower()} fish", data.scenario
            )
            + (" (synthetic data)" if self.log.is_synthetic else "")
        )

    def _figure(self, figure: Any, caption: str) -> None:
        self.log.check_cancelled()
        marks = [self.data.scenario, "Synthetic data" if self.log.is_synthetic else ""]
        if any(marks):
            figure.suptitle(
                ", ".join(filter(None, marks)), x=0.995, ha="right", fontsize=7, color="#d55e00"
            )
        self.page.figure(figure, caption)

    def summary(self) -> None:
        page = self.page
        sea = self.data.sea
        totals = self.totals
        page.paragraph(
            f"{sea.region.name}, year classes {self.years}. Made on {date.today()} with "
            f"Prerecruit {plugin_version()}.",
            "subtitle",
        )
        if self.log.is_synthetic:
            page.paragraph(
                "Some or all inputs are synthetic. These results only illustrate the method.",
                "notice",
            )
        page.heading("Summary")
        annual = totals.groupby("year")[["stage_gc_m2", "stage_t"]].sum()
        carbon = annual["stage_gc_m2"]
        page.paragraph(
            f"The larvae and juveniles of {len(self.names)} species ate a mean of "
            f"{figures(carbon.mean())} gC/m² per year class {self.words.when}, or "
            f"{figures(annual['stage_t'].mean())} tonnes wet weight, over "
            f"{sea.region_m2 / 1e6:,.0f} km² of sea. The least was {figures(carbon.min())} gC/m² "
            f"({carbon.idxmin()}), and the most {figures(carbon.max())} ({carbon.idxmax()}). The "
            "method is that of Heath (2007)."
        )
        if self.log.warnings:
            page.paragraph(
                f"This run gave {len(self.log.warnings)} warning(s). Read them, near the end, "
                "before quoting a figure.",
                "notice",
            )
        means = totals.groupby("species", sort=False).mean(numeric_only=True)
        food = ["stage_gc_m2", "stage_t"]
        rows = [
            [
                self.names[key],
                row["egg_days"],
                row["recruits"] / 1e6,
                *row[food],
                row["landings_share"],
            ]
            for key, row in means.iterrows()
        ]
        page.table(
            f"Means of the year classes {self.years}.",
            [
                "Species",
                "Egg time (days)",
                "Recruits (millions)",
                "Food (gC/m²)",
                "Food (t wet weight)",
                "Landings share",
            ],
            [*rows, ["All", "", "", *means[food].sum(), ""]],
        )
        stage = self.data.stage
        prey = np.array(
            [
                sum(daily_food_t(cohort, group, stage).sum() for cohort in self.data.cohorts)
                for group in PREY_GROUPS
            ]
        ) / len(annual)
        page.table(
            f"{self.words.adjective} food by prey group, all species together.",
            ["Prey", "t wet weight", "%"],
            [
                [
                    group.replace("_", " ").capitalize(),
                    tonnes,
                    100 * tonnes / (prey.sum() or np.nan),
                ]
                for group, tonnes in zip(PREY_GROUPS, prey)
            ],
        )

    def maps(self) -> None:
        data = self.data
        self.page.heading("Where and when the food is eaten")
        if data.uniform_species:
            which = (
                "all species"
                if len(data.uniform_species) == len(self.names)
                else ", ".join(self.names[key] for key in data.uniform_species)
            )
            self.page.paragraph(
                f"Spawning was taken as uniform for {which}. For those, the maps show how "
                "temperature alone shifts egg survival, and not where the fish really are."
            )
        outlines = data.zone_sums.shapes if len(data.zone_sums.shapes) <= _FEW_ZONES else []
        self._figure(
            self.plots.single(data.food, "gC/m² per year class", outlines),
            f"{self.words.adjective} food consumption, all species, mean of {self.years}."
            + (" White lines are the zones." if outlines else ""),
        )
        by_species = [(self.names[key], values) for key, values in data.food_by_species.items()]
        self._figure(
            self.plots.panel(by_species, "gC/m²", one_scale=False),
            "The same, by species. Each map has its own scale.",
        )
        months = list(zip(calendar.month_name[1:], data.food_by_month))
        self._figure(
            self.plots.panel(months, "gC/m² per month", one_scale=True),
            "The mean year class's food by calendar month, on one scale. The twelve maps add up "
            "to Figure 1.",
        )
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

    def eggs(self) -> None:
        self.page.heading("Eggs")
        maps = [(self.names[key], values) for key, values in self.data.egg_days.items()]
        self._figure(
            self.plots.panel(maps, "days", one_scale=False),
            f"Egg development time in the spawning season, mean of {self.years}, whether or not "
            "the species spawns there. Each map has its own scale. White sea has no temperature.",
        )
        self._figure(
            cohort_plots.temperature_and_egg_time(self.totals, self.data.species),
            "Egg-weighted temperature, and egg development time over the years (as Heath 2007, "
            "Figure 2).",
        )

    def cohorts(self) -> None:
        data = self.data
        self.page.heading("Growth and mortality")
        fits = {
            key: [fit.linf_cm, fit.k_per_year, fit.adjusted_r2]
            for key, fit in data.growth_fits.items()
        }
        self.page.table(
            "Growth parameters, with weight = a × length^b in g and cm (as Heath 2007, Table 4). "
            "The run uses the left-hand L∞ and k. The fit to all years of this assessment is for "
            "comparison.",
            [
                "Species",
                "a",
                "b",
                "Hatch length (cm)",
                "L∞ (cm)",
                "k (per year)",
                "Fitted L∞",
                "Fitted k",
                "Corrected r²",
            ],
            [
                [
                    species.name,
                    *(
                        f"{value:g}"
                        for value in (
                            species.weight_a,
                            species.weight_b,
                            species.hatch_length_cm,
                            species.linf_cm,
                            species.k_per_year,
                        )
                    ),
                    *fits.get(species.key, [np.nan] * 3),
                ]
                for species in data.species
            ],
        )
        self._figure(
            cohort_plots.growth_and_mortality(self.totals, data.species),
            "Growth rate against early mortality (as Heath 2007, Figure 3).",
        )
        example = data.species[0]
        self._figure(
            cohort_plots.trajectories(
                [cohort for cohort in data.cohorts if cohort.species is example], data.sea.region_m2
            ),
            f"{example.name} after hatching (as Heath 2007, Figure 4).",
        )
        self._figure(
            cohort_plots.food_by_quarter(self.totals, data.species),
            "Food by quarter of life (as Heath 2007, Figure 5).",
        )

    def shares(self) -> None:
        self.page.heading("Prerecruits' share of all food")
        shares = share_table(self.totals)
        guilds = guild_years(self.totals)
        if not shares["years"].any():
            self.page.paragraph(
                "Shares need post-recruit food, and so an assessment with ages in consecutive "
                "years."
            )
            return
        for stage, words, number in (
            ("prerecruit", "prerecruits", 5),
            ("first_year", "fish in their first year", 6),
        ):
            self.page.table(
                f"The share of a population's food that is eaten by {words} (as Heath 2007, Table "
                f"{number}). A guild's share is the ratio of its sums.",
                ["Species or guild", "Share", "s.d.", "Years"],
                [
                    [
                        self.names[row["name"]]
                        if row["level"] == "species"
                        else f"Guild: {row['name'].replace('_', ' ')}",
                        *(
                            "–" if np.isnan(value) else f"{value:.3f}"
                            for value in row[[f"{stage}_share", f"{stage}_share_sd"]]
                        ),
                        row["years"],
                    ]
                    for _, row in shares.iterrows()
                ],
            )
        if len(guilds):
            self._figure(
                cohort_plots.guild_series(guilds),
                "Each guild's annual food, and the prerecruits' share of it (as Heath 2007, "
                "Figure 6).",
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
            f"{self.words.adjective} food by zone, mean of {self.years}. Cells are split by their "
            "sea area in each zone.",
            ["Zone", "Mapped sea (km²)", "gC/m²", "Tonnes of carbon", "% of the region"],
            [
                [name, f"{area:,.0f}", value, total, 100 * total / (region_t or np.nan)]
                for name, (area, value, total) in zip(names, means.to_numpy())
            ],
        )
        if len(names) <= _FEW_ZONES:
            annual = self.data.zone_years.pivot(index="year", columns="index", values="value")
            self.page.table(
                f"{self.words.adjective} food by zone and year class, in gC/m².",
                ["Year class", *names],
                [[year, *row] for year, row in annual.iterrows()],
            )

    def record(self) -> None:
        page = self.page
        page.heading("Inputs and parameters")
        page.table(
            "The settings of this run. Inputs are given by name.",
            ["Parameter", "Value"],
            [[name, str(value)] for name, value in self.provenance.parameters.items()],
            2,
        )
        page.table(
            "Sources of the species' parameters.",
            ["Species", "Source"],
            [[species.name, species.source] for species in self.data.species],
            2,
        )
        page.heading("Assumptions")
        page.bullets([*_ASSUMPTIONS, *self.log.notes])
        page.heading("Warnings")
        page.bullets(self.log.warnings or ["None."])
        page.heading("Citations")
        page.bullets(row["source"] for row in resource_rows("citations.csv"))
