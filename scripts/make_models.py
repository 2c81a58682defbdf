"""Builds the graphical models and the batch file in resources/. Run it with the oldest QGIS."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import qgis_session
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

RESOURCES = qgis_session.ROOT / "resources"


class Model:
    """Inputs are copies of the algorithms' own parameters, so their help stays the same."""

    def __init__(self, title: str, description: str) -> None:
        self.model = QgsProcessingModelAlgorithm(title, "Models", "models")
        self.help = {
            "ALG_DESC": description,
            "SHORT_DESCRIPTION": description.partition(". ")[0].rstrip(".") + ".",
        }

    def inputs(self, algorithm: str, *names: str, **changes: Any) -> dict[str, Any]:
        for name in names:
            definition = (
                QgsApplication.processingRegistry()
                .algorithmById(f"prerecruit:{algorithm}")
                .parameterDefinition(name)
                .clone()
            )
            if definition.type() == "enum":
                # The provider adds our widget, in those versions of QGIS that can show it.
                definition.setMetadata({})
            if name in changes:
                definition.setDefaultValue(changes[name])
                definition.setFlags(definition.flags() & ~type(definition).Flag.FlagAdvanced)
            component = QgsProcessingModelParameter(name)
            count = len(self.model.parameterComponents())
            component.setPosition(QPointF(120, 50 + 70 * count))
            self.model.addModelParameter(definition, component)
            self.model.setParameterOrder(
                [
                    *(
                        definition.parameterName()
                        for definition in self.model.orderedParameters()
                        if definition.parameterName() != name
                    ),
                    name,
                ]
            )
            self.help[name] = definition.help()
        return {name: Source.fromModelParameter(name) for name in names}

    def step(
        self, name: str, algorithm: str, at: tuple[int, int], outputs: dict[str, str], **values: Any
    ) -> None:
        child = QgsProcessingModelChildAlgorithm(f"prerecruit:{algorithm}")
        child.setChildId(name)
        child.setDescription(name.replace("_", " ").capitalize())
        x = 430 + 420 * at[0]
        y = 70 + 170 * at[1]
        child.setPosition(QPointF(x, y))
        # The designer marks a step as invalid unless it states even the defaults.
        defaults = {
            definition.name(): definition.defaultValue()
            for definition in child.algorithm().parameterDefinitions()
            if not definition.isDestination()
            and not definition.flags() & type(definition).Flag.FlagOptional
        }
        for parameter, value in {**defaults, **values}.items():
            source = (
                Source.fromChildOutput(*value)
                if isinstance(value, tuple)
                else value
                if isinstance(value, Source)
                else Source.fromStaticValue(value)
            )
            child.addParameterSources(parameter, [source])
        model_outputs = {}
        for index, (child_output, label) in enumerate(outputs.items()):
            output = QgsProcessingModelOutput(label, label)
            model_outputs[label] = output
            output.setChildId(name)
            output.setChildOutputName(child_output)
            output.setPosition(QPointF(x + 170, y + 60 + 42 * index))
        child.setModelOutputs(model_outputs)
        self.model.addChildAlgorithm(child)

    def save(self, file_stem: str) -> None:
        self.model.updateDestinationParameters()
        self.model.setHelpContent(self.help)
        self.model.toFile(str(RESOURCES / "models" / f"{file_stem}.model3"))


def observations_to_zones() -> None:
    model = Model(
        "Observations to zones",
        "Grids temperature observations, maps prerecruit food on that grid, and sums it by zone. "
        "Each year class is one period.",
    )
    observations = model.inputs("gridobservations", "INPUT")
    stocks = model.inputs(
        "consumption",
        "ASSESSMENT",
        "FIRST_YEAR",
        "LAST_YEAR",
        "DISTRIBUTION",
        "SPAWNING",
        "LANDINGS_SHARE",
    )
    zones = model.inputs("zonalsummary", "ZONES", "ZONE_FIELD")
    model.step(
        "grid", "gridobservations", (0, 0), {}, **observations, OUTPUT_BOTTOM="TEMPORARY_OUTPUT"
    )
    model.step(
        "consumption",
        "consumption",
        (0, 1),
        {"OUTPUT": "Food"},
        **stocks,
        TEMPERATURE=("grid", "OUTPUT"),
        BOTTOM_TEMPERATURE=("grid", "OUTPUT_BOTTOM"),
    )
    model.step(
        "zones",
        "zonalsummary",
        (0, 2),
        {"OUTPUT": "Food by zone"},
        **zones,
        INPUT=("consumption", "OUTPUT"),
    )
    model.save("observations_to_zones")


