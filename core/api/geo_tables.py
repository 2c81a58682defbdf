"""Results as GeoDataFrames: by cell, and by zone. Both compute what is lazy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from ..errors import InputError
from ..read.results.band_map import BandMap
from ..read.results.stored_maps import StoredMaps
from ..read.tables.sheet import split_source
from ..runs.summaries.cell_tables import CellTable, band_columns, egg_columns, food_columns
from ..runs.summaries.zonal import ZonalSums
from ..space.sea import Sea
from .arguments import PythonFeedback, run_inputs, zones_or_set
from .array_store import ArrayStore
from .datasets import stored_dataset
from .geo import to_shapely
from .json_tables import ready_for_json
from .paths import is_netcdf_path, is_path, loaded
from .rasterio_bands import RasterioBands


class _Result:
    """A Dataset that the API made, or a map that the toolbox wrote."""

    def __init__(self, dataset: Any) -> None:
        if is_path(dataset) and not is_netcdf_path(dataset):
            bands = RasterioBands(split_source(dataset)[0])
            dataset = stored_dataset(BandMap(bands, "", PythonFeedback()))
        self.dataset = loaded(dataset)
        if not isinstance(self.dataset, xr.Dataset):
            raise InputError(
                "dataset must be a whole Dataset from prerecruit, or the path of a map."
            )
        store = ArrayStore(self.dataset, "The Dataset")
        self.maps = StoredMaps(
            store.name, store.variables, store.attributes, lambda own: store.placed(own.name)[1]
        )
        self.sea = Sea.on_grid(self.maps.region, self.maps.grid, "The Dataset")

    def slices(self, names: Sequence[str]) -> Iterator[tuple[dict[str, Any], int, xr.Dataset]]:
        """The labels, band and maps of each member and period. One member is held at a time."""
        maps = self.dataset[list(names)]
        band_axis = self.maps.band_axis
        plane = self.maps.plane
        if band_axis not in maps.dims:
            maps = maps.expand_dims(band_axis)
        if self.maps.is_south_first:
            maps = maps.isel({plane[0]: slice(None, None, -1)})
        extra = [str(name) for name in maps.dims if name not in (band_axis, "species", *plane)]
        for index in np.ndindex(*(maps.sizes[name] for name in extra)):
            member = maps.isel(dict(zip(extra, index))).transpose(..., *plane).compute()
            labels = {name: maps[name].values[position] for name, position in zip(extra, index)}
            for band in range(member.sizes[band_axis]):
                yield labels, band, member.isel({band_axis: band})

    def described(self, table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The table, ready for JSON, with the Dataset's pattern and stocks in `attrs`."""
        said = self.dataset.attrs
        table.attrs.update({name: said[name] for name in ("pattern", "stocks") if name in said})
        return ready_for_json(table)

    def by_cell(self, array: xr.DataArray) -> np.ndarray:
        values = array.to_numpy()
        # Some releases of xarray open a variable whose unit is days as durations.
        return self.sea.gather(
            values / np.timedelta64(1, "D") if values.dtype.kind == "m" else values
        )


def cell_table(dataset: xr.Dataset) -> gpd.GeoDataFrame:
    """A polygon per cell and period, with the columns of the toolbox's OUTPUT_CELLS."""
    result = _Result(dataset)
    sea = result.sea
    grid = sea.grid
    names = result.maps.names
    infos = {name: result.maps.info(name) for name in names}
    info = infos[result.maps.choose("", "")]
    table = CellTable(sea, len(info.band_names), PythonFeedback())
    boxes = shapely.box(*grid.boxes(sea.cells).T)
    frames = []
    for labels, band, maps in result.slices(names):
        values: dict[str, Any] = {}
        by_species = {}
        for name in names:
            quantity = infos[name].quantity
            is_as_written = name in (quantity.measure.key, "consumption")
            if name != "consumption_by_species" and maps[name].ndim == 2:
                column_name = (is_as_written and quantity.measure.column) or name
                values[column_name] = result.by_cell(maps[name])
                continue
            for part in maps[name] if maps[name].ndim == 3 else [maps[name]]:
                label = part["species"].item() if "species" in part.coords else name
                by_species[str(label)] = result.by_cell(part)
        if "total" in values:
            values = food_columns(values["total"], by_species)
        else:
            values.update(by_species)
        if info.periods:
            values = egg_columns(info.periods[band], values)
        frames.append(
            table.frame(band_columns(info, band), {**labels, **values, "geometry": boxes})
        )
    crs = grid.projection.wkt if grid.projection else 4326
    return result.described(gpd.GeoDataFrame(pd.concat(frames, ignore_index=True), crs=crs))


def zonal_summary(
    dataset: xr.Dataset,
    zones: Any = None,
    *,
    zone_field: str | None = None,
    zone_set: str | None = None,
    variable: str | None = None,
) -> gpd.GeoDataFrame:
    """A feature per zone and period, as the toolbox's `zonalsummary`.

    `zones` is a GeoDataFrame or its file, "divisions" (the default) or "ices_rectangles".
    `variable` names the map, if it is not the main one.
    """
    inputs = run_inputs({**zones_or_set(zones, zone_set), "zone_field": zone_field})
    result = _Result(dataset)
    name = result.maps.choose(variable or "", "variable")
    if "species" in result.dataset[name].dims:
        raise InputError(f"'{name}' has several species. Choose one with .sel(species=…).")
    info = result.maps.info(name)
    sea = result.sea
    sums = ZonalSums(inputs.zones(sea.region), sea, inputs.data.overlay, inputs.feedback)
    outlines = [None if shape.is_empty else to_shapely(shape) for shape in sums.shapes]
    frames = [
        sums.frame(
            result.by_cell(maps[name]).astype(float),
            info.quantity,
            {**labels, **band_columns(info, band)},
        ).assign(geometry=gpd.GeoSeries(outlines))
        for labels, band, maps in result.slices([name])
    ]
    sums.warn_of_partial_zones()
    sums.warn_of_overlaps()
    return result.described(gpd.GeoDataFrame(pd.concat(frames, ignore_index=True), crs=4326))
