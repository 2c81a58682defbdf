"""Opens any table file as sheets."""

from __future__ import annotations

import csv
import re
import zipfile
from pathlib import Path

from ...errors import InputError
from . import text
from .html_rows import HtmlRows
from .sheet import OGR_SUFFIXES, Sheet, TableSource, split_source
from .zips import check_unpacked_size, is_zip_of_tables, opened_zip, unpacked

MAX_TABLE_BYTES = 100_000_000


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
    if is_zip_of_tables(path):
        with unpacked(path, MAX_TABLE_BYTES) as files:
            return [sheet for file in files for sheet in load_sheets(file)]
    from .ogr_sheets import SPREADSHEET_SUFFIXES, read_ogr_sheets

    if path.suffix.lower() in SPREADSHEET_SUFFIXES:
        _check_size(path)
        if zipfile.is_zipfile(path):
            # A workbook is a zip of XML, which is several times as long as its CSV.
            with opened_zip(path) as archive:
                check_unpacked_size(path, archive.infolist(), 5 * MAX_TABLE_BYTES)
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
