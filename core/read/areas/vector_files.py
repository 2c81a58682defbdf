"""Which layers a path means, in any format that OGR reads, zipped or not."""

from __future__ import annotations

import posixpath
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from ...errors import InputError
from ...feedback import Feedback
from ...space.parts import Parts
from ..tables.sheet import Sheet, split_source
from ..tables.sheet_files import MAX_TABLE_BYTES, read_lines
from ..tables.table import find_column
from ..tables.tarballs import is_tar_or_gzip, repack_as_zip
from ..tables.text import split_lines
from ..tables.zips import (
    GIS_SUFFIXES,
    TEXT_SUFFIXES,
    check_unpacked_size,
    is_zip_of_tables,
    member_name,
    opened_zip,
)
from .features import Features
from .rectangle_names import rectangle_column

_ZIP_SUFFIXES = (".zip", ".kmz", ".shz")
# Their layers are only the folders, or the kinds of feature, of one document.
_DOCUMENT_SUFFIXES = (".kml", ".kmz", ".gpx")
# QGIS's styles, and the vertices of a GPX file's lines.
_NOT_FEATURES = ("layer_styles", "route_points", "track_points")
_WKT_COLUMNS = ("wkt", "wkt_geom", "geometry", "geom", "the_geom")
_HEADER_BYTES = 20_000
_WKT = re.compile(
    r"(POLYGON|POINT|STRING|SURFACE|CURVE|COLLECTION)[ ZM]*\(+ *[-\dA-Z]", re.IGNORECASE
)
_IN_ZIP = re.compile(
    r"/vsi(?:zip|gzip|tar)/\{?(.+?\.(?:zip|kmz|shz|tar|tgz|gz))\}?(?:[/\\](.*))?", re.IGNORECASE
)

UNREADABLE_REMEDY = "Check that it is a whole vector file, or save it again as a GeoPackage."

LayerKind = Literal["table", "points or lines", "polygons or any"]


class StoredLayer(NamedTuple):
    # As GDAL opens it.
    dataset: str
    position: int
    name: str
    kind: LayerKind


class VectorLibrary(Protocol):
    """Reads files: GDAL's bindings for the toolbox, and pyogrio for the Python API."""

    def layers(self, dataset: str) -> list[StoredLayer]: ...

    def read(self, layer: StoredLayer, label: str) -> Features: ...


def layer_kind(geometry_type: str | None) -> LayerKind:
    if geometry_type is None:
        return "table"
    is_thin = re.search(r"point|string|curve(?! ?polygon)", geometry_type, re.IGNORECASE)
    return "points or lines" if is_thin else "polygons or any"


def _has_wkt(headers: Sequence[str]) -> bool:
    return find_column(headers, _WKT_COLUMNS) is not None


def _header(path: Path) -> tuple[int, list[str]]:
    """The index and cells of the line that names a column of WKT, or else of the first line."""
    with path.open("rb") as file:
        lines = split_lines(file.read(_HEADER_BYTES), path.name)
    # From the first WKT on, its commas and spaces would pass for separators.
    end = next((index for index, line in enumerate(lines) if _WKT.search(line)), 0)
    rows = [re.split("[,;\t]", line) for line in lines[: max(end, 1)]]
    return next(((index, row) for index, row in enumerate(rows) if _has_wkt(row)), (0, rows[0]))


def _without_titles(path: Path, scratch: Path) -> Path:
    """The file, or a copy without title lines, as OGR takes the first line as its header."""
    start, _ = _header(path)
    if not start:
        return path
    copy = scratch / path.name
    copy.write_text("\n".join(read_lines(path)[start:]), encoding="utf-8")
    if path.with_suffix(".prj").is_file():
        shutil.copyfile(path.with_suffix(".prj"), copy.with_suffix(".prj"))
    return copy


def open_options(dataset: str) -> dict[str, str]:
    """OGR's options for a CSV file's geometry columns. OGR would put points before outlines."""
    if not dataset.lower().endswith(TEXT_SUFFIXES):
        return {}
    if Path(dataset).is_file() and not _has_wkt(_header(Path(dataset))[1]):
        return {"X_POSSIBLE_NAMES": "lon,long,longitude", "Y_POSSIBLE_NAMES": "lat,latitude"}
    return {"GEOM_POSSIBLE_NAMES": ",".join(_WKT_COLUMNS)}


