"""The year classes' own surfaces, their fit, and the intervals of places."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import qgis_session

from . import data
from .inputs import SECOND_RELEASE, SHAPES, Inputs
from .measuring import Measured, in_turns, run
from .table import Row, time_ratio
from .users_path import PERIODS, raster_s

# They hold all the years in which every stage was surveyed.
_YEARS = range(1995, 2013)
_CENTURY = range(1925, 2025)
_ZONES = 20


def maps(inputs: Inputs) -> Iterator[Row]:
    for grid in ("7 km", "1.5 km"):
        for period, words in PERIODS.items():
            time_s = partial(raster_s, inputs, **inputs.study(SHAPES[grid], _YEARS), PERIOD=period)
            times_s = in_turns(
                partial(time_s, DISTRIBUTION="surveys_by_year"),
                partial(time_s, DISTRIBUTION="surveys"),
            )
            yield time_ratio(f"`surveys_by_year` over `surveys`, {grid}, {words}", times_s, 1.5)
    for years in (_YEARS, _CENTURY):
        measured = run(
            "consumption",
            **inputs.study(SHAPES["1.5 km"], years),
            DISTRIBUTION="surveys_by_year",
            PERIOD="month",
            OUTPUT=inputs.output("food.tif"),
        )
        what = f"Peak memory, 1.5 km, `surveys_by_year`, {len(years)} years by month"
        yield Row(what, measured.mb, " MB", 500, detail=f"{measured.s:.1f} s")


def fit(inputs: Inputs) -> Iterator[Row]:
    what = "`surveygrounds` on nine years of real exchange files, with year classes over without"
    surveys = qgis_session.ROOT.parent / "shared/data/surveys"
    files = [str(surveys / f"ibts_exchange_{year}.zip") for year in range(2004, 2013)]
    if not surveys.is_dir():
        yield Row(what, None, "×", 2, detail="there is no ../shared")
        return
    by_year, plain = (
        run("surveygrounds", INPUT=files, BY_YEAR_CLASS=own, OUTPUT=inputs.output("grounds.tif"))
        for own in (True, False)
    )
    yield time_ratio(what, (by_year.s, plain.s), 2)
    yield Row("Peak memory, that run with year classes", by_year.mb, " MB", 1000)


def _seconds(start: Callable[[], Measured]) -> float:
    return start().s


def intervals(inputs: Inputs) -> Iterator[Row]:
    what = f"`uncertainty` by year class with {_ZONES} zones, over its run on {SECOND_RELEASE}"
    release = inputs.release(SECOND_RELEASE)
    if release is None:
        yield Row(what, None, "×", 2, detail=f"git has no {SECOND_RELEASE}")
        return
    zones = {
        "ZONES": inputs.made(f"boxes_{_ZONES}.geojson", data.write_boxes, _ZONES),
        "OUTPUT_ZONES": inputs.output("zones.csv"),
    }
    study = {
        **inputs.study(SHAPES["0.25°"], _YEARS),
        "OUTPUT": inputs.output("intervals.csv"),
        "OUTPUT_RANKING": inputs.output("ranking.csv"),
    }
    for words, more in (
        ("maps at 0.25°", {"OUTPUT_MAP": inputs.output("ends.tif")}),
        ("no maps", {}),
    ):
        ours = partial(run, "uncertainty", **study, **more, **zones, DISTRIBUTION="surveys_by_year")
        theirs = partial(run, "uncertainty", release, **study, **more, DISTRIBUTION="surveys")
        times_s = in_turns(partial(_seconds, ours), partial(_seconds, theirs), turns=3)
        yield time_ratio(f"{what}: {words}", times_s, 2)
