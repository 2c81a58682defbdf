"""Measures speed and memory against yardsticks run on the same machine, and prints a table.

Usage: .venv/bin/python scripts/benchmark.py [FOLDER [PART...]]

It takes about six minutes and 3 GB of disk, on Linux. A folder keeps the synthetic inputs for the
next run. The parts are: maps, loop, scaling, daily, observations, predation.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from benchmarks import data, yardsticks
from osgeo import gdal

from prerecruit.core.builtin.predator_tables import LarvaeFactory, scenarios
from prerecruit.core.model.predation import Experiment, run_experiment

SHAPE = (815, 430)
TENFOLD_SHAPE = (2577, 1360)
DAILY_SHAPE = (408, 215)
REPEATS = 5
# What was measured, its value, the target, and whether the value meets it.
Row = tuple[str, str, str, bool]


def measure(
    algorithm: str, cancel_after_s: Sequence[float] = (), **parameters: Any
) -> dict[str, float]:
    request = json.dumps(
        {"algorithm": algorithm, "parameters": parameters, "cancel_after_s": cancel_after_s},
        default=str,
    )
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.worker", request],
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def at_most(what: str, value: float, limit: float, unit: str, detail: str = "") -> Row:
    return what, f"{value:.3g}{unit}{detail}", f"≤ {limit:g}{unit}", value <= limit


def ratio(
    what: str, ours: Callable[[], float], yardstick: Callable[[], float], limit: float
) -> Row:
    """The two take turns, so that a slow spell of the machine falls on both."""
    ours_s, theirs_s = map(median, zip(*((ours(), yardstick()) for _ in range(REPEATS))))
    return at_most(what, ours_s / theirs_s, limit, "×", f" ({ours_s:.2f} s, {theirs_s:.2f} s)")


class Benchmark:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.output = folder / "output.tif"
        self.assessment = self.made("assessment.csv", data.write_assessment)

    def made(self, name: str, write: Callable[..., Any], *arguments: Any) -> Path:
        path = self.folder / name
        if not path.exists():
            write(path.with_name(f"new_{name}"), *arguments)
            path.with_name(f"new_{name}").rename(path)
        return path

    @property
    def monthly(self) -> Path:
        return self.made("monthly.nc", data.write_monthly, SHAPE)

    def consumption(self, temperature: Path, **more: Any) -> dict[str, float]:
        return measure(
            "consumption",
            TEMPERATURE=temperature,
            ASSESSMENT=self.assessment,
            OUTPUT=self.output,
            **more,
        )

    def floor_s(self) -> float:
        return yardsticks.io_floor_s(self.monthly, self.output, self.folder / "floor.tif")

    def maps(self) -> Iterator[Row]:
        yield ratio(
            "`consumption` by year class, over the I/O floor",
            lambda: self.consumption(self.monthly)["s"],
            self.floor_s,
            1.5,
        )
        yield ratio(
            "`consumption` by month, over its floor",
            lambda: self.consumption(self.monthly, PERIOD="month")["s"],
            self.floor_s,
            1.5,
        )
        yield ratio(
            "`eggdevelopment`, over gdal_calc",
            lambda: measure(
                "eggdevelopment", TEMPERATURE=self.monthly, SPECIES="cod", OUTPUT=self.output
            )["s"],
            lambda: yardsticks.gdal_calc_s(self.monthly, self.folder),
            1,
        )
        cancelled = self.consumption(
            self.monthly,
            cancel_after_s=(0.2, 0.7, 1.5, 3),
            PERIOD="month",
            OUTPUT_CELLS=self.folder / "cells.gpkg",
        )
        yield at_most("Cancelling a monthly run with cells, worst of four", cancelled["s"], 1, " s")
        yield at_most("Registering the provider", 1000 * cancelled["register_s"], 100, " ms")

    def loop(self) -> Iterator[Row]:
        start = time.perf_counter()
        looped = yardsticks.daily_loop(self.monthly, self.assessment, SHAPE)
        loop_s = time.perf_counter() - start
        ours_s = median(self.consumption(self.monthly)["s"] for _ in range(REPEATS))
        yield (
            "A numpy loop over the 455 days, over `consumption`",
            f"{loop_s / ours_s:.3g}× ({loop_s:.0f} s, {ours_s:.2f} s)",
            "≥ 25×",
            loop_s >= 25 * ours_s,
        )
        error = np.nanmax(np.abs(gdal.Open(str(self.output)).ReadAsArray() / looped - 1))
        yield at_most("Largest relative difference from that loop", float(error), 1e-6, "")

    def scaling(self) -> Iterator[Row]:
        short, full = (
            self.consumption(self.monthly, LAST_YEAR=data.YEARS[last]) for last in (2, -1)
        )
        yield at_most("Peak memory above idle QGIS, 30 years", full["mb"], 500, " MB")
        yield at_most(
            "The same, over that of 3 years",
            full["mb"] / short["mb"],
            1.1,
            "×",
            f" ({short['mb']:.0f} MB)",
        )
        yield at_most(
            "Peak memory, by month",
            self.consumption(self.monthly, PERIOD="month")["mb"],
            500,
            " MB",
        )
        large = self.consumption(self.made("tenfold.nc", data.write_monthly, TENFOLD_SHAPE))
        yield at_most(
            "Time with ten times the cells",
            large["s"] / full["s"],
            12,
            "×",
            f" ({large['s']:.1f} s)",
        )
        yield (
            "Peak memory with ten times the cells",
            f"{large['mb']:.0f} MB",
            "≤ 2000 MB",
            large["mb"] <= 2000,
        )

    def daily(self) -> Iterator[Row]:
        for name, along_time in (("by map", False), ("along time", True)):
            path = self.made(f"daily_{along_time}.nc", data.write_daily, DAILY_SHAPE, 3, along_time)
            run = self.consumption(path)
            yield at_most(
                f"Peak memory, daily 4-D file of 2.3 GB chunked {name}",
                run["mb"],
                500,
                " MB",
                f" ({run['s']:.1f} s)",
            )
            yield at_most(
                "Cancelling that run, worst of three",
                self.consumption(path, cancel_after_s=(0.5, 1, 2))["s"],
                1,
                " s",
            )

    def observations(self) -> Iterator[Row]:
        path = self.made("observations.csv", data.write_observations, 5_000_000)
        run = measure("gridobservations", INPUT=path, OUTPUT=self.output)
        yield at_most(
            "Peak memory, `gridobservations` on 5 million stations",
            run["mb"],
            1000,
            " MB",
            f" ({run['s']:.0f} s)",
        )

    def predation(self) -> Iterator[Row]:
        experiment = Experiment(
            scenarios()["small_ctenophore"], LarvaeFactory(0.2)(0.3), 5000, 200, 20
        )

        def timed(model: Callable[..., Any]) -> float:
            start = time.perf_counter()
            model(experiment, np.random.default_rng(1))
            return time.perf_counter() - start

        literal_s, ours_s = (
            median(timed(model) for _ in range(REPEATS))
            for model in (yardsticks.literal_predation, run_experiment)
        )
        yield (
            "Literal draws for 5,000 larvae and 600 ctenophores, over ours",
            f"{literal_s / ours_s:.0f}× ({literal_s:.2f} s, {ours_s:.3f} s)",
            "≥ 20×",
            literal_s >= 20 * ours_s,
        )
        run = measure(
            "predationexperiment", LARVAE=1_000_000, RUNS=1, OUTPUT=self.folder / "daily.csv"
        )
        yield at_most(
            "Peak memory, a million larvae", run["mb"], 1000, " MB", f" ({run['s']:.1f} s)"
        )
        coarse = self.made("coarse.nc", data.write_monthly, (44, 58))
        run = measure(
            "uncertainty",
            TEMPERATURE=coarse,
            ASSESSMENT=self.assessment,
            OUTPUT=self.folder / "intervals.csv",
            OUTPUT_MAP=self.output,
        )
        yield at_most(
            "`uncertainty`: 1,000 draws, ten species, 30 years, maps at 0.25°", run["s"], 20, " s"
        )


def main(arguments: list[str]) -> None:
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(arguments[0] if arguments else scratch).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        benchmark = Benchmark(folder)
        print("| Measure | Result | Target | Met |\n|---|---|---|---|")
        for part in arguments[1:] or (
            "maps",
            "loop",
            "scaling",
            "daily",
            "observations",
            "predation",
        ):
            for what, value, target, is_met in getattr(benchmark, part)():
                print(f"| {what} | {value} | {target} | {'yes' if is_met else 'NO'} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
