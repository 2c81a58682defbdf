"""One run of an algorithm: its inputs, its log, and its outputs."""

from __future__ import annotations

import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.PyQt import sip

from ...core.feedback import Feedback
from ...core.formats.map_tags import Provenance
from ...core.read.run_inputs import RunInputs
from ...core.runs.options import Options
from ..outputs.run_outputs import Outputs
from .given_data import LayerData
from .given_layers import LayerInputs
from .parameter_values import ParameterValues

_LAYER_TYPES = ("raster", "source", "layer", "vector")
_FILES_TYPE = "multilayer"


class _ProcessingFeedback(Feedback):
    def __init__(self, feedback: Any) -> None:
        super().__init__()
        self._feedback = feedback
        # The thread that reads ahead also writes to the log.
        self._lock = threading.Lock()
        self._percent = 0.0

    def show(self, message: str, is_warning: bool) -> None:
        with self._lock:
            (self._feedback.pushWarning if is_warning else self._feedback.pushInfo)(message)

    def show_progress(self, fraction_done: float) -> None:
        self._percent = max(self._percent, 100 * fraction_done)
        self._feedback.setProgress(self._percent)

    def is_cancelled(self) -> bool:
        return self._feedback.isCanceled()


class Job(ParameterValues):
    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        # A context keeps a model's variables after its run. A step's feedback, though, is QGIS's.
        may_be_step = not sip.ispyowned(feedback)
        super().__init__(algorithm, parameters, context, may_be_step)
        self.check()
        self.feedback = _ProcessingFeedback(feedback)
        # Not self: a cycle would keep QGIS's context, and the files it has open, past the run.
        values = ParameterValues(algorithm, parameters, context, may_be_step)
        self.layers = LayerInputs(values, self.feedback)
        self.inputs = RunInputs(
            LayerData(self.layers, self.feedback), Options(values.option), self.feedback
        )
        self.provenance = Provenance(
            f"prerecruit:{algorithm.name()}", self._described_parameters(), self.feedback
        )
        # Inputs to close before the outputs are sealed, so that their last warnings go in too.
        self.open_inputs = ExitStack()
        self.outputs = Outputs(values, algorithm.presenter, self.provenance)
        for warning in self.warnings:
            self.feedback.warn(warning)
        self._check_inputs_are_safe()
        try:
            self.outputs.check_writable()
        except BaseException:
            self.outputs.clean_up()
            raise

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *error: Any) -> None:
        try:
            self.open_inputs.close()
        finally:
            self.outputs.clean_up()

    def commit(self) -> dict[str, Any]:
        self.open_inputs.close()
        results = self.outputs.commit()
        self.feedback.show_progress(1)
        return results

    def _layer_names(self) -> list[str]:
        return [
            definition.name()
            for definition in self.algorithm.parameterDefinitions()
            if definition.type() in _LAYER_TYPES
        ]

    def _described_parameters(self) -> dict[str, Any]:
        described = {}
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if name in self._layer_names():
                described[name] = self.layers.label(name)
            elif definition.type() == _FILES_TYPE:
                described[name] = (
                    ", ".join(Path(path).name for path in self.layers.paths(name)) or None
                )
            elif definition.type() == "enum":
                described[name] = ", ".join(self.names(name)) or None
            elif not definition.isDestination():
                described[name] = self.raw(name)
        return {name: value for name, value in described.items() if value is not None}

    def _check_inputs_are_safe(self) -> None:
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            for file in self.layers.paths(name) if definition.type() == _FILES_TYPE else ():
                for inner in Path(file).glob("*.csv") if Path(file).is_dir() else [Path(file)]:
                    self.outputs.protect(inner, name)
        for name in self._layer_names():
            path = self.layers.path(name)
            # Adding to a table means writing over it.
            if path is None or name == "EXISTING":
                continue
            given = self.layers.given(name)
            source = given if isinstance(given, str) else given.source()
            self.outputs.protect(path, name, source.partition("layername=")[2].partition("|")[0])
