"""Each form of one made-up stock must read as that stock."""

import numpy as np
import pytest

from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from support.files import write_rows, write_text, write_workbook
from support.stocks import (
    AGES,
    HEADER,
    MATURITY,
    NUMBERS,
    WEIGHTS,
    YEARS,
    assert_is_the_stock,
    lowestoft,
    read,
    tidy_rows,
    wide_rows,
)


@pytest.fixture
def csv(tmp_path):
    return lambda rows, name="table.csv", separator=",": write_rows(
        tmp_path / name, rows, separator
    )


@pytest.fixture
def parts(csv):
    return {
        "weights": csv(wide_rows(WEIGHTS), "wstock.csv"),
        "maturity": csv(wide_rows(MATURITY), "maturity.csv"),
        "species": ["cod"],
    }


@pytest.mark.parametrize(
    "name", ["cod", "COD", "Atlantic cod", "Gadus morhua", "cod.27.47d20", "cod.27.7a"]
)
def test_species_names(csv, name):
    assert_is_the_stock(read(csv([HEADER, *tidy_rows(name)]))["cod"])


def test_a_european_spreadsheet_export(csv):
    rows = [
        [
            *row[:2],
            f"{row[2]}+" if row[2] == 4 else row[2],
            *(f"{float(cell):,}".translate({44: ".", 46: ","}) for cell in row[3:]),
        ]
        for row in tidy_rows()
    ]
    header = ["Species", "Year", "Age", "Numbers ('000)", "Weight [kg]", "Maturity"]
    assert_is_the_stock(
        read(
            csv(
                [["North Sea cod"], [], header, *rows[::-1], [], ["Source: made up"]], separator=";"
            )
        )["cod"]
    )


def test_other_units_in_the_header(csv):
    rows = [
        [*row[:3], float(row[3]) / 1000, float(row[4]) * 1000, float(row[5]) * 100]
        for row in tidy_rows()
    ]
    assert_is_the_stock(
        read(csv([[*HEADER[:3], "numbers_millions", "weight_g", "maturity_pct"], *rows]))["cod"]
    )


@pytest.mark.parametrize(
    ("column", "factor", "header", "message"),
    [
        (3, 1e-3, "numbers_thousands", "look like millions"),
        (3, 1e-3, "numbers", "look like millions"),
        (3, 1e3, "numbers", "look like individuals"),
        (4, 1e3, "weight_kg", "look like grams"),
        (4, 1e-3, "weight_kg", "full-grown"),
    ],
)
def test_a_wrong_unit_never_passes(csv, column, factor, header, message):
    rows = [HEADER.copy(), *tidy_rows()]
    rows[0][column] = header
    for row in rows[1:]:
        row[column] = float(row[column]) * factor
    with pytest.raises(InputError, match=message):
        read(csv(rows))


def test_grams_without_a_unit_are_recognised(csv, parts):
    log = Feedback()
    assert_is_the_stock(
        read(
            csv(wide_rows(NUMBERS)),
            log,
            **{**parts, "weights": csv(wide_rows(WEIGHTS * 1000), "w.csv")},
        )["cod"]
    )
    assert "taken as grams" in " ".join(log.warnings)


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (5, 3, -4, "line 7: the value for cod age 2 in 2004 is negative"),
        (5, 2, 1, "line 7 is a duplicate: cod age 1 in 2004 is also on line 6"),
        (5, 5, 25, "line 7: maturity is 25"),
        (5, 4, 925, "line 7: 925 kg is too heavy"),
        (5, 0, "kod", "line 7: 'kod' is an unknown species"),
        (5, 1, 4, "line 7: '4' is not a year"),
        (5, 2, "old", "line 7: 'old' is not an age"),
    ],
)
def test_bad_rows_are_named(csv, row, column, value, message):
    rows = tidy_rows()
    rows[row][column] = value
    with pytest.raises(InputError, match=message):
        read(csv([HEADER, *rows]))


def _transposed(rows):
    return [list(row) for row in zip(*rows)]


