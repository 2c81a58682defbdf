"""Outputs are written aside, and take their real names only when the whole run has succeeded."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError

# Files that describe another file, and would misdescribe its replacement.
_ADDED_SUFFIXES = (".aux.xml", ".ovr", ".msk")
_SWAPPED_SUFFIXES = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".cpg"), ".csv": (".csvt",)}


class Staging:
    def __init__(self) -> None:
        self._folders: list[Path] = []
        self._moves: list[tuple[Path, Path]] = []
        self._made: list[Path] = []
        self._last_steps: list[Callable[[], None]] = []

    def scratch(self, beside: Path) -> Path:
        """An empty folder on the same disk as that path, removed at the end."""
        parent = beside.absolute().parent
        # Not mkdtemp: on Windows, files moved out of its folder stay private to their owner.
        folder = parent / f".prerecruit-{uuid.uuid4().hex[:8]}"
        try:
            self._made += [each for each in (parent, *parent.parents) if not each.exists()]
            folder.mkdir(parents=True)
        except OSError as error:
            raise InputError(
                f"Cannot write in {parent} ({error.strerror}). Choose another folder."
            ) from None
        self._folders.append(folder)
        return folder

    def stage(self, target: Path) -> Path:
        """Where to write `target`. Everything written beside it there is moved along with it."""
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file name.")
        folder = self.scratch(target)
        self._moves.append((folder, target.absolute()))
        return folder / target.name

    def finally_do(self, step: Callable[[], None]) -> None:
        """A change to an existing file, made after all the moves."""
        self._last_steps.append(step)

    def commit(self) -> None:
        done: list[tuple[Path, Path]] = []

        def move(source: Path, target: Path) -> None:
            os.replace(source, target)
            done.append((source, target))

        try:
            for folder, target in self._moves:
                files = sorted(folder.iterdir())
                backup = self.scratch(target)
                for old in {*(target.with_name(file.name) for file in files), *_companions(target)}:
                    if old.is_file():
                        move(old, backup / old.name)
                for file in files:
                    move(file, target.with_name(file.name))
            for step in self._last_steps:
                step()
        except BaseException as error:
            for source, target in reversed(done):
                os.replace(target, source)
            if isinstance(error, OSError):
                raise InputError(
                    f"Cannot replace {Path(error.filename or '').name} ({error.strerror}). If it "
                    "is open in QGIS or another program, close it, or choose another name."
                ) from None
            raise

    def clean_up(self) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in self._made:
            # Only an empty folder can be removed, so those that hold outputs stay.
            with suppress(OSError):
                folder.rmdir()


def _companions(target: Path) -> list[Path]:
    swapped = _SWAPPED_SUFFIXES.get(target.suffix.lower(), ())
    return [
        *(target.with_name(target.name + s) for s in _ADDED_SUFFIXES),
        *map(target.with_suffix, swapped),
    ]
