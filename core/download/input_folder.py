"""Fills a folder with the inputs of a North Sea run."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..builtin.resource_tables import builtin_species, default_settings
from ..builtin.services import Service, request_text
from ..errors import InputError
from ..feedback import Feedback, spans
from ..model.species import find_species, unknown_species
from ..read.assessments.assessment_reader import read_assessment
from ..read.assessments.request import AssessmentRequest
from ..runs.stocks.year_classes import Gap, YearClassSource
from .client import Client, Transport
from .datras import write_catch_rates
from .fetcher import Fetcher
from .ices_stocks import StockDownload
from .oisst import TemperatureDownload
from .saved_replies import aside

# Where the Copernicus reanalysis starts.
_FIRST_COPERNICUS_YEAR = 1993


@dataclass(frozen=True)
class DownloadRequest:
    folder: Path
    first_year: int
    last_year: int
    # Empty means all the built-in ones.
    species: Sequence[str]
    with_surveys: bool
    is_offline: bool
    services: Mapping[str, Service]


class Downloads(NamedTuple):
    temperature: Path
    assessment: Path
    surveys: Path | None


def _species_keys(names: Sequence[str]) -> list[str]:
    known = builtin_species()
    keys = []
    for name in names:
        species = find_species(name, known)
        if species is None:
            raise unknown_species(name, "SPECIES", known)
        keys.append(species.key)
    return keys or list(known)


def download_inputs(
    request: DownloadRequest,
    transport: Transport,
    staged: Callable[[str], Path],
    feedback: Feedback,
) -> Downloads:
    """Downloads the inputs, saving each reply. `staged` gives the path for an output's name."""
    years = range(request.first_year, request.last_year + 1)
    if not years:
        raise InputError("FIRST_YEAR is after LAST_YEAR. Swap them.")
    species = _species_keys(request.species)
    feedback.species_names = {key: own.name for key, own in builtin_species().items()}

    def fetcher(key: str, subfolder: str, stage: tuple[float, float]) -> Fetcher:
        feedback.stage = stage
        client = Client(request.services[key], transport, feedback)
        return Fetcher(client, request.folder / subfolder, request.is_offline, feedback)

    @contextmanager
    def writing(target: Path) -> Iterator[Path]:
        with aside(target) as path:
            yield path
            # An unchanged file stays as it is: Windows cannot replace one that QGIS has loaded.
            if path.is_file() and not (target.is_file() and filecmp.cmp(path, target, False)):
                shutil.move(path, staged(target.name))

    assessment = request.folder / "ices_assessments.csv"
    with writing(assessment) as path:
        StockDownload(fetcher("sag", "ices_sag", (0, 0.1)), species, feedback).write(path)
        _describe_stocks(path, years, feedback)
    temperature = request.folder / f"oisst_monthly_{spans(years)}.nc"
    middle = 0.5 if request.with_surveys else 1
    with writing(temperature) as path:
        TemperatureDownload(fetcher("erddap", "oisst", (0.1, middle)), years, feedback).write(path)
    surveys = None
    if request.with_surveys:
        # A year class is surveyed again in the next year, at age 1.
        survey_years = range(years.start, years.stop + 1)
        table = request.folder / f"datras_catch_rates_{spans(survey_years)}.csv"
        with writing(table) as path:
            source = fetcher("datras", "datras", (middle, 1))
            surveys = table if write_catch_rates(path, source, survey_years, feedback) else None
    _show_copernicus_command(years, feedback)
    return Downloads(temperature, assessment, surveys)


def _describe_stocks(path: Path, years: range, feedback: Feedback) -> None:
    """Reads the table as a run will, so that its faults show now."""
    stocks = read_assessment(AssessmentRequest(str(path)), builtin_species(), feedback)
    for key, stock in stocks.items():
        feedback.info(f"{feedback.species_names[key]}, {spans(stock.years)}: {stock.assessment}.")
        source = YearClassSource(builtin_species()[key], stock, default_settings())
        if lacking := [year for year in years if not _has_year_class(source, year)]:
            feedback.warn(
                f"ICES's assessment of {feedback.name(key)} lacks the spawners or recruits of "
                f"the year classes {spans(lacking)}.",
                effect="A run with that species cannot cover them.",
                remedy="To map those year classes, leave it out of SPECIES.",
            )


def _has_year_class(source: YearClassSource, year: int) -> bool:
    try:
        source.year_class(year)
    except (Gap, InputError):
        return False
    return True


def _show_copernicus_command(years: range, feedback: Feedback) -> None:
    if years[-1] >= _FIRST_COPERNICUS_YEAR:
        first = max(years[0], _FIRST_COPERNICUS_YEAR)
        feedback.info(
            "OISST is of the surface alone. For temperatures at depth, which start in "
            f"{_FIRST_COPERNICUS_YEAR} and need a free Copernicus Marine account, run: "
            + request_text("copernicus", first=first, last=years[-1])
        )
        feedback.info(f"For the seabed's alone, use {request_text('copernicus_seabed')} in it.")
