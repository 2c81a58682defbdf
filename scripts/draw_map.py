"""Draws one band of some output rasters side by side, as QGIS shows them.

Usage: draw_map.py TARGET.png BAND RASTER...
"""

from __future__ import annotations

import sys
from typing import Any

import qgis_session
from make_layout import place
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFont

_PANEL_MM = 152


def add_panel(layout: Any, raster: Any, land: Any, left_mm: float) -> None:
    crs = QgsCoordinateReferenceSystem("EPSG:3035")
    title = place(layout, QgsLayoutItemLabel(layout), "title", left_mm, 3, _PANEL_MM - 4, 8)
    band = raster.bandName(raster.renderer().band()).rpartition(": ")[2]
    title.setText(f"{raster.metadata().title()}, {band}")
    title.setFont(QFont("Arial", 9))
    frame = place(layout, QgsLayoutItemMap(layout), "map", left_mm, 11, 88, 112)
    frame.setCrs(crs)
    frame.setLayers([land, raster])
    frame.zoomToExtent(
        QgsCoordinateTransform(raster.crs(), crs, layout.project()).transformBoundingBox(
            raster.extent()
        )
    )
    frame.setFrameEnabled(True)
    legend = place(layout, QgsLayoutItemLegend(layout), "legend", left_mm + 89, 11, 34, 60)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    node = legend.model().rootGroup().addLayer(raster)
    node.setCustomProperty("legend/title-style", "hidden")
    # All but the first node, as the title already names the band.
    count = len(legend.model().layerLegendNodes(node))
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(count - 1, 0, -1)))
    legend.model().refreshLayerLegend(node)
    legend.setSymbolHeight(50 if count == 2 else 4)
    legend.setSymbolWidth(5)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont("Arial", 9))


def main(target: str, band: int, sources: list[str]) -> None:
    qgis_session.start_qgis()
    project = QgsProject.instance()
    land = QgsVectorLayer(
        f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg|layername=countries"
    )
    land.setRenderer(
        QgsSingleSymbolRenderer(
            QgsFillSymbol.createSimple(
                {"color": "#e4e1da", "outline_color": "#6b6b6b", "outline_width": "0.1"}
            )
        )
    )
    land.setLabelsEnabled(False)
    project.setCrs(land.crs())
    project.addMapLayer(land)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(_PANEL_MM * len(sources), 127))
    for index, source in enumerate(sources):
        raster = project.addMapLayer(QgsRasterLayer(source, "map"))
        raster.loadDefaultMetadata()
        raster.renderer().setBand(band)
        add_panel(layout, raster, land, 4 + index * _PANEL_MM)
    if not QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 110).save(target):
        raise SystemExit(f"Cannot write {target}")
    qgis_session.finish()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3:])
