"""The parts of a change in food between two spans of year classes."""

import re

import numpy as np
import pytest
from PIL import Image

from support.places import fitted_cruises, grounds, halves
from support.steady import steady_assessment

PARTS = ["recruitment", "food_per_recruit", "movement", "map_pattern"]
SPANS = {"BASELINE_YEARS": "2000-2001", "OTHER_YEARS": "2004-2005", "UNITS": "tonnes"}


def of_cod(result):
    return result.table().query("species == 'cod'").set_index("zone")


def test_more_fish_of_every_age_are_recruitment_alone(run, steady, tmp_path):
    given = {
        **steady,
        **halves(tmp_path),
        **SPANS,
        "SPECIES": "sandeel",
        "DISTRIBUTION": "uniform",
        "ASSESSMENT": steady_assessment(tmp_path / "rising.csv", rise_per_year=0.2),
        "NURSERY": grounds(tmp_path / "young.geojson", 3, 1),
        "SETTLING_AGE": 1,
    }
    result = run("explainchange", given, OUTPUT_CHART=True)
    rows = result.table().query("species == 'sandeel'")
    first_t = run("cohort", given, LAST_YEAR=2000).table().prerecruit_t[0]
    in_places_t = first_t * np.array([1, 0.75, 0.25])
    # Eggs and recruits rise alike, from a mean of 1.1 times those of 2000 to 1.9 times.
    np.testing.assert_allclose(rows.baseline, 1.1 * in_places_t)
    np.testing.assert_allclose(rows.recruitment, 0.8 * in_places_t)
    np.testing.assert_allclose(rows[["food_per_recruit", "map_pattern"]], 0, atol=1e-9 * first_t)
    assert rows.movement.isna().all()
    assert rows.movement_verdict.tolist() == ["does not apply", "not known", "not known"]
    assert "Movement is not known for 100% of a zone's food" in result.warnings
    assert len(Image.open(result["OUTPUT_CHART"]).getcolors(10**6)) > 100


@pytest.fixture
def moving(run, steady, tmp_path):
    """The west has 90% of the young in 2000-2003, and 10% in 2004-2007."""
    western = {year: 9 if year < 2004 else 1 / 9 for year in range(2000, 2008)}
    cruises = fitted_cruises(run, tmp_path, western)
    return {**steady, **halves(tmp_path), **SPANS, "NURSERY": cruises, "SETTLING_AGE": 1}


def test_movement_is_shown_only_where_both_spans_have_their_own_surveys(run, moving):
    moved = of_cod(run("explainchange", moving))
    # The fit smooths the step between the halves, and so finds less than the whole 80%.
    assert 0.6 < moved.movement["East"] / moved.baseline.iloc[0] < 0.8
    assert moved.movement_verdict["West"].startswith("exceeds the surveys' error")
    np.testing.assert_allclose(moved.movement.iloc[1:], moved.change.iloc[1:], rtol=0.01)
    stayed = of_cod(run("explainchange", moving, OTHER_YEARS="2002/2003"))
    assert stayed.movement_verdict["West"].startswith("is within the surveys' error")
    # The classes of 2008-2009 take the long-term pattern, which is half and half.
    switched = of_cod(run("explainchange", moving, OTHER_YEARS="2008 to 2009")).loc["West"]
    assert switched.map_pattern == pytest.approx(switched.change)
    assert switched.change < -0.3 * switched.baseline
    assert (np.isnan(switched.movement), switched.movement_verdict) == (True, "not known")
    # Of 2007-2008, only the first has a survey.
    half = of_cod(run("explainchange", moving, OTHER_YEARS="2007-08")).loc["West"]
    assert half.movement == pytest.approx(moved.movement["West"] / 2, rel=0.1)
    assert f"for the {half.movement_known_share:.0%} of the food" in half.movement_verdict
    assert half.movement_known_share < 0.6


@pytest.mark.parametrize("units", ["tonnes", "gc_m2"])
def test_the_parts_add_up_to_what_consumption_gives_in_either_order(run, small, units):
    given = {**small, "UNITS": units, "BASELINE_YEARS": "2003-2004", "OTHER_YEARS": 2006}
    table = run("explainchange", given).table()
    size = table.baseline.max()
    assert table.movement.notna().any()
    np.testing.assert_allclose(table[PARTS].sum(axis=1), table.change, atol=1e-12 * size)
    food = run("consumption", given, LAST_YEAR=2006, DISTRIBUTION="surveys_by_year")["OUTPUT"]
    by_year = (
        run("zonalsummary", INPUT=food)
        .table()
        .pivot(index="zone", columns="period", values="value")
    )
    zones = table.query("species == 'all' and not is_region")
    np.testing.assert_allclose(zones.baseline, by_year[["2003", "2004"]].mean(axis=1), rtol=1e-5)
    np.testing.assert_allclose(zones.other, by_year["2006"], rtol=1e-5)
    back = run("explainchange", given, BASELINE_YEARS=2006, OTHER_YEARS="2003-2004").table()
    np.testing.assert_allclose(back[PARTS], -table[PARTS], atol=1e-12 * size)
    if units == "tonnes":
        columns = ["change", "recruitment", "food_per_recruit"]
        sums = table.groupby(["is_region", "species"])[columns].sum()
        np.testing.assert_allclose(sums.loc[0], sums.loc[1], atol=1e-6 * size)


@pytest.mark.parametrize(
    ("spans", "message"),
    [
        (("2000-2003", "2003-2005"), "BASELINE_YEARS and OTHER_YEARS both hold 2003"),
        (("2000", "2005-2003"), "OTHER_YEARS is '2005-2003'"),
        (("1998-2001", "2005"), "Cannot run 1998-1999: .* change BASELINE_YEARS"),
        (("", "2005"), "BASELINE_YEARS is required"),
    ],
)
def test_spans_that_cannot_be_run_are_refused(run, steady, spans, message):
    given = dict(zip(("BASELINE_YEARS", "OTHER_YEARS"), spans))
    assert re.search(message, run.refusal("explainchange", steady, **given))


def test_years_between_the_spans_may_be_missing(run, steady, tmp_path):
    table = steady_assessment(tmp_path / "gap.csv", years=[2000, 2001, 2002, 2004, 2005, 2006])
    rows = of_cod(run("explainchange", steady, **SPANS, ASSESSMENT=table))
    assert rows.other.iloc[0] == pytest.approx(rows.baseline.iloc[0])
