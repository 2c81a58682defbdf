"""Opens downloads, zipped or not, as streams of rows. A file may hold several tables in a row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Union

import pandas as pd

from ...errors import InputError
from ..observations.chunks import (
    header_row,
    open_rows,
    parse_lines,
    sheet_stream,
    with_row_names,
)
from ..observations.row_stream import RowStream
from ..tables import text
from ..tables.sheet import OGR_SUFFIXES, Sheet, split_source
from ..tables.sheet_files import load_sheets
from ..tables.text_files import TextFile
from ..tables.zips import NOT_DATA, TEXT_SUFFIXES, is_zip_of_tables
from .survey_columns import is_header

_CHUNK_LINES = 50_000
_RECORD_HEADER = re.compile(r"record_?(type|header)", re.IGNORECASE)
SurveySource = Union[str, Path, RowStream]
# Each table in order, with a label that its pieces share.
Pieces = Iterator[tuple[str, RowStream]]


def survey_paths(source: str | Path) -> list[str]:
    """The path of a survey file, or the paths of the survey files in a folder."""
    path, _ = split_source(source)
    if not path.is_dir() or path.suffix.lower() in OGR_SUFFIXES:
        return [str(source)]
    found = [
        str(file)
        for file in sorted(path.iterdir())
        if file.suffix.lower() in (*TEXT_SUFFIXES, ".zip") and not NOT_DATA.search(file.name)
    ]
    if not found:
        raise InputError(f"{path.name} holds no zip or CSV file. Choose the downloads' folder.")
    return found


def open_survey(source: SurveySource) -> Pieces:
    if isinstance(source, RowStream):
        yield "", source
        return
    path, _ = split_source(source)
    suffix = path.suffix.lower()
    if is_zip_of_tables(path):
        for file in TextFile.all_in_zip(path):
            yield from _text_pieces(file)
    elif suffix not in OGR_SUFFIXES:
        yield from _text_pieces(TextFile.at(path))
    elif suffix in (".xlsx", ".xlsm", ".xls", ".ods"):
        sheets = load_sheets(source)
        for sheet in [sheet for sheet in sheets if any(map(is_header, sheet.rows[:100]))] or sheets[
            :1
        ]:
            yield from _sheet_pieces(sheet)
    else:
        yield "", open_rows(str(source), is_header)


def _sheet_pieces(sheet: Sheet) -> Pieces:
    first = header_row(sheet, is_header)
    starts = [first] + [
        row
        for row in range(first + 1, len(sheet.rows))
        if _RECORD_HEADER.search(" ".join(sheet.rows[row][:2]))
    ]
    for start, end in zip(starts, [*starts[1:], len(sheet.rows)]):
        part = replace(sheet, rows=sheet.rows[start:end], lines=sheet.lines[start:end])
        yield f"{sheet.name}:{start}", sheet_stream(part, 0)


def _text_pieces(file: TextFile) -> Pieces:
    name = file.name
    sample = file.sample()
    first_line = sample.lines[header_row(sample, is_header)]
    with closing(file.lines()) as lines:
        stream = islice(lines, first_line - 1, None)
        header = next(stream)
        header_line = first_line
        chunk: list[str] = []
        # An empty string after the last line ends the last table.
        for number, line in enumerate(chain(stream, [""]), first_line + 1):
            is_new_table = line in (header, "") or bool(_RECORD_HEADER.search(line, 0, 24))
            if not is_new_table:
                chunk.append(line)
            if is_new_table or len(chunk) == _CHUNK_LINES:
                chunk_start = number - len(chunk) + (not is_new_table)
                yield f"{name}:{header_line}", _chunk_stream(sample, header, chunk, chunk_start)
                chunk = []
            if is_new_table:
                header = line
                header_line = number


def _chunk_stream(sample: Sheet, header: str, lines: list[str], first_line: int) -> RowStream:
    cells = [
        row
        for _, row in text.split_cells(
            [header.strip("\ufeff\n"), *(line.rstrip("\n") for line in lines[:50])],
            sample.separator,
        )
    ]
    headers = with_row_names(cells[0], cells[1:])

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        yield parse_lines(lines, sample, len(headers), columns, first_line), 1.0

    return RowStream(sample, headers, frames)
