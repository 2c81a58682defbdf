"""Puts one layer, and its style, into a GeoPackage that may hold others."""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ..errors import InputError
from ..formats.gdal_calls import gdal_errors, gdal_options, open_dataset, transaction
from .geopackage_copy import RowCopier, copy_features
from .sql import quoted

_REMEDY = "Close it in other programs, or choose another file."
# SQLite's words. Another way of writing would fare no better.
_DISK_FAULT = re.compile("disk is full|disk I/O error")
_LISTS_OF_LAYERS = ("gpkg_contents", "gpkg_geometry_columns")
# The table in which QGIS looks for a layer's default style.
_STYLE_TEXT_FIELDS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
    "description",
    "owner",
    "ui",
)


def _open(path: Path, flags: int) -> Any:
    return open_dataset(str(path), gdal.OF_VECTOR | gdal.OF_RASTER | flags, _REMEDY, ["GPKG"])


def while_staged() -> AbstractContextManager[None]:
    """Writes to a staged file need not wait for the disk, and that cannot be cancelled."""
    # With no kind of journal named, QGIS would change it, and that waits too.
    return gdal_options({"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"})


def layer_names(path: Path) -> list[str]:
    dataset = _open(path, 0)
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    return [name for name in names if name != "layer_styles"]


def _delete(dataset: Any, name: str) -> None:
    # Otherwise every page of the layer is copied to the journal, and then zeroed.
    dataset.ReleaseResultSet(dataset.ExecuteSQL("PRAGMA secure_delete = FAST"))
    for index in range(dataset.GetLayerCount()):
        if dataset.GetLayer(index).GetName().casefold() == name.casefold():
            dataset.DeleteLayer(index)
            return


def _row_of(dataset: Any, table: str, name: str) -> int | None:
    rows = dataset.ExecuteSQL(f"SELECT rowid + 0, table_name FROM {table}")
    found = [row.GetField(0) for row in rows if row.GetField(1).casefold() == name.casefold()]
    dataset.ReleaseResultSet(rows)
    return int(found[0]) if found else None


def opens_as(path: Path, name: str) -> bool:
    """Whether the bare path gives that layer, and it is the only one."""
    dataset = _open(path, 0)
    return dataset.GetLayer(0).GetName() == name and layer_names(path) == [name]


def check_unlocked(path: Path) -> None:
    with gdal_options({"SQLITE_BUSY_TIMEOUT": "1000"}):
        dataset = _open(path, gdal.OF_UPDATE)
        try:
            with gdal_errors(f"Cannot write into {path.name}", _REMEDY):
                dataset.ExecuteSQL("BEGIN EXCLUSIVE")
                dataset.ExecuteSQL("END")
        finally:
            del dataset


@contextmanager
def _removing_meanwhile(path: Path) -> Iterator[None]:
    """Deleting a large file takes nearly as long as dropping its layer. A failure is let pass."""
    with ThreadPoolExecutor(1) as other_thread:
        other_thread.submit(path.unlink)
        yield


