import geopandas as gpd
import pandas as pd
import pytest
import shapely
import xarray as xr

import prerecruit

SPANS = {"baseline_years": 2003, "other_years": (2004, 2005)}


@pytest.fixture(scope="module")
def leases():
    shapes = [shapely.box(0, 56, 2, 57), shapely.Point(3, 55), shapely.box(20, 56, 21, 57), None]
    names = ["Bank", "Buoy", "Baltic", None]
    return gpd.GeoDataFrame({"SITENAME": names}, geometry=shapes, crs=4326).to_crs(25831)


@pytest.fixture(scope="module")
def given(files, leases, tmp_path_factory):
    path = tmp_path_factory.mktemp("leases") / "leases.gpkg"
    leases.to_file(path)
    return {**files, "ZONES": path, "BUFFER_KM": 5}


def assert_same_numbers(ours, path):
    theirs = pd.read_csv(path).drop(columns="WKT", errors="ignore")
    assert list(theirs) == [name for name in ours if name != "geometry"]
    numbers = theirs.dropna(axis=1, how="all").select_dtypes("number")
    assert len(numbers.columns) > 8
    pd.testing.assert_frame_equal(
        ours[list(numbers)].astype(float), numbers.astype(float), rtol=1e-3
    )


def test_sites_equals_the_toolbox(toolbox, given, temperature, assessment, leases, tmp_path):
    paths = {f"OUTPUT_{name}": tmp_path / f"{name}.csv" for name in ("ZONES", "MONTHS", "SPECIES")}
    toolbox("sites", **given, **paths)
    frames = prerecruit.sites(temperature, assessment, leases, buffer_km=5)
    for ours, path in zip(frames, paths.values()):
        assert_same_numbers(pd.DataFrame(ours), path)
    assert frames.zones.geometry.isna().tolist() == [False, False, False, True]
    assert "own surveys place" in frames.months.attrs["pattern"]


def test_explain_change_equals_the_toolbox(
    toolbox, given, temperature, assessment, leases, tmp_path
):
    path = tmp_path / "parts.csv"
    toolbox("explainchange", **given, BASELINE_YEARS=2003, OTHER_YEARS="2004-2005", OUTPUT=path)
    assert_same_numbers(
        prerecruit.explain_change(temperature, assessment, leases, buffer_km=5, **SPANS), path
    )


def test_members_of_an_ensemble_lead_the_tables(temperature, assessment):
    both = xr.concat([temperature, temperature + 2], pd.Index(["now", "warm"], name="scenario"))
    table = prerecruit.sites(
        both.assign_attrs(units="degC").chunk(), assessment, species="cod"
    ).species
    days = table.query("species == 'cod'").groupby("scenario").egg_days.mean()
    assert table.columns[0] == "scenario"
    assert days["warm"] < 0.9 * days["now"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"first_year": 2003}, "no keyword 'first_year'"),
        ({"specis": "cod"}, "Did you mean species"),
        ({"other_years": "2003-2004"}, "baseline_years and other_years both hold 2003"),
    ],
)
def test_a_wrong_keyword_is_named(temperature, assessment, keywords, message):
    with pytest.raises(prerecruit.InputError, match=message):
        prerecruit.explain_change(temperature, assessment, **{**SPANS, **keywords})
