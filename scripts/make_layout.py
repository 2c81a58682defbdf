"""Builds resources/layouts/period_atlas.qpt. Run it with the oldest QGIS that is supported."""

from __future__ import annotations

from typing import Any

import qgis_session
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPage,
    QgsLayoutObject,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsReadWriteContext,
    QgsRectangle,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QFont

_FONT = "Arial"


def place(layout: Any, item: Any, name: str, *box_mm: float) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(QRectF(*box_mm))
    return item


def add_label(
    layout: Any, name: str, text: str, points: int, top_mm: float, height_mm: float
) -> None:
    label = place(layout, QgsLayoutItemLabel(layout), name, 18, top_mm, 177, height_mm)
    label.setText(text)
    label.setFont(QFont(_FONT, points))


def add_map(layout: Any) -> Any:
    item = place(layout, QgsLayoutItemMap(layout), "map", 18, 40, 177, 195)
    item.setCrs(QgsCoordinateReferenceSystem("EPSG:3035"))
    item.zoomToExtent(QgsRectangle(3_400_000, 3_080_000, 4_380_000, 4_420_000))
    item.setFrameEnabled(True)
    # Each page shows the features of its own period.
    item.setIsTemporal(True)
    keys = QgsLayoutObject.DataDefinedProperty
    for key, field in ((keys.StartDateTime, "start"), (keys.EndDateTime, "end")):
        expression = f"to_datetime(attribute(@atlas_feature, '{field}'))"
        item.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))
    grid = item.grid()
    grid.setEnabled(True)
    grid.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    grid.setIntervalX(4)
    grid.setIntervalY(2)
    grid.setGridLineColor(QColor(120, 120, 120, 90))
    grid.setGridLineWidth(0.1)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0)
    grid.setAnnotationFormat(QgsLayoutItemMapGrid.AnnotationFormat.DecimalWithSuffix)
    grid.setAnnotationTextFormat(QgsTextFormat.fromQFont(QFont(_FONT, 7)))
    sides = QgsLayoutItemMapGrid.BorderSide
    shown = QgsLayoutItemMapGrid.DisplayMode
    for side, mode in (
        (sides.Left, shown.LatitudeOnly),
        (sides.Bottom, shown.LongitudeOnly),
        (sides.Top, shown.HideAll),
        (sides.Right, shown.HideAll),
    ):
        grid.setAnnotationDisplay(mode, side)
    return item


def main() -> None:
    qgis_session.start_qgis()
    layout = QgsPrintLayout(QgsProject.instance())
    layout.initializeDefaults()
    layout.setName("Prerecruit atlas")
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)
    add_label(layout, "title", "[% coalesce(@prerecruit_title, @atlas_layername) %]", 14, 14, 14)
    add_label(
        layout,
        "period",
        """[% "period" || if("complete" = 0, ' (incomplete)', '') %]""",
        18,
        28,
        10,
    )
    map_item = add_map(layout)
    legend = place(layout, QgsLayoutItemLegend(layout), "legend", 18, 243, 177, 32)
    legend.setLinkedMap(map_item)
    legend.setColumnCount(2)
    legend.setSplitLayer(True)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont(_FONT, 9))
    add_label(
        layout,
        "credit",
        "[% coalesce(@prerecruit_note, '') %]Method: Heath (2007). Coastline: Natural Earth.",
        7,
        282,
        8,
    )
    atlas = layout.atlas()
    atlas.setEnabled(True)
    atlas.setFilterFeatures(True)
    atlas.setFilterExpression('"cell" = 0')
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"start"')
    atlas.setPageNameExpression('"period"')
    layout.saveAsTemplate(
        str(qgis_session.ROOT / "resources" / "layouts" / "period_atlas.qpt"), QgsReadWriteContext()
    )
    qgis_session.finish()


if __name__ == "__main__":
    main()
