"""Gzipped files and tar archives, repacked so that the rules for zips serve them too."""

from __future__ import annotations

import gzip
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from ...errors import InputError
from .zips import MOST_MEMBERS

TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz")
_BLOCK_BYTES = 2**20


def is_tar_or_gzip(path: Path) -> bool:
    return path.name.lower().endswith((*TAR_SUFFIXES, ".gz")) and path.is_file()


def _members(path: Path) -> Generator[tuple[str, Any], None, None]:
    """The name and stream of each member of an archive. Folders and links have no stream."""
    if not path.name.lower().endswith(TAR_SUFFIXES):
        with gzip.open(path) as stream:
            yield path.stem, stream
        return
    with tarfile.open(path) as archive:
        for member in archive:
            name = posixpath.normpath(member.name)
            yield name, archive.extractfile(member) if member.isfile() else None


def repack_as_zip(path: Path, target: Path, limit_bytes: int) -> None:
    """Repacks an archive as a zip, counting its size, which a gzip does not reliably state."""
    too_large = InputError(
        f"{path.name} unpacks to too much. The limit is {limit_bytes // 10**6:,} MB in "
        f"{MOST_MEMBERS:,} files. Download less at a time, or unpack it yourself."
    )
    size = 0
    try:
        with zipfile.ZipFile(target, "w") as archive, closing(_members(path)) as members:
            for count, (name, stream) in enumerate(members, 1):
                if count > MOST_MEMBERS:
                    raise too_large
                if stream is None:
                    continue
                with archive.open(name, "w") as packed:
                    while block := stream.read(_BLOCK_BYTES):
                        size += len(block)
                        if size > limit_bytes:
                            raise too_large
                        packed.write(block)
    except (OSError, EOFError, tarfile.TarError, zlib.error) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from None
