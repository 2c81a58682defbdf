"""prerecruit:fitgrowth"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import stock_input

if TYPE_CHECKING:
    from .framework.job import Job


class FitGrowth(Algorithm):
    ID = "fitgrowth"
    TITLE = "Fit growth"
    GROUP = "Inputs"
    HELP = (
        "Fits von Bertalanffy growth to an assessment's weights at age, as in Table 4 of Heath "
        "(2007).",
        "Weights are turned into lengths and averaged over the years. L∞ and k are then found by "
        "least squares with the simplex method. The result is a species table: pass it as "
        "SPECIES_TABLE to run with your own fit.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            *stock_input.assessment("year"),
            p.table_output(
                "OUTPUT",
                "Fitted species table",
                "The species' parameters with linf_cm and k_per_year refitted, and r2 and "
                "adjusted_r2.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.runs.stocks.growth_fit import fitted_species
        from ..core.write.species_frame import species_frame

        inputs = job.inputs
        fits = list[tuple]()
        stocks = inputs.stocks
        for key, stock in stocks.items():
            job.feedback.progress(len(fits) / len(stocks))
            fits.append(
                fitted_species(inputs.known_species[key], stock, inputs.years, job.feedback)
            )
        table = species_frame(species for species, _ in fits)
        table = table.assign(
            r2=[fit.r2 for _, fit in fits], adjusted_r2=[fit.adjusted_r2 for _, fit in fits]
        )
        job.outputs.table("OUTPUT", "Species parameters with fitted growth", table)
