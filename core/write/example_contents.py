"""The synthetic temperature and assessment, which the toolbox writes and the Python API returns."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..builtin.resource_tables import builtin_species, resource_rows
from ..builtin.subarea import subarea_4
from ..runs.inputs import example
from ..runs.inputs.gridding import CellLayout
from ..space.periods import Period, month_period
from ..space.sea import Sea
from .assessment_frame import tidy_table

# In the `source` column, where it has readers label their results as synthetic.
SYNTHETIC = "synthetic example"
TITLE = "Synthetic North Sea temperature"
VARIABLE = "thetao"
ATTRIBUTES = {
    "standard_name": "sea_water_temperature",
    "long_name": "Synthetic sea temperature",
    "units": "degC",
}
DEPTHS_M = (15.0, 60.0)
DEPTH_BOUNDS_M = ((0.0, 30.0), (30.0, 90.0))
DEPTH_ATTRIBUTES = {"standard_name": "depth", "units": "m", "positive": "down", "axis": "Z"}


def example_sea() -> Sea:
    region = subarea_4()
    return Sea.on_grid(region, CellLayout(0.25, 0.25).grid_over(region), "The example")


def example_months() -> list[Period]:
    return [month_period(year, month) for year in example.YEARS for month in range(1, 13)]


def example_layers(sea: Sea, month: Period) -> np.ndarray:
    """One month's temperature in °C, as (depth, lat, lon), with NaN outside the sea."""
    lon, lat = map(sea.gather, sea.grid.centres_lonlat())
    layers = example.temperature_c(lon, lat, month.start.year, month.start.month).round(2)
    return np.array([sea.scatter(layer) for layer in layers])


def example_assessment(years: range) -> pd.DataFrame:
    rows = resource_rows("example_stocks.csv")
    species = builtin_species()
    return tidy_table(
        {
            row["species"]: example.stock(species[row["species"]], row, phase, years)
            for phase, row in enumerate(rows, 1)
        }
    )
