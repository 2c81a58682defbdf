"""Drives the QGIS desktop from within, as a user would, for scripts that `qgis --code` loads.

A script is a generator that yields to QGIS's own event loop, since a nested loop would never delete
a closed dialog. It yields seconds to wait, or a condition to wait for.
"""

import faulthandler
import os
import sys
import time
import traceback

from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsProcessingContext, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QProgressBar, QTextEdit

PATIENCE_S = 120


def say(text):
    print(text, file=sys.__stdout__, flush=True)


def finish(failure=""):
    say(failure or "The desktop's script is done.")
    os._exit(bool(failure))


def _on_error(*error, **_):
    finish("".join(traceback.format_exception(*error[:3])))


def _on_log(message, tag, level):
    if "Traceback" in message or (tag.startswith("Python") and level == Qgis.Critical):
        finish(f"{tag}: {message}")


def _refuse_questions():
    """Any would wait for ever. A progress dialog asks nothing."""
    question = QApplication.activeModalWidget()
    if question and not question.findChild(QProgressBar):
        finish(f"QGIS stopped to ask: {question.windowTitle()}")


def drive(script):
    faulthandler.enable(sys.__stderr__)
    sys.excepthook = utils.showException = _on_error
    QgsApplication.messageLog().messageReceived.connect(_on_log)
    watch = QTimer(utils.iface.mainWindow())
    watch.timeout.connect(_refuse_questions)
    watch.start(200)

    def step():
        awaited = next(script, script)
        if awaited is script:
            finish()
        if callable(awaited):
            wait(awaited, time.monotonic() + PATIENCE_S)
        else:
            QTimer.singleShot(int(1000 * (awaited or 0)), step)

    def wait(is_met, deadline):
        if is_met():
            QTimer.singleShot(0, step)
        elif time.monotonic() > deadline:
            script.throw(TimeoutError())
        else:
            QTimer.singleShot(20, lambda: wait(is_met, deadline))

    QTimer.singleShot(1000, step)


def _created(algorithm):
    if isinstance(algorithm, str):
        return QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    return algorithm.create()


def as_text(parameters):
    return {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in parameters.items()}


def open_dialog(algorithm, parameters, parent=None):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    dialog = AlgorithmDialog(_created(algorithm), parent=parent or utils.iface.mainWindow())
    dialog.show()
    dialog.setParameters(as_text(parameters))
    return dialog


def open_batch(algorithm, rows, load=False):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(_created(algorithm), utils.iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(load)
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    context = QgsProcessingContext()
    for index, row in enumerate(rows):
        for name, value in as_text(row).items():
            column = panel.parameter_to_column[name]
            if dialog.algorithm().parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(index + 1, column).setValue(value)
            else:
                panel.wrappers[index][column].setParameterValue(value, context)
    return dialog


def is_idle(dialog):
    return sip.isdeleted(dialog) or not dialog.cancelButton().isEnabled()


def is_closed(dialog):
    return sip.isdeleted(dialog) or not dialog.isVisible()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run(dialog, must_succeed=True):
    """Presses Run, and gives the log once the run has ended and its layers are drawn."""
    dialog.runButton().click()
    yield 0.05
    yield lambda: is_idle(dialog)
    yield 0.4
    log = log_of(dialog)
    assert "Traceback" not in log, log
    assert not (must_succeed and ("failed" in log or "completed in" not in log)), log
    return log


def run_tool(algorithm, parameters):
    dialog = open_dialog(algorithm, parameters)
    log = yield from run(dialog)
    dialog.close()
    return log


def new_project():
    QgsProject.instance().setDirty(False)
    utils.iface.newProject()
    yield 0.2


def reopen_project(path):
    assert QgsProject.instance().write(str(path))
    yield from new_project()
    assert utils.iface.addProject(str(path))
    yield 0.6


def reload_plugin():
    assert utils.unloadPlugin("prerecruit")
    yield 0.05
    assert utils.loadPlugin("prerecruit")
    assert utils.startPlugin("prerecruit")
    yield 0.05
