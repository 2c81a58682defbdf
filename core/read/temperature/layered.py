"""The upper and deep series together, as the TemperatureSource that runs read."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from typing import NamedTuple, Protocol

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.depth_layers import Levels
from ...space.sea import no_overlap
from ...space.shapes import Region
from ...space.temperature_source import MonthLayer, SeasonSample
from ..cf.stated import Stated
from ..grids.placement import place_on_region
from .cube import Cube
from .series import Series
from .vertical import stands_for_deep


class Decoded(NamedTuple):
    """One variable of an input, as a cube for each of its files."""

    cubes: Sequence[Cube]
    name: str
    stated: Stated
    # A bottom temperature that those files hold beside it.
    bottoms: Sequence[Cube] = ()


class TemperatureInput(Protocol):
    """TEMPERATURE or BOTTOM_TEMPERATURE, as files or as arrays."""

    @property
    def stated(self) -> Stated: ...

    def decode(self, stated: Stated, opened: ExitStack, feedback: Feedback) -> Decoded:
        """Decodes the input, and adds whatever must be closed to `opened`."""


def decode_layers(
    temperature: TemperatureInput,
    bottom_temperature: TemperatureInput | None,
    bottom_variable: str,
    opened: ExitStack,
    feedback: Feedback,
) -> list[Decoded]:
    """The main variable, and then any other that stands for the deep layer."""
    stated = temperature.stated
    main = temperature.decode(stated, opened, feedback)
    if bottom_temperature is not None:
        return [main, bottom_temperature.decode(bottom_temperature.stated, opened, feedback)]
    if bottom_variable:
        if not main.cubes[0].variable:
            raise InputError(
                f"{main.name} has no variables for BOTTOM_VARIABLE. Give BOTTOM_TEMPERATURE, or "
                "leave it empty."
            )
        asked = replace(stated, variable=bottom_variable, is_bottom=True)
        return [main, temperature.decode(asked, opened, feedback)._replace(stated=stated)]
    if main.bottoms and not stands_for_deep(main.cubes[0], stated):
        feedback.info(f"Bottom temperature: {main.bottoms[0].origin}.")
        return [main, main._replace(cubes=main.bottoms)]
    return [main]


def _open_series(decoded: Decoded, region: Region, feedback: Feedback) -> Series:
    cubes, name, stated, _ = decoded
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
    def __init__(self, layers: Sequence[Decoded], region: Region, feedback: Feedback) -> None:
        main = _open_series(layers[0], region, feedback)
        bottom = _open_series(layers[1], region, feedback) if layers[1:] else None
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
        # A lazy array's values are not read until its result is computed.
        self.is_lazy = False
        self.has_deep_layer = deep is not None
        self.years = main.timeline.years or (deep.timeline.years if deep else None)

    def has_month(self, year: int, month: int, layer: str) -> bool:
        timeline = self.series[layer].timeline
        return timeline.key(year, month) in timeline.months and not self._lacks(layer)

    def _lacks(self, layer: str) -> str | None:
        return self._upper_gap if layer == "upper" else None

    def explain_gap(self, year: int, month: int, layer: str) -> str:
        return self._lacks(layer) or self.series[layer].timeline.explain_gap(year, month)

    def levels(self, layer: str) -> tuple[str, Levels] | None:
        series = self.series[layer]
        vertical = series.vertical
        is_made_of_them = vertical.has_upper if layer == "upper" else vertical.has_deep
        # The synthetic example has a seabed of its own.
        is_exempt = series.cubes[0].is_bottom or series.cubes[0].is_synthetic
        if is_exempt or not (is_made_of_them and vertical.true_levels):
            return None
        return series.name, vertical.true_levels

    def season_samples(self) -> list[SeasonSample]:
        main = self.series["upper"]
        others = [own for own in self.series.values() if own.stated.is_bottom]
        return [series.season_sample() for series in (main, *others) if not self.is_lazy]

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
