"""Paths, such as those of the toolbox's outputs, as the Datasets and frames that the API takes."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from ..errors import InputError
from ..read.tables.sheet import split_source


def is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_netcdf_path(value: Any) -> bool:
    return is_path(value) and Path(value).suffix.lower() in (".nc", ".nc4", ".cdf", ".netcdf")


def is_raster_path(value: Any) -> bool:
    is_geotiff = is_path(value) and Path(value).suffix.lower() in (".tif", ".tiff")
    return is_geotiff or is_netcdf_path(value)


def loaded(value: Any, name: str) -> Any:
    """A NetCDF file's contents, read whole so that it does not stay open; or else the value."""
    if not is_path(value):
        return value
    if not is_netcdf_path(value):
        raise InputError(
            f"{name}: of rasters, the API reads only NetCDF, and not {Path(value).name}. In the "
            "toolbox, give the output a name that ends in .nc."
        )
    path, _ = split_source(value)
    try:
        return xr.load_dataset(path, decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path.name} ({error}). Check that it is whole.") from None


def read_layer(source: str | os.PathLike) -> pd.DataFrame:
    """A file's one layer or sheet, or the one named after |layername=."""
    import pyogrio

    path, layer = split_source(os.fspath(source))
    try:
        names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
        chosen = [name for name in names if layer in (None, name)]
        if len(chosen) != 1:
            raise InputError(
                f"{path.name} has the layers {', '.join(names)}. Add |layername=NAME to the path."
            )
        return gpd.read_file(path, layer=chosen[0], engine="pyogrio")
    except RuntimeError as error:
        raise InputError(f"Cannot read {path.name} ({error}). Check that it is whole.") from None
