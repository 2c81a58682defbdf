"""The API's arguments, through the same readers and checks as the toolbox's inputs."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from .. import choices
from ..errors import InputError, ModelWarning
from ..feedback import Feedback
from ..io.assessments.reader import AssessmentRequest, read_assessment
from ..io.grounds import GroundsReader, species_keys
from ..io.rectangle_names import RECTANGLE_COLUMNS
from ..io.resources import default_settings, with_law
from ..io.share_tables import read_landings
from ..io.species_table import read_species
from ..io.subarea import subarea_4
from ..io.tables.sheet import OGR_SUFFIXES, Sheet, TableSource
from ..io.tables.table import Table, read_table
from ..model.settings import HOUDE_WEIGHT_UNITS, Settings
from ..runs.cohorts import Grounds
from ..runs.study import LandingsShares, Study
from ..runs.years import YearRange
from ..space.shapes import Region
from .arrays import surface_of
from .geo import ShapelyOverlay, shapes_of


class PythonFeedback(Feedback):
    def show(self, message: str, is_warning: bool) -> None:
        if is_warning:
            warnings.warn(message, ModelWarning, stacklevel=2)
        else:
            logging.getLogger("prerecruit").info(message)


def checked(name: str, value: str, options: Sequence[str]) -> str:
    if value not in options:
        raise InputError(f"{name} is '{value}', but must be one of: {', '.join(options)}.")
    return value


def sheet_of(frame: pd.DataFrame, name: str) -> Sheet:
    frame = pd.DataFrame(
        frame.drop(columns=frame.geometry.name) if hasattr(frame, "crs") else frame
    )
    if any(frame.index.names):
        frame = frame.reset_index()
    return Sheet.from_records(
        name, frame.columns, frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    )


def table_of(table: Any, name: str) -> TableSource:
    if isinstance(table, pd.DataFrame):
        return sheet_of(table, name)
    if not isinstance(table, (str, os.PathLike)) or Path(table).suffix.lower() in OGR_SUFFIXES:
        raise InputError(
            f"{name} must be a DataFrame, or the path of a text file. Read other files with pandas."
        )
    return Path(table)


class Inputs:
    """The arguments that all the functions share."""

    def __init__(
        self,
        region: Any,
        species_table: Any,
        settings: Mapping[str, Any] | None,
        mortality_law: str = "houde",
    ) -> None:
        self.feedback = PythonFeedback()
        table = None if species_table is None else table_of(species_table, "species_table")
        self.known_species = read_species(table, self.feedback)
        self.region = (
            subarea_4()
            if region is None
            else Region("the given region", ShapelyOverlay().union(shapes_of(region, "region")))
        )
        self.settings = _settings(
            settings or {}, checked("mortality_law", mortality_law, choices.MORTALITY_LAWS)
        )

    def study(
        self,
        assessment: Any,
        species: str | Sequence[str] | None,
        years: YearRange,
        landings_share: Any,
    ) -> Study:
        names = [species] if isinstance(species, str) else list(species or ())
        request = AssessmentRequest(table_of(assessment, "assessment"), names)
        stocks = read_assessment(request, self.known_species, self.feedback)
        landings = LandingsShares()
        if landings_share is not None:
            landings = read_landings(
                table_of(landings_share, "landings_share"), self.known_species, self.feedback
            )
        return Study(
            [self.known_species[key] for key in stocks], stocks, self.settings, years, landings
        )

    def grounds(self, grounds: Any, name: str) -> Grounds:
        if grounds is None:
            return Grounds()
        if isinstance(grounds, xr.DataArray):
            return self._array_grounds(grounds, name)
        reader = GroundsReader(
            name, self.known_species, self.region, ShapelyOverlay(), self.feedback
        )
        if hasattr(grounds, "crs"):
            return reader.from_polygons(
                Table.whole(sheet_of(grounds, name)), shapes_of(grounds, name), ""
            )
        return reader.from_rectangles(read_table(table_of(grounds, name), RECTANGLE_COLUMNS), "")

    def _array_grounds(self, array: xr.DataArray, name: str) -> Grounds:
        if "species" not in array.dims:
            return Grounds({None: surface_of(array, name, self.region, self.feedback)})
        keys = species_keys(
            list(map(str, array["species"].values)), name, self.known_species, self.feedback
        )
        return Grounds(
            {
                key: surface_of(array.sel(species=label), name, self.region, self.feedback)
                for label, key in keys.items()
            }
        )


def _settings(changes: Mapping[str, Any], mortality_law: str) -> Settings:
    for name in changes:
        checked("A key of settings", name, [field.name for field in fields(Settings)])
    settings = replace(default_settings(), **changes)
    checked("houde_weight_unit", settings.houde_weight_unit, list(HOUDE_WEIGHT_UNITS))
    return with_law(settings, mortality_law)