@pytest.mark.parametrize(
    "rows",
    [
        wide_rows(NUMBERS),
        wide_rows(NUMBERS, "", ["X1", "X2", "X3", "X4."]),
        wide_rows(NUMBERS, "year\\age", ["age 1", "age 2", "age 3", "4-plus"]),
        [[*row, total] for row, total in zip(wide_rows(NUMBERS), ["Total", *NUMBERS.sum(axis=1)])],
        [[number or "", *row] for number, row in enumerate(wide_rows(NUMBERS))],
        [wide_rows(NUMBERS)[0][1:], *wide_rows(NUMBERS)[1:]],
        [["Stock numbers at age (thousands)"], [], *wide_rows(NUMBERS), [], ["Mean", 1, 2, 3, 4]],
        _transposed(wide_rows(NUMBERS, "Age")),
        [*_transposed(wide_rows(NUMBERS, "")), ["Total", 1, 2, 3, 4, 5]],
    ],
)
@pytest.mark.parametrize("separator", [",", "\t"])
def test_wide_tables(csv, parts, rows, separator):
    assert_is_the_stock(read(csv(rows, separator=separator), **parts)["cod"])


def test_a_damaged_age_label_is_not_dropped(csv, parts):
    with pytest.raises(InputError, match="headed '4 and over'"):
        read(csv(wide_rows(NUMBERS, ages=["1", "2", "3", "4 and over"])), **parts)


def test_an_html_table(tmp_path, parts):
    body = "".join(
        "<tr>" + "".join(f"<td><b>{cell}</b></td>" for cell in row) + "</tr>\n"
        for row in wide_rows(NUMBERS, "Year  Age")
    )
    assert_is_the_stock(
        read(write_text(tmp_path / "tab3.html", f"<table>\n{body}</table>"), **parts)["cod"]
    )


def test_seasonal_steps(csv):
    def table(name, first, second):
        return csv(
            [
                ["Year", "Step", 0, 1, "2+"],
                *([year, step, *row] for year in YEARS for step, row in ((1, first), (2, second))),
            ],
            name,
        )

    weights = table("west.csv", [1, 4, 10], [3, 6, 14])
    maturity = table("mat.csv", [0, 0.1, 1], [0, 0.9, 1])
    stock = read(
        table("natage.csv", [0, 9e4, 3e4], [3e5, 6e4, 2e4]),
        weights=weights,
        maturity=maturity,
        species=["SAN"],
        numbers_unit="millions",
    )["sandeel"]
    assert stock.numbers[0].tolist() == [3e11, 9e10, 3e10]
    assert stock.weight_kg[0] == pytest.approx([0.003, 0.005, 0.012])
    assert stock.maturity[0].tolist() == [0, 0.1, 1]


def test_weights_that_run_past_the_plus_group_and_stop_a_year_short(csv, parts):
    log = Feedback()
    longer = np.column_stack([WEIGHTS, np.full(5, 9), np.zeros(5)])[:4]
    weights = csv(wide_rows(longer, ages=[1, 2, 3, 4, 5, "6+"]), "w.csv")
    stock = read(csv(wide_rows(NUMBERS)), log, **{**parts, "weights": weights})["cod"]
    survival = np.median(NUMBERS[1:, 2] / NUMBERS[:-1, 1])
    assert stock.weight_kg[0, -1] == pytest.approx((5.5 + 9 * survival) / (1 + survival))
    assert np.isnan(stock.weight_kg[-1]).all()
    assert "numbers end at 4+" in " ".join(log.notes)
    assert "lacks 2007" in " ".join(log.notes)


def test_numbers_that_run_past_the_weights_are_summed(csv, parts):
    split = np.column_stack([NUMBERS[:, :3], NUMBERS[:, 3] * 0.75, NUMBERS[:, 3] * 0.25])
    assert_is_the_stock(read(csv(wide_rows(split, ages=[1, 2, 3, 4, "5+"])), **parts)["cod"])


