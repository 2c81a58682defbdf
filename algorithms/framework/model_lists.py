"""A model's own Enum input hands a step only a number, which counts along the model's list."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from ...core.builtin.resource_tables import builtin_species
from ...core.errors import InputError
from ...core.model.species import find_species, folded
from .qt_values import listed_names
from .running_model import known_models, models_being_run


class NumberedChoices:
    """The words behind each enum that is given by number."""

    def __init__(self, tool: str) -> None:
        self._tool_id = f"prerecruit:{tool}"
        self.names: dict[str, list[str]] = {}
        self.warnings: list[str] = []

    def read(self, definition: Any, value: Any, variables: Any) -> None:
        """Finds the words behind an enum's numbers. `variables` are a model step's, or None."""
        numbers = [word for word in listed_names(value, []) if word.isdecimal()]
        if not numbers:
            return
        names = None if variables is None else self._along_list(definition, value, variables)
        if names is None:
            ours = definition.options()
            names = listed_names(value, ours)
            self.warnings.append(
                f"{definition.name()} is given as the number {', '.join(numbers)}, which is read "
                f"along this tool's own list, as {', '.join(listed_names(numbers, ours))}. "
                "A script that was exported from a model counts along the model's list, and may "
                f"mean another. Give it by name, from: {', '.join(ours)}."
            )
        self.names[definition.name()] = names

    def _along_list(self, definition: Any, value: Any, variables: Any) -> list[str] | None:
        """The words by the model's own list. None if the caller is a script within the model."""
        name = variables.variable("model_name")
        models = models_being_run(name)
        readings = self._readings(models, definition, value, variables)
        if not readings:
            models += known_models(name, variables.variable("model_path"))
            readings = self._readings(models, definition, value, variables)
        if models and not readings:
            return None
        if len(readings) != 1:
            raise InputError(
                f"{definition.name()} is given as a number, and it is not clear which list of the "
                "model it counts along. Feed it from a String input, with one of: "
                f"{', '.join(definition.options())}. An Enum serves only if it is the one list "
                "that could have given that number, in a saved model with a name of its own."
            )
        return list(readings.pop())

    def _readings(
        self, models: list[Any], definition: Any, value: Any, variables: Any
    ) -> set[tuple[str, ...]]:
        """What the numbers mean, by each list that could have fed them."""
        given = set(listed_names(value, []))
        return {
            tuple(listed_names(value, _in_our_words(labels, definition, self.warnings.append)))
            for model in models
            for step in model.childAlgorithms().values()
            if step.algorithmId() == self._tool_id
            for source in step.parameterSources().get(definition.name(), ())
            for labels in _lists_behind(source, model, definition.options(), given, variables)
        }


def _lists_behind(
    source: Any, model: Any, ours: list[str], given: set[str], variables: Any
) -> list[list[str]]:
    """The lists that a source counts along; empty if it cannot have given the numbers."""
    if source == type(source).fromStaticValue(source.staticValue()):
        return [ours] if given & set(listed_names(source.staticValue(), [])) else []
    formula = source.expression() or source.expressionText()
    words = re.findall(r"\w+", formula) if formula else [source.parameterName()]
    enums = [
        definition
        for definition in model.parameterDefinitions()
        if definition.type() == "enum" and definition.name() in words
    ]
    is_direct = not formula or re.fullmatch(r"\W*(parameter\W+)?\w+\W*", formula)
    if not (enums and is_direct):
        return [ours, *(definition.options() for definition in enums)]
    chosen = set(listed_names(variables.variable(enums[0].name()), []))
    if enums[0].usesStaticStrings() or (chosen and not chosen & given):
        return []
    return [enums[0].options()]


def _in_our_words(labels: list[str], definition: Any, warn: Callable[[str], None]) -> list[str]:
    ours = definition.options()
    by_folded = {folded(option): option for option in ours}
    known = {key: species for key, species in builtin_species().items() if key in ours}
    words = [
        species.key if (species := find_species(label, known)) else by_folded.get(folded(label))
        for label in labels
    ]
    is_in_our_order = len(labels) == len(ours) and all(
        word in (None, option) for word, option in zip(words, ours)
    )
    if is_in_our_order and None in words:
        pairs = ", ".join(f"'{label}' as {option}" for label, option in zip(labels, ours))
        warn(f"{definition.name()}: the model's list is read by its order, with {pairs}.")
        return ours
    return [word or label for word, label in zip(words, labels)]
