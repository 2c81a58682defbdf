"""Keeps the Temporal Controller, a raster's band and its legend on one period."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from qgis import utils
from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRasterLayer,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

from . import versions

if TYPE_CHECKING:
    from ..core.space.periods import Period

# A layer's custom property, which is saved with its style: each band's name, start and end.
_BANDS = "prerecruit/bands"


def time_range(start: date, end: date) -> QgsDateTimeRange:
    moments = (
        QDateTime(QDate(day.year, day.month, day.day), QTime(0, 0), Qt.TimeSpec.UTC)
        for day in (start, end)
    )
    return QgsDateTimeRange(*moments, True, False)


def first_complete(periods: Sequence[Period]) -> int:
    """Its index, or 0 if there is none."""
    return next((index for index, period in enumerate(periods) if period.complete), 0)


def fit_to(periods: Sequence[Period]) -> None:
    """Switches the controller on, over those periods. It stays on its date if they include that."""
    controller = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if not isinstance(controller, QgsTemporalNavigationObject) or not periods:
        return
    modes = QgsTemporalNavigationObject.NavigationMode
    shown = periods[first_complete(periods)]
    if controller.navigationMode() == modes.Animated:
        now = controller.dateTimeRangeForFrameNumber(controller.currentFrameNumber()).begin()
        shown = next((p for p in periods if time_range(p.start, p.end).contains(now)), shown)
    _set_frames(controller, periods, shown)
    for panel in utils.iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        panel.show()
        # The panel answers a first temporal layer by setting the range to that layer's one band.
        QTimer.singleShot(0, lambda: _set_frames(controller, periods, shown))


def _set_frames(controller: Any, periods: Sequence[Period], shown: Period) -> None:
    is_monthly = any((b.start - a.start).days < 365 for a, b in zip(periods, periods[1:]))
    is_monthly |= len(periods) == 1 and (shown.end - shown.start).days < 32
    units = QgsUnitTypes.TemporalUnit
    start = periods[0].start
    controller.setNavigationMode(QgsTemporalNavigationObject.NavigationMode.Animated)
    controller.setTemporalExtents(time_range(start, periods[-1].end))
    controller.setFrameDuration(
        QgsInterval(1, units.TemporalMonths if is_monthly else units.TemporalYears)
    )
    months = (shown.start.year - start.year) * 12 + shown.start.month - start.month
    controller.setCurrentFrameNumber(months if is_monthly else months // 12)


def keep_periods(layer: Any, periods: Sequence[Period]) -> None:
    bands = [[period.name, period.start, period.end] for period in periods]
    layer.setCustomProperty(_BANDS, json.dumps(bands, default=str))


def _overlap(period: QgsDateTimeRange, frame: QgsDateTimeRange) -> bool:
    """QGIS 3.22's own test also counts the period that begins as the frame ends."""
    has_begun = period.begin() < frame.end() or period.begin() <= frame.begin()
    return bool(has_begun and frame.begin() < period.end())


def follow() -> None:
    """Turns each of our rasters to the canvas's period, and names that period in its legend.

    Before QGIS 3.38 a raster cannot change band by itself. Since then, its legend does not follow.
    """
    settings = utils.iface.mapCanvas().mapSettings()
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        if not (isinstance(layer, QgsRasterLayer) and layer.customProperty(_BANDS)):
            continue
        bands = json.loads(layer.customProperty(_BANDS))
        renderer = layer.renderer()
        if not (
            renderer
            and renderer.type() == "singlebandpseudocolor"
            and len(bands) == layer.bandCount()
        ):
            continue
        ranges = [time_range(*map(date.fromisoformat, band[1:])) for band in bands]
        index = renderer.usesBands()[0] - 1
        label = bands[index][0]
        if settings.isTemporal() and layer.temporalProperties().isActive():
            shown = [i for i, own in enumerate(ranges) if _overlap(own, settings.temporalRange())]
            label = bands[shown[-1]][0] if shown else "No data for this period"
            if shown and shown[-1] != index:
                versions.set_band(layer, ranges, shown[-1] + 1)
                layer.triggerRepaint()
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, label)
        if view := utils.iface.layerTreeView():
            view.layerTreeModel().refreshLayerLegend(node)
