"""Where each output is to go."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProcessingOutputLayerDefinition

from ...core.errors import InputError
from ...core.write import geopackage
from ...core.write.raster_writer import RASTER_SUFFIXES
from ...core.write.side_files import is_same_file
from ...core.write.sql import folded
from ...core.write.vector_writer import check_vector_format
from ..framework.declare import TABLE
from ..framework.parameter_values import ParameterValues

_TEMPORARY = "TEMPORARY_OUTPUT"


@dataclass(frozen=True)
class Destination:
    # None for what only QGIS can write: a memory layer or a database table.
    path: Path | None
    layer_name: str = ""
    # The project to load it into, and the name that the user gave it there.
    project: object = None
    chosen_name: str = ""

    @property
    def is_geopackage(self) -> bool:
        return self.path is not None and self.path.suffix.lower() == ".gpkg"

    def is_same(self, path: Path, layer_name: str) -> bool:
        if self.path is None or not is_same_file(self.path, path):
            return False
        if not self.is_geopackage:
            return True
        names = [layer_name] if layer_name else geopackage.layer_names(path)
        return folded(self.layer_name) in map(folded, names)


def find_destination(values: ParameterValues, name: str) -> Destination | None:
    """Where an output is to go, or None if it is skipped."""
    definition = values.algorithm.parameterDefinition(name)
    value = values.raw(name)
    project = None
    chosen_name = ""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        project = value.destinationProject
        chosen_name = value.destinationName
        value = values.evaluated(value.sink)
    if not value:
        return None
    text = os.fspath(value)
    kind = definition.type()
    if kind == "sink":
        path, layer_name = _table_destination(text)
        if path:
            check_vector_format(path, has_geometry=definition.dataType() != TABLE)
            if path.suffix.lower() == ".gpkg" and path.is_file() and path.stat().st_size:
                geopackage.layer_names(path)
        return Destination(path, layer_name, project, chosen_name)
    path = Path(
        definition.generateTemporaryDestination() if text == _TEMPORARY else text
    ).absolute()
    if kind != "folderDestination":
        suffixes = (
            RASTER_SUFFIXES
            if kind == "rasterDestination"
            else re.findall(r"\*(\.\w+)", definition.fileFilter())
        )
        path = path if path.suffix else path.with_suffix(suffixes[0])
        if path.suffix.lower() not in suffixes:
            raise InputError(
                f"Cannot write {name} as {path.name}. Use one of {', '.join(suffixes)}."
            )
    return Destination(path, "", project, chosen_name)


def _table_destination(text: str) -> tuple[Path | None, str]:
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text.removeprefix("ogr:"))
        path_text, layer_name = (uri.database(), uri.table()) if uri.database() else (text[4:], "")
    elif text == _TEMPORARY or re.match(r"\w{3,}:", text):
        return None, ""
    else:
        path_text, _, layer_name = text.partition("|layername=")
    path = Path(path_text).absolute()
    path = path if path.suffix else path.with_suffix(".gpkg")
    if layer_name and path.suffix.lower() != ".gpkg":
        raise InputError(
            f"A layer can be added to a GeoPackage, but not to {path.name}. Give a plain file name."
        )
    return path, layer_name or path.stem
