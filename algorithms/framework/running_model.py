"""Finds the model that a step belongs to, of which QGIS tells it only the name and perhaps a file.

QGIS deletes a model without telling Python, and a call to what is left crashes it. So a model is
taken only from its owner: a window, the registry, its file, or Python itself.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from types import FrameType
from typing import Any
from weakref import WeakValueDictionary

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip

from .open_windows import designers, is_running, run_dialogs, with_steps

# How far to follow a script's names, as in self.models["food"].
_DEPTH = 3
_MOST_ITEMS = 200
_MOST_VALUES = 20_000
# By id. Scripts may run these later, in a task that leaves no Python call to look at.
_OF_SCRIPTS: WeakValueDictionary[int, Any] = WeakValueDictionary()


def models_being_run(name: Any) -> list[Any]:
    """The models of that name that a dialog or processing.run is running now."""
    running = [dialog.algorithm() for dialog in run_dialogs() if is_running(dialog)]
    called = [
        frame.f_locals.get("alg")
        for frame in _frames_of_all_threads()
        if frame.f_globals.get("__name__") == "processing.gui.AlgorithmExecutor"
        and frame.f_code.co_name == "execute"
    ]
    running += filter(_is_living_model, called)
    return _named(name, (own for algorithm in running for own in with_steps(algorithm)))


def known_models(name: Any, path: Any) -> list[Any]:
    """All models of a name that could be running. qgis_process names its model in its arguments."""
    models = [
        *QgsApplication.processingRegistry().algorithms(),
        *(own.model() for own in designers()),
    ]
    for file in (path, *QgsApplication.arguments()):
        saved = QgsProcessingModelAlgorithm()
        if isinstance(file, str) and file.lower().endswith(".model3") and saved.fromFile(file):
            models.append(saved)
    models += filter(_is_living_model, list(_OF_SCRIPTS.values()))
    return _named(name, models)


def _named(name: Any, algorithms: Iterable[Any]) -> list[Any]:
    return [
        algorithm
        for algorithm in algorithms
        if isinstance(algorithm, QgsProcessingModelAlgorithm) and algorithm.displayName() == name
    ]


def _frames_of_all_threads() -> Iterator[FrameType]:
    """Every thread's frames, as a model runs in one thread while the main one prepares steps."""
    frame: FrameType | None
    for frame in sys._current_frames().values():
        while frame:
            yield frame
            frame = frame.f_back


def note_callers_models(caller: FrameType | None) -> None:
    """Notes the models that a calling line can name, as it loads or starts one with our steps."""
    if caller is None:
        return
    names = caller.f_code.co_names
    values = [*caller.f_locals.values(), *map(caller.f_globals.get, names)]
    for _ in range(_DEPTH + 1):
        _OF_SCRIPTS.update({id(value): value for value in values if _is_living_model(value)})
        parts = (part for value in values for part in _parts(value, names))
        values = list(islice(parts, _MOST_VALUES))


def _is_living_model(value: Any) -> bool:
    """Whether a value is a model that is certain to be alive.

    sip learns of a deletion only for an object that Python made or owns.
    """
    return (
        issubclass(type(value), QgsProcessingModelAlgorithm)
        and not sip.isdeleted(value)
        and (sip.ispyowned(value) or sip.ispycreated(value))
    )


def _parts(value: Any, attribute_names: Iterable[str]) -> list[Any]:
    """A value's items, or its named attributes. No code of the value's own is run."""
    if type(value) in (list, tuple, dict):
        return list(islice(value.values() if type(value) is dict else value, _MOST_ITEMS))
    try:
        attributes = object.__getattribute__(value, "__dict__")
    except (AttributeError, TypeError):
        return []
    return [attributes[name] for name in attribute_names if name in attributes]
