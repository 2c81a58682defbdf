"""Each side reads the other's files, and both write CF."""

import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

import prerecruit

ZONE_COLUMNS = ["zone", "period", "value", "units", "area_km2", "total", "total_units"]


def assert_same_rows(ours, path, columns):
    theirs = gpd.read_file(path, layer=path.stem)
    pd.testing.assert_frame_equal(
        ours[columns].replace("", None).astype(theirs[columns].dtypes.to_dict()),
        theirs[columns].replace("", None).astype(theirs[columns].dtypes.to_dict()),
        rtol=1e-6,
    )


@pytest.fixture(scope="module")
def written(toolbox, files, tmp_path_factory):
    """A folder of the toolbox's outputs."""
    folder = tmp_path_factory.mktemp("written")
    outputs = {"OUTPUT": folder / "food.nc", "OUTPUT_CELLS": folder / "cells.gpkg"}
    toolbox("consumption", **files, **outputs, PERIOD="month", UNITS="tonnes")
    toolbox("compare", BASELINE=folder / "food.nc", OUTPUT=folder / "difference.nc")
    toolbox("eggdevelopment", TEMPERATURE=files["TEMPERATURE"], OUTPUT=folder / "eggs.nc")
    toolbox("predationmap", SMALL_MEDUSA=0.1, DAYS=60, CELL_SIZE=1, OUTPUT=folder / "survival.nc")
    return folder


@pytest.mark.parametrize("name", ["food", "difference", "eggs", "survival"])
def test_the_api_summarises_the_toolboxs_maps(toolbox, written, tmp_path, name):
    path = written / f"{name}.nc"
    toolbox("zonalsummary", INPUT=path, OUTPUT=tmp_path / "zones.gpkg")
    for given in (xr.load_dataset(path), path):
        assert_same_rows(prerecruit.zonal_summary(given), tmp_path / "zones.gpkg", ZONE_COLUMNS)
    assert len(prerecruit.cell_table(path)) > 100


def test_the_api_makes_the_toolboxs_cells(written):
    cells = prerecruit.cell_table(xr.load_dataset(written / "food.nc"))
    columns = ["cell", "period", "complete", "area_km2", "ices_rectangle", "total"]
    assert_same_rows(cells, written / "cells.gpkg", columns)


def test_the_toolbox_reads_each_variable_of_a_result_that_was_cut_down(
    toolbox, temperature, tmp_path
):
    eggs = prerecruit.egg_development(temperature, "cod", period="month", temperature_offset=1)
    eggs = eggs.isel(time=slice(3, 6)).sel(lon=slice(0, 6)).sortby("lat")
    eggs.to_netcdf(tmp_path / "eggs.nc")
    ways = {
        "days": ("egg_days", {"INPUT": tmp_path / "eggs.nc"}),
        "per day": ("egg_mortality", {"INPUT": tmp_path / "eggs.nc", "VARIABLE": "egg_mortality"}),
        "share that hatch": (
            "egg_survival",
            {"INPUT": f'NETCDF:"{tmp_path}/eggs.nc":egg_survival'},
        ),
    }
    for unit, (variable, parameters) in ways.items():
        toolbox("zonalsummary", **parameters, OUTPUT=tmp_path / "zones.gpkg")
        ours = prerecruit.zonal_summary(eggs, variable=variable)
        assert_same_rows(ours, tmp_path / "zones.gpkg", ZONE_COLUMNS)
        assert (set(ours.units), ours.period[0]) == ({unit}, "2003-04")
        south = eggs[variable][0].where(eggs.lat < 53.5)
        assert ours.value[2] == pytest.approx(float(south.weighted(eggs.sea_area.fillna(0)).mean()))


def test_the_days_of_a_survival_map_come_from_its_file(temperature, assessment, written):
    def food(survival, **options):
        return prerecruit.consumption(temperature, assessment, larval_survival=survival, **options)

    survival = xr.load_dataset(written / "survival.nc")
    for given in (survival, survival.larval_survival, written / "survival.nc"):
        assert "first 60 days" in food(given).prerecruit_notes
    with pytest.raises(prerecruit.InputError, match="LARVAL_SURVIVAL_DAYS"):
        food(survival.larval_survival.drop_attrs(deep=False))
    with pytest.warns(prerecruit.ModelWarning, match="says that it covers 60 days"):
        food(survival, larval_survival_days=20)


