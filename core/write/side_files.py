"""Which of the files beside an output are its own, and which belong to a namesake.

QGIS and GDAL find food.qml or food.prj by the name without its suffix. So food.tif, food.shp and
food.csv all reach for the same files.
"""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from html import unescape
from pathlib import Path

from ..errors import InputError

STYLE_SUFFIXES = (".qml", ".qmd")
# These add to the whole name, and so can belong to nothing else.
_ADDED_SUFFIXES = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
_SWAPPED_SUFFIXES = {
    ".shp": (".shx", ".dbf", ".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"),
    ".csv": (".csvt", ".prj"),
}
_RASTERS = (".tif", ".tiff", ".nc", ".nc4", ".vrt", ".asc", ".img", ".bil", ".grd", ".jp2")
_VECTORS = (".shp", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".dxf", ".gpx")
# A table has no map style, and a database holds its own.
_SELF_CONTAINED = (".csv", ".txt", ".xlsx", ".xls", ".ods", ".gpkg", ".sqlite")
_TAKE_PRJ = (".shp", ".csv", ".asc", ".bil", ".grd")


def is_same_file(first: Path, second: Path) -> bool:
    """By os.path, because on Windows `Path.resolve` raises on a pattern such as *.nc."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.normcase(os.path.abspath(first)) == os.path.normcase(os.path.abspath(second))


def _namesakes(target: Path, suffixes: Collection[str], coming: Collection[Path]) -> list[Path]:
    """Other datasets with the target's stem: on disk, or among the run's other outputs."""
    on_disk = [
        path
        for suffix in suffixes
        for path in (target.with_suffix(suffix), target.with_suffix(suffix.upper()))
        if path.is_file()
    ]
    planned = [
        path
        for path in coming
        if path.suffix.lower() in suffixes
        and is_same_file(path.with_suffix(""), target.with_suffix(""))
    ]
    return [path for path in (*on_disk, *planned) if not is_same_file(path, target)]


def style_rival(target: Path, earlier_outputs: Collection[Path]) -> Path | None:
    """The dataset that has the better claim to the target's .qml and .qmd, if any."""
    rivals = _namesakes(target, (*_RASTERS, *_VECTORS), earlier_outputs)
    styles = [path for path in map(target.with_suffix, STYLE_SUFFIXES) if path.is_file()]
    if planned := [path for path in earlier_outputs if path in rivals]:
        return planned[0]
    if not styles:
        return next(iter(rivals), None)
    rivals += _namesakes(target, _SELF_CONTAINED, ())
    return None if not rivals or _is_style_of(target, styles, rivals) else rivals[0]


def _is_style_of(target: Path, styles: list[Path], rivals: list[Path]) -> bool:
    texts = [path.read_text(encoding="utf-8", errors="replace") for path in styles]
    owners = {unescape(name) for text in texts for name in re.findall("<identifier>(.+?)<", text)}
    if owners & {path.name for path in (target, *rivals)}:
        return owners == {target.name}
    # With no owner named, a raster's style can only be a raster's, and the reverse.
    is_raster_style = "<rasterrenderer" in texts[0]
    fitting = [
        path
        for path in (target, *rivals)
        if path.is_file() and (path.suffix.lower() in _RASTERS) == is_raster_style
    ]
    is_from_us = any("Made by Prerecruit" in text for text in texts)
    if is_from_us:
        fitting = [
            path for path in fitting if path.suffix.lower() not in _SELF_CONTAINED
        ] or fitting
    return fitting == [target] and styles[0].suffix == ".qml"


def prj_rival(target: Path, coming: Collection[Path]) -> Path | None:
    """Another dataset that takes its CRS from the same .prj."""
    rivals = _namesakes(target, _TAKE_PRJ, coming)
    if target.suffix.lower() == ".shp":
        # A shapefile cannot do without its own, and a CSV file yields to it.
        is_taken = target.with_suffix(".prj").is_file() and not target.is_file()
        return next((path for path in rivals if is_taken and path.is_file()), None)
    return next(iter(rivals), None)


def check_shapefile_parts(target: Path) -> None:
    table = target.with_suffix(".dbf")
    if target.suffix.lower() == ".shp" and table.is_file() and not target.is_file():
        raise InputError(
            f"{target.name} would replace {table.name}, which is a table of its own. Choose "
            "another name."
        )


def own_files(target: Path, coming: Collection[Path]) -> list[Path]:
    """The existing files that go when the target is replaced: they would misdescribe the new."""
    suffixes = list(_SWAPPED_SUFFIXES.get(target.suffix.lower(), ()))
    if ".prj" in suffixes and prj_rival(target, coming):
        suffixes.remove(".prj")
    is_layer = target.suffix.lower() in (*_RASTERS, *_VECTORS, ".csv", ".sqlite")
    if is_layer and target.is_file() and not style_rival(target, ()):
        suffixes += STYLE_SUFFIXES
    candidates = [
        target,
        *(target.with_name(target.name + suffix) for suffix in _ADDED_SUFFIXES),
        *map(target.with_suffix, suffixes),
    ]
    return [path for path in candidates if path.is_file()]
