"""Does one job in a fresh QGIS, and prints what it measured as JSON.

The plugin is that of the qgis_session on PYTHONPATH, which may be an earlier release's.
"""

from __future__ import annotations

import importlib
import json
import math
import re
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import qgis_session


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


def _cancelling(request: dict[str, Any]) -> dict[str, Any]:
    """When a run asks whether it is cancelled, and when it ends.

    The click comes just after the asking of that number, which is the worst moment for it.
    """
    from qgis.core import QgsProcessingFeedback

    asked_s: list[float] = []

    class Clicked(QgsProcessingFeedback):
        def isCanceled(self) -> bool:
            asked_s.append(time.perf_counter() - start)
            return len(asked_s) - 1 > request["click_after"]

    _load_plugin()
    start = time.perf_counter()
    outputs = importlib.import_module("processing").run(
        f"prerecruit:{request['algorithm']}", request["parameters"], feedback=Clicked()
    )
    end_s = time.perf_counter() - start
    if outputs and math.isfinite(request["click_after"]):
        raise SystemExit(f"{request['algorithm']} was cancelled, but ran to its end.")
    return {"asked_s": asked_s, "end_s": end_s}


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
    width_share = request["width_share"]
    turns = [[_step_s(layer, year, width_share) for layer in layers] for year in request["years"]]
    return list(map(median, zip(*turns)))


def _load_plugin() -> dict[str, float]:
    start = time.perf_counter()
    qgis_session.load_plugin()
    register_s = time.perf_counter() - start
    # The yardsticks are timed with their libraries loaded, so the plugin is too.
    warm_up_s = _script_s({"algorithm": "speciestable", "parameters": {"OUTPUT": "memory:"}})
    return {"register_s": register_s, "warm_up_s": warm_up_s}


def _timed_run(request: dict[str, Any]) -> dict[str, float]:
    idle_mb = _memory_mb("VmRSS")
    loading = _load_plugin()
    taken_s = _dialog_s(request) if request["job"] == "dialog" else _script_s(request)
    return {"s": taken_s, "mb": _memory_mb("VmHWM") - idle_mb, **loading}


def main(request: dict[str, Any]) -> None:
    jobs = {"script": _timed_run, "dialog": _timed_run, "cancel": _cancelling, "steps": _steps_s}
    qgis_session.start_qgis()
    print(json.dumps(jobs[request["job"]](request)))
    qgis_session.finish()


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
