"""Any table file as rows of text, each with the line on which a person would find it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Union

from ...errors import InputError
from . import numbers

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
    # The headers of the columns that have been read so far.
    used: set[str] = field(default_factory=set)

    @classmethod
    def from_records(cls, name: str, headers: Iterable[Any], records: Iterable[Any]) -> Sheet:
        """A sheet from a layer's or DataFrame's records. Rows count from 1 below the header."""
        rows = [[str(header) for header in headers]]
        rows += [[cell_text(value) for value in record] for record in records]
        return cls(name, rows, range(len(rows)), name, row_word="row")

    def where(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.lines[row]}"

    @cached_property
    def _marks(self) -> set[str]:
        return numbers.decimal_marks(cell for row in self.rows for cell in row)

    def decimal_mark(self, nearby_cells: Iterable[str]) -> str | None:
        """The mark for cells such as 1,234, as nearby cells prove it, or else the whole sheet."""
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
