"""ICES rectangle names in tables, where software may have read 41E8 as a number."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...space.grid import Bounds
from ...space.rectangles import rectangle_bounds
from ..tables.numbers import is_number, parse_number
from ..tables.table import find_column

RECTANGLE_COLUMNS = (
    "ices_rectangle",
    "rectangle",
    "stat_rec",
    "ices_rect",
    "ices_name",
    "rect",
    "statistical_rectangle",
    "square",
    "subarea",
)


def parse_rectangle(cell: str) -> Bounds | None:
    bounds = rectangle_bounds(cell)
    if bounds or not is_number(cell):
        return bounds
    # 4100000000 or 4.1E+09 can only have been 41E8: a row of two digits, E, and one digit.
    value = parse_number(cell, ".")
    power = int(math.log10(value)) - 1 if value >= 1000 else -1
    row = value / 10**power
    return rectangle_bounds(f"{row:.0f}E{power}") if 0 < power <= 9 and row.is_integer() else None


def rectangle_column(headers: Sequence[str]) -> int | None:
    return find_column(headers, RECTANGLE_COLUMNS)
