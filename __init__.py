"""Prerecruit: fish egg development time and prerecruit food consumption, mapped through time.

In QGIS this is a Processing plugin. Elsewhere it offers the functions in `__all__`, on xarray and
geopandas, and needs neither QGIS nor GDAL's bindings.
"""

from __future__ import annotations

from typing import Any

from .core.errors import InputError, ModelWarning

__all__ = [
    "InputError",
    "ModelWarning",
    "cell_table",
    "cohort",
    "consumption",
    "core_areas",
    "egg_development",
    "example_data",
    "explain_change",
    "sites",
    "zonal_summary",
]


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .processing_provider.plugin import PrerecruitPlugin

    return PrerecruitPlugin()


def __getattr__(name: str) -> Any:
    """The API is imported on first use, because QGIS has no xarray."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .core import api

    return getattr(api, name)
