"""Drops and renames a GeoPackage's layers, in statements that stop at the first failure.

GDAL's own ways go on after one. If a full disk has ended the transaction, the rest is then saved,
and the layer is left in pieces.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from .sql import Execute, drop_triggers, folded, foreign_keys, literal, quoted

# These have a column `table_name`. Only the last is in every file.
_REGISTERS = (
    "gpkg_metadata_reference",
    "gpkg_data_columns",
    "gpkg_extensions",
    "gpkg_ogr_contents",
    "gpkg_geometry_columns",
    "gpkg_contents",
)
_LISTS_OF_LAYERS = ("gpkg_contents", "gpkg_geometry_columns")
_QUOTED_TEXT = re.compile(r"\"[^\"]*\"|'[^']*'")


def _is_about(name: str) -> str:
    return f"table_name = {literal(name)} COLLATE NOCASE"


def _index_of(name: str, geometry_column: str) -> str:
    return quoted(f"rtree_{name}_{geometry_column}")


def _with_name(statement: str, name: str, new_name: str) -> str:
    def renamed(text: re.Match[str]) -> str:
        mark = text[0][0]
        return text[0].replace(name, new_name.replace(mark, mark * 2))

    return _QUOTED_TEXT.sub(renamed, statement)


class Tables:
    """Drops and renames a GeoPackage's layers. Call its methods within a transaction."""

    def __init__(self, execute: Execute) -> None:
        self._sql = execute
        # Otherwise every page of a dropped layer is copied to the journal, and then zeroed.
        self._sql("PRAGMA secure_delete = FAST")
        # Otherwise SQLite renames nothing while a view lacks its table, even for a moment.
        self._sql("PRAGMA legacy_alter_table = ON")
        present = self._column("SELECT name FROM sqlite_master")
        self._registers = [register for register in _REGISTERS if register in present]

    def _define(self, statement: str) -> None:
        # GDAL knows these statements by their first words, and would put its own in their place.
        self._sql(f"/* as it is */ {statement}")

    def _column(self, statement: str) -> list[Any]:
        return [value for (value,) in self._sql(statement)]

    def _geometry_column(self, name: str) -> str:
        if "gpkg_geometry_columns" not in self._registers:
            return ""
        found = f"SELECT column_name FROM gpkg_geometry_columns WHERE {_is_about(name)}"
        return str(next(iter(self._column(found)), ""))

    def drop(self, name: str, geometry_column: str) -> None:
        """Drops a layer, with whatever there is of its index and metadata."""
        if "gpkg_metadata_reference" in self._registers:
            self._sql(
                "DELETE FROM gpkg_metadata WHERE id IN (SELECT md_file_id FROM "
                f"gpkg_metadata_reference GROUP BY 1 HAVING sum({_is_about(name)}) = count(*)) "
                "AND id NOT IN (SELECT md_parent_id FROM gpkg_metadata_reference "
                "WHERE md_parent_id IS NOT NULL)"
            )
        for register in self._registers:
            self._sql(f"DELETE FROM {register} WHERE {_is_about(name)}")
        self._define(f"DROP TABLE IF EXISTS {quoted(name)}")
        if geometry_column:
            self._define(f"DROP TABLE IF EXISTS {_index_of(name, geometry_column)}")

    def replace(self, name: str, incoming: str) -> None:
        """Renames `incoming` to `name`.

        `incoming` must be a plain word that occurs nowhere else.
        """
        places = {
            register: self._column(f"SELECT rowid + 0 FROM {register} WHERE {_is_about(name)}")
            for register in _LISTS_OF_LAYERS
            if register in self._registers
        }
        self.drop(name, self._geometry_column(name))
        self._rename(incoming, name)
        # A path with no layer named opens the first, so the layers must keep their order.
        for register, rows in places.items():
            for place in rows[:1]:
                self._sql(f"UPDATE {register} SET rowid = {place} WHERE {_is_about(name)}")

    def broken_keys(self, name: str) -> Counter[str]:
        """The count of broken foreign keys in each table that replacing the layer can affect."""
        affected = (folded(name), *_REGISTERS)
        tables = {
            table for table, _, parent in foreign_keys(self._sql) if folded(parent) in affected
        }
        check = "SELECT parent FROM pragma_foreign_key_check({})"
        return Counter({table: len(self._sql(check.format(literal(table)))) for table in tables})

    def _rename(self, name: str, new_name: str) -> None:
        triggers = drop_triggers(self._sql, name)
        self._define(f"ALTER TABLE {quoted(name)} RENAME TO {quoted(new_name)}")
        if column := self._geometry_column(name):
            index = _index_of(name, column)
            self._define(f"ALTER TABLE {index} RENAME TO {_index_of(new_name, column)}")
        for definition in triggers:
            self._sql(_with_name(definition, name, new_name))
        # Another layer may have that identifier, which must be unique.
        self._sql(f"UPDATE gpkg_contents SET identifier = NULL WHERE {_is_about(name)}")
        self._sql(
            f"UPDATE OR IGNORE gpkg_contents SET identifier = {literal(new_name)} "
            f"WHERE {_is_about(name)}"
        )
        for register in self._registers:
            self._sql(
                f"UPDATE {register} SET table_name = {literal(new_name)} WHERE {_is_about(name)}"
            )
