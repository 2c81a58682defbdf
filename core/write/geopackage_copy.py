"""Copies a staged layer and its spatial index into a user's GeoPackage.

It goes through GDAL's connection, since QGIS may have that file open. Python's sqlite3 may be
another copy of the library, and two copies in one process lose each other's locks.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import ogr

from ..errors import InputError
from .sql import drop_triggers, executor, literal, quoted

_ROWS_BETWEEN_CHECKS = 20_000
# SQLite copies a whole table without decoding its rows. This many take too short a time to cancel.
_ROWS_AT_ONE_GO = 300_000


def copy_features(source: Any, target: Any, check_cancelled: Callable[[], None]) -> None:
    """Copies between OGR layers, which is slow but never refused. Call it in a transaction."""
    # Not CopyLayer, which tries a failed write again for ever.
    for original in source:
        check_cancelled()
        feature = ogr.Feature(target.GetLayerDefn())
        feature.SetFrom(original)
        if target.CreateFeature(feature) != ogr.OGRERR_NONE:
            raise RuntimeError("a row was refused")


class RowCopier:
    """Copies a staged layer's rows by SQL.

    `table` is in the dataset, empty, and has the columns of the staged file's one layer.
    """

    def __init__(self, dataset: Any, table: str, check_cancelled: Callable[[], None]) -> None:
        self._sql = executor(dataset, "Cannot copy the rows")
        self._table = table
        self._check_cancelled = check_cancelled

    def copy(self, staged: Path, name: str, geometry_column: str) -> None:
        """Copies the rows. After a failure the table may hold some, but the file is no larger."""
        self._sql(f"ATTACH DATABASE {literal(str(staged))} AS staged")
        try:
            self._sql("BEGIN")
            self._fill(name, geometry_column)
            self._sql("COMMIT")
        except BaseException:
            with suppress(InputError):
                self._sql("ROLLBACK")
            raise
        finally:
            # Windows cannot delete a file that is open.
            with suppress(InputError):
                self._sql("DETACH DATABASE staged")

    def _fill(self, name: str, geometry_column: str) -> None:
        table = literal(self._table)
        triggers = drop_triggers(self._sql, self._table)
        count = self._copy_table(name, self._table, self._columns(geometry_column))
        if geometry_column:
            for part in ("node", "rowid", "parent"):
                target = f"rtree_{self._table}_{geometry_column}_{part}"
                self._sql(f"DELETE FROM main.{quoted(target)}")
                self._copy_table(f"rtree_{name}_{geometry_column}_{part}", target)
            extent = "min_x, min_y, max_x, max_y"
            self._sql(
                f"UPDATE main.gpkg_contents SET ({extent}) = (SELECT {extent} FROM "
                f"staged.gpkg_contents) WHERE table_name = {table}"
            )
        # Only a file from GDAL has this table.
        if self._sql("SELECT name FROM main.sqlite_master WHERE name = 'gpkg_ogr_contents'"):
            self._sql(
                f"UPDATE main.gpkg_ogr_contents SET feature_count = {count} "
                f"WHERE table_name = {table}"
            )
        for definition in triggers:
            self._sql(definition)

    def _columns(self, geometry_column: str) -> str:
        """The SQL for the columns to copy, with geometries renumbered.

        Bytes 5-8 of a geometry are its CRS's number, and each file numbers its own CRSs.
        """
        if not geometry_column:
            return "*"
        table = literal(self._table)
        ((srs_id,),) = self._sql(
            f"SELECT srs_id + 0 FROM main.gpkg_geometry_columns WHERE table_name = {table}"
        )
        if [[srs_id]] == self._sql("SELECT srs_id + 0 FROM staged.gpkg_geometry_columns"):
            return "*"
        number = struct.pack("<i", srs_id).hex()
        geometry = quoted(geometry_column)
        renumbered = (
            f"CAST(substr({geometry}, 1, 4) || X'{number}' || substr({geometry}, 9) AS BLOB)"
        )
        names = self._sql(f"SELECT name FROM pragma_table_info({table})")
        return ", ".join(
            renumbered if name == geometry_column else quoted(name) for (name,) in names
        )

    def _copy_table(self, source: str, target: str, columns: str = "*") -> int:
        """Copies a staged table's rows, and returns the last row's number."""
        rows = f"staged.{quoted(source)}"
        ((last,),) = self._sql(f"SELECT coalesce(max(rowid), 0) || '' FROM {rows}")
        insert = f"INSERT INTO main.{quoted(target)} SELECT {columns} FROM {rows}"
        if int(last) <= _ROWS_AT_ONE_GO:
            self._sql(insert)
            return int(last)
        pages = self._page_count()
        for done in range(0, int(last), _ROWS_BETWEEN_CHECKS):
            self._check_cancelled()
            self._sql(f"{insert} WHERE rowid > {done} AND rowid <= {done + _ROWS_BETWEEN_CHECKS}")
            # A rollback cuts off added pages, but waits for every reused one to reach the disk.
            # An index is never saved in part, as SQLite could not drop it.
            if target == self._table and self._page_count() == pages:
                self._sql("COMMIT")
                self._sql("BEGIN")
        return int(last)

    def _page_count(self) -> int:
        return int(self._sql("SELECT page_count || '' FROM pragma_page_count")[0][0])
