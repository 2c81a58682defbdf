"""Every code that changes what a survey's row means is used, or the row is unknown: never zero."""

import pytest

from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.surveys.survey_reader import SurveyReader, SurveyRequest
from prerecruit.core.runs.surveys.catches import rectangle_rates
from prerecruit.core.runs.surveys.observed_stages import observed_stages
from prerecruit.core.runs.surveys.skill import Skill
from prerecruit.core.runs.surveys.survey_fit import grade
from prerecruit.core.runs.years import YearRange
from support.files import write_rows, write_text
from support.memory import SPECIES
from support.surveys import CA, COD, HH, HL, exchange_text, haul, length, record

APHIA_IDS = {"cod": COD, "herring": 126417, "sole": 127160, "sandeel": 126751}


@pytest.fixture
def read(tmp_path):
    def catches(content, **request):
        path = tmp_path / "survey.csv"
        (write_text if isinstance(content, str) else write_rows)(path, content)
        catches.log = Feedback()
        return SurveyReader(SurveyRequest([path], **request), SPECIES, catches.log).read()

    return catches


def found(catches, fish):
    """The hauls that count, and their mean catch rate."""
    table = rectangle_rates(catches).set_index("fish")
    return table.loc[fish, "hauls"], table.loc[fish, "catch_rate"]


@pytest.mark.parametrize(
    ("species", "standard", "bycatch", "is_zero"),
    [
        ("cod", 1, 0, True),
        ("cod", 3, 1, True),
        ("cod", 0, 1, False),
        ("cod", 2, 1, False),
        ("cod", 4, 1, False),
        ("cod", 7, 1, False),
        ("cod", -9, 1, False),
        ("herring", 2, 0, True),
        ("herring", 3, 1, False),
        ("sole", 1, 4, True),
        ("sole", 1, 3, False),
        ("sandeel", 1, 6, True),
        ("sandeel", 1, 0, False),
    ],
)
def test_no_row_is_a_zero_only_if_the_species_was_recorded(
    read, species, standard, bycatch, is_zero
):
    hauls = [f"{haul(1)},1,1", f"{haul(2)},{standard},{bycatch}"]
    lengths = [length(1, 10, 3, aphia=APHIA_IDS[species]), length(2, 10, 9, aphia=127139)]
    text = exchange_text(hauls, lengths).replace(HH, f"{HH},StdSpecRecCode,BySpecRecCode")
    assert found(read(text), "all lengths") == ((2, 3) if is_zero else (1, 6))
    assert ("the map may be too high" in " ".join(read.log.warnings)) != is_zero


def test_sole_are_standard_in_a_beam_trawl_survey(read):
    text = exchange_text([f"{haul(1)},0", f"{haul(2)},0"], [length(1, 10, 3, aphia=127160)])
    text = text.replace(HH, f"{HH},BycSpecRecCode").replace("SYN", "BTS")
    assert found(read(text), "all lengths") == (2, 3)


@pytest.mark.parametrize(
    ("rows", "all_lengths", "by_age"),
    [
        ([(length(2, -9, -9, validity=4), 5)], (2, 8), (1, 6)),
        ([(length(2, -9, -9, validity=7), 5)] * 2, (2, 8), (1, 6)),
        ([(length(2, -9, -9, validity=10), 5)], (2, 8), (1, 6)),
        ([(length(2, -9, -9, validity=1), 0)], (2, 3), (2, 3)),
        ([(length(2, 10, 5, validity=10), 5)], (2, 8), (2, 8)),
        ([(length(2, 10, 5, validity=0), 5)], (1, 6), (1, 6)),
        ([(length(2, -9, -9, validity=5), -9)], (1, 6), (1, 6)),
        ([(length(2, 10, 5, validity=2), 5)], (1, 6), (1, 6)),
        ([(length(2, 10, 5, validity=42), 5)], (1, 6), (1, 6)),
        ([(length(2, 10, 5), 9), (length(2, -9, -9, validity=4), 9)], (1, 6), (1, 6)),
        ([(length(2, 10, 5, factor=0), -9)], (1, 6), (1, 6)),
        ([(length(2, 10, 5, code="7"), 5)], (2, 8), (1, 6)),
        ([(length(2, 10, 5, code="-9"), 5)], (2, 8), (1, 6)),
        ([(length(2, 450, 5), 5)], (2, 8), (1, 6)),
    ],
)
def test_fish_that_were_not_measured_are_unknown_by_age(read, rows, all_lengths, by_age):
    lengths = [f"{row},{total}" for row, total in [(length(1, 10, 3), 3), *rows]]
    catches = read(exchange_text([haul(1), haul(2)], lengths).replace(HL, f"{HL},TotalNo"))
    assert (found(catches, "all lengths"), found(catches, "age 0")) == (all_lengths, by_age)
    assert found(catches, "mature biomass")[0] == by_age[0]
    assert any("are not zeros" in own for own in read.log.warnings) == (by_age[0] == 1)


def test_an_impossible_length_is_named(read):
    read(exchange_text([haul(1), haul(2)], [length(1, 138, 1), length(2, 250, 1)]))
    assert (
        "1 row of cod longer than that species grows, such as 250 cm on line 6"
        in read.log.warnings[0]
    )


