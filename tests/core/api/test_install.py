import importlib.util
import sys
from pathlib import Path

import pytest

import prerecruit


def test_this_is_a_plain_install():
    assert Path(prerecruit.__file__).is_relative_to(sys.prefix)
    assert [importlib.util.find_spec(name) for name in ("qgis", "osgeo")] == [None, None]


def test_the_main_job(temperature, assessment):
    result = prerecruit.consumption(temperature, assessment, units="tonnes")
    assert result.consumption.dims == ("time", "lat", "lon")
    assert result.consumption.sum(("lat", "lon")).values == pytest.approx(
        result.prerecruit_t.sum("species").values, rel=1e-5
    )
    assert result.prerecruit_t.min() > 1e5
