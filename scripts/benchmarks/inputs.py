"""The benchmark's files, each made when it is first needed."""

from __future__ import annotations

import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import qgis_session

from . import data

# Over Subarea 4: the cells of the Copernicus shelf products, and the example's.
SHAPES = {"7 km": (165, 129), "1.5 km": (815, 430), "0.25°": (44, 58)}
USUAL_YEARS = range(1990, 2008)
FIRST_RELEASE = "8bcc710"
SECOND_RELEASE = "21f1fe2"


def tenfold(shape: tuple[int, int]) -> tuple[int, int]:
    rows, columns = (round(side * 10**0.5) for side in shape)
    return rows, columns


class Inputs:
    def __init__(self, folder: Path, scratch: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._scratch = scratch

    def made(self, name: str, write: Callable[..., Any], *arguments: Any) -> Path:
        path = self._folder / name
        if not path.exists():
            unfinished = path.with_name(f"new_{name}")
            unfinished.unlink(missing_ok=True)
            write(unfinished, *arguments)
            unfinished.rename(path)
        return path

    def output(self, name: str) -> Path:
        """A path with no file at it."""
        path = self._scratch / name
        path.unlink(missing_ok=True)
        return path

    def assessment(self, years: range) -> Path:
        return self.made(f"assessment_{years.start}_{len(years)}.csv", data.write_assessment, years)

    def temperature(self, shape: tuple[int, int], years: range) -> Path:
        name = f"monthly_{shape[0]}x{shape[1]}_{years.start}_{len(years)}.nc"
        return self.made(name, data.write_monthly, shape, years)

    def study(self, shape: tuple[int, int], years: range = USUAL_YEARS) -> dict[str, Any]:
        """The parameters of a run on ten species."""
        return {"TEMPERATURE": self.temperature(shape, years), "ASSESSMENT": self.assessment(years)}

    def release(self, commit: str = FIRST_RELEASE) -> Path | None:
        """Its checkout, or None if this one lacks that history."""
        checkout = self._scratch / commit
        if not checkout.exists():
            command = ["git", "-C", str(qgis_session.ROOT), "archive", commit]
            try:
                archive = subprocess.run(command, capture_output=True, check=True).stdout
            except (OSError, subprocess.CalledProcessError):
                return None
            checkout.mkdir()
            subprocess.run(["tar", "-x", "-C", str(checkout)], input=archive, check=True)
        return checkout
