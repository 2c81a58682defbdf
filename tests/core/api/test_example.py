import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import prerecruit


def test_the_manuals_example_runs_word_for_word_in_an_empty_folder(checkout, tmp_path):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["divisions.geojson", "food.nc"]
    food = xr.load_dataset(tmp_path / "food.nc")
    assert "(synthetic)" in food.title
    assert food.sizes["species"] == 10
    assert food.consumption.max() > 0


def test_the_example_is_the_toolboxs(toolbox, tmp_path):
    toolbox("exampledata", OUTPUT=tmp_path)
    temperature, assessment = prerecruit.example_data()
    theirs = xr.load_dataset(tmp_path / "synthetic_temperature.nc")
    assert temperature.thetao.dims == theirs.thetao.dims
    for name in ("thetao", "time", "time_bnds", "depth", "depth_bnds"):
        np.testing.assert_array_equal(temperature[name], theirs[name])
    for name in ("lat", "lon"):
        np.testing.assert_allclose(temperature[name], theirs[name], atol=1e-9)
    stocks = pd.read_csv(tmp_path / "synthetic_assessments.csv")
    pd.testing.assert_frame_equal(assessment, stocks, check_dtype=False, rtol=1e-9)
    pd.testing.assert_frame_equal(
        prerecruit.cohort(temperature, assessment, last_year=2001),
        prerecruit.cohort(theirs, stocks, last_year=2001),
        rtol=1e-8,
    )


def test_each_part_of_the_example_marks_a_result_as_synthetic(temperature, assessment, tmp_path):
    example = prerecruit.example_data()
    example.temperature.to_netcdf(tmp_path / "sea.nc")
    options = {"species": "cod", "first_year": 2003, "last_year": 2004}
    for inputs in (
        (example.temperature, assessment),
        (tmp_path / "sea.nc", assessment),
        (temperature, example.assessment),
    ):
        assert "(synthetic)" in prerecruit.consumption(*inputs, **options).title
    assert "synthetic" not in prerecruit.consumption(temperature, assessment, **options).title


@pytest.mark.parametrize("name", prerecruit.__all__)
def test_the_manual_names_all_that_is_public(checkout, name):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    assert re.search(rf"`(prerecruit\.)?{name}[(`]", page)
