"""Does one job in a fresh QGIS, and prints what it measured as JSON.

The plugin is that of the qgis_session on PYTHONPATH, which may be an earlier release's.
"""

from __future__ import annotations

import importlib
import json
import re
import sys
import threading
import time
from pathlib import Path
from statistics import median
from typing import Any

import qgis_session

_STEP_TURNS = 9


def _memory_mb(field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _script_s(request: dict[str, Any]) -> float:
    start = time.perf_counter()
    qgis_session.run(request["algorithm"], **request["parameters"])
    return time.perf_counter() - start


def dialog_parameters(algorithm: Any, project: Any) -> dict[str, Any]:
    """What a dialog adds to the defaults of a script: its own choices, and its ticked outputs."""
    from qgis.core import QgsProcessingOutputLayerDefinition

    parameters = {}
    for definition in algorithm.parameterDefinitions():
        if definition.isDestination() and definition.createByDefault():
            output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
            parameters[definition.name()] = output
        elif definition.guiDefaultValueOverride():
            parameters[definition.name()] = definition.guiDefaultValueOverride()
    return parameters


def _dialog_s(request: dict[str, Any]) -> float:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

    processing = importlib.import_module("processing")
    loading = importlib.import_module("processing.gui.Postprocessing")
    algorithm = QgsApplication.processingRegistry().algorithmById(
        f"prerecruit:{request['algorithm']}"
    )
    project = QgsProject.instance()
    context = QgsProcessingContext()
    context.setProject(project)
    parameters = {**dialog_parameters(algorithm, project), **request["parameters"]}
    start = time.perf_counter()
    processing.run(algorithm, parameters, context=context, is_child_algorithm=True)
    output_count = len(context.layersToLoadOnCompletion())
    loading.handleAlgorithmResults(algorithm, context, QgsProcessingFeedback())
    taken_s = time.perf_counter() - start
    if not 0 < output_count <= project.count():
        raise SystemExit(f"The layers of {algorithm.name()} were not loaded.")
    return taken_s


def _cancel_s(request: dict[str, Any]) -> float:
    """From the click to the run's end, whether it then stops or was already past stopping."""
    from qgis.core import QgsProcessingFeedback

    feedback = QgsProcessingFeedback()
    start = time.perf_counter()
    timer = threading.Timer(request["after_s"], feedback.cancel)
    timer.start()
    importlib.import_module("processing").run(
        f"prerecruit:{request['algorithm']}", request["parameters"], feedback=feedback
    )
    if not feedback.isCanceled():
        timer.cancel()
        raise SystemExit(f"{request['algorithm']} had finished before it was cancelled.")
    return time.perf_counter() - start - request["after_s"]


def _step_s(layer: Any, year: int, width_share: float) -> float:
    """Draws one year of the layer, as the canvas does when the time slider moves."""
    from qgis.core import QgsDateTimeRange, QgsMapRendererSequentialJob, QgsMapSettings
    from qgis.PyQt.QtCore import QDateTime, QSize

    if not layer.temporalProperties().isActive():
        raise SystemExit(f"{layer.source()} does not follow the time slider.")
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(900, 700))
    extent = layer.extent()
    extent.scale(width_share)
    settings.setExtent(extent)
    settings.setIsTemporal(True)
    new_years = (QDateTime(own, 1, 1, 0, 0) for own in (year, year + 1))
    settings.setTemporalRange(QgsDateTimeRange(*new_years, True, False))
    start = time.perf_counter()
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return time.perf_counter() - start


def _steps_s(request: dict[str, Any]) -> list[float]:
    """The median step of each layer, taken in turns."""
    from qgis.core import QgsVectorLayer

    layers = [QgsVectorLayer(path) for path in request["paths"]]
    for layer in layers:
        layer.loadDefaultStyle()
    years = range(request["first_year"], request["first_year"] + _STEP_TURNS)
    turns = [[_step_s(layer, year, request["width_share"]) for layer in layers] for year in years]
    return list(map(median, zip(*turns)))


def _timed_run(request: dict[str, Any]) -> dict[str, float]:
    idle_mb = _memory_mb("VmRSS")
    start = time.perf_counter()
    qgis_session.load_plugin()
    register_s = time.perf_counter() - start
    # The yardsticks are timed with their libraries loaded, so the plugin is too.
    warm_up_s = _script_s({"algorithm": "speciestable", "parameters": {"OUTPUT": "memory:"}})
    taken_s = {"script": _script_s, "dialog": _dialog_s, "cancel": _cancel_s}[request["job"]](
        request
    )
    peak_mb = _memory_mb("VmHWM") - idle_mb
    return {"s": taken_s, "mb": peak_mb, "register_s": register_s, "warm_up_s": warm_up_s}


def main(request: dict[str, Any]) -> None:
    qgis_session.start_qgis()
    print(json.dumps(_steps_s(request) if request["job"] == "steps" else _timed_run(request)))
    qgis_session.finish()


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
