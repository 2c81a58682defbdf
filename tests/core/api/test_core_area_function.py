import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import prerecruit


def test_a_case_worked_by_hand(temperature, assessment):
    """Four like boxes in a row hold 10%, 40%, 30% and 20% of the cod."""
    boxes = [shapely.box(west, 54, west + 1, 55) for west in range(4)]
    nursery = gpd.GeoDataFrame({"density": [1, 4, 3, 2], "age_days": 1}, geometry=boxes, crs=4326)
    cores, persistence = prerecruit.core_areas(
        temperature,
        assessment,
        species="cod",
        region=nursery,
        nursery=nursery,
        distribution="uniform",
    )
    assert cores.share_held.tolist() == pytest.approx([0.9, 0.7])
    assert cores.bounds.to_numpy().tolist() == [[1, 54, 4, 55], [1, 54, 3, 55]]
    assert persistence.dims == ("species", "share", "lat", "lon")
    assert persistence.isnull().all()
    assert "matplotlib" not in sys.modules


def test_it_equals_the_toolbox_and_goes_by_year_class(temperature, assessment, toolbox, tmp_path):
    earlier = temperature.assign_coords(time=temperature.time.to_index() + pd.DateOffset(years=3))
    longer = xr.concat([temperature, earlier], "time")
    longer.to_netcdf(tmp_path / "sea.nc", encoding={"time": {"dtype": "float64"}})
    assessment.to_csv(tmp_path / "stocks.csv", index=False)
    toolbox(
        "coreareas",
        TEMPERATURE=tmp_path / "sea.nc",
        ASSESSMENT=tmp_path / "stocks.csv",
        MONTHS="2-3",
        BY_SPECIES=True,
        OUTPUT=tmp_path / "cores.gpkg",
        OUTPUT_PERSISTENCE=tmp_path / "persistence.nc",
    )
    cores, persistence = prerecruit.core_areas(
        longer, assessment, months=[2, 3], by_species=True, distribution=""
    )
    theirs = gpd.read_file(tmp_path / "cores.gpkg", layer="cores")
    pd.testing.assert_frame_equal(
        cores.drop(columns="geometry"), theirs.drop(columns="geometry"), check_dtype=False
    )
    assert shapely.area(shapely.symmetric_difference(cores.geometry, theirs.geometry)).max() < 1e-9
    assert persistence.sel(species="cod", share=0.5).max() == 1
    with xr.open_dataset(tmp_path / "persistence.nc") as stored:
        bands = stored.core_persistence.sortby("lat", ascending=False).to_numpy()
    np.testing.assert_allclose(persistence.to_numpy().reshape(bands.shape), bands)


def test_members_and_lazy_input(temperature, assessment):
    members = xr.concat([temperature, temperature + 3], pd.Index(["now", "warm"], name="scenario"))
    given = {"species": "cod", "shares": 0.5, "stage": "larval"}
    cores, persistence = prerecruit.core_areas(members.chunk(time=12), assessment, **given)
    warm = prerecruit.core_areas(temperature, assessment, **given, temperature_offset=3).cores
    assert cores.scenario.tolist() == persistence.scenario.values.tolist() == ["now", "warm"]
    assert cores.food_tc[0] != cores.food_tc[1] == pytest.approx(warm.food_tc[0])


def test_an_even_spread_gives_no_rows_and_a_warning(temperature, assessment):
    with pytest.warns(prerecruit.ModelWarning, match="There is no core"):
        cores, _ = prerecruit.core_areas(temperature, assessment, distribution="uniform")
    assert cores.empty
    assert "share_held" in cores


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"first_yaer": 2003}, "no keyword 'first_yaer'.*Did you mean first_year"),
        ({"period": "month"}, "no keyword 'period'"),
        ({"shares": [0.5, 90]}, "shares is '0.5, 90'"),
        ({"months": 0}, "months has '0'"),
    ],
)
def test_bad_options_are_named(temperature, assessment, given, message):
    with pytest.raises(prerecruit.InputError, match=message):
        prerecruit.core_areas(temperature, assessment, **given)
