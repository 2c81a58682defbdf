from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from benchmarks.yardsticks import literal_predation
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from prerecruit.core.builtin.predator_tables import (
    LarvaeFactory,
    builtin_predators,
    predator_kinds,
    scenarios,
)
from prerecruit.core.feedback import Feedback
from prerecruit.core.model import encounters, predation
from prerecruit.core.model.predation import (
    Experiment,
    MeanPredator,
    expected_survival,
    run_experiment,
)
from prerecruit.core.model.predators import Truncated
from prerecruit.core.runs.larvae.replicates import replicate

KINDS = predator_kinds()
FAST = LarvaeFactory(0.2)(0.5)


def expectation(mix, larvae, volume_m3=200):
    densities = np.array([list(mix.values())]) / volume_m3
    return expected_survival(
        [MeanPredator(predator, larvae) for predator in mix], densities, larvae, 20
    )[0]


def test_encounters_by_hand():
    larva_mm = 1.5 * 5 * 46_800
    fish_mm = 3 * 35 * 86_400
    closing_mm = (larva_mm**2 + 3 * fish_mm**2) / (3 * fish_mm)
    by_hand = 0.5 * np.pi * (10 / np.pi**2 + 28) ** 2 * closing_mm * 1e-9 / 200
    assert encounters.encounters_per_day(KINDS["optimal_fish"], 35, FAST, 5, 200) == pytest.approx(
        by_hand
    )


def test_medusa_susceptibility_does_not_rise_again():
    assert encounters.susceptibility(KINDS["medusa"], np.array([5, 12.5, 25])) == pytest.approx(
        [0.515, 0, 0]
    )


@pytest.mark.parametrize(
    ("mean", "sd", "limits"), [(0.3, 0.2, (0.05, 0.55)), (0.5, 0.2, (0.1, 0.9)), (0.5, 1, (0, 1))]
)
def test_growth_limits_are_the_fitted_ones(mean, sd, limits):
    growth = LarvaeFactory(sd)(mean).growth_mm_d
    assert (growth.low, growth.high) == pytest.approx(limits)


@pytest.mark.parametrize("spread", [Truncated(0.3, 0.2, 0.05, 0.55), Truncated(0.2, 1, 0, 0.9)])
def test_draws_are_a_truncated_normal(spread):
    ends = ((end - spread.mean) / spread.sd for end in (spread.low, spread.high))
    drawn = encounters.draw(spread, 20_000, np.random.default_rng(1))
    assert stats.kstest(drawn, stats.truncnorm(*ends, spread.mean, spread.sd).cdf).pvalue > 0.01


@given(st.sampled_from(sorted(KINDS)), st.lists(st.floats(3, 200), max_size=30), st.floats(1, 20))
def test_running_sums_equal_the_sum_over_every_pair(name, sizes, length_mm):
    kind = KINDS[name]
    sizes_mm = np.array(sizes)
    pairs = encounters.encounters_per_day(
        kind, sizes_mm, FAST, length_mm, 200
    ) * encounters.fits_gape(kind, sizes_mm, length_mm)
    hazard = encounters.PredatorGroup(kind, sizes_mm, FAST, 200).hazard_per_day(
        np.array([length_mm])
    )
    assert hazard[0] == pytest.approx(
        pairs.sum() * encounters.susceptibility(kind, length_mm), rel=1e-9, abs=1e-18
    )


def _fates_p_value(shortcut_volume_m3):
    """Both methods' counts by day of death and by predator, with survivors, in one table."""
    # Fixed sizes make larvae independent, as the test of the counts assumes. In this small volume
    # a larva often has several captures in a day, where the two methods could differ.
    mix = {
        replace(predator, size_mm=replace(predator.size_mm, sd=0)): 3
        for predator in scenarios()["combined"]
    }
    experiment = Experiment(mix, FAST, 60_000, 8, 4)
    died_on, eaten_by = literal_predation(experiment, np.random.default_rng(1))
    literal = np.bincount(np.where(died_on > 0, 3 * (died_on - 1) + eaten_by, 12))
    tally = run_experiment(
        replace(experiment, volume_m3=shortcut_volume_m3), np.random.default_rng(2)
    )
    assert literal.min() > 50
    return stats.chi2_contingency([literal, [*tally.kills.ravel(), tally.alive[-1, 0]]])[1]


def test_one_draw_a_day_has_the_distribution_of_the_papers_draws():
    assert _fates_p_value(8) > 0.01


def test_that_comparison_would_notice_a_five_percent_error():
    assert _fates_p_value(8.4) < 1e-4


def test_every_larva_is_accounted_for():
    tally = run_experiment(
        Experiment(scenarios()["combined"], FAST, 120_001, 200, 6), np.random.default_rng(1)
    )
    assert np.all(tally.alive[:, 0] + np.cumsum(tally.dead[:, 0]) == 120_001)
    assert np.all(tally.kills.sum(axis=1) == tally.dead[:, 0])
    assert np.all(tally.alive_lengths.sum(axis=1) == tally.alive[:, 0])


@pytest.mark.parametrize("name", sorted(builtin_predators()))
def test_expectation_agrees_with_the_runs(name):
    # A larger volume at the same density, since the map stands for open sea.
    mix = {predator: 100 * count for predator, count in scenarios()[name].items()}
    summary = replicate(Experiment(mix, FAST, 5000, 20_000, 20), 12, 1, Feedback()).summary()
    assert summary["survival_pct"] == pytest.approx(
        100 * expectation(mix, FAST, 20_000), abs=3.5 * summary["survival_pct_se"]
    )


@pytest.mark.parametrize("name", sorted(scenarios()))
@pytest.mark.parametrize("larvae", [LarvaeFactory(0.2)(0.3), FAST, LarvaeFactory(1)(0.5)])
def test_expectation_is_within_half_a_percent_of_a_much_finer_one(name, larvae, monkeypatch):
    usual = expectation(scenarios()[name], larvae)
    for constant, nodes in (("_SIZE_NODES", 2000), ("_GROWTH_NODES", 800), ("_HATCH_NODES", 9)):
        monkeypatch.setattr(predation, constant, nodes)
    assert usual == pytest.approx(expectation(scenarios()[name], larvae), rel=0.005)


def test_means_agree_with_the_expected_table_3(shared):
    table = pd.read_csv(shared / "expected/predation_table3.csv")
    near_paper = 0
    for row in table.itertuples():
        experiment = Experiment(
            scenarios()[row.predator], LarvaeFactory(row.growth_sd)(row.growth_mean), 5000, 200, 20
        )
        ours = replicate(experiment, 20, 1, Feedback()).summary()
        # The expected values are rounded to 0.01.
        assert ours["survival_pct"] == pytest.approx(
            row.expected_survival_pct, abs=3.5 * ours["survival_pct_se"] + 0.01
        )
        assert ours["survivor_length_mm"] == pytest.approx(
            row.expected_survivor_mm, abs=3.5 * ours["survivor_length_mm_se"] + 0.01
        )
        near_paper += abs(ours["survival_pct"] - float(row.paper_survival_pct.lstrip("<"))) < 5.5
    assert (len(table), near_paper) == (17, 15)


@pytest.mark.parametrize("spread", [Truncated(5, 0, 1, 9), Truncated(5, 2, 5, 5)])
def test_a_spread_with_no_width_has_one_value(spread):
    assert encounters.quantiles(spread, 3).tolist() == [5, 5, 5]
