import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from support.files import write_rows
from support.stocks import HEADER, tidy_rows


@pytest.fixture
def at_7c(tmp_path):
    def parameters(rows=None, header=HEADER):
        return {
            "ASSESSMENT": write_rows(tmp_path / "stock.csv", [header, *(rows or tidy_rows())]),
            "TEMPERATURE_VALUE": 7,
        }

    return parameters


def test_expected_values_at_7c(run, shared, real):
    expected = pd.read_csv(shared / "expected/cohort_at_7c.csv")
    table = run("cohort", ASSESSMENT=real["ASSESSMENT"], TEMPERATURE_VALUE=7).table()
    assert list(table.columns[: expected.shape[1]]) == list(expected.columns)
    expected, table = (variant.set_index(["species", "year"]) for variant in (expected, table))
    assert len(expected) == 30
    np.testing.assert_allclose(table.loc[expected.index, expected.columns], expected, rtol=1e-6)


def test_shares_beside_tables_5_and_6(run, shared, real):
    paper = pd.read_csv(shared / "expected/against_the_paper.csv").set_index("species")
    deep = shared / "data/ocean/grids/woa_subset_temp_3d_monthly_climatology.nc"
    result = run(
        "cohort", real, BOTTOM_TEMPERATURE=deep, FIRST_YEAR=1983, LAST_YEAR=2000, OUTPUT_SHARES=True
    )
    ours = result.table("OUTPUT_SHARES").set_index("name").loc[paper.index]
    misses = paper.index[(ours["prerecruit_share"] - paper["table5"]).abs() > paper["table5_sd"]]
    assert list(misses) == ["haddock"]
    columns = ["prerecruit_share", "first_year_share"]
    np.testing.assert_allclose(ours[columns], paper[columns], atol=0.003)


def test_the_tables_agree_with_each_other(run, small):
    result = run(
        "cohort",
        small,
        SPECIES=["cod", "haddock"],
        OUTPUT_DAILY=True,
        OUTPUT_DIET=True,
        OUTPUT_SHARES=True,
    )
    table, daily, diet, shares = map(
        result.table, ("OUTPUT", "OUTPUT_DAILY", "OUTPUT_DIET", "OUTPUT_SHARES")
    )
    by_class = ["species", "year"]
    np.testing.assert_allclose(
        daily[daily.prerecruit == 1].groupby(by_class).food_t.sum(), table.prerecruit_t
    )
    np.testing.assert_allclose(
        diet[diet.prey == "fish"].groupby(by_class).prerecruit_t.sum(), table.fish_t
    )
    np.testing.assert_allclose(diet[diet.quarter == 5].groupby(by_class).food_t.sum(), table.q5_t)
    assert daily["date"][[0, 454]].tolist() == ["2003-04-01", "2004-06-28"]
    guild = shares.set_index("name").prerecruit_share["demersal_piscivore"]
    assert guild == pytest.approx(
        table.prerecruit_t.sum() / (table.prerecruit_t + table.postrecruit_t).sum()
    )


def test_years_default_to_all_that_the_inputs_allow(run, at_7c):
    result = run("cohort", at_7c())
    assert result.table().year.tolist() == [2003, 2004, 2005, 2006]
    assert "no recruits" in result.notes


def test_a_missing_age(run, at_7c):
    parameters = at_7c([row for row in tidy_rows() if row[1:3] != [2004, 3]])
    result = run("cohort", parameters)
    assert result.table().year.tolist() == [2003, 2005, 2006]
    assert np.isnan(result.table().postrecruit_t[0])
    assert "no numbers for cod at age 3 in 2004" in result.warnings
    assert "stock.csv has no numbers for cod at age 3 in 2004" in run.refusal(
        "cohort", parameters, FIRST_YEAR=2003, LAST_YEAR=2005
    )


def test_a_table_that_starts_after_the_recruits(run, at_7c, tmp_path):
    parameters = at_7c([row for row in tidy_rows() if row[2] > 1])
    assert "set recruit_age to 2" in run.refusal("cohort", parameters)
    table = write_rows(tmp_path / "species.csv", [["species", "recruit_age"], ["cod", 2]])
    result = run("cohort", parameters, SPECIES_TABLE=table)
    assert result.table().recruits[0] == 1000 * float(tidy_rows()[9][3])
    assert "counted on day 637" in result.warnings