@pytest.mark.parametrize(
    ("code", "rows"),
    [(1, MATURITY), (2, MATURITY[:1]), (2, MATURITY), (4, MATURITY), (1, MATURITY.reshape(2, 10))],
)
def test_lowestoft_files_through_their_index(tmp_path, code, rows):
    write_text(tmp_path / "a.TXT", lowestoft("Proportion mature", 6, code, rows))
    write_text(tmp_path / "b 1.txt", lowestoft("", 4, 1, WEIGHTS).replace(".", ","))
    write_text(
        tmp_path / "c.txt", lowestoft("Stock numbers at age", 13, 1, NUMBERS).rstrip() + " #2007"
    )
    write_text(tmp_path / "d.txt", lowestoft("Catch numbers", 2, 1, NUMBERS / 3))
    index = write_text(
        tmp_path / "index.txt",
        "North Sea cod\n1\n./res/d.txt\nC:\\old\\A.txt\n****\nb 1.txt\nc.txt\ngone.txt\n",
    )
    assert_is_the_stock(read(index)["cod"])


@pytest.mark.parametrize(
    ("code", "rows", "expected"),
    [(3, [[0.5]], 0.5), (5, [[0.1], [0.2], [0.3], [0.4], [0.5]], np.arange(1, 6)[:, None] / 10)],
)
def test_lowestoft_one_value_and_one_a_year(tmp_path, csv, parts, code, rows, expected):
    maturity = write_text(
        tmp_path / "mo.dat", lowestoft("data/catch/mo.dat auto written", 2, code, rows)
    )
    stock = read(csv(wide_rows(NUMBERS)), **{**parts, "maturity": maturity})["cod"]
    np.testing.assert_allclose(stock.maturity, np.broadcast_to(expected, (5, 4)))


def test_a_short_lowestoft_row_is_named(tmp_path, parts):
    rows = [*NUMBERS[:2], NUMBERS[2, :3], *NUMBERS[3:]]
    with pytest.raises(InputError, match="line 8"):
        read(write_text(tmp_path / "n.txt", lowestoft("Stock numbers", 13, 1, rows)), **parts)


def test_catch_numbers_are_not_stock_numbers(tmp_path, csv, parts):
    sources = (
        write_text(tmp_path / "x.dat", lowestoft("Cod", 2, 1, NUMBERS)),
        csv(wide_rows(NUMBERS), "catage.csv"),
        csv(wide_rows(NUMBERS * [0.01, 0.4, 0.5, 0.5]), "unnamed.csv"),
    )
    for source in sources:
        with pytest.raises(InputError, match=r"holds no stock numbers.*catch numbers"):
            read(source, **parts)


def test_flr_data_frame(csv):
    slots = (
        ("catch.n", NUMBERS / 2, "1000"),
        ("stock.n", NUMBERS / 1000, "1e+06"),
        ("stock.wt", WEIGHTS, "kg"),
        ("catch.wt", WEIGHTS * 2, "kg"),
        ("mat", MATURITY, "NA"),
        ("m", MATURITY * 0, "m"),
    )
    rows = [
        [slot, age, year, "unique", "all", 1, table[y, a], units]
        for slot, table, units in slots
        for y, year in enumerate(YEARS)
        for a, age in enumerate(AGES)
    ]
    header = ["", "slot", "age", "year", "unit", "season", "iter", "data", "units"]
    assert_is_the_stock(
        read(csv([header, *([index, *row] for index, row in enumerate(rows))]), species=["cod"])[
            "cod"
        ]
    )


