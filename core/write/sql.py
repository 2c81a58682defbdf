"""SQL that the writers of GeoPackages share, whichever connection they run it on."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from ..formats.gdal_calls import gdal_errors

Execute = Callable[[str], list[list[Any]]]
_SMALL_LETTERS = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


def quoted(name: str) -> str:
    """A table's or column's name, quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def folded(name: str) -> str:
    """As SQLite compares names: it ignores the case of A to Z, and of no other letter."""
    return name.translate(_SMALL_LETTERS)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def executor(dataset: Any, problem: str, remedy: str = "") -> Execute:
    """Runs a statement on GDAL's connection, and gives its rows or an InputError."""
    # Through a closure, a failure's traceback would keep the dataset open and locked.
    return partial(_execute, dataset, problem, remedy)


def _execute(dataset: Any, problem: str, remedy: str, statement: str) -> list[list[Any]]:
    with gdal_errors(problem, remedy):
        result = dataset.ExecuteSQL(statement)
        if result is None:
            return []
        rows = [list(row.items().values()) for row in result]
        dataset.ReleaseResultSet(result)
    return rows


def foreign_keys(execute: Execute) -> list[list[str]]:
    """The table, the column and the parent table of each."""
    return execute(
        "SELECT child.name, link.[from], link.[table] FROM sqlite_master AS child, "
        "pragma_foreign_key_list(child.name) AS link WHERE child.sql LIKE '%REFERENCES%'"
    )


def drop_triggers(execute: Callable[[str], Iterable[Sequence[Any]]], table: str) -> list[str]:
    """Drops a table's triggers, which work row by row, and returns the SQL that restores them."""
    are_its_own = f"type = 'trigger' AND tbl_name = {literal(table)}"
    triggers = list(execute(f"SELECT name, sql FROM main.sqlite_master WHERE {are_its_own}"))
    for name, _ in triggers:
        execute(f"DROP TRIGGER main.{quoted(name)}")
    return [definition for _, definition in triggers]
