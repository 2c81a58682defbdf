"""Every real file gives values that are checked here by other means, or a true refusal."""

import csv
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.builtin.survey_maps import survey_grounds
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.input_check import check_layers
from prerecruit.core.read.temperature.series_files import GridFiles, open_temperature
from prerecruit.core.runs.eggs.egg_temperature import EggTemperatures
from support.running import read_table

# The variable, a year and month, that month's band, and a place in the file's own longitudes.
GRIDS = {
    "ahoi_temp_0-10m_monthly_1990-2014.nc": ("temp", 1991, 3, 15, 3.0, 56.0),
    "ahoi_temp_0-10m_monthly_1990-2014.tif": (None, 1991, 3, 15, 3.0, 56.0),
    "cobe2_sst_monthly_1950-2009.nc": ("sst", 1983, 4, 400, 2.5, 56.5),
    "ersstv5_sst_monthly_2010-2020_lon0-360.nc": ("sst", 2020, 8, 128, 358.0, 58.0),
    "coads_sst_monthly_climatology.nc": ("SST", 2000, 8, 8, 363.0, 57.0),
    "ipsl_tos_kelvin_360day_2001-2002.nc": ("tos", 2002, 12, 24, 359.0, 58.5),
}
REFUSED_GRIDS = {
    "levitus_temp_3d_annual.nc": "has no time axis",
    "soda_thetao_3d_monthly_1980_celticsea_outside.nc": "does not overlap the region",
    "oisst_packed_int16_1981-12-31.nc": "only 1 of the 31 days of December 1981",
}


@pytest.fixture
def grids(shared):
    return shared / "data/ocean/grids"


@pytest.fixture
def native(shared):
    return shared / "data/assessments/native"


def ours_at(path, year, month, layer, lon, lat):
    with closing(open_temperature(GridFiles(str(path)), None, subarea_4(), Feedback())) as source:
        values = next(source.read_years([year], [(month, layer)]))[month, layer]
    return np.take(
        values, source.grid.locate(np.array([(lon + 180) % 360 - 180]), np.array([lat]))
    )[0]


def test_noaas_long_term_mean_is_read_as_it_comes(run, grids):
    path = grids / "cobe_sst_long_term_mean_1981-2010.nc"
    for options in ({}, {"TIME_STEP": "month"}):
        result = run(
            "eggdevelopment", TEMPERATURE=path, SPECIES="cod", SPAWNING_AREA_ONLY=False, **options
        )
        assert result.raster().at(2.5, 56.5) == pytest.approx(13.7, abs=0.05)


def test_the_checks_against_the_sea_are_quiet_on_every_real_grid(grids):
    for path in sorted(set(grids.iterdir()) - {grids / name for name in REFUSED_GRIDS}):
        log = Feedback()
        with closing(
            open_temperature(GridFiles(str(path)), None, subarea_4(), Feedback())
        ) as source:
            check_layers(EggTemperatures(source, subarea_4(), 0, log), source)
        assert not log.warnings, path.name


