"""Catch rates from synthetic downloads, against sums done by hand."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prerecruit.core.errors import InputError
from prerecruit.core.feedback import Feedback
from prerecruit.core.read.surveys.survey_reader import SurveyReader, SurveyRequest
from prerecruit.core.runs.surveys.catches import rectangle_rates
from prerecruit.core.runs.surveys.observed_stages import observed_stages
from prerecruit.core.runs.years import YearRange
from support import surveys
from support.files import write_text
from support.memory import SPECIES
from support.surveys import CA, HH, HL, exchange_text, haul, length, record, zipped

HAULS = [haul(1), haul(2, 20, "C"), haul(3), haul(4, validity="I"), haul(5, minutes=-9)]
LENGTHS = [
    length(1, 10, 3, factor=2.5),
    length(1, 205, 4, code="."),
    length(1, 60, 1),
    length(2, 100, 6, code="0"),
    length(2, 10, 99, validity=0),
    length(3, 10, 50, aphia=127139),
    length(4, 10, 1000),
    length(5, 10, 1000),
]
RECORDS = [record(20, 0, 1), record(20, 1, 3), record(60, 4, 1, 62), record(60, 3, 1, 61)]
TEXT = exchange_text(HAULS, LENGTHS, RECORDS)
# Haul 1 has 15, 8 and 2 an hour at 10, 20 and 60 cm; haul 2 has 6 at 10 cm; haul 3 has none.
EXPECTED = {
    "all lengths": 31 / 3,
    "age 0": (15 + 6 + 8 / 4) / 3,
    "age 1": 8 * 0.75 / 3,
    "mature biomass": 2 * 0.5 * 0.02048 * 60.5**2.8571 / 1000 / 3,
}


def read(*sources, species=(), feedback=None, **request):
    request = SurveyRequest(sources, [SPECIES[key] for key in species], **request)
    return SurveyReader(request, SPECIES, feedback or Feedback()).read()


def rates(*sources, **request):
    return rectangle_rates(read(*sources, **request)).set_index("fish")["catch_rate"].to_dict()


def with_new_names(text):
    for old, new in surveys.NEW_NAMES.items():
        text = text.replace(old, new)
    return text


def test_exchange_data_give_numbers_per_hour_and_count_invalid_hauls(tmp_path):
    feedback = Feedback()
    assert rates(write_text(tmp_path / "a.csv", TEXT), feedback=feedback) == pytest.approx(EXPECTED)
    assert "3 valid hauls. Skipped 2 invalid" in " ".join(feedback.notes)


@pytest.mark.parametrize(
    "saved",
    [
        with_new_names,
        lambda text: text.replace("\n", "\r\n").rstrip(),
        lambda text: text.replace("\n", ",,,\n"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: "\ufeff" + re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
        lambda text: text.replace("41E8", "4.10E+09").replace(",-9,", ",NA,"),
        lambda text: text.replace(f"W,{surveys.COD}", "T,164712").replace(str(surveys.COD), "-9"),
        lambda text: text + text,
    ],
)
def test_however_it_was_saved(tmp_path, saved):
    assert rates(write_text(tmp_path / "a.csv", saved(TEXT))) == pytest.approx(EXPECTED)


def test_zips_folders_separate_tables_and_repeats(tmp_path):
    tables = {"ca": [CA, *RECORDS], "hl": [HL, *LENGTHS], "hh": [HH, *HAULS]}
    apart = [write_text(tmp_path / f"{n}.csv", "\n".join(rows)) for n, rows in tables.items()]
    assert rates(*apart) == pytest.approx(EXPECTED)
    assert rates(zipped(tmp_path / "a.zip", whole=TEXT)) == pytest.approx(EXPECTED)
    assert rates(tmp_path) == pytest.approx(EXPECTED)


def test_a_file_is_read_in_chunks_and_its_lines_are_still_named(tmp_path, monkeypatch):
    monkeypatch.setattr("prerecruit.core.read.surveys.survey_files._CHUNK_LINES", 2)
    assert rates(write_text(tmp_path / "a.csv", TEXT)) == pytest.approx(EXPECTED)
    for size, line in ((",60,1,1264", 10), (",100,6,", 11)):
        bad = write_text(tmp_path / "bad.csv", TEXT.replace(size, ",x" + size[1:], 1))
        with pytest.raises(InputError, match=f"bad.csv, line {line}, column 'LngtClass'"):
            read(bad)


@given(
    st.lists(
        st.tuples(st.integers(5, 60), st.sampled_from("CR"), st.integers(1, 500)),
        min_size=1,
        max_size=6,
    )
)
def test_a_rectangles_rate_is_the_mean_of_its_hauls(tmp_path_factory, hauls):
    text = exchange_text(
        [haul(number, minutes, kind) for number, (minutes, kind, _) in enumerate(hauls)],
        [length(number, 12, count) for number, (_, _, count) in enumerate(hauls)],
    )
    expected = np.mean([n if kind == "C" else n * 60 / minutes for minutes, kind, n in hauls])
    found = rates(write_text(tmp_path_factory.mktemp("survey") / "a.csv", text))
    assert (found["all lengths"], found["age 0"]) == pytest.approx((expected, expected))


def test_without_age_records_the_growth_curve_parts_the_ages(tmp_path):
    # On 15 August, cod that are half a year older than ages 0 and 1 are 20.7 and 40.0 cm long.
    lengths = [length(1, size, count) for size, count in ((19, 1), (21, 10), (39, 100), (41, 1000))]
    path = write_text(tmp_path / "a.csv", exchange_text([haul(1, data_type="C")], lengths))
    assert (rates(path)["age 0"], rates(path)["age 1"]) == (1, 110)
    assert read(path)[1].ruled_share == 1


def test_cpue_per_age_adds_the_sexes_and_takes_the_place_of_rectangles(tmp_path):
    by_haul = write_text(
        tmp_path / "hauls.csv",
        "Survey,Year,Quarter,HaulNo,ShootLat,ShootLon,DateTime,Subarea,Species,Sex,Age_0,Age_1\n"
        "S,2010,3,1,56.2,-1.5,20/08/2010 10:00:00,41E8,Gadus morhua,M,4,1\n"
        "S,2010,3,1,56.2,-1.5,20/08/2010 10:00:00,41E8,Gadus morhua,F,6,\n"
        "S,2010,3,2,56.3,-1.5,02/08/2010 10:00:00,41E8,Gadus morhua,-9,0,0\n"
        "S,2010,3,3,56.4,-1.5,02/08/2010 10:00:00,41E8,Sprattus sprattus,-9,9,9\n",
    )
    by_rectangle = write_text(
        tmp_path / "rectangles.csv",
        "Survey,Year,Quarter,SubArea,AphiaID,Age_0\nS,2010,3,41E8,126436,77\n",
    )
    assert rates(by_rectangle) == {"age 0": 77}
    assert rates(by_rectangle, by_haul) == {"age 0": 5, "age 1": 0.5}


def test_cpue_per_length_is_summed_over_lengths(tmp_path):
    text = "Survey,Year,Quarter,SubArea,Species,LngtClass,CPUE_number_per_hour\n" + "".join(
        f"S,2010,3,41E8,Gadus morhua,{size},{rate}\n"
        for size, rate in ((100, 2), (110, 3), (300, 7))
    )
    found = rates(write_text(tmp_path / "a.csv", text))
    assert (found["all lengths"], found["age 0"], found["age 1"]) == (12, 5, 7)


EH = (
    "RecordType,Survey,HaulID,ELHaulFlag,Day,Month,Year,StartLatitude,StartLongitude,Distance,"
    "NetopeningArea,FlowIntRevs,FlowIntCalibr,VolumeFiltInt,DepthBottom\n"
    "EH,MIK,a,,5,2,2010,56.2,-1.5,9,2,3000,3,,50\n"
    "EH,MIK,b,,5,2,2010,56.2,-1.5,9,2,3000,3,400,40\n"
    "EH,MIK,c,,5,2,2010,56.2,-1.5,500,,247?,3,,20\n"
    "EH,MIK,d,,5,2,2010,56.2,-1.5,9,2,3000,3,,50\n"
    "EH,MIK,e,U,5,2,2010,56.2,-1.5,9,2,3000,3,,50\n"
)
EM = "RecordType,HaulID,Species,ELSampleFlag,Length,Number,SubFactor\n" + "".join(
    f"EM,{name},Clupea harengus,{row}\n"
    for name, row in zip(
        "aabce", ("LV,25,10,4", "EG,1,8,1", "LV,12,30,", "LV,25,100,1", "LV,25,9,1")
    )
)


def test_larvae_are_numbers_under_a_square_metre(tmp_path):
    files = write_text(tmp_path / "eh.csv", EH), write_text(tmp_path / "em.csv", EM)
    assert rates(*files) == pytest.approx({"larvae": (1 + 3 + 2 + 0) / 4, "eggs": 0.2 / 4})
    assert rates(*files, shortest_larva_mm=19)["larvae"] == pytest.approx(3 / 4)
    # From 1 October to 5 February.
    assert [stage.age_days for stage in observed_stages(read(*files), Feedback())] == [0, 127]


def test_tables_of_points(tmp_path):
    wide = write_text(tmp_path / "wide.csv", "lon,lat,Cod,Sole\n-1.5,56.2,4,1\n-1.5,56.3,0,\n")
    table = rectangle_rates(read(wide))
    assert dict(zip(table.species, table.catch_rate)) == {"cod": 2, "sole": 1}
    own = write_text(tmp_path / "own.csv", "x,y,depth,n\n-1.5,56.2,70,4\n-1.5,56.3,80,0\n")
    assert rates(own, species=["cod"], rate_field="n", age_days=40) == {"fish of 40 days": 2}
    feedback = Feedback()
    read(wide, feedback=feedback)
    assert [warning[:29] for warning in feedback.warnings] == ["No catch rate of sole is 0. S"]


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        ("\n".join([HH, *HAULS, CA, *RECORDS]), {}, r"a.csv has hauls \(HH\), but .* \(HL\)"),
        ("\n".join([HL, *LENGTHS]), {}, r"a.csv has numbers at length \(HL\), but .* \(HH\)"),
        ("\n".join([CA, *RECORDS]), {}, "a.csv has only age records"),
        (EH, {}, r"a.csv has plankton hauls \(EH\), but .* \(EM\)"),
        (EM, {}, r"a.csv has plankton counts \(EM\), but .* \(EH\)"),
        (TEXT.replace("SubFactor", "Other"), {}, "a.csv has no column sub_factor"),
        (TEXT, {"species": ["sole"]}, "no valid catch of sole"),
        (TEXT, {"years": YearRange(2011)}, "a.csv holds 2010"),
        (TEXT, {"age_days": 5}, "for your own tables"),
        ("a,b\n1,2\n", {}, "a.csv is not a DATRAS"),
        ("lon,lat,n\n1,56,2\n", {}, "Set RATE_FIELD to one of: lon, lat, n"),
        ("lon,lat,cod,density\n1,56,2,1025\n", {}, "could be the catch rate: density, cod"),
        ("lon,lat,cpue\n1,56,2\n", {}, "a.csv has no species column"),
        ("lon,lat,cod\n1,56,-2\n", {}, "a.csv, line 2, column 'cod': '-2' is negative"),
        ("x,y,cod\n500000,6200000,2\n", {}, "is not a latitude"),
        ("lon,lat,cod\n1,56,2\n1,56,2,5\n1,56,3\n", {}, "line 3, has more cells"),
    ],
)
def test_refusals(tmp_path, text, asked, message):
    with pytest.raises(InputError, match=message):
        read(write_text(tmp_path / "a.csv", text), **asked)


def test_a_broken_zip_is_named(tmp_path):
    path = zipped(tmp_path / "a.zip", whole=TEXT)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match=r"a\.zip cannot be unpacked"):
        read(path)


@pytest.mark.parametrize(
    ("key", "latin_name"),
    [
        ("haddock", "Melanogrammus aeglefinus"),
        ("whiting", "Merlangius merlangus"),
        ("herring", "Clupea harengus"),
    ],
)
def test_exchange_files_give_the_rectangle_rates_of_ices(shared, key, latin_name):
    import zipfile

    import pandas as pd

    folder = shared / "data/surveys"
    with zipfile.ZipFile(folder / "ibts_cpue_length_subarea_2004-2012.zip") as archive:
        theirs = pd.read_csv(archive.open(archive.namelist()[0]), dtype={"SubArea": str})
    theirs = theirs[(theirs.Species == latin_name) & (theirs.Year == 2010)]
    theirs = theirs.groupby(["Quarter", "SubArea"]).CPUE_number_per_hour.sum()
    ours = rectangle_rates(read(folder / "ibts_exchange_2010.zip", species=[key]))
    ours = ours[ours.fish == "all lengths"]
    ours = dict(zip(zip(ours.quarter, ours.ices_rectangle), ours.catch_rate))
    assert len(theirs) == 350
    assert [ours[index] for index in theirs.index] == pytest.approx(theirs.tolist(), abs=0.05)
    # The Sound is fished, but is not in ICES's product.
    assert set(ours) - set(theirs.index) == {(1, "40G2"), (3, "40G2")}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lon,lat,station,length,cod\n1,56,a,5,1\n1,56,a,6,2\n1,56,b,5,7\n", {"no age given": 5}),
        ("lon,lat,species,cpue\n1,56,Cod,6\n1,56.1,,0\n", {"no age given": 3}),
        (
            "lon,lat,age_days,cod\n1,56,0,9\n1,56,100,1\n1,56,104,2\n1,56,107,6\n1,56,130,4\n",
            {"eggs": 9, "fish of 104 days": 3, "fish of 130 days": 4},
        ),
    ],
)
def test_rows_make_hauls_and_stages(tmp_path, text, expected):
    assert rates(write_text(tmp_path / "a.csv", text)) == expected


def test_hauls_that_hl_leaves_out_altogether_get_a_warning(tmp_path):
    feedback = Feedback()
    read(write_text(tmp_path / "a.csv", exchange_text(HAULS, LENGTHS[:3])), feedback=feedback)
    assert feedback.warnings[0].startswith("2 of 3 valid hauls have no row of lengths")
