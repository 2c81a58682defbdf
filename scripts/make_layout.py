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
    QgsLayoutItemScaleBar,
    QgsLayoutObject,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsReadWriteContext,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF, Qt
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
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)


def add_map(layout: Any) -> Any:
    item = place(layout, QgsLayoutItemMap(layout), "map", 18, 46, 177, 166)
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


def add_scale_bar(layout: Any, map_item: Any) -> None:
    bar = place(layout, QgsLayoutItemScaleBar(layout), "scale", 152, 216, 43, 8)
    bar.setLinkedMap(map_item)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setUnitLabel("km")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(18)
    bar.setMaximumBarWidth(36)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(QgsTextFormat.fromQFont(QFont(_FONT, 8)))


def main() -> None:
    qgis_session.start_qgis()
    layout = QgsPrintLayout(QgsProject.instance())
    layout.initializeDefaults()
    layout.setName("Prerecruit atlas")
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)
    add_label(layout, "title", "[% coalesce(@prerecruit_title, @atlas_layername) %]", 12, 10, 12)
    add_label(
        layout,
        "period",
        """[% "period" || if("complete" = 0, ' (incomplete)', '') %]""",
        18,
        23,
        9,
    )
    add_label(layout, "subject", "[% coalesce(@prerecruit_subject, '') %]", 9, 33, 12)
    map_item = add_map(layout)
    legend = place(layout, QgsLayoutItemLegend(layout), "legend", 18, 222, 177, 30)
    legend.setLinkedMap(map_item)
    legend.setColumnCount(4)
    legend.setStyleFont(QgsLegendStyle.Style.Title, QFont(_FONT, 10, QFont.Weight.Bold))
    legend.setSplitLayer(True)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont(_FONT, 7))
    add_scale_bar(layout, map_item)
    add_label(layout, "caveat", "[% coalesce(@prerecruit_caveat, '') %]", 7, 252, 32)
    add_label(
        layout,
        "credit",
        "[% coalesce(@prerecruit_note, '') %]Method: Heath (2007). Coastline: Natural Earth. "
        "Page [% @atlas_featurenumber %] of [% @atlas_totalfeatures %].",
        7,
        284,
        10,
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
