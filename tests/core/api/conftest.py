"""These tests run on the pip-installed package, outside the checkout: see scripts/test_api.sh."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::prerecruit.ModelWarning")
    # What a library is about to remove fails here first, where our own code is the caller.
    for kind in ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"):
        config.addinivalue_line("filterwarnings", rf"error::{kind}:prerecruit(\..*)?")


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
    values = np.random.default_rng(1).uniform(4, 12, [len(axis) for axis in axes.values()])
    return xr.DataArray(values, axes, name="thetao", attrs={"units": "degC"})


@pytest.fixture(scope="session")
def qgis_process(checkout, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")

    def run(*arguments):
        command = [checkout / "scripts/qgis_process.sh", home, *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def toolbox(qgis_process):
    def run(algorithm, **parameters):
        values = (f"{name}={value}" for name, value in parameters.items())
        qgis_process("run", f"prerecruit:{algorithm}", "--", *values)

    return run


@pytest.fixture(scope="session")
def files(temperature, assessment, tmp_path_factory):
    """The same inputs, as the toolbox's parameters."""
    folder = tmp_path_factory.mktemp("inputs")
    temperature.to_netcdf(folder / "sea.nc", encoding={"time": {"dtype": "float64"}})
    assessment.to_csv(folder / "stocks.csv", index=False)
    return {"TEMPERATURE": folder / "sea.nc", "ASSESSMENT": folder / "stocks.csv"}
