"""All that a run takes from QGIS before it starts, after which it needs no object of QGIS's."""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip

from ...core.errors import InputError
from .layer_copies import LayerCopy, copied_layers
from .model_lists import NumberedChoices
from .parameter_values import ParameterValues, input_labels


class Preparation:
    """What a run takes from QGIS before it starts. Create it on the main thread."""

    def __init__(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> None:
        variables = context.expressionContext()
        # A context keeps a model's variables after its run. A step's feedback, though, is QGIS's.
        self.is_step = not sip.ispyowned(feedback) and variables.hasVariable("model_name")
        self.labels = input_labels(algorithm)
        self.choices = NumberedChoices(algorithm.name())
        self.layers: dict[str, LayerCopy | str | None] = {}
        # Kept for the run to raise, since Processing drops the words of an earlier failure.
        self.problem = ""
        values = ParameterValues(algorithm, parameters, context, self.choices.names)
        try:
            for definition in algorithm.parameterDefinitions():
                if definition.type() == "enum":
                    value = values.raw(definition.name())
                    self.choices.read(definition, value, variables if self.is_step else None)
            values.check()
            self.layers = copied_layers(values)
        except InputError as error:
            self.problem = str(error)
