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
from .geopackage_tables import Tables
from .sql import executor

# By SQLite's words. With these faults, another way of writing would fare no better.
_REMEDIES = {
    "disk is full": "Check that the disk has room.",
    "disk I/O error": "Check that the disk has room.",
    "database is locked": IF_LOCKED,
}
_KNOWN_FAULT = re.compile("|".join(_REMEDIES))
_IF_REFUSED = "Choose another name for the layer, or another file."
_ROOM_TO_DROP_BYTES = 1_000_000_000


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
        # Dropping a layer needs room for a journal.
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
        self._geometry_column = ""
        self._problem = f"Cannot write {name} into {target.name}"

    def prepare(self) -> None:
        self._incoming = f"prerecruit_unfinished_{uuid.uuid4().hex[:8]}"
        with self._known_faults():
            self._add_empty_layer()
            refusal = _failure_of(self._copy_in_bulk)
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

    def _add_empty_layer(self) -> None:
        dataset = self._open_target()
        with self._staged_layer() as layer, transaction(dataset, self._problem, IF_LOCKED):
            self._geometry_column = layer.GetGeometryColumn()
            incoming = dataset.CreateLayer(
                self._incoming, layer.GetSpatialRef(), layer.GetGeomType()
            )
            incoming.CreateFields(layer.schema)
            incoming.SyncToDisk()

    def _copy_in_bulk(self) -> None:
        copier = RowCopier(self._open_target(), self._incoming, self._feedback.check_cancelled)
        copier.copy(self._staged, self._name, self._geometry_column)

    def _copy_row_by_row(self) -> None:
        dataset = self._open_target()
        with self._staged_layer() as layer, transaction(dataset, self._problem, IF_LOCKED):
            incoming = dataset.GetLayerByName(self._incoming)
            copy_features(layer, incoming, self._feedback.check_cancelled)

    @contextmanager
    def _changing_tables(self) -> Iterator[Tables]:
        dataset = self._open_target()
        with transaction(dataset, self._problem, IF_LOCKED):
            yield Tables(executor(dataset, self._problem, _IF_REFUSED))

    def _take_name(self) -> None:
        with self._changing_tables() as tables:
            tables.replace(self._name, self._incoming)
            if tables.has_broken_keys():
                raise InputError(f"{self._problem} (a foreign key would break). {_IF_REFUSED}")
        self._incoming = ""

    def _drop_incoming(self) -> None:
        with self._changing_tables() as tables:
            tables.drop(self._incoming, self._geometry_column)