def test_a_length_that_is_not_the_total_length_gives_no_age(read):
    lengths = [f"{length(1, 10, 3)},1", f"{length(2, 10, 5)},2"]
    text = exchange_text([haul(1), haul(2)], lengths).replace(HL, f"{HL},LenMeasType")
    assert found(read(text), "age 0") == (1, 6)


def test_a_plus_group_is_no_young_age(read):
    records = [f"{record(60, 1, 9)},+", f"{record(60, 4, 1)},+"]
    text = exchange_text([haul(1)], [length(1, 60, 3)], records).replace(CA, f"{CA},PlusGr")
    assert found(read(text), "age 1") == (1, 0)


def test_a_product_by_length_keeps_to_its_codes(read):
    header = (
        "Year,Quarter,HaulNo,SubArea,Species,SpecVal,StdSpecRecCode,LngtClass,CPUE_number_per_hour"
    )
    rows = [(1, 1, 100, 6), ("", 1, 0, 0), (0, 1, 100, 50), ("", 0, 0, 0), (1, 1, 100, -9)]
    table = [[2010, 3, number, "41E8", "cod", *row] for number, row in enumerate(rows)]
    assert found(read([header.split(","), *table]), "age 0") == (2, 3)


@pytest.mark.parametrize("has_records", [True, False])
def test_guessed_ages_get_a_warning_and_a_weak_grade(read, has_records):
    hauls, lengths = zip(*((haul(number), length(number, 10, 3)) for number in range(12)))
    catches = read(exchange_text(hauls, lengths, [record(10, 0, 5)] * has_records))
    log = Feedback()
    (stage,) = observed_stages(catches, log)
    skills = {"surface": Skill(0.9, 0.8), "uniform": Skill(0, 0.2)}
    assert grade(skills, 500, 0, stage) == ("good" if has_records else "weak")
    assert ("ages are guessed" in stage.source()) != has_records
    assert any("Add the survey's age records" in own for own in log.warnings) != has_records


def by_age(ages, *rates):
    header = ["Year", "Quarter", "HaulNo", "SubArea", "Species", *ages]
    return [header, *([2010, 3, number, "41E8", "cod", *own] for number, own in enumerate(rates))]


@pytest.mark.parametrize(
    "oldest",
    ['Age_6 xsi:nil="true"', '"Age_6 xsi:nil=""true"""', "Age_6.xsi.nil..true.", "Age6plus"],
)
def test_a_column_that_looks_like_an_age_is_read(read, oldest):
    assert found(read(by_age(["Age_1", oldest], [1, 4])), "all lengths") == (1, 5)


def test_two_columns_of_one_age_fill_each_other(read):
    ages = ["Age_1", "Age_6", "Age_6.xsi.nil..true.", "Age_6_sd"]
    assert found(read(by_age(ages, [1, 4, "NA", 9], [1, "NA", 2, 9])), "all lengths") == (2, 4)
    assert "are not used: Age_6_sd" in read.log.warnings[0]
    with pytest.raises(InputError, match=r"line 2.*differs from its twin"):
        read(by_age(ages, [1, 4, 5, 9]))


def test_an_empty_age_is_unknown_unless_it_is_above_the_plus_group(read):
    ages = ["Age_0", "Age_1", "Age_5", "Age_6"]
    catches = read(by_age(ages, [1, 2, 3, ""], [3, -9, 50, 1]))
    assert [found(catches, fish) for fish in ("age 0", "age 1", "all lengths")] == [
        (2, 2),
        (1, 2),
        (1, 6),
    ]


def test_a_plankton_count_with_no_number_is_no_zero(read):
    text = "\n".join(
        [
            "RecordType,HaulID,Year,Month,StartLatitude,StartLongitude,VolumeFiltInt,DepthBottom",
            *(f"EH,{name},2010,2,56.2,-1.5,100,50" for name in "abc"),
            "RecordType,HaulID,Species,Number",
            "EM,a,Clupea harengus,8",
            "EM,b,Clupea harengus,",
        ]
    )
    assert found(read(text), "larvae") == (2, 2)


@pytest.mark.parametrize(
    "totals",
    [
        ["Total", "", 112.4, -3, "", 7],
        ["Total 2018", "", 112.4, -3, "", 7],
        ["Gesamtergebnis", "", 112.4, -3, "", 7],
        ["", "Grand Total", "", "", "", 7],
        ["", "", "", "", "Sum", 7],
    ],
)
def test_a_totals_row_and_serial_dates(read, totals):
    rows = [["note", "date", "lat", "lon", "species", "cpue"]]
    # 15 February 2010, at midnight and at noon.
    rows += [["", 40224, 56.2, -1.5, "cod", 0], ["", 40224.5, 56.2, -1.5, "cod", 7], totals]
    (catch,) = read(rows)
    assert catch.hauls[["year", "day", "rate"]].to_numpy().tolist() == [
        [2010, 46, 0],
        [2010, 46, 7],
    ]
    assert "counted from 1900" in read.log.warnings[0]


def test_a_fault_in_a_year_that_is_not_used(read):
    hauls = [haul(1), haul(2, year=2009, lat="north")]
    text = exchange_text(hauls, [length(1, 10, 3), length(2, 10, -4, year=2009)])
    assert found(read(text, years=YearRange(2010)), "age 0") == (1, 6)
    with pytest.raises(InputError, match="'north'"):
        read(text)
