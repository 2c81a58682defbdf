"""The report's annex: the counterparts of the figures and tables of Heath (2007)."""

from __future__ import annotations

import numpy as np

from .. import egg_statements
from ..runs.stocks.cohort_tables import guild_years, share_table
from ..wording import sentences
from . import cohort_plots, egg_plots
from .page import Share
from .sections import Sections


class Annex(Sections):
    def eggs(self) -> None:
        self.page.heading("Annex: the figures and tables of Heath (2007)")
        self._figure(
            cohort_plots.temperature_and_egg_time(self.totals, self.data.species),
            "Egg-weighted temperature, and egg development time over the years (as Heath 2007, "
            "Figure 2).",
        )

    def egg_formulas(self) -> None:
        data = self.data
        if not data.facts.egg_checks:
            return
        self.page.heading("The egg formulas against measurements", 3)
        self._figure(
            egg_plots.curves_among_points(data.species, data.settings),
            sentences(egg_plots.CAPTION, egg_statements.CREDIT),
        )
        self.page.table(
            "Each formula's times, set against the measurements that test it. One measurement is "
            "too few to give its error, and a fitted formula is scored with each study left out.",
            egg_plots.TABLE_HEADERS,
            map(egg_plots.table_row, data.facts.egg_checks),
            4,
        )
        self.page.bullets(egg_plots.references(data.species))

    def cohorts(self) -> None:
        data = self.data
        self.page.heading("Growth and mortality", 3)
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
        self.page.heading("Prerecruits' share of all food", 3)
        shares = share_table(self.totals)
        guilds = guild_years(self.totals)
        if not shares["years"].any():
            self.page.paragraph(
                "Shares need post-recruit food, and so an assessment with ages in consecutive "
                "years."
            )
            return
        columns = [
            f"{stage}_share{part}" for stage in ("prerecruit", "first_year") for part in ("", "_sd")
        ]
        self.page.table(
            "The share of a population's food that is eaten by prerecruits (as Heath 2007, Table "
            "5), and by fish in their first year (as Heath 2007, Table 6). A guild's share is the "
            "ratio of its sums.",
            [
                "Species or guild",
                "Prerecruits (%)",
                "s.d. (points)",
                "First year (%)",
                "s.d. (points)",
                "Years",
            ],
            [
                [
                    self.names[row["name"]]
                    if row["level"] == "species"
                    else f"Guild: {row['name'].replace('_', ' ')}",
                    *map(Share, row[columns]),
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