def bands_at(path, variable, lon, lat):
    """Through GDAL's band view, which the plugin does not use for NetCDF."""
    dataset = gdal.Open(f'NETCDF:"{path}":{variable}' if variable else str(path))
    west, width, _, north, _, height = dataset.GetGeoTransform()
    # GDAL itself moves some 0-360 files to -180..180.
    column = int((lon - west) % 360 // width)
    return dataset.ReadAsArray(column, int((lat - north) // height), 1, 1).ravel().astype(float)


@pytest.mark.parametrize("name", GRIDS)
def test_grids(grids, name):
    variable, year, month, band, lon, lat = GRIDS[name]
    expected = bands_at(grids / name, variable, lon, lat)[band - 1] - 273.15 * ("kelvin" in name)
    assert ours_at(grids / name, year, month, "upper", lon, lat) == pytest.approx(
        expected, abs=1e-4
    )


def test_the_atlas_gives_both_layers(grids):
    path = grids / "woa_subset_temp_3d_monthly_climatology.nc"
    august = bands_at(path, "TEMP", 360.5, 58.5).reshape(12, 19)[7]
    depths = np.array([0, 10, 20, 30, 50, 75, 100, 125, 150])[: np.sum(august > -5)]
    for layer, levels in (("upper", depths <= 30), ("deep", depths >= 30)):
        z = depths[levels]
        values = august[: len(depths)][levels]
        expected = np.sum(np.diff(z) * (values[1:] + values[:-1]) / 2) / np.ptp(z)
        assert ours_at(path, 1990, 8, layer, 0.5, 58.5) == pytest.approx(expected, abs=1e-4)


def test_amm7_is_averaged_over_its_days_and_its_false_depths_are_named(run, grids):
    path = grids / "amm7_votemper_3d_daily_2000-08_patch.nc"
    surface = bands_at(path, "votemper", 3.2, 54.2).reshape(31, 51)[:, 0]
    assert ours_at(path, 2000, 8, "upper", 3.2, 54.2) == pytest.approx(surface.mean(), abs=1e-4)
    assert (
        "cannot be true depths" in run("eggdevelopment", TEMPERATURE=path, PERIOD="month").warnings
    )


def test_nemo_is_regridded(grids):
    path = grids / "nemo_orca1_curvilinear_tos_2015-03.nc"
    lon, lat, tos = (
        gdal.Open(f'NETCDF:"{path}":{name}').ReadAsArray().ravel()
        for name in ("nav_lon", "nav_lat", "tos")
    )
    nearest = np.argmin(((lon - 2.75) * np.cos(np.radians(56.35))) ** 2 + (lat - 56.35) ** 2)
    assert ours_at(path, 2015, 3, "upper", 2.75, 56.35) == pytest.approx(tos[nearest])


@pytest.mark.parametrize("name", REFUSED_GRIDS)
def test_refused_grids(run, grids, name):
    assert REFUSED_GRIDS[name] in run.refusal(
        "eggdevelopment", TEMPERATURE=grids / name, SPECIES="cod", PERIOD="month"
    )


def test_one_real_day_serves_from_that_date(run, grids):
    path = grids / "oisst_packed_int16_1981-12-31.nc"
    result = run(
        "eggdevelopment",
        TEMPERATURE=path,
        SPECIES="cod",
        SPAWNING_DATE="1981-12-31",
        OUTPUT_CELLS=True,
    )
    cell = result.table("OUTPUT_CELLS").query("ices_rectangle == '43F2'").iloc[0]
    assert (cell.temperature_c, cell.status) == (
        pytest.approx(bands_at(path, "sst", 2, 57)[0] / 100),
        "did not hatch within the data",
    )


@pytest.mark.parametrize("year", [2007, 2008])
def test_ices_surface_points(run, shared, year):
    path = shared / f"data/ocean/points/ices_surface_{year}.csv"
    rows = (
        pd.read_csv(path)
        .iloc[:, [0, 1, 3, 4, 5, 8]]
        .set_axis(["cruise", "station", "time", "lat", "lon", "value"], axis=1)
    )
    rows = rows[(rows.lat // 1 == 53) & (rows.lon // 2 == 0)].dropna()
    stations = rows.groupby(
        [rows.time.str[5:7].astype(int), rows.time.str[:10], "cruise", "station", "lat", "lon"]
    ).value.mean()
    expected = stations.groupby(level=0).mean()
    assert len(expected) > 3
    np.testing.assert_allclose(
        run("gridobservations", INPUT=path).raster().at(1, 53.5)[expected.index - 1],
        expected,
        rtol=1e-6,
    )


def test_datras_points(run, shared):
    points = shared / "data/ocean/points"
    hauls = pd.read_csv(points / "datras_ns-ibts_hh_2005.csv").query("BotTemp > -9 and Depth > 30")
    expected = hauls.groupby(
        ["Month", hauls.ShootLong // 2 * 2 + 1, hauls.ShootLat // 1 + 0.5]
    ).BotTemp.mean()
    deep = run(
        "gridobservations", INPUT=points / "datras_ns-ibts_hh_2005.csv", OUTPUT_BOTTOM=True
    ).raster("OUTPUT_BOTTOM")
    np.testing.assert_allclose(
        [deep.at(lon, lat)[month - 1] for month, lon, lat in expected.index], expected, rtol=1e-6
    )
    assert "holds no temperatures" in run.refusal(
        "gridobservations", INPUT=points / "datras_ns-ibts_hh_1991.csv"
    )


@pytest.mark.parametrize(
    ("species", "index"),
    [
        ("herring", "lowestoft_herring_hawg2009/NSH Assessment-INDEX.txt"),
        ("mackerel", "lowestoft_mackerel_2008/NEAMac Assessment-INDEX.txt"),
    ],
)
def test_lowestoft_sets_give_the_tidy_tables_cohorts(run, real, native, species, index):
    inputs = {"TEMPERATURE_VALUE": 7, "FIRST_YEAR": 1983, "LAST_YEAR": 2000}
    direct = run("cohort", inputs, ASSESSMENT=native / index).table()
    tidy = run("cohort", inputs, ASSESSMENT=real["ASSESSMENT"], SPECIES=[species]).table()
    pd.testing.assert_frame_equal(direct, tidy, rtol=1e-6)


def _lowestoft(path):
    lines = path.read_text().splitlines()
    first_year, first_age = (int(lines[row].split()[0]) for row in (2, 3))
    return pd.DataFrame(np.loadtxt(lines[5:])).rename(
        index=lambda row: row + first_year, columns=lambda column: column + first_age
    )


def _wide(path):
    return pd.read_csv(path, index_col=0).rename(
        columns=lambda name: int(name.rstrip("+")) if name != "Total" else name
    )


def assert_holds(table, column, expected, ages):
    ours = table.pivot(index="year", columns="age", values=column)
    years = ours.index.intersection(expected.index)
    assert len(years) > 10
    np.testing.assert_allclose(ours.loc[years, ages], expected.loc[years, ages], rtol=1e-4)


@pytest.mark.parametrize(
    ("folder", "species", "files", "ages"),
    [
        ("taf_cod_2016", "cod", ("natage.csv", "wstock.csv", "maturity.csv"), range(1, 7)),
        ("taf_cod_2016", "cod", ("report_natage.csv", "wstock.csv", "maturity.csv"), range(1, 7)),
        ("taf_cod_mgwg2018", "cod", ("natage.csv", "wstock.csv", "maturity.csv"), range(1, 6)),
        (
            "lowestoft_haddock_wgnssk2012",
            "haddock",
            ("n.txt", "hadivsw.dat", "hadivmo.dat"),
            range(7),
        ),
    ],
)
def test_separate_files(run, native, folder, species, files, ages):
    paths = [native / folder / name for name in files]
    table = run(
        "importassessment", dict(zip(("INPUT", "WEIGHTS", "MATURITY"), paths)), SPECIES=species
    ).table()
    for column, path in zip(("numbers_thousands", "weight_kg", "maturity"), paths):
        assert_holds(
            table, column, (_wide if path.suffix == ".csv" else _lowestoft)(path), list(ages)
        )


def test_the_ods_holds_the_same_haddock_as_the_lowestoft_files(run, native):
    folder = native / "lowestoft_haddock_wgnssk2012"
    files = run(
        "importassessment",
        INPUT=folder / "n.txt",
        WEIGHTS=folder / "hadividx.dat",
        SPECIES="haddock",
    ).table()
    pd.testing.assert_frame_equal(
        run("importassessment", INPUT=native / "flr_wide_course/haddock.ods").table(), files
    )


def test_sandeel_in_millions_and_grams_equals_its_sms_run(run, native):
    folder = native / "taf_sms_sandeel"
    taf = {
        "INPUT": folder / "natage.csv",
        "WEIGHTS": folder / "wcatch.csv",
        "MATURITY": folder / "maturity.csv",
        "SPECIES": "san.sa.1r",
    }
    assert "look like millions" in run.refusal("importassessment", taf)
    wide = run("importassessment", taf, NUMBERS_UNIT="millions").table().query("year < 2019")
    sms = (
        run("importassessment", INPUT=folder / "summary.out", SPECIES="sandeel")
        .table()
        .query("year < 2019")
    )
    pd.testing.assert_frame_equal(wide.drop(columns="component"), sms, check_dtype=False, rtol=1e-4)
    recruits = pd.read_csv(folder / "summary.csv").set_index("Year").Rec
    np.testing.assert_allclose(
        wide[wide.age == 0].numbers_thousands, recruits.loc[:2018], rtol=1e-6
    )


def test_baltic_sms_recruits_are_those_of_its_own_summary(run, native):
    folder = native / "sms_baltic_2019"
    table = run("importassessment", INPUT=folder / "summary.out").table()
    summary = pd.read_csv(folder / "summary_table_raw.out", sep=r"\s+").query("Year < 2019")
    assert table.species.unique().tolist() == ["herring", "sprat"]
    np.testing.assert_allclose(table[table.age == 0].numbers_thousands, summary.Rec, rtol=1e-5)


def test_ages_in_rows_html_and_xlsx(run, native):
    folder = native / "flr_wide_course"
    plaice = run(
        "importassessment",
        INPUT=folder / "stock_n.csv",
        WEIGHTS=folder / "stock_wt.csv",
        SPECIES="plaice",
    ).table()
    assert_holds(plaice, "numbers_thousands", _wide(folder / "stock_n.csv").T, list(range(1, 9)))
    assert_holds(plaice, "weight_kg", _wide(folder / "stock_wt.csv"), list(range(1, 8)))
    folder = native / "sam_ntable_bluewhiting_2025"
    html = next(folder.glob("*.html"))
    whiting = run(
        "importassessment",
        INPUT=html,
        WEIGHTS=folder / "sw.dat",
        MATURITY=folder / "mo.dat",
        SPECIES="blue whiting",
        NUMBERS_UNIT="thousands",
        WEIGHT_UNIT="kg",
    ).table()
    assert_holds(whiting, "weight_kg", _lowestoft(folder / "sw.dat"), list(range(1, 11)))
    assert all(f">{numbers:.0f}<" in html.read_text() for numbers in whiting.numbers_thousands)
    book = native / "xlsx_cod_3ps/forArni3Pscod.xlsx"
    assert "look like millions" in run.refusal("importassessment", INPUT=book, SPECIES="cod")
    cod = run("importassessment", INPUT=book, SPECIES="cod", NUMBERS_UNIT="millions").table()
    ssb_kt = (cod.numbers_thousands * cod.weight_kg * cod.maturity).groupby(cod.year).sum() / 1000
    published = read_table(f"{book}|layername=ssb").set_index("year").ssb
    np.testing.assert_allclose(ssb_kt, published[ssb_kt.index], rtol=0.02)


def test_the_ices_summary_table_runs_all_ten_species(run, real, native):
    path = native / "sag_csv_2019/SAG_summary.csv"
    result = run(
        "consumption", real, ASSESSMENT=path, FIRST_YEAR=1995, LAST_YEAR=1995, OUTPUT_TOTALS=True
    )
    recruits = result.table("OUTPUT_TOTALS").set_index("species").recruits / 1000
    with path.open() as file:
        listed = {
            (row["fishstock"], int(row["Year"])): row["recruitment"]
            for row in csv.DictReader(file)
            if row["Purpose"] == "Advice"
        }
    assert len(recruits) == 10
    assert recruits["sandeel"] == pytest.approx(
        sum(float(listed[f"san.sa.{area}", 1995]) for area in ("1r", "2r", "3r", "4"))
    )
    # Whiting's age 0 died at 1.43 in 1995, and saithe's ages 1 and 2 at 0.2 each.
    for key, stock, year, carried in (
        ("herring", "her.27.3a47d", 1996, 1),
        ("whiting", "whg.27.47d", 1995, np.exp(-1.43)),
        ("saithe", "pok.27.3a46", 1998, np.exp(0.4)),
    ):
        assert recruits[key] == pytest.approx(float(listed[stock, year]) * carried)


def test_every_other_file_alone_is_refused_for_its_true_cause(run, native):
    complete = ("INDEX.txt", "haddock.ods", "summary.out", "SAG_summary.csv", ".xlsx")
    causes = {
        "printed report": (".ica.out", ".sam.out", ".sum", "details_ICES.out"),
        "holds no weights": ("-N.txt", "/n.txt", "natage.csv", "stock_n.csv", ".html"),
        "holds no stock numbers": ("",),
    }
    paths = [path for path in native.glob("*/*") if not str(path).endswith(complete)]
    assert len(paths) > 70
    for path in paths:
        cause = next(cause for cause, endings in causes.items() if str(path).endswith(endings))
        assert cause in run.refusal("importassessment", INPUT=path, SPECIES="cod"), path.name


@pytest.mark.parametrize(
    ("name", "species"),
    [("ibts_cpue_per_rectangle.csv", "cod"), ("mik_herring_larvae_per_rectangle.csv", "herring")],
)
def test_survey_indices_as_grounds(run, shared, real, name, species):
    path = shared / "data/ocean/fish" / name
    inputs = {
        **real,
        "SPECIES": [species],
        "FIRST_YEAR": 1995,
        "LAST_YEAR": 1995,
        "EGG_SURVIVAL": "uniform",
    }
    result = run("consumption", inputs, SPAWNING=path, OUTPUT_TOTALS=True)
    survey = pd.read_csv(path, dtype={"Subarea": str, "Rectangle": str})
    means = (
        survey.query("Species == 'Gadus morhua'").groupby("Subarea").CPUE.mean()
        if species == "cod"
        else survey.groupby("Rectangle")["L.sqm"].mean()
    )
    ratio = result.raster().at(-0.5, 56.5) / result.raster().at(4.5, 55.5)
    assert ratio == pytest.approx(
        means[["41E9", "42E9"]].mean() / means[["39F4", "40F4"]].mean(), rel=0.01
    )
    assert result.table("OUTPUT_TOTALS").unmapped_t[0] == 0


def test_the_built_in_surfaces_are_what_the_fit_now_gives(run, shared):
    surveys = shared / "data/surveys"
    made = run(
        "surveygrounds",
        INPUT=[str(surveys / "ibts_cpue_age_haul_2004-2012.zip")],
        SPECIES=["norway_pout"],
        BATHYMETRY=shared / "data/ocean/areas/etopo5_northsea.nc",
    ).raster()
    for stage in survey_grounds().after_hatching("norway_pout")[:2]:
        fitted = made.values[[stage.evidence.stage in name for name in made.names].index(True)]
        west, width, _, north, _, height = made.transform
        rows, columns = np.nonzero(~np.isnan(fitted))
        cells = stage.density.grid.locate(
            west + width * (columns + 0.5), north + height * (rows + 0.5)
        )
        built_in = stage.density.values.ravel()[cells]
        # Other species' hauls opened a few more paths by sea for the built-in fit.
        assert np.abs(built_in - fitted[rows, columns]).sum() / 2 < 0.01 * built_in.sum()