def test_recruits_above_eggs(run, at_7c, tmp_path):
    table = write_rows(tmp_path / "species.csv", [["species", "fecundity_a"], ["cod", 1e-5]])
    assert "recruits from only" in run.refusal("cohort", at_7c(), SPECIES_TABLE=table)


def test_without_maturity_the_fixed_ogive_serves_if_there_is_one(run, at_7c):
    saithe = [[*row[:2], row[2] + 3 * (row[2] > 1), *row[3:5]] for row in tidy_rows("saithe")]
    saithe += [["saithe", year, age, 2e5, 0.6] for year in range(2003, 2008) for age in (2, 3, 4)]
    result = run("cohort", at_7c(saithe, HEADER[:5]))
    first_year = [row for row in saithe if row[1] == 2003]
    ssb_kg = sum(
        1000 * float(row[3]) * float(row[4]) * {4: 0.15, 5: 0.7, 6: 0.9, 7: 1}.get(row[2], 0)
        for row in first_year
    )
    assert result.table().eggs[0] == pytest.approx(0.5 * 434_650 * ssb_kg)
    assert "fixed ogive" in result.warnings
    assert "no maturity" in run.refusal(
        "cohort", at_7c([row[:5] for row in tidy_rows()], HEADER[:5])
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"TEMPERATURE_VALUE": 280}, "impossible sea temperature"),
        ({"TEMPERATURE_VALUE": -2.5}, "no development time"),
        ({"TEMPERATURE_VALUE": None}, "either TEMPERATURE or TEMPERATURE_VALUE"),
        ({"SPECIES": ["sprat"]}, "'sprat' is an unknown species"),
        ({"SPECIES": ["sole"]}, "has no sole"),
        ({"FIRST_YEAR": 1990}, "The inputs allow 2003-2006"),
        ({"FIRST_YEAR": 2005, "LAST_YEAR": 2004}, "is after LAST_YEAR"),
        ({"FIRST_YEAR": 2003.5}, "whole number"),
        ({"MORTALITY_LAW": "other"}, "one of: houde, peterson_wroblewski"),
        ({"LANDINGS_SHARE": "/no/such.csv"}, "does not exist"),
    ],
)
def test_refusals(run, at_7c, changes, message):
    assert message in run.refusal("cohort", at_7c(), **changes)


def test_layers_give_what_files_give(run, at_7c):
    parameters = at_7c()
    expected = run("cohort", parameters).table()
    path = parameters["ASSESSMENT"]
    as_text = QgsVectorLayer(str(path), "text", "ogr")
    layers = [
        as_text,
        QgsVectorLayer(f"{path.as_uri()}?geomType=none", "typed", "delimitedtext"),
        as_text.materialize(QgsFeatureRequest()),
    ]
    for layer in layers:
        QgsProject.instance().addMapLayer(layer)
        for value in (layer, layer.id()):
            pd.testing.assert_frame_equal(
                run("cohort", parameters, ASSESSMENT=value).table(), expected
            )
    as_text.setSubsetString("year <> '2007'")
    assert run("cohort", parameters, ASSESSMENT=as_text).table().year.tolist() == [2003, 2004, 2005]


@pytest.mark.parametrize(
    "rows",
    [
        [["species", "share"], ["MAC", 0.25]],
        [["species", "share (%)"], ["mackerel", 25]],
        [["species", "year", "share"], ["mackerel", 2003, 0.25], ["mackerel", "", "25%"]],
        [["species", "north_sea_landings", "total_landings"], ["mackerel", 150, 600]],
    ],
)
def test_landings_share_scales_all_food(run, small, tmp_path, rows):
    whole = run("cohort", small, SPECIES=["cod", "mackerel"])
    part = run(
        "cohort",
        small,
        SPECIES=["cod", "mackerel"],
        LANDINGS_SHARE=write_rows(tmp_path / "share.csv", rows),
    )
    for column in ("prerecruit_t", "postrecruit_t", "q3_t", "prerecruit_gc_m2"):
        assert (part.table()[column] / whole.table()[column]).tolist() == pytest.approx(
            [1] * 3 + [0.25] * 3
        )
    assert "mackerel covers sea beyond" in whole.warnings
    assert "assessed beyond" not in part.warnings


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([2003, 25], "line 2: the landings share is 25"),
        ([2003, 0.25], "no landings share for mackerel in 2004"),
    ],
)
def test_bad_landings_shares(run, small, tmp_path, row, message):
    table = write_rows(tmp_path / "share.csv", [["species", "year", "share"], ["mackerel", *row]])
    assert message in run.refusal("cohort", small, SPECIES=["mackerel"], LANDINGS_SHARE=table)


