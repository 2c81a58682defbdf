"""The maps in a NetCDF file or Dataset from this project, whichever side of it wrote them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...formats import map_tags
from ...formats.quantity_tags import species_name
from ...runs.meaning.maps import MapInfo
from ...space.grid import Grid, Projection
from ...space.periods import Period
from ..cf.time_axis import stamps_of
from ..cf.times import Stamps
from ..cf.variables import Variable, bounds_of

# Some minutes.
_SAME_MOMENT_MONTHS = 2e-4


class StoredMaps:
    """The maps of a file or Dataset, which may be cut down in space or time, but not resampled."""

    def __init__(
        self,
        name: str,
        variables: Mapping[str, Variable],
        attributes: Mapping[str, Any],
        projection_of: Callable[[Variable], Projection | None],
    ) -> None:
        map_tags.check_format(
            attributes, name, "Use a result as it was made; in xarray, use keep_attrs=True."
        )
        self.name = name
        self._variables = variables
        self._attributes = attributes
        self.region = map_tags.read_region(attributes)
        self.plane = ("y", "x") if "y" in variables and "lat" not in variables else ("lat", "lon")
        self.names = [
            variable.name
            for variable in variables.values()
            if set(self.plane) <= set(variable.dimensions) and variable.name != "sea_area"
        ]
        if not self.names or not set(self.plane) <= set(variables):
            raise InputError(f"{name} holds no map. Use the result as it was made.")
        is_projected = self.plane == ("y", "x")
        projection = projection_of(variables[self.names[0]]) if is_projected else None
        if is_projected and projection is None:
            raise InputError(f"{name} has lost its CRS. Keep its variable 'crs' with it.")
        if empty := [axis for axis, variable in variables.items() if variable.shape == (0,)]:
            raise InputError(
                f"{name} is empty along '{empty[0]}'. Check the selection: latitudes run from "
                "north to south."
            )
        y, x = (variables[axis].load().astype(float) for axis in self.plane)
        self.is_south_first = bool(y[0] < y[-1])
        self.grid = self._grid(x, y[::-1] if self.is_south_first else y, projection)

    def _grid(self, x: np.ndarray, y: np.ndarray, projection: Projection | None) -> Grid:
        width, height = map_tags.read_cell_size(self._attributes)
        grid = Grid.regular(
            x[0] - width / 2, y[0] + height / 2, width, height, (len(y), len(x)), projection
        )
        if not (
            np.allclose(grid.x_centres, x, rtol=0, atol=width / 100)
            and np.allclose(grid.y_centres, y, rtol=0, atol=height / 100)
        ):
            raise InputError(
                f"{self.name} has been resampled or reordered in space. Use it as it was made."
            )
        return grid

    def choose(self, asked: str, parameter: str) -> str:
        """The name of the map that is asked for or, if none is, of the main one."""
        if not asked:
            main = (map_tags.read_info(self._attributes).quantity.key, "consumption")
            return next((name for name in main if name in self.names), self.names[0])
        if asked not in self.names:
            raise InputError(
                f"{parameter} is '{asked}', but must be one of: {', '.join(self.names)}."
            )
        return asked

    @property
    def band_axis(self) -> str:
        return "time" if map_tags.read_info(self._attributes).periods else "band"

    def info(self, name: str) -> MapInfo:
        """A map's meaning, with only the periods or other bands that the file still holds."""
        variable = self._variables[name]
        info = map_tags.read_info(self._attributes, name, variable.attributes)
        if name == "consumption_by_species" and "species" in self._variables:
            keys = _texts(self._variables["species"].load())
            subject = replace(info.quantity.subject, species=tuple(map(species_name, keys)))
            info = replace(info, quantity=replace(info.quantity, subject=subject))
        axis = self._variables.get(self.band_axis)
        if axis is None or not set(axis.dimensions) <= set(variable.dimensions):
            raise InputError(
                f"{self.name} has no {self.band_axis} axis for '{name}'. Summarise the result as "
                "it was made, and then add up or average the table."
            )
        if info.periods:
            return replace(info, periods=self._periods(axis, info.periods))
        numbers = np.atleast_1d(axis.load()).astype(np.int64)
        return info.of_bands((numbers - 1).tolist())

    def _periods(self, time: Variable, written: tuple[Period, ...]) -> tuple[Period, ...]:
        bounds = bounds_of(time, self._variables)
        is_whole = np.size(time.load()) == len(written)
        # Resampling stamps a period's start too, but it drops the bounds and the labels.
        found = period_numbers(
            time,
            written,
            is_whole or "period" in self._variables,
            self.name,
            may_be_middles=is_whole or bounds is not None,
        )
        if found is not None and bounds is not None:
            held = np.column_stack([_in_months(time, side, self.name) for side in bounds.T])
            starts, _, ends = _moments_in_months(written)
            due = np.column_stack([starts[found], ends[found]])
            found = found if np.allclose(held, due, rtol=0, atol=_SAME_MOMENT_MONTHS) else None
        if found is None:
            raise InputError(
                f"{self.name} has been resampled in time, or cut without its time_bnds, so its "
                "periods are not known. Run it again with the period that you need, or summarise "
                "it as it was made and then add up the table."
            )
        return tuple(written[index] for index in found)


def _in_months(time: Variable, values: np.ndarray, name: str) -> np.ndarray:
    return stamps_of(time, np.atleast_1d(values), name).in_months


def _moments_in_months(periods: Sequence[Period]) -> list[np.ndarray]:
    """The periods' starts, middles and ends."""
    start, end = np.array([[period.start, period.end] for period in periods], "datetime64[s]").T
    return [Stamps.of_datetimes(own).in_months for own in (start, start + (end - start) / 2, end)]


def period_numbers(
    time: Variable,
    written: Sequence[Period],
    may_be_starts: bool,
    name: str,
    may_be_middles: bool = True,
) -> np.ndarray | None:
    """The period of each time stamp. The toolbox stamps a middle, and the API a start."""
    starts, middles, _ = _moments_in_months(written)
    stamps = _in_months(time, time.load(), name)
    found = _indices(stamps, middles) if may_be_middles else None
    return _indices(stamps, starts) if found is None and may_be_starts else found


def _texts(values: np.ndarray) -> list[str]:
    """An array's values as text, which GDAL may give as rows of bytes."""
    if values.dtype == np.uint8:
        return [row.tobytes().rstrip(b"\0").decode() for row in np.atleast_2d(values)]
    return [str(value) for value in np.ravel(values)]


def _indices(wanted: np.ndarray, among: np.ndarray) -> np.ndarray | None:
    nearest = np.minimum(np.searchsorted(among, wanted - _SAME_MOMENT_MONTHS), len(among) - 1)
    return nearest if np.all(np.abs(among[nearest] - wanted) < _SAME_MOMENT_MONTHS) else None
