"""Hands the API's arguments to the same builder that the toolbox uses."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from .. import statements
from ..errors import InputError, ModelWarning
from ..feedback import Feedback
from ..formats.map_tags import Provenance
from ..read.areas.features import Features
from ..read.areas.vector_files import VectorPath, read_features
from ..read.grids.raster import Raster
from ..read.run_inputs import Form, RunInputs
from ..read.tables.sheet import OGR_SUFFIXES, Sheet, TableSource
from ..runs.options import ZONE_SETS, Options, checked_choice
from ..space.shapes import Region
from ..wording import sentences
from .array_rasters import raster_of
from .geo import ShapelyOverlay, features_in, flat_wkb
from .json_tables import ready_for_json
from .paths import PyogrioFiles, is_path, is_raster_path, read_layer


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
        self._features: dict[str, Features] = {}

    def _value(self, name: str) -> Any:
        value = self._arguments[name.lower()]
        return gpd.GeoDataFrame(geometry=value) if isinstance(value, gpd.GeoSeries) else value

    def has(self, name: str) -> bool:
        return self._arguments.get(name.lower()) is not None

    def form(self, name: str) -> Form:
        value = self._value(name)
        if isinstance(value, (xr.DataArray, xr.Dataset)) or is_raster_path(value):
            return "raster"
        if is_path(value):
            is_polygons = VectorPath(value).may_hold_polygons and self.features(name).has_polygons
        else:
            is_polygons = isinstance(value, gpd.GeoDataFrame) and (
                value.geom_type.isin(["Polygon", "MultiPolygon", "GeometryCollection"]).any()
            )
        return "polygons" if is_polygons else "table"

    def table(self, name: str) -> TableSource:
        value = self._value(name)
        if (
            is_path(value)
            and Path(os.fspath(value).partition("|")[0]).suffix.lower() in OGR_SUFFIXES
        ):
            value = read_layer(value)
        if isinstance(value, pd.DataFrame):
            return _sheet_of(value, name.lower())
        if not is_path(value):
            raise InputError(f"{name.lower()} must be a DataFrame, or the path of a table.")
        return Path(value)

    def features(self, name: str) -> Features:
        if name not in self._features:
            self._features[name] = self._read_features(name)
        return self._features[name]

    def _read_features(self, name: str) -> Features:
        value = self._value(name)
        label = "the given region" if name == "REGION" else name.lower()
        if is_path(value):
            features = read_features(value, PyogrioFiles(), self._feedback)
            # A result carries the names of its region and grounds, which are the arguments'.
            sheet = features.sheet if name == "ZONES" else replace(features.sheet, name=label)
            return replace(features, sheet=sheet)
        wkb = flat_wkb(value, name.lower())
        return features_in(value.crs, _sheet_of(value, label), wkb)

    def raster(self, name: str, region: Region) -> Raster:
        return raster_of(self._value(name), name.lower(), region, self._feedback)


def run_inputs(arguments: Mapping[str, Any]) -> RunInputs:
    feedback = PythonFeedback()
    options = Options(lambda name: arguments.get(name.lower()), str.lower)
    return RunInputs(_GivenArguments(arguments, feedback), options, feedback)


def zones_or_set(zones: Any, zone_set: str | None) -> dict[str, Any]:
    """The keywords `zones` and `zone_set`, where `zones` may also name a built-in set."""
    if isinstance(zones, str) and set(zones).isdisjoint("./\\"):
        return {"zones": None, "zone_set": checked_choice("zones", zones, ZONE_SETS)}
    return {"zones": zones, "zone_set": zone_set}


def described(table: Any, log: Feedback) -> Any:
    """The table, ready for JSON, with its run's pattern, stocks and warnings in `attrs`."""
    if log.is_synthetic:
        table["source"] = "synthetic data"
    table.attrs.update(
        pattern=sentences(*statements.pattern(log.facts)),
        stocks=sentences(*statements.stocks(log.facts)),
        warnings=log.warnings,
    )
    return ready_for_json(table)


def _names_files(text: str) -> bool:
    """Whether the text is the path of a file, or of a folder or pattern within another folder."""
    return os.path.isfile(text) or os.path.isdir(os.path.dirname(text))


def provenance(function: str, arguments: Mapping[str, Any], feedback: Feedback) -> Provenance:
    def in_brief(value: Any) -> Any:
        if isinstance(value, os.PathLike) or (isinstance(value, str) and _names_files(value)):
            return Path(value).name
        if isinstance(value, (list, tuple)) and all(map(is_path, value)):
            return [in_brief(own) for own in value]
        if isinstance(value, (str, int, list, tuple, dict)):
            return value
        return float(value) if isinstance(value, Real) else type(value).__name__

    given = {name: in_brief(value) for name, value in arguments.items() if value is not None}
    return Provenance(f"prerecruit.{function}", given, feedback)
