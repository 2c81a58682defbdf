"""SQL that the writers of GeoPackages share, whichever connection they run it on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any


def quoted(name: str) -> str:
    """A table's or column's name."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def drop_triggers(execute: Callable[[str], Iterable[Sequence[Any]]], table: str) -> list[str]:
    """They count and index a layer row by row. Returns the statements that bring them back."""
    are_its_own = f"type = 'trigger' AND tbl_name = {literal(table)}"
    triggers = list(execute(f"SELECT name, sql FROM main.sqlite_master WHERE {are_its_own}"))
    for name, _ in triggers:
        execute(f"DROP TRIGGER main.{quoted(name)}")
    return [definition for _, definition in triggers]
