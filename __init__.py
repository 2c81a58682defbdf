"""Prerecruit: fish egg development time and prerecruit food consumption, mapped through time."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .processing_provider.plugin import PrerecruitPlugin

    return PrerecruitPlugin()
