import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prerecruit.core.errors import InputError
from prerecruit.core.read.areas.rectangle_names import parse_rectangle
from prerecruit.core.read.tables.numbers import NotANumber, parse_number
from prerecruit.core.read.tables.table import read_table
from prerecruit.core.space.rectangles import rectangle_bounds
from support.files import write_text


def column(tmp_path, text, name="value", encoding="utf-8"):
    table = read_table(write_text(tmp_path / "table.csv", text, encoding), ["name"])
    return table.numbers(table.require(name))


@given(
    st.decimals(-1e9, 1e9, places=4),
    st.sampled_from(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u00a0")]
    ),
)
def test_numbers_survive_any_locale(number, marks):
    decimal, thousands = marks
    typed = f"{number:,f}".translate({ord("."): decimal, ord(","): thousands})
    assert parse_number(typed, None) == float(number)


@given(st.text("0123456789.,eE+- %'x", max_size=9), st.sampled_from([".", ",", None]))
def test_any_text_is_a_number_or_a_clear_refusal(text, mark):
    try:
        assert isinstance(parse_number(text, mark), float)
    except NotANumber as problem:
        assert str(problem).startswith(("is ", "could "))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("name;value\na;1,234\nb;0,5\n", [1.234, 0.5]),
        ("name;value\na;1.234\nb;2.345.678\n", [1234, 2_345_678]),
        ("name;value;other\na;1.234;0,5\n", [1234]),
        ('name,value\na,"1,234"\nb,0.5\n', [1234, 0.5]),
        ("name,value\na,1.234\n", [1.234]),
        ("name,value,Value\na,,1\nb,2.0,2\n", [1, 2]),
        ("sep=|\nname|value\na|1.6e+007\n", [1.6e7]),
        ('"name" "value"\n"1" "a b" 2\n"2" "c" 3\n', [2, 3]),
        ("Title\n\nname\tvalue\t\n\na\t−2\t\nname\tvalue\t\nb\t50%\t\n", [-2, 0.5]),
        ("# note, with commas\nname,value,other\n,(kg),\na,1,x\nSource: us,,\nTotal,1,\n", [1]),
    ],
)
def test_dialects(tmp_path, text, values):
    assert column(tmp_path, text) == values


WORDS = st.lists(
    st.sampled_from(["sand", "with", "mud", "30", "m", "bank"]), min_size=1, max_size=14
)


@settings(max_examples=200)
@given(
    separator=st.sampled_from(",;\t|"),
    titles=st.lists(WORDS.map(" ".join), max_size=3),
    header=st.sampled_from(
        [["name", "value", "remarks"], ["Name", "Value (per m2)", "My own notes"]]
    ),
    remark=WORDS,
    joiner=st.sampled_from([" ", ", ", "; "]),
    values=st.lists(st.integers(0, 9999).map(lambda own: own / 4), min_size=1, max_size=8),
    has_decimal_commas=st.booleans(),
    is_remark_first=st.booleans(),
)
def test_the_separator_and_header_are_found_whatever_the_words(
    tmp_path_factory,
    separator,
    titles,
    header,
    remark,
    joiner,
    values,
    has_decimal_commas,
    is_remark_first,
):
    mark = "," if has_decimal_commas else "."
    rows = [header] + [
        ["Norway pout", f"{value:.2f}".replace(".", mark), joiner.join(remark)] for value in values
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        row[::-1] if is_remark_first else row for row in rows
    )
    whole = "".join(f"Survey of {title}\n" for title in titles) + text.getvalue()
    assert column(tmp_path_factory.mktemp("tables"), whole) == values


@given(
    title=WORDS.map(", ".join),
    values=st.lists(st.integers(0, 9999).map(lambda own: own / 4), min_size=2, max_size=8),
    mark=st.sampled_from(".,"),
    gap=st.sampled_from([" ", "   ", " \t"]),
)
def test_columns_parted_by_spaces_are_still_found(tmp_path_factory, title, values, mark, gap):
    rows = [["name", "year", "age", "value"]]
    rows += [["cod", "2003", "1", f"{value:.2f}".replace(".", mark)] for value in values]
    text = f"Survey of {title}\n" + "\n".join(gap.join(row) for row in rows)
    assert column(tmp_path_factory.mktemp("tables"), text) == values


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(tmp_path, encoding, newline):
    assert column(tmp_path, f"name,vægt{newline}ål,2{newline}", "Vægt", encoding) == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;value\na;1,234\n", "line 2, column 'value': '1,234' could hold a decimal mark"),
        ("name;value\na;1.234\n", "could hold a decimal mark"),
        ("name,value\n\na,2\nb,#DIV/0!\n", "line 4, column 'value': '#DIV/0!' is not a number"),
        ("name,value\na,2\nb,1,5\n", "line 3 has 3 cells"),
        ("name,value,Value\na,1,2\n", "two columns called"),
        ("", "is empty"),
        ("\0\1\2\3\0\7binary", "not a text table"),
    ],
)
def test_refusals_name_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        column(tmp_path, text)


def test_a_huge_table_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(200_000_000)
    with pytest.raises(InputError, match="larger than 100 MB"):
        read_table(path, ["name"])


@pytest.mark.parametrize("cell", ["41E8", "41e8", "4100000000", "4.10E+09", "4,1E+09"])
def test_a_rectangle_that_became_a_number(cell):
    assert parse_rectangle(cell) == rectangle_bounds("41E8")
