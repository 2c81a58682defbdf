"""The base class: help, clear errors, and outputs that appear whole or not at all."""

from __future__ import annotations

import gc
import sys
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon

from ...core.builtin.resource_tables import RESOURCES
from ...core.errors import Cancelled, InputError
from ...core.wording import with_labels
from .declare import Parameter
from .dialog_order import arranged, preselect
from .main_thread import on_main_thread
from .parameter_values import ParameterValues, check_parameters
from .preparation import Preparation
from .running_model import note_callers_models
from .warning_bar import keep_in_view

if TYPE_CHECKING:
    from ..outputs.presenter import Presenter
    from .job import Job

_LIBRARIES = ("pandas", "scipy", "matplotlib")


def help_url(tool: str) -> str:
    """The URL of a tool's page of the manual, in the installed plugin."""
    page = RESOURCES.parent / "docs" / "help" / f"{tool}.html"
    return str(QUrl.fromLocalFile(str(page)).toString(QUrl.ComponentFormattingOption.FullyEncoded))


class Algorithm(QgsProcessingAlgorithm):
    ID = ""
    TITLE = ""
    GROUP = ""
    # Paragraphs of plain text.
    HELP: Sequence[str] = ()
    # Where a tool has many inputs: those that are not advanced.
    MAIN: Sequence[str] = ()
    # The output, if any, that matplotlib draws.
    DRAWN = ""

    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self.presenter = presenter
        self._prepared: Preparation | None = None
        self._has_drawn = False
        self._main_warnings: list[str] = []

    def define(self) -> Sequence[Parameter]:
        """The parameters, in the dialog's order."""
        raise NotImplementedError

    def execute(self, job: Job) -> dict[str, Any] | None:
        """Do the work. Returns any results that are not files."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP

    def groupId(self) -> str:
        return self.GROUP.lower().replace(" ", "_")

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icon.svg"))

    def shortDescription(self) -> str:
        return self.HELP[0]

    def shortHelpString(self) -> str:
        return "\n".join(escape(paragraph, quote=False) for paragraph in self.HELP)

    def helpUrl(self) -> str:
        return help_url(self.ID)

    def createInstance(self) -> Algorithm:
        note_callers_models(sys._getframe().f_back)
        return type(self)(self.presenter)

    def initAlgorithm(self, configuration: Any = None) -> None:
        parameters = arranged(self.define(), self.MAIN)
        preselect(parameters)
        for parameter in parameters:
            self.addParameter(parameter)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """QGIS's own check loads each path as a layer. That refuses good files, such as a NetCDF
        with two variables, and writes statistics beside the others. The readers check instead."""
        return check_parameters(self, parameters, context)

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        """Each input is reprojected, so QGIS need not open them all to warn that they differ."""
        return True

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._prepared = on_main_thread(lambda: Preparation(self, parameters, context, feedback))
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        # A script may call this alone.
        prepared = self._prepared or Preparation(self, parameters, context, feedback)
        # Its copies hold files open.
        self._prepared = None
        values = ParameterValues(self, parameters, context, prepared.choices.names)
        try:
            return self._run_job(values, prepared, feedback)
        except Cancelled:
            return {}
        except InputError as error:
            message = with_labels(str(error), prepared.labels)
        except ImportError as error:
            library = (error.name or "").partition(".")[0]
            if library not in _LIBRARIES:
                raise
            message = (
                f"This tool needs the Python package {library}, which this QGIS lacks. On "
                f"Windows, ask for python3-{library} to be added with the OSGeo4W setup; on "
                f"Linux, install python3-{library}; on macOS, use the QGIS installer from "
                "qgis.org."
            )
        except MemoryError:
            message = (
                "There is not enough memory for this run. Use a coarser grid, or fewer outputs."
            )
        except OSError as error:
            message = (
                f"Cannot use {error.filename or 'the disk'}: {error.strerror}. Check the path and "
                "its free space."
            )
        raise QgsProcessingException(message)

    def _run_job(
        self, values: ParameterValues, prepared: Preparation, feedback: Any
    ) -> dict[str, Any]:
        if prepared.problem:
            raise InputError(prepared.problem)
        from .job import Job

        with Job(values, prepared, feedback) as job:
            results = self.execute(job) or {}
            self._has_drawn = job.outputs.wanted(self.DRAWN)
            results = {**job.commit(), **results}
        self._main_warnings = job.feedback.main_warnings
        return results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._main_warnings:
            on_main_thread(lambda: keep_in_view(self.ID, self._main_warnings))
        if self._has_drawn:
            # Matplotlib leaves cycles that hold its callers, and so every file that the run had
            # open. A collection deletes other garbage too, such as a closed dialog's layers.
            on_main_thread(gc.collect)
        return {}
