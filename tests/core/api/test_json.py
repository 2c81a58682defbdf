"""Every table saves with a bare `to_json()`, and its dates can be read."""

import json
import pickle
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from packaging.version import Version

import prerecruit


def all_tables(temperature, assessment):
    food = prerecruit.consumption(temperature, assessment, last_year=2003)
    eggs = prerecruit.egg_development(temperature, "cod", spawning_date="2003-03-01")
    return {
        "cohort": prerecruit.cohort(temperature, assessment),
        "food by zone": prerecruit.zonal_summary(food),
        "food by cell": prerecruit.cell_table(food),
        "eggs by zone": prerecruit.zonal_summary(eggs),
        "eggs by cell": prerecruit.cell_table(eggs),
        "cores": prerecruit.core_areas(temperature, assessment).cores,
        "change": prerecruit.explain_change(
            temperature, assessment, baseline_years=2003, other_years=2005
        ),
        **prerecruit.sites(temperature, assessment)._asdict(),
    }


def saved(table):
    """The JSON, read back as lists by column. NaN and Infinity are not JSON."""
    parsed = json.loads(table.to_json(), parse_constant=pytest.fail)
    if not isinstance(table, gpd.GeoDataFrame):
        return {name: list(cells.values()) for name, cells in parsed.items()}
    rows = [feature["properties"] for feature in parsed["features"]]
    return {name: [row[name] for row in rows] for name in rows[0]}


@pytest.fixture(scope="module")
def by_month(temperature):
    return prerecruit.zonal_summary(
        prerecruit.egg_development(temperature, "cod", period="month", last_year=2003)
    )


def test_every_table_saves_whole(temperature, assessment):
    tables = all_tables(temperature, assessment)
    tables["example"] = prerecruit.example_data().assessment
    for name, table in tables.items():
        columns = saved(table)
        assert list(columns) == [column for column in table if column != "geometry"], name
        for column in table.select_dtypes("number"):
            numbers = np.array(columns[column], float)
            # pandas writes ten decimals.
            np.testing.assert_allclose(numbers, table[column].astype(float), atol=1e-9)


def test_dates_are_written_as_days(temperature):
    sea = temperature.copy(data=np.full(temperature.shape, 8.0))
    sea = sea.where(sea.lat < 60)
    eggs = prerecruit.egg_development(sea, "cod", spawning_date="2003-03-01", fixed_egg_days=9.5)
    columns = saved(prerecruit.cell_table(eggs))
    assert set(columns["start"]) == {"2003-03-01"}
    assert set(columns["hatch_date"]) == {"2003-03-10", None}


def test_dates_stay_dates_in_the_table(by_month):
    assert isinstance(by_month, gpd.GeoDataFrame)
    assert by_month.crs == 4326
    february = by_month[by_month["start"] == date(2003, 2, 1)]
    assert list(february["end"]) == [date(2003, 3, 1)] * 3


@pytest.mark.skipif(
    Version(gpd.__version__) < Version("1.1"), reason="a selection loses its subclass"
)
def test_part_of_a_table_saves_too(by_month):
    parts = [
        by_month.head(3),
        by_month[by_month["value"] > 0],
        by_month[["start", "geometry"]],
        by_month.to_crs(3035),
        pickle.loads(pickle.dumps(by_month)),
    ]
    assert all("2003-02-01" in saved(part)["start"] for part in parts[1:])
    assert len(saved(parts[0])["start"]) == 3


def test_a_callers_options_hold(by_month):
    text = by_month.to_json(drop_id=True, default=lambda day: f"{day:%d/%m/%Y}")
    assert '"01/02/2003"' in text
    assert '"id"' not in text


@pytest.mark.parametrize(
    ("labels", "start"),
    [(pd.to_datetime(["2002-11-05"]), "2002-11-05"), (np.array([b"warm"]), "warm")],
)
def test_an_ensembles_labels_can_be_read(temperature, assessment, labels, start):
    for name, table in all_tables(temperature.expand_dims(run=labels), assessment).items():
        assert {str(label)[: len(start)] for label in saved(table)["run"]} == {start}, name
