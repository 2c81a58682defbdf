"""The report's first page, which answers a manager's questions."""

from __future__ import annotations

import numpy as np

from .. import egg_statements, statements
from ..builtin.choice_words import choice_label
from ..builtin.subarea import is_subarea_4
from ..runs.summaries.report_findings import peak_season, prey_table, trend
from ..wording import counted, figures, in_sentence, in_words, percent, sentences
from . import cohort_plots
from .credits import made_on, write_synthetic_notice
from .figures import new_figure
from .map_plots import Field, MapPlots, Marks
from .sections import Sections

# More zones than this would hide the map, and make the table by year unreadable.
FEW_ZONES = 8
_MOST_NAMED = 5
_UNSURVEYED = "Striped sea is unsurveyed, and takes the fish of the nearest hauls."
_FILLED = (
    "Cross-hatched cells have no temperature, and take the mean: a high or low there may be false."
)


class FirstPage(Sections):
    def write(self, plots: MapPlots) -> None:
        page = self.page
        page.paragraph(
            f"{self.data.sea.region.name}, {self.year_classes}. {made_on()}",
            "subtitle",
        )
        write_synthetic_notice(page, self.log)
        page.answers(
            {
                "How much": sentences(
                    self._amount(),
                    self._egg_time(),
                    egg_statements.in_brief(self.data.facts.egg_checks, self.data.facts.seabed),
                    *statements.stocks(self.data.facts),
                ),
                "The trend": self._trend(),
                "What leads": self._leaders(),
                "How far to trust it": self._trust(),
            }
        )
        self._main_figure(plots)
        page.end_first_page()

    def _amount(self) -> str:
        annual = self.totals.groupby("year")[["stage_gc_m2", "stage_t"]].sum().mean()
        who = f"{len(self.names)} species"
        if len(self.names) <= _MOST_NAMED:
            who = in_words(map(in_sentence, self.names.values()))
        text = (
            f"The larvae and juveniles of {who} ate a mean of {figures(annual['stage_gc_m2'])} "
            f"gC/m² per year class {self.words.when}. That is {figures(annual['stage_t'])} tonnes "
            f"of wet food, over {figures(self.data.sea.region_m2 / 1e6)} km² of sea."
        )
        if not is_subarea_4(self.data.sea.region):
            text += " All the fish that are counted are put in that sea, wherever they live."
        if self.data.interval is None:
            return text
        # A third figure would be noise of the draws.
        low, high = (figures(end, 2) for end in self.data.interval)
        return (
            f"{text} The 90% interval is {low} to {high} gC/m², from assumed ranges of the "
            "parameters."
        )

    def _trend(self) -> str:
        carbon = self.totals.groupby("year")["stage_gc_m2"].sum()
        if len(carbon) == 1:
            return "A trend needs more than one year class."
        line = trend(carbon)
        finding = "There are too few years for a trend."
        if line:
            slope = f"{line.pct_per_year:+.1f}% a year, ± {line.margin_pct:.1f} at 90%"
            direction = "rose" if line.pct_per_year > 0 else "fell"
            is_clear = abs(line.pct_per_year) > max(line.margin_pct, 0.05)
            finding = (
                f"Food {direction} ({slope})."
                if is_clear
                else f"There is no clear trend ({slope})."
            )
        return (
            f"{finding} The least was {figures(carbon.min())} gC/m² ({carbon.idxmin()}), and the "
            f"most {figures(carbon.max())} ({carbon.idxmax()})."
        )

    def _leaders(self) -> str:
        by_species = self.totals.groupby("species")["stage_gc_m2"].sum()
        total = by_species.sum() or np.nan
        season, season_share = peak_season(self.data)
        prey = prey_table(self.data)["carbon_t"]
        zones = self.data.ranked_zones
        leads = [
            f"The main season is {season} ({percent(season_share)})",
            f"the main prey {choice_label('PREY', prey.idxmax()).lower()} "
            f"({percent(prey.max() / (prey.sum() or np.nan))})",
        ]
        if len(zones) > 1 and zones["total"].max() > 0:
            main = zones.iloc[0]
            region_t = total / self.totals["year"].nunique() * self.data.sea.region_m2 / 1e6
            which = "mapped zone" if self.data.facts.unmapped_share else "zone"
            share = main["total"] / region_t
            in_digits = percent(share) if share >= 0.01 else f"{figures(100 * share, 2)}%"
            row_count = self.data.zone_sums.zones[main.name].row_count
            rows = f", as the union of its {row_count} rows" * (row_count > 1)
            leads.append(f"the main {which} {main['zone']} ({in_digits}{rows})")
        text = f"{in_words(leads)}."
        if len(by_species) == 1:
            return text
        eater = self.names[by_species.idxmax()]
        return f"{eater} ate {percent(by_species.max() / total)} of the carbon. {text}"

    def _egg_time(self) -> str:
        days = self.totals.groupby("species")["egg_days"].mean().sort_values()
        ends = {key: f"{days[key]:.1f} days" for key in days.index[[0, -1]]}
        if len(set(ends.values())) == 1:
            return f"Their eggs took a mean of {ends[days.index[0]]} to hatch."
        least, most = (f"{ends[key]} ({in_sentence(self.names[key])})" for key in ends)
        return f"Mean egg time, from spawning to hatching, ran from {least} to {most}."

    def _trust(self) -> str:
        said = statements.pattern(self.data.facts, most_beyond=2)
        if count := len(self.log.for_readers):
            said.append(f"The section Limits has {counted(count, 'warning')}.")
        return sentences(*said)

    def _main_figure(self, plots: MapPlots) -> None:
        data = self.data
        ranked = data.ranked_zones["zone"]
        zones = [
            (name, data.zone_sums.shapes[index]) for index, name in ranked.head(FEW_ZONES).items()
        ]
        which = "zones"
        if len(ranked) > FEW_ZONES:
            which = f"{FEW_ZONES} zones with the most food, of {len(ranked):,} that have a value"
        figure, (left, right) = new_figure(1, 2, 6.2, gridspec_kw={"width_ratios": [1.7, 1]})
        plots.main_map(
            left,
            Field("", data.food, data.facts.is_without_evidence),
            "gC/m² per year class",
            Marks(zones, data.is_filled, data.is_unsurveyed),
        )
        cohort_plots.food_by_year(right, self.totals, data.species)
        notes = {
            f"White lines bound the {which}.": zones,
            _UNSURVEYED: data.is_unsurveyed.any(),
            _FILLED: data.is_filled.any(),
        }
        self._figure(
            figure,
            f"{self.words.adjective} food consumption: where it is eaten ({self.mean_of}), "
            "and its total by year class and species. "
            + " ".join(note for note, is_due in notes.items() if is_due),
        )
