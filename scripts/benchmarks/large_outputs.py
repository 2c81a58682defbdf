"""Layers with a polygon for every period: cells and zones."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import qgis_session
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg

from . import yardsticks
from .inputs import FIRST_RELEASE, SHAPES, USUAL_YEARS, Inputs
from .measuring import Cancelling, ask_worker, cancelling, in_turns, run
from .table import Row, time_ratio
from .users_path import NO_HISTORY, PERIODS

_RECTANGLES = "shared/data/ocean/areas/ices_rectangles_subarea4.geojson"
_MOST_OVER_EXECUTEMANY = 12


def _study(inputs: Inputs, period: str) -> dict[str, Any]:
    study = inputs.study(SHAPES["7 km"])
    return {**study, "PERIOD": period, "OUTPUT": inputs.output("food.tif")}


def _cells_s(study: dict[str, Any], path: Path, is_new: bool = True) -> float:
    if is_new:
        path.unlink(missing_ok=True)
    return run("consumption", **study, DISTRIBUTION="surveys", OUTPUT_CELLS=path).s


def _faults(path: Path) -> int:
    """Those that GDAL's validator finds, and that SQLite finds in the spatial index."""
    with closing(sqlite3.connect(path)) as connection:
        (index,) = connection.execute(
            "SELECT rtreecheck(?)", [f"rtree_{path.stem}_geom"]
        ).fetchone()
    return len(validate_gpkg.check(str(path), abort_at_first_error=False)) + (index != "ok")


def cells(inputs: Inputs) -> Iterator[Row]:
    path = inputs.output("cells.gpkg")
    plain_s = partial(yardsticks.executemany_s, path, inputs.output("plain.sqlite"))
    study = _study(inputs, "year_class")
    what = "A run with cells as GeoPackage {}, over `executemany` of its rows"
    replacing = "The same, replacing that layer in the file"
    times_s = in_turns(partial(_cells_s, study, path), plain_s)
    yield time_ratio(what.format(PERIODS["year_class"]), times_s, _MOST_OVER_EXECUTEMANY)
    faults = _faults(path)
    steps = list(_steps(inputs, study, path))
    yield time_ratio(
        replacing,
        in_turns(partial(_cells_s, study, path, is_new=False), plain_s),
        _MOST_OVER_EXECUTEMANY,
    )
    faults += _faults(path)
    yield Row("Faults that GDAL's validator and `rtreecheck` find in those two", faults, limit=0)
    yield from steps

    study = {**_study(inputs, "month"), "DISTRIBUTION": "surveys", "OUTPUT_CELLS": path}
    new = cancelling("consumption", partial(path.unlink, missing_ok=True), True, **study)
    run("consumption", **study)
    monthly_plain_s = plain_s()
    yield time_ratio(
        what.format(PERIODS["month"]), (new.whole_run_s, monthly_plain_s), _MOST_OVER_EXECUTEMANY
    )
    again = _replacing(study, path, inputs.output("saved.gpkg"))
    yield time_ratio(replacing, (again.whole_run_s, monthly_plain_s), _MOST_OVER_EXECUTEMANY)
    yield Row("GDAL's index of those cells, which a cancel waits for", new.index_s, " s")
    yield Row(
        "Cancelling that run at any other time, at its worst",
        max(new.worst_s, new.too_late_s),
        " s",
        1,
    )
    yield Row("The same, replacing that layer", again.worst_s, " s", 1)
    yield Row("The end of that, when it is too late to cancel", again.too_late_s, " s", 1)
    path.unlink()


def _replacing(study: dict[str, Any], path: Path, saved: Path) -> Cancelling:
    """The worse of a file that must grow, and one with free space from an earlier replacing."""
    path.unlink()
    # Another program's file has smaller pages than ours, which are slower to free.
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    dataset.CreateLayer("other", None, ogr.wkbNone)
    del dataset
    run("consumption", **study)
    shutil.copy(path, saved)

    def restore() -> None:
        shutil.copy(saved, path)
        os.sync()

    growing = cancelling("consumption", restore, True, **study)
    saved.unlink()
    run("consumption", **study)
    return Cancelling(*map(max, growing, cancelling("consumption", os.sync, True, **study)))


def _steps(inputs: Inputs, study: dict[str, Any], path: Path) -> Iterator[Row]:
    release = inputs.release()
    earlier = inputs.output("earlier.gpkg")
    if release:
        run("consumption", release, **study, OUTPUT_CELLS=earlier)
    # A short step needs more turns for a steady median.
    views = (("whole", 1.05, [*USUAL_YEARS[::2]]), ("zoomed in", 0.2, [*USUAL_YEARS] * 4))
    for view, width_share, years in views:
        what = f"A step through time, {view}, over one on the cells of {FIRST_RELEASE}"
        if release is None:
            yield Row(what, None, "×", 1.1, 1, NO_HISTORY)
            continue
        request = {
            "paths": [path, earlier],
            "years": years,
            "width_share": width_share,
        }
        # Two files with the same rows differ by a few percent from one run to the next.
        yield time_ratio(what, ask_worker({"job": "steps", **request}), 1.1, 1)


def _values(path: Path, column_count: int | None = None) -> list[tuple[Any, ...]]:
    """The names of the first columns, and then each row, without the outlines."""
    with closing(sqlite3.connect(path)) as connection:
        rows = connection.execute(f"SELECT * FROM {path.stem}")  # noqa: S608
        names = tuple(column[0] for column in rows.description)
        return [(row[0], *row[2:])[:column_count] for row in (names, *rows)]


def zones(inputs: Inputs) -> Iterator[Row]:
    what = "`zonalsummary` by month over 242 ICES rectangles, as GeoPackage"
    rectangles = qgis_session.ROOT.parent / _RECTANGLES
    if not rectangles.is_file():
        yield Row(what, None, " MB", 50, detail=f"no ../{_RECTANGLES}")
        return
    release = inputs.release()
    study = _study(inputs, "month")
    run("consumption", release or qgis_session.ROOT, **study)
    given = {"INPUT": study["OUTPUT"], "ZONES": rectangles}
    path = inputs.output("zones.gpkg")
    taken_s = run("zonalsummary", **given, OUTPUT=path).s
    yield Row(what, path.stat().st_size / 1e6, " MB", 50, detail=f"{taken_s:.1f} s")
    what = f"Its rows that differ at all from those of {FIRST_RELEASE}"
    if release is None:
        yield Row(what, None, limit=0, detail=NO_HISTORY)
        return
    earlier = inputs.output("earlier.gpkg")
    run("zonalsummary", release, **given, OUTPUT=earlier)
    theirs = _values(earlier)
    ours = _values(path, len(theirs[0]))
    differing = abs(len(ours) - len(theirs)) + sum(a != b for a, b in zip(ours, theirs))
    yield Row(what, differing, limit=0, detail=f"of {len(ours) - 1:,}")
    earlier.unlink()
