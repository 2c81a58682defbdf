"""importassessment, speciestable, fitgrowth and foodwebbudget."""

import numpy as np
import pandas as pd
import pytest

from prerecruit.core.builtin.resource_tables import builtin_species
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.parameters.species_rows import read_species
from support.files import write_rows
from support.stocks import (
    HEADER,
    MATURITY,
    NUMBERS,
    WEIGHTS,
    assert_is_the_stock,
    read,
    tidy_rows,
    wide_rows,
)


@pytest.fixture
def taf(tmp_path):
    tables = {"INPUT": NUMBERS, "WEIGHTS": WEIGHTS, "MATURITY": MATURITY}
    return {
        name: write_rows(tmp_path / f"table{index}.csv", wide_rows(table))
        for index, (name, table) in enumerate(tables.items())
    }


@pytest.mark.parametrize("suffix", [".csv", ".gpkg", ".xlsx", ".ods"])
def test_an_import_reads_back_whole(run, taf, tmp_path, suffix):
    result = run(
        "importassessment", taf, SPECIES="Gadus morhua", OUTPUT=tmp_path / f"imported{suffix}"
    )
    assert_is_the_stock(read(result["OUTPUT"])["cod"])


def test_imports_add_up_in_one_table(run, taf, tmp_path):
    table = tmp_path / "stocks.csv"
    run("importassessment", taf, SPECIES="cod", OUTPUT=table)
    assert "WEIGHT_UNIT" in run.refusal(
        "importassessment", taf, SPECIES="ling", EXISTING=table, OUTPUT=table
    )
    run(
        "importassessment",
        taf,
        SPECIES="Ling",
        NUMBERS_UNIT="individuals",
        WEIGHT_UNIT="kg",
        EXISTING=table,
        OUTPUT=table,
    )
    summary = write_rows(
        tmp_path / "summary.csv", [["Year", "Rec", "SSB"], [2003, 1e5, 5e4], [2004, 2e5, 4e4]]
    )
    result = run(
        "importassessment",
        INPUT=summary,
        SPECIES="sole",
        RECRUIT_AGE=1,
        EXISTING=table,
        OUTPUT=table,
    )
    assert list(result.table().columns[:6]) == HEADER
    assert result.table().groupby("species", sort=False).size().to_dict() == {
        "cod": 20,
        "ling": 20,
        "sole": 2,
    }
    cohorts = run("cohort", ASSESSMENT=table, SPECIES="cod,sole", TEMPERATURE_VALUE=7).table()
    assert cohorts.recruits.iloc[[0, -1]].tolist() == [1000 * NUMBERS[1, 0], 2e8]


def test_a_file_that_does_not_name_its_species(run, taf):
    assert "Name one in SPECIES" in run.refusal("importassessment", taf)


@pytest.mark.parametrize("suffix", [".csv", ".gpkg", ".xlsx", ".ods"])
def test_the_species_table_reads_back_unchanged(run, tmp_path, suffix):
    log = Feedback()
    written = run("speciestable", OUTPUT=tmp_path / f"species{suffix}")["OUTPUT"]
    assert read_species(written, log) == builtin_species()
    assert not log.notes


def test_a_changed_parameter_and_diet(run, small, tmp_path):
    rows = [
        ["Species", "k_per_year", "diet_q1_mesozooplankton", "diet_q1_fish"],
        ["herring", "", 50, 50],
        ["COD", 0.41, "", ""],
    ]
    base, changed = (
        run("cohort", small, SPECIES_TABLE=table).table()
        for table in (None, write_rows(tmp_path / "own.csv", rows))
    )
    np.testing.assert_allclose(changed.growth_k / base.growth_k, [1] * 3 + [2] * 3)
    np.testing.assert_allclose((changed.fish_t - base.fish_t)[:3], base.q1_t[:3] / 2)


def test_a_new_species_needs_only_what_differs(run, small, tmp_path):
    name = "=sprat<b>"
    table = write_rows(
        tmp_path / "own.csv",
        [
            ["species", "based_on", "egg_formula", "egg_diameter_mm"],
            [name, "cod", "pauly_pullin", 1.0],
        ],
    )
    own = {
        "SPECIES_TABLE": table,
        "SPECIES": None,
        "ASSESSMENT": write_rows(tmp_path / "stock.csv", [HEADER, *tidy_rows(name)]),
    }
    result = run("consumption", small, **own, OUTPUT_CELLS=True, OUTPUT_TOTALS=True)
    totals = result.table("OUTPUT_TOTALS")
    np.testing.assert_allclose(
        totals.egg_days, 1.1 * 10**7.1 * (totals.temperature_c + 26) ** -4.09
    )
    # In a CSV, the apostrophe keeps a spreadsheet from running the name.
    assert totals.species[0] == f"'{name}"
    assert f"'{name}" in result.table("OUTPUT_CELLS")
    eggs = run(
        "eggdevelopment", TEMPERATURE=small["TEMPERATURE"], SPECIES_TABLE=table, OTHER_SPECIES=name
    )
    assert eggs.raster().tags["species"] == name
    assert name in read_species(run("speciestable", SPECIES_TABLE=table)["OUTPUT"], Feedback())


