"""The tools about places, against `report` and `consumption`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from . import data
from .inputs import SHAPES, Inputs
from .measuring import in_turns, run
from .table import Row, time_ratio

# They hold all the years in which every stage was surveyed, which cost the most.
_YEARS = range(1995, 2013)
_ZONES = 5


def rows(inputs: Inputs) -> Iterator[Row]:
    study = {**inputs.study(SHAPES["7 km"], _YEARS), "DISTRIBUTION": "surveys_by_year"}
    zones = {"ZONES": inputs.made(f"boxes_{_ZONES}.geojson", data.write_boxes, _ZONES)}

    def measured(algorithm: str, outputs: dict[str, str], **more: Any) -> Any:
        paths = {name: inputs.output(file) for name, file in outputs.items()}
        return run(algorithm, **study, **more, **paths)

    def seconds(algorithm: str, outputs: dict[str, str], **more: Any) -> float:
        return measured(algorithm, outputs, **more).s

    report_s = partial(seconds, "report", {"OUTPUT": "report.html"}, **zones)
    tables = {f"OUTPUT_{name}": f"{name}.gpkg" for name in ("ZONES", "MONTHS", "SPECIES")}
    pages_s = partial(seconds, "sites", {"OUTPUT": "sites.html", **tables}, **zones)
    yield time_ratio(
        f"`sites` for {_ZONES} zones, over `report`", in_turns(pages_s, report_s, turns=3), 1
    )
    rectangles = {"ZONE_SET": "ices_rectangles"}
    tables_s = partial(seconds, "sites", tables, **rectangles)
    what = "`sites`, the tables of all ICES rectangles, over `report`"
    yield time_ratio(what, in_turns(tables_s, report_s, turns=3), 3)
    with_pages = measured("sites", {"OUTPUT": "sites.html", **tables}, **rectangles)
    what = "Peak memory, those tables and a page for each"
    yield Row(what, with_pages.mb, " MB", 1000, detail=f"{with_pages.s:.1f} s")
    monthly_s = partial(seconds, "consumption", {"OUTPUT": "food.tif"}, PERIOD="month")
    change_s = partial(
        seconds,
        "explainchange",
        {"OUTPUT": "parts.csv", "OUTPUT_CHART": "parts.png"},
        BASELINE_YEARS="1995-2003",
        OTHER_YEARS="2004-2012",
        **zones,
    )
    what = f"`explainchange` for {_ZONES} zones with its chart, over `consumption` by month"
    yield time_ratio(what, in_turns(change_s, monthly_s), 3)
    outputs = {"OUTPUT": "cores.gpkg", "OUTPUT_PERSISTENCE": "years.tif", "OUTPUT_PAGE": "a.html"}
    for words, is_by_species in (("in total", False), ("by species", True)):
        cores_s = partial(seconds, "coreareas", outputs, BY_SPECIES=is_by_species)
        what = f"`coreareas` {words} with its page, over `consumption` by month"
        yield time_ratio(what, in_turns(cores_s, monthly_s), 3)
