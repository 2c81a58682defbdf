"""One run of an algorithm: its inputs, its log, and its outputs."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...core.builtin.choice_words import choice_label
from ...core.formats.map_tags import Provenance
from ...core.read.run_inputs import RunInputs
from ...core.runs.options import Options
from ..outputs.run_outputs import Outputs
from .given_data import LayerData
from .given_layers import LayerInputs
from .layer_copies import LAYER_TYPES, LayerCopy
from .parameter_values import ParameterValues
from .preparation import Preparation
from .run_log import RunLog

_FILES_TYPE = "multilayer"


class Job(ParameterValues):
    def __init__(self, values: ParameterValues, prepared: Preparation, feedback: Any) -> None:
        algorithm = values.algorithm
        super().__init__(algorithm, values.parameters, values.context, prepared.choices.names)
        self.is_step = prepared.is_step
        self.feedback = RunLog(feedback, prepared.labels)
        # Its parts get `values` and not self: a cycle would keep QGIS's context, and the files
        # that it has open, past the run.
        self.layers = LayerInputs(values, prepared.layers, self.feedback)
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
        for warning in prepared.choices.warnings:
            self.feedback.warn_of_call(warning)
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
            self.feedback.show_warnings()

    def commit(self) -> dict[str, Any]:
        self.open_inputs.close()
        results = self.outputs.commit()
        self.feedback.show_progress(1)
        return results

    def _layer_names(self) -> list[str]:
        return [
            definition.name()
            for definition in self.algorithm.parameterDefinitions()
            if definition.type() in LAYER_TYPES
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
        """The settings that are not at their defaults, as the dialog shows them."""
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
            source = given.source if isinstance(given, LayerCopy) else str(given)
            self.outputs.protect(path, name, source.partition("layername=")[2].partition("|")[0])
