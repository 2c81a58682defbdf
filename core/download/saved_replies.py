"""The replies that a folder holds, each with a note of where and when it was fetched."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path

from ..write.staging import Staging

_NOTE_SUFFIX = ".source.json"


@dataclass(frozen=True)
class Origin:
    address: str
    # As YYYY-MM-DD.
    retrieved: str
    # Names the file's revision. With none, the file is asked for again in each run.
    stamp: str = ""
    assessment_key: str = ""
    doi: str = ""
    terms: str = ""
    sha256: str = ""

    @property
    def in_words(self) -> str:
        if not self.address:
            return f"Saved by hand on {self.retrieved}."
        return f"Downloaded on {self.retrieved} ({self.address})."


def digest(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()


def _note_of(path: Path) -> Path:
    return path.with_name(path.name + _NOTE_SUFFIX)


def origin_of(path: Path) -> Origin:
    """Where a saved file came from. A file with no matching note was saved by hand."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        note = json.loads(_note_of(path).read_text(encoding="utf-8"))
        if note["sha256"] == digest(path.read_bytes()):
            return Origin(**{own.name: str(note[own.name]) for own in fields(Origin)})
    return Origin("", date.fromtimestamp(path.stat().st_mtime).isoformat())


@contextmanager
def aside(path: Path) -> Iterator[Path]:
    """A temporary path with the same file name, on the same disk."""
    staging = Staging()
    try:
        yield staging.scratch(path) / path.name
    finally:
        staging.clean_up()


def save(path: Path, body: bytes, origin: Origin) -> None:
    """The file and its note appear together, and whole."""
    staging = Staging()
    try:
        staged = staging.stage(path)
        staged.write_bytes(body)
        _note_of(staged).write_text(json.dumps(asdict(origin), indent=1), encoding="utf-8")
        staging.commit()
    finally:
        staging.clean_up()
