"""How a run ends early, or warns outside QGIS."""

from __future__ import annotations

import traceback


class InputError(ValueError):
    """Bad input. The message names the file, the row or variable, and the remedy."""


class Cancelled(Exception):
    """The user stopped the run."""


class ModelWarning(UserWarning):
    """Something that may make a result of the Python API wrong."""


def close_files_held_by(error: BaseException | None) -> None:
    """Closes any GDAL dataset that an error's traceback keeps open, and so locked."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
