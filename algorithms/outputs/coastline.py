"""The coastline that maps are drawn with."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsFillSymbol, QgsVectorLayer


def world_map() -> str:
    """The public-domain coastline that every QGIS ships."""
    return f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"


def land_layer() -> QgsVectorLayer | None:
    """The coastline as a styled layer, or None if this QGIS lacks it."""
    land = QgsVectorLayer(
        f"{world_map()}|layername=countries", "Coastline", "ogr", QgsVectorLayer.LayerOptions(False)
    )
    if not land.isValid():
        return None
    style = {"color": "#e4e1da", "outline_color": "#6b6b6b", "outline_width": "0.1"}
    land.renderer().setSymbol(QgsFillSymbol.createSimple(style))
    land.setReadOnly(True)
    return land
