"""The project, its layers, the registry and all windows may be touched only by the main thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qgis import utils
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

Result = TypeVar("Result")
_PATIENCE_S = 10


def is_main_thread() -> bool:
    application = QCoreApplication.instance()
    return application is None or QThread.currentThread() == application.thread()


class _Errand(QObject):
    """One call, which the main thread's event loop makes."""

    sent = pyqtSignal()

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self.outcome: Future[Any] = Future()
        self._work = work
        self.moveToThread(QCoreApplication.instance().thread())
        self.sent.connect(self._run, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot()
    def _run(self) -> None:
        if not self.outcome.set_running_or_notify_cancel():
            return
        try:
            self.outcome.set_result(self._work())
        except BaseException as error:
            self.outcome.set_exception(error)


def on_main_thread(work: Callable[[], Result]) -> Result:
    """Calls `work` on the desktop's main thread, and waits for its result.

    Processing prepares and finishes a run there, unless a script calls from a thread of its own.
    If the main thread does not answer, it is taken to be waiting for that script, and `work` is
    called here.
    """
    if is_main_thread() or not utils.iface:
        return work()
    errand = _Errand(work)
    errand.sent.emit()
    wait([errand.outcome], _PATIENCE_S)
    return work() if errand.outcome.cancel() else errand.outcome.result()
