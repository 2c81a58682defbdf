"""An egg run as an array of (time, quantity, y, x): at once, or as a dask graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ..runs.eggs.egg_maps import EggRun
from ..runs.eggs.hatching import HatchingRun


def _layers(run: EggRun | HatchingRun, values: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.stack([run.sea.scatter(values[key]) for key in run.quantities])


def compute(run: EggRun | HatchingRun) -> np.ndarray:
    with closing(run.maps()) as maps:
        return np.stack([_layers(run, period_maps.values) for period_maps in maps])


def _year(run: EggRun, year_index: int, by_season: dict) -> np.ndarray:
    audit = run.new_audit()
    maps = [
        _layers(run, run.values(by_season[season], audit)) for season in run.wanted[year_index][1]
    ]
    run.report(audit)
    return np.stack(maps)


def graph(run: EggRun, shared_run: Any, by_season: Sequence[Any]) -> Any:
    from . import lazy

    layers = len(run.quantities), *run.sea.grid.shape
    return np.concatenate(
        [
            lazy.as_array(
                lazy.call(_year, shared_run, index, season_means),
                (len(seasons), *layers),
                np.float32,
            )
            for index, (season_means, (_, seasons)) in enumerate(zip(by_season, run.wanted))
        ]
    )