@pytest.mark.parametrize(
    ("species", "column", "value", "message"),
    [
        ("cod", "egg_formula", "exp(6)*T**-1.4", "Formulas are chosen by name"),
        ("cod", "egg_formula", "exp_power", "lacks egg_a, egg_b"),
        ("cod", "linf", 100, "to linf_cm?"),
        ("cod", "linf_cm", -3, "line 2, column 'linf_cm': -3 is not possible"),
        ("cod", "diet_q2_fish", 90, "quarter 2 sums to 161"),
        ("cod", "maturity_at_age", "0 50 100", "not an ogive"),
        ("cod", "spawning_first_month", 12, "over the new year"),
        ("cod", "guild", "grazer", "lacks carbon_per_wet_weight"),
        ("sprat", "egg_diameter_mm", 1, "based_on"),
    ],
)
def test_bad_species_tables(run, tmp_path, species, column, value, message):
    assert message in run.refusal(
        "speciestable",
        SPECIES_TABLE=write_rows(tmp_path / "own.csv", [["species", column], [species, value]]),
    )


def test_fitted_growth_matches_the_expected_values(run, shared, real):
    expected = pd.read_csv(shared / "expected/against_the_paper.csv")
    fitted = run("fitgrowth", ASSESSMENT=real["ASSESSMENT"]).table()
    np.testing.assert_allclose(
        fitted[["linf_cm", "k_per_year"]], expected[["fitted_linf", "fitted_k"]], atol=6e-4
    )


def test_a_fit_can_be_passed_back(run, example):
    result = run("fitgrowth", ASSESSMENT=example["assessments"], SPECIES=["cod"])
    fit = result.table().iloc[0]
    # The example's weights are drawn around Table 4's curve.
    assert (fit.linf_cm, fit.k_per_year, fit.r2) == pytest.approx((124.5, 0.205, 1), rel=0.01)
    assert read_species(result["OUTPUT"], Feedback())["cod"].linf_cm == pytest.approx(fit.linf_cm)


def test_budget_by_hand(run, small, tmp_path):
    table = write_rows(
        tmp_path / "food.csv",
        [["guild", "from_year", "to_year", "postrecruit_gc_m2"], ["Planktivores", 2004, 2005, 10]],
    )
    given = {
        "GUILD_FOOD": table,
        "PLANKTIVORE": 8,
        "DEMERSAL_PISCIVORE": 3,
        "MESOZOOPLANKTON_BY_POSTRECRUITS": 7.75,
        "MESOZOOPLANKTON_BY_CARNIVOROUS_ZOOPLANKTON": 13.83,
    }
    herring, cod = (
        rows.reset_index()
        for _, rows in run("cohort", small).table().groupby("species", sort=False)
    )
    total = [
        8,
        10,
        10,
    ] * herring.prerecruit_t / herring.postrecruit_t + 3 * cod.prerecruit_t / cod.postrecruit_t
    plankton = (0.162 * herring.mesozooplankton_t + 0.103 * cod.mesozooplankton_t) / (
        0.162 * herring.prerecruit_t + 0.103 * cod.prerecruit_t
    )
    annual, decade = (
        run("foodwebbudget", small, **given, PERIOD=period).table() for period in ("year", "decade")
    )
    np.testing.assert_allclose(annual.prerecruit_gc_m2, total)
    np.testing.assert_allclose(annual.mesozooplankton_total_gc_m2, 7.75 + 13.83 + total * plankton)
    assert decade[["period", "prerecruit_gc_m2"]].to_numpy().tolist() == [
        ["2003-2005", pytest.approx(total.mean())]
    ]


@pytest.mark.parametrize(
    ("given", "message"), [({}, "No guild"), ({"BENTHIVORE": 2}, "no species of that guild")]
)
def test_budget_refusals(run, small, given, message):
    assert message in run.refusal("foodwebbudget", small, **given)


@pytest.mark.parametrize(("key", "column"), [("whiting", "egg_a"), ("sole", "egg_c")])
def test_a_zero_that_cannot_be_is_not_taken_for_an_empty_cell(run, tmp_path, key, column):
    table = write_rows(tmp_path / "species.csv", [["species", column], [key, 0]])
    assert "Empty that cell" in run.refusal("speciestable", SPECIES_TABLE=table)
