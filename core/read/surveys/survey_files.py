"""Opens downloads, zipped or not, as streams of rows. A file may hold several tables in a row."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO, Union

import pandas as pd

from ...errors import InputError
from ..observations.chunks import (
    SAMPLE_BYTES,
    header_row,
    open_rows,
    parse_lines,
    sheet_stream,
    with_row_names,
)
from ..observations.row_stream import RowStream
from ..tables import text
from ..tables.sheet import OGR_SUFFIXES, Sheet, split_source
from ..tables.sheet_files import load_sheets, text_sheet
from .survey_columns import is_header

MAX_BYTES = 4 * 10**9
_CHUNK_LINES = 50_000
_TEXT_SUFFIXES = (".csv", ".txt", ".tsv")
_RECORD_HEADER = re.compile(r"record_?(type|header)", re.IGNORECASE)
_NOT_DATA = re.compile(r"disclaimer|readme|licen[cs]e|^\.|^~\$", re.IGNORECASE)
SurveySource = Union[str, Path, RowStream]
# Each table in order, with a label that its pieces share.
Pieces = Iterator[tuple[str, RowStream]]


def survey_paths(source: str | Path) -> list[str]:
    """The file itself, or those in a folder."""
    path, _ = split_source(source)
    if not path.is_dir() or path.suffix.lower() in OGR_SUFFIXES:
        return [str(source)]
    found = [
        str(file)
        for file in sorted(path.iterdir())
        if file.suffix.lower() in (*_TEXT_SUFFIXES, ".zip") and not _NOT_DATA.search(file.name)
    ]
    if not found:
        raise InputError(f"{path.name} holds no zip or CSV file. Choose the downloads' folder.")
    return found


def open_survey(source: SurveySource) -> Pieces:
    if isinstance(source, RowStream):
        yield "", source
        return
    path, layer = split_source(source)
    suffix = path.suffix.lower()
    if suffix == ".zip" and not layer:
        yield from _zip_pieces(path)
    elif suffix not in OGR_SUFFIXES:
        yield from _text_pieces(path.name, path.stat().st_size, lambda: path.open("rb"))
    elif suffix in (".xlsx", ".xlsm", ".xls", ".ods"):
        sheets = load_sheets(source)
        for sheet in [sheet for sheet in sheets if any(map(is_header, sheet.rows[:100]))] or sheets[
            :1
        ]:
            yield from _sheet_pieces(sheet)
    else:
        yield "", open_rows(str(source), is_header)


def _zip_pieces(path: Path) -> Pieces:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [PurePosixPath(member.filename) for member in archive.infolist()]
            if any(name.suffix.lower() == ".shp" for name in names):
                yield "", open_rows(str(path), is_header)
                return
            tables = [
                (name.name, member)
                for name, member in zip(names, archive.infolist())
                if name.suffix.lower() in _TEXT_SUFFIXES and not _NOT_DATA.search(name.name)
            ]
            if not tables or any(member.flag_bits & 1 for _, member in tables):
                raise InputError(
                    f"{path.name} holds no CSV file that can be opened. Unpack it, and give the "
                    "files."
                )
            for name, member in tables:
                label = path.name if len(tables) == 1 else f"{path.name} ({name})"
                yield from _text_pieces(label, member.file_size, partial(archive.open, member))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from None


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


def _text_pieces(name: str, size: int, open_bytes: Callable[[], IO[bytes]]) -> Pieces:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than {MAX_BYTES // 10**9} GB. Download fewer years.")
    with open_bytes() as file:
        start = file.read(SAMPLE_BYTES // 5)
    lines = text.split_lines(start, name)
    sample = replace(text_sheet(Path(name), lines[:-1] if size > len(start) else lines), name=name)
    first_line = sample.lines[header_row(sample, is_header)]
    encoding = text.detect_encoding(start, name)
    with open_bytes() as file, io.TextIOWrapper(file, encoding, "replace") as stream:
        for _ in range(first_line - 1):
            stream.readline()
        header = stream.readline()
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
