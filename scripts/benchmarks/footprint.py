"""Peak memory above idle QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from . import data
from .floors import YEARS
from .inputs import SHAPES, Inputs, tenfold
from .measuring import Measured, cancelling, in_turns, run
from .table import Row

_DAILY_SHAPE = (408, 215)
_CENTURY = range(1990, 2090)


def peak_row(what: str, measured: Measured, limit_mb: float) -> Row:
    return Row(f"Peak memory, {what}", measured.mb, " MB", limit_mb, detail=f"{measured.s:.1f} s")


def _food(inputs: Inputs, **parameters: Any) -> Measured:
    return run("consumption", **parameters, OUTPUT=inputs.output("food.tif"))


def _peak_mb(inputs: Inputs, **parameters: Any) -> float:
    return _food(inputs, **parameters).mb


def monthly(inputs: Inputs) -> Iterator[Row]:
    shape = SHAPES["1.5 km"]
    for name in ("uniform", "surveys"):
        peak_mb = partial(_peak_mb, inputs, **inputs.study(shape, YEARS), DISTRIBUTION=name)
        long_mb, short_mb = in_turns(peak_mb, partial(peak_mb, LAST_YEAR=YEARS[2]))
        what = f"Peak memory, 1.5 km, `{name}`: 30 years over 3"
        yield Row(what, long_mb / short_mb, "×", 1.1, detail=f"{long_mb:.0f} MB, {short_mb:.0f} MB")
    for years in (YEARS, _CENTURY):
        measured = _food(
            inputs, **inputs.study(shape, years), DISTRIBUTION="surveys", PERIOD="month"
        )
        yield peak_row(f"1.5 km, `surveys`, {len(years)} years by month", measured, 500)
    measured = _food(inputs, **inputs.study(tenfold(shape)), DISTRIBUTION="surveys")
    yield peak_row("0.5 km, `surveys`", measured, 2000)


def daily(inputs: Inputs) -> Iterator[Row]:
    for name, along_time in (("by map", False), ("along time", True)):
        path = inputs.made(
            f"daily_{along_time}.nc", data.write_daily, _DAILY_SHAPE, YEARS[:3], along_time
        )
        study = {
            "TEMPERATURE": path,
            "ASSESSMENT": inputs.assessment(YEARS),
            "OUTPUT": inputs.output("food.tif"),
        }
        measured = run("consumption", **study)
        yield peak_row(f"daily 4-D file of 2.3 GB chunked {name}", measured, 500)
        stops = cancelling("consumption", lambda: None, has_index=False, **study)
        yield Row(
            "Cancelling that run, at its worst", max(stops.worst_s, stops.too_late_s), " s", 1
        )


def observations(inputs: Inputs) -> Iterator[Row]:
    path = inputs.made("observations_5000000.csv", data.write_observations, 5_000_000)
    measured = run("gridobservations", INPUT=path, OUTPUT=inputs.output("gridded.tif"))
    yield peak_row("`gridobservations` on 5 million stations", measured, 1000)
