"""Inputs that are the same in every year, so that every true change over time is zero."""

import numpy as np

from support.files import LAT, LON, field, write_rows, write_temperature
from support.stocks import HEADER

_STOCKS = {
    "sandeel": (0, [4e8, 1e8, 3e7, 1e7], [0.001, 0.004, 0.01, 0.014], [0, 0, 1, 1]),
    "cod": (1, [3e5, 1e5, 4e4, 2e4], [0.3, 0.9, 2.2, 5.0], [0, 0.05, 0.25, 0.9]),
    "herring": (0, [4e7, 1.3e7, 5e6, 6e6], [0.007, 0.05, 0.13, 0.2], [0, 0, 0.7, 1]),
    "sole": (1, [1.2e5, 9e4, 5e4, 1e5], [0.05, 0.14, 0.2, 0.35], [0, 0, 1, 1]),
}


def steady_temperature(path):
    """2000-2011, with seasons, and a different value in every cell."""
    months = [(year, month) for year in range(2000, 2012) for month in range(1, 13)]
    values = np.tile(field(LON, LAT, [(2003, month) for month in range(1, 13)]), (12, 1, 1))
    return write_temperature(path, values, months=months)


def steady_assessment(path, years=range(2000, 2012), rise_per_year=0.0):
    """A rise multiplies all numbers, and so all food, by 1 + rise × (year − 2000)."""
    rows = [
        [key, year, first_age + index, numbers * (1 + rise_per_year * (year - 2000)), *rest]
        for key, (first_age, *columns) in _STOCKS.items()
        for year in years
        for index, (numbers, *rest) in enumerate(zip(*columns))
    ]
    return write_rows(path, [HEADER, *rows])
