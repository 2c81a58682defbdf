"""Every algorithm at its usual input, and at ten times that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from . import data, downloads
from .inputs import SHAPES, USUAL_YEARS, Inputs, tenfold
from .measuring import in_turns, run
from .table import Row, time_ratio

# These take nothing that has a size.
WITHOUT_INPUT = ("exampledata", "speciestable", "sizemortality")
_LIMIT = 12
_LONG_RUN_S = 10
_SUFFIXES = {
    **dict.fromkeys(("cohort", "foodwebbudget", "fitgrowth", "importassessment"), ".csv"),
    **dict.fromkeys(("uncertainty", "predationexperiment", "explainchange"), ".csv"),
    **dict.fromkeys(("checkinputs", "report", "sites"), ".html"),
    **dict.fromkeys(("zonalsummary", "coreareas"), ".gpkg"),
    "atlas": ".pdf",
}


class _Size:
    """Inputs with one of their sizes multiplied by 1 or 10."""

    def __init__(self, inputs: Inputs, factor: int) -> None:
        self.inputs = inputs
        self.factor = factor
        self.year_range = range(USUAL_YEARS.stop - factor * len(USUAL_YEARS), USUAL_YEARS.stop)

    def _shape(self, grid: str) -> tuple[int, int]:
        return SHAPES[grid] if self.factor == 1 else tenfold(SHAPES[grid])

    def cells(self, grid: str = "7 km", **more: Any) -> dict[str, Any]:
        return {**self.inputs.study(self._shape(grid)), "DISTRIBUTION": "surveys", **more}

    def years(self, grid: str = "7 km", /, **more: Any) -> dict[str, Any]:
        study = self.inputs.study(SHAPES[grid], self.year_range)
        return {**study, "DISTRIBUTION": "surveys", **more}

    def usual(self, grid: str = "7 km", **more: Any) -> dict[str, Any]:
        return _Size(self.inputs, 1).cells(grid, **more)

    def boxes(self, usual_count: int) -> Path:
        count = self.factor * usual_count
        return self.inputs.made(f"boxes_{count}.geojson", data.write_boxes, count)

    def observations(self) -> Path:
        count = self.factor * 250_000
        return self.inputs.made(f"observations_{count}.csv", data.write_observations, count)

    def exchange(self) -> Path:
        years = range(2008 - 3 * self.factor, 2008)
        return self.inputs.made(f"exchange_{len(years)}.csv", data.write_exchange, years)

    def field(self, low: float, high: float) -> Path:
        shape = self._shape("7 km")
        return self.inputs.made(f"field_{shape[0]}_{high}.tif", data.write_field, shape, low, high)

    def out(self, name: str) -> Path:
        return self.inputs.output(f"{self.factor}_{name}")

    def result(self, algorithm: str, name: str, **parameters: Any) -> Path:
        """Of an earlier step, which is not timed."""
        path = self.out(name)
        run(algorithm, **parameters, OUTPUT=path)
        return path

    def food(self, study: dict[str, Any]) -> Path:
        return self.result("consumption", "food.tif", **study)

    def cell_layer(self, study: dict[str, Any]) -> Path:
        path = self.out("cells.gpkg")
        self.food({**study, "OUTPUT_CELLS": path})
        return path


class Case(NamedTuple):
    algorithm: str
    # What is multiplied, and its usual size.
    grown: str
    parameters: Callable[[_Size], dict[str, Any]]


def _compared(size: _Size, study: dict[str, Any]) -> dict[str, Any]:
    food = size.food(study)
    more = {"OUTPUT_PERCENT": size.out("percent.tif"), "OUTPUT_TREND": size.out("trend.tif")}
    return {"BASELINE": food, "OTHER": food, **more}


def _zones_by_year(size: _Size) -> dict[str, Any]:
    food = size.food(size.years())
    return {
        "INPUT": size.result("zonalsummary", "zones.gpkg", INPUT=food, ZONE_SET="ices_rectangles")
    }


def _uncertain(size: _Size, study: dict[str, Any], draws: int = 200) -> dict[str, Any]:
    return {**study, "DRAWS": draws, "OUTPUT_MAP": size.out("percentiles.tif")}


def _cohort_tables(size: _Size) -> dict[str, Any]:
    tables = {f"OUTPUT_{name}": size.out(f"{name}.gpkg") for name in ("DAILY", "SHARES", "DIET")}
    return size.years(**tables)


def _predators(size: _Size) -> dict[str, Any]:
    return {"LARGE_MEDUSA_RASTER": size.field(0, 0.1), "GROWTH_RASTER": size.field(0.1, 0.5)}


_GUILDS = ("PLANKTIVORE", "BENTHIVORE", "DEMERSAL_PISCIVORE", "PELAGIC_PISCIVORE")
CASES = (
    Case("consumption", "cells of 1.5 km", lambda size: size.cells("1.5 km")),
    Case("consumption", "years, by month", lambda size: size.years(PERIOD="month")),
    Case(
        "consumption",
        "years, with cells",
        lambda size: size.years(OUTPUT_CELLS=size.out("cells.gpkg")),
    ),
    Case("consumption", "200 grounds", lambda size: size.usual(NURSERY=size.boxes(200))),
    Case("eggdevelopment", "cells of 1.5 km", lambda size: size.cells("1.5 km", SPECIES="cod")),
    Case(
        "eggdevelopment",
        "years, from a date",
        lambda size: size.years(SPECIES="cod", SPAWNING_DATE="03-01"),
    ),
    Case("cohort", "years", _cohort_tables),
    Case("foodwebbudget", "years", lambda size: size.years(**dict.fromkeys(_GUILDS, 2))),
    Case("checkinputs", "cells", lambda size: size.cells()),
    Case("checkinputs", "years", lambda size: size.years()),
    Case("fitgrowth", "years", lambda size: size.years()),
    Case("importassessment", "years", lambda size: {"INPUT": size.years()["ASSESSMENT"]}),
    Case("gridobservations", "250,000 stations", lambda size: {"INPUT": size.observations()}),
    Case("surveygrounds", "3 years of hauls", lambda size: {"INPUT": [size.exchange()]}),
    Case("predationexperiment", "50,000 larvae", lambda size: {"LARVAE": 50_000 * size.factor}),
    Case("predationmap", "cells", _predators),
    Case("compare", "cells", lambda size: _compared(size, size.cells(PERIOD="month"))),
    Case("compare", "months", lambda size: _compared(size, size.years(PERIOD="month"))),
    Case("uncertainty", "200 draws", lambda s: _uncertain(s, s.usual("0.25°"), 200 * s.factor)),
    Case("uncertainty", "cells of 0.25°", lambda size: _uncertain(size, size.cells("0.25°"))),
    Case("uncertainty", "years", lambda size: _uncertain(size, size.years("0.25°"))),
    Case(
        "zonalsummary",
        "200 zones",
        lambda size: {"INPUT": size.food(size.usual()), "ZONES": size.boxes(200)},
    ),
    Case(
        "zonalsummary",
        "months",
        lambda size: {
            "INPUT": size.food(size.years(PERIOD="month")),
            "ZONE_SET": "ices_rectangles",
        },
    ),
    Case("sites", "20 zones", lambda size: size.usual(ZONES=size.boxes(20))),
    Case("sites", "years", lambda size: size.years()),
    Case("coreareas", "cells", lambda size: size.cells()),
    Case("coreareas", "years", lambda size: size.years()),
    Case(
        "explainchange",
        "200 zones",
        lambda size: size.usual(
            ZONES=size.boxes(200), BASELINE_YEARS="1990-1998", OTHER_YEARS="1999-2007"
        ),
    ),
    Case(
        "downloadinputs", "years", lambda size: downloads.offline_run(size.inputs, 3 * size.factor)
    ),
    Case("report", "cells", lambda size: size.cells()),
    Case("report", "years", lambda size: size.years()),
    Case("atlas", "pages of rectangles", _zones_by_year),
    Case(
        "atlas",
        "pages of 0.25° cells",
        lambda size: {"INPUT": size.cell_layer(size.years("0.25°"))},
    ),
)


def _run_s(case: Case, size: _Size, parameters: dict[str, Any]) -> float:
    for name, value in parameters.items():
        if name.startswith("OUTPUT_"):
            value.unlink(missing_ok=True)
    output = size.out("output" + _SUFFIXES.get(case.algorithm, ".tif"))
    return run(case.algorithm, **{"OUTPUT": output, **parameters}).s


def measure(case: Case, inputs: Inputs) -> Row:
    sizes = (_Size(inputs, 10), _Size(inputs, 1))
    large_s, usual_s = (partial(_run_s, case, size, case.parameters(size)) for size in sizes)
    first_s = large_s()
    if first_s > _LONG_RUN_S:
        # A long run evens out the machine's slow spells by itself.
        times_s = in_turns(lambda: first_s, usual_s, turns=3)
    else:
        times_s = in_turns(large_s, usual_s, turns=3)
    return time_ratio(f"`{case.algorithm}`, ten times the {case.grown}", times_s, _LIMIT)


def rows(inputs: Inputs) -> Iterator[Row]:
    return (measure(case, inputs) for case in CASES)
