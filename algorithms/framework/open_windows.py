"""Processing's windows that exist at this moment. Use what they give at once, and keep none."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication

from .main_thread import is_main_thread


def _windows(class_name: str) -> list[Any]:
    application = QCoreApplication.instance()
    # qgis_process has none.
    if not (is_main_thread() and hasattr(application, "topLevelWidgets")):
        return []
    return [window for window in application.topLevelWidgets() if window.inherits(class_name)]


def run_dialogs() -> list[Any]:
    """The dialogs of tools, models and batch runs. One that is closed may still be running."""
    dialogs = _windows("QgsProcessingAlgorithmDialogBase")
    # Only those that Python made, as Processing does, let it ask for their buttons.
    return [dialog for dialog in dialogs if sip.ispycreated(dialog) and dialog.algorithm()]


def is_running(dialog: Any) -> bool:
    return bool(dialog.cancelButton().isEnabled())


def designers() -> list[Any]:
    return _windows("QgsModelDesignerDialog")


def with_steps(algorithm: Any) -> list[Any]:
    """The algorithm and, if it is a model, the algorithms of its steps at any depth."""
    found = [algorithm]
    if isinstance(algorithm, QgsProcessingModelAlgorithm):
        for name in algorithm.childAlgorithms():
            # The model's own step, as a copy would take its algorithm with it.
            if inner := algorithm.childAlgorithm(name).algorithm():
                found += with_steps(inner)
    return found
