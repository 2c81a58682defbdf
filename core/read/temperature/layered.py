"""The upper and deep series together, as the TemperatureSource that runs read."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from datetime import date

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.sea import no_overlap
from ...space.shapes import Region
from ...space.temperature_source import MonthLayer
from ..cf.stated import Stated
from ..grids.placement import place_on_region
from .cube import Cube
from .series import Series


def open_series(
    cubes: Sequence[Cube], name: str, region: Region, stated: Stated, feedback: Feedback
) -> Series:
    first = cubes[0]
    placement = place_on_region(first.plane, first.projection, region.shape.bounds, name, feedback)
    if placement is None:
        raise no_overlap(name, region)
    if not (first.plane.is_lonlat or first.projection):
        feedback.warn(
            f"{name} has no CRS.",
            effect="It is taken as longitude and latitude.",
            remedy="If it is not, load it as a layer and set its CRS.",
        )
    if first.is_synthetic:
        feedback.note_synthetic(name)
    return Series(cubes, name, placement, stated, feedback)


class LayeredTemperature:
    def __init__(self, main: Series, bottom: Series | None, feedback: Feedback) -> None:
        self.name = main.name
        self.grid = main.placement.grid
        if bottom and not bottom.timeline.months:
            feedback.warn(f"{bottom.name} has no month with values.", effect="It is not used.")
            bottom = None
        if (
            bottom
            and not bottom.cubes[0].is_bottom
            and bottom.cubes[0].vertical
            and not bottom.vertical.has_levels
            and not bottom.vertical.has_deep
        ):
            feedback.warn(
                f"{bottom.name} says that it is from above 30 m.",
                effect="It is used as the deep layer all the same.",
            )
        if bottom and bottom.vertical.has_levels and not bottom.vertical.has_deep:
            raise InputError(
                f"{bottom.name} has no level below 30 m, so it cannot be the deep layer. Give a "
                "file with deeper levels, or the bottom temperature itself."
            )
        if bottom and not bottom.placement.grid.matches(self.grid):
            bottom.move_onto(self.grid)
            feedback.assume(
                f"{bottom.name} is on another grid than {main.name}. Each cell takes the deep "
                "temperature found at its centre."
            )
        if main.cubes[0].is_bottom or not main.vertical.has_upper:
            self._upper_gap: str | None = (
                f"{main.name} holds only water below 30 m or at the seabed, and no upper layer "
                "(give it as BOTTOM_TEMPERATURE, with a surface file as TEMPERATURE)"
            )
        else:
            self._upper_gap = None
        deep = bottom or (main if main.vertical.has_deep or self._upper_gap else None)
        self.series = {"upper": main, **({"deep": deep} if deep else {})}
        # netCDF 4.9 floods the console if a file is opened on a second thread, as a series needs.
        self.can_read_ahead = all(len(series.cubes) == 1 for series in self.series.values())
        # Set by whoever opened files that no series may come to read.
        self.close_files: Callable[[], None] | None = None
        self.has_deep_layer = deep is not None
        self.years = main.timeline.years or (deep.timeline.years if deep else None)

    def has_month(self, year: int, month: int, layer: str) -> bool:
        timeline = self.series[layer].timeline
        return timeline.key(year, month) in timeline.months and not self._lacks(layer)

    def _lacks(self, layer: str) -> str | None:
        return self._upper_gap if layer == "upper" else None

    def explain_gap(self, year: int, month: int, layer: str) -> str:
        return self._lacks(layer) or self.series[layer].timeline.explain_gap(year, month)

    def has_day(self, day: date, layer: str) -> bool:
        return bool(self.series[layer].timeline.day_steps(day).size) and not self._lacks(layer)

    def read_day(self, day: date, layer: str) -> np.ndarray:
        return self.series[layer].day_mean(day, layer)

    def read_years(
        self, years: Sequence[int], wanted: Sequence[MonthLayer]
    ) -> Generator[dict[MonthLayer, np.ndarray], None, None]:
        plans: dict[Series, dict[int, tuple[str, ...]]] = {}
        for month, layer in sorted(wanted):
            plan = plans.setdefault(self.series[layer], {})
            plan[month] = (*plan.get(month, ()), layer)
        streams = {
            series: series.means(
                [
                    series.month_request(year, month, layers)
                    for year in years
                    for month, layers in plan.items()
                ]
            )
            for series, plan in plans.items()
        }
        try:
            for _ in years:
                yield {
                    (month, layer): values
                    for series, plan in plans.items()
                    for month in plan
                    for layer, values in next(streams[series]).items()
                }
        finally:
            for stream in streams.values():
                stream.close()

    def close(self) -> None:
        """Report the values that were dropped, and let go of the files."""
        for series in self.series.values():
            series.finish()
        if self.close_files:
            self.close_files()