@pytest.mark.parametrize(
    ("change", "column"),
    [
        ({"MORTALITY_LAW": "peterson_wroblewski"}, "prerecruit_t"),
        ({"MORTALITY_WEIGHT_UNIT": "wet_mg"}, "scaling"),
        ({"DRY_WET_RATIO": 0.1}, "scaling"),
        ({"FIXED_EGG_DAYS": 10}, "egg_days"),
        ({"FIXED_EGG_MORTALITY": 0.225}, "egg_mortality"),
        ({"WINTER_RING_GROWTH_LAG": False}, "growth_k"),
        ({"SPLIT_PLUS_GROUP": False}, "postrecruit_t"),
        ({"PLUS_GROUP_GROWS": True}, "postrecruit_t"),
        ({"SIMULATED_POSTRECRUITS": False}, "postrecruit_t"),
    ],
)
def test_each_choice_reaches_the_model(run, small, change, column):
    base, changed = (
        run("cohort", small, SPECIES=["herring", "mackerel"], **variant).table()
        for variant in ({}, change)
    )
    assert not np.allclose(changed[column], base[column], rtol=1e-5)
    assert changed.recruits.equals(base.recruits)


def test_the_size_spectrum_law_raises_the_real_total(run, real):
    base, other = (
        run("cohort", real, FIRST_YEAR=1983, LAST_YEAR=2000, MORTALITY_LAW=law)
        .table()
        .groupby("species")
        .prerecruit_gc_m2.sum()
        for law in ("houde", "peterson_wroblewski")
    )
    assert other.sum() / base.sum() == pytest.approx(1.4, abs=0.06)
    assert other["mackerel"] / base["mackerel"] == pytest.approx(7, abs=1)


def test_a_summary_assessment(run, at_7c):
    header = ["species", "year", "ssb_t", "recruits_thousands", "recruit_age"]
    rows = [
        [key, year, ssb, recruits * (year - 2000), age]
        for key, ssb, recruits, age in (("herring", 1e6, 1e7, 0), ("saithe", 2e5, 3e4, 3))
        for year in range(2003, 2007)
    ]
    result = run("cohort", at_7c(rows, header))
    table = result.table().set_index(["species", "year"])
    assert table.index.tolist() == [
        ("herring", 2003),
        ("herring", 2004),
        ("herring", 2005),
        ("saithe", 2003),
    ]
    assert table.recruits.tolist() == pytest.approx([4e10, 5e10, 6e10, 1.8e8 * np.exp(0.4)])
    assert table.eggs.iloc[0] == pytest.approx(1e9 * 0.5 * 303_782)
    assert table[["postrecruit_t", "prerecruit_share"]].isna().all(axis=None)


def test_filled_maturity_is_named_though_the_ogive_gives_under_one(run, at_7c):
    saithe = [
        ["saithe", year, age, 2e5, age / 2, 0.5] for year in (2003, 2004) for age in range(1, 8)
    ]
    saithe[4][5] = ""
    assert "lacks maturity in 2003" in run("cohort", at_7c(saithe)).warnings


def test_a_growth_curve_needs_three_ages(run, at_7c):
    def up_to(age):
        return at_7c([row for row in tidy_rows() if row[2] <= age])["ASSESSMENT"]

    assert run("fitgrowth", ASSESSMENT=up_to(3)).table().linf_cm[0] > 0
    assert "needs 3" in run.refusal("fitgrowth", ASSESSMENT=up_to(2))
