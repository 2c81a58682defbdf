"""The egg formulas against measured times, and the formula that is fitted to them."""

import numpy as np
import pandas as pd
import pytest

from prerecruit.core.builtin.resource_tables import resource_rows
from support.files import write_rows, write_temperature

# Johnston et al. (1995), and Meyer (1878): °C and days.
HERRING = np.array([[5, 28], [8, 16], [12, 9], [15, 8], [4, 40], [7.5, 15], [10.5, 11]])


@pytest.fixture
def at_eight(run, tmp_path):
    eight = "time lat lon", np.full((24, 11, 15), 8.0), {"units": "degC"}
    path = write_temperature(tmp_path / "eight.nc", eight[1], bottomT=eight)

    def summary(species, **more):
        result = run(
            "eggdevelopment", TEMPERATURE=path, SPECIES=species, OUTPUT_SUMMARY=True, **more
        )
        return result.table("OUTPUT_SUMMARY").iloc[0], result

    return summary


def test_herring_by_the_papers_formula_may_be_a_third_too_long(at_eight):
    row, result = at_eight("herring")
    ratios = np.exp(6) * HERRING[:, 0] ** -1.422 / HERRING[:, 1]
    assert row.egg_days_mean == pytest.approx(np.exp(6) * 8**-1.422, rel=1e-6)
    assert row.egg_days_low == pytest.approx(row.egg_days_mean / ratios.max(), rel=1e-4)
    assert row.egg_days_high == row.egg_days_mean
    assert "7-53% longer than 7 measurements at 4-15 °C (2 studies)" in result.notes
    assert "may be about a third too long" in result.raster().tags["egg_times"]


def test_the_fitted_formula_is_scored_on_the_study_that_it_did_not_see(at_eight):
    row, result = at_eight("herring", EGG_FORMULAS="measured")

    def fitted_days(points, temperature_c):
        return np.exp(np.polyval(np.polyfit(*np.log(points).T, 1), np.log(temperature_c)))

    assert row.egg_days_mean == pytest.approx(fitted_days(HERRING, 8), rel=2e-3)
    studies = HERRING[:4], HERRING[4:]
    unseen = np.concatenate(
        [own[:, 1] / fitted_days(other, own[:, 0]) for own, other in (studies, studies[::-1])]
    )
    ends = np.array([row.egg_days_low, row.egg_days_high]) / row.egg_days_mean
    np.testing.assert_allclose(ends, [unseen.min(), unseen.max()], rtol=3e-3)
    assert "too long" not in result.notes


@pytest.mark.parametrize(
    ("species", "words", "has_interval"),
    [
        ("sandeel", "10-25% shorter than 2 measurements at 6-11 °C", True),
        ("cod", "longer than 3 measurements", True),
        ("whiting", "only one measured egg time, at 8 °C", False),
        ("mackerel", "The rest are the source of the paper's formula", False),
        ("sole", "untested: the published times are its own source", False),
        ("plaice", "untested: no independent measurement", False),
    ],
)
def test_other_species_keep_the_papers_formula_and_say_so(at_eight, species, words, has_interval):
    (row, result), (paper, _) = (at_eight(species, EGG_FORMULAS=own) for own in ("measured", None))
    assert row.egg_days_mean == paper.egg_days_mean
    assert words in result.notes
    assert f"The paper's egg formula is kept for {species}" in result.notes
    assert pd.notna(row.egg_days_low) == pd.notna(row.egg_days_high) == has_interval


def test_a_users_own_formula_is_kept_and_held_against_the_same_times(at_eight, tmp_path):
    table = write_rows(tmp_path / "species.csv", [["species", "egg_a"], ["herring", 6 - np.log(2)]])
    row, result = at_eight("herring", SPECIES_TABLE=table, EGG_FORMULAS="measured")
    assert row.egg_days_mean == pytest.approx(np.exp(6) * 8**-1.422 / 2, rel=1e-6)
    assert "the given formula gives egg times 23-46% shorter" in result.notes
    row, result = at_eight("herring", FIXED_EGG_DAYS=10)
    assert np.isnan(row.egg_days_low)
    assert "formula gives" not in result.notes


def test_the_cohort_and_the_report_take_the_fitted_formula(run, small):
    given = {**small, "EGG_FORMULAS": "measured", "LAST_YEAR": 2003}
    ours, paper = (run("cohort", given, EGG_FORMULAS=own).table() for own in ("measured", "paper"))
    ratios = (ours.egg_days / paper.egg_days).tolist()
    assert ratios == pytest.approx([0.78, 1], abs=0.03)
    page = run("report", given)["OUTPUT"]
    with open(page, encoding="utf-8") as file:
        text = file.read()
    assert "<td>Herring</td><td>Fitted</td><td>4-15 °C</td>" in text
    assert "read in abstracts and databases" in text
    assert "J Exp Biol 198:1389" in text


def test_the_shipped_times_are_the_published_ones(shared):
    theirs = pd.read_csv(shared / "expected/egg_times_measured.csv")
    ours = pd.DataFrame(resource_rows("egg_times.csv"))
    np.testing.assert_array_equal(
        ours[["temperature_c", "days"]].astype(float), theirs[["temperature_c", "days_to_hatch"]]
    )
    assert ours.source.tolist() == theirs.reference.tolist()
