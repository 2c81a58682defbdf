"""Columns of text as numbers and dates. Each distinct cell is parsed once."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..tables.numbers import NotANumber, is_missing, parse_number
from ..tables.sheet import Sheet, cell_text
from ..temperature.band_dates import month_by_name, parse_date

_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_SERIAL_EPOCH = date(1899, 12, 30)


class CellParser:
    def __init__(self, sample: Sheet, headers: list[str], takes_serials: bool = False) -> None:
        """`takes_serials` says that a date such as 43125 is a spreadsheet's count of days."""
        self._takes_serials = takes_serials
        self.has_read_serials = False
        self.sample = sample
        self.headers = headers
        # Whether 01/02/2005 starts with its day, once some row has shown it.
        self._day_first: bool | None = None

    def mapped(
        self, column: pd.Series, parse: Callable[[str], Any], empty: Any, dtype: Any = None
    ) -> np.ndarray:
        """A column through `parse`, which raises ValueError with words to follow a bad cell."""
        codes, distinct = pd.factorize(column)
        values = []
        for code, value in enumerate(distinct.tolist()):
            cell = cell_text(value)
            try:
                values.append(empty if is_missing(cell) else parse(cell))
            except ValueError as problem:
                raise InputError(
                    f"{self.sample.name}, {self.sample.row_word} "
                    f"{column.index[np.argmax(codes == code)]}, column "
                    f"'{self.headers[column.name]}': '{cell}' {problem}. Correct that cell."
                ) from None
        return np.array([*values, empty], dtype)[codes]

    def numbers(self, column: pd.Series) -> np.ndarray:
        if pd.api.types.is_numeric_dtype(column):
            return column.to_numpy(dtype=float, copy=True)
        mark = self.sample.decimal_mark(map(cell_text, column.iloc[:2000].tolist()))
        if mark == ".":
            # Far quicker, and enough for most files.
            try:
                return np.where(column.to_numpy() == "", "nan", column.to_numpy()).astype(float)
            except (ValueError, TypeError):
                pass
        # Positions, depths and temperatures have no thousands, so a lone mark is a decimal one.
        return self.mapped(
            column, lambda cell: parse_number(cell, mark or ("," if "," in cell else ".")), np.nan
        )

    def months(self, column: pd.Series) -> np.ndarray:
        def parse(cell: str) -> float:
            try:
                month = month_by_name(cell) or parse_number(cell, ".")
            except NotANumber:
                month = 0
            if month not in range(1, 13):
                raise ValueError("is not a month from 1 to 12")
            return float(month)

        return self.mapped(column, parse, np.nan)

    def years(self, column: pd.Series) -> np.ndarray:
        def parse(cell: str) -> float:
            year = parse_number(cell.replace(",", "") if len(cell) == 5 else cell, ".")
            if not (1800 <= year <= 2300 and year.is_integer()):
                raise ValueError("is not a year, written in full")
            return year

        return self.mapped(column, parse, np.nan)

    def dates(self, column: pd.Series) -> np.ndarray:
        """A column's dates, each as the number yyyymmdd."""
        # The time of day would make nearly every cell distinct.
        days = column.map(
            lambda cell: (
                cell[:10]
                if isinstance(cell, str) and cell[10:11] in ("T", " ") and cell[4] == "-"
                else cell
            )
        )
        if self._day_first is None:
            self._learn_order(days)
        return self.mapped(days, self._date, np.nan)

    def _learn_order(self, column: pd.Series) -> None:
        if self.headers[column.name].lower().startswith("mon/day"):
            self._day_first = False
            return
        found = [m for cell in column.unique().tolist() if (m := _YEAR_LAST.match(cell_text(cell)))]
        if any(int(match[1]) > 12 or match[2] == "." for match in found):
            self._day_first = True
        elif any(int(match[3]) > 12 for match in found):
            self._day_first = False

    def _date(self, cell: str) -> float:
        # Old stations may have only a year.
        if re.fullmatch(r"(1[89]|2[0-2])\d\d(-00(-00.*)?)?", cell):
            return np.nan
        if self._takes_serials and re.fullmatch(r"[1-6]\d{4}([.,]\d*)?", cell):
            self.has_read_serials = True
            cell = str(_SERIAL_EPOCH + timedelta(days=int(cell[:5])))
        if match := _YEAR_LAST.match(cell):
            first = int(match[1])
            second = int(match[3])
            if self._day_first is None and first != second:
                raise ValueError(
                    "could be day/month or month/day, and no date shows which. Write dates as "
                    "YYYY-MM-DD"
                )
            day, month = (first, second) if self._day_first else (second, first)
            cell = f"{match[4]}-{month}-{day}"
        parsed = parse_date(cell)
        if parsed is None:
            raise ValueError("is not a date such as 2005-03-17")
        return float(parsed[0] * 10_000 + parsed[1] * 100 + int(parsed[2] or 0))
