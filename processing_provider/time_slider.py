"""Fits the Temporal Controller to the results in view, and keeps their rasters on its period."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from qgis import utils
from qgis.core import QgsInterval, QgsProject, QgsTemporalNavigationObject, QgsUnitTypes
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

from ..core.space.periods import Period
from . import layer_dates, legend_nodes
from .layer_dates import periods_of, time_range

_ANIMATED = QgsTemporalNavigationObject.NavigationMode.Animated
# The project's entries: ours, and those from which QGIS's own panel restores itself.
_OURS = "prerecruit"
_PANEL = "TemporalControllerWidget"


class _Frames(NamedTuple):
    start: date
    end: date
    is_monthly: bool

    @classmethod
    def of(cls, all_periods: Sequence[Sequence[Period]]) -> _Frames:
        """The finest steps that any layer's periods need, over all their dates."""
        periods = [period for own in all_periods for period in own]
        start = min(period.start for period in periods)
        end = max(period.end for period in periods)
        if any(map(_are_months, all_periods)):
            return cls(start.replace(day=1), end, True)
        if any(_crosses_new_year(own) and own.start.month > 1 for own in periods):
            return cls(start, end, False)
        # A step from March to March would draw one year's eggs with the next year's food.
        return cls(date(start.year, 1, 1), max(_next_new_year(own) for own in periods), False)

    @property
    def step(self) -> QgsInterval:
        units = QgsUnitTypes.TemporalUnit
        return QgsInterval(1, units.TemporalMonths if self.is_monthly else units.TemporalYears)

    def number_at(self, day: date) -> int:
        months = (day.year - self.start.year) * 12 + day.month - self.start.month
        return months if self.is_monthly else months // 12


def _are_months(periods: Sequence[Period]) -> bool:
    """Whether the periods are months, and not seasons or spawning dates, which are yearly."""
    return bool(re.fullmatch(r"\d{4}-\d\d( \(.*\))?", periods[0].label))


def _next_new_year(period: Period) -> date:
    is_at_new_year = (period.end.month, period.end.day) == (1, 1)
    return period.end if is_at_new_year else date(period.end.year + 1, 1, 1)


def _crosses_new_year(period: Period) -> bool:
    return _next_new_year(period).year > period.start.year + 1


def _controller() -> Any:
    controller = utils.iface.mapCanvas().temporalController() if utils.iface else None
    return controller if isinstance(controller, QgsTemporalNavigationObject) else None


def _layers_in_view() -> list[Any]:
    """The dated results that are ticked, from the top."""
    return [
        node.layer()
        for node in QgsProject.instance().layerTreeRoot().findLayers()
        if node.isVisible()
        and periods_of(node.layer())
        and node.layer().temporalProperties().isActive()
    ]


def _now(controller: Any) -> date | None:
    if controller.navigationMode() != _ANIMATED:
        return None
    begin = controller.dateTimeRangeForFrameNumber(controller.currentFrameNumber()).begin()
    return begin.date().toPyDate() if begin.isValid() else None


def _days_of(whole: Any) -> str:
    moments = whole.begin(), whole.end()
    return "/".join(moment.date().toString(Qt.DateFormat.ISODate) for moment in moments)


def _setting(controller: Any) -> str:
    """The controller's range and step as text, to tell whether the user has since changed them."""
    return f"{_days_of(controller.temporalExtents())}/{controller.frameDuration().seconds():.0f}"


def fit() -> None:
    """Switches the controller on, over the results in view, and opens its panel."""
    controller = _controller()
    layers = _layers_in_view()
    if not (controller and layers):
        return
    frames = _Frames.of([periods_of(layer) for layer in layers])
    day = _opening_day(layers[0], _now(controller))
    _set_frames(frames, day)
    for panel in utils.iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
        panel.show()
        # The panel answers a first temporal layer by setting the range to that layer's one band.
        QTimer.singleShot(0, lambda: _set_frames(frames, day))


def refit() -> None:
    """Fits the slider again after layers change. A user's own range or step is left alone."""
    controller = _controller()
    layers = _layers_in_view()
    if not (controller and layers and _now(controller)):
        return
    frames = _Frames.of([periods_of(layer) for layer in layers])
    fitted, _ = QgsProject.instance().readEntry(_OURS, "/slider")
    was_fitted_to, _ = QgsProject.instance().readEntry(_OURS, "/frames")
    if fitted == _setting(controller) and was_fitted_to != _text_of(frames):
        _set_frames(frames, _opening_day(layers[0], _now(controller)))


