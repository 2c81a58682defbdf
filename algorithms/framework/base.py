"""The base class: help, clear errors, and outputs that appear whole or not at all."""

from __future__ import annotations

import gc
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException
from qgis.PyQt.QtGui import QIcon

from ...core.builtin.resource_tables import RESOURCES
from ...core.errors import Cancelled, InputError
from ...core.wording import with_labels
from .declare import Parameter
from .dialog_order import arranged, preselect
from .parameter_values import check_parameters, input_labels

if TYPE_CHECKING:
    from ..outputs.presenter import Presenter
    from .job import Job

_LIBRARIES = ("pandas", "scipy", "matplotlib")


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

    def createInstance(self) -> Algorithm:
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

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            return self._run_job(parameters, context, feedback)
        except Cancelled:
            return {}
        except InputError as error:
            message = with_labels(str(error), input_labels(self))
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

    def _run_job(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        from .job import Job

        with Job(self, parameters, context, feedback) as job:
            results = self.execute(job) or {}
            if job.outputs.wanted(self.DRAWN):
                # Matplotlib leaves cycles that hold its callers, and so every file that QGIS's
                # context has open. Other programs could not read those.
                gc.collect()
            return {**job.commit(), **results}
