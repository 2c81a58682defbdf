"""One run of an algorithm: its inputs, its log, and its outputs."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.PyQt import sip

from ...core.builtin.choice_words import choice_label
from ...core.feedback import Feedback
from ...core.formats.map_tags import Provenance
from ...core.read.run_inputs import RunInputs
from ...core.runs.options import Options
from ...core.wording import with_labels
from ..outputs.run_outputs import Outputs
from .given_data import LayerData
from .given_layers import LayerInputs
from .parameter_values import ParameterValues, input_labels

_LAYER_TYPES = ("raster", "source", "layer", "vector")
_FILES_TYPE = "multilayer"


class _ProcessingFeedback(Feedback):
    def __init__(self, feedback: Any, labels: Mapping[str, str]) -> None:
        super().__init__()
        self._labels = labels
        self._caveats: list[str] = []
        self._feedback = feedback
        # The thread that reads ahead also writes to the log.
        self._lock = threading.Lock()
        self._percent = 0.0

    def worded(self, message: str) -> str:
        return with_labels(message, self._labels)

    def show_caveat(self, message: str) -> None:
        self._caveats.append(message)

    def show_caveats(self) -> None:
        while self._caveats:
            self.show(self._caveats.pop(0), is_warning=True)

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
        self.feedback = _ProcessingFeedback(feedback, input_labels(algorithm))
        # Not self: a cycle would keep QGIS's context, and the files it has open, past the run.
        values = ParameterValues(algorithm, parameters, context, may_be_step)
        self.layers = LayerInputs(values, self.feedback)
        self.inputs = RunInputs(
            LayerData(self.layers, self.feedback), Options(values.option), self.feedback
        )
        self.provenance = Provenance(
            f"prerecruit:{algorithm.name()}",
            self._described_parameters(),
            self.feedback,
            self._settings_in_words(),
        )
        # Inputs to close before the outputs are sealed, so that their last warnings go in too.
        self.open_inputs = ExitStack()
        self.outputs = Outputs(values, algorithm.presenter, self.provenance)
        for warning in self.warnings:
            self.feedback.warn(warning)
        self.layers.check_selection()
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
            self.feedback.show_caveats()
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

    def _settings_in_words(self) -> dict[str, str]:
        """Those that are not at their defaults, as the dialog shows them."""
        words = {}
        for name, value in self._described_parameters().items():
            definition = self.algorithm.parameterDefinition(name)
            if value == definition.defaultValue():
                continue
            if definition.type() == "enum":
                value = ", ".join(choice_label(name, key) for key in self.names(name))
            elif definition.type() == "boolean":
                value = "Yes" if self.switch(name) else "No"
            words[definition.description().partition(" (none")[0]] = str(value)
        return words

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
