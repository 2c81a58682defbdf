"""One quantity by year and age, as a file gives it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache

from ...errors import InputError

MAX_AGE = 120
_AGE = re.compile(
    r"(?:ages?|[axn])?[ _.]?(\d{1,3})(?:[.,]0+)?(?: ?(?:\+|[-_ ]?plus|\.|gp|\+gp|wr))?",
    re.IGNORECASE,
)


def _whole(cell: str) -> str:
    """A label as plain digits, since a spreadsheet may format even a year as 1.963E+03."""
    is_scientific = re.fullmatch(r"\d(\.\d+)?[eE]\+0\d", cell.strip())
    return f"{float(cell):g}" if is_scientific else cell.strip()


@lru_cache(maxsize=1024)
def parse_age(cell: str) -> int | None:
    """The age in '3', 'age 3', '9+', '7-plus' or R's 'X9.'; or None."""
    match = _AGE.fullmatch(_whole(cell).lstrip("+'"))
    return int(match[1]) if match and int(match[1]) <= MAX_AGE else None


def parse_year(cell: str) -> int | None:
    match = re.fullmatch(r"[xy']?(\d)[\s,.]?(\d{3})(?:[.,]0+)?\*?", _whole(cell), re.IGNORECASE)
    year = int(match[1] + match[2]) if match else 0
    return year if 1800 <= year <= 2300 else None


@dataclass(eq=False)
class Matrix:
    origin: str
    # One of the names in labels.py, or None if nothing says.
    quantity: str | None
    # Any text that may state the unit or the species.
    caption: str = ""
    # The species as the file's own column spells it.
    species: str = ""
    # The part of the stock, as the file's own column names it; and the sheet's or file's name.
    component: str = ""
    label: str = ""
    # The quantity rests on a word, such as West or M, that may mean something else.
    is_only_hinted: bool = False
    # A fault in its rows, which matters only if it is used.
    problem: InputError | None = None
    # By year, a fault in one of its values, which matters only if that year is run.
    year_faults: dict[int, InputError] = field(default_factory=dict)
    first_row: str = ""
    # Of a table of numbers: its name for the assessment, and any mortality by year and age.
    assessment: str = ""
    natural_mortality: dict[tuple[int | None, int | None], float] = field(default_factory=dict)
    # By year (None: every year), seasonal step and age. Missing values are left out.
    values: dict[tuple[int | None, int, int], float] = field(default_factory=dict)
    _places: dict[tuple[int | None, int, int], str] = field(default_factory=dict)

    def put(self, year: int | None, step: int, age: int, value: float, where: str) -> None:
        key = year, step, age
        what = f"{self.species} age {age}{f' in {year}' if year else ''}".strip()
        if key in self._places:
            earlier = self._places[key].rpartition(", ")[2]
            raise InputError(
                f"{where} is a duplicate: {what} is also on {earlier}. Keep one assessment of the "
                "stock. If they are its parts, name them in a component column to sum them."
            )
        if value < 0:
            raise InputError(
                f"{where}: the value for {what} is negative ({value:g}). Correct it, or leave "
                "the cell empty if it is missing."
            )
        self._places[key] = where
        if not math.isnan(value):
            self.values[key] = value

    def read(
        self, year: int | None, step: int, age: int, value: Callable[[], float], where: str
    ) -> None:
        """Stores one cell's value, or records the fault if it cannot be read or stored."""
        try:
            self.put(year, step, age, value(), where)
        except InputError as fault:
            self.reject((year, step, age), fault)

    def reject(self, key: tuple[int | None, int, int], fault: InputError) -> None:
        if key[0] is None:
            raise fault
        self.year_faults.setdefault(key[0], fault)
        self.values.pop(key, None)

    def checked(self) -> Matrix:
        if self.problem:
            raise self.problem
        return self

    @contextmanager
    def keeping_faults(self) -> Iterator[None]:
        try:
            yield
        except InputError as problem:
            self.problem = self.problem or problem

    @property
    def first_place(self) -> str:
        return self.first_row or next(iter(self._places.values()), self.origin)

    def place(self, key: tuple[int | None, int, int]) -> str:
        return self._places[key]