def baseline_against_warming() -> None:
    model = Model(
        "Baseline against warming",
        "Maps how a warmer sea changes prerecruit food and one species' egg time. Recruits stay "
        "fixed by the assessment, so warming moves egg times and where food is eaten, and hardly "
        "the total.",
    )
    sea = model.inputs(
        "consumption", "TEMPERATURE", "BOTTOM_TEMPERATURE", "DEEP_LAYER", "FIRST_YEAR", "LAST_YEAR"
    )
    stocks = model.inputs("consumption", "ASSESSMENT", "DISTRIBUTION", "SPAWNING", "LANDINGS_SHARE")
    offset = model.inputs("consumption", "TEMPERATURE_OFFSET", TEMPERATURE_OFFSET=2.0)
    # In scripts, a model passes on an omitted input as empty, and not as its default.
    offset["TEMPERATURE_OFFSET"] = Source.fromExpression("coalesce(@TEMPERATURE_OFFSET, 2)")
    species = {**model.inputs("eggdevelopment", "SPECIES"), "DISTRIBUTION": stocks["DISTRIBUTION"]}
    model.model.parameterDefinition("SPECIES").setDescription("Species for the egg map")
    for row, (name, algorithm, own, outputs) in enumerate(
        (
            (
                "food",
                "consumption",
                stocks,
                {"OUTPUT": "Food difference", "OUTPUT_PERCENT": "Food percent change"},
            ),
            ("eggs", "eggdevelopment", species, {"OUTPUT": "Egg time difference"}),
        )
    ):
        model.step(f"baseline_{name}", algorithm, (0, 2 * row), {}, **sea, **own)
        model.step(f"warmer_{name}", algorithm, (0, 2 * row + 1), {}, **sea, **own, **offset)
        model.step(
            f"compare_{name}",
            "compare",
            (1, 2 * row),
            outputs,
            BASELINE=(f"baseline_{name}", "OUTPUT"),
            OTHER=(f"warmer_{name}", "OUTPUT"),
        )
    model.save("baseline_against_warming")


def annual_report() -> None:
    model = Model(
        "Annual report",
        "Writes the HTML report, with the food map and zone table behind it. Each year class is "
        "one period.",
    )
    run = model.inputs(
        "report",
        "TEMPERATURE",
        "BOTTOM_TEMPERATURE",
        "DEEP_LAYER",
        "ASSESSMENT",
        "FIRST_YEAR",
        "LAST_YEAR",
        "DISTRIBUTION",
        "SPAWNING",
        "NURSERY",
        "LANDINGS_SHARE",
    )
    zones = model.inputs("report", "ZONES", "ZONE_FIELD")
    model.step(
        "report",
        "report",
        (0, 0),
        {"OUTPUT": "Report"},
        **run,
        **zones,
        **model.inputs("report", "TITLE"),
    )
    model.step(
        "consumption", "consumption", (0, 1), {"OUTPUT": "Food", "OUTPUT_TOTALS": "Totals"}, **run
    )
    model.step(
        "zones",
        "zonalsummary",
        (0, 3),
        {"OUTPUT": "Food by zone"},
        **zones,
        INPUT=("consumption", "OUTPUT"),
    )
    model.save("annual_report")


