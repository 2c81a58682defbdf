import numpy as np
import pytest
import xarray as xr

import prerecruit

CHOICES = {"deep_layer": "estimated", "egg_formulas": "measured"}


@pytest.fixture(scope="module")
def surface(temperature):
    summer = 5 * (1 - np.cos(2 * np.pi * (temperature["time"].dt.month - 2.5) / 12))
    return (
        (temperature.isel(depth=0, drop=True) / 4 + 3 + summer)
        .rename("sst")
        .assign_attrs(units="degC")
    )


def test_the_estimate_equals_the_toolboxs_and_is_the_same_when_lazy(toolbox, surface, tmp_path):
    surface.to_netcdf(tmp_path / "sst.nc", encoding={"time": {"dtype": "float64"}})
    given = {name.upper(): value for name, value in CHOICES.items()}
    toolbox(
        "eggdevelopment",
        TEMPERATURE=tmp_path / "sst.nc",
        SPECIES="herring",
        **given,
        OUTPUT=tmp_path / "days.nc",
    )
    theirs = xr.load_dataset(tmp_path / "days.nc", decode_timedelta=False).sortby("lat")
    ours = prerecruit.egg_development(surface, "herring", **CHOICES)
    np.testing.assert_allclose(ours.egg_days.sortby("lat"), theirs.egg_days, rtol=1e-5)
    lazy = prerecruit.egg_development(surface.chunk(time=5), "herring", **CHOICES)
    assert lazy.egg_days.chunks
    np.testing.assert_allclose(lazy.egg_days_high, ours.egg_days_high, rtol=1e-5)
    assert "is an estimate" in lazy.attrs["egg_times"]
    plain = prerecruit.egg_development(surface, "herring")
    assert (ours.temperature_c.mean() < plain.temperature_c.mean() - 2).item()
    assert (ours.egg_days_low < ours.egg_days_mean).all()


def test_lazy_food_rests_on_the_estimate_too(surface, assessment):
    eager, lazy = (
        prerecruit.consumption(own, assessment, **CHOICES) for own in (surface, surface.chunk())
    )
    np.testing.assert_allclose(lazy.consumption, eager.consumption, rtol=1e-5)
