"""Zipped downloads. A zip states its members' sizes, and is never unpacked beyond them."""

from __future__ import annotations

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...errors import InputError

# Of files that are read as a stream.
MAX_STREAMED_BYTES = 4 * 10**9
TEXT_SUFFIXES = (".csv", ".txt", ".tsv")
NOT_DATA = re.compile(r"disclaimer|readme|licen[cs]e|criteria|^\.|^~\$", re.IGNORECASE)
# Of files that may hold geometries.
GIS_SUFFIXES = (
    *(".shp", ".gpkg", ".gdb", ".sqlite", ".fgb", ".tab", ".mif", ".dxf", ".gpx"),
    *(".geojson", ".geojsonl", ".geojsons", ".json", ".topojson", ".gml", ".kml"),
)
MOST_MEMBERS = 1000


def member_name(member: zipfile.ZipInfo) -> str:
    """A zip member's name without its folders."""
    return PurePosixPath(member.filename.replace("\\", "/")).name


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from None


def is_zip_of_tables(path: Path) -> bool:
    """Whether the path is a zip of tables, and not a zip of GIS files, which OGR opens."""
    if path.suffix.lower() != ".zip":
        return False
    with opened_zip(path) as archive:
        names = [name.lower() for name in archive.namelist()]
    suffixes = {PurePosixPath(name).suffix for name in names}
    # Beside tables, these may be metadata or text.
    unclear = set() if suffixes.isdisjoint((*TEXT_SUFFIXES, ".dat", ".xlsx")) else {".json", ".tab"}
    return (suffixes - unclear).isdisjoint((*GIS_SUFFIXES, ".dbf", ".gdbtable"))


def check_unpacked_size(path: Path, members: Sequence[zipfile.ZipInfo], limit_bytes: int) -> None:
    size = sum(member.file_size for member in members)
    if size > limit_bytes or len(members) > MOST_MEMBERS:
        raise InputError(
            f"{path.name} unpacks to {size / 1e6:,.0f} MB in {len(members):,} file(s). The limit "
            f"is {limit_bytes // 10**6:,} MB in {MOST_MEMBERS:,} files. Download less at a time, "
            "or unpack it yourself."
        )


def data_members(
    archive: zipfile.ZipFile, path: Path, limit_bytes: int, suffixes: Sequence[str]
) -> list[zipfile.ZipInfo]:
    """The members that have one of the `suffixes`, without disclaimers and the like."""
    members = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(tuple(suffixes))
        and not NOT_DATA.search(member_name(member))
    ]
    if not members or any(member.flag_bits & 1 for member in members):
        raise InputError(
            f"{path.name} holds no table that can be opened. Unpack it, and give the files."
        )
    check_unpacked_size(path, members, limit_bytes)
    return members


def _plain(name: str) -> str:
    return re.sub(r'[<>:"|?*\\]|^\.*$', "_", name)


@contextmanager
def unpacked(path: Path, limit_bytes: int) -> Iterator[list[Path]]:
    """A zip's tables as files, while the block lasts. Files of one folder stay together."""
    suffixes = (*TEXT_SUFFIXES, ".dat", ".out", ".in", ".idx", ".ind", ".xlsx", ".ods", ".html")
    with tempfile.TemporaryDirectory() as scratch:
        files = []
        folders: dict[PurePosixPath, Path] = {}
        with opened_zip(path) as archive:
            for member in data_members(archive, path, limit_bytes, suffixes):
                parent = PurePosixPath(member.filename).parent
                folder = folders.setdefault(
                    parent, Path(scratch, str(len(folders)), _plain(parent.name))
                )
                folder.mkdir(parents=True, exist_ok=True)
                files.append(folder / _plain(member_name(member)))
                with archive.open(member) as packed, files[-1].open("wb") as file:
                    shutil.copyfileobj(packed, file)
        yield files
