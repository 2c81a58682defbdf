"""A run's notes, warnings and progress, in Processing's log."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

from ...core.feedback import Feedback
from ...core.wording import with_labels


class RunLog(Feedback):
    """A dialog shows the end of its log, so warnings are kept until then, the weightiest last."""

    def __init__(self, feedback: Any, labels: Mapping[str, str]) -> None:
        super().__init__()
        # Those that bear on the numbers.
        self.main_warnings: list[str] = []
        self._caveats: list[str] = []
        self._labels = labels
        self._feedback = feedback
        # The thread that reads ahead also writes to the log.
        self._lock = threading.Lock()
        self._percent = 0.0

    def warn_of_call(self, message: str) -> None:
        """Warns that the run may not be the one that was meant. Its outputs carry no warning."""
        self.show_warning(self.worded(message), is_caveat=False)

    def worded(self, message: str) -> str:
        return with_labels(message, self._labels)

    def show_warning(self, message: str, is_caveat: bool) -> None:
        (self._caveats if is_caveat else self.main_warnings).append(message)

    def show_warnings(self) -> None:
        for message in dict.fromkeys([*self._caveats, *self.main_warnings]):
            self.show(message, is_warning=True)

    def show(self, message: str, is_warning: bool) -> None:
        with self._lock:
            (self._feedback.pushWarning if is_warning else self._feedback.pushInfo)(message)

    def show_progress(self, fraction_done: float) -> None:
        self._percent = max(self._percent, 100 * fraction_done)
        self._feedback.setProgress(self._percent)

    def is_cancelled(self) -> bool:
        return self._feedback.isCanceled()
