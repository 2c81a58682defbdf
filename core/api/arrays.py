"""xarray temperature as the same cubes that files give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import InputError
from ..feedback import Feedback
from ..formats.map_tags import empty_months, is_synthetic, read_attributes, read_band_labels
from ..formats.quantity_tags import survival_days
from ..read.cf.layout import ERA5_VERSIONS, layout_of
from ..read.cf.packing import temperature_packing, unpack
from ..read.cf.plane import OWN_PLANE, Plane, false_origin_m, grid_mapping_of, plane_of
from ..read.cf.stated import Stated
from ..read.cf.variables import Variable, choose_variables, gridded_variables
from ..read.grids.placement import place_on_region
from ..read.grids.raster import Raster
from ..read.run_inputs import RunInputs
from ..read.temperature.cube import Cube
from ..read.temperature.layered import LayeredTemperature, open_series
from ..read.temperature.series import Series
from ..read.temperature.vertical import stands_for_deep
from ..space.sea import no_overlap
from ..space.shapes import Region
from .geo import projection_of
from .paths import loaded

# Indices along the extra dimensions, by name.
Member = Mapping[str, int]


def _as_dataset(data: Any, name: str) -> xr.Dataset:
    if isinstance(data, xr.DataArray):
        return data.to_dataset(name=data.name if isinstance(data.name, str) else name)
    if not isinstance(data, xr.Dataset):
        raise InputError(
            f"{name} must be an xarray Dataset or DataArray. Open a file with "
            "xarray.open_dataset()."
        )
    return data


def variables_of(dataset: xr.Dataset) -> dict[str, Variable]:
    return {str(name): _variable(dataset[name]) for name in dataset.variables}


def _variable(array: xr.DataArray) -> Variable:
    """xarray moves some CF attributes into the encoding as it decodes them."""
    moved = ("bounds", "grid_mapping", "climatology", "units", "calendar")
    attributes = {key: array.encoding[key] for key in moved if array.encoding.get(key)}
    # A depth that was selected stays as a scalar coordinate, which no attribute names.
    attributes["coordinates"] = " ".join(
        str(name) for name in array.coords if name not in array.dims
    )
    is_coarse = array.dtype.kind == "M" and array.encoding.get("dtype") == np.float32
    # A float32 holds a date only to the nearest few minutes.
    load = array.dt.round("10min").to_numpy if is_coarse else array.to_numpy
    dimensions = tuple(map(str, array.dims))
    return Variable(str(array.name), dimensions, array.shape, {**attributes, **array.attrs}, load)


def projection_of_variable(
    variable: Variable, variables: Mapping[str, Variable], plane: Plane = OWN_PLANE
) -> Any:
    mapping = (
        grid_mapping_of(variable, variables) or variables.get("spatial_ref") or variables.get("crs")
    )
    if plane.is_lonlat or mapping is None:
        return None
    return projection_of(
        {**mapping.attributes, **false_origin_m(mapping, plane)}, bool(plane.stored_unit_m)
    )


def _packing(array: xr.DataArray) -> dict[str, Any]:
    """Where xarray has unpacked the values, a valid range is still in packed numbers."""
    if "scale_factor" in array.encoding or "add_offset" in array.encoding:
        return {}
    return {key: np.asarray(value).tolist() for key, value in array.attrs.items()}


def _never_read(*window: slice) -> np.ndarray:
    raise RuntimeError("A lazy temperature is read through its dask graph.")


class TemperatureArray:
    """One temperature variable, with its axes in the order (extra…, time, level, y, x)."""

    def __init__(
        self, dataset: xr.Dataset, variable: Variable, name: str, stated: Stated, feedback: Feedback
    ) -> None:
        variables = variables_of(dataset)
        layout = layout_of(variable, variables, dataset.attrs, name, stated)
        origin = f"{name} ({variable.name})"
        units = stated.units(variable.text("units"))
        self.stated = stated
        self.extra = dict(layout.extra)
        self.array = dataset[variable.name]
        self.packing = temperature_packing(_packing(self.array), units, origin, feedback)
        if self.extra.pop(ERA5_VERSIONS, None):
            self.array = self.array.max(ERA5_VERSIONS)
        self._axes = [
            dimension or f"_axis_{index}" for index, dimension in enumerate(layout.dimensions)
        ]
        self.cube = Cube(
            origin=origin,
            units=units,
            times=layout.times,
            vertical=layout.vertical,
            plane=layout.plane,
            projection=projection_of_variable(variable, variables, layout.plane),
            read=_never_read,
            is_bottom=variable.is_bottom and not layout.has_levels,
            empty_months=empty_months(dataset.attrs),
            is_synthetic=is_synthetic(dataset.attrs),
        )

    def window(self, member: Member, *parts: Any) -> Any:
        """Part of the data, still lazy if it is backed by dask, and not yet unpacked."""
        wanted = {**member, **dict(zip(self._axes, parts))}
        part = self.array.variable.isel(wanted, missing_dims="ignore")
        return part.set_dims(
            [*(name for name in self.extra if name not in member), *self._axes]
        ).data

    def member_cube(self, member: Member) -> Cube:
        def read(*parts: slice) -> np.ndarray:
            # A copy, because readers convert in place.
            return unpack(np.array(self.window(member, *parts)), self.packing)

        return replace(self.cube, read=read)


class Ensemble:
    """The upper and deep temperature, which may have dimensions such as member or scenario."""

    def __init__(self, temperature: Any, bottom_temperature: Any, inputs: RunInputs) -> None:
        feedback = inputs.feedback
        has_bottom = bottom_temperature is not None
        stated, bottom_stated = (
            Stated.of(inputs.options, is_bottom, has_bottom) for is_bottom in (False, True)
        )
        name = "temperature"
        dataset = _as_dataset(temperature, name)
        main, bottom = choose_variables(variables_of(dataset), name, stated, feedback)
        self.main = TemperatureArray(dataset, main, name, stated, feedback)
        if has_bottom:
            name = "bottom_temperature"
            dataset = _as_dataset(bottom_temperature, name)
        if has_bottom or bottom_stated.variable:
            bottom, _ = choose_variables(variables_of(dataset), name, bottom_stated, feedback)
        elif stands_for_deep(self.main.cube, stated):
            bottom = None
        stated = bottom_stated if has_bottom else stated
        self.bottom = TemperatureArray(dataset, bottom, name, stated, feedback) if bottom else None
        self.arrays = [given for given in (self.main, self.bottom) if given]
        self.is_lazy = any(given.array.chunks for given in self.arrays)
        self.sizes: dict[str, int] = {}
        self.coordinates: dict[str, Any] = {}
        for given in self.arrays:
            for name, size in given.extra.items():
                labels = given.array[name].variable
                if self.sizes.setdefault(name, size) != size or not self.coordinates.setdefault(
                    name, labels
                ).equals(labels):
                    raise InputError(
                        f"temperature and bottom_temperature differ along '{name}'. Align them "
                        "first."
                    )

    def members(self) -> list[Member]:
        return [dict(zip(self.sizes, index)) for index in np.ndindex(*self.sizes.values())]

    def stacked(self, tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """One table from each member's, with a leading column for each of their dimensions."""
        for member, table in zip(self.members(), tables):
            for position, (name, index) in enumerate(member.items()):
                table.insert(position, name, self.coordinates[name].values[index])
        return pd.concat(tables, ignore_index=True)

    def open(self, member: Member | None, region: Region, feedback: Feedback) -> LayeredTemperature:
        """One member to read or, with None, a description that holds no data and can be pickled."""
        series: list[Series] = [
            open_series(
                [given.cube if member is None else given.member_cube(member)],
                given.cube.origin,
                region,
                given.stated,
                feedback,
            )
            for given in self.arrays
        ]
        source = LayeredTemperature(series[0], series[1] if self.bottom else None, feedback)
        # xarray's file backends may not be thread-safe.
        source.can_read_ahead = False
        return source


