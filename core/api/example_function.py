"""`example_data`, the main two inputs of the toolbox's `exampledata`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..feedback import Feedback
from ..formats.map_tags import Provenance
from ..runs.inputs.example import ASSESSED_YEARS
from ..write import example_contents as contents
from .datasets import encoded_for_cf, plane_coordinates


class ExampleInputs(NamedTuple):
    temperature: xr.Dataset
    assessment: pd.DataFrame


def example_data() -> ExampleInputs:
    """A synthetic North Sea: monthly temperature for 2000-2019, and assessments of ten species.

    Both are made from formulas, so never use them in a report. Their results are labelled
    synthetic.
    """
    assessment = contents.example_assessment(ASSESSED_YEARS)
    return ExampleInputs(_temperature(), assessment.assign(source=contents.SYNTHETIC))


def _temperature() -> xr.Dataset:
    sea = contents.example_sea()
    months = contents.example_months()
    values = np.array([contents.example_layers(sea, month) for month in months])
    bounds = np.array([[month.start, month.end] for month in months], "datetime64[ns]")
    middles = bounds[:, 0] + (bounds[:, 1] - bounds[:, 0]) // 2
    coordinates = {
        "time": ("time", middles, {"standard_name": "time", "axis": "T", "bounds": "time_bnds"}),
        "time_bnds": (("time", "nv"), bounds),
        "depth": (
            "depth",
            np.array(contents.DEPTHS_M),
            {**contents.DEPTH_ATTRIBUTES, "bounds": "depth_bnds"},
        ),
        "depth_bnds": (("depth", "nv"), np.array(contents.DEPTH_BOUNDS_M)),
        **plane_coordinates(sea.grid),
    }
    feedback = Feedback()
    feedback.is_synthetic = True
    made_by = Provenance("prerecruit.example_data", {}, feedback)
    dataset = xr.Dataset(
        {contents.VARIABLE: (("time", "depth", "lat", "lon"), values, contents.ATTRIBUTES)},
        coordinates,
        {"Conventions": "CF-1.8", "title": contents.TITLE, **made_by.tags()},
    )
    return encoded_for_cf(dataset)
