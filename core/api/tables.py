"""Results as GeoDataFrames: by cell, and by zone. Both compute what is lazy."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from ..errors import InputError
from ..io import product_tags
from ..io.subarea import builtin_zones
from ..runs.cell_tables import CellTable, food_columns, period_columns
from ..runs.zonal import ZonalSums, Zone
from ..space.periods import Period
from ..space.sea import Sea
from .datasets import plane_names, sea_of
from .geo import ShapelyOverlay, shapes_of, to_shapely
from .inputs import PythonFeedback, checked


def _maps(dataset: xr.Dataset, sea: Sea) -> list[str]:
    return [
        str(name)
        for name, each in dataset.data_vars.items()
        if set(plane_names(sea.grid)) <= set(each.dims)
    ]


def _slices(maps: xr.Dataset, sea: Sea) -> Iterator[tuple[dict[str, Any], Period, xr.Dataset]]:
    """The labels, period and maps of each member and period. One member is held at a time."""
    if "time" not in maps.coords:
        raise InputError("The Dataset has no time. Make the table first, and then average it.")
    maps = maps if "time" in maps.dims else maps.expand_dims("time")
    periods = {
        pd.Timestamp(each.start): each for each in product_tags.read_info(maps.attrs).periods
    }
    extra = [
        str(name) for name in maps.dims if name not in ("time", "species", *plane_names(sea.grid))
    ]
    for index in np.ndindex(*(maps.sizes[name] for name in extra)):
        member = maps.isel(dict(zip(extra, index))).transpose(..., *plane_names(sea.grid)).compute()
        labels = {name: maps[name].values[position] for name, position in zip(extra, index)}
        for step, start in enumerate(member["time"].values):
            yield labels, periods[pd.Timestamp(start)], member.isel(time=step)


def cell_table(dataset: xr.Dataset) -> gpd.GeoDataFrame:
    """A polygon per cell and period, with the columns of the toolbox's OUTPUT_CELLS."""
    sea = sea_of(dataset)
    grid, table, frames = (
        sea.grid,
        CellTable(sea, dataset.sizes.get("time", 1), PythonFeedback()),
        [],
    )
    row, column = np.divmod(sea.cells, grid.shape[1])
    boxes = shapely.box(
        grid.x_edges[column], grid.y_edges[row + 1], grid.x_edges[column + 1], grid.y_edges[row]
    )
    for labels, period, maps in _slices(dataset[_maps(dataset, sea)], sea):
        values = {
            str(name): sea.gather(each.to_numpy())
            for name, each in maps.data_vars.items()
            if each.ndim == 2
        }
        if "consumption" in values:
            parts = maps.get("consumption_by_species", [])
            by_species = {
                str(each["species"].item()): sea.gather(each.to_numpy())
                for each in parts
                if each.ndim == 2
            }
            values = food_columns(values["consumption"], by_species)
        frames.append(table.frame(period, {**labels, **values, "geometry": boxes}))
    return gpd.GeoDataFrame(
        pd.concat(frames, ignore_index=True), crs=grid.projection.wkt if grid.projection else 4326
    )


def zonal_summary(
    dataset: xr.Dataset,
    zones: Any = "divisions",
    *,
    zone_field: str | None = None,
    variable: str | None = None,
) -> gpd.GeoDataFrame:
    """A feature per zone and period, as the toolbox's `zonalsummary`.

    `zones` is a GeoDataFrame, "divisions" or "ices_rectangles". `variable` names the map, if
    it is not the first.
    """
    sea, overlay = sea_of(dataset), ShapelyOverlay()
    names = [name for name in _maps(dataset, sea) if "species" not in dataset[name].dims]
    name = checked("variable", variable or next(iter(names), ""), names)
    quantity = product_tags.read_info(dataset.attrs).quantity
    quantity = replace(
        quantity, label=dataset[name].attrs.get("long_name", quantity.label).rpartition(", ")[2]
    )
    if isinstance(zones, str):
        chosen = builtin_zones(
            checked("zones", zones, ["divisions", "ices_rectangles"]), sea.region, overlay
        )
    else:
        shapes, columns = shapes_of(zones, "zones"), list(getattr(zones, "columns", []))
        field = (
            checked("zone_field", zone_field, columns)
            if zone_field
            else "name"
            if "name" in columns
            else None
        )
        labels = zones[field] if field else range(1, len(zones) + 1)
        chosen = [
            Zone(str(label), shape) for label, shape in zip(labels, shapes) if not shape.is_empty
        ]
    sums = ZonalSums(chosen, sea, overlay, PythonFeedback())
    outlines = [to_shapely(shape) for shape in sums.shapes]
    frames = [
        sums.frame(
            sea.gather(maps[name].to_numpy()).astype(float),
            quantity,
            {**labels, **period_columns(period)},
        ).assign(geometry=outlines)
        for labels, period, maps in _slices(dataset[[name]], sea)
    ]
    return gpd.GeoDataFrame(pd.concat(frames, ignore_index=True), crs=4326)