def leases_to_pages() -> None:
    model = Model(
        "Leases to pages",
        "Writes a printable page for each lease or other site, and maps the sites with their "
        "figures beside the core areas of the same food.",
    )
    sites = model.inputs("sites", "ZONES", "ZONE_FIELD", "BUFFER_KM")
    model.model.parameterDefinition("ZONES").setDescription("Leases or other sites")
    run = model.inputs(
        "sites",
        "TEMPERATURE",
        "BOTTOM_TEMPERATURE",
        "DEEP_LAYER",
        "ASSESSMENT",
        "SPECIES",
        "FIRST_YEAR",
        "LAST_YEAR",
        "DISTRIBUTION",
        "LANDINGS_SHARE",
    )
    model.step("core_areas", "coreareas", (0, 0), {"OUTPUT": "Core areas"}, **run)
    outputs = {"OUTPUT": "Pages", "OUTPUT_ZONES": "Sites", "OUTPUT_MONTHS": "By month"}
    model.step("pages", "sites", (0, 1), outputs, **run, **sites, **model.inputs("sites", "TITLE"))
    model.save("leases_to_pages")


def north_sea_report() -> None:
    model = Model(
        "North Sea report",
        "Downloads real inputs from ICES and NOAA, and writes the report with animated maps of "
        "prerecruit food. Give the downloads a folder, and later runs fetch only what is new. "
        "The downloads have been tried only on imitations of the services, with no real DATRAS "
        "reply or OISST grid.",
    )
    years = model.inputs("downloadinputs", "FIRST_YEAR", "LAST_YEAR")
    title = model.inputs("report", "TITLE")
    source = model.inputs("downloadinputs", "SPECIES", "OFFLINE")
    # The temperature sets the years, less any that a stock lacks, of which the download warns.
    run = {
        **model.inputs("report", "LANDINGS_SHARE"),
        "TEMPERATURE": ("download", "OUTPUT_TEMPERATURE"),
        "ASSESSMENT": ("download", "OUTPUT_ASSESSMENT"),
        "DISTRIBUTION": "surveys_by_year",
        "DEEP_LAYER": "estimated",
    }
    model.step("download", "downloadinputs", (0, 0), {"OUTPUT": "Downloads"}, **years, **source)
    model.step("report", "report", (0, 1), {"OUTPUT": "Report"}, **run, **title)
    for row, (period, label) in enumerate(
        (("year_class", "Food by year class"), ("month", "Food by month")), 2
    ):
        model.step(
            f"food_by_{period}", "consumption", (0, row), {"OUTPUT": label}, **run, PERIOD=period
        )
    # The last step's map is the one that is shown.
    earlier = QgsProcessingModelChildDependency("food_by_year_class")
    model.model.childAlgorithm("food_by_month").setDependencies([earlier])
    model.save("north_sea_report")


def batch_files() -> None:
    """One for QGIS 3.40 and later, and one for earlier versions, which read Python literals."""
    algorithm = QgsApplication.processingRegistry().algorithmById("prerecruit:consumption")
    defaults = {
        definition.name(): definition.defaultValue()
        for definition in algorithm.parameterDefinitions()
        if not definition.isDestination()
    }

    def rows(written: Callable[[Any], Any]) -> str:
        lines = []
        for key in algorithm.parameterDefinition("SPECIES").options():
            given = {
                **defaults,
                "SPECIES": [key],
                "DISTRIBUTION": "surveys_by_year",
                "DEEP_LAYER": "estimated",
            }
            values = {name: written(value) for name, value in given.items()}
            outputs = {"OUTPUT": f"consumption_{key}.tif", "OUTPUT_CELLS": "", "OUTPUT_TOTALS": ""}
            lines.append(json.dumps({"PARAMETERS": values, "OUTPUTS": outputs}))
        return "[\n" + ",\n".join(lines) + "\n]"

    path = RESOURCES / "batch" / "consumption_ten_species"
    path.with_suffix(".json").write_text(rows(repr) + "\n")
    path.with_suffix(".batch").write_text(
        f'{{"format": "batch_3.40", "rows": {rows(lambda value: value)}}}\n'
    )


def main() -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    for make in (
        observations_to_zones,
        baseline_against_warming,
        annual_report,
        leases_to_pages,
        north_sea_report,
        batch_files,
    ):
        make()
    qgis_session.finish()


if __name__ == "__main__":
    main()
