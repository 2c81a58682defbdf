"""Year-by-age tables (ICES TAF, SAM, R matrices), either way round and anywhere on a sheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Optional

from ...errors import InputError
from ...model.species import folded
from ..tables.numbers import is_number
from ..tables.sheet import Sheet
from . import labels
from .matrix import Matrix, parse_age, parse_year

STEP_COLUMNS = ("step", "season", "quarter", "half", "halfyear", "semester")
_SUMMARIES = (
    "total",
    "sum",
    "mean",
    "average",
    "avg",
    "geomean",
    "ssb",
    "tsb",
    "fbar",
    "all",
    "gm",
    "am",
)
Parser = Callable[[str], Optional[int]]


class _Block(NamedTuple):
    header_row: int
    # The ages or years along the header, by column.
    across: dict[int, int]
    years_down: bool
    label_column: int
    step_column: int | None
    corner: str


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _runs(row: list[str], parse: Parser) -> Iterator[dict[int, int]]:
    """Stretches of two or more labels in order."""
    run: dict[int, int] = {}
    for column, cell in enumerate([*row, ""]):
        if (label := parse(cell)) is not None:
            run[column] = label
            continue
        values = list(run.values())
        if len(values) > 1 and values in (sorted(set(values)), sorted(set(values), reverse=True)):
            yield run
        run = {}


def _blocks_at(sheet: Sheet, index: int, below: list[str]) -> Iterator[_Block]:
    header = sheet.rows[index]
    for years_down, across, down in ((True, parse_age, parse_year), (False, parse_year, parse_age)):
        # R leaves out the corner cell.
        row = (
            ["", *header] if across(header[0]) is not None and len(below) > len(header) else header
        )
        for run in _runs(row, across):
            start = min(run)
            near = range(start - 1, max(start - 4, -1), -1)
            if any(is_number(row[column]) for column in near[:1]):
                continue
            step = next((c for c in near if folded(row[c]) in STEP_COLUMNS), None)
            label = next((c for c in near if c != step and down(_cell(below, c)) is not None), None)
            if label is not None and not is_number(row[label]):
                corner = " ".join(row[c] for c in near if not is_number(row[c]))
                yield _Block(index, run, years_down, label, step, corner)


def read_wide(sheet: Sheet) -> list[Matrix]:
    filled = [index for index, row in enumerate(sheet.rows) if any(row)]
    blocks = [
        block
        for index, following in zip(filled, filled[1:])
        for block in _blocks_at(sheet, index, sheet.rows[following])
    ]
    matrices: list[Matrix] = []
    header_rows = sorted({block.header_row for block in blocks})
    for position, block in enumerate(blocks):
        end = next((row for row in header_rows if row > block.header_row), len(sheet.rows))
        title = _title(sheet, [index for index in filled if index < block.header_row])
        previous = blocks[position - 1] if position else None
        # A header that comes again with no title of its own continues the same table.
        continues = previous and not title and previous[2:] == block[2:]
        if not continues:
            origin = sheet.name if len(blocks) == 1 else sheet.where(block.header_row)
            matrices.append(_matrix(sheet, origin, block.corner, title))
        with matrices[-1].keeping_faults():
            _fill(matrices[-1], sheet, block, [i for i in filled if block.header_row < i < end])
    return matrices or _for_every_year(sheet, filled)


def _matrix(sheet: Sheet, origin: str, corner: str, title: str) -> Matrix:
    quantity, _, is_only_hinted = labels.labelled(corner, title, sheet.label)
    caption = f"{corner} {title} {sheet.label}"
    return Matrix(origin, quantity, caption, label=sheet.label, is_only_hinted=is_only_hinted)


def _for_every_year(sheet: Sheet, filled: list[int]) -> list[Matrix]:
    """Reads ages above one row of values, as an ogive is often kept, to serve every year."""
    if len(filled) < 2:
        return []
    header, values = (sheet.rows[row] for row in filled[-2:])
    # R leaves out the corner cell.
    header = ["", *header] if len(values) == len(header) + 1 and values[-1] else header
    ages = next(_runs(header, parse_age), None)
    if ages is None or not any(is_number(_cell(values, column)) for column in ages):
        return []
    corner = " ".join(
        cell for cell in header[: min(ages)] + values[: min(ages)] if not is_number(cell)
    )
    matrix = _matrix(sheet, sheet.name, corner, _title(sheet, filled[:-2]))
    mark = sheet.decimal_mark(values)
    for column, age in ages.items():
        value = sheet.number(filled[-1], _cell(values, column), mark, f"age {age}")
        matrix.put(None, 1, age, value, sheet.where(filled[-1]))
    return [matrix]


def _title(sheet: Sheet, above: list[int]) -> str:
    lines: list[str] = []
    for index in reversed(above[-4:]):
        cells = [cell for cell in sheet.rows[index] if cell]
        if sum(map(is_number, cells)) > len(cells) / 2:
            break
        lines.insert(0, " ".join(cells))
    return " ".join(lines)


def _check_neighbours(sheet: Sheet, block: _Block, first_row: int) -> None:
    """Refuses a damaged label at an end of the header, which would silently drop an age or year."""
    header = sheet.rows[block.header_row]
    header = ["", *header] if max(block.across) >= len(header) else header
    for column in (min(block.across) - 1, max(block.across) + 1):
        text = _cell(header, column)
        is_known = column in (block.label_column, block.step_column) or folded(text).startswith(
            _SUMMARIES
        )
        if (
            not is_known
            and column < len(header)
            and is_number(_cell(sheet.rows[first_row], column))
        ):
            raise InputError(
                f"{sheet.where(block.header_row)}: a column of numbers is headed '{text}', which "
                f"is not {'an age' if block.years_down else 'a year'}. Correct it, or call it "
                "Total to leave it out."
            )


def _fill(matrix: Matrix, sheet: Sheet, block: _Block, rows: list[int]) -> None:
    down = parse_year if block.years_down else parse_age
    mark = sheet.decimal_mark(_cell(sheet.rows[row], c) for row in rows for c in block.across)
    width = max(len(sheet.rows[block.header_row]), max(block.across) + 1)
    _check_neighbours(sheet, block, rows[0])
    for row in rows:
        cells = sheet.rows[row]
        label_text = _cell(cells, block.label_column)
        label = down(label_text)
        if label is None:
            has_values = sum(is_number(_cell(cells, column)) for column in block.across) > 1
            if has_values and not folded(label_text).startswith(_SUMMARIES):
                wanted = "a year" if block.years_down else "an age"
                raise InputError(f"{sheet.where(row)}: '{label_text}' is not {wanted}. Correct it.")
            continue
        if (sheet.separator and any(cells[width:])) or (
            sheet.separator == " " and len(cells) < width
        ):
            raise InputError(
                f"{sheet.where(row)} has {len(cells)} cells, but the header has {width}. Give one "
                "value for each column, with NA where there is none."
            )
        step = 1
        if block.step_column is not None:
            step = parse_step(_cell(cells, block.step_column), sheet.where(row))
        for column, other in block.across.items():
            year, age = (label, other) if block.years_down else (other, label)
            value = partial(sheet.number, row, _cell(cells, column), mark, f"age {age} in {year}")
            matrix.read(year, step, age, value, sheet.where(row))


def parse_step(cell: str, where: str) -> int:
    """A season's number, from '2' or 'Q2'. FLR's 'all' is the one step of annual data."""
    if cell.casefold() in ("", "all"):
        return 1
    step = parse_age(cell.lstrip("QqHhSs"))
    if not step or step > 12:
        raise InputError(f"{where}: '{cell}' is not a season. Number the seasons from 1.")
    return step
