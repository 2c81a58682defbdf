"""prerecruit:foodwebbudget"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.builtin.resource_tables import guild_carbon
from .framework import declare as p
from .framework.base import Algorithm
from .inputs import cohort_input

if TYPE_CHECKING:
    from .framework.job import Job


_OTHERS = {
    "MESOZOOPLANKTON_BY_POSTRECRUITS": "Mesozooplankton eaten by post-recruits",
    "MESOZOOPLANKTON_BY_CARNIVOROUS_ZOOPLANKTON": (
        "Mesozooplankton eaten by carnivorous zooplankton"
    ),
}


class FoodWebBudget(Algorithm):
    ID = "foodwebbudget"
    TITLE = "Food-web budget"
    GROUP = "Eggs and food"
    HELP = (
        "Scales the assessed species up to whole feeding guilds, as in Table 8 of Heath (2007).",
        "You give each guild's post-recruit food, unassessed species included, in gC per m² and "
        "year. Its prerecruit food is that × r / (1 − r), where r is the prerecruit share of its "
        "assessed species. The sum is split among prey as for the assessed species.",
        "With the mesozooplankton eaten by post-recruits and by carnivorous zooplankton, the "
        "table also has the ecosystem's total. Give one figure for all years, or a table by year.",
    )

    def define(self) -> list[p.Parameter]:
        figures = {
            guild.upper(): f"Post-recruit food of {guild.replace('_', ' ')}s"
            for guild in guild_carbon()
        }
        unit = "In gC per m² and year. It serves the years for which the table has no row."
        return [
            *cohort_input.cohorts(),
            p.choice(
                "PERIOD",
                "Period",
                "A decade is the mean of those of its years that were run.",
                ["year", "decade"],
            ),
            p.features(
                "GUILD_FOOD",
                "Post-recruit food by year",
                "A table of guild, year (or from_year and to_year) and postrecruit_gc_m2. The "
                "two mesozooplankton figures may be rows too, named as their parameters.",
            ),
            *(
                p.number(name, label, unit, None, (0, 10_000), 3)
                for name, label in {**figures, **_OTHERS}.items()
            ),
            p.table_output("OUTPUT", "Budget", "A row per period, in gC per m² and year."),
        ]

    def execute(self, job: Job) -> None:
        from ..core.read.parameters.guild_food import read_budget
        from ..core.runs.stocks.cohort_tables import cohort_table
        from ..core.runs.stocks.food_web import BudgetInputs, food_web_budget

        inputs = job.inputs
        table = job.layers.table("GUILD_FOOD")
        all_species = list(inputs.known_species.values())
        given = (
            BudgetInputs("The post-recruit food", {})
            if table is None
            else read_budget(table, [species.guild for species in all_species])
        )
        figures = {
            item: job.optional_number(item.upper())
            for item in (*guild_carbon(), *map(str.lower, _OTHERS))
        }
        values: dict[tuple[str, int | None], float] = {
            **{(item, None): value for item, value in figures.items() if value is not None},
            **given.values,
        }
        cohorts, region_m2 = cohort_input.read(job)
        budget = food_web_budget(
            cohort_table(cohorts, region_m2, inputs.settings),
            all_species,
            BudgetInputs(given.origin, values),
            job.choice("PERIOD"),
            job.feedback,
        )
        job.outputs.table("OUTPUT", "food-web budget", budget, inputs.subject)
