"""Results as CF-labelled Datasets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from .. import egg_statements
from ..facts import OWN_SHARE, OWN_SHARE_MEANING
from ..formats import map_tags
from ..formats.map_tags import Provenance
from ..formats.quantity_tags import variable_tags
from ..read.results.band_map import BandMap
from ..runs.eggs.egg_maps import EggRun
from ..runs.eggs.hatching import HatchingRun
from ..runs.food.food_maps import ConsumptionRun
from ..runs.meaning.maps import MapInfo
from ..runs.meaning.quantities import Quantity
from ..space.grid import Grid
from ..space.sea import Sea
from .consumption_arrays import TOTALS
from .ensemble import Ensemble


def _plane_names(grid: Grid) -> tuple[str, str]:
    return ("y", "x") if grid.projection else ("lat", "lon")


def _attributes(quantity: Quantity) -> dict[str, str]:
    return {**variable_tags(quantity), "grid_mapping": "crs"}


def _period_bounds(info: MapInfo) -> np.ndarray:
    """Each period's start and end, in nanoseconds if all lie between 1678 and 2261."""
    days = [[period.start, period.end] for period in info.periods]
    if all(1678 <= day.year <= 2261 for own in days for day in own):
        return np.array(days, "datetime64[ns]").reshape(-1, 2)
    # Only since 2025 has xarray kept dates in any other unit.
    if hasattr(xr, "coders"):
        return np.array(days, "datetime64[s]")
    import cftime

    return np.array(
        [[cftime.DatetimeProlepticGregorian(*day.timetuple()[:3]) for day in own] for own in days]
    )


def _map_dataset(sea: Sea, info: MapInfo, ensemble: Ensemble, provenance: Provenance) -> xr.Dataset:
    """The coordinates and attributes, ready for the variables."""
    return xr.Dataset(
        coords={**ensemble.coordinates, **_coordinates(sea, info)},
        attrs={
            "Conventions": "CF-1.8",
            "title": provenance.marked(info.quantity.title),
            **info.attributes,
            **provenance.tags(),
            **map_tags.describing_tags(info, sea.grid, sea.region),
        },
    )


def stored_dataset(stored: BandMap) -> xr.Dataset:
    """A GeoTIFF of the toolbox, as its NetCDF twin would open."""
    info = stored.info
    sea = Sea.on_grid(stored.region, stored.grid, stored.name)
    bands = np.arange(len(info.band_names))
    dimensions = ("time" if info.periods else "band", *_plane_names(sea.grid))
    values = np.array([stored.band(index) for index in bands.tolist()])
    stored.close()
    return xr.Dataset(
        {info.quantity.key: (dimensions, values, _attributes(info.quantity))},
        {**_coordinates(sea, info), **({} if info.periods else {"band": bands + 1})},
        {**stored.tags, **map_tags.describing_tags(info, sea.grid, sea.region)},
    )


def plane_coordinates(grid: Grid) -> dict[str, Any]:
    axes = (
        [("projection_y_coordinate", "m"), ("projection_x_coordinate", "m")]
        if grid.projection
        else [("latitude", "degrees_north"), ("longitude", "degrees_east")]
    )
    return {
        name: (name, centres.round(9), {"standard_name": standard, "units": units, "axis": axis})
        for name, centres, (standard, units), axis in zip(
            _plane_names(grid), (grid.y_centres, grid.x_centres), axes, "YX"
        )
    }


def _coordinates(sea: Sea, info: MapInfo) -> dict[str, Any]:
    grid = sea.grid
    y_name, x_name = _plane_names(grid)
    bounds = _period_bounds(info)
    crs = pyproj.CRS(grid.projection.wkt if grid.projection else 4326)
    return {
        "time": (
            "time",
            bounds[:, 0],
            {"standard_name": "time", "axis": "T", "bounds": "time_bnds"},
        ),
        "time_bnds": (("time", "nv"), bounds),
        "period": ("time", [period.label for period in info.periods], {"long_name": "period"}),
        "complete": (
            "time",
            [period.complete for period in info.periods],
            {"long_name": "every year class that feeds in the period was run"},
        ),
        "assumed": (
            "time",
            [period.is_assumed for period in info.periods],
            {"long_name": "a year class whose recruits are assumed feeds in the period"},
        ),
        "crs": ((), 0, {**crs.to_cf(), "long_name": "coordinate reference system"}),
        "sea_area": (
            (y_name, x_name),
            sea.scatter(sea.area_m2, float),
            {"long_name": "area of the cell inside the region", "units": "m2"},
        ),
        **plane_coordinates(grid),
    }


