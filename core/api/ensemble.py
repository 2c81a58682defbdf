"""The API's temperature arguments, as the same cubes that the toolbox's files give."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..read.cf.stated import Stated
from ..read.grids.bands import Bands
from ..read.grids.grid_paths import grid_paths
from ..read.run_inputs import RunInputs
from ..read.temperature.cf_cube import CfStore, cf_cubes
from ..read.temperature.cube import Cube, Member
from ..read.temperature.layered import Decoded, LayeredTemperature, decode_layers
from ..read.temperature.series_files import GridFiles
from ..space.shapes import Region
from .array_store import ArrayStore, FileStore, as_dataset
from .paths import is_path
from .rasterio_bands import RasterioBands


@dataclass(frozen=True)
class _GivenFiles(GridFiles):
    # The others of a list. Each may be a pattern.
    further: tuple[str, ...] = ()

    def paths(self) -> tuple[list[Path], str]:
        paths, name = super().paths()
        for source in self.further:
            paths += grid_paths(source)[0]
        return paths, f"the series of {name}" if self.further else name

    def open_netcdf(self, path: Path) -> CfStore:
        return FileStore(path)

    def open_bands(self, path: Path) -> Bands:
        return RasterioBands(path)


@dataclass(frozen=True)
class _GivenArrays:
    store: ArrayStore
    stated: Stated

    def decode(self, stated: Stated, opened: ExitStack, feedback: Feedback) -> Decoded:
        main, bottom = cf_cubes(self.store, stated, feedback)
        return Decoded([main], main.origin, stated, [bottom] if bottom else [])


def _given(value: Any, name: str, stated: Stated) -> _GivenFiles | _GivenArrays:
    sources = list(value) if isinstance(value, (list, tuple)) else [value]
    if sources and all(map(is_path, sources)):
        first, *further = map(os.fspath, sources)
        return _GivenFiles(first, stated=stated, further=tuple(further))
    return _GivenArrays(ArrayStore(as_dataset(value, name), name), stated)


def _never_read(*window: slice) -> np.ndarray:
    raise RuntimeError("A lazy temperature is read through its dask graph.")


class Ensemble:
    """The upper and deep temperature, which may have dimensions such as member or scenario."""

    def __init__(self, temperature: Any, bottom_temperature: Any, inputs: RunInputs) -> None:
        has_bottom = bottom_temperature is not None
        stated, bottom_stated = (
            Stated.of(inputs.options, is_bottom, has_bottom) for is_bottom in (False, True)
        )
        main = _given(temperature, "temperature", stated)
        bottom = (
            _given(bottom_temperature, "bottom_temperature", bottom_stated) if has_bottom else None
        )
        # Each file opens again when it is read.
        with ExitStack() as opened:
            self.layers = decode_layers(
                main, bottom, bottom_stated.variable, opened, inputs.feedback
            )
        self.sizes: dict[str, int] = {}
        self.coordinates: dict[str, Any] = {}
        arrays = []
        for index, (layer, given) in enumerate(zip(self.layers, (main, bottom or main))):
            cube = layer.cubes[0]
            if isinstance(given, _GivenArrays):
                arrays.append(given.store.dataset[cube.variable])
                self.layers[index] = layer._replace(name=cube.origin)
                self._add_members(arrays[-1], cube.members)
        self.is_lazy = len(arrays) == len(self.layers) and any(own.chunks for own in arrays)

    def _add_members(self, array: Any, sizes: Member) -> None:
        for name, size in sizes.items():
            labels = array[name].variable
            is_alike = self.coordinates.setdefault(name, labels).equals(labels)
            if self.sizes.setdefault(name, size) != size or not is_alike:
                raise InputError(
                    f"temperature and bottom_temperature differ along '{name}'. Align them first."
                )

    def members(self) -> list[Member]:
        return [dict(zip(self.sizes, index)) for index in np.ndindex(*self.sizes.values())]

    def stacked(self, tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """The members' tables as one, with a leading column for each ensemble dimension."""
        for member, table in zip(self.members(), tables):
            for position, (name, index) in enumerate(member.items()):
                table.insert(position, name, self.coordinates[name].values[index])
        return pd.concat(tables, ignore_index=True)

    def open(self, member: Member | None, region: Region, feedback: Feedback) -> LayeredTemperature:
        """One member to read or, with None, a description that holds no data and can be pickled."""
        layers = [
            layer._replace(
                cubes=[
                    replace(cube, read=_never_read, close=Cube.close)
                    if member is None
                    else cube.of_member(member)
                    for cube in layer.cubes
                ]
            )
            for layer in self.layers
        ]
        source = LayeredTemperature(layers, region, feedback)
        source.is_lazy = member is None
        # xarray's file backends may not be thread-safe.
        source.can_read_ahead = False
        return source
