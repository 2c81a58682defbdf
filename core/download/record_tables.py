"""Writes records from a service as a CSV file."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..read.tables.numbers import is_number
from ..read.tables.table import kept_as_text
from .replies import Record


def write_records(path: Path, columns: Sequence[str], records: Iterable[Record]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for record in records:
            cells = (record.get(column, "") for column in columns)
            writer.writerow(cell if is_number(cell) else kept_as_text(cell) for cell in cells)
