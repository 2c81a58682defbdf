import numpy as np
import pytest

from support.files import MONTHS, field, write_temperature


def cod_days(temperature_c):
    return 10**1.871 * (temperature_c + 2) ** -0.79


@pytest.fixture
def cod(tmp_path):
    return lambda *values, **changes: {
        "TEMPERATURE": write_temperature(tmp_path / "sea.nc", *values, **changes),
        "SPECIES": "cod",
    }


def test_seasons_by_hand(run, cod):
    result = run(
        "eggdevelopment",
        cod(),
        TEMPERATURE_OFFSET=1,
        OUTPUT_MORTALITY=True,
        OUTPUT_SURVIVAL=True,
        OUTPUT_CELLS=True,
    )
    spring_c = field([2.5], [56.5]).reshape(2, 12)[:, 2:4].mean(axis=1) + 1
    days = cod_days(spring_c)
    per_day = np.exp(-3.52 + 0.178 * spring_c)
    for name, expected in (
        ("OUTPUT", days),
        ("OUTPUT_MORTALITY", per_day),
        ("OUTPUT_SURVIVAL", np.exp(-days * per_day)),
    ):
        assert result.raster(name).at(2.5, 56.5) == pytest.approx(expected, rel=1e-6)
    cell = result.table("OUTPUT_CELLS").query("ices_rectangle == '42F2'").iloc[0]
    assert cell[["start", "end", "egg_days"]].tolist() == [
        "2003-03-01",
        "2003-05-01",
        pytest.approx(days[0]),
    ]
    assert np.isnan(result.raster().at(-2.5, 52.5)).all()


def test_months_and_an_incomplete_last_year(run, cod):
    raster = run("eggdevelopment", cod(months=MONTHS[:15]), PERIOD="month").raster()
    assert (len(raster.names), raster.names[-1]) == (15, "2004-03")
    assert raster.at(2.5, 56.5) == pytest.approx(
        cod_days(field([2.5], [56.5])[:15, 0, 0]), rel=1e-6
    )


def test_herring_take_the_deep_layer(run, cod):
    parameters = cod(bottomT=("time lat lon", np.full((24, 11, 15), 9.0), {"units": "degC"}))
    result = run("eggdevelopment", parameters, SPECIES="herring")
    assert result.raster().at(2.5, 56.5) == pytest.approx(np.exp(6) * 9**-1.422)
    assert "seabed" not in result.warnings


def test_cold_cells_are_counted(run, cod):
    values = np.full((24, 11, 15), 7.0)
    values[:, 5, 6:9] = -0.5, 1, np.nan
    result = run("eggdevelopment", cod(values), SPECIES="sole")
    assert [np.isnan(result.raster().at(lon, 56.5)[0]) for lon in (1.5, 2.5, 3.5)] == [
        True,
        False,
        True,
    ]
    # Of 121 cells with a temperature, two are beyond the range, and one too cold for the formula.
    for counted in ("1 of ", "and periods: sole 1.7%. There", "and periods: sole 0.8%. They"):
        assert counted in result.warnings


@pytest.mark.parametrize("species", ["cod", "plaice", "herring"])
def test_from_a_date_at_constant_temperature_it_is_table_3(run, cod, species):
    parameters = {**cod(np.full((24, 11, 15), 6.5)), "SPECIES": species}
    dated = run("eggdevelopment", parameters, SPAWNING_DATE="02-20", OUTPUT_SURVIVAL=True)
    plain = run("eggdevelopment", parameters, OUTPUT_SURVIVAL=True)
    for name in ("OUTPUT", "OUTPUT_SURVIVAL"):
        np.testing.assert_allclose(dated.raster(name).values, plain.raster(name).values, rtol=1e-6)


