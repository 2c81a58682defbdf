"""prerecruit:importassessment"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import stock_input

if TYPE_CHECKING:
    from .framework.job import Job


class ImportAssessment(Algorithm):
    ID = "importassessment"
    TITLE = "Import assessment"
    GROUP = "Inputs"
    HELP = (
        "Turns a stock assessment's own files into the table that the other tools read.",
        "It reads Lowestoft (VPA) files and their index, ICES TAF and SAM tables, FLR data "
        "frames, SMS summary.out, xlsx and ods workbooks, and the ICES Stock Assessment Graphs "
        "table. Where one file holds numbers, weights and maturity, give only that.",
        "Tables whose years or plus groups differ are reconciled, and the log says how. Units "
        "that are not stated are checked against the species. To collect several species, give "
        "the last result as the existing table.",
    )

    def define(self) -> list[p.Parameter]:
        unit_help = (
            "auto takes it from the file, or else checks the usual unit against the species."
        )
        return [
            p.features(
                "INPUT",
                "Stock numbers, or a file with everything",
                "Estimated stock numbers at age (not catch numbers), or an index, workbook or "
                "table that holds them.",
                optional=False,
            ),
            p.features(
                "WEIGHTS",
                "Weights at age",
                "Mean weights in the stock, where they are a separate file. A Lowestoft index "
                "serves too.",
            ),
            p.features(
                "MATURITY",
                "Maturity at age",
                "Proportions mature, where they are a separate file. Without them, the paper's "
                "fixed ogive is used if there is one.",
            ),
            p.text(
                "SPECIES",
                "Species",
                "A key, name, FAO code or ICES stock code. It names the species of a file that "
                "does not, or picks some from a file with several.",
            ),
            p.choice(
                "NUMBERS_UNIT",
                "Unit of numbers",
                unit_help,
                ["auto", "thousands", "millions", "individuals", "billions"],
            ),
            p.choice("WEIGHT_UNIT", "Unit of weights", unit_help, ["auto", "kg", "g"]),
            p.features(
                "EXISTING",
                "Existing table",
                "An assessment table to add to. Its rows for the imported species are replaced, "
                "unless they are other parts of that stock.",
            ),
            *p.advanced(
                p.integer(
                    "RECRUIT_AGE",
                    "Age of recruits",
                    "For a summary of SSB and recruitment that does not state it.",
                    None,
                    (0, 10),
                ),
                p.text(
                    "COMPONENT",
                    "Part of the stock",
                    "Where the file is one sub-stock and does not say so: South, or san.sa.1r. "
                    "Different parts that are imported in turn are summed. 'whole' says that it is "
                    "no part.",
                ),
                p.switch(
                    "SUM_SHEETS",
                    "The sheets are parts of one stock",
                    "They are then summed. Sheets that are named after known sub-stocks need no "
                    "switch.",
                    False,
                    optional=True,
                ),
                p.added_choice(
                    "INPUT_HOLDS",
                    "The first file holds",
                    "auto goes by its type code, title and name.",
                    ["auto", "stock_numbers"],
                ),
                p.added_choice(
                    "WEIGHTS_HOLD",
                    "The file of weights holds",
                    "auto goes by its type code, title and name.",
                    ["auto", "stock_weights", "catch_weights"],
                ),
                stock_input.species_table(),
            ),
            p.table_output(
                "OUTPUT",
                "Assessment",
                "species, year, age, numbers_thousands, weight_kg and maturity.",
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.read.assessments.assessment_reader import read_assessment
        from ..core.read.assessments.request import AssessmentRequest
        from ..core.write.assessment_frame import tidy_table

        known = job.inputs.known_species
        layers = job.layers
        numbers_unit, weight_unit, source_holds, weights_hold = (
            None if (word := job.choice(name)) == "auto" else word.replace("_", " ")
            for name in ("NUMBERS_UNIT", "WEIGHT_UNIT", "INPUT_HOLDS", "WEIGHTS_HOLD")
        )
        request = AssessmentRequest(
            source=layers.table("INPUT") or "",
            species=job.names("SPECIES"),
            weights=layers.table("WEIGHTS"),
            maturity=layers.table("MATURITY"),
            numbers_unit=numbers_unit,
            weight_unit=weight_unit,
            recruit_age=job.optional_integer("RECRUIT_AGE"),
            keep_unknown=True,
            existing=layers.table("EXISTING"),
            component=job.text("COMPONENT"),
            sums_sheets=job.switch("SUM_SHEETS"),
            source_holds=source_holds,
            weights_hold=weights_hold,
        )
        stocks = read_assessment(request, known, job.feedback)
        job.outputs.table("OUTPUT", "Assessment", tidy_table(stocks, job.feedback.facts.left_out))
