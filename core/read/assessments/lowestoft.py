"""Lowestoft (VPA suite) files: a title, a type code, years, ages, a format code, then values."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path, PureWindowsPath

from ...errors import InputError
from ...feedback import Feedback
from ..tables.numbers import is_missing, is_number
from ..tables.sheet import Sheet
from ..tables.sheet_files import read_lines
from . import labels
from .matrix import MAX_AGE, Matrix, parse_year

# Line 2's second number. SAM writes 2 for everything. 13 is FLR's.
_TYPE_CODES = {
    1: labels.CATCH_TOTALS,
    3: labels.CATCH_WEIGHTS,
    4: labels.WEIGHTS,
    5: labels.MORTALITY,
    6: labels.MATURITY,
    7: labels.MORTALITY,
    8: labels.MORTALITY,
    13: labels.NUMBERS,
}
# Programs that write one code for every file use none of these.
_SURE_CODES = (labels.NUMBERS, labels.WEIGHTS, labels.MATURITY)
_USED = (None, labels.NUMBERS, labels.WEIGHTS, labels.CATCH_WEIGHTS, labels.MATURITY)


def _as_sheet(path: Path, lines: list[str]) -> Sheet:
    """The lines below the title, without blank lines or trailing comments."""
    bodies = [line.partition("#")[0].strip().replace('"', "") for line in lines]
    # Commas separate values unless something else does; then they are decimal marks.
    spaced = any(re.search(r"\d[\s;]+\d", body) for body in bodies[1:])
    pattern = r"[\s;]+|,\s+|,+$" if spaced else r"[\s;,]+"
    numbered = [
        (number, cells)
        for number, body in enumerate(bodies, 1)
        if (cells := list(filter(None, re.split(pattern, body))))
    ]
    return Sheet(path.name, [cells for _, cells in numbered], [n for n, _ in numbered], path.stem)


def _years_row(sheet: Sheet) -> int | None:
    """Where the header's line of years is, if the file has a Lowestoft header."""
    for row in range(1, min(6, len(sheet.rows) - 3)):
        codes, years, ages, layout = (
            [cell for cell in cells if is_number(cell)] for cells in sheet.rows[row - 1 : row + 3]
        )
        if (
            [len(years), len(ages), len(layout)] == [2, 2, 1]
            and codes
            and all(map(parse_year, years))
            and all(cell.isdigit() for cell in ages + layout)
        ):
            return row
    return None


def read_lowestoft(path: Path, lines: list[str], feedback: Feedback) -> Matrix | None:
    """A Lowestoft file's table, or None if the file is of another kind."""
    if _years_row(_as_sheet(path, lines[:40])) is None:
        return None
    sheet = _as_sheet(path, lines)
    row = _years_row(sheet) or 0
    # SAM titles its files with their whole path, whose folders say nothing of the quantity.
    title = " ".join(lines[: sheet.lines[row - 1] - 1])
    short_title = re.sub(r".*[/\\](?=[\w .-]+\.(?:dat|txt)\b)", "", title)
    type_code = sheet.rows[row - 1][1:2]
    quantity, is_stated, is_only_hinted = labels.labelled(short_title, path.stem)
    coded = _TYPE_CODES.get(int(type_code[0])) if type_code and type_code[0].isdigit() else None
    # Headers are copied from file to file, so a title in plain words outranks even the code.
    if coded and (
        quantity is None
        or is_only_hinted
        or (coded in _SURE_CODES and not is_stated and quantity not in _USED)
    ):
        quantity = coded
        is_only_hinted = False
    matrix = Matrix(
        path.name, quantity, f"{title} {path.stem}", label=path.stem, is_only_hinted=is_only_hinted
    )
    with matrix.keeping_faults():
        _fill(matrix, sheet, row, feedback if quantity in _USED else Feedback())
    if quantity is None and type_code == ["2"] and max(matrix.values.values(), default=0) > 1e3:
        matrix.quantity = labels.CATCH_NUMBERS
    return matrix


def _starts_with_value(cells: list[str]) -> bool:
    return is_number(cells[0]) or (
        is_missing(cells[0]) and (cells[0].isalpha() or any(map(is_number, cells)))
    )


