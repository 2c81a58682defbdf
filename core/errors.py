"""How a run ends early, or warns outside QGIS."""


class InputError(ValueError):
    """Bad input. The message names the file, the row or variable, and the remedy."""


class Cancelled(Exception):
    """The user stopped the run."""


class ModelWarning(UserWarning):
    """Something that may make a result of the Python API wrong."""
