"""Assessments that count their recruits at another age than the paper."""

import math

import compare_assessments
import make_young_mortality
import pandas as pd
import pytest

from prerecruit.core.builtin.resource_tables import RESOURCES
from support.files import write_rows

SUMMARY = ["species", "year", "ssb_t", "recruits_thousands", "recruit_age"]
BY_AGE = ["species", "year", "age", "numbers_thousands", "weight_kg", "maturity"]
SAITHE = [
    ["saithe", year, age, 100 * year / age, age / 3, 0.5]
    for year in range(2002, 2008)
    for age in (3, 4, 5)
]


@pytest.fixture
def cohorts(run, steady, tmp_path):
    def of(header, rows, is_imported=False):
        path = write_rows(tmp_path / "stock.csv", [header, *rows])
        if is_imported:
            path = run("importassessment", INPUT=path)["OUTPUT"]
        years = {"FIRST_YEAR": 2003, "LAST_YEAR": 2003}
        return run("cohort", years, TEMPERATURE=steady["TEMPERATURE"], ASSESSMENT=path)

    return of


@pytest.mark.parametrize(
    ("key", "age", "thousands", "mortality"),
    [
        ("sole", 0, 4e5, -1.3),
        ("mackerel", 0, 4e6, -0.16),
        ("mackerel", 2, 3e6, 0.17),
        ("saithe", 3, 1e5, 0.4),
    ],
)
def test_a_summarys_recruits_are_carried_to_age_1(cohorts, key, age, thousands, mortality):
    ssb_t = {"sole": 5e4, "mackerel": 3e6, "saithe": 2e5}[key]

    def table(own_age, recruits):
        rows = [
            [key, year, ssb_t, recruits * (1 if year == 2003 + own_age else 2), own_age]
            for year in range(2002, 2008)
        ]
        return cohorts(SUMMARY, rows)

    result = table(age, thousands)
    by_hand = table(1, thousands * math.exp(mortality))
    pd.testing.assert_frame_equal(result.table(), by_hand.table())
    direction = "raises" if mortality > 0 else "lowers"
    assert (
        f"{direction} their numbers, which are multiplied by {math.exp(mortality):#.2g}."
        in result.warnings
    )
    assert "carried" not in by_hand.warnings


@pytest.mark.parametrize("is_imported", [False, True])
def test_the_tables_own_mortality_comes_first(cohorts, is_imported):
    rows = [["whiting", year, 2e5, 1.5e7, 0, year / 1000] for year in range(2002, 2008)]
    result = cohorts([*SUMMARY, "M"], rows, is_imported)
    assert result.table().recruits[0] == pytest.approx(1.5e10 * math.exp(-2.003))
    assert "the table's own natural mortality" in result.warnings
    rows = [[*row, (row[1] - 2000) / 10 if row[2] == 3 else 0.05] for row in SAITHE]
    result = cohorts([*BY_AGE, "m"], rows, is_imported)
    # Ages 1 and 2 in 2004 and 2005, from age 3 in 2006.
    assert result.table().recruits[0] == pytest.approx(1e5 * 2006 / 3 * math.exp(0.4 + 0.5))


@pytest.mark.parametrize("cell", ["", "NA", "-9"])
def test_a_mortality_that_is_missing_gives_way_to_the_default(cohorts, cell):
    result = cohorts([*BY_AGE, "natural_mortality"], [[*row, cell] for row in SAITHE])
    assert result.table().recruits[0] == pytest.approx(1e5 * 2006 / 3 * math.exp(0.4))


def test_flrs_mortality_is_read(cohorts):
    rows = [
        ["saithe", slot, age, year, value]
        for _, year, age, *values in SAITHE
        for slot, value in zip(("stock.n", "stock.wt", "mat", "m"), (*values, 0.35))
    ]
    result = cohorts(["species", "slot", "age", "year", "data"], rows)
    assert result.table().recruits[0] == pytest.approx(1e5 * 2006 / 3 * math.exp(0.7))


def test_age_1_never_stands_for_age_0(run, steady, tmp_path):
    rows = [
        ["haddock", year, age - 2, n, kg, mature, 0.4] for _, year, age, n, kg, mature in SAITHE
    ]
    path = write_rows(tmp_path / "stock.csv", [[*BY_AGE, "m"], *rows])
    assert "has no age 0" in run.refusal(
        "cohort", TEMPERATURE=steady["TEMPERATURE"], ASSESSMENT=path
    )


def test_areas_that_a_stock_column_names_are_summed(cohorts):
    rows = [
        [
            "sandeel",
            year,
            age,
            1e8 * share / 4**age,
            0.002 + age / 200,
            min(age, 1),
            f"san.sa.{area}",
        ]
        for area, share in (("1r", 4), ("2r", 3), ("3r", 2), ("4", 1))
        for year in (2003, 2004)
        for age in range(3)
    ]
    assert cohorts([*BY_AGE, "stock"], rows).table().recruits[0] == pytest.approx(1e12)
    assert "without san.sa.2r" in cohorts([*BY_AGE, "stock"], rows[:6]).warnings


def test_todays_assessments_run_for_all_ten_species(run, shared, real):
    recent = shared / "data/assessments/recent_at_age.csv"
    result = run("consumption", real, ASSESSMENT=recent, OUTPUT_TOTALS=True)
    assert result.table("OUTPUT_TOTALS").species.nunique() == 10


def test_carried_recruits_give_the_full_methods_food(provider, shared):
    runs = compare_assessments.Runs(shared / "data")
    for key, run, age in (("whiting", "BIM", 0), ("sole", "SS3_2024", 0)):
        assert runs.over_full(key, run, runs.summary(key, run, age)) == pytest.approx(1, abs=0.25)
    for key, age in (("saithe", 3), ("mackerel", 2)):
        cut = runs.by_age(key, "old").query(f"age >= {age}")
        assert runs.over_full(key, "old", cut) == pytest.approx(1, abs=0.25)


def test_the_default_mortalities_are_current(shared):
    made = make_young_mortality.young_mortality(shared / "data/assessments")
    shipped = pd.read_csv(RESOURCES / "young_mortality.csv")
    pd.testing.assert_frame_equal(made.reset_index(drop=True), shipped, check_dtype=False)
