"""Opens a file of observations as a stream. Text is parsed a chunk at a time."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ..tables import text
from ..tables.sheet import OGR_SUFFIXES, Sheet, split_source
from ..tables.sheet_files import load_sheets, text_sheet
from .row_stream import CHUNK_ROWS, RowStream

MAX_TEXT_BYTES = 20 * 10**9
SAMPLE_BYTES = 500_000


def open_rows(source: str, is_header: Callable[[list[str]], bool]) -> RowStream:
    path, _ = split_source(source)
    if path.suffix.lower() not in OGR_SUFFIXES:
        return _text_stream(path, is_header)
    from ..tables.ogr_sheets import SPREADSHEET_SUFFIXES
    from .point_layers import ogr_stream

    if path.suffix.lower() not in SPREADSHEET_SUFFIXES:
        return ogr_stream(source)
    sheets = load_sheets(source)
    fitting = [sheet for sheet in sheets if any(map(is_header, sheet.rows[:100]))] or sheets[:1]
    if len(fitting) > 1:
        raise InputError(
            f"{path.name} has several sheets of observations. Add |layername=SHEET to the path."
        )
    return sheet_stream(fitting[0], header_row(fitting[0], is_header))


def sheet_stream(sheet: Sheet, start: int) -> RowStream:
    """The rows below that one, which is their header."""

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        frame = pd.DataFrame(sheet.rows[start + 1 :], sheet.lines[start + 1 :])
        yield frame.reindex(columns=list(columns)), 1.0

    return RowStream(sheet, sheet.rows[start], frames)


def header_row(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> int:
    """The first row that passes, or else the widest early one, for the message to quote."""
    rows = range(len(sheet.rows))
    widest = max(rows[:50], key=lambda row: sum(map(bool, sheet.rows[row])), default=None)
    if widest is None or not any(sheet.rows[widest]):
        raise InputError(f"{sheet.name} is empty. Choose the file that holds the observations.")
    return next(
        (row for row in rows if sum(map(bool, sheet.rows[row])) > 1 and is_header(sheet.rows[row])),
        widest,
    )


def with_row_names(headers: list[str], below: Sequence[list[str]]) -> list[str]:
    """R's write.table puts row names under no header."""
    rows = [row for row in below if any(row)]
    has_names = rows and all(
        len(row) == len(headers) + 1 and row[0].isdigit() and row[-1] for row in rows
    )
    return ["", *headers] if has_names else list(headers)


def _text_stream(path: Path, is_header: Callable[[list[str]], bool]) -> RowStream:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(SAMPLE_BYTES)
    except OSError as error:
        raise InputError(
            f"Cannot read {path} ({error.strerror}). Choose a readable file."
        ) from None
    if size > MAX_TEXT_BYTES:
        raise InputError(
            f"{path.name} is larger than {MAX_TEXT_BYTES // 10**9} GB. Export a smaller area."
        )
    encoding = text.detect_encoding(start, path.name)
    lines = text.split_lines(start, path.name)
    sample = text_sheet(path, lines[:-1] if size > SAMPLE_BYTES else lines)
    start_row = header_row(sample, is_header)
    headers = with_row_names(sample.rows[start_row], sample.rows[start_row + 1 :][:50])
    header_line = sample.lines[start_row]

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, "replace") as file:
            first_line = header_line + 1
            for _ in range(header_line):
                file.readline()
            while lines := list(islice(file, CHUNK_ROWS)):
                frame = parse_lines(lines, sample, len(headers), columns, first_line)
                first_line += len(lines)
                yield frame, raw.tell() / size

    return RowStream(sample, headers, frames)


def parse_lines(
    lines: list[str], sample: Sheet, width: int, columns: Sequence[int], first_line: int
) -> pd.DataFrame:
    """The wanted columns as text, and one more, `width`, for whatever lies beyond the header."""
    separator = r"\s+" if sample.separator == text.WHITESPACE else sample.separator
    # pandas takes its width from the first line, so that is made wide enough.
    widest = sample.separator.join(["x"] * (width + 1)) + "\n"
    try:
        frame = pd.read_csv(
            io.StringIO(widest + "".join(lines)),
            sep=separator,
            header=None,
            usecols=[*columns, width],
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            # Its own smaller chunks would lack that wide line.
            low_memory=False,
            skipinitialspace=separator != "\t",
        ).iloc[1:]
    except pd.errors.ParserError as error:
        raise InputError(
            f"{sample.name}, after line {first_line}, is not a table ({error}). Check its quotes."
        ) from None
    frame.index = frame.index + (first_line - 1)
    return frame
