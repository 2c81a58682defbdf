"""Knows a survey download that is given as grounds, where its rows would be misread."""

from __future__ import annotations

import os
import re
import zipfile
from pathlib import Path

from ...errors import InputError
from ..tables.sheet import TableSource
from ..tables.table import Table, header_key
from ..tables.zips import is_zip_of_tables

_START_BYTES = 2000


def _download(name: str, why: str, parameter: str) -> InputError:
    return InputError(
        f"{name} is a survey download: {why}. Run 'Grounds from surveys' (surveygrounds) on it, "
        f"and give the result as {parameter}."
    )


def refuse_download(source: TableSource, parameter: str) -> None:
    """Raises InputError if the file is a survey download of several tables."""
    if not (isinstance(source, (str, Path)) and os.path.isfile(source)):
        return
    path = Path(source)
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path) and is_zip_of_tables(path):
        with zipfile.ZipFile(path) as archive:
            tables = [name for name in archive.namelist() if name.lower().endswith(".csv")]
        if tables:
            raise _download(path.name, f"it is a zip of {Path(tables[0]).name}", parameter)
    with path.open("rb") as file:
        if re.match(rb"\W*Record(Type|Header)\b", file.read(_START_BYTES)):
            raise _download(path.name, "it holds the records of hauls", parameter)


def refuse_survey_table(table: Table, field: str, parameter: str) -> None:
    keys = [header_key(header) for header in table.headers]
    ages = [key for key in keys if re.fullmatch(r"age\d+", key)]
    quarters = set(table.texts(table.column("quarter"))) - {""}
    if "recordtype" in keys:
        raise _download(table.name, "it holds the records of hauls", parameter)
    if len(ages) > 1 and not field:
        raise _download(table.name, "it has a catch rate for each age", parameter)
    if ages and len(quarters) > 1:
        raise _download(table.name, "an age is another stage of life in each quarter", parameter)
    if parameter == "NURSERY" and {"survey", "lngtclass"} <= set(keys):
        raise _download(table.name, "it has fish of every length, and not only young", parameter)
