"""The models that draw at random: larval predation, and uncertainty."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from prerecruit.core.builtin.predator_tables import LarvaeFactory, scenarios
from prerecruit.core.model.predation import Experiment, run_experiment

from . import yardsticks
from .floors import YEARS
from .inputs import SHAPES, Inputs
from .measuring import in_turns, run
from .table import Row


def _experiment_s(model: Callable[..., Any]) -> float:
    experiment = Experiment(scenarios()["small_ctenophore"], LarvaeFactory(0.2)(0.3), 5000, 200, 20)
    start = time.perf_counter()
    model(experiment, np.random.default_rng(1))
    return time.perf_counter() - start


def rows(inputs: Inputs) -> Iterator[Row]:
    literal_s, ours_s = in_turns(
        partial(_experiment_s, yardsticks.literal_predation), partial(_experiment_s, run_experiment)
    )
    yield Row(
        "Literal draws for 5,000 larvae and 600 ctenophores, over ours",
        literal_s / ours_s,
        "×",
        20,
        detail=f"{literal_s:.2f} s, {ours_s:.3f} s",
        more_is_better=True,
    )
    larvae = run("predationexperiment", LARVAE=1_000_000, RUNS=1, OUTPUT=inputs.output("days.csv"))
    yield Row("Peak memory, a million larvae", larvae.mb, " MB", 1000, detail=f"{larvae.s:.1f} s")
    draws = run(
        "uncertainty",
        **inputs.study(SHAPES["0.25°"], YEARS),
        OUTPUT=inputs.output("intervals.csv"),
        OUTPUT_MAP=inputs.output("percentiles.tif"),
    )
    yield Row("`uncertainty`: 1,000 draws, 30 years, maps at 0.25°", draws.s, " s", 20)
