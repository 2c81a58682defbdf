"""Puts a staged layer into a GeoPackage that may hold others, in place of any of its name."""

from __future__ import annotations

import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal

from ..errors import InputError, close_files_held_by
from ..feedback import Feedback
from ..formats.gdal_calls import gdal_errors, transaction
from .geopackage import IF_LOCKED, open_geopackage
from .geopackage_copy import RowCopier, copy_features
from .sql import quoted

# By SQLite's words. With these faults, another way of writing would fare no better.
_REMEDIES = {
    "disk is full": "Check that the disk has room.",
    "disk I/O error": "Check that the disk has room.",
    "database is locked": IF_LOCKED,
}
_KNOWN_FAULT = re.compile("|".join(_REMEDIES))
_LISTS_OF_LAYERS = ("gpkg_contents", "gpkg_geometry_columns")
_ROOM_TO_DROP_BYTES = 1_000_000_000


def _set_pragma(dataset: Any, setting: str) -> None:
    if (result := dataset.ExecuteSQL(f"PRAGMA {setting}")) is not None:
        dataset.ReleaseResultSet(result)


def _delete(dataset: Any, name: str, problem: str) -> None:
    # Otherwise every page of the layer is copied to the journal, and then zeroed.
    _set_pragma(dataset, "secure_delete = FAST")
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    index = next((i for i, own in enumerate(names) if own.casefold() == name.casefold()), None)
    if index is None:
        return
    try:
        with gdal_errors(problem, IF_LOCKED):
            dataset.DeleteLayer(index)
    except InputError:
        # GDAL also complains of any trigger that the layer lacked, but still drops it.
        if _row_of(dataset, "sqlite_master", name, "name") is not None:
            raise


def _rename(dataset: Any, name: str, new_name: str) -> None:
    # Otherwise SQLite refuses while any view lacks its table, as one on the dropped layer does.
    _set_pragma(dataset, "legacy_alter_table = ON")
    dataset.ExecuteSQL(f"ALTER TABLE {quoted(name)} RENAME TO {quoted(new_name)}")


def _row_of(dataset: Any, table: str, name: str, column: str = "table_name") -> int | None:
    rows = dataset.ExecuteSQL(f"SELECT rowid + 0, {column} FROM {table}")
    found = [row.GetField(0) for row in rows if row.GetField(1).casefold() == name.casefold()]
    dataset.ReleaseResultSet(rows)
    return int(found[0]) if found else None


def _failure_of(step: Callable[[], None]) -> InputError | None:
    try:
        step()
    except InputError as error:
        close_files_held_by(error)
        return error
    return None


@contextmanager
def _removing_meanwhile(path: Path) -> Iterator[None]:
    """Deleting a large file takes nearly as long as dropping its layer. A failure is let pass."""
    with ThreadPoolExecutor(1) as other_thread:
        removal = other_thread.submit(path.unlink)
        # If its journal finds no room, GDAL may drop only a part of the layer.
        if shutil.disk_usage(path.parent).free < _ROOM_TO_DROP_BYTES:
            wait([removal])
        yield


class LayerMerge:
    """The old layer goes only once the new one is whole. The staged file is used up."""

    def __init__(
        self,
        staged: Path,
        target: Path,
        name: str,
        add_style: Callable[[Path], None],
        feedback: Feedback,
    ) -> None:
        self._staged = staged
        self._target = target
        self._name = name
        self._add_style = add_style
        self._feedback = feedback
        # The new layer's name until then. A run that is killed leaves it in the file.
        self._incoming = ""
        self._problem = f"Cannot write {name} into {target.name}"

    def prepare(self) -> None:
        self._incoming = f"prerecruit_unfinished_{uuid.uuid4().hex[:8]}"
        with self._known_faults():
            geometry_column = self._add_empty_layer()
            refusal = _failure_of(lambda: self._copy_in_bulk(geometry_column))
            if refusal and _KNOWN_FAULT.search(str(refusal)):
                raise refusal
            if refusal:
                # SQLite refuses in its defensive mode.
                self._drop_incoming()
                self._add_empty_layer()
                self._copy_row_by_row()
        # Saving the rows waits for the disk, so a click is likely to have come then.
        self._feedback.check_cancelled()

    def finish(self) -> None:
        with self._known_faults():
            with _removing_meanwhile(self._staged):
                self._take_name()
            self._add_style(self._target)

    def undo(self) -> None:
        if not self._incoming:
            return
        with _removing_meanwhile(self._staged):
            failure = _failure_of(self._drop_incoming)
        if failure:
            self._feedback.warn(
                f"Could not remove the unfinished layer {self._incoming} from "
                f"{self._target.name}. Delete it in the Browser panel."
            )

    @contextmanager
    def _known_faults(self) -> Iterator[None]:
        """Each gets its own remedy, and loses the SQL that GDAL quotes."""
        try:
            yield
        except InputError as error:
            if fault := _KNOWN_FAULT.search(str(error)):
                raise InputError(f"{self._problem} ({fault[0]}). {_REMEDIES[fault[0]]}") from None
            raise

    @contextmanager
    def _staged_layer(self) -> Iterator[Any]:
        source = open_geopackage(self._staged, 0)
        try:
            with gdal_errors(self._problem, IF_LOCKED):
                yield source.GetLayerByName(self._name)
        finally:
            # Windows cannot delete a file that is open.
            del source

    def _open_target(self) -> Any:
        return open_geopackage(self._target, gdal.OF_UPDATE)

    def _add_empty_layer(self) -> str:
        """Returns the name of its geometry column, if it has one."""
        dataset = self._open_target()
        with self._staged_layer() as layer, transaction(dataset, self._problem, IF_LOCKED):
            incoming = dataset.CreateLayer(
                self._incoming, layer.GetSpatialRef(), layer.GetGeomType()
            )
            incoming.CreateFields(layer.schema)
            incoming.SyncToDisk()
            return str(layer.GetGeometryColumn())

    def _copy_in_bulk(self, geometry_column: str) -> None:
        copier = RowCopier(self._open_target(), self._incoming, self._feedback.check_cancelled)
        copier.copy(self._staged, self._name, geometry_column)

    def _copy_row_by_row(self) -> None:
        dataset = self._open_target()
        with self._staged_layer() as layer, transaction(dataset, self._problem, IF_LOCKED):
            incoming = dataset.GetLayerByName(self._incoming)
            copy_features(layer, incoming, self._feedback.check_cancelled)

    def _take_name(self) -> None:
        dataset = self._open_target()
        with transaction(dataset, self._problem, IF_LOCKED):
            places = {table: _row_of(dataset, table, self._name) for table in _LISTS_OF_LAYERS}
            _delete(dataset, self._name, self._problem)
            _rename(dataset, self._incoming, self._name)
            # A path with no layer named opens the first, so the layers must keep their order.
            for table, place in places.items():
                if place is not None and (now := _row_of(dataset, table, self._name)) is not None:
                    dataset.ExecuteSQL(f"UPDATE {table} SET rowid = {place} WHERE rowid = {now}")
        self._incoming = ""

    def _drop_incoming(self) -> None:
        dataset = self._open_target()
        with transaction(dataset, self._problem, IF_LOCKED):
            _delete(dataset, self._incoming, self._problem)
