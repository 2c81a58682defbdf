"""Results as CF-labelled Datasets, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from ..errors import InputError
from ..io import product_tags
from ..io.product_tags import Provenance
from ..runs.maps import MapInfo, Quantity
from ..space.grid import Grid
from ..space.sea import Sea
from .arrays import Ensemble
from .geo import projection_of


def plane_names(grid: Grid) -> tuple[str, str]:
    return ("y", "x") if grid.projection else ("lat", "lon")


def cf_attributes(quantity: Quantity) -> dict[str, str]:
    return {
        "long_name": f"{quantity.title}, {quantity.label}",
        "units": quantity.units,
        "grid_mapping": "crs",
    }


def map_dataset(sea: Sea, info: MapInfo, ensemble: Ensemble, provenance: Provenance) -> xr.Dataset:
    """The coordinates and attributes, ready for the variables."""
    grid = sea.grid
    y_name, x_name = plane_names(grid)
    axes = (
        [("projection_y_coordinate", "m"), ("projection_x_coordinate", "m")]
        if grid.projection
        else [("latitude", "degrees_north"), ("longitude", "degrees_east")]
    )
    bounds = np.array([[each.start, each.end] for each in info.periods], dtype="datetime64[ns]")
    coordinates = {
        **ensemble.coordinates,
        "time": (
            "time",
            bounds[:, 0],
            {"standard_name": "time", "axis": "T", "bounds": "time_bnds"},
        ),
        "time_bnds": (("time", "nv"), bounds),
        "period": ("time", [each.label for each in info.periods]),
        "complete": (
            "time",
            [each.complete for each in info.periods],
            {"long_name": "every year class that feeds in the period was run"},
        ),
        "crs": ((), 0, pyproj.CRS(grid.projection.wkt if grid.projection else 4326).to_cf()),
        "sea_area": (
            (y_name, x_name),
            sea.scatter(sea.area_m2, float),
            {"long_name": "area of the cell inside the region", "units": "m2"},
        ),
    }
    for name, centres, (standard_name, units), axis in zip(
        (y_name, x_name), (grid.y_centres, grid.x_centres), axes, "YX"
    ):
        coordinates[name] = (
            name,
            centres.round(9),
            {"standard_name": standard_name, "units": units, "axis": axis},
        )
    title = info.quantity.title + (" (synthetic)" if provenance.feedback.is_synthetic else "")
    tags = product_tags.product_tags(info, grid, sea.region, [])
    dataset = xr.Dataset(
        coords=coordinates,
        attrs={
            "Conventions": "CF-1.8",
            "title": title,
            **info.attributes,
            **provenance.tags(),
            **tags,
        },
    )
    for name in ("time", "time_bnds"):
        dataset[name].encoding.update(units="days since 1900-01-01", calendar="proleptic_gregorian")
    return dataset


def stacked(by_member: Sequence[Any], sizes: Mapping[str, int]) -> Any:
    """One array from those of all members. numpy hands dask's arrays back to dask."""
    return np.stack(by_member).reshape((*sizes.values(), *by_member[0].shape))


def sea_of(dataset: xr.Dataset) -> Sea:
    """The cells of a result, which may since have been cut down in space."""
    if not isinstance(dataset, xr.Dataset) or not product_tags.tag(dataset.attrs, "format"):
        raise InputError(
            "This is not a Dataset from prerecruit, or it has lost its attributes. Use "
            "keep_attrs=True."
        )
    projection = projection_of(dataset["crs"].attrs)
    y, x = (
        np.atleast_1d(dataset[name].to_numpy())
        for name in (("y", "x") if projection else ("lat", "lon"))
    )
    width, height = product_tags.read_cell_size(dataset.attrs)
    grid = Grid.regular(
        x[0] - width / 2, y[0] + height / 2, width, height, (len(y), len(x)), projection
    )
    if not (
        np.allclose(grid.x_centres, x, rtol=0, atol=width / 100)
        and np.allclose(grid.y_centres, y, rtol=0, atol=height / 100)
    ):
        raise InputError(
            "The Dataset has been resampled or reordered in space. Use it as it was made."
        )
    return Sea.on_grid(product_tags.read_region(dataset.attrs), grid, "The Dataset")
