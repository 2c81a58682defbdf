"""What a table says of a stock beside its numbers: its assessment, mortality and gaps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ...model.species import folded
from ..tables.table import Table

# Per year.
_MOST_MORTALITY = 5.0
_MOST_NAMES = 3
_YES = ("1", "1.0", "1,0", "true", "yes", "y", "x", "assumed")
_NO = ("", "0", "0.0", "0,0", "false", "no", "n")
# Between the names in one cell.
LIST_JOINER = "; "
_LOWER_BOUNDS = (
    *("low_recruitment", "recruitment_low", "recruitment_lower", "low_recruits", "recruits_low"),
    *("rec_lo", "rec_low", "r_lo", "r_low"),
)
# An assessment assumes the recruits of no more years than this, at the end of its series.
_MOST_ASSUMED_YEARS = 3
# Each column that may name an assessment, and the words before its value.
_NAMING = (
    (("assessment",), ""),
    (("fishstock", "stock_key_label", "stock_code", "stock"), ""),
    (("run",), "run "),
    (("assessment_year",), "assessed in "),
    (("assessment_key",), "key "),
)


def assessment_name(rows: Table) -> str:
    """As in 'whg.27.47d, assessed in 2023, key 17879', or '' if the rows do not say."""
    parts = []
    for columns, words in _NAMING:
        values = [text for text in dict.fromkeys(rows.texts(rows.column(*columns))) if text]
        if 0 < len(values) <= _MOST_NAMES:
            parts.append(words + " and ".join(values))
    return ", ".join(parts)


def natural_mortality(rows: Table, *other_headers: str) -> list[float | None]:
    """Each row's natural mortality per year. Zero and less are codes for a missing value.

    Most runs need none, so a cell that makes no sense is only marked, as infinity.
    """
    column = rows.column("natural_mortality", "natmor", *other_headers)
    try:
        values = rows.numbers(column)
    except InputError:
        values = [_number(rows, index, column) for index in range(len(rows.rows))]
    return [(own if own < _MOST_MORTALITY else math.inf) if own > 0 else None for own in values]


def _number(rows: Table, index: int, column: int | None) -> float:
    try:
        return replace(rows, rows=rows.rows[index : index + 1]).numbers(column)[0]
    except InputError:
        return math.inf


def listed_by_row(rows: Table, header: str) -> list[tuple[str, ...]]:
    """The names in each cell of a column that 'Import assessment' wrote."""
    return [
        tuple(filter(None, map(str.strip, text.split(";"))))
        for text in rows.texts(rows.column(header))
    ]


def assumed_years(rows: Table, years: Sequence[int], recruits_column: int) -> frozenset[int]:
    """The years with assumed recruits: marked in a column, or else last and with no interval."""
    if (column := rows.column("assumed")) is not None and any(rows.texts(column)):
        marks = [text.casefold() for text in rows.texts(column)]
        for index, mark in enumerate(marks):
            if mark not in _YES + _NO:
                raise InputError(f"{rows.where(index)}: assumed is '{mark}'. Write 1 or 0.")
        return frozenset(year for year, mark in zip(years, marks) if mark in _YES)
    column = rows.column(*_LOWER_BOUNDS)
    # SAM heads each quantity's bounds Low and High.
    if [folded(header) for header in rows.headers[recruits_column + 1 :][:1]] == ["low"]:
        column = recruits_column + 1
    recruits = dict(zip(years, rows.numbers(recruits_column)))
    with suppress(InputError):
        estimated = [
            year for year, low in zip(years, rows.numbers(column)) if 0 < low < recruits[year]
        ]
        later = [year for year in years if recruits[year] > 0 and year > max(estimated, default=0)]
        if estimated and len(later) <= _MOST_ASSUMED_YEARS:
            return frozenset(later)
    return frozenset()