def test_the_api_reads_the_toolboxs_tables(toolbox, files, assessment, tmp_path):
    toolbox("importassessment", INPUT=files["ASSESSMENT"], OUTPUT=tmp_path / "stocks.gpkg")
    toolbox("speciestable", OUTPUT=tmp_path / "species.xlsx")
    pd.testing.assert_frame_equal(
        prerecruit.cohort(7, tmp_path / "stocks.gpkg", species_table=tmp_path / "species.xlsx"),
        prerecruit.cohort(7, assessment),
    )


def test_a_result_that_was_resampled_in_time_is_refused(temperature, assessment, written):
    ours = prerecruit.consumption(temperature, assessment, period="month")
    for dataset in (ours, xr.load_dataset(written / "food.nc").drop_vars(["time_bnds", "crs"])):
        for resampled in (
            dataset.resample(time="YS").sum(keep_attrs=True).isel(time=[1]),
            dataset.resample(time="QS").mean(keep_attrs=True),
            dataset.sum("time", keep_attrs=True),
        ):
            for table in (prerecruit.zonal_summary, prerecruit.cell_table):
                with pytest.raises(prerecruit.InputError, match="time"):
                    table(resampled)
    one = prerecruit.zonal_summary(ours[["consumption"]].isel(time=5))
    assert set(one.period) == {"2003-09"}


def test_a_variable_in_the_users_own_unit_is_not_taken_for_ours(temperature, assessment):
    food = prerecruit.consumption(temperature, assessment)
    food["milligrams"] = (1000 * food.consumption).assign_attrs(units="mg m-2")
    zones = prerecruit.zonal_summary(food, variable="milligrams")
    assert set(zones.units) == {"mg m-2"}
    assert zones.total.isna().all()


def assert_is_cf(*paths):
    """Errors fail. What CF only recommends does not."""
    checker = Path(sys.executable).with_name("compliance-checker")
    for path in paths:
        command = [checker, "--test=cf:1.8", "--criteria=lenient", path]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


def test_both_sides_write_cf(toolbox, files, temperature, assessment, written, tmp_path):
    axes = {
        "time": temperature.time,
        "y": ("y", np.arange(3.05e6, 4.5e6, 5e4), {"units": "m"}),
        "x": ("x", np.arange(3.35e6, 4.4e6, 5e4), {"units": "m"}),
    }
    projected = xr.DataArray(7.0, axes, list(axes), "sst", {"units": "degC", "grid_mapping": "crs"})
    projected = projected.assign_coords(crs=((), 0, pyproj.CRS(3035).to_cf()))
    results = {
        "food": prerecruit.consumption(temperature, assessment, period="month", by_species=True),
        "eggs": prerecruit.egg_development(temperature, "cod", spawning_date="03-01"),
        "laea": prerecruit.consumption(projected, assessment),
    }
    for name, result in results.items():
        result.to_netcdf(tmp_path / f"{name}.nc")
    toolbox("compare", BASELINE=tmp_path / "laea.nc", OUTPUT=tmp_path / "laea_difference.nc")
    toolbox(
        "compare",
        BASELINE=tmp_path / "laea.nc",
        OUTPUT=tmp_path / "a.tif",
        OUTPUT_TREND=tmp_path / "trend.nc",
    )
    toolbox("exampledata", OUTPUT=tmp_path)
    assert_is_cf(*tmp_path.glob("*.nc"), *written.glob("*.nc"))


def test_tonnes_in_another_unit_are_still_summed(temperature, assessment):
    food = prerecruit.consumption(temperature, assessment, units="tonnes")
    tonnes = prerecruit.zonal_summary(food).value
    food["consumption"] = (food.consumption / 1000).assign_attrs(food.consumption.attrs, units="kt")
    np.testing.assert_allclose(prerecruit.zonal_summary(food).value, tonnes / 1000, rtol=1e-6)
    with pytest.raises(prerecruit.InputError, match="empty along 'lat'"):
        prerecruit.zonal_summary(food.sel(lat=slice(54, 58)))


def test_one_species_of_a_result_is_titled_as_its_own(toolbox, temperature, assessment, tmp_path):
    food = prerecruit.consumption(temperature, assessment, by_species=True)
    for key in ("cod", "herring"):
        food.sel(species=key).to_netcdf(tmp_path / f"{key}.nc")
    sides = {"BASELINE": tmp_path / "cod.nc", "OTHER": tmp_path / "herring.nc"}
    toolbox("compare", **sides, VARIABLE="consumption_by_species", OUTPUT=tmp_path / "change.nc")
    assert xr.load_dataset(tmp_path / "change.nc").title.startswith(
        "Herring prerecruit consumption against Cod"
    )
