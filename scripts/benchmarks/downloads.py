"""Thirty years of synthetic daily temperatures in the form of OISST. Nothing is fetched."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import qgis_session

from .footprint import peak_row
from .inputs import Inputs
from .measuring import run
from .table import Row

_YEARS = range(1990, 2020)


def _write_folder(folder: Path) -> None:
    """The replies that a download would have saved, from the tests' imitation of the services."""
    sys.path.append(str(qgis_session.ROOT / "tests"))
    imitation = importlib.import_module("support.imitation")
    server = imitation.Imitation()
    server.close()
    replies = {f"ices_sag/list_{imitation.THIS_YEAR}.json": f"StockList?year={imitation.THIS_YEAR}"}
    for key, (code, *_) in imitation.STOCKS.items():
        replies[f"ices_sag/{code}_{key}.json"] = f"StockDownload?assessmentKey={key}"
    for subfolder in ("ices_sag", "oisst"):
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
    for name, query in replies.items():
        (folder / name).write_bytes(server.body(query))
    for year in _YEARS:
        days = [date(year, 1, 1) + timedelta(step) for step in range(366)]
        body = imitation.daily_netcdf([day for day in days if day.year == year])
        (folder / f"oisst/oisst_{year}.nc").write_bytes(body)


def offline_run(inputs: Inputs, year_count: int) -> dict[str, Any]:
    """The parameters of `downloadinputs`, for replies that are already saved."""
    return {
        "FIRST_YEAR": _YEARS[0],
        "LAST_YEAR": _YEARS[year_count - 1],
        "OFFLINE": True,
        "OUTPUT": inputs.made("downloads", _write_folder),
    }


def rows(inputs: Inputs) -> Iterator[Row]:
    parameters = offline_run(inputs, len(_YEARS))
    folder = parameters["OUTPUT"]

    measured = run("downloadinputs", **parameters)
    yield peak_row("`downloadinputs` averaging 30 years of daily OISST", measured, 500)
    measured = run(
        "consumption",
        TEMPERATURE=folder / "oisst",
        ASSESSMENT=folder / "ices_assessments.csv",
        DISTRIBUTION="surveys_by_year",
        DEEP_LAYER="estimated",
        OUTPUT=inputs.output("food.tif"),
    )
    yield peak_row("`consumption` on those daily files", measured, 500)