class VectorPath:
    """A path as QGIS writes one: perhaps into an archive, and with options after a |."""

    def __init__(self, source: str | Path) -> None:
        text, bar, self._options = str(source).partition("|")
        in_zip = _IN_ZIP.fullmatch(text)
        self._member = (in_zip[2] or "").replace("\\", "/") if in_zip else ""
        self.file, self.layer_name = split_source(
            f"{in_zip[1]}{bar}{self._options}" if in_zip else source
        )
        inner = self.layer_name or self._member
        self.label = f"{self.file.name} ({inner})" if inner else self.file.name

    def option(self, name: str) -> str:
        found = re.search(rf"(?:^|\|){name}=([^|]*)", self._options)
        return found[1] if found else ""

    @property
    def may_hold_polygons(self) -> bool:
        """Whether the file's format can hold polygons, unlike a table by ICES rectangle."""
        suffix = Path(self._member or self.file).suffix.lower()
        if is_tar_or_gzip(self.file):
            return True
        if suffix == ".zip":
            return not is_zip_of_tables(self.file)
        if suffix in TEXT_SUFFIXES and not self._member:
            _, headers = _header(self.file)
            return _has_wkt(headers) and rectangle_column(headers) is None
        return self.file.is_dir() or suffix in (*GIS_SUFFIXES, *_ZIP_SUFFIXES, ".vrt")

    @contextmanager
    def datasets(self) -> Iterator[list[str]]:
        """The names under which GDAL opens the path's datasets, valid while the block lasts."""
        scratch = Path(tempfile.mkdtemp())
        suffix = self.file.suffix.lower() if self.file.is_file() else ""
        try:
            if is_tar_or_gzip(self.file):
                repack_as_zip(self.file, scratch / "repacked.zip", MAX_TABLE_BYTES)
                yield self._in_zip(scratch / "repacked.zip")
            elif suffix in _ZIP_SUFFIXES:
                yield self._in_zip(self.file)
            else:
                is_text = suffix in TEXT_SUFFIXES
                yield [str(_without_titles(self.file, scratch) if is_text else self.file)]
        finally:
            # After an error, GDAL may still hold a file, which Windows then cannot delete.
            shutil.rmtree(scratch, ignore_errors=True)

    def _in_zip(self, file: Path) -> list[str]:
        with opened_zip(file) as archive:
            members = archive.infolist()
        check_unpacked_size(self.file, members, MAX_TABLE_BYTES)
        if self.file.suffix.lower() == ".kmz" and not self._member:
            return [str(self.file)]
        # A file geodatabase is a folder. A Mac adds a hidden twin of each file.
        names = dict.fromkeys(
            re.sub(r"(?i)(?<=\.gdb)/.*", "", member.filename.replace("\\", "/"))
            for member in members
            if not member_name(member).startswith(".")
        )
        inner = (
            [posixpath.normpath(self._member)]
            if self._member
            else [name for name in names if name.lower().endswith(GIS_SUFFIXES)]
            or [name for name in names if name.lower().endswith(".csv")]
        )
        if not inner:
            raise InputError(
                f"{self.file.name} holds no layer that can be opened. Unpack it, and give the "
                "layer's file."
            )
        return [f"/vsizip/{file.absolute().as_posix()}/{name}" for name in inner]


def read_features(source: str | Path, library: VectorLibrary, feedback: Feedback) -> Features:
    path = VectorPath(source)
    with path.datasets() as datasets:
        layers = _chosen_layers(path, _stored_layers(datasets, library), feedback)
        features = _stacked([library.read(layer, path.label) for layer in layers])
    # QGIS loads a file of mixed geometries as a layer for each kind.
    if kind := path.option("geometrytype").lower():
        return _rows_of(features, [_is_of_kind(parts, kind) for parts in features.parts])
    return features


def _stored_layers(datasets: list[str], library: VectorLibrary) -> list[StoredLayer]:
    layers: list[StoredLayer] = []
    for dataset in datasets:
        try:
            layers += library.layers(dataset)
        except InputError:
            # A download's metadata may be JSON, too.
            if len(datasets) == 1 or not dataset.lower().endswith(".json"):
                raise
    return layers


def _chosen_layers(
    path: VectorPath, layers: list[StoredLayer], feedback: Feedback
) -> list[StoredLayer]:
    listed = ", ".join(own.name for own in layers if own.name not in _NOT_FEATURES)
    if path.layer_name:
        layers = [own for own in layers if own.name == path.layer_name]
    elif index := path.option("layerid"):
        layers = [own for own in layers if str(own.position) == index]
    else:
        layers = [own for own in layers if own.name not in _NOT_FEATURES]
    if not layers:
        wanted = path.layer_name or path.option("layerid")
        raise InputError(f"{path.file.name} has no layer '{wanted}'. It has: {listed or 'none'}.")
    spatial = [own for own in layers if own.kind != "table"] or layers
    if len(spatial) == 1:
        return spatial
    remedy = "Load the right one, or add |layername=NAME to the path."
    datasets = {own.dataset for own in spatial}
    if len(datasets) == 1 and datasets.pop().lower().endswith(_DOCUMENT_SUFFIXES):
        feedback.info(f"All the layers of {path.file.name} are read as one: {listed}.")
        return spatial
    polygons = [own for own in spatial if own.kind == "polygons or any"]
    if len(polygons) != 1:
        raise InputError(f"{path.file.name} has several layers: {listed}. {remedy}")
    feedback.warn_of_run(
        f"{path.file.name} has several layers: {listed}.",
        effect=f"Only its layer of polygons, {polygons[0].name}, is read.",
        remedy="For another, load it, or add |layername=NAME to the path.",
    )
    return polygons


def _stacked(layers: Sequence[Features]) -> Features:
    """The layers of one document, which has one CRS."""
    if len(layers) == 1:
        return layers[0]
    headers = list(dict.fromkeys(header for own in layers for header in own.sheet.rows[0]))
    by_header = (dict(zip(own.sheet.rows[0], row)) for own in layers for row in own.sheet.rows[1:])
    records = ([row.get(header) for header in headers] for row in by_header)
    first = max(layers, key=lambda own: own.has_crs)
    sheet = Sheet.from_records(first.sheet.name, headers, records)
    return replace(first, sheet=sheet, wkb=[wkb for own in layers for wkb in own.wkb])


def _is_of_kind(parts: Parts | None, kind: str) -> bool:
    """Whether a geometry is of `kind`, which is QGIS's name for a type, in lower case."""
    if parts is None or not parts.arrays or re.search("unknown|collection", kind):
        return True
    if parts.polygons:
        return bool(re.search("polygon|surface", kind))
    is_line = any(len(path) > 1 for path in parts.paths)
    return bool(re.search("string|curve$" if is_line else "point", kind))


def _rows_of(features: Features, is_kept: list[bool]) -> Features:
    sheet = features.sheet
    kept = [0, *(row for row, own in enumerate(is_kept, 1) if own)]
    return replace(
        features,
        sheet=replace(sheet, rows=[sheet.rows[row] for row in kept], lines=kept),
        wkb=[features.wkb[row - 1] for row in kept[1:]],
        whole=sheet,
    )
