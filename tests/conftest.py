"""Loads the checkout as the package `prerecruit`, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

_spec = importlib.util.spec_from_file_location(
    "prerecruit", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["prerecruit"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["prerecruit"])

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and expected values, which is not part of the repository."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return SHARED