def _text_of(frames: _Frames) -> str:
    return "/".join(map(str, frames))


def _opening_day(layer: Any, now: date | None) -> date:
    """The slider's date if there is something to see then; or else the nearest that follows."""
    periods = periods_of(layer)
    lively = layer_dates.lively_periods(layer)
    if now is None or not periods[0].start.year <= now.year <= periods[-1].end.year:
        return lively[0].start
    lively.sort(key=lambda period: period.start)
    since = now if _are_months(periods) else date(now.year, 1, 1)
    return next((period for period in lively if since < period.end), lively[-1]).start


def _set_frames(frames: _Frames, day: date) -> None:
    controller = _controller()
    whole = time_range(frames.start, frames.end)
    controller.setNavigationMode(_ANIMATED)
    controller.setTemporalExtents(whole)
    controller.setFrameDuration(frames.step)
    controller.setCurrentFrameNumber(frames.number_at(day))
    project = QgsProject.instance()
    _set_project_range(frames)
    project.writeEntry(_OURS, "/slider", _setting(controller))
    project.writeEntry(_OURS, "/frames", _text_of(frames))
    # The panel saves these only when it is clicked. With them, the plugin is not needed to reopen.
    project.writeEntry(_PANEL, "/NavigationMode", int(_ANIMATED))
    for key, moment in (("/StartDateTime", whole.begin()), ("/EndDateTime", whole.end())):
        project.writeEntry(_PANEL, key, moment.toString(Qt.DateFormat.ISODateWithMs))
    project.timeSettings().setTimeStep(1)
    project.timeSettings().setTimeStepUnit(frames.step.originalUnit())
    follow()


def _set_project_range(frames: _Frames) -> None:
    """Sets the project's time range, unless the user has.

    QGIS 3.22 reverts to it on a new layer.
    """
    project = QgsProject.instance()
    present = project.timeSettings().temporalRange()
    was_fitted_to, _ = project.readEntry(_OURS, "/frames")
    if not present.begin().isValid() or was_fitted_to.startswith(_days_of(present)):
        project.timeSettings().setTemporalRange(time_range(frames.start, frames.end))


def save_frame() -> None:
    """Saves the slider's frame, or QGIS would reopen the project on its first frame."""
    controller = _controller()
    project = QgsProject.instance()
    if controller and project.readEntry(_OURS, "/frames")[1]:
        project.writeEntry(_OURS, "/frame", int(controller.currentFrameNumber()))


def restore() -> None:
    """Restores the slider in an opened project, or fits it if an earlier release saved none."""
    project = QgsProject.instance()
    was_dirty = project.isDirty()
    number, is_saved = project.readNumEntry(_OURS, "/frame")
    if not project.readNumEntry(_PANEL, "/NavigationMode")[1]:
        fit()
    elif is_saved and (controller := _controller()) and _now(controller):
        controller.setCurrentFrameNumber(number)
    project.setDirty(was_dirty)


def _overlap(period: Period, frame: Any) -> bool:
    """Whether a period overlaps a frame. QGIS 3.22 also counts one that begins as it ends."""
    own = time_range(period.start, period.end)
    has_begun = own.begin() < frame.end() or own.begin() <= frame.begin()
    return bool(has_begun and frame.begin() < own.end())


def follow() -> None:
    """Turns each dated raster to the canvas's period, and names that in the Layers panel.

    Before QGIS 3.38 a raster cannot change band by itself. Since then, its legend does not follow.
    """
    settings = utils.iface.mapCanvas().mapSettings()
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        periods = periods_of(layer) if layer_dates.is_dated_raster(layer) else []
        if not periods or len(periods) != layer.bandCount():
            continue
        label = periods[layer_dates.shown_band(layer) - 1].label
        if settings.isTemporal() and layer.temporalProperties().isActive():
            frame = settings.temporalRange()
            held = [period for period in periods if _overlap(period, frame)]
            latest = max(held, key=lambda period: period.end, default=None)
            if latest and latest.label != label:
                layer_dates.turn_to(layer, periods.index(latest) + 1)
                layer.triggerRepaint()
            label = latest.label if latest else "No data for this period"
        legend_nodes.name_period_in_panel(node, label)
