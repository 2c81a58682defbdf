"""The coastline that maps are drawn with."""

from __future__ import annotations

from qgis.core import QgsApplication


def world_map() -> str:
    """The public-domain coastline that every QGIS ships."""
    return f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"
