"""What a table says of a stock beside its numbers: which assessment it is, and its mortality."""

from __future__ import annotations

from contextlib import suppress

from ...errors import InputError
from ..tables.table import Table

# Per year. Anything else is a code for a missing value, or another quantity.
_MOST_MORTALITY = 5.0
_MOST_NAMES = 3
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
    """Each row's, per year. Most runs need none, so a column that cannot be read gives none."""
    column = rows.column("natural_mortality", "natmor", *other_headers)
    with suppress(InputError):
        if column is not None:
            return [own if 0 < own < _MOST_MORTALITY else None for own in rows.numbers(column)]
    return [None] * len(rows.rows)
