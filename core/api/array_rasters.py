"""Grounds and larval survival from a DataArray, a Dataset or a raster file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..feedback import Feedback
from ..formats.map_tags import is_synthetic, read_attributes, read_band_labels
from ..formats.quantity_tags import survival_days
from ..read.cf.packing import unpack
from ..read.cf.plane import plane_of
from ..read.cf.variables import gridded_variables
from ..read.grids.band_raster import raster_of_bands
from ..read.grids.placement import place_on_region
from ..read.grids.raster import Raster
from ..read.tables.sheet import split_source
from ..space.sea import no_overlap
from ..space.shapes import Region
from .array_store import ArrayStore, as_dataset
from .paths import is_netcdf_path, is_path, loaded
from .rasterio_bands import RasterioBands

_BAND_AXES = ("species", "age_days", "band")


def raster_of(data: Any, name: str, region: Region, feedback: Feedback) -> Raster:
    """A Raster with a band for each species, age_days and band, or for each map of a Dataset."""
    if is_path(data) and not is_netcdf_path(data):
        return raster_of_bands(RasterioBands(split_source(Path(data))[0]), "", region, feedback)
    store = ArrayStore(as_dataset(loaded(data), name), name)
    dataset = store.dataset
    maps = gridded_variables(store.variables)
    if len({own.dimensions for own in maps}) != 1:
        listed = ", ".join(own.name for own in maps) or "none"
        raise InputError(f"{name} must hold maps of one shape, but has {listed}. Pick one.")
    first = maps[0]
    y_dimension, x_dimension, plane = plane_of(first, store.variables, name, feedback)
    sizes = dataset[first.name].sizes
    others = [str(axis) for axis in sizes if axis not in (y_dimension, x_dimension)]
    if any(sizes[axis] > 1 and (axis not in _BAND_AXES or maps[1:]) for axis in others):
        raise InputError(
            f"{name} must have two dimensions, y and x, and at most species and age_days besides."
        )
    others.sort(key=lambda axis: axis != "species")
    bands = [
        (own, dataset[own.name].isel(dict(zip(others, index))))
        for own in maps
        for index in np.ndindex(*(sizes[axis] for axis in others))
    ]
    plane, projection = store.placed(first.name, plane)
    placement = place_on_region(
        plane, projection, region.shape.bounds, name, feedback, must_be_even=False
    )
    if placement is None:
        raise no_overlap(name, region)

    def read(band: int) -> np.ndarray:
        variable, layer = bands[band]
        stored = layer.transpose(y_dimension, x_dimension).to_numpy().astype(float)
        values = unpack(stored, variable.attributes)
        runs = [values[placement.rows, run] for run in placement.column_runs]
        return placement.place(np.concatenate(runs, axis=1))

    # rioxarray leaves a file's tags on the array, and its bands' names as the long name.
    tags = {**dataset[first.name].attrs, **dataset.attrs}
    long_name = tags.get("long_name")
    labels = list(long_name) if isinstance(long_name, tuple) else read_band_labels(tags)
    return Raster(
        name,
        placement.grid,
        [own.name if maps[1:] else _band_name(layer, others, labels) for own, layer in bands],
        read,
        "species" in others,
        is_synthetic(tags),
        survival_days(tags),
        read_attributes(tags),
    )


def _band_name(layer: xr.DataArray, axes: list[str], labels: list[str]) -> str:
    band = layer["band"].item() if "band" in layer.coords else None
    if isinstance(band, str):
        return band
    if band is not None and 0 < band <= len(labels):
        return labels[int(band) - 1]
    species = str(layer["species"].item()) if "species" in axes else ""
    return f"{species}, day {int(layer['age_days'])}" if "age_days" in axes else species
