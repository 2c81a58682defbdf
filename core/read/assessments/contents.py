"""Recognises an assessment file's format, and lists all that it holds."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ..tables.sheet import OGR_SUFFIXES, Sheet, TableSource, split_source
from ..tables.sheet_files import MAX_TABLE_BYTES, load_sheets, read_lines, text_sheet
from ..tables.table import YEAR_COLUMNS, Table, find_column, find_table, header_key, is_synthetic
from ..tables.zips import is_zip_of_tables, unpacked
from .long import AGE_COLUMNS, read_long
from .lowestoft import read_index, read_lowestoft
from .matrix import Matrix, parse_age, parse_year
from .stock_notes import listed_by_row
from .summary import Summary, is_summary_header, split_summaries
from .wide import read_wide

_REPORT_HEADING = re.compile(r"\s*(TABLE\s+\d+(\.\d+)+|(Stock numbers|Observed catches)\s*$)")
# The table-drawing bar of DOS, as it reads in Windows-1252 and in Unicode.
_REPORT_RULE = re.compile(r"[³│].*[³│].*[³│]")


@dataclass
class Contents:
    name: str
    matrices: list[Matrix] = field(default_factory=list)
    summaries: list[Summary] = field(default_factory=list)
    # Sheets of a workbook that could not be read. They matter only if something is missing.
    problems: list[InputError] = field(default_factory=list)
    # The species that the import which wrote it could not read.
    left_out: list[str] = field(default_factory=list)
    # Those with named columns.
    tables: list[Table] = field(default_factory=list)


def read_contents(source: TableSource, feedback: Feedback) -> Contents:
    if isinstance(source, Sheet):
        return _from_sheets(source.name, [source], None, feedback)
    path, _ = split_source(source)
    if is_zip_of_tables(path):
        with unpacked(path, MAX_TABLE_BYTES) as files:
            return _from_files(path.name, files, feedback)
    if path.suffix.lower() in OGR_SUFFIXES:
        return _from_sheets(path.name, load_sheets(source), path, feedback)
    lines = read_lines(path)
    _refuse_documents(path, lines)
    if (listed := read_index(path, lines[:100], feedback)) is not None:
        return Contents(path.name, listed)
    if (matrix := read_lowestoft(path, lines, feedback)) is not None:
        return Contents(path.name, [matrix])
    return _from_sheets(path.name, [text_sheet(path, lines)], path, feedback)


def _from_files(name: str, files: list[Path], feedback: Feedback) -> Contents:
    """The contents of a zip's files. A table that an index file also lists counts once."""
    contents = Contents(name)
    seen: set[tuple[str, str | None, str, str]] = set()
    for file in files:
        try:
            found = read_contents(file, feedback)
        except InputError as problem:
            contents.problems.append(problem)
            continue
        keys = [
            (f"{file.parent}/{m.origin}", m.quantity, m.species, m.component)
            for m in found.matrices
        ]
        # A stock's parts may each have a folder.
        for matrix in found.matrices if len({own.parent for own in files}) > 1 else ():
            matrix.label = f"{file.parent.name} {matrix.label}"
            matrix.origin = f"{file.parent.name}/{matrix.origin}"
        contents.matrices += [m for m, key in zip(found.matrices, keys) if key not in seen]
        contents.summaries += found.summaries
        contents.problems += found.problems
        contents.tables += found.tables
        seen.update(keys)
    return contents


def _refuse_documents(path: Path, lines: list[str]) -> None:
    headings = sum(_REPORT_HEADING.match(line) is not None for line in lines)
    if headings > 1 or sum(_REPORT_RULE.search(line) is not None for line in lines[:10]) > 1:
        raise InputError(
            f"{path.name} is a printed report, with tables laid out for reading. Use the data "
            "files of the same run: its Lowestoft files, TAF tables or summary.out."
        )
    if lines[0].lstrip().startswith("<?xml") and "<table" not in "".join(lines[:200]).lower():
        raise InputError(
            f"{path.name} is an XML document, such as a Stock Assessment Graphs upload, and holds "
            "no stock numbers at age. Use the Stock Assessment Graphs table as CSV."
        )


def _is_long_header(row: list[str]) -> bool:
    """Whether a row heads a long table.

    'Age' also heads wide tables, but there beside years or ages, or with 'Year' alone.
    """
    if find_column(row, AGE_COLUMNS) is None:
        return False
    across = sum((parse_age(cell), parse_year(cell)) != (None, None) for cell in row)
    keys = {header_key(cell) for cell in row} - {"", *AGE_COLUMNS, *YEAR_COLUMNS}
    return across < 2 and bool(keys)


def _from_sheets(name: str, sheets: list[Sheet], path: Path | None, feedback: Feedback) -> Contents:
    contents = Contents(name)
    for sheet in sheets:
        try:
            _add_sheet(contents, sheet, path, feedback)
        except InputError as problem:
            if len(sheets) == 1:
                raise
            contents.problems.append(problem)
    return contents


def _add_sheet(contents: Contents, sheet: Sheet, path: Path | None, feedback: Feedback) -> None:
    by_age = find_table(sheet, _is_long_header)
    summary = find_table(sheet, is_summary_header)
    if table := by_age or summary:
        contents.tables.append(table)
        contents.left_out += [name for own in listed_by_row(table, "left_out") for name in own]
    if by_age and summary:
        # One table may hold some species by age and others as summaries.
        has_age = list(map(bool, by_age.texts(by_age.require(*AGE_COLUMNS))))
        if not all(has_age):
            contents.summaries += split_summaries(
                by_age.subset(not is_given for is_given in has_age)
            )
        if any(has_age):
            contents.matrices += read_long(by_age.subset(has_age), path, feedback)
    elif summary:
        contents.summaries += split_summaries(summary)
    elif by_age:
        contents.matrices += read_long(by_age, path, feedback)
        if is_synthetic(by_age):
            feedback.note_synthetic(sheet.name)
    else:
        contents.matrices += read_wide(sheet)