def _stacked(by_member: Sequence[Any], sizes: Mapping[str, int]) -> Any:
    """The members' arrays stacked into one, which stays lazy if they are dask arrays."""
    return np.stack(by_member).reshape((*sizes.values(), *by_member[0].shape))


def consumption_dataset(
    run: ConsumptionRun,
    results: Sequence[Any],
    ensemble: Ensemble,
    provenance: Provenance,
    by_species: bool,
) -> xr.Dataset:
    food, totals = (_stacked(part, ensemble.sizes) for part in zip(*results))
    dataset = _map_dataset(run.sea, run.info, ensemble, provenance).assign_coords(
        species=("species", [species.key for species in run.species], {"long_name": "species"}),
        year_class=("year_class", list(run.gridded.plan), {"long_name": "spawning year"}),
    )
    extra = tuple(ensemble.sizes)
    plane = _plane_names(run.sea.grid)
    quantity = run.info.quantity
    dataset["consumption"] = (*extra, "time", *plane), food[..., 0, :, :], _attributes(quantity)
    if by_species:
        dimensions = (*extra, "time", "species", *plane)
        dataset["consumption_by_species"] = dimensions, food[..., 1:, :, :], _attributes(quantity)
    if own := provenance.feedback.facts.own_by_period:
        shares = [sum(own[period.label].values(), 0.0) for period in run.info.periods]
        dataset.coords[OWN_SHARE] = "time", shares, {"long_name": OWN_SHARE_MEANING, "units": "1"}
    for index, (name, unit) in enumerate(TOTALS.items()):
        attributes = {"long_name": name.replace("_", " "), "units": unit}
        dataset[name] = (*extra, "species", "year_class"), totals[..., index], attributes
    return encoded_for_cf(dataset)


def egg_dataset(
    run: EggRun | HatchingRun, results: Sequence[Any], ensemble: Ensemble, provenance: Provenance
) -> xr.Dataset:
    values = _stacked(results, ensemble.sizes)
    dataset = _map_dataset(run.sea, run.info("egg_days"), ensemble, provenance)
    dimensions = (*ensemble.sizes, "time", *_plane_names(run.sea.grid))
    for index, (key, quantity) in enumerate(run.quantities.items()):
        dataset[key] = dimensions, values[..., index, :, :], _attributes(quantity)
    plane = _plane_names(run.sea.grid)
    years = [period.start.year for period in run.info("egg_days").periods]
    egg_shares = xr.DataArray(run.sea.scatter(run.area.egg_shares, float), dims=plane)
    if run.area.own_years:
        by_period = [run.sea.scatter(run.area.shares_in(year)) for year in years]
        egg_shares = xr.DataArray(np.array(by_period), dims=("time", *plane))
    in_area = xr.DataArray(run.sea.scatter(run.area.is_in_area) == 1, dims=plane)
    days = dataset["egg_days"].reset_coords(drop=True).where(in_area)
    mean = days.weighted(egg_shares.fillna(0)).mean(plane)
    low, high = (mean * factor for factor in run.area.interval_factors.values())
    for name, meaning, series in (
        ("mean", "egg-weighted mean", mean),
        ("low", "least mean that the formula or a measurement gives", low),
        ("high", "greatest mean that the formula or a measurement gives", high),
        ("min", "shortest in the spawning area", days.min(plane)),
        ("max", "longest in the spawning area", days.max(plane)),
    ):
        attributes = {"long_name": f"egg development time, {meaning}", "units": "d"}
        if name in ("low", "high"):
            attributes["comment"] = egg_statements.of_interval(provenance.facts)
        dataset[f"egg_days_{name}"] = series.dims, series.data, attributes
    return encoded_for_cf(dataset)


def encoded_for_cf(dataset: xr.Dataset) -> xr.Dataset:
    """Sets the Dataset's encoding.

    CF 1.8 has no 64-bit integers, and allows no fill value on an axis or its bounds.
    """
    for name, variable in dataset.variables.items():
        if variable.dtype == np.int64 and np.all(np.abs(variable.values) < 2**31):
            variable.encoding["dtype"] = "int32"
        if name in dataset.dims or name in ("time_bnds", "depth_bnds"):
            variable.encoding["_FillValue"] = None
        if variable.dtype.kind == "U":
            variable.encoding["dtype"] = "S1"
    for name in ("time", "time_bnds"):
        dataset[name].encoding.update(
            units="days since 1900-01-01", calendar="proleptic_gregorian", dtype="float64"
        )
    return dataset
