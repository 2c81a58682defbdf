"""prerecruit:speciestable"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import stock_input

if TYPE_CHECKING:
    from .framework.job import Job


class SpeciesTable(Algorithm):
    ID = "speciestable"
    TITLE = "Species table"
    GROUP = "Inputs"
    HELP = (
        "Writes the built-in species parameters and diets as a table to edit and pass back as "
        "SPECIES_TABLE.",
        "Save it as xlsx, ods or CSV. Change any cell, and delete the rows and columns that you "
        "do not need: an empty cell keeps the built-in value. To add a species, add a row. "
        "Naming a similar species under based_on fills its empty cells.",
        "egg_formula is one of: exp_power, e^a × T^b / c; log10_power, 10^a × (T + c)^b; "
        "log_linear, a + b ln T + c; and pauly_pullin, which needs only egg_diameter_mm. "
        "fecundity_formula is per_kg, a × kg, or power, a × (grams / c)^b.",
    )

    def define(self) -> list[p.Parameter]:
        return [
            *p.advanced(stock_input.species_table()),
            p.table_output(
                "OUTPUT",
                "Species table",
                "A row per species. With a species table given, its changes are included.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.write.species_frame import species_frame

        job.outputs.table(
            "OUTPUT", "Species parameters", species_frame(job.inputs.known_species.values())
        )
