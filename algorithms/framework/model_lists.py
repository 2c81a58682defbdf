"""A model's own Enum input hands a step only a number, which counts along the model's list."""

from __future__ import annotations

import gc
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip

from ...core.errors import InputError
from ...core.model.species import folded


def list_that_feeds(algorithm: Any, definition: Any, context: Any) -> list[str]:
    """The options that a number given for this enum counts along."""
    ours = definition.options()
    variables = context.expressionContext()
    if not variables.hasVariable("model_name"):
        return ours
    models = _models_called(variables.variable("model_name"), variables.variable("model_path"))
    lists = {
        tuple(_list_of(source, model, ours))
        for model in models
        for step in model.childAlgorithms().values()
        if step.algorithmId() == f"prerecruit:{algorithm.name()}"
        for source in step.parameterSources().get(definition.name(), ())
        if not _gives_words(source, model)
    }
    if models and not lists:
        # A script within the model is calling.
        return ours
    if len(lists) != 1:
        raise InputError(
            f"{definition.name()} is given as a number, and it is not clear which list of the "
            "model it counts along. Save the model, and feed it from one Enum input; or feed it "
            f"from a String input, with one of: {', '.join(ours)}."
        )
    return list(lists.pop())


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


def _enum_input(source: Any, model: Any) -> Any:
    given = model.parameterDefinition(source.parameterName()) if source.parameterName() else None
    return given if given is not None and given.type() == "enum" else None


def _gives_words(source: Any, model: Any) -> bool:
    if given := _enum_input(source, model):
        return given.usesStaticStrings()
    is_fixed = source == type(source).fromStaticValue(source.staticValue())
    return is_fixed and not any(letter.isdigit() for letter in str(source.staticValue()))


def _list_of(source: Any, model: Any, ours: list[str]) -> list[str]:
    given = _enum_input(source, model)
    if given is None:
        return ours
    by_folded = {folded(option): option for option in ours}
    return [by_folded.get(folded(option), option) for option in given.options()]
