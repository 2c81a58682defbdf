"""A sheet's rows under its header, wherever the header is."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from ...errors import InputError
from ...model.species import folded
from .numbers import is_missing, is_number, parse_number
from .sheet import Sheet, TableSource
from .sheet_files import load_sheets

SPECIES_COLUMNS = ("species", "species_name", "stock", "fishstock", "stock_key_label", "stock_code")
YEAR_COLUMNS = ("year", "years", "yr")
_HEADER_SEARCH_ROWS = 100
_ALL = slice(None)
_TOTAL = re.compile(
    r"(\d{4} |grand ?|sub.?|eind)?(totals?|totaal|totalt|sum|summe|gesamt|(gesamt)?ergebnis|i alt)"
    r"( \d{4}| catch(es)?| g[eé]n[eé]ral| all \w+)?\W*"
)
# Cells that a spreadsheet would run as a formula are written with an apostrophe before them.
_FORMULA_START = re.compile(r"[=+\-@\t\r]")


def header_key(header: str) -> str:
    """A column's name without case, punctuation or anything in brackets."""
    return folded(re.sub(r"\[.*?\]|\(.*?\)", "", header))


def find_column(headers: Sequence[str], names: Iterable[str]) -> int | None:
    """The index of the column that has the first of `names` to be present; or None."""
    keys = [header_key(header) for header in headers]
    return next((keys.index(name) for name in map(folded, names) if name in keys), None)


def is_total(cell: str) -> bool:
    """Whether a cell labels a row of totals, as 'Total' or a pivot table's '2020 Total' does."""
    return _TOTAL.fullmatch(cell.strip().casefold()) is not None


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    headers: list[str]
    # Indices into the sheet's rows.
    rows: list[int]
    # The text above the header.
    title: str

    @classmethod
    def whole(cls, sheet: Sheet) -> Table:
        """A layer's attributes: the first row is the header, and every other row counts."""
        return cls(sheet, sheet.rows[0], list(range(1, len(sheet.rows))), "")

    @property
    def name(self) -> str:
        return self.sheet.name

    def where(self, index: int) -> str:
        return self.sheet.where(self.rows[index])

    def line(self, index: int) -> int:
        return self.sheet.lines[self.rows[index]]

    def column(self, *names: str) -> int | None:
        column = find_column(self.headers, names)
        if column is None:
            return None
        keys = list(map(header_key, self.headers))
        return self.fullest([other for other, key in enumerate(keys) if key == keys[column]])

    def fullest(self, twins: Sequence[int]) -> int:
        """Which of several columns of one meaning holds all that the others do; or raises."""
        if len(twins) == 1:
            return twins[0]
        cells = {twin: list(map(_as_compared, self.texts(twin))) for twin in twins}
        fullest = max(twins, key=lambda twin: sum(own != "" for own in cells[twin]))
        for twin in twins:
            for index, (own, kept) in enumerate(zip(cells[twin], cells[fullest])):
                if own not in ("", kept):
                    raise InputError(
                        f"{self.name} has two columns called '{self.headers[twin]}', which differ "
                        f"on {self.sheet.row_word} {self.line(index)}. Remove or rename one."
                    )
        return fullest

    def require(self, *names: str) -> int:
        column = self.column(*names)
        if column is None:
            raise InputError(
                f"{self.name} has no '{names[0]}' column. Its columns are: "
                f"{', '.join(filter(None, self.headers))}. Add or rename one."
            )
        return column

    def field(self, name: str, parameter: str) -> int:
        """The column that the user chose, by its exact name if possible."""
        column = self.headers.index(name) if name in self.headers else self.column(name)
        if column is None:
            raise InputError(
                f"{self.name} has no field '{name}'. Set {parameter} to one of: "
                f"{', '.join(filter(None, self.headers))}."
            )
        return column

    def _is_too_wide(self, row: int) -> bool:
        return bool(self.sheet.separator) and any(self.sheet.rows[row][len(self.headers) :])

    def checked(self, indices: slice = _ALL) -> Table:
        for row in filter(self._is_too_wide, self.rows[indices]):
            raise InputError(
                f"{self.sheet.where(row)} has {len(self.sheet.rows[row])} cells, but the header "
                f"has {len(self.headers)}. A number or name there probably holds the separator: "
                "quote it."
            )
        return self

    def grouped(self, names: Sequence[str], parts: Sequence[str]) -> dict[tuple[str, str], Table]:
        """The rows split by name, in any spelling, and part. A slipped row joins all it may fit."""
        spellings = {folded(name): name for name in reversed(names)}
        rows: dict[tuple[str, str], list[int]] = {}
        for row, name, part in zip(self.rows, names, parts):
            rows.setdefault((spellings[folded(name)], part), []).append(row)
        for row in filter(self._is_too_wide, self.rows):
            cells = set(map(folded, self.sheet.rows[row]))
            for (name, _), own in rows.items():
                if folded(name) in cells and row not in own:
                    own.append(row)
        return {key: replace(self, rows=own) for key, own in rows.items()}

    def subset(self, keep: Iterable[bool]) -> Table:
        return replace(self, rows=[row for row, kept in zip(self.rows, keep) if kept])

    def texts(self, column: int | None) -> list[str]:
        """'' for a missing value, and for every row if there is no such column."""
        if column is not None:
            self.sheet.used.update(self.headers[column : column + 1])
        cells = (self.sheet.rows[row] for row in self.rows)
        texts = [row[column] if column is not None and column < len(row) else "" for row in cells]
        cleaned = {cell: "" if is_missing(cell) else _unguarded(cell) for cell in set(texts)}
        return [cleaned[cell] for cell in texts]

    def numbers(self, column: int | None) -> list[float]:
        """A column's numbers, with NaN for a missing value."""
        return list(map(self.number_at(column), range(len(self.rows))))

    def number_at(self, column: int | None) -> Callable[[int], float]:
        """Reads one row's, so that a fault in one need not stop the others."""
        cells = self.texts(column)
        mark = self.sheet.decimal_mark(cells)
        name = "" if column is None else f"column '{self.headers[column]}'"
        return lambda index: self.sheet.number(self.rows[index], cells[index], mark, name)

    def amounts(self, column: int | None) -> list[float]:
        """Numbers that cannot be negative."""
        values = self.numbers(column)
        for index, value in enumerate(values):
            if value < 0 and column is not None:
                raise InputError(
                    f"{self.where(index)}: {self.headers[column]} is negative ({value:g}). "
                    "Correct it, or leave the cell empty if the value is missing."
                )
        return values

    def years(self, column: int | None) -> list[int | None]:
        years: list[int | None] = []
        for index, value in enumerate(self.numbers(column)):
            if not math.isnan(value) and not (value.is_integer() and 1800 <= value <= 2300):
                raise InputError(
                    f"{self.where(index)}: '{self.texts(column)[index]}' is not a year. Write "
                    "years in full, such as 1985."
                )
            years.append(None if math.isnan(value) else int(value))
        return years


