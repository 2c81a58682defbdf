"""A model's own Enum input hands a step only a number, which counts along the model's list."""

from __future__ import annotations

import gc
import re
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip

from ...core.builtin.resource_tables import builtin_species
from ...core.errors import InputError
from ...core.model.species import find_species, folded
from .qt_values import listed_names


def names_in_step(
    value: Any, algorithm: Any, definition: Any, variables: Any, warn: Callable[[str], None]
) -> list[str]:
    """What the numbers given for this enum mean, by the lists that could have fed them."""
    ours = definition.options()
    models = _models_called(variables.variable("model_name"), variables.variable("model_path"))
    given = set(listed_names(value, []))
    readings = {
        tuple(listed_names(value, _in_our_words(labels, definition, warn)))
        for model in models
        for step in model.childAlgorithms().values()
        if step.algorithmId() == f"prerecruit:{algorithm.name()}"
        for source in step.parameterSources().get(definition.name(), ())
        for labels in _lists_behind(source, model, ours, given, variables)
    }
    if models and not readings:
        # A script within the model is calling.
        return listed_names(value, ours)
    if len(readings) != 1:
        raise InputError(
            f"{definition.name()} is given as a number, and it is not clear which list of the "
            "model it counts along. Feed it straight from one Enum input; or from a String "
            f"input, with one of: {', '.join(ours)}."
        )
    return list(readings.pop())


def _models_called(name: Any, path: Any) -> list[Any]:
    """QGIS tells a step only the name of its model, and sometimes its file.

    A model that the designer or a script runs is a Python object, and one that qgis_process runs
    is on its command line. Where these disagree about a list, the step is refused.
    """
    models = [
        candidate
        for candidate in (*gc.get_objects(), *QgsApplication.processingRegistry().algorithms())
        if issubclass(type(candidate), QgsProcessingModelAlgorithm) and not sip.isdeleted(candidate)
    ]
    for file in (path, *QgsApplication.arguments()):
        saved = QgsProcessingModelAlgorithm()
        if isinstance(file, str) and file.lower().endswith(".model3") and saved.fromFile(file):
            models.append(saved)
    return [model for model in models if model.displayName() == name]


def _lists_behind(
    source: Any, model: Any, ours: list[str], given: set[str], variables: Any
) -> list[list[str]]:
    """The lists that a source counts along. None, if it cannot have given those numbers."""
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