def test_sms_summary(tmp_path, csv):
    write_text(
        tmp_path / "species_names.in", "Saithe_____\nCod________\nSprat______\n12345678901\n"
    )
    rows = [
        [
            year,
            quarter,
            code,
            age,
            -1 if code == 1 else 0.3,
            f"{NUMBERS[y, a] / quarter:.9e}",
            WEIGHTS[y, a] + (quarter - 2.5) / 10,
            9,
            MATURITY[y, a],
        ]
        for code in (1, 2, 3)
        for y, year in enumerate(YEARS)
        for quarter in (1, 2, 3, 4)
        for a, age in enumerate(AGES)
    ]
    stocks = read(
        csv(
            [["Year", "Quarter", "Species.n", "Age", "F", "N", "west", "weca", "propmat"], *rows],
            "summary.out",
            " ",
        )
    )
    assert list(stocks) == ["cod"]
    assert_is_the_stock(stocks["cod"])


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_workbooks(tmp_path, suffix):
    stacked = [
        ["Fishing mortality", 1, 2, 3, "4+"],
        *wide_rows(MATURITY)[1:],
        ["Stock numbers", 1, 2, 3, "4+"],
        *wide_rows(NUMBERS)[1:],
    ]
    sheets = {
        "F and N": stacked,
        "Catch_wt": wide_rows(WEIGHTS * 2),
        "stock weights": wide_rows(WEIGHTS),
        "ogive": [["age", "value"], *zip(AGES, MATURITY[0])],
    }
    assert_is_the_stock(read(write_workbook(tmp_path / f"cod{suffix}", sheets))["cod"])
    assert_is_the_stock(
        read(
            write_workbook(
                tmp_path / f"tidy{suffix}",
                {"notes": [["About"], ["Made up"]], "data": [HEADER, *tidy_rows()]},
            )
        )["cod"]
    )


def test_sub_stocks_with_ages_keep_their_biomass(csv):
    rows = [
        [name, 2003, age, numbers * 1e8 / (1 + 3 * age), weight, mature]
        for name, numbers, weight, mature in (
            ("san.sa.1r", 1, 0.01, 1),
            ("san.sa.2r", 3, 0.02, 0.5),
        )
        for age in (0, 1)
    ]
    stock = read(csv([HEADER, *rows]))["sandeel"]
    assert (stock.numbers[0, 0], stock.weight_kg[0, 0], stock.maturity[0, 0]) == pytest.approx(
        (4e11, 0.07 / 4, 0.04 / 0.07)
    )


SAG = [
    "fishstock",
    "AssessmentYear",
    "Year",
    "recruitment",
    "SSB",
    "Purpose",
    "recruitment_age",
    "stockSizeDescription",
    "stockSizeUnits",
]


def test_summaries_take_the_newest_advice_and_sum_sub_stocks(csv):
    rows = [
        ["san.sa.1r", 2019, 2003, 2e8, 2e5, "Advice", 0, "SSB", "tonnes"],
        ["san.sa.1r", 2019, 2004, 3e8, 3e5, "Advice", 0, "SSB", "tonnes"],
        ["san.sa.1r", 2019, 2004, 9e8, 9e5, "Bench", 0, "SSB", "tonnes"],
        ["san.sa.1r", 2018, 2004, 8e8, 8e5, "Advice", 0, "SSB", "tonnes"],
        ["san.sa.4", 2019, 2004, 1e8, 1e5, "Advice", 0, "SSB", "tonnes"],
        ["cod.27.22-24", 2019, 2004, 1e4, 1e4, "Advice", 1, "SSB", "tonnes"],
    ]
    stock = read(csv([SAG, *rows]), species=["sandeel"])["sandeel"]
    assert (stock.ssb_kg.tolist(), stock.recruits.tolist(), stock.recruit_age) == (
        [2e8, 4e8],
        [2e11, 4e11],
        0,
    )
    assert stock.lacking == {2003: ("san.sa.4",)}
    with pytest.raises(InputError, match="has no cod"):
        read(csv([SAG, *rows]), species=["cod"])


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (3, 400, "recruits_millions"),
        (4, 100, "ssb_kt"),
        (6, "NA", "recruitment age"),
        (7, "Biomass index", "not spawning biomass"),
    ],
)
def test_doubtful_summaries_are_refused(csv, column, value, message):
    row = ["cod.27.47d20", 2019, 2003, 4e5, 1e5, "Advice", 1, "SSB", "tonnes"]
    row[column] = value
    with pytest.raises(InputError, match=message):
        read(csv([SAG, row]))


def test_a_printed_report_is_refused(tmp_path):
    with pytest.raises(InputError, match="printed report"):
        read(
            write_text(
                tmp_path / "run.out",
                "TABLE 3.6.1 CATCH\n\nage 1960 1961\n0 1 2\n\nTABLE 3.6.2 WEIGHTS\n",
            )
        )
