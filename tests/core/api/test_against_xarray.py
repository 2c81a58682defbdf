"""The toolbox decodes CF by hand, so it is held to xarray and cftime.

PRERECRUIT_NETCDF_FILES sets how many files are generated.
"""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pyproj
import pytest
import xarray as xr
from netcdf_forms import Form

import prerecruit

SEEDS = range(int(os.environ.get("PRERECRUIT_NETCDF_FILES", "200")))
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")


@pytest.fixture(scope="module")
def folder(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    for seed in SEEDS:
        Form(folder / f"{seed}.nc", seed)
    reader = Path(__file__).with_name("toolbox_months.py")
    subprocess.run([checkout / ".venv/bin/python", reader, checkout, folder], check=True)
    return folder


def decoded(path):
    return xr.open_dataset(path, decode_times=xr.coders.CFDatetimeCoder(use_cftime=True))


def xarrays_means(dataset):
    """By month, as (y, x) flat, in °C."""
    moments = np.atleast_1d(dataset["time"])
    if "time_bnds" in dataset:
        moments = [a + (b - a) / 2 for a, b in dataset["time_bnds"].to_numpy().reshape(-1, 2)]
    months = np.array([f"{moment.year}-{moment.month}" for moment in moments])
    sst = dataset["sst"].astype(float)
    if "mask" in dataset:
        sst = sst.where(dataset["mask"] != dataset["mask"].land_for_the_test)
    sst = sst.transpose(..., "y", "x")
    values = sst.to_numpy().reshape(len(months), -1) - 273.15 * (dataset["sst"].units == "K")
    return {month: values[months == month].mean(axis=0) for month in months}


def xarrays_order(dataset, lon, lat):
    """The file's cell at each of those places."""
    x, y = np.meshgrid(
        *(
            dataset[f"{axis}_bnds"].mean("nv")
            if "x_bnds" in dataset
            else dataset[axis].astype(float)
            for axis in "xy"
        )
    )
    if "crs" in dataset:
        metres = 1000 if dataset["x"].units == "km" else 1
        to_degrees = pyproj.Transformer.from_crs(
            int(dataset["crs"].epsg_for_the_test), 4326, always_xy=True
        )
        x, y = to_degrees.transform(x * metres, y * metres)
    east = (np.subtract.outer(np.ravel(lon), x.ravel()) + 180) % 360 - 180
    apart = np.hypot(east, np.subtract.outer(np.ravel(lat), y.ravel()))
    assert apart.min(axis=1).max() < 1e-3
    assert len(apart) == x.size
    return apart.argmin(axis=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_toolbox_gives_xarrays_monthly_means(folder, seed):
    found = json.loads((folder / f"{seed}.json").read_text())
    assert found.get("refusal") is None
    with decoded(folder / f"{seed}.nc") as dataset:
        expected = xarrays_means(dataset)
        order = xarrays_order(dataset, *found["centres"])
        is_deep = "depth" in dataset.variables and abs(dataset["depth"].item()) > 30
    assert found["layer"] == ("deep" if is_deep else "upper")
    assert list(found["months"]) == list(expected)
    for month, values in expected.items():
        np.testing.assert_allclose(found["months"][month], values[order], atol=2e-3)


@pytest.mark.parametrize("seed", SEEDS[::5])
@pytest.mark.parametrize("given", ["dataset", "lazy", "path"])
def test_the_api_gives_them_too(folder, seed, given):
    with decoded(folder / f"{seed}.nc") as dataset:
        expected = xarrays_means(dataset)
        forms = {"dataset": dataset, "lazy": dataset.chunk(), "path": folder / f"{seed}.nc"}
        found = prerecruit.egg_development(forms[given], "sandeel", period="month")
        found = found["temperature_c"].compute()
    assert len(found) == len(expected)
    for ours, theirs in zip(found.to_numpy(), expected.values()):
        ours, theirs = (np.sort(values[~np.isnan(values)]) for values in (ours, theirs))
        np.testing.assert_allclose(ours, theirs, atol=2e-3)
