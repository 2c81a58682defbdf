"""Paths, such as those of the toolbox's outputs, as the Datasets and frames that the API takes."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from ..errors import InputError
from ..read.areas.features import Features
from ..read.areas.vector_files import UNREADABLE_REMEDY, StoredLayer, layer_kind, open_options
from ..read.tables.sheet import Sheet, split_source
from ..read.tables.text import mended
from .geo import features_in


def is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_netcdf_path(value: Any) -> bool:
    return is_path(value) and Path(value).suffix.lower() in (".nc", ".nc4", ".cdf", ".netcdf")


def is_raster_path(value: Any) -> bool:
    is_geotiff = is_path(value) and Path(value).suffix.lower() in (".tif", ".tiff")
    return is_geotiff or is_netcdf_path(value)


def loaded(value: Any) -> Any:
    """A NetCDF file's contents, read whole so that it does not stay open; or else the value."""
    if not is_path(value):
        return value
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


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # Of measures, windings and unclosed rings, which the reader puts right.
            warnings.simplefilter("ignore")
            yield
    except (RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"Cannot read {name} ({error}). {UNREADABLE_REMEDY}") from None


class PyogrioFiles:
    def layers(self, dataset: str) -> list[StoredLayer]:
        import pyogrio

        with _reading(Path(dataset).name):
            return [
                StoredLayer(dataset, index, name, layer_kind(kind))
                for index, (name, kind) in enumerate(pyogrio.list_layers(dataset))
            ]

    def read(self, layer: StoredLayer, label: str) -> Features:
        from pyogrio.raw import read

        options = {"layer": layer.position, "force_2d": True, **open_options(layer.dataset)}
        with _reading(label):
            try:
                about, ids, wkb, columns = read(layer.dataset, return_fids=True, **options)
            except UnicodeDecodeError:
                about, ids, wkb, columns = read(
                    layer.dataset, return_fids=True, encoding="ISO-8859-1", **options
                )
        cells = [own.tolist() for own in columns]
        rows = ([mended(own[row]) for own in cells] for row in range(len(ids)))
        sheet = Sheet.from_records(label, map(mended, about["fields"]), rows)
        return features_in(about["crs"], sheet, [None] * len(ids) if wkb is None else list(wkb))
