"""Plain parameter values, read strictly. '', None and absent all mean the default."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingParameterDefinition, QgsProperty

from ...core.errors import InputError
from ...core.runs import options
from ...core.wording import with_labels
from .qt_values import is_null, listed_names

_OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


def _is_empty(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return all(map(_is_empty, value))
    return is_null(value) or (isinstance(value, str) and not value.strip())


class ParameterValues:
    """A run's plain values. `numbered` has the known words of enums that are given by number."""

    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: Any,
        numbered: Mapping[str, list[str]],
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self._numbered = numbered

    def has(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def raw(self, name: str) -> Any:
        """A parameter's value or default; None if it has neither, or the algorithm lacks it."""
        if not self.has(name):
            return None
        value = self.evaluated(self.parameters.get(name))
        if _is_empty(value):
            value = self.algorithm.parameterDefinition(name).defaultValue()
        return None if _is_empty(value) else value

    def evaluated(self, value: Any) -> Any:
        return (
            value.value(self.context.expressionContext())[0]
            if isinstance(value, QgsProperty)
            else value
        )

    def check(self) -> None:
        readers = {"number": self.optional_number, "boolean": self.switch, "range": self.limits}
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            is_optional = definition.flags() & _OPTIONAL
            if not is_optional and self.raw(name) is None:
                raise InputError(f"{name} is required.")
            if definition.type() in readers:
                readers[definition.type()](name)
            elif definition.type() == "enum" and name != "SPECIES":
                self.choice(name)

    def text(self, name: str) -> str:
        value = self.raw(name)
        return "" if value is None else str(value).strip()

    def switch(self, name: str) -> bool:
        return options.checked_switch(name, self.text(name))

    def optional_number(self, name: str) -> float | None:
        if self.raw(name) is None:
            return None
        definition = self.algorithm.parameterDefinition(name)
        is_whole = definition.dataType() == type(definition).Type.Integer
        limits = options.Limits(definition.minimum(), definition.maximum(), is_whole)
        return options.checked_number(name, self.raw(name), limits)

    def number(self, name: str) -> float:
        return self.optional_number(name) or 0.0

    def optional_integer(self, name: str) -> int | None:
        value = self.optional_number(name)
        return None if value is None else int(value)

    def integer(self, name: str) -> int:
        return int(self.number(name))

    def limits(self, name: str) -> list[float]:
        value = self.raw(name)
        limits = [
            options.as_number(part)
            for part in (
                value.split(",")
                if isinstance(value, str)
                else value
                if isinstance(value, (list, tuple))
                else []
            )
        ]
        if len(limits) != 2 or not all(map(math.isfinite, limits)):
            raise InputError(f"{name} must be two numbers, the lowest and highest, as in 0.5,2.")
        return limits

    def names(self, name: str) -> list[str]:
        """The names in a value.

        An enum's numbers stand for its options, or a model's own list's.
        """
        definition = self.algorithm.parameterDefinition(name)
        choices: list[str] = getattr(definition, "options", list)()
        return self._numbered.get(name) or listed_names(self.raw(name), choices)

    def choice(self, name: str) -> str:
        choices = self.algorithm.parameterDefinition(name).options()
        return options.checked_choice(name, ", ".join(self.names(name)), choices)

    def option(self, name: str) -> Any:
        """A value as core takes it: an enum's by its words, and None for none."""
        is_enum = self.has(name) and self.algorithm.parameterDefinition(name).type() == "enum"
        if not is_enum:
            return self.raw(name)
        # Core knows the defaults, and some differ from being given: DISTRIBUTION's warns.
        is_left_out = _is_empty(self.evaluated(self.parameters.get(name)))
        is_optional = self.algorithm.parameterDefinition(name).flags() & _OPTIONAL
        return None if is_left_out and is_optional else ", ".join(self.names(name)) or None


def input_labels(algorithm: Any) -> dict[str, str]:
    """Each input's label in the dialog, without hints. A message may name another tool's input."""
    tools = [*(algorithm.provider().algorithms() if algorithm.provider() else ()), algorithm]
    return {
        definition.name(): re.sub(r" \(.*\)$", "", definition.description())
        for tool in tools
        for definition in tool.parameterDefinitions()
        if tool is algorithm or not (definition.name() == "INPUT" or definition.isDestination())
    }


def check_parameters(algorithm: Any, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
    """Whether the plain values will do and, if not, why. It opens no file."""
    try:
        ParameterValues(algorithm, parameters, context, {}).check()
    except InputError as error:
        return False, with_labels(str(error), input_labels(algorithm))
    return True, ""
