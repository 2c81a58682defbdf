"""Runs one algorithm in a fresh QGIS, and prints its time and peak memory as JSON."""

from __future__ import annotations

import importlib
import json
import re
import sys
import threading
import time
from pathlib import Path
from typing import Any

import qgis_session


def _memory_mb(field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _cancel_delay_s(algorithm: str, parameters: dict[str, Any], after_s: float) -> float:
    from qgis.core import QgsProcessingFeedback

    feedback = QgsProcessingFeedback()
    start = time.perf_counter()
    threading.Timer(after_s, feedback.cancel).start()
    results = importlib.import_module("processing").run(
        f"prerecruit:{algorithm}", parameters, feedback=feedback
    )
    if results:
        raise SystemExit(f"{algorithm} had finished before it was cancelled.")
    return time.perf_counter() - start - after_s


def main(request: dict[str, Any]) -> None:
    qgis_session.start_qgis()
    idle_mb = _memory_mb("VmRSS")
    start = time.perf_counter()
    qgis_session.load_plugin()
    measured = {"register_s": time.perf_counter() - start}
    # The yardsticks are timed with their libraries loaded, so the plugin is too.
    import prerecruit.algorithms.framework.job  # noqa: F401

    if request["cancel_after_s"]:
        measured["s"] = max(
            _cancel_delay_s(request["algorithm"], request["parameters"], after)
            for after in request["cancel_after_s"]
        )
    else:
        start = time.perf_counter()
        qgis_session.run(request["algorithm"], **request["parameters"])
        measured["s"] = time.perf_counter() - start
    print(json.dumps({**measured, "mb": _memory_mb("VmHWM") - idle_mb}))
    qgis_session.finish()


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
