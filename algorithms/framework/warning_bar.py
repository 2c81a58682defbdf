"""Warnings in the message bar of a model or a batch, where later steps cannot push them away."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.core import Qgis

from .open_windows import is_running, run_dialogs, with_steps

_NAME = "prerecruit_warnings"
_MOST_LINES = 12


def keep_in_view(tool: str, warnings: Sequence[str]) -> None:
    """Adds warnings to the bar of the dialog that is running the tool, until its next run."""
    dialogs = [
        dialog
        for dialog in run_dialogs()
        if is_running(dialog)
        and any(own.id() == f"prerecruit:{tool}" for own in with_steps(dialog.algorithm()))
    ]
    # Of two, either may be the one that was warned.
    if len(dialogs) != 1:
        return
    (dialog,) = dialogs
    # A tool's own dialog ends its log with them.
    if dialog.algorithm().name() != tool or "Batch" in type(dialog).__name__:
        _show(dialog, warnings)


def _show(dialog: Any, warnings: Sequence[str]) -> None:
    from qgis.gui import QgsMessageBarItem
    from qgis.PyQt.QtWidgets import QTextBrowser

    bar = dialog.messageBar()
    for earlier in bar.items():
        if earlier.objectName() == _NAME:
            warnings = list(dict.fromkeys([*earlier.property(_NAME), *warnings]))
            bar.popWidget(earlier)
    count = f"{len(warnings)} warnings bear" if len(warnings) > 1 else "A warning bears"
    lines = "".join(f"<li>{escape(warning)}</li>" for warning in warnings)
    text = QTextBrowser()
    text.setHtml(f"<b>{count} on the numbers</b><ul style='margin: 0'>{lines}</ul>")
    text.document().setTextWidth(0.8 * dialog.width())
    most_pixels = _MOST_LINES * text.fontMetrics().lineSpacing()
    text.setFixedHeight(min(int(text.document().size().height()) + 8, most_pixels))
    item = QgsMessageBarItem(text, Qgis.MessageLevel.Warning, 0)
    # Or Python would delete it.
    text.setParent(item)
    item.setObjectName(_NAME)
    item.setProperty(_NAME, list(warnings))
    # Before the click that starts the next run.
    dialog.runButton().pressed.connect(item.dismiss)
    bar.pushItem(item)
