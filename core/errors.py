"""The two ways in which a run ends early."""


class InputError(ValueError):
    """Bad input. The message names the file, the row or variable, and the remedy."""


class Cancelled(Exception):
    """The user stopped the run."""
