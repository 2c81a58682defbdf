"""Plain parameter values, read strictly. '', None and absent all mean the default."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import QgsProcessingParameterDefinition, QgsProperty

from ...core.errors import InputError

_WORDS = {**dict.fromkeys(("true", "yes", "1"), True), **dict.fromkeys(("false", "no", "0"), False)}


def is_null(value: Any) -> bool:
    """Qt 5 hands over a missing value as a null QVariant, and Qt 6 as None."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def _is_empty(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return all(map(_is_empty, value))
    return is_null(value) or (isinstance(value, str) and not value.strip())


def listed_names(value: Any, options: list[str]) -> list[str]:
    """From a list or a text with commas. Numbers stand for an enum's options."""
    if isinstance(value, (list, tuple)):
        return [name for item in value for name in listed_names(item, options)]
    words = [] if is_null(value) else [word.strip() for word in re.split("[,;]", str(value))]
    return [options[int(w)] if w.isdigit() and int(w) < len(options) else w for w in words if w]


class ParameterValues:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context

    def has(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def raw(self, name: str) -> Any:
        """None if it is neither given nor has a default, or if the algorithm does not have it."""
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
            is_optional = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
            if not is_optional and self.raw(name) is None:
                raise InputError(f"{name} ({definition.description()}) is required.")
            if definition.type() in readers:
                readers[definition.type()](name)
            elif definition.type() == "enum" and name != "SPECIES":
                self.choice(name)

    def text(self, name: str) -> str:
        value = self.raw(name)
        return "" if value is None else str(value).strip()

    def switch(self, name: str) -> bool:
        word = self.text(name).lower()
        if word not in _WORDS:
            raise InputError(f"{name} must be true or false, not '{word}'.")
        return _WORDS[word]

    def optional_number(self, name: str) -> float | None:
        if self.raw(name) is None:
            return None
        definition, value = self.algorithm.parameterDefinition(name), _as_number(self.raw(name))
        is_whole = definition.dataType() == type(definition).Type.Integer
        if not definition.minimum() <= value <= definition.maximum() or (is_whole and value % 1):
            raise InputError(
                f"{name} is '{self.text(name)}', but must be a "
                f"{'whole ' if is_whole else ''}number from {definition.minimum():.12g} to "
                f"{definition.maximum():.12g}."
            )
        return value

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
            _as_number(part)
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
        options: list[str] = getattr(self.algorithm.parameterDefinition(name), "options", list)()
        return listed_names(self.raw(name), options)

    def choice(self, name: str) -> str:
        options, words = self.algorithm.parameterDefinition(name).options(), self.names(name)
        if len(words) != 1 or words[0].lower() not in options:
            raise InputError(
                f"{name} is '{', '.join(words)}', but must be one of: {', '.join(options)}."
            )
        return words[0].lower()


def check_parameters(algorithm: Any, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
    """Whether the plain values will do and, if not, why. It opens no file."""
    try:
        ParameterValues(algorithm, parameters, context).check()
    except InputError as error:
        return False, str(error)
    return True, ""


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan
