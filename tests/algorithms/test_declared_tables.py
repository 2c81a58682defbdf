"""Tables are read by what they declare. Remedies are tested by following them."""

import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from qgis_session import ROOT

from support import stocks
from support.files import write_rows, write_temperature, write_text, write_workbook
from support.stocks import MATURITY, NUMBERS, WEIGHTS, lowestoft, tidy_rows, wide_rows

SAG = ["fishstock", "Year", "recruitment", "SSB", "recruitment_age", "AssessmentComponent"]
COD_PARTS = {"Northwest": 0.6, "Southern": 0.15, "Viking": 0.25}


def sag_rows(parts, stock="cod.27.46a7d20"):
    return [
        [stock, year, 300_000 * share, 100_000 * share, 1, name]
        for name, share in parts.items()
        for year in (2003, 2004, 2005)
    ]


@pytest.fixture
def table(tmp_path):
    return lambda *rows, name="stocks.csv": write_rows(tmp_path / name, rows)


@pytest.fixture
def cod(table):
    """The other two files of an import."""
    return {
        "WEIGHTS": table(*wide_rows(WEIGHTS), name="weights.csv"),
        "MATURITY": table(*wide_rows(MATURITY), name="ogive.csv"),
        "SPECIES": "cod",
    }


def assert_is_the_cod(result):
    found = result.table()[["numbers_thousands", "weight_kg", "maturity"]]
    np.testing.assert_allclose(found.T, [np.ravel(own) for own in (NUMBERS, WEIGHTS, MATURITY)])


def test_components_of_one_table_are_summed(run, table):
    catches_only = ["cod.27.46a7d20", 2003, "NA", "NA", "NA", "NA"]
    result = run("importassessment", INPUT=table(SAG, *sag_rows(COD_PARTS), catches_only))
    assert (
        result.table()[["recruits_thousands", "ssb_t"]].values.tolist() == [[300_000, 100_000]] * 3
    )
    assert not result.warnings


def test_a_part_is_never_passed_off_as_the_species(run, table, small):
    part = run("importassessment", INPUT=table(SAG, *sag_rows({"South": 0.15})))
    given = {"TEMPERATURE": small["TEMPERATURE"], "ASSESSMENT": part["OUTPUT"]}
    result = run("consumption", given)
    assert "without Northwest, Viking" in part.warnings
    assert "without Northwest, Viking" in result.warnings
    assert "Cod (South only) prerecruit" in result.raster().tags["prerecruit_quantity"]
    meant = table(["species", "sub_stocks"], ["cod", "South"], name="own.csv")
    assert "only part" not in run("consumption", given, SPECIES_TABLE=meant).warnings


def test_parts_add_up_from_sheets_and_from_imports_in_turn(run, table, cod, tmp_path):
    sheets = {name: wide_rows(NUMBERS * share) for name, share in COD_PARTS.items()}
    assert_is_the_cod(
        run("importassessment", cod, INPUT=write_workbook(tmp_path / "a.xlsx", sheets))
    )
    existing = None
    for name, rows in sheets.items():
        result = run("importassessment", cod, INPUT=table(*rows), COMPONENT=name, EXISTING=existing)
        existing = result["OUTPUT"]
    assert_is_the_cod(result)
    assert not result.warnings
    again = run.refusal(
        "importassessment", cod, INPUT=table(*rows), COMPONENT=name, EXISTING=existing
    )
    assert "they overlap" in again


def test_sheets_of_other_names_are_summed_only_if_asked(run, cod, tmp_path):
    halves = write_workbook(
        tmp_path / "a.xlsx", {"Inner": wide_rows(NUMBERS / 4), "Outer": wide_rows(NUMBERS * 0.75)}
    )
    assert "SUM_SHEETS" in run.refusal("importassessment", cod, INPUT=halves)
    assert_is_the_cod(run("importassessment", cod, INPUT=halves, SUM_SHEETS=True))


def test_unnamed_series_get_their_true_explanation(run, table):
    unnamed = [row[:-1] for row in [SAG, *sag_rows(COD_PARTS), *sag_rows({"": 1}, "pok.27.3a46")]]
    given = {"ASSESSMENT": table(*unnamed), "TEMPERATURE_VALUE": 7}
    assert "3 different series" in run.refusal("cohort", given, SPECIES="cod")
    result = run("cohort", given)
    assert set(result.table().species) == {"saithe"}
    assert "cod cannot be read. It is left out" in result.warnings


def test_the_ices_table_of_2023_runs_for_nine_species(run, shared):
    path = shared / "data/assessments/native/sag_csv_2023/SAG_summary.csv"
    result = run("cohort", ASSESSMENT=path, TEMPERATURE_VALUE=7)
    assert result.table().species.nunique() == 9
    assert "If they are its sub-stocks" in result.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Cod, North Sea and West of Scotland. Numbers at age (thousands)\n{wide}",
        "Cod, spring spawning\n{wide}",
        lowestoft("Cod West of Scotland, M run", 13, 1, NUMBERS),
        lowestoft("Cod stock numbers", 13, 1, np.pad(NUMBERS, (0, 1), constant_values=9)),
    ],
)
def test_words_in_a_stocks_name_do_not_say_what_a_table_holds(run, cod, tmp_path, text):
    wide = "\n".join(",".join(map(str, row)) for row in wide_rows(NUMBERS))
    assert_is_the_cod(
        run("importassessment", cod, INPUT=write_text(tmp_path / "a.txt", text.format(wide=wide)))
    )


def test_the_user_can_say_what_a_file_holds(run, table, cod):
    mislabelled = table(*wide_rows(NUMBERS), name="catage.csv")
    assert "INPUT_HOLDS" in run.refusal("importassessment", cod, INPUT=mislabelled)
    assert_is_the_cod(run("importassessment", cod, INPUT=mislabelled, INPUT_HOLDS="stock_numbers"))
    hinted = run("importassessment", cod, INPUT=table(*wide_rows(NUMBERS), name="cod_m.csv"))
    assert_is_the_cod(hinted)
    assert "hints at mortality" in hinted.warnings


def test_catch_weights_west_of_scotland_keep_their_warning(run, table, cod, tmp_path):
    text = lowestoft("Cod West of Scotland catch weight-at-age", 26, 1, WEIGHTS).replace(
        "0.44\t", "NA\t"
    )
    weights = write_text(tmp_path / "run.txt", text)
    result = run("importassessment", cod, INPUT=table(*wide_rows(NUMBERS)), WEIGHTS=weights)
    assert "holds catch weights" in result.warnings
    assert result.table().weight_kg.isna().tolist() == [index == 4 for index in range(20)]


@pytest.mark.parametrize(
    "rows", [wide_rows(MATURITY[:, 1:], ages=(2, 3, 4)), [[1, 2, 3, "4+"], MATURITY[0]]]
)
def test_short_ogives(run, table, cod, rows):
    given = {"INPUT": table(*wide_rows(NUMBERS)), "MATURITY": table(*rows, name="short.csv")}
    assert_is_the_cod(run("importassessment", cod, **given))


def test_faults_in_unused_stocks_do_not_stop_a_run(table):
    faulty = [["haddock", 2003, 1, -5, "x", 0], ["haddock", 2003, 2, 1, 1, 1, "extra"]]
    path = table(stocks.HEADER, *tidy_rows(), *faulty, *tidy_rows("sprat"))
    stocks.assert_is_the_stock(stocks.read(path, species=["cod"])["cod"])
    assert list(stocks.read(table(stocks.HEADER, *tidy_rows(), *tidy_rows("sprat")))) == ["cod"]
    with pytest.raises(Exception, match="'hadock' is an unknown species"):
        stocks.read(table(stocks.HEADER, *tidy_rows(), *tidy_rows("hadock")))


def test_units_are_by_stock(run, table):
    rows = [["cod", 2003, 300_000, 90_000, 1, ""], ["nop", 2003, 45_000, 95_000, 0, "millions"]]
    plain = [row[:-1] for row in [SAG, *rows]]
    unmended = run("importassessment", INPUT=table(*plain))
    assert (list(unmended.table().species), list(unmended.table().left_out)) == (
        ["cod"],
        ["Norway pout"],
    )
    assert "column recruits_unit" in unmended.warnings
    assert "recruits_unit" in run.refusal("importassessment", INPUT=table(*plain), SPECIES="nop")
    mended = run("importassessment", INPUT=table([*SAG[:-1], "recruits_unit"], *rows)).table()
    assert dict(zip(mended.species, mended.recruits_thousands)) == {
        "cod": 3e5,
        "norway_pout": 4.5e7,
    }


@pytest.mark.parametrize("header", [["", "R(age 2)", "SSB"], ["Year", "R.age.2", "SSB"]])
def test_the_recruit_age_comes_from_the_header(table, header):
    stock = stocks.read(table(header, [2003, 300_000, 90_000], [2004, 1e5, 8e4]), species=["cod"])[
        "cod"
    ]
    assert (stock.recruit_age, stock.years, stock.recruits[0]) == (2, range(2003, 2005), 3e8)


def test_flr_calls_age_quant_and_one_age_has_no_postrecruit_food(run, table):
    rows = [
        [slot, 1, year, value]
        for slot, value in (("stock.n", 1e5), ("stock.wt", 1.5), ("mat", 0.5))
        for year in stocks.YEARS
    ]
    path = table(["slot", "quant", "year", "data"], *rows)
    found = run("cohort", ASSESSMENT=path, SPECIES="cod", TEMPERATURE_VALUE=7).table()
    assert (found.recruits == 1e8).all()
    assert found.postrecruit_t.isna().all()


@pytest.mark.parametrize(
    ("columns", "share"),
    [
        (["region_landings_kt", "total_landings_t"], 0.25),
        (["North Sea (kt)", "Total (t)"], 0.25),
        (["outside_region", "total_landings"], None),
        (["Subarea 6", "Total"], None),
    ],
)
def test_landings(run, table, small, columns, share):
    shares = table(["species", *columns], ["MAC", 200, 800_000], ["sprat", "x", 1])
    given = {**small, "SPECIES": "mackerel", "LANDINGS_SHARE": shares}
    if share is None:
        assert "'region_landings'" in run.refusal("cohort", given)
    else:
        result = run("cohort", given)
        assert set(result.table().landings_share) == {share}
        assert f"'{columns[0]}' over '{columns[1]}'" in result.notes


def test_inherited_values_that_drive_the_result_get_a_warning(run, table, tmp_path):
    given = {"ASSESSMENT": table(stocks.HEADER, *tidy_rows()), "TEMPERATURE_VALUE": 7}
    result = run(
        "cohort",
        given,
        SPECIES_TABLE=table(["species", "based_on"], ["sprat", "herring"], name="a.csv"),
    )
    assert "linf_cm = 33.3" in result.warnings
    assert "egg_layer = deep" in result.notes
    example = re.search(r"```csv\n(.*?)```", (ROOT / "docs/species.md").read_text("utf-8"), re.S)[1]
    assert not run("cohort", given, SPECIES_TABLE=write_text(tmp_path / "b.csv", example)).warnings


ODV = "Cruise,Station,yyyy-mm-ddThh:mm:ss.sss,Longitude,Latitude"
AT = "2010-08-04,55.4,3.3"
OBSERVATIONS = {
    f"{ODV},time_ISO8601,Temperature\nA,1,2010-02-01,3.3,55.4,2010-02-15,5\n,,,,,2010-08-15,17\n": (
        17,
        None,
    ),
    f"{ODV},Temperature,QV:ODV:SAMPLE\nA,1,2010-08-04,3.3,55.4,6,0\n,,,,,12,8\n": (6, None),
    f"{ODV},Temperature\nA,1,2010-08-04,3.3,55.4,6\nA,2,2010,3.3,55.4,12\n": (6, None),
    f"time,lat,lon,PRES,TEMP,TEMP_QC\n{AT},5,6,1\n{AT},9,18,4\n": (6, None),
    f"time,lat,lon,temperature,temp_qc\n{AT},6,b'1'\n{AT},18,4\n": (6, None),
    f"date,lat,lon,Depth,SurTemp\n{AT},60,17\n": (17, None),
    f"date,lat,lon,depth,temp\n{AT},5,17\n{AT},50,7\n{AT},-999,17\n{AT},-99,17\n": (17, 7),
    f"date,lat,lon,Temp (bottom),Temp (surface)\n{AT},7,17\n": (17, 7),
    f"date,lat,lon,Temperature (air),Temperature (sea)\n{AT},1,6\n": (6, None),
    f"time,lat,lon,temperature\nUTC,degrees_north,degrees_east,degF\n{AT},50\n": (10, None),
}


def august_c(run, source, **fields):
    cells = run(
        "gridobservations", INPUT=source, FILL_GAPS=False, OUTPUT_CELLS=True, **fields
    ).table("OUTPUT_CELLS")
    august = (
        cells[cells.period == "2010-08"][["temperature_c", "bottom_temperature_c"]]
        .astype(float)
        .max()
    )
    return tuple(None if np.isnan(value) else value for value in august)


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize(("text", "expected"), OBSERVATIONS.items())
def test_observations(run, tmp_path, text, expected, is_zipped):
    source = (
        zipped(tmp_path, {"a.csv": text}) if is_zipped else write_text(tmp_path / "a.csv", text)
    )
    assert august_c(run, source) == pytest.approx(expected)


def test_two_like_columns_are_listed(run, tmp_path):
    source = write_text(tmp_path / "a.csv", f"date,lat,lon,Temp (CTD),Temp (bucket)\n{AT},6,9\n")
    assert "'Temp (CTD)', 'Temp (bucket)'" in run.refusal("gridobservations", INPUT=source)
    assert august_c(run, source, TEMPERATURE_FIELD="Temp (bucket)") == (9, None)


