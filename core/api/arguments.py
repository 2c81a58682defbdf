"""Hands the API's arguments to the same builder that the toolbox uses."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from ..errors import InputError, ModelWarning
from ..feedback import Feedback
from ..formats.map_tags import Provenance
from ..read.grids.raster import Raster
from ..read.run_inputs import Form, RunInputs
from ..read.tables.sheet import OGR_SUFFIXES, Sheet, TableSource
from ..read.tables.table import Table
from ..runs.options import Options
from ..space.shapes import Region, Shape
from .arrays import raster_of
from .geo import ShapelyOverlay, shapes_of
from .paths import is_path, is_raster_path, read_layer


class PythonFeedback(Feedback):
    def show(self, message: str, is_warning: bool) -> None:
        if is_warning:
            warnings.warn(message, ModelWarning, stacklevel=2)
        else:
            logging.getLogger("prerecruit").info(message)


def _sheet_of(frame: pd.DataFrame, name: str) -> Sheet:
    frame = pd.DataFrame(
        frame.drop(columns=frame.geometry.name) if hasattr(frame, "crs") else frame
    )
    if any(frame.index.names):
        frame = frame.reset_index()
    return Sheet.from_records(
        name, frame.columns, frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    )


class _GivenArguments:
    overlay = ShapelyOverlay()

    def __init__(self, arguments: Mapping[str, Any], feedback: Feedback) -> None:
        self._arguments = dict(arguments)
        self._feedback = feedback

    def _value(self, name: str) -> Any:
        """A file that only OGR reads comes as its frame."""
        keyword = name.lower()
        value = self._arguments[keyword]
        if (
            is_path(value)
            and Path(os.fspath(value).partition("|")[0]).suffix.lower() in OGR_SUFFIXES
        ):
            value = read_layer(value)
            self._arguments[keyword] = value
        return gpd.GeoDataFrame(geometry=value) if isinstance(value, gpd.GeoSeries) else value

    def has(self, name: str) -> bool:
        return self._arguments.get(name.lower()) is not None

    def form(self, name: str) -> Form:
        value = self._value(name)
        if isinstance(value, (xr.DataArray, xr.Dataset)) or is_raster_path(value):
            return "raster"
        is_polygons = isinstance(value, gpd.GeoDataFrame) and (
            value.geom_type.isin(["Polygon", "MultiPolygon", "GeometryCollection"]).any()
        )
        return "polygons" if is_polygons else "table"

    def table(self, name: str) -> TableSource:
        value = self._value(name)
        if isinstance(value, pd.DataFrame):
            return _sheet_of(value, name.lower())
        if not is_path(value):
            raise InputError(f"{name.lower()} must be a DataFrame, or the path of a table.")
        return Path(value)

    def polygons(self, name: str) -> tuple[Table, list[Shape]]:
        frame = self._value(name)
        shapes = shapes_of(frame, name.lower())
        label = "the given region" if name == "REGION" else name.lower()
        return Table.whole(_sheet_of(frame, label)), shapes

    def raster(self, name: str, region: Region) -> Raster:
        return raster_of(self._value(name), name.lower(), region, self._feedback)


def run_inputs(arguments: Mapping[str, Any]) -> RunInputs:
    feedback = PythonFeedback()
    options = Options(lambda name: arguments.get(name.lower()), str.lower)
    return RunInputs(_GivenArguments(arguments, feedback), options, feedback)


def provenance(function: str, arguments: Mapping[str, Any], feedback: Feedback) -> Provenance:
    def described(value: Any) -> Any:
        if isinstance(value, os.PathLike) or (isinstance(value, str) and os.path.isfile(value)):
            return Path(value).name
        if isinstance(value, (str, int, list, tuple, dict)):
            return value
        return float(value) if isinstance(value, Real) else type(value).__name__

    given = {name: described(value) for name, value in arguments.items() if value is not None}
    return Provenance(f"prerecruit.{function}", given, feedback)
