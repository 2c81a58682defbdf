"""Records a release's interface, and small outputs of it, for tests/test_released.py.

Usage: record_release.py CHECKOUT FOLDER, with .venv/bin/python. CHECKOUT holds that release, and
FOLDER is named after its commit, which must be in RELEASES.
"""

from __future__ import annotations

import ast
import json
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import qgis_session

# A few cells of the German Bight, with a coast.
REGION = [[7, 53.5], [8.5, 53.5], [8.5, 54.5], [7, 54.5], [7, 53.5]]
_COHORTS = {
    "TEMPERATURE": "{inputs}/synthetic_temperature.nc",
    "ASSESSMENT": "{inputs}/synthetic_assessments.csv",
    "REGION": "{inputs}/region.geojson",
    "SPECIES": ["herring", "cod"],
    "FIRST_YEAR": 2003,
    "LAST_YEAR": 2005,
}
_ONE_COHORT = {**_COHORTS, "SPECIES": ["cod"], "LAST_YEAR": 2003}
_EGGS = {name: _ONE_COHORT[name] for name in ("TEMPERATURE", "REGION", "FIRST_YEAR", "LAST_YEAR")}
_GROUNDS = {"NURSERY": "{inputs}/synthetic_nursery.geojson", "SPECIES": ["herring"]}
# A run's algorithm, inputs and output files. {stored} is the folder of recorded outputs.
Run = tuple[str, dict[str, Any], dict[str, str]]
_FIRST_RUNS: list[Run] = [
    (
        "consumption",
        _COHORTS,
        {"OUTPUT": "food.tif", "OUTPUT_CELLS": "cells.gpkg", "OUTPUT_TOTALS": "totals.csv"},
    ),
    (
        "consumption",
        {**_COHORTS, **_GROUNDS, "PERIOD": "month", "UNITS": "tonnes", "TEMPERATURE_OFFSET": 2},
        {"OUTPUT": "monthly.nc"},
    ),
    (
        "predationmap",
        {"SMALL_MEDUSA": 0.1, "DAYS": 30, "REGION": _EGGS["REGION"]},
        {"OUTPUT": "survival.tif"},
    ),
    (
        "consumption",
        {**_COHORTS, "LARVAL_SURVIVAL": "{stored}/survival.tif", "PREY": "fish", "PERIOD": "year"},
        {"OUTPUT": "fish_prey.tif"},
    ),
    (
        "eggdevelopment",
        {**_EGGS, "SPECIES": "plaice", "SPAWNING_DATE": "02-10"},
        {"OUTPUT": "eggs.tif", "OUTPUT_HATCH_DAY": "hatch.tif", "OUTPUT_CELLS": "egg_cells.csv"},
    ),
    ("zonalsummary", {"INPUT": "{stored}/food.tif"}, {"OUTPUT": "zones.csv"}),
    ("zonalsummary", {"INPUT": "{stored}/monthly.nc"}, {"OUTPUT": "monthly_zones.csv"}),
    (
        "compare",
        {"BASELINE": "{stored}/food.tif"},
        {"OUTPUT": "difference.tif", "OUTPUT_PERCENT": "percent.nc", "OUTPUT_TREND": "trend.tif"},
    ),
    ("speciestable", {}, {"OUTPUT": "species.csv"}),
    (
        "importassessment",
        {"INPUT": _COHORTS["ASSESSMENT"], "SPECIES": "cod"},
        {"OUTPUT": "cod.csv"},
    ),
    (
        "cohort",
        {**_ONE_COHORT, "ASSESSMENT": "{stored}/cod.csv", "SPECIES_TABLE": "{stored}/species.csv"},
        {
            "OUTPUT": "cohorts.csv",
            "OUTPUT_DAILY": "daily.csv",
            "OUTPUT_SHARES": "shares.csv",
            "OUTPUT_DIET": "diet.csv",
        },
    ),
    ("fitgrowth", {"ASSESSMENT": "{stored}/cod.csv"}, {"OUTPUT": "growth.csv"}),
    ("foodwebbudget", {**_COHORTS, "PLANKTIVORE": 9}, {"OUTPUT": "budget.csv"}),
    (
        "uncertainty",
        {**_ONE_COHORT, "DRAWS": 20},
        {"OUTPUT": "intervals.csv", "OUTPUT_MAP": "percentiles.tif", "OUTPUT_RANKING": "rank.csv"},
    ),
    ("sizemortality", {}, {"OUTPUT": "curve.csv", "OUTPUT_SENSITIVITY": "sensitivity.csv"}),
    (
        "predationexperiment",
        {"LARVAE": 500, "DAYS": 5},
        {"OUTPUT": "larvae.csv", "OUTPUT_SUMMARY": "summary.csv", "OUTPUT_RUNS": "runs.csv"},
    ),
    (
        "gridobservations",
        {"INPUT": "{inputs}/synthetic_observations.csv", "REGION": _EGGS["REGION"]},
        {"OUTPUT": "gridded.nc", "OUTPUT_CELLS": "gridded_cells.csv"},
    ),
]
_WHOLE_SEA = {name: _COHORTS[name] for name in ("TEMPERATURE", "ASSESSMENT", "FIRST_YEAR")}
_OWN_SURVEYS = {"SPAWNING": "{stored}/grounds.tif", "NURSERY": "{stored}/grounds.tif"}
_SURVEY_RUNS: list[Run] = [
    (
        "consumption",
        {**_WHOLE_SEA, "LAST_YEAR": 2004, "DISTRIBUTION": "surveys", "UNITS": "tonnes"},
        {"OUTPUT": "surveyed.tif", "OUTPUT_TOTALS": "surveyed_totals.csv"},
    ),
    (
        "surveygrounds",
        {"POINTS": "{inputs}/synthetic_hauls.csv", "REGION": _EGGS["REGION"]},
        {"OUTPUT": "grounds.tif", "OUTPUT_UNSURVEYED": "gaps.tif", "OUTPUT_SKILL": "skill.csv"},
    ),
    (
        "consumption",
        {**_ONE_COHORT, **_OWN_SURVEYS, "DISTRIBUTION": "uniform", "PERIOD": "month"},
        {"OUTPUT": "on_own_grounds.tif"},
    ),
    ("zonalsummary", {"INPUT": "{stored}/surveyed.tif"}, {"OUTPUT": "surveyed_zones.gpkg"}),
]
RELEASES = {"8bcc710": _FIRST_RUNS, "21f1fe2": [*_FIRST_RUNS, *_SURVEY_RUNS]}