class LayerMerge:
    """Replaces any layer of that name once the new one is whole. It uses up the staged file."""

    def __init__(
        self,
        staged: Path,
        target: Path,
        name: str,
        add_style: Callable[[Path], None],
        check_cancelled: Callable[[], None],
    ) -> None:
        self._staged = staged
        self._target = target
        self._name = name
        self._add_style = add_style
        self._check_cancelled = check_cancelled
        self._incoming = ""
        self._problem = f"Cannot write {name} into {target.name}"

    def prepare(self) -> None:
        self._incoming = f"incoming_{uuid.uuid4().hex}"
        try:
            if not self._copy_in_bulk(self._add_empty_layer()):
                self._drop_incoming()
                self._add_empty_layer()
                self._copy_row_by_row()
        except InputError as error:
            if fault := _DISK_FAULT.search(str(error)):
                raise InputError(
                    f"{self._problem} ({fault[0]}). Check that the disk has room."
                ) from None
            raise
        # Saving the rows waits for the disk, so a click is likely to have come then.
        self._check_cancelled()

    @contextmanager
    def _staged_layer(self) -> Iterator[Any]:
        source = _open(self._staged, 0)
        try:
            with gdal_errors(self._problem, _REMEDY):
                yield source.GetLayerByName(self._name)
        finally:
            # Windows cannot delete a file that is open.
            del source

    def _add_empty_layer(self) -> str:
        """Returns the name of its geometry column, if it has one."""
        dataset = _open(self._target, gdal.OF_UPDATE)
        with self._staged_layer() as layer:
            # Given rows that it cannot write, CopyLayer would try again for ever.
            layer.SetAttributeFilter("0")
            dataset.CopyLayer(layer, self._incoming).SyncToDisk()
            return str(layer.GetGeometryColumn())

    def _copy_in_bulk(self, geometry_column: str) -> bool:
        """False if SQLite refuses, as it does in its defensive mode."""
        dataset = _open(self._target, gdal.OF_UPDATE)
        copier = RowCopier(dataset, self._incoming, self._check_cancelled)
        try:
            copier.copy(self._staged, self._name, geometry_column)
        except InputError as error:
            if _DISK_FAULT.search(str(error)):
                raise
            return False
        return True

    def _copy_row_by_row(self) -> None:
        dataset = _open(self._target, gdal.OF_UPDATE)
        with self._staged_layer() as layer, transaction(dataset, self._problem, _REMEDY):
            copy_features(layer, dataset.GetLayerByName(self._incoming), self._check_cancelled)

    def finish(self) -> None:
        with _removing_meanwhile(self._staged):
            self._take_name()
        self._add_style(self._target)

    def _take_name(self) -> None:
        dataset = _open(self._target, gdal.OF_UPDATE)
        with transaction(dataset, f"Cannot replace {self._name} in {self._target.name}", _REMEDY):
            places = {table: _row_of(dataset, table, self._name) for table in _LISTS_OF_LAYERS}
            _delete(dataset, self._name)
            dataset.ExecuteSQL(
                f"ALTER TABLE {quoted(self._incoming)} RENAME TO {quoted(self._name)}"
            )
            # A path with no layer named opens the first, so the layers must keep their order.
            for table, place in places.items():
                if place is not None and (now := _row_of(dataset, table, self._name)) is not None:
                    dataset.ExecuteSQL(f"UPDATE {table} SET rowid = {place} WHERE rowid = {now}")
        self._incoming = ""

    def undo(self) -> None:
        if self._incoming:
            with _removing_meanwhile(self._staged):
                self._drop_incoming()
            # On a full disk, only now is there room for SQLite's journal.
            self._drop_incoming()

    def _drop_incoming(self) -> None:
        with suppress(InputError), gdal_errors(""):
            _delete(_open(self._target, gdal.OF_UPDATE), self._incoming)


def save_style(path: Path, name: str, qml: str) -> None:
    dataset = _open(path, gdal.OF_UPDATE)
    with gdal_errors(f"Cannot save the style of {name} in {path.name}", _REMEDY):
        styles = dataset.GetLayerByName("layer_styles") or _create_styles(dataset)
        for earlier in [row for row in styles if row["f_table_name"] == name]:
            if earlier["owner"] == "prerecruit":
                styles.DeleteFeature(earlier.GetFID())
            else:
                earlier["useAsDefault"] = 0
                styles.SetFeature(earlier)
        style = ogr.Feature(styles.GetLayerDefn())
        values = {
            **dict.fromkeys(_STYLE_TEXT_FIELDS, ""),
            "f_table_name": name,
            "f_geometry_column": dataset.GetLayerByName(name).GetGeometryColumn(),
            "styleName": name,
            "styleQML": qml,
            "owner": "prerecruit",
            "useAsDefault": 1,
        }
        for field, value in values.items():
            style.SetField(field, value)
        styles.CreateFeature(style)


def _create_styles(dataset: Any) -> Any:
    styles = dataset.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
    for name in _STYLE_TEXT_FIELDS:
        styles.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    is_default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
    is_default.SetSubType(ogr.OFSTBoolean)
    styles.CreateField(is_default)
    styles.CreateField(ogr.FieldDefn("update_time", ogr.OFTDateTime))
    return styles
