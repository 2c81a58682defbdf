"""The object that QGIS loads."""

from __future__ import annotations

import time
from typing import Any

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop

from ..algorithms.framework.open_windows import designers, is_running, run_dialogs, with_steps
from .provider import PrerecruitProvider
from .watching import Watcher, clear_panel

_LONGEST_CANCEL_S = 30


class PrerecruitPlugin:
    def __init__(self) -> None:
        self.provider: PrerecruitProvider | None = None
        self._watcher: Watcher | None = None

    def initProcessing(self) -> None:
        """qgis_process calls this, and never initGui."""
        if self.provider is None:
            self.provider = PrerecruitProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.add_models()
            _renew_designers()

    def initGui(self) -> None:
        self.initProcessing()
        if utils.iface:
            self._watcher = Watcher()

    def unload(self) -> None:
        if self._watcher is not None:
            sip.delete(self._watcher)
            self._watcher = None
            clear_panel()
        if self.provider is not None:
            _close_dialogs()
            QgsApplication.processingRegistry().removeProvider("prerecruit")
            self.provider = None
            _renew_designers()


def _renew_designers() -> None:
    """Has each open model find our tools afresh, since its copies point at the old provider."""
    for designer in designers():
        model = designer.model()
        ids = {name: step.algorithmId() for name, step in model.childAlgorithms().items()}
        ours = {name: own for name, own in ids.items() if own.startswith("prerecruit:")}
        for name, own in ours.items():
            model.childAlgorithm(name).setAlgorithmId(own)
        if ours:
            model.updateDestinationParameters()
            designer.repaintModel()


def _our_dialogs() -> list[Any]:
    return [
        dialog
        for dialog in run_dialogs()
        if any(own.id().startswith("prerecruit:") for own in with_steps(dialog.algorithm()))
    ]


def _close_dialogs() -> None:
    """Closes our dialogs, whose tools would crash QGIS once the provider has been deleted."""
    for dialog in filter(is_running, _our_dialogs()):
        dialog.cancelButton().click()
    deadline = time.monotonic() + _LONGEST_CANCEL_S
    while any(map(is_running, _our_dialogs())) and time.monotonic() < deadline:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.01)
    for dialog in _our_dialogs():
        dialog.close()
