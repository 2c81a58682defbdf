"""A fault in one stock, or in a year that is not run, does not stop the rest."""

import numpy as np
import pytest

from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.runs.years import YearRange
from support import stocks
from support.files import write_rows, write_text
from support.stocks import HEADER, MATURITY, NUMBERS, WEIGHTS, lowestoft, tidy_rows, wide_rows

SAG = ["AssessmentKey", "StockKeyLabel", "Year", "Recruitment", "SSB", "RecruitmentAge"]
LATER = {"FIRST_YEAR": 2005, "LAST_YEAR": 2006}


@pytest.fixture
def cohort(run, tmp_path):
    def parameters(rows):
        return {"ASSESSMENT": write_rows(tmp_path / "stocks.csv", rows), "TEMPERATURE_VALUE": 7}

    def go(rows, **others):
        return run("cohort", parameters(rows), **others)

    go.refusal = lambda rows, **others: run.refusal("cohort", parameters(rows), **others)
    return go


def summary(key=1, stock="had.27.46a20", factor=1, age=0):
    return [[key, stock, year, 3e6 * factor, 4e5 * factor, age] for year in range(2003, 2008)]


@pytest.mark.parametrize(
    ("column", "value"), [(3, "n.d."), (3, -5), (4, 925), (5, 25), (2, 3), (6, "stray")]
)
def test_a_bad_cell_stops_only_a_run_of_its_year(cohort, column, value):
    rows = [HEADER, *tidy_rows()]
    clean = cohort(rows, **LATER).table()
    rows[2][column : column + 1] = [value]
    result = cohort(rows, **LATER)
    assert list(result.table().prerecruit_t) == list(clean.prerecruit_t)
    assert "a fault in 2003" in result.warnings
    for years in ({}, {"FIRST_YEAR": 2003}):
        assert "line " in cohort.refusal(rows, **years)


def test_a_bad_cell_that_a_year_class_needs_is_never_used(cohort):
    rows = [HEADER, *tidy_rows(), ["cod", 2007, 1, 9e5, 0.3, 0]]
    assert "no recruits" in cohort.refusal(rows, **LATER)


@pytest.mark.parametrize("form", ["wide", "lowestoft"])
def test_the_same_in_tables_by_year_and_age(tmp_path, form):
    parts = {
        name: write_rows(tmp_path / f"{name}.csv", wide_rows(table))
        for name, table in (("weights", WEIGHTS), ("maturity", MATURITY))
    }
    text = lowestoft("Stock numbers", 12, 1, NUMBERS)
    if form == "wide":
        text = "\n".join(",".join(map(str, row)) for row in wide_rows(NUMBERS))
    path = write_text(tmp_path / "n.txt", text.replace("150808", "15o808"))
    log = Feedback()
    stock = stocks.read(path, log, species=["cod"], years=YearRange(2004), **parts)["cod"]
    np.testing.assert_allclose(stock.numbers[1:], 1000 * NUMBERS[1:])
    assert "15o808" in log.warnings[0]
    with pytest.raises(InputError, match="15o808"):
        stocks.read(path, species=["cod"], **parts)


@pytest.mark.parametrize("bad", [[1, "had.27.46a20", 2002, "?", 4e5, 0], summary()[0]])
def test_the_same_in_a_summary(cohort, bad):
    clean = cohort([SAG, *summary()], **LATER).table()
    result = cohort([SAG, bad, *summary()], **LATER)
    assert list(result.table().prerecruit_t) == list(clean.prerecruit_t)
    assert "a fault in 200" in result.warnings
    assert "line " in cohort.refusal([SAG, bad, *summary()])


@pytest.mark.parametrize(
    "haddock",
    [
        [[*row[:3], "many", *row[4:]] for row in tidy_rows("haddock")],
        # It reads, but has more recruits than eggs.
        [[*row[:5], 1e-7] for row in tidy_rows("saithe")],
    ],
)
def test_a_stock_that_cannot_be_run_is_left_out_unless_it_was_chosen(cohort, haddock):
    rows = [HEADER, *tidy_rows(), *haddock]
    result = cohort(rows)
    assert set(result.table().species) == {"cod"}
    assert f"The totals leave out {haddock[0][0]}" in result.warnings
    assert "stocks.csv" in cohort.refusal(rows, SPECIES=f"cod,{haddock[0][0]}")


def test_a_table_that_is_added_to_never_loses_a_stock(run, tmp_path):
    broken = [[*row[:3], "many", *row[4:]] for row in tidy_rows("haddock")]
    existing = write_rows(tmp_path / "old.csv", [HEADER, *tidy_rows(), *broken])
    new = write_rows(tmp_path / "new.csv", [HEADER, *tidy_rows("saithe")])
    assert "'many'" in run.refusal("importassessment", INPUT=new, EXISTING=existing)


def test_the_missing_weight_of_a_few_old_fish_is_filled(cohort):
    rows = [HEADER, *tidy_rows()]
    for row in rows[4::4]:
        row[3] = 500
    clean = cohort(rows).table()
    # The made-up weights rise evenly from year to year, so the filled one is the true one.
    rows[12][4] = "NA"
    result = cohort(rows)
    np.testing.assert_allclose(result.table().eggs, clean.eggs)
    assert "lacks a weight at age 4 in 2005" in result.warnings
    rows[11][4] = "NA"
    assert 2005 not in set(cohort(rows).table().year)


@pytest.mark.parametrize(("stock", "factor"), [("had.27.46a20", 2), ("cod.27.47d20", 1.1)])
def test_two_assessments_are_told_apart_by_their_keys(cohort, stock, factor):
    age = int(stock.startswith("cod"))
    older, newer = summary(99, stock, 0.2, age), summary(102, stock, 0.2 * factor, age)
    result = cohort([SAG, *newer, *older])
    assert list(result.table().eggs) == list(cohort([SAG, *newer]).table().eggs)
    assert "The newest, 102, is used." in result.warnings


def test_unlike_series_of_a_divided_stock_are_not_taken_for_revisions(cohort):
    rows = [SAG, *summary(1, "cod.27.46a7d20", 0.1, 1), *summary(2, "cod.27.46a7d20", 0.03, 1)]
    assert "If they are its sub-stocks" in cohort.refusal(rows)


def test_checkinputs_shows_what_was_declared_and_not_used(run, nc, tmp_path):
    rows = [[*HEADER, "F <b>"], *([*row, 0.4] for row in tidy_rows())]
    field = "time lat lon", np.full((24, 11, 15), 8.0), {"units": "degC", "novelty": "1"}
    assessment = write_rows(tmp_path / "stocks.csv", rows)
    result = run("checkinputs", TEMPERATURE=nc(sst=field), ASSESSMENT=assessment)
    with open(result.outputs["OUTPUT"], encoding="utf-8") as file:
        section = file.read().partition("Declared and not used")[2].partition("Assumptions")[0]
    assert "novelty" in section
    assert "F &lt;b&gt;" in section
    assert "weight_kg" not in section


def test_a_fault_just_after_the_last_year_may_change_its_growth(cohort):
    rows = [HEADER, *tidy_rows()]
    next(row for row in rows if row[1:3] == [2005, 2])[4] = "#DIV/0!"
    assert "the last that is run may change" in cohort(rows, LAST_YEAR=2004).warnings
    assert "may change" not in cohort(rows, FIRST_YEAR=2006).warnings
