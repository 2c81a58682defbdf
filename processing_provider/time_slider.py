"""Points the Temporal Controller at an output's periods. Its own default is a step of an hour."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from qgis import utils
from qgis.core import QgsDateTimeRange, QgsInterval, QgsTemporalNavigationObject, QgsUnitTypes
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

if TYPE_CHECKING:
    from ..core.space.periods import Period


def time_range(start: date, end: date) -> QgsDateTimeRange:
    moments = (
        QDateTime(QDate(day.year, day.month, day.day), QTime(0, 0), Qt.TimeSpec.UTC)
        for day in (start, end)
    )
    return QgsDateTimeRange(*moments, True, False)


def fit_to(periods: Sequence[Period]) -> None:
    """Leaves alone a controller that the user has switched on."""
    controller = utils.iface.mapCanvas().temporalController() if utils.iface else None
    if not isinstance(controller, QgsTemporalNavigationObject) or len(periods) < 2:
        return
    if controller.navigationMode() != QgsTemporalNavigationObject.NavigationMode.NavigationOff:
        return
    is_monthly = any((b.start - a.start).days < 365 for a, b in zip(periods, periods[1:]))
    units = QgsUnitTypes.TemporalUnit
    controller.setFrameDuration(
        QgsInterval(1, units.TemporalMonths if is_monthly else units.TemporalYears)
    )
    controller.setTemporalExtents(time_range(periods[0].start, periods[-1].end))
