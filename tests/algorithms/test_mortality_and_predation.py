import numpy as np
import pytest
from matplotlib.image import imread

from support.files import write_geotiff, write_rows


def test_size_mortality(run):
    result = run("sizemortality", OUTPUT_SENSITIVITY=True, OUTPUT_PLOT=True)
    assert [result[name] for name in ("K1", "C", "COEFFICIENT_PER_YEAR")] == pytest.approx(
        [0.14, 1.2215, 1.926], abs=2e-4
    )
    curve = result.table()
    np.testing.assert_allclose(
        curve.mortality_per_year, result["COEFFICIENT_PER_YEAR"] * curve.dry_weight_g**-0.25
    )
    np.testing.assert_allclose(curve.houde_per_day, 1.5 * (1e6 * curve.dry_weight_g) ** -0.5)
    assert len(result.table("OUTPUT_SENSITIVITY")) == 16
    assert imread(result["OUTPUT_PLOT"]).std() > 0.02


def test_size_mortality_is_derived_from_its_inputs(run):
    assert run("sizemortality", ALPHA=5e-8, P=0.8)["K1"] == pytest.approx(0.4)
    assert "no meaningful root" in run.refusal("sizemortality", Q=2)


def test_an_experiment_is_seeded_and_adds_up(run):
    result = run(
        "predationexperiment",
        PREDATOR="combined",
        GROWTH_MEAN=0.5,
        OUTPUT_SUMMARY=True,
        OUTPUT_RUNS=True,
        OUTPUT_PLOT=True,
    )
    daily = result.table()
    summary = result.table("OUTPUT_SUMMARY").iloc[0]
    np.testing.assert_allclose(daily.survivors + daily.dead.cumsum(), 5000)
    np.testing.assert_allclose(daily.filter(like="kills_").sum(axis=1), daily.dead)
    assert result["SURVIVAL_PCT"] == pytest.approx(result.table("OUTPUT_RUNS").survival_pct.mean())
    assert result["SURVIVOR_LENGTH_MM"] == pytest.approx(daily.survivor_length_mm.iloc[-1])
    before = daily.survivor_length_mm.shift(fill_value=0) < summary.threshold_length_mm
    assert summary.threshold_day == before.sum()
    assert summary.mortality_before_threshold_pct == pytest.approx(
        100 * daily.dead[before].sum() / daily.dead.sum()
    )
    assert imread(result["OUTPUT_PLOT"]).std() > 0.02
    same, other = (
        run("predationexperiment", PREDATOR="combined", GROWTH_MEAN=0.5, SEED=seed).table()
        for seed in (1, 2)
    )
    assert same.equals(daily)
    assert not other.equals(daily)


def test_an_own_mix_can_restate_a_preset(run, tmp_path):
    rows = [
        ["predator", "count", "kind", "mean_mm", "sd_mm", "min_mm", "max_mm"],
        ["Jelly $1$", 50, "medusa", 25, 5, 17.5, 32.5],
    ]
    own = run(
        "predationexperiment",
        PREDATOR_TABLE=write_rows(tmp_path / "mix.csv", rows),
        OUTPUT_PLOT=True,
    )
    assert (
        own["SURVIVAL_PCT"] == run("predationexperiment", PREDATOR="small_medusa")["SURVIVAL_PCT"]
    )


def test_no_predators_and_no_survivors(run):
    safe = run("predationexperiment", PREDATOR_COUNT=0, GROWTH_SD=0, DAYS=10, OUTPUT_PLOT=True)
    assert (safe["SURVIVAL_PCT"], safe["SURVIVOR_LENGTH_MM"]) == (100, pytest.approx(5, abs=0.01))
    doomed = run("predationexperiment", VOLUME=0.01, OUTPUT_PLOT=True)
    assert doomed["SURVIVAL_PCT"] == 0
    assert "No larva survived" in doomed.warnings


def test_experiment_refusals(run, tmp_path):
    table = write_rows(tmp_path / "mix.csv", [["predator", "count"], ["shark", 1]])
    assert "line 2: 'shark' is no known predator" in run.refusal(
        "predationexperiment", PREDATOR_TABLE=table
    )
    assert "GROWTH_MIN" in run.refusal("predationexperiment", GROWTH_MIN=0.4)


def test_the_map_agrees_with_stochastic_runs(run):
    runs = (
        run("predationexperiment", PREDATOR="small_medusa", RUNS=30, OUTPUT_SUMMARY=True)
        .table("OUTPUT_SUMMARY")
        .iloc[0]
    )
    mapped = run("predationmap", SMALL_MEDUSA=0.25).raster().at(2, 56)[0]
    assert 100 * mapped == pytest.approx(runs.survival_pct, abs=3 * runs.survival_pct_se)


def test_rasters_give_each_cell_the_result_of_its_constants(run, tmp_path):
    density = np.full((1, 11, 15), 0.1)
    growth = np.full((1, 22, 30), 0.3123)
    density[0, 5, 6:9] = (0, 0.4, -1)
    growth[0, :, 14:] = 0.5377
    rasters = {
        "LARGE_MEDUSA_RASTER": write_geotiff(tmp_path / "jelly.tif", density, nodata=-1),
        "GROWTH_RASTER": write_geotiff(tmp_path / "growth.tif", growth, (-5, 0.5, 0, 62, 0, -0.5)),
    }
    mapped = run("predationmap", rasters, OPTIMAL_FISH=0.01).raster()
    for lon, jellies, rate in ((0.5, 0.1, 0.3123), (1.5, 0, 0.3123), (2.5, 0.4, 0.5377)):
        constant = (
            run("predationmap", LARGE_MEDUSA=jellies, OPTIMAL_FISH=0.01, GROWTH_MEAN=rate)
            .raster()
            .at(lon, 56.5)
        )
        # The error of interpolating between growth rates.
        assert mapped.at(lon, 56.5) == pytest.approx(constant, rel=1e-3)
    assert np.isnan(mapped.at(3.5, 56.5))


def test_survival_moves_food_and_not_the_total(run, small, tmp_path):
    density = np.zeros((1, 11, 15))
    density[0, 6:] = 0.25
    survival = run(
        "predationmap", SMALL_MEDUSA_RASTER=write_geotiff(tmp_path / "jelly.tif", density)
    )
    plain, eaten = (
        run("consumption", small, UNITS="tonnes", LARVAL_SURVIVAL=given_survival).raster()
        for given_survival in (None, survival["OUTPUT"])
    )
    np.testing.assert_allclose(eaten.sums, plain.sums, rtol=1e-6)
    south_over_north = (eaten.at(3, 55) / plain.at(3, 55)) / (eaten.at(3, 58) / plain.at(3, 58))
    assert south_over_north == pytest.approx(survival.raster().at(3, 55)[0], rel=0.01)
    assert "LARVAL_SURVIVAL_DAYS" in run.refusal(
        "consumption", small, LARVAL_SURVIVAL=tmp_path / "jelly.tif"
    )


def test_map_needs_a_predator(run):
    assert "No predator has a density" in run.refusal("predationmap")
