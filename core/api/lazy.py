"""Dask graphs over the same steps that the toolbox runs in a loop.

The temperature is reduced to monthly layer means chunk by chunk. Then one task runs each member
and year, because a year class is shared out over the whole region at once.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np

from ..read.cf.celsius import Screen
from ..read.cf.stated import Stated
from ..read.temperature.cube import Cube, Member
from ..read.temperature.layered import LayeredTemperature
from ..read.temperature.series import Series
from ..read.temperature.vertical import VerticalReading
from ..runs.eggs.egg_temperature import EggTemperatures, Season, months_of
from .arguments import PythonFeedback
from .ensemble import Ensemble


def _to_celsius(block: np.ndarray, units: str, origin: str, stated: Stated) -> np.ndarray:
    screen = Screen(units, origin, stated, PythonFeedback())
    values = screen.to_celsius(np.array(block))
    screen.report()
    return values


def _to_layer(block: np.ndarray, vertical: VerticalReading, layer: str) -> np.ndarray:
    # It remembers what it finds out about the levels, and tasks must not share that.
    own = copy.copy(vertical)
    return own.layer(np.moveaxis(block, -3, 0), layer)


def _month_mean(cube: Cube, series: Series, year: int, month: int, layer: str) -> Any:
    """(extra…, y, x) over the window that is read."""
    timeline = series.timeline
    placement = series.placement
    vertical = series.vertical
    request = series.month_request(year, month, (layer,))
    steps = timeline.index[request.steps]

    def read(*parts: Any) -> Any:
        return da.asarray(cube.read(*parts, member=None))

    runs = [
        vertical.read(read, steps, vertical.count_needed(layer), placement.rows, run)
        for run in placement.column_runs
    ]
    raw = da.concatenate(runs, axis=-1)
    convert = partial(_to_celsius, units=cube.units, origin=cube.origin, stated=series.stated)
    values_c = raw.map_blocks(convert, meta=np.zeros((0,) * raw.ndim, raw.dtype))
    levels = da.nanmean(values_c, axis=-4)
    if request.least_steps > 1:
        levels = da.where(da.isfinite(values_c).sum(axis=-4) < request.least_steps, np.nan, levels)
    levels = levels.rechunk({levels.ndim - 3: -1})
    reduce = partial(_to_layer, vertical=vertical, layer=layer)
    meta = np.zeros((0,) * (levels.ndim - 1))
    means = levels.map_blocks(
        reduce, drop_axis=levels.ndim - 3, meta=meta, name=f"layer-{layer}-{levels.name}"
    )
    return means.rechunk((1,) * len(cube.members) + (-1, -1))


def _season_means(
    temperatures: EggTemperatures,
    source: LayeredTemperature,
    year_index: int,
    wanted: Any,
    *blocks: np.ndarray,
) -> dict:
    year, seasons = wanted[year_index]
    grids = {
        (month, layer): source.series[layer].placement.place(block.reshape(block.shape[-2:]))
        for (month, layer), block in zip(months_of(seasons), blocks)
    }
    return temperatures.season_means(grids, year, seasons)


class LazyYears:
    """Delayed seasonal temperatures, for any member and year."""

    def __init__(
        self,
        ensemble: Ensemble,
        source: LayeredTemperature,
        temperatures: EggTemperatures,
        wanted: Sequence[tuple[int, Sequence[Season]]],
    ) -> None:
        self._shared = [shared(part) for part in (temperatures, source)]
        self._wanted = shared(wanted)
        self._blocks: list[list[tuple[Cube, np.ndarray]]] = []
        for year, seasons in wanted:
            self._blocks.append([])
            for month, layer in months_of(seasons):
                series = source.series[layer]
                cube = ensemble.layers[0 if series is source.series["upper"] else 1].cubes[0]
                blocks = _month_mean(cube, series, year, month, layer).to_delayed(
                    optimize_graph=False
                )
                self._blocks[-1].append((cube, blocks))

    def season_means(self, member: Member, year_index: int) -> Any:
        blocks = [
            delayed[(*(member[name] for name in cube.members), 0, 0)]
            for cube, delayed in self._blocks[year_index]
        ]
        return call(_season_means, *self._shared, year_index, self._wanted, *blocks)


def shared(value: Any) -> Any:
    """An object that goes into the graph once, however many tasks use it."""
    return dask.delayed(value, traverse=False)


def call(function: Callable, *arguments: Any) -> Any:
    return dask.delayed(function)(*arguments)


def as_array(value: Any, shape: tuple[int, ...], dtype: Any) -> Any:
    return da.from_delayed(value, shape, meta=np.zeros((0,) * len(shape), dtype))
