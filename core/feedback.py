"""How a run talks to whoever started it."""

from __future__ import annotations

from collections.abc import Iterable

from .errors import Cancelled


class Feedback:
    """Keeps each distinct note and warning, so that outputs can carry them.

    Subclasses pass them on to a log through the hooks at the end.
    """

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._caveat_count = 0
        # By file name, for those that give one.
        self.titles: dict[str, str] = {}
        self.is_synthetic = False
        # The part of the whole run that progress is now reported for.
        self.stage = (0.0, 1.0)

    def info(self, message: str) -> None:
        """State a fact or an assumption."""
        message = self.worded(message)
        if message not in self.notes:
            self.notes.append(message)
            self.show(message, is_warning=False)

    def warn(self, message: str) -> None:
        """State something that may make the result's numbers wrong."""
        message = self.worded(message)
        if message not in self.warnings:
            self.warnings.insert(len(self.warnings) - self._caveat_count, message)
            self.show_warning(message, is_caveat=False)

    def caveat(self, message: str) -> None:
        """A lesser warning: how far to trust a map, or its gaps. Outputs list it last."""
        message = self.worded(message)
        if message not in self.warnings:
            self.warnings.append(message)
            self._caveat_count += 1
            self.show_warning(message, is_caveat=True)

    def advise(self, message: str) -> None:
        """A warning about the run and not its result, which outputs need not carry."""
        self.show(self.worded(message), is_warning=True)

    def note_synthetic(self, input_name: str) -> None:
        """Every output of this run is then labelled synthetic."""
        self.is_synthetic = True
        self.info(f"{input_name} holds synthetic data, so the results are only an illustration.")

    def progress(self, fraction_done: float) -> None:
        """Report progress, from 0 to 1, and stop if the user has cancelled."""
        self.check_cancelled()
        start, end = self.stage
        self.show_progress(start + (end - start) * fraction_done)

    def check_cancelled(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def worded(self, message: str) -> str:
        """Hook: a message as this front end puts it."""
        return message

    def show_warning(self, message: str, is_caveat: bool) -> None:
        """Hook: a log may keep these until its end."""
        self.show(message, is_warning=True)

    def show(self, message: str, is_warning: bool) -> None:
        """Hook: called once for each distinct message."""

    def show_progress(self, fraction_done: float) -> None:
        """Hook: called with each progress report."""

    def is_cancelled(self) -> bool:
        """Hook: whether the user has asked to stop."""
        return False


def spans(numbers: Iterable[int]) -> str:
    """Years or lines as a person lists them: '1983-1985, 1990'."""
    runs: list[list[int]] = []
    for number in sorted({int(n) for n in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs)
