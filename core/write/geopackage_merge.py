"""Puts staged layers into a GeoPackage that may hold others, in place of any of their names."""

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
def _known_faults(problem: str) -> Iterator[None]:
    """Rewords known SQLite faults, each with its remedy and without the SQL that GDAL quotes."""
    try:
        yield
    except InputError as error:
        if fault := _KNOWN_FAULT.search(str(error)):
            raise InputError(f"{problem} ({fault[0]}). {_REMEDIES[fault[0]]}") from None
        raise


@contextmanager
def _changing_tables(target: Path, problem: str) -> Iterator[Tables]:
    dataset = open_geopackage(target, gdal.OF_UPDATE)
    with transaction(dataset, problem, IF_LOCKED):
        yield Tables(executor(dataset, problem, _IF_REFUSED))


class _Incoming:
    """A staged layer's copy in the target, under a name of its own."""

    def __init__(
        self,
        staged: Path,
        target: Path,
        name: str,
        save_style: Callable[[Path], None],
        feedback: Feedback,
    ) -> None:
        self.staged = staged
        self.name = name
        self._save_style = save_style
        # A run that is killed leaves it in the file.
        self.interim_name = f"prerecruit_unfinished_{uuid.uuid4().hex[:8]}"
        self._target = target
        self._feedback = feedback
        self._geometry_column = ""
        self._problem = f"Cannot write {name} into {target.name}"

    def copy(self) -> None:
        with _known_faults(self._problem):
            self._add_empty_layer()
            refusal = _failure_of(self._copy_in_bulk)
            if refusal and _KNOWN_FAULT.search(str(refusal)):
                raise refusal
            if refusal:
                # SQLite refuses in its defensive mode.
                self.drop()
                self._add_empty_layer()
                self._copy_row_by_row()

    def drop(self) -> None:
        with _changing_tables(self._target, self._problem) as tables:
            tables.drop(self.interim_name, self._geometry_column)

    def save_style(self) -> None:
        """Saves the layer's style. Call it once the layer has its real name."""
        with _known_faults(f"Cannot save the style of {self.name} in {self._target.name}"):
            self._save_style(self._target)

    @contextmanager
    def _staged_layer(self) -> Iterator[Any]:
        source = open_geopackage(self.staged, 0)
        try:
            with gdal_errors(self._problem, IF_LOCKED):
                yield source.GetLayerByName(self.name)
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
                self.interim_name, layer.GetSpatialRef(), layer.GetGeomType()
            )
            incoming.CreateFields(layer.schema)
            incoming.SyncToDisk()

    def _copy_in_bulk(self) -> None:
        copier = RowCopier(self._open_target(), self.interim_name, self._feedback.check_cancelled)
        copier.copy(self.staged, self.name, self._geometry_column)

    def _copy_row_by_row(self) -> None:
        dataset = self._open_target()
        with self._staged_layer() as layer, transaction(dataset, self._problem, IF_LOCKED):
            incoming = dataset.GetLayerByName(self.interim_name)
            copy_features(layer, incoming, self._feedback.check_cancelled)


class Merge:
    """Swaps staged layers into a GeoPackage.

    The old layers go together, once all the new ones are whole. The staged files are used up.
    """

    def __init__(self, target: Path, feedback: Feedback) -> None:
        self.target = target
        self._feedback = feedback
        self._is_new_file = not target.is_file()
        self._layers: list[_Incoming] = []
        self._begun: list[_Incoming] = []
        self._is_swapped = False

    def add(self, staged: Path, name: str, save_style: Callable[[Path], None]) -> None:
        self._layers.append(_Incoming(staged, self.target, name, save_style, self._feedback))

    @property
    def _what(self) -> str:
        return f"{' and '.join(layer.name for layer in self._layers)} into {self.target.name}"

    def prepare(self) -> None:
        for layer in self._layers:
            self._begun.append(layer)
            layer.copy()
            # Saving the rows waits for the disk, so a click is likely to have come then.
            self._feedback.check_cancelled()

    def finish(self) -> None:
        with self._removing_staged_files():
            self._swap()
        self._is_swapped = True
        for layer in self._layers:
            # The old layers are gone, so a failure must not take back the run's other outputs.
            if failure := _failure_of(layer.save_style):
                self._feedback.warn_of_run(
                    str(failure),
                    effect="The layer has its new values, but if opened later it may show a "
                    "legend that is not its own.",
                    remedy="Run again to save its style.",
                )

    def undo(self) -> None:
        if self._is_swapped:
            if not self._is_new_file:
                self._feedback.warn_of_run(
                    f"Writing {self._what} had worked, and cannot be taken back."
                )
            return
        with self._removing_staged_files():
            left = [layer for layer in self._begun if _failure_of(layer.drop)]
        for layer in left:
            self._feedback.warn_of_run(
                f"Could not remove the unfinished layer {layer.interim_name} from "
                f"{self.target.name}.",
                remedy="Delete it in the Browser panel.",
            )

    def _swap(self) -> None:
        problem = f"Cannot write {self._what}"
        with _known_faults(problem), _changing_tables(self.target, problem) as tables:
            for layer in self._layers:
                broken_before = tables.broken_keys(layer.name)
                tables.replace(layer.name, layer.interim_name)
                if broken := tables.broken_keys(layer.name) - broken_before:
                    reason = f"a foreign key of {min(broken)} would break"
                    raise InputError(f"{problem} ({reason}). {_IF_REFUSED}")

    @contextmanager
    def _removing_staged_files(self) -> Iterator[None]:
        """Deletes the staged files on another thread, as that is slow. A failure is ignored."""
        with ThreadPoolExecutor(1) as other_thread:
            removals = [other_thread.submit(layer.staged.unlink) for layer in self._layers]
            # Dropping a layer needs room for a journal.
            if shutil.disk_usage(self.target.parent).free < _ROOM_TO_DROP_BYTES:
                wait(removals)
            yield
