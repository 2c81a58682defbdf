"""The runs that the dialogs make."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from statistics import median
from typing import Any

from . import data
from .inputs import FIRST_RELEASE, SHAPES, USUAL_YEARS, Inputs
from .measuring import TURNS, in_turns, run, run_as_dialog
from .table import Row, time_ratio

PERIODS = {"year_class": "by year class", "month": "by month"}
# Herring's egg map has the least other work to hide the estimate's behind.
_SEABED_RUNS: dict[str, dict[str, str]] = {
    "consumption": {},
    "eggdevelopment": {"SPECIES": "herring"},
}
NO_HISTORY = f"git has no {FIRST_RELEASE}"


def _map_s(inputs: Inputs, algorithm: str, **parameters: Any) -> float:
    return run(algorithm, **parameters, OUTPUT=inputs.output("map.tif")).s


def raster_s(inputs: Inputs, **parameters: Any) -> float:
    return _map_s(inputs, "consumption", **parameters)


def _dialog_s(**parameters: Any) -> float:
    return run_as_dialog("consumption", **parameters).s


def dialog(inputs: Inputs) -> Iterator[Row]:
    for period, words in PERIODS.items():
        study = {**inputs.study(SHAPES["7 km"]), "PERIOD": period}
        times_s = in_turns(
            partial(_dialog_s, **study),
            partial(raster_s, inputs, **study, DISTRIBUTION="surveys_by_year"),
        )
        yield time_ratio(f"The dialog's `consumption` {words}, over its raster alone", times_s, 2)
    starts = [run("speciestable", OUTPUT="memory:") for _ in range(TURNS)]
    yield Row("Added to the first run after QGIS starts", median(s.warm_up_s for s in starts), " s")
    yield Row("Registering the provider", 1000 * median(s.register_s for s in starts), " ms", 100)


def _surveys_and_uniform_s(inputs: Inputs, **study: Any) -> tuple[float, float]:
    return in_turns(
        partial(raster_s, inputs, **study, DISTRIBUTION="surveys"),
        partial(raster_s, inputs, **study, DISTRIBUTION="uniform"),
    )


def surveys(inputs: Inputs) -> Iterator[Row]:
    for grid in ("7 km", "1.5 km"):
        for period, words in PERIODS.items():
            times_s = _surveys_and_uniform_s(inputs, **inputs.study(SHAPES[grid]), PERIOD=period)
            yield time_ratio(f"`surveys` over `uniform`, {grid}, {words}", times_s, 1.5)
    times_s = _surveys_and_uniform_s(
        inputs,
        TEMPERATURE=inputs.made("projected.nc", data.write_projected, 7000, USUAL_YEARS),
        ASSESSMENT=inputs.assessment(USUAL_YEARS),
    )
    yield time_ratio("The same on a projected grid of 7 km, by year class", times_s, 1.5)


def seabed(inputs: Inputs) -> Iterator[Row]:
    projected = inputs.made("projected.nc", data.write_projected, 7000, USUAL_YEARS)
    studies = {
        "7 km": inputs.study(SHAPES["7 km"]),
        "1.5 km": inputs.study(SHAPES["1.5 km"]),
        "7 km projected": {**inputs.study(SHAPES["7 km"]), "TEMPERATURE": projected},
    }
    for (grid, study), (algorithm, species) in product(studies.items(), _SEABED_RUNS.items()):
        seconds = partial(_map_s, inputs, algorithm, **study, **species, DISTRIBUTION="surveys")
        times_s = in_turns(
            partial(seconds, DEEP_LAYER="estimated"), partial(seconds, DEEP_LAYER="surface")
        )
        yield time_ratio(
            f"`{algorithm}` with the seabed estimated, over the surface, {grid}", times_s, 1.5
        )


def report(inputs: Inputs) -> Iterator[Row]:
    what = f"`report` on surveys, over the report of {FIRST_RELEASE}"
    release = inputs.release()
    if release is None:
        yield Row(what, None, "×", 1.5, detail=NO_HISTORY)
        return
    study = {**inputs.study(SHAPES["7 km"]), "OUTPUT": inputs.output("report.html")}
    times_s = in_turns(
        lambda: run("report", **study, DISTRIBUTION="surveys").s,
        lambda: run("report", release, **study).s,
        turns=3,
    )
    yield time_ratio(what, times_s, 1.5)
