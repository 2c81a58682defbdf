"""These tests run on the pip-installed package, outside the checkout: see scripts/test_api.sh."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::prerecruit.ModelWarning")


@pytest.fixture(scope="session")
def checkout():
    return Path(os.environ["PRERECRUIT_CHECKOUT"])


@pytest.fixture(scope="session")
def data(checkout):
    if not (checkout.parent / "shared/data").is_dir():
        pytest.skip("the reference data is not in ../shared")
    return checkout.parent / "shared/data"


@pytest.fixture(scope="session")
def assessment():
    """Made-up cod and herring, 2003-2008."""
    stocks = {
        "cod": (1, [4e5, 1.5e5, 4e4, 1.5e4], [0.3, 0.9, 2.1, 5.5]),
        "herring": (0, [5e7, 2e7, 6e6, 4e6], [0.01, 0.05, 0.13, 0.2]),
    }
    rows = [
        (
            key,
            year,
            first_age + index,
            numbers[index] * (1 + year % 3 / 5),
            weights[index],
            index / 3,
        )
        for key, (first_age, numbers, weights) in stocks.items()
        for year in range(2003, 2009)
        for index in range(4)
    ]
    return pd.DataFrame(
        rows, columns=["species", "year", "age", "numbers_thousands", "weight_kg", "maturity"]
    )


@pytest.fixture(scope="session")
def temperature():
    """Made-up, monthly for 2003-2005, on three levels."""
    axes = {
        "time": pd.date_range("2003-01-01", periods=36, freq="MS"),
        "depth": [5.0, 25, 60],
        "lat": np.arange(51.25, 62, 0.5),
        "lon": np.arange(-4.75, 10, 0.5),
    }
    values = np.random.default_rng(1).uniform(4, 12, [len(each) for each in axes.values()])
    return xr.DataArray(values, axes, name="thetao", attrs={"units": "degC"})
