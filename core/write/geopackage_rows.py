"""Fills a new, empty GeoPackage table through sqlite3, which is far quicker than through OGR.

The file is staged, so nothing else has it open, and a failure need not be rolled back.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from .geopackage import add_spatial_index
from .outlines import Outlines
from .sql import drop_triggers, quoted

# The limit of SQLite before 3.32.
_MOST_VALUES_IN_A_STATEMENT = 999
# Magic, version 0, and flags for little-endian numbers with a box of x and y.
_GEOMETRY_HEADER = b"GP\x00\x03"


class GeoPackageRows:
    def __init__(
        self, path: Path, table: str, columns: Sequence[str], outlines: Outlines | None
    ) -> None:
        self._connection = sqlite3.connect(path, isolation_level=None)
        self._path = path
        self._table = table
        self._columns = list(columns)
        self._outlines = outlines
        self._row_count = 0
        self._triggers: list[str] = []
        self._geometries = np.empty(0, dtype=object)

    def begin(self) -> None:
        execute = self._connection.execute
        execute("PRAGMA journal_mode = OFF")
        execute("PRAGMA synchronous = OFF")
        execute("BEGIN")
        # They count the rows one by one. `finish` does their work.
        self._triggers = drop_triggers(execute, self._table)
        if self._outlines:
            column, srs_id = execute(
                "SELECT column_name, srs_id FROM gpkg_geometry_columns"
            ).fetchone()
            self._columns.append(column)
            self._geometries = _geometry_blobs(self._outlines, srs_id)

    def append(self, values: np.ndarray, rows: slice) -> None:
        """Adds rows. `values` is (row, column), with None for no value; `rows` picks outlines."""
        if self._outlines:
            values = np.column_stack([values, self._geometries[rows]])
        self._row_count += len(values)
        # Many rows to a statement take a third less time than one to each.
        step = max(_MOST_VALUES_IN_A_STATEMENT // len(self._columns), 1)
        whole = len(values) - len(values) % step
        for part, count in ((values[:whole], step), (values[whole:], 1)):
            statements = part.reshape(-1, count * len(self._columns))
            self._connection.executemany(self._insert(count), statements.tolist())

    def _insert(self, row_count: int) -> str:
        names = ", ".join(map(quoted, self._columns))
        rows = ", ".join([f"({', '.join('?' * len(self._columns))})"] * row_count)
        return f"INSERT INTO {quoted(self._table)} ({names}) VALUES {rows}"

    def finish(self, check_cancelled: Callable[[], None]) -> None:
        execute = self._connection.execute
        execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [self._row_count])
        if self._outlines and self._outlines.is_drawn.any():
            boxes = self._outlines.boxes[self._outlines.is_drawn]
            execute(
                "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?",
                [*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist()],
            )
        for definition in self._triggers:
            execute(definition)
        execute("COMMIT")
        self.close()
        if self._outlines:
            check_cancelled()
            add_spatial_index(self._path, self._table, self._columns[-1])
            check_cancelled()

    def close(self) -> None:
        self._connection.close()


def _geometry_blobs(outlines: Outlines, srs_id: int) -> np.ndarray:
    """Each outline as clause 2.1.3 of the GeoPackage standard has it: header, box and WKB."""
    header = _GEOMETRY_HEADER + struct.pack("<i", srs_id)
    boxes = outlines.boxes[:, [0, 2, 1, 3]].astype("<f8")
    blobs = np.empty(len(boxes), dtype=object)
    for index, (box, wkb) in enumerate(zip(boxes, outlines.wkb)):
        # sqlite3 binds a bytearray at once, whereas for bytes it first looks for an adapter.
        blobs[index] = bytearray(header + box.tobytes() + wkb)
    blobs[~outlines.is_drawn] = None
    return blobs