def raster_of(data: Any, name: str, region: Region, feedback: Feedback) -> Raster:
    """From one map, or one for each species."""
    data = loaded(data, name)
    dataset = _as_dataset(data, name)
    maps = [variable.name for variable in gridded_variables(variables_of(dataset))]
    if len(maps) != 1:
        raise InputError(
            f"{name} must hold one map, but has {', '.join(maps) or 'none'}. Pick one."
        )
    sizes = dataset[maps[0]].sizes
    band_axes = [axis for axis in ("species", "age_days", "band") if axis in sizes]
    dataset = dataset.squeeze(
        [axis for axis in sizes if sizes[axis] == 1 and axis not in band_axes]
    )
    array = dataset[maps[0]]
    if array.ndim != 2 + len(band_axes):
        raise InputError(
            f"{name} must have two dimensions, y and x, and at most species and age_days besides."
        )
    bands = [dict(zip(band_axes, index)) for index in np.ndindex(*(sizes[a] for a in band_axes))]
    variables = variables_of(dataset)
    variable = variables[maps[0]]
    y_dimension, x_dimension, plane = plane_of(variable, variables, name)
    projection = projection_of_variable(variable, variables, plane)
    placement = place_on_region(
        plane, projection, region.shape.bounds, name, feedback, must_be_even=False
    )
    if placement is None:
        raise no_overlap(name, region)

    def read(band: int) -> np.ndarray:
        stored = (
            array.isel(bands[band]).transpose(y_dimension, x_dimension).to_numpy().astype(float)
        )
        values = unpack(stored, _packing(array))
        runs = [values[placement.rows, run] for run in placement.column_runs]
        return placement.place(np.concatenate(runs, axis=1))

    return Raster(
        name,
        placement.grid,
        [_band_name(array.isel(band), band, read_band_labels(dataset.attrs)) for band in bands],
        read,
        "species" in band_axes,
        is_synthetic(dataset.attrs),
        survival_days(array.attrs),
        read_attributes(dataset.attrs),
    )


def _band_name(layer: xr.DataArray, axes: Member, labels: list[str]) -> str:
    if "band" in layer.coords and labels:
        return labels[int(layer["band"]) - 1]
    species = str(layer["species"].item()) if "species" in axes else ""
    return f"{species}, day {int(layer['age_days'])}" if "age_days" in axes else species