def write_inputs(folder: Path) -> None:
    """The region, and synthetic hauls in it with cod's eggs in the west and young in the east."""
    geometry = {"type": "Polygon", "coordinates": [REGION]}
    feature = {"type": "Feature", "properties": {}, "geometry": geometry}
    (folder / "region.geojson").write_text(json.dumps(feature), encoding="utf-8")
    rows = [
        f"cod,{year},{7.1 + east / 4},{53.6 + north / 4},{age_days},{rate + (year + north) % 3}"
        for year in (2008, 2009, 2010)
        for east in range(6)
        for north in range(4)
        for age_days, rate in ((0, (5 - east) ** 2), (135, east**2))
    ]
    lines = ["species,year,lon,lat,age_days,cpue", *rows]
    (folder / "synthetic_hauls.csv").write_text("\n".join(lines), encoding="utf-8")


def filled_in(parameters: dict[str, Any], inputs: Path, stored: Path) -> dict[str, Any]:
    return {
        name: value.format(inputs=inputs, stored=stored) if isinstance(value, str) else value
        for name, value in parameters.items()
    }


def describe_parameter(definition: Any) -> dict[str, Any]:
    default = definition.defaultValue()
    described = {
        "type": definition.type(),
        "default": default if isinstance(default, (str, int, float)) else None,
        "is_optional": bool(definition.flags() & type(definition).Flag.FlagOptional),
    }
    if definition.type() == "enum":
        described["options"] = definition.options()
    if definition.type() == "number":
        described["limits"] = [definition.minimum(), definition.maximum()]
    return described


def describe_algorithms(provider: Any) -> dict[str, Any]:
    return {
        algorithm.name(): {
            "parameters": {
                definition.name(): describe_parameter(definition)
                for definition in algorithm.parameterDefinitions()
            },
            "outputs": sorted(output.name() for output in algorithm.outputDefinitions()),
        }
        for algorithm in provider.algorithms()
    }


def describe_functions(checkout: Path) -> dict[str, Any]:
    """From the source, because QGIS's Python has no xarray to import the API with."""
    public = qgis_session.load_package().__all__
    return {
        node.name: {
            "positional": [argument.arg for argument in node.args.args],
            "keywords": {
                argument.arg: default and ast.unparse(default)
                for argument, default in zip(node.args.kwonlyargs, node.args.kw_defaults)
            },
        }
        for path in sorted((checkout / "core" / "api").glob("*.py"))
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and node.name in public
    }


def main(checkout: Path, target: Path) -> None:
    qgis_session.ROOT = checkout
    qgis_session.start_qgis()
    provider = qgis_session.load_plugin()
    target.mkdir(parents=True, exist_ok=True)
    interface = {"functions": describe_functions(checkout), **describe_algorithms(provider)}
    lines = [f"{json.dumps(name)}: {json.dumps(part)}" for name, part in sorted(interface.items())]
    (target / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder) / "inputs"
        stored = Path(folder) / "stored"
        qgis_session.run("exampledata", OUTPUT=inputs)
        write_inputs(inputs)
        for algorithm, parameters, outputs in RELEASES[target.name]:
            paths = {name: stored / file_name for name, file_name in outputs.items()}
            qgis_session.run(algorithm, **filled_in(parameters, inputs, stored), **paths)
        saved = [*checkout.glob("resources/models/*"), *checkout.glob("resources/batch/*")]
        with zipfile.ZipFile(target / "synthetic_outputs.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in sorted([*stored.iterdir(), *saved]):
                archive.write(path, path.name)
    qgis_session.finish()


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
