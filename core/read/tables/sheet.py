"""Any table file as rows of text, each with the line on which a person would find it."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Union

from ...errors import InputError
from . import numbers, text
from .html_rows import HtmlRows

MAX_TABLE_BYTES = 100_000_000
# Formats that OGR reads for us. Anything else is taken as text.
OGR_SUFFIXES = frozenset(
    [
        ".xlsx",
        ".xlsm",
        ".xls",
        ".ods",
        ".gpkg",
        ".sqlite",
        ".shp",
        ".dbf",
        ".geojson",
        ".json",
        ".fgb",
        ".gdb",
        ".gml",
        ".kml",
        ".tab",
        ".zip",
    ]
)


@dataclass(frozen=True, eq=False)
class Sheet:
    # For messages: the file, and the sheet if there are several.
    name: str
    rows: Sequence[list[str]]
    lines: Sequence[int]
    # What it is called: the sheet's own name, or the file's without its extension.
    label: str = ""
    separator: str = ""
    row_word: str = "line"

    @classmethod
    def from_records(cls, name: str, headers: Iterable[Any], records: Iterable[Any]) -> Sheet:
        """From a layer or a DataFrame. Rows count from 1 below the header."""
        rows = [[str(header) for header in headers]]
        rows += [[cell_text(value) for value in record] for record in records]
        return cls(name, rows, range(len(rows)), name, row_word="row")

    def where(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.lines[row]}"

    @cached_property
    def _marks(self) -> set[str]:
        return numbers.decimal_marks(cell for row in self.rows for cell in row)

    def decimal_mark(self, nearby_cells: Iterable[str]) -> str | None:
        """For cells such as 1,234: what their neighbours prove, or else the rest of the sheet."""
        nearby = list(nearby_cells)
        if not any("." in cell or "," in cell for cell in nearby):
            return "."
        marks = numbers.decimal_marks(nearby) or self._marks
        if len(marks) == 1:
            return next(iter(marks))
        # A lone point is a decimal point, except in the semicolon files of decimal-comma locales.
        has_comma = any("," in cell for cell in nearby)
        return None if has_comma or self.separator == ";" else "."

    def number(self, row: int, cell: str, mark: str | None, column_name: str) -> float:
        try:
            return numbers.parse_number(cell, mark)
        except numbers.NotANumber as problem:
            raise InputError(
                f"{self.where(row)}, {column_name}: '{cell}' {problem}. Correct that cell."
            ) from None


# A path, with "|layername=…" to name one sheet or layer; or a table that is already in memory.
TableSource = Union[str, Path, Sheet]


def cell_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        # The extra zero keeps 1.234 from ever being read as a thousand and more.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(float(value)).removesuffix(".0"))
    return str(value).strip()


def split_source(source: str | Path) -> tuple[Path, str | None]:
    """An existing file, and the layer named after it, if any."""
    path_text, _, options = str(source).partition("|")
    path = Path(source) if Path(source).exists() else Path(path_text)
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if re.search(r"(^|\|)subset=", options):
        raise InputError(f"{path.name} is given with a filter. Load it as a layer to filter it.")
    layer = re.search(r"(?:^|\|)layername=([^|]*)", options)
    return path, layer[1] if layer else None


def read_lines(path: Path) -> list[str]:
    try:
        _check_size(path)
        lines = text.split_lines(path.read_bytes(), path.name)
    except OSError as error:
        raise InputError(
            f"Cannot read {path} ({error.strerror}). Choose a readable file."
        ) from None
    if not any(line.strip() for line in lines):
        raise InputError(f"{path.name} is empty. Choose the file that holds the table.")
    return lines


def _check_size(path: Path) -> None:
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise InputError(
            f"{path.name} is larger than {MAX_TABLE_BYTES // 10**6} MB, the limit for this kind "
            "of table. Check that it is the right file, or keep only the rows that you need."
        )


def load_sheets(source: TableSource) -> list[Sheet]:
    if isinstance(source, Sheet):
        return [source]
    path, layer = split_source(source)
    if path.suffix.lower() not in OGR_SUFFIXES:
        return [text_sheet(path, read_lines(path))]
    from .ogr_sheets import SPREADSHEET_SUFFIXES, read_ogr_sheets

    if path.suffix.lower() in SPREADSHEET_SUFFIXES:
        _check_size(path)
    return read_ogr_sheets(path, layer)


def text_sheet(path: Path, lines: list[str]) -> Sheet:
    if re.search(r"<table\b", "".join(lines[:200]), re.IGNORECASE):
        parser = HtmlRows()
        parser.feed("\n".join(lines))
        return Sheet(path.name, parser.rows, parser.lines, path.stem)
    try:
        separator = text.detect_separator(lines)
        # A comment stays, as one cell: it may be a title that names the units.
        quoted = (_as_one_cell(line) if text.is_comment(line) else line for line in lines)
        records = list(text.split_cells(quoted, separator))
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table ({error}). Check its quotes.") from None
    rows = [cells for _, cells in records]
    return Sheet(path.name, rows, [line for line, _ in records], path.stem, separator)


def _as_one_cell(line: str) -> str:
    return '"' + line.replace('"', "") + '"'