def test_development_is_summed_through_daily_temperature(run, cod):
    daily_c = np.where(np.arange(40) < 5, 3.0, 9.0)
    parameters = cod(
        np.ones((40, 11, 15)) * daily_c[:, None, None],
        time=("time", np.arange(40.0), {"units": "days since 2003-03-01"}),
    )
    result = run(
        "eggdevelopment",
        parameters,
        SPAWNING_DATE="2003-03-01",
        OUTPUT_HATCH_DAY=True,
        OUTPUT_CELLS=True,
    )
    days = 5 + (1 - 5 / cod_days(3)) * cod_days(9)
    assert result.raster().at(2.5, 56.5) == pytest.approx([days])
    assert result.raster("OUTPUT_HATCH_DAY").at(2.5, 56.5) == [60 + int(days)]
    assert result.table("OUTPUT_CELLS").hatch_date[0] == f"2003-03-{1 + int(days)}"


def test_monthly_temperature_is_interpolated_between_mid_months(run, cod):
    values = np.ones((24, 11, 15)) * np.where(np.arange(24) < 3, 4.0, 10.0)[:, None, None]
    daily_c = np.interp(np.arange(30) + 19.5, [15.5, 46], [4, 10])
    days = np.interp(1, np.append(0, np.cumsum(1 / cod_days(daily_c))), np.arange(31))
    assert run("eggdevelopment", cod(values), SPAWNING_DATE="2003-03-20").raster().at(
        2.5, 56.5
    ) == pytest.approx([days])


def test_eggs_that_do_not_hatch_within_the_data(run, cod):
    result = run(
        "eggdevelopment", cod(), SPAWNING_DATE="12-28", OUTPUT_HATCHED=True, OUTPUT_CELLS=True
    )
    assert result.raster("OUTPUT_HATCHED").at(2.5, 56.5).tolist() == [1, 0]
    assert np.isnan(result.raster().values[1]).all()
    assert result.table("OUTPUT_CELLS").status.iloc[[0, -1]].tolist() == [
        "hatched",
        "did not hatch within the data",
    ]
    assert "did not hatch within the data" in result.warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"SPAWNING_DATE": "15/03"}, "MM-DD"),
        ({"SPAWNING_DATE": "02-29"}, "not a date"),
        ({"SPAWNING_DATE": "1990-03-01"}, "March 1990"),
        ({"OUTPUT_HATCHED": True}, "needs a SPAWNING_DATE"),
    ],
)
def test_refusals(run, cod, changes, message):
    assert message in run.refusal("eggdevelopment", cod(), **changes)


@pytest.mark.parametrize(
    ("snap_c", "warning", "status"),
    [
        (0.5, "is below 2", "hatched"),
        (-0.5, "too cold or too warm", "too cold or too warm for the egg formula"),
    ],
)
def test_every_day_of_a_cold_snap_is_checked(run, tmp_path, snap_c, warning, status):
    values = np.full((90, 11, 15), 7.0)
    values[40:43] = snap_c
    days = "time", np.arange(90) + 0.5, {"units": "days since 2003-01-01"}
    inputs = {"TEMPERATURE": write_temperature(tmp_path / "snap.nc", values, time=days)}
    result = run(
        "eggdevelopment", inputs, SPECIES="sandeel", SPAWNING_DATE="02-01", OUTPUT_CELLS=True
    )
    assert warning in result.warnings
    assert "is no temperature" not in result.warnings
    assert set(result.table("OUTPUT_CELLS").status) == {status}
    before = run("eggdevelopment", inputs, SPECIES="sandeel", SPAWNING_DATE="01-01")
    assert warning not in before.warnings


def test_a_file_with_temperatures_only_beyond_the_region_is_refused(run, cod):
    values = np.full_like(field(), np.nan)
    values[:, 0, 0] = 7
    assert "sea.nc has no" in run.refusal("eggdevelopment", cod(values))


def test_the_log_of_an_egg_map_grades_only_the_eggs(run, cod):
    notes = run("eggdevelopment", cod(), DISTRIBUTION="surveys").log.notes
    assert [note.partition(":")[0] for note in notes if note.startswith("Where")] == [
        "Where cod are, eggs"
    ]
