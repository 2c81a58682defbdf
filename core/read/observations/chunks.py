"""Opens a file of observations as a stream. Text is parsed a chunk at a time."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import islice, zip_longest
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ..tables import text
from ..tables.numbers import is_number
from ..tables.sheet import OGR_SUFFIXES, Sheet, split_source
from ..tables.sheet_files import load_sheets
from ..tables.text_files import TextFile
from ..tables.zips import is_zip_of_tables
from .row_stream import CHUNK_ROWS, RowStream


def open_rows(source: str, is_header: Callable[[list[str]], bool]) -> RowStream:
    path, _ = split_source(source)
    if path.suffix.lower() not in OGR_SUFFIXES:
        return _text_stream(TextFile.at(path), is_header)
    if is_zip_of_tables(path):
        return _zip_stream(path, is_header)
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


def _zip_stream(path: Path, is_header: Callable[[list[str]], bool]) -> RowStream:
    files = TextFile.all_in_zip(path)
    fitting = [file for file in files if any(map(is_header, file.sample().rows))] or files[:1]
    if len(fitting) > 1:
        raise InputError(
            f"{path.name} has several tables of observations: "
            f"{', '.join(file.name for file in fitting)}. Unpack it, and join them or give one."
        )
    return _text_stream(fitting[0], is_header)


def _with_units(sheet: Sheet, start: int) -> tuple[list[str], int]:
    """The headers, joined with any row of units below; and the index of the header's last row."""
    headers = sheet.rows[start]
    units, values = [*sheet.rows[start + 1 : start + 3], [], []][:2]
    is_units = (
        sum(map(bool, units)) > 1 and not any(map(is_number, units)) and any(map(is_number, values))
    )
    if not is_units or units == headers:
        return headers, start
    named = zip_longest(headers, units, fillvalue="")
    return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in named], start + 1


def sheet_stream(sheet: Sheet, start: int) -> RowStream:
    """A stream of a sheet's rows below the header, which is row `start`."""
    headers, start = _with_units(sheet, start)

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        frame = pd.DataFrame(sheet.rows[start + 1 :], sheet.lines[start + 1 :])
        yield frame.reindex(columns=list(columns)), 1.0

    return RowStream(sheet, headers, frames)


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
    """The headers, with an empty one added for any row names, which R's write.table writes."""
    rows = [row for row in below if any(row)]
    has_names = rows and all(
        len(row) == len(headers) + 1 and row[0].isdigit() and row[-1] for row in rows
    )
    return ["", *headers] if has_names else list(headers)


def _text_stream(file: TextFile, is_header: Callable[[list[str]], bool]) -> RowStream:
    sample = file.sample()
    headers, last_row = _with_units(sample, header_row(sample, is_header))
    headers = with_row_names(headers, sample.rows[last_row + 1 :][:50])
    header_line = sample.lines[last_row]

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        first_line = header_line + 1
        characters = 0
        with closing(file.lines()) as stream:
            below = islice(stream, header_line, None)
            while lines := list(islice(below, CHUNK_ROWS)):
                frame = parse_lines(lines, sample, len(headers), columns, first_line)
                first_line += len(lines)
                characters += sum(map(len, lines))
                yield frame, min(characters / file.size, 1)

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