def zipped(folder, texts):
    with zipfile.ZipFile(folder / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {"Disclaimer.txt": "Terms", **texts}.items():
            archive.writestr(name, text)
    return folder / "download.zip"


def test_a_zipped_assessment(tmp_path):
    files = {
        "run/n.dat": lowestoft("Cod stock numbers", 13, 1, NUMBERS),
        "run/sw.dat": lowestoft("Cod", 4, 1, WEIGHTS),
        "run/mo.dat": lowestoft("Cod", 6, 1, MATURITY),
        "run/index.txt": "Cod\n1\nn.dat\nsw.dat\nmo.dat\n",
    }
    stocks.assert_is_the_stock(stocks.read(zipped(tmp_path, files))["cod"])


_UNDER_A_CAP = """
import resource, sys, qgis_session
qgis_session.load_package()
from prerecruit.core.errors import InputError
from prerecruit.core.read.observations.chunks import open_rows
from prerecruit.core.read.tables.sheet_files import load_sheets
resource.setrlimit(resource.RLIMIT_DATA, (400 * 10**6,) * 2)
for read in (load_sheets, lambda path: list(open_rows(path, bool).frames([0]))):
    try:
        read(sys.argv[1])
    except InputError as error:
        print(error)
"""


def test_a_zip_that_unpacks_beyond_the_memory_is_refused_within_it(tmp_path):
    path = tmp_path / "large.zip"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as file,
    ):
        file.write(b"date,lat,lon,temp\n" + f"{AT},6\n".encode() * 20_000)
        for _ in range(450):
            file.write(b"0" * 10**6)
    command = [sys.executable, "-c", _UNDER_A_CAP, path]
    done = subprocess.run(
        command,
        cwd=ROOT / "scripts",
        env={"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert "unpacks to 450 MB in 1 file(s). The limit is 100 MB" in done.stdout, done.stderr
    assert "has a line of over" in done.stdout


def page(result):
    with open(result["OUTPUT"], encoding="utf-8") as file:
        return re.sub(r"src=\".*?\"|</?t[dh].*?>", "|", file.read()).replace("||", "|")


def test_checkinputs_shows_what_is_understood(run, table, tmp_path):
    months = np.tile(np.arange(1, 13), 2)[:, None, None]
    usual = np.broadcast_to(283 + 4.5 * np.cos((months - 8.3) * np.pi / 6), (24, 11, 15))

    def sea(values):
        return write_temperature(tmp_path / "sea.nc", sst=("time lat lon", values, {"units": "K"}))

    assessment = table(stocks.HEADER, *tidy_rows())
    html = page(run("checkinputs", TEMPERATURE=sea(usual), ASSESSMENT=assessment))
    median_t = np.median((NUMBERS * WEIGHTS * MATURITY).sum(axis=1))
    assert f"|Cod|2003-2007|1-4+|thousands, kg|{round(median_t, -3):,.0f}|" in html
    assert all(
        fact in html
        for fact in ("|Cod|2003-2004|", "|sea.nc (sst)|", "|kelvin|", "|Jan 2003 to Dec 2004|")
    )
    assert (html.count("<img"), "months later" in html) == (3, False)
    assert "1.1 months later" in page(run("checkinputs", TEMPERATURE=sea(np.roll(usual, 1, 0))))
    assert "|Cod|2003-2006|" in page(run("checkinputs", ASSESSMENT=assessment))
    assert "or both" in run.refusal("checkinputs")


def test_a_total_is_never_added_to_its_parts(run, table):
    named = run("importassessment", INPUT=table(SAG, *sag_rows({**COD_PARTS, "Total stock": 1})))
    assert set(named.table().ssb_t) == {100_000}
    unclear = table(SAG, *sag_rows({**COD_PARTS, "Northern Shelf": 1}))
    assert "more than once" in run.refusal("importassessment", INPUT=unclear)


def test_newer_parts_come_before_an_older_whole_and_each_has_its_units_checked(run, table):
    rows = [[*row, 2024] for row in sag_rows(COD_PARTS)] + [
        [*row, 2022] for row in sag_rows({"": 0.7})
    ]
    assert set(
        run("importassessment", INPUT=table([*SAG, "AssessmentYear"], *rows)).table().ssb_t
    ) == {100_000}
    for row in rows[:3]:
        row[2] /= 1000
    assert "(Northwest): the recruits" in run.refusal(
        "importassessment", INPUT=table([*SAG, "AssessmentYear"], *rows)
    )


def test_parts_with_different_plus_groups_keep_their_biomass(table):
    rows = [[*row, "South"] for row in tidy_rows()] + [
        [*row, "Viking"] for row in tidy_rows() if row[2] < 4
    ]
    stock = stocks.read(table([*stocks.HEADER, "component"], *rows))["cod"]
    biomass = NUMBERS * WEIGHTS * MATURITY
    np.testing.assert_allclose(
        (stock.numbers * stock.weight_kg * stock.maturity).sum(axis=1) / 1000,
        biomass.sum(axis=1) + biomass[:, :3].sum(axis=1),
    )
