"""The assessment, and which of its species and years to run."""

from __future__ import annotations

from ...core.builtin.resource_tables import builtin_species
from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter


def assessment(years_are: str = "year class", optional: bool = False) -> list[Parameter]:
    return [
        p.features(
            "ASSESSMENT",
            "Stock assessment",
            "A table of species, year, age, numbers_thousands, weight_kg and maturity. Also a "
            "Lowestoft index, an SMS summary.out, an FLR table, a workbook, or the ICES Stock "
            "Assessment Graphs table.",
            optional=optional,
        ),
        p.choices(
            "SPECIES",
            "Species (none chosen: all)",
            "The species to run. Empty means all that the assessment holds, your own included.",
            list(builtin_species()),
        ),
        *own_species("Your own species to run as well, by key, separated by commas."),
        *years(years_are),
    ]


def own_species(help_text: str) -> list[Parameter]:
    return p.advanced(
        species_table(), p.text("OTHER_SPECIES", "Species from that table", help_text)
    )


def species_table() -> Parameter:
    return p.features(
        "SPECIES_TABLE",
        "Species table",
        "Your rows, which change or add to the built-in parameters. 'Species table' writes one "
        "to edit.",
    )


def years(what: str) -> list[Parameter]:
    return [
        p.shared_number(
            f"{end.upper()}_YEAR",
            f"{end} {what}",
            "Empty means as far as the inputs allow.",
            None,
            decimals=0,
        )
        for end in ("First", "Last")
    ]


def life_stage() -> Parameter:
    return p.added_choice(
        "STAGE",
        "Stage of life",
        "prerecruit: until each species enters its assessment. first_year: days 1-364. larval: "
        "days 1-91. Each species' food leaves a monthly map abruptly where its stage ends, though "
        "the fish eat on. The log of a monthly run gives those dates, for the species in use.",
        options.LIFE_STAGES,
    )
