"""Starts QGIS without a window, in a throwaway profile, with this checkout as the plugin."""

from __future__ import annotations

import atexit
import importlib
import importlib.util
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_KEPT: list[Any] = []


def load_package() -> Any:
    """The checkout as the package `prerecruit`, whatever its folder is called."""
    if "prerecruit" not in sys.modules:
        spec: Any = importlib.util.spec_from_file_location(
            "prerecruit", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
        )
        sys.modules["prerecruit"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["prerecruit"])
    return sys.modules["prerecruit"]


def start_qgis() -> None:
    profile = tempfile.mkdtemp(prefix="prerecruit-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.update(
        QGIS_CUSTOM_CONFIG_PATH=profile, XDG_CONFIG_HOME=profile, XDG_RUNTIME_DIR=profile
    )
    from qgis.core import QgsApplication

    _KEPT.append(QgsApplication([], True))
    QgsApplication.initQgis()
    sys.path.append(f"{QgsApplication.pkgDataPath()}/python/plugins")
    importlib.import_module("processing.core.Processing").Processing.initialize()


def load_plugin() -> Any:
    """Registers the provider, and returns it."""
    _KEPT.append(load_package().classFactory(None))
    _KEPT[-1].initProcessing()
    return _KEPT[-1].provider


def run(algorithm: str, **parameters: Any) -> dict[str, Any]:
    given = {
        name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()
    }
    return importlib.import_module("processing").run(f"prerecruit:{algorithm}", given)


def finish() -> None:
    """Ends the process. QGIS's own teardown can crash after a run that went well."""
    sys.stdout.flush()
    atexit._run_exitfuncs()
    os._exit(0)
