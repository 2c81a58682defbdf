"""Runs the plugin in a fresh QGIS each time, in turns with what it is measured against."""

from __future__ import annotations

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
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


class Cancelling(NamedTuple):
    # From a click at the worst moment until the run has stopped and cleaned up.
    worst_s: float
    # At the end, when a click comes too late and the run finishes.
    too_late_s: float
    whole_run_s: float
    index_s: float


def cancelling(
    algorithm: str, before_each: Callable[[], Any], has_index: bool = False, **parameters: Any
) -> Cancelling:
    """Clicks before the longest stretch with no check, and before the last two checks.

    Those two have the most to undo: the rows in hand, and the rows once they are saved. Where the
    run builds a large spatial index, that is its longest stretch, and the next longest is tried.
    """
    request = {"job": "cancel", "algorithm": algorithm, "parameters": parameters}

    def clicked(number: float) -> dict[str, Any]:
        before_each()
        return dict(ask_worker({**request, "click_after": number}))

    whole = clicked(math.inf)
    checks_s = whole["asked_s"]
    delays_s = [checks_s[0]]
    stretches_s = np.diff(checks_s)
    longest = int(np.argsort(stretches_s)[-2 if has_index else -1])
    before_index = {int(np.argmax(stretches_s))} if has_index else set()
    for number in {longest, len(checks_s) - 3, len(checks_s) - 2} - before_index:
        stopped = clicked(number)
        delays_s.append(stopped["end_s"] - stopped["asked_s"][number])
    index_s = float(stretches_s.max()) if has_index else 0.0
    return Cancelling(max(delays_s), whole["end_s"] - checks_s[-1], whole["end_s"], index_s)


def in_turns(
    first: Callable[[], float], second: Callable[[], float], turns: int = TURNS
) -> tuple[float, float]:
    """The median of each. They alternate, so that a slow spell of the machine falls on both."""
    firsts, seconds = zip(*((first(), second()) for _ in range(turns)))
    return median(firsts), median(seconds)
