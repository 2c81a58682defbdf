import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import prerecruit


@pytest.fixture(scope="module")
def toolbox(checkout, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")

    def run(algorithm, **parameters):
        values = (f"{name}={value}" for name, value in parameters.items())
        command = [
            checkout / "scripts/qgis_process.sh",
            home,
            "run",
            f"prerecruit:{algorithm}",
            "--",
            *values,
        ]
        subprocess.run(command, check=True, capture_output=True)

    return run


@pytest.mark.parametrize("chunks", [None, {}])
def test_consumption_and_zones_on_the_real_data(toolbox, data, tmp_path, chunks):
    surface, deep = (
        data / "ocean/grids" / name
        for name in ("cobe2_sst_monthly_1950-2009.nc", "woa_subset_temp_3d_monthly_climatology.nc")
    )
    stocks, survey = (
        data / "assessments/north_sea_assessments.csv",
        data / "ocean/fish/ibts_cpue_per_rectangle.csv",
    )
    food, totals, zones = (tmp_path / name for name in ("food.nc", "totals.csv", "zones.gpkg"))
    toolbox(
        "consumption",
        TEMPERATURE=surface,
        BOTTOM_TEMPERATURE=deep,
        ASSESSMENT=stocks,
        NURSERY=survey,
        FIRST_YEAR=1983,
        LAST_YEAR=2000,
        PERIOD="month",
        OUTPUT=food,
        OUTPUT_TOTALS=totals,
    )
    toolbox("zonalsummary", INPUT=food, OUTPUT=zones)
    ours = prerecruit.consumption(
        xr.open_dataset(surface, chunks=chunks),
        pd.read_csv(stocks),
        bottom_temperature=xr.open_dataset(deep, decode_times=False, chunks=chunks),
        nursery=pd.read_csv(survey, dtype={"Subarea": str}),
        first_year=1983,
        last_year=2000,
        period="month",
    ).compute()
    theirs = xr.open_dataset(food)
    np.testing.assert_allclose(ours.consumption, theirs.consumption_gc_m2, rtol=1e-6)
    np.testing.assert_array_equal(ours.time_bnds, theirs.time_bnds)
    np.testing.assert_allclose(
        ours.prerecruit_t.values.ravel(), pd.read_csv(totals).prerecruit_t, rtol=1e-7
    )
    columns = ["zone", "period", "value", "area_km2", "total"]
    pd.testing.assert_frame_equal(
        prerecruit.zonal_summary(ours)[columns],
        gpd.read_file(zones)[columns],
        check_dtype=False,
        rtol=1e-6,
    )


@pytest.mark.parametrize(
    "name",
    [
        "ersstv5_sst_monthly_2010-2020_lon0-360.nc",
        "ipsl_tos_kelvin_360day_2001-2002.nc",
        "nemo_orca1_curvilinear_tos_2015-03.nc",
        "amm7_votemper_3d_daily_2000-08_patch.nc",
    ],
)
def test_eggs_on_awkward_real_grids(toolbox, data, tmp_path, name):
    path = data / "ocean/grids" / name
    toolbox(
        "eggdevelopment",
        TEMPERATURE=path,
        SPECIES="herring",
        PERIOD="month",
        OUTPUT=tmp_path / "eggs.nc",
    )
    for chunks in (None, {}):
        ours = prerecruit.egg_development(
            xr.open_dataset(path, chunks=chunks), "herring", period="month"
        )
        np.testing.assert_allclose(
            ours.egg_days, xr.open_dataset(tmp_path / "eggs.nc").egg_days, rtol=1e-5
        )
