"""The names that an output may have in a GeoPackage."""

from __future__ import annotations

import re
import uuid
from pathlib import Path

from osgeo import gdal, ogr

from ..errors import InputError
from ..formats.gdal_calls import gdal_errors
from .geopackage import IF_LOCKED, layer_names, open_geopackage
from .sql import Execute, executor, folded, foreign_keys, literal, quoted

_RENAME = "Choose another name for the layer or the file."
_TABLES_OF_QGIS = ("layer_styles", "qgis_projects", "ogr_empty_table")
_NAME_OF_AN_INDEX = re.compile(r"rtree_.+_geom(_node|_rowid|_parent)?")


def _problem(path: Path, name: str) -> str:
    return f"Cannot write a layer named {name} into {path.name}"


def check_allowed(path: Path, name: str) -> None:
    """Raises InputError for a layer name that no GeoPackage may have."""
    if folded(name) in _TABLES_OF_QGIS:
        raise InputError(f"{_problem(path, name)} (QGIS uses that name itself). {_RENAME}")
    if _NAME_OF_AN_INDEX.fullmatch(folded(name)):
        raise InputError(f"{_problem(path, name)} (spatial indexes have such names). {_RENAME}")
    # Each version of GDAL has its own rules.
    trial = f"/vsimem/{uuid.uuid4().hex}.gpkg"
    with gdal_errors(_problem(path, name), _RENAME):
        dataset = ogr.GetDriverByName("GPKG").CreateDataSource(trial)
        try:
            dataset.CreateLayer(name, None, ogr.wkbNone).SyncToDisk()
        finally:
            del dataset
            gdal.Unlink(trial)


def check_replaceable(path: Path, name: str) -> None:
    """What has that name in the file, if anything, must be a layer on which nothing depends."""
    dataset = open_geopackage(path, gdal.OF_UPDATE)
    execute = executor(dataset, f"Cannot read {path.name}", IF_LOCKED)
    try:
        kinds = execute(
            "SELECT type FROM sqlite_master "
            f"WHERE type != 'trigger' AND name = {literal(name)} COLLATE NOCASE"
        )
        linked = _tables_linked_to(execute, name) if kinds else []
    finally:
        del dataset, execute
    if kinds and (kinds != [["table"]] or folded(name) not in map(folded, layer_names(path))):
        reason = "a raster, a view or another part of the file has that name"
    elif linked:
        reason = f"{linked[0]} is linked to its rows, and would point at the wrong ones"
    else:
        return
    raise InputError(f"{_problem(path, name)} ({reason}). {_RENAME}")


def _tables_linked_to(execute: Execute, name: str) -> list[str]:
    """The tables linked to a layer by a foreign key in use, or by the related tables extension."""
    is_it = f"= {literal(name)} COLLATE NOCASE"
    linked = [
        table
        for table, column, parent in foreign_keys(execute)
        if folded(parent) == folded(name) != folded(table)
        and execute(f"SELECT 1 FROM {quoted(table)} WHERE {quoted(column)} IS NOT NULL LIMIT 1")
    ]
    if execute("SELECT name FROM sqlite_master WHERE name = 'gpkgext_relations'"):
        relations = execute(
            "SELECT mapping_table_name FROM gpkgext_relations "
            f"WHERE base_table_name {is_it} OR related_table_name {is_it}"
        )
        linked += [table for (table,) in relations]
    return linked
