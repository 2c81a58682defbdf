import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import prerecruit


@pytest.mark.parametrize("chunks", [None, {}])
def test_consumption_and_zones_on_the_real_data(toolbox, data, tmp_path, chunks):
    surface, deep = (
        data / "ocean/grids" / name
        for name in ("cobe2_sst_monthly_1950-2009.nc", "woa_subset_temp_3d_monthly_climatology.nc")
    )
    stocks = data / "assessments/north_sea_assessments.csv"
    survey = data / "ocean/fish/ibts_cpue_per_rectangle.csv"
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


OPTIONS = {
    "temperature_offset": st.floats(-1, 3),
    "species": st.sampled_from(["cod", "herring", "cod,herring"]),
    "last_year": st.integers(2003, 2005),
    "period": st.sampled_from(["year_class", "year", "month"]),
    "units": st.sampled_from(["gc_m2", "wet_g_m2", "tonnes"]),
    "prey": st.sampled_from(["all", "mesozooplankton", "carnivorous_zooplankton"]),
    "egg_survival": st.sampled_from(["published", "scaled", "uniform"]),
    "spawning_field": st.sampled_from(["eggs_m2", "young_m2"]),
    "nursery_field": st.sampled_from(["eggs_m2", "young_m2"]),
    "settling_age": st.integers(1, 300),
    "mortality_law": st.sampled_from(["houde", "peterson_wroblewski"]),
    "mortality_weight_unit": st.sampled_from(["dry_ug", "wet_mg"]),
    "dry_wet_ratio": st.floats(0.1, 0.3),
    "fixed_egg_days": st.none() | st.floats(5, 20),
    "fixed_egg_mortality": st.none() | st.floats(0, 0.3),
    "winter_ring_growth_lag": st.booleans(),
    "split_plus_group": st.booleans(),
    "plus_group_grows": st.booleans(),
}


@settings(
    max_examples=8,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(options=st.fixed_dictionaries(OPTIONS))
def test_any_options_give_the_toolboxs_result(
    toolbox, files, temperature, assessment, tmp_path, options
):
    boxes = [shapely.box(-3, 53, 3.3, 60), shapely.box(3.3, 53, 8, 58)]
    grounds = gpd.GeoDataFrame({"eggs_m2": [1, 99], "young_m2": [5, 2]}, geometry=boxes, crs=4326)
    grounds.to_file(tmp_path / "grounds.geojson")
    toolbox(
        "consumption",
        **files,
        **{name.upper(): value for name, value in options.items() if value is not None},
        SPAWNING=tmp_path / "grounds.geojson",
        NURSERY=tmp_path / "grounds.geojson",
        OUTPUT=tmp_path / "food.nc",
        OUTPUT_TOTALS=tmp_path / "totals.csv",
    )
    ours = prerecruit.consumption(
        temperature, assessment, spawning=grounds, nursery=grounds, **options
    )
    theirs = xr.load_dataset(tmp_path / "food.nc")
    their_map = theirs[f"consumption_{options['units']}"]
    np.testing.assert_allclose(ours.consumption, their_map, rtol=1e-5)
    assert (ours.title, ours.consumption.long_name) == (theirs.title, their_map.long_name)
    np.testing.assert_allclose(
        ours.postrecruit_t.values.ravel(), pd.read_csv(tmp_path / "totals.csv").postrecruit_t, 1e-7
    )
