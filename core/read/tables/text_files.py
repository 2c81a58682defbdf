"""A text file that may be too large to hold, on disk or inside a zip."""

from __future__ import annotations

import io
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ...errors import InputError
from . import text, zips
from .sheet import Sheet
from .sheet_files import text_sheet

MAX_TEXT_BYTES = 20 * 10**9
_SAMPLE_BYTES = 200_000
_BLOCK_CHARACTERS = 2**20
_LONGEST_LINE = 20_000


@dataclass(frozen=True)
class TextFile:
    path: Path
    # For messages.
    name: str
    size: int
    member: str = ""

    @classmethod
    def at(cls, path: Path) -> TextFile:
        size = path.stat().st_size
        if size > MAX_TEXT_BYTES:
            raise InputError(
                f"{path.name} is larger than {MAX_TEXT_BYTES // 10**9} GB. Export less at a time."
            )
        return cls(path, path.name, size)

    @classmethod
    def all_in_zip(cls, path: Path) -> list[TextFile]:
        with zips.opened_zip(path) as archive:
            members = zips.data_members(archive, path, zips.MAX_STREAMED_BYTES, zips.TEXT_SUFFIXES)
        return [
            cls(
                path,
                f"{path.name} ({zips.member_name(own)})" if members[1:] else path.name,
                own.file_size,
                own.filename,
            )
            for own in members
        ]

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        if self.member:
            with zips.opened_zip(self.path) as archive, archive.open(self.member) as file:
                yield file
            return
        try:
            stored = self.path.open("rb")
        except OSError as error:
            raise InputError(
                f"Cannot read {self.path} ({error.strerror}). Choose a readable file."
            ) from None
        with stored:
            yield stored

    def _start(self) -> bytes:
        with self._opened() as file:
            return file.read(_SAMPLE_BYTES)

    def sample(self) -> Sheet:
        """The file's first rows."""
        lines = text.split_lines(self._start(), self.name)
        whole = lines[:-1] if self.size > _SAMPLE_BYTES else lines
        return replace(text_sheet(Path(self.name), whole), name=self.name)

    def lines(self) -> Generator[str, None, None]:
        """The file's lines, read in blocks so that one endless line cannot take all the memory."""
        encoding = text.detect_encoding(self._start(), self.name)
        with self._opened() as file, io.TextIOWrapper(file, encoding, "replace") as stream:
            while block := stream.read(_BLOCK_CHARACTERS):
                rest = stream.readline(_LONGEST_LINE)
                if len(rest) == _LONGEST_LINE:
                    raise InputError(
                        f"{self.name} has a line of over {_LONGEST_LINE:,} characters, so it is "
                        "not a table. Download or export it again."
                    )
                yield from io.StringIO(block + rest)
