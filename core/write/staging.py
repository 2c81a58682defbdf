"""Outputs are written aside, and take their real names only when the whole run has succeeded."""

from __future__ import annotations

import os
import shutil
import stat
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from ..errors import InputError, close_files_held_by
from . import side_files


class Change(Protocol):
    """A change to an existing file, in two steps, so that all can be ready before any is made."""

    def prepare(self) -> None: ...

    def finish(self) -> None: ...

    def undo(self) -> None:
        """Take back what `prepare` did."""


class Staging:
    def __init__(self) -> None:
        self._folders: list[Path] = []
        self._moves: list[tuple[Path, Path]] = []
        self._made: list[Path] = []
        self._changes: list[Change] = []

    def scratch(self, beside: Path) -> Path:
        """An empty folder on the same disk as that path, removed at the end."""
        parent = beside.absolute().parent
        # Not mkdtemp: on Windows, files moved out of its folder stay private to their owner.
        folder = parent / f".prerecruit-{uuid.uuid4().hex[:8]}"
        try:
            self._made += [path for path in (parent, *parent.parents) if not path.exists()]
            folder.mkdir(parents=True)
        except OSError as error:
            raise InputError(
                f"Cannot write in {parent} ({error.strerror}). Choose another folder."
            ) from None
        self._folders.append(folder)
        return folder

    def check_writable(self, target: Path, coming: Collection[Path]) -> None:
        """Finds before a long run what would stop `commit` after it."""
        self.scratch(target)
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file name.")
        side_files.check_holds_nothing_else(target)
        for path in side_files.own_files(target, coming):
            check_not_read_only(path)
            try:
                # This changes nothing, but Windows refuses it for a file that is open.
                os.replace(path, path)
            except OSError as error:
                raise _cannot_replace(error) from None

    def stage(self, target: Path) -> Path:
        """Where to write `target`. Everything written beside it there is moved along with it."""
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file name.")
        folder = self.scratch(target)
        self._moves.append((folder, target.absolute()))
        return folder / target.name

    def add_change(self, change: Change) -> None:
        """Adds a change to an existing file, to be made after all the moves."""
        self._changes.append(change)

    def commit(self) -> None:
        done: list[tuple[Path, Path]] = []
        targets = [target for _, target in self._moves]
        # Listed first, because whose a side file is depends on what is there now.
        stale = [side_files.own_files(target, targets) for target in targets]

        def move(source: Path, target: Path) -> None:
            os.replace(source, target)
            done.append((source, target))

        try:
            for (folder, target), old_files in zip(self._moves, stale):
                backup = self.scratch(target)
                in_the_way = [target.with_name(file.name) for file in folder.iterdir()]
                for old in dict.fromkeys(old_files + in_the_way):
                    if old.is_file():
                        move(old, backup / old.name)
            for folder, target in self._moves:
                for file in sorted(folder.iterdir()):
                    move(file, target.with_name(file.name))
            for change in self._changes:
                change.prepare()
            for change in self._changes:
                change.finish()
        except BaseException as error:
            close_files_held_by(error)
            for change in self._changes:
                change.undo()
            self._roll_back(done)
            if isinstance(error, OSError):
                raise _cannot_replace(error) from None
            raise

    def _roll_back(self, done: list[tuple[Path, Path]]) -> None:
        stranded = []
        for source, target in reversed(done):
            try:
                os.replace(target, source)
            except OSError:
                if target.parent in self._folders:
                    stranded.append(target)
        if stranded:
            self._folders = [
                folder
                for folder in self._folders
                if all(path.parent != folder for path in stranded)
            ]
            raise InputError(
                "The outputs could not be put in place, nor all of the earlier files put back. "
                f"Those are safe: move them back from {', '.join(map(str, stranded))}."
            )

    def clean_up(self) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in sorted(self._made, reverse=True):
            # Only an empty folder can be removed, so those that hold outputs stay.
            with suppress(OSError):
                folder.rmdir()


def check_not_read_only(path: Path) -> None:
    # Renaming over a read-only file would work on Linux, but its owner has said not to.
    if not (os.access(path, os.W_OK) and path.stat().st_mode & stat.S_IWUSR):
        raise InputError(f"{path.name} is read-only. Make it writable, or choose another name.")


def _cannot_replace(error: OSError) -> InputError:
    return InputError(
        f"Cannot replace {Path(error.filename or '').name} ({error.strerror}). If it is open in "
        "QGIS or another program, close it, or choose another name."
    )
