"""The periods of a result's layer, which are saved with its style, and a raster's band for each."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

from qgis.core import QgsDateTimeRange, QgsRasterLayer
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..core.space.periods import Period
from . import versions

# Custom properties: each period's name, start and end; and the names of those worth opening on.
_PERIODS = "prerecruit/bands"
_LIVELY = "prerecruit/lively"


def time_range(start: date, end: date) -> QgsDateTimeRange:
    moments = (
        QDateTime(QDate(day.year, day.month, day.day), QTime(0, 0), Qt.TimeSpec.UTC)
        for day in (start, end)
    )
    return QgsDateTimeRange(*moments, True, False)


def keep_periods(layer: Any, periods: Sequence[Period], lively: Sequence[Period]) -> None:
    rows = [[period.name, period.start, period.end] for period in periods]
    layer.setCustomProperty(_PERIODS, json.dumps(rows, default=str))
    layer.setCustomProperty(_LIVELY, json.dumps([period.name for period in lively]))


def periods_of(layer: Any) -> list[Period]:
    """A layer's periods, each labelled with its whole name; none unless it is a dated result."""
    rows = json.loads(layer.customProperty(_PERIODS) or "[]") if layer else []
    return [
        Period(name, date.fromisoformat(start), date.fromisoformat(end))
        for name, start, end in rows
    ]


def lively_periods(layer: Any) -> list[Period]:
    """A layer's periods worth seeing, the best first; for an older release's, complete ones."""
    periods = periods_of(layer)
    names = json.loads(layer.customProperty(_LIVELY) or "[]")
    complete = [period for period in periods if "incomplete" not in period.label]
    by_name = {period.label: period for period in periods}
    return [by_name[name] for name in names if name in by_name] or complete or periods


def is_dated_raster(layer: Any) -> bool:
    if not (isinstance(layer, QgsRasterLayer) and layer.customProperty(_PERIODS)):
        return False
    return bool(layer.renderer()) and layer.renderer().type() == "singlebandpseudocolor"


def shown_band(layer: Any) -> int:
    return int(layer.renderer().usesBands()[0])


def turn_to(layer: Any, band: int) -> None:
    ranges = [time_range(period.start, period.end) for period in periods_of(layer)]
    versions.set_band(layer, ranges, band)


def hold_to_its_band(layer: Any) -> None:
    """Has a raster show only during its present band's period, and never for another.

    A saved style is like this, since QGIS's own legend names that band whichever it draws.
    """
    period = periods_of(layer)[shown_band(layer) - 1]
    versions.set_fixed_time(layer, time_range(period.start, period.end))
    layer.temporalProperties().setIsActive(True)


def follow_own_bands(layer: Any) -> None:
    """Lets a dated raster change band. A style that was made for other bands is set right."""
    if not is_dated_raster(layer):
        return
    periods = periods_of(layer)
    names = [layer.bandName(index + 1).partition(": ")[2] for index in range(layer.bandCount())]
    # NetCDF's bands have no names, but only values such as time=33237.
    if all(names) and "=" not in names[0]:
        by_name = {period.label: period for period in periods}
        periods = [by_name[name] for name in names if name in by_name]
    if len(periods) == len(names) and 1 <= shown_band(layer) <= len(names):
        keep_periods(layer, periods, lively_periods(layer))
        turn_to(layer, shown_band(layer))
    elif layer.isValid():
        layer.removeCustomProperty(_PERIODS)
        layer.temporalProperties().setIsActive(False)