def _within_header(
    sheet: Sheet, body: list[int], years: range, ages: range, feedback: Feedback
) -> list[tuple[int, str]]:
    """The header's years and ages from a larger table, as FLCore takes them, unless ragged."""
    rows = body[: len(years)]
    widths = {len(sheet.rows[r]) for r in rows}
    if len(rows) < len(years) or len(widths) > 1 or min(widths) < len(ages):
        return []
    first = int(
        [parse_year(sheet.rows[r][0]) for r in rows] == list(years) and min(widths) > len(ages)
    )
    if len(body) > len(years) or min(widths) > first + len(ages):
        feedback.warn(
            f"{sheet.name} has {len(body)} rows of {min(widths) - first} values, but its header "
            f"gives {len(years)} years and {len(ages)} ages.",
            effect="The last rows and columns are left out.",
            remedy="If they belong, correct the header.",
        )
    return [(r, cell) for r in rows for cell in sheet.rows[r][first : first + len(ages)]]


def _fill(matrix: Matrix, sheet: Sheet, row: int, feedback: Feedback) -> None:
    first_year, last_year = (parse_year(cell) or 0 for cell in sheet.rows[row][:2])
    first_age, last_age = (int(cell) for cell in sheet.rows[row + 1] if cell.isdigit())
    years = range(first_year, last_year + 1)
    ages = range(first_age, last_age + 1)
    code = int(next(cell for cell in sheet.rows[row + 2] if cell.isdigit()))
    if not years or not ages or last_age > MAX_AGE or not 1 <= code <= 5:
        raise InputError(
            f"{sheet.where(row)}: the header gives years {first_year}-{last_year}, ages "
            f"{first_age}-{last_age} and format code {code}. Ranges must rise, and the code be 1-5."
        )
    body = [r for r in range(row + 3, len(sheet.rows)) if _starts_with_value(sheet.rows[r])]
    cells = [(r, cell) for r in body for cell in sheet.rows[r]]
    if code == 1 and len(cells) > len(years) * len(ages):
        cells = _within_header(sheet, body, years, ages, feedback) or cells
    sizes = {1: len(years) * len(ages), 2: len(ages), 3: 1, 5: len(years)}
    if sizes.get(code) != len(cells):
        fitting = [other for other, size in sizes.items() if size == len(cells)]
        # A full table is recognisable whatever its code; code 4 has no layout of its own.
        if not (fitting == [1] or (code == 4 and len(fitting) == 1)):
            odd = next((r for r in body if len(sheet.rows[r]) != len(ages)), len(sheet.rows) - 1)
            raise InputError(
                f"{sheet.name} holds {len(cells)} values, which does not fit format code {code} "
                f"with {len(years)} years and {len(ages)} ages. Look at line {sheet.lines[odd]}, "
                "and at the header's years and ages."
            )
        feedback.info(
            f"{sheet.name} declares format code {code}, and is read as code {fitting[0]}, which "
            f"its {len(cells)} values fit."
        )
        code = fitting[0]
    if code == 1 and len(body) == len(years) and len({len(sheet.rows[r]) for r in body}) > 1:
        for r in body:
            if len(sheet.rows[r]) != len(ages):
                raise InputError(f"{sheet.where(r)} needs one value for each of {len(ages)} ages.")
    mark = sheet.decimal_mark(cell for _, cell in cells)
    for y, year in enumerate(years):
        for a, age in enumerate(ages):
            r, cell = cells[{1: y * len(ages) + a, 2: a, 3: 0, 5: y}[code]]
            value = partial(sheet.number, r, cell, mark, f"age {age}")
            matrix.read(year, 1, age, value, sheet.where(r))


def read_index(path: Path, lines: list[str], feedback: Feedback) -> list[Matrix] | None:
    """The tables of the files that an index lists, in any order. None if it is not an index."""
    entries = [line.strip(" \t,;").strip('"') for line in lines[1:] if line.strip(" \t,;")]
    names = [PureWindowsPath(entry).name for entry in entries[1:] if entry.strip("*")]
    is_file_name = re.compile(r"[^,;\t]*[A-Za-z][^,;\t]*\.[A-Za-z]\w{0,3}").fullmatch
    if len(names) < 2 or not entries[0].isdigit() or not all(map(is_file_name, names)):
        return None
    # Indexes travel between machines, so folders and case are often no longer right.
    beside = {file.name.casefold(): file for file in path.parent.iterdir()}
    matrices = []
    absent = []
    for entry in filter(lambda entry: entry.strip("*"), entries[1:]):
        listed = PureWindowsPath(entry)
        file = path.parent / listed.as_posix()
        file = file if file.is_file() else beside.get(listed.name.casefold(), file)
        if not file.is_file():
            absent.append(listed.name)
        elif matrix := read_lowestoft(file, read_lines(file), feedback):
            matrix.caption += f" {lines[0]}"
            matrices.append(matrix)
    if not matrices:
        raise InputError(f"{path.name} is an index, but none of its files is beside it. Copy them.")
    if absent:
        feedback.info(f"{path.name} lists files that are not there: {', '.join(absent)}.")
    return matrices
