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

from osgeo import gdal

from ..errors import InputError
from ..formats.gdal_calls import open_dataset, spatial_reference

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
_PARTS = {*STYLE_SUFFIXES, *(suffix for some in _SWAPPED_SUFFIXES.values() for suffix in some)}
# These hold their CRS within them, or have none.
_WITHOUT_PRJ = (".tif", ".tiff", ".nc", ".gpkg", ".sqlite", ".geojson", ".fgb", ".xlsx", ".ods")


def is_same_file(first: Path, second: Path) -> bool:
    """Whether two paths are one file. On Windows `Path.resolve` would raise on a pattern."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    if os.path.normcase(os.path.abspath(first)) == os.path.normcase(os.path.abspath(second)):
        return True
    # A file that is yet to be made may be reached through a link, or a mapped drive.
    has_same_name = os.path.normcase(first.name) == os.path.normcase(second.name) != ""
    return has_same_name and is_same_file(first.parent, second.parent)


def is_same_crs(first: Path, second: Path) -> bool:
    """Whether two .prj files give the same CRS, which can be spelt in more than one way."""
    try:
        ours, theirs = (
            spatial_reference(path.read_text(encoding="utf-8", errors="replace")).ExportToProj4()
            for path in (first, second)
        )
    except (InputError, RuntimeError):
        return False
    return ours == theirs


def _namesakes(target: Path, coming: Collection[Path]) -> list[Path]:
    """Other datasets with the target's stem: among the run's other outputs, or on disk."""
    on_disk = [
        path
        for path in (target.parent.iterdir() if target.parent.is_dir() else ())
        if path.stem.casefold() == target.stem.casefold()
        and path.suffix.lower() not in _PARTS
        and not path.name.endswith(_ADDED_SUFFIXES)
        and target.with_suffix(path.suffix).is_file()
    ]
    planned = [p for p in coming if is_same_file(p.with_suffix(""), target.with_suffix(""))]
    return [path for path in (*planned, *sorted(on_disk)) if not is_same_file(path, target)]


def style_rival(target: Path, earlier_outputs: Collection[Path]) -> Path | None:
    """The file that has the better claim to the target's .qml and .qmd, if any."""
    rivals = _namesakes(target, earlier_outputs)
    if rivals and rivals[0] in earlier_outputs:
        return rivals[0]
    styles = {
        path: path.read_text(encoding="utf-8", errors="replace")
        for path in map(target.with_suffix, STYLE_SUFFIXES)
        if path.is_file()
    }
    if not styles:
        return next((p for p in rivals if p.suffix.lower() in (*_RASTERS, *_VECTORS)), None)
    # Qt and Quarto use these suffixes too.
    if foreign := [path for path, text in styles.items() if "<qgis" not in text]:
        return foreign[0]
    return None if _is_style_of(target, "".join(styles.values()), rivals) else [*rivals, *styles][0]


def _is_style_of(target: Path, style: str, rivals: list[Path]) -> bool:
    owners = set(map(unescape, re.findall("<identifier>(.+?)<", style)))
    if owners & {path.name for path in (target, *rivals)}:
        return owners == {target.name}
    is_from_us = "Made by Prerecruit" in style
    if not rivals:
        return is_from_us or target.is_file()
    # With no owner named, a raster's style can only be a raster's, and the reverse.
    unfitting = (*_VECTORS, *_SELF_CONTAINED) if "<rasterrenderer" in style else _RASTERS
    fitting = [p for p in (target, *rivals) if p.is_file() and p.suffix.lower() not in unfitting]
    if is_from_us:
        fitting = [p for p in fitting if p.suffix.lower() in (*_RASTERS, *_VECTORS)] or [
            p for p in fitting if p.suffix.lower() == ".csv"
        ]
    return fitting == [target]


def prj_rival(target: Path, coming: Collection[Path]) -> Path | None:
    """Another dataset that may take its CRS from the same .prj."""
    rivals = [p for p in _namesakes(target, coming) if p.suffix.lower() not in _WITHOUT_PRJ]
    has_prj = target.with_suffix(".prj").is_file()
    if target.suffix.lower() == ".shp":
        # A shapefile cannot do without its own, and a CSV file yields to it.
        return next((p for p in rivals if has_prj and p.is_file() and not target.is_file()), None)
    return next((p for p in rivals if has_prj or p.suffix.lower() in (".shp", *_RASTERS)), None)


def check_holds_nothing_else(target: Path) -> None:
    table = target.with_suffix(".dbf")
    if target.suffix.lower() == ".shp" and table.is_file() and not target.is_file():
        raise InputError(
            f"{target.name} would replace {table.name}, which is a table of its own. Choose "
            "another name."
        )
    if target.suffix.lower() == ".sqlite" and target.is_file() and target.stat().st_size:
        dataset = open_dataset(str(target), gdal.OF_VECTOR, "Choose another name.")
        if dataset.GetLayerCount() > 1:
            raise InputError(
                f"{target.name} holds other layers, which would be lost. Choose another name, or "
                "a GeoPackage, which keeps them."
            )


def own_files(target: Path, coming: Collection[Path]) -> list[Path]:
    """The existing files that go when the target is replaced: they would misdescribe the new."""
    suffixes = list(_SWAPPED_SUFFIXES.get(target.suffix.lower(), ()))
    if ".prj" in suffixes and (prj_rival(target, coming) or not target.is_file()):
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
