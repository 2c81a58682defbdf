"""Measures speed and memory against yardsticks run on the same machine, and prints a table.

Usage: .venv/bin/python scripts/benchmark.py [--keep FOLDER] [PART...]

It runs on Linux, and fails if a limit is missed or cannot be tried.
docs/performance.md has the method.
"""

from __future__ import annotations

import argparse
import tempfile
from itertools import chain
from pathlib import Path

from benchmarks import (
    downloads,
    floors,
    footprint,
    large_outputs,
    models,
    places,
    tenfold,
    users_path,
    year_classes,
)
from benchmarks.inputs import Inputs
from benchmarks.table import print_table
from osgeo import gdal

PARTS = {
    "dialog": users_path.dialog,
    "surveys": users_path.surveys,
    "seabed": users_path.seabed,
    "classes": year_classes.maps,
    "fit": year_classes.fit,
    "intervals": year_classes.intervals,
    "places": places.rows,
    "report": users_path.report,
    "cells": large_outputs.cells,
    "zones": large_outputs.zones,
    "floors": floors.input_and_output,
    "loop": floors.daily_loop,
    "memory": footprint.monthly,
    "daily": footprint.daily,
    "oisst": downloads.rows,
    "observations": footprint.observations,
    "models": models.rows,
    "tenfold": tenfold.rows,
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Measures Prerecruit's speed and memory.")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the inputs for the next run")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'")
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs((arguments.keep or Path(scratch)).absolute(), Path(scratch))
        return print_table(chain.from_iterable(PARTS[n](inputs) for n in arguments.parts or PARTS))


if __name__ == "__main__":
    raise SystemExit(main())