def _as_compared(cell: str) -> str | float:
    return parse_number(cell, ".") if is_number(cell) else cell.casefold()


def kept_as_text(text: str) -> str:
    """The text for a CSV file, after an apostrophe if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA_START.match(cell, 1) else cell


def find_table(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table below a sheet's header, or None. Call `checked` on the rows that are used."""
    filled = [index for index, row in enumerate(sheet.rows) if any(row)]
    for position, index in enumerate(filled[:_HEADER_SEARCH_ROWS]):
        if is_header(sheet.rows[index]):
            title = " ".join(" ".join(sheet.rows[above]) for above in filled[:position])
            return _table(sheet, list(sheet.rows[index]), filled[position + 1 :], title)
    return None


def _table(sheet: Sheet, headers: list[str], below: list[int], title: str) -> Table:
    rows = [row for row in below if sheet.rows[row] != headers]
    if len(rows) > 1 and _is_units_row(*(sheet.rows[row] for row in rows[:2])):
        units = sheet.rows[rows.pop(0)]
        headers = [
            f"{name} ({unit.strip('()[]')})" if unit else name
            for name, unit in zip_longest(headers, units, fillvalue="")
        ]
    if sum(map(bool, headers)) > 2:
        rows = [row for row in rows if not _is_note(sheet.rows[row])]
    cells = [sheet.rows[row] for row in rows]
    # R's write.table puts row names under no header.
    if rows and all(len(row) == len(headers) + 1 and row[-1] for row in cells):
        names = [row[0] for row in cells]
        if len(set(names)) == len(names) and all(name.isdigit() for name in names):
            headers.insert(0, "")
    return Table(sheet, headers, rows, title)


def _is_units_row(row: list[str], below: list[str]) -> bool:
    """Words that stand only above numbers."""
    filled = [(cell, under) for cell, under in zip(row, below) if not is_missing(cell)]
    return bool(filled) and all(
        not is_number(cell) and (is_number(under) or is_missing(under)) for cell, under in filled
    )


def _is_note(row: list[str]) -> bool:
    """A footnote, a comment or a row of totals."""
    filled = [cell for cell in row if cell]
    return is_total(filled[0]) or (len(filled) == 1 and not is_number(filled[0]))


def has_columns(*groups: Sequence[str]) -> Callable[[list[str]], bool]:
    """A test for a header that has one of the names in each group."""
    return lambda row: all(find_column(row, names) is not None for names in groups)


def read_table(source: TableSource, *groups: Sequence[str]) -> Table:
    """The one table of a file that has a column from each group of names."""
    sheets = load_sheets(source)
    tables = [table for sheet in sheets if (table := find_table(sheet, has_columns(*groups)))]
    if len(tables) > 1:
        raise InputError(
            f"Several sheets could be the table: {', '.join(table.name for table in tables)}. "
            "Load the right one as a layer, or add |layername=NAME to the path."
        )
    if not tables:
        wanted = " and ".join(f"'{names[0]}'" for names in groups)
        raise InputError(f"{sheets[0].name} has no header with {wanted}. Add or rename columns.")
    if not tables[0].rows:
        raise InputError(f"{tables[0].name} has a header but no rows. Add the data.")
    return tables[0].checked()


def check_unique(table: Table, keys: Iterable[object], what: str) -> None:
    seen: dict[object, int] = {}
    for index, key in enumerate(keys):
        if seen.setdefault(key, index) != index:
            raise InputError(
                f"{table.where(index)} is a duplicate: it has the same {what} as "
                f"{table.sheet.row_word} {table.line(seen[key])}. Remove one of them."
            )


def is_synthetic(table: Table) -> bool:
    """Whether a table's `source` column says 'synthetic', as the example data's does."""
    return any(
        "synthetic" in text.casefold()
        for text in table.texts(find_column(table.headers, ["source"]))
    )
