"""Runs the plugin in a fresh QGIS each time, in turns with what it is measured against."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import qgis_session

TURNS = 5
_WORKER = Path(__file__).with_name("worker.py")


class Measured(NamedTuple):
    s: float
    # The peak above idle QGIS.
    mb: float
    register_s: float
    # Of loading the plugin's code and libraries, which only a session's first run does.
    warm_up_s: float


def ask_worker(request: dict[str, Any], checkout: Path = qgis_session.ROOT) -> Any:
    done = subprocess.run(
        [sys.executable, str(_WORKER), json.dumps(request, default=str)],
        # A user's Python keeps its compiled modules.
        env={**os.environ, "PYTHONPATH": str(checkout / "scripts"), "PYTHONDONTWRITEBYTECODE": ""},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"{request}\n{done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def run(algorithm: str, checkout: Path = qgis_session.ROOT, **parameters: Any) -> Measured:
    """As a script runs it."""
    request = {"job": "script", "algorithm": algorithm, "parameters": parameters}
    return Measured(**ask_worker(request, checkout))


def run_as_dialog(algorithm: str, **parameters: Any) -> Measured:
    """With all else as the dialog opens, and its layers loaded."""
    return Measured(
        **ask_worker({"job": "dialog", "algorithm": algorithm, "parameters": parameters})
    )


def cancel_delay_s(algorithm: str, after_s: float, /, **parameters: Any) -> float:
    request = {"job": "cancel", "algorithm": algorithm, "parameters": parameters}
    return Measured(**ask_worker({**request, "after_s": after_s})).s


def in_turns(
    first: Callable[[], float], second: Callable[[], float], turns: int = TURNS
) -> tuple[float, float]:
    """The median of each. They alternate, so that a slow spell of the machine falls on both."""
    firsts, seconds = zip(*((first(), second()) for _ in range(turns)))
    return median(firsts), median(seconds)
