"""The maps against bare input and output, gdal_calc and a day-by-day loop."""

from __future__ import annotations

import time
from collections.abc import Iterator
from statistics import median

import numpy as np
from osgeo import gdal

from . import yardsticks
from .inputs import SHAPES, Inputs
from .measuring import TURNS, in_turns, run
from .table import Row, time_ratio
from .users_path import PERIODS

YEARS = range(1990, 2020)
_SHAPE = SHAPES["1.5 km"]


def input_and_output(inputs: Inputs) -> Iterator[Row]:
    study = inputs.study(_SHAPE, YEARS)
    output = inputs.output("food.tif")
    for period, words in PERIODS.items():
        turns = []
        for _ in range(TURNS):
            ours_s = run("consumption", **study, PERIOD=period, OUTPUT=output).s
            bare = yardsticks.BareIo(study["TEMPERATURE"], YEARS, output, inputs.output("bare.tif"))
            turns.append((ours_s, bare.overlapped_s(), bare.sequential_s()))
        ours_s, overlapped_s, sequential_s = map(median, zip(*turns))
        what = f"`consumption` {words}, 1.5 km, over the I/O floor on the same threads"
        yield time_ratio(what, (ours_s, overlapped_s), 1.5 if period == "year_class" else None, 1.1)
        what = "The same, over reading and then writing on one thread"
        yield time_ratio(what, (ours_s, sequential_s), None, 1.5)
    temperature = study["TEMPERATURE"]
    times_s = in_turns(
        lambda: run("eggdevelopment", TEMPERATURE=temperature, SPECIES="cod", OUTPUT=output).s,
        lambda: yardsticks.gdal_calc_s(temperature, YEARS, output.parent),
    )
    yield time_ratio("`eggdevelopment`, 1.5 km, over gdal_calc", times_s, 1)


def daily_loop(inputs: Inputs) -> Iterator[Row]:
    study = inputs.study(_SHAPE, YEARS)
    output = inputs.output("food.tif")
    start = time.perf_counter()
    looped = yardsticks.daily_loop(study["TEMPERATURE"], study["ASSESSMENT"], _SHAPE, YEARS)
    loop_s = time.perf_counter() - start
    ours_s = median(run("consumption", **study, OUTPUT=output).s for _ in range(TURNS))
    yield Row(
        "A numpy loop over the 455 days, over `consumption`",
        loop_s / ours_s,
        "×",
        25,
        detail=f"{loop_s:.0f} s, {ours_s:.2f} s",
        more_is_better=True,
    )
    error = np.nanmax(np.abs(gdal.Open(str(output)).ReadAsArray() / looped - 1))
    what = "Largest relative difference from it (our equations: it checks only the sharing-out)"
    yield Row(what, float(error), limit=1e-6)
