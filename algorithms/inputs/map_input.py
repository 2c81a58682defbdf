"""Maps that this project wrote, as inputs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..framework import declare as p
from ..framework.declare import Parameter

if TYPE_CHECKING:
    from ...core.read.results.stored_files import MapFile
    from ..framework.job import Job


def stored_variable() -> list[Parameter]:
    return p.advanced(
        p.text(
            "VARIABLE",
            "Variable",
            "For a NetCDF file from the Python API, which holds several maps. Empty means the "
            "main one.",
        )
    )


def read(job: Job, name: str) -> MapFile:
    """Opens the map, which stays open until the job ends."""
    from ...core.read.results.stored_files import open_stored_map

    source, _ = job.layers.raster(name) or ("", "")
    stored = open_stored_map(source, job.text("VARIABLE"), job.feedback)
    job.open_inputs.callback(stored.close)
    return stored
