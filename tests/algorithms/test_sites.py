"""What is eaten in each zone and month, how sure that is, and what its page says."""

import html
import re
from pathlib import Path

import numpy as np
import pytest

from support.files import LAT, LON, box, write_features, write_geotiff, write_temperature
from support.places import fitted_cruises, grounds, halves

TABLES = {"OUTPUT": None, "OUTPUT_ZONES": True, "OUTPUT_MONTHS": True, "OUTPUT_SPECIES": True}


def sheets(result):
    """The words of the ranked list, each zone's page and the limits, by their headings."""
    parts = Path(result["OUTPUT"]).read_text(encoding="utf-8").split('<section class="sheet">')
    headings = (re.search("<h[12].*?>(.*?)</h", part)[1] for part in parts)
    words = (html.unescape(re.sub(r"(<[^>]*>|\s)+", " ", part)) for part in parts)
    return dict(zip(map(html.unescape, headings), words))


def test_a_case_worked_by_hand(run, steady, tmp_path):
    given = {
        **steady,
        **halves(tmp_path),
        "TEMPERATURE": write_temperature(tmp_path / "seven.nc", np.full((24, 11, 15), 7.0)),
        "FIRST_YEAR": 2003,
        "LAST_YEAR": 2004,
        "SPAWNING": grounds(tmp_path / "eggs.geojson", 1, 4),
        "NURSERY": grounds(tmp_path / "young.geojson", 3, 1),
        "SETTLING_AGE": 1,
    }
    result = run("sites", given, **TABLES)
    months = result.table("OUTPUT_MONTHS")
    assert months.month.tolist() == [*range(1, 13)] * 2
    np.testing.assert_allclose(months.share, [0.75] * 12 + [0.25] * 12)
    np.testing.assert_allclose(months.times_mean, [1.5] * 12 + [0.5] * 12)
    # Nobody has measured how far off such grounds may be.
    assert months.share_low.isna().all()
    assert months.note.str.startswith("Its share is not known").all()
    cod = result.table("OUTPUT_SPECIES").query("species == 'cod'")
    total_t = run("cohort", given).table().prerecruit_t.mean()
    np.testing.assert_allclose(cod.food_t, [0.75 * total_t, 0.25 * total_t])
    np.testing.assert_allclose(months.groupby("zone").food_t.sum()[cod.zone], cod.food_t)
    np.testing.assert_allclose(cod.egg_share, [0.2, 0.8])
    # Heath's Table 3, at 7 °C.
    np.testing.assert_allclose(cod.egg_days, 10**1.871 * 9**-0.79, rtol=1e-5)
    # The formula gives 1.23 times the 10.67 days that Hall et al. measured.
    np.testing.assert_allclose(cod.egg_days_low, 10.667, rtol=1e-3)
    assert result.table("OUTPUT_ZONES")["rank"].tolist() == [1, 2]


@pytest.mark.parametrize("is_unusual", [False, True])
def test_it_agrees_with_consumption_by_zone(run, small, tmp_path, is_unusual):
    given = {**small, "LAST_YEAR": 2004}
    if is_unusual:
        survival = np.tile(np.linspace(0.02, 0.9, len(LON)), (1, len(LAT), 1))
        south = np.full((24, 8, 15), 7.0)
        given.update(
            TEMPERATURE=write_temperature(tmp_path / "south.nc", south, lat=LAT[:8]),
            LARVAL_SURVIVAL=write_geotiff(tmp_path / "survival.tif", survival),
            LARVAL_SURVIVAL_DAYS=45,
            STAGE="first_year",
            PREY="mesozooplankton",
        )
    # DISTRIBUTION is left out.
    ours = run("sites", given, **TABLES).table("OUTPUT_MONTHS")
    for key in given["SPECIES"]:
        options = {"DISTRIBUTION": "surveys_by_year", "PERIOD": "month", "UNITS": "tonnes"}
        food = run("consumption", given, SPECIES=key, **options)["OUTPUT"]
        theirs = run("zonalsummary", INPUT=food).table()
        by_month = theirs.groupby(["zone", theirs.period.str[5:7].astype(int)]).total.sum() / 2
        own = ours[ours.species == key].set_index(["zone", "month"]).food_t
        np.testing.assert_allclose(own, by_month[by_month > 0], rtol=1e-5)
    wholes = ours.groupby(["species", "month"]).share.sum()
    assert (wholes < 0.99).any() if is_unusual else np.allclose(wholes, 1)


def test_one_year_class_has_the_interval_of_uncertainty(run, small, example):
    given = {**small, "SPECIES": "haddock", "FIRST_YEAR": 2005, "ZONES": example["zones"]}
    ours = run("sites", given, **TABLES).table("OUTPUT_SPECIES").query("species == 'haddock'")
    theirs = run("uncertainty", given, DISTRIBUTION="surveys_by_year", DRAWS=200, OUTPUT_ZONES=True)
    theirs = theirs.table("OUTPUT_ZONES").query("species == 'haddock' and year == 2005")
    assert theirs.share_low.notna().any()
    columns = ["share", "share_low", "share_high"]
    np.testing.assert_allclose(ours[columns], theirs[columns], rtol=1e-4, atol=1e-9)
    np.testing.assert_allclose(ours.mean_share_high, ours.share_high, rtol=1e-5)
    np.testing.assert_allclose(
        ours.food_high_t / ours.food_t, theirs.high_tc / theirs.prerecruit_tc, rtol=1e-4
    )


def test_the_range_for_any_one_year_holds_each_year_and_leads_the_page(run, steady, tmp_path):
    # The west has 80% and 20% by turns.
    cruises = fitted_cruises(
        run, tmp_path, {year: 4 if year % 2 else 0.25 for year in range(2000, 2006)}
    )
    result = run("sites", steady, **halves(tmp_path), NURSERY=cruises, OUTPUT_MONTHS=True)
    august = result.table("OUTPUT_MONTHS").query("zone == 'West' and month == 8").iloc[0]
    assert august.share == pytest.approx(0.5, abs=0.03)
    assert (
        august.share_low
        < 0.2
        < august.mean_share_low
        < august.mean_share_high
        < 0.8
        < august.share_high
    )
    assert august.times_mean_high == pytest.approx(2 * august.share_high)
    page = next(words for name, words in sheets(result).items() if name.endswith("West"))
    assert page.index("In any one year class") < page.index("Over all of 2000-2005")


def test_two_like_years_do_not_narrow_the_range_for_another(run, small):
    def northern(first, last):
        given = {**small, "SPECIES": "haddock", "FIRST_YEAR": first, "LAST_YEAR": last}
        return run("sites", given, **TABLES).table("OUTPUT_SPECIES").iloc[0]

    # The surveys put about 70% in 4.a in both of those years, and under half in 2005 and 2008.
    alike = northern(2011, 2012)
    others = [northern(year, year).share for year in (2005, 2008)]
    assert alike.share_low < min(others) < max(others) < alike.mean_share_low


@pytest.mark.parametrize(
    ("species", "words"), [("herring,whiting", "no three months"), ("sandeel", "July to September")]
)
def test_a_main_season_is_named_only_if_the_calendar_has_one(run, small, species, words):
    given = {**small, "SPECIES": species, "LAST_YEAR": 2003, "DISTRIBUTION": "uniform"}
    result = run("sites", given, **TABLES)
    by_month = result.table("OUTPUT_MONTHS").query("zone == '4.b'").groupby("month").food_t.sum()
    assert (by_month.rolling(3).sum().max() > 0.35 * by_month.sum()) == (species == "sandeel")
    assert words in result.table("OUTPUT_ZONES").findings[1]


def test_a_range_starts_at_zero_where_a_survey_may_find_nothing(run, small):
    months = (
        run("sites", small, **TABLES).table("OUTPUT_MONTHS").set_index(["species", "month", "zone"])
    )
    # In most summers the trawl finds next to no young herring in the north.
    north, middle = (months.loc["herring", 8, zone] for zone in ("4.a", "4.b"))
    assert north.share_low == 0 < north.share
    assert middle.share_low > 0.1


@pytest.fixture
def odd_zones(tmp_path):
    return write_features(
        tmp_path / "odd.geojson",
        (box(10.5, 57, 11, 57.5), {"name": "Kattegat"}),
        (box(-0.9, 57.1, -0.5, 57.3), {"name": "=1+1 <b>$x$"}),
        (box(0, 56, 2, 57), {"name": "Bank"}),
        (box(1, 56, 3, 57), {"name": "Bank"}),
        (box(0, 56, 1, 57), {"name": "Inner"}),
        (box(4.1, 59, 4.9, 60), {"name": "Trench"}),
        (box(-4.9, 58.9, -3.9, 59.1), {"name": "Border"}),
        (box(-1, 54.5, 7, 54.6), {"name": "Corridor"}),
        ({"type": "Point", "coordinates": [3, 56]}, {"name": "Buoy"}),
        (None, {"name": None}),
    )


def test_each_zone_gets_its_own_cautions_and_the_rest_still_run(run, small, odd_zones):
    given = {**small, "SPECIES": ["herring", "haddock"], "ZONES": odd_zones}
    result = run("sites", given, OUTPUT_ZONES=True, OUTPUT_SPECIES=True)
    pages = {name.partition(". ")[2]: words for name, words in sheets(result).items()}
    pages = {name.removesuffix(" (synthetic data)"): words for name, words in pages.items() if name}
    assert next(iter(pages)) == "Bank"
    assert sorted(pages) == ["=1+1 <b>$x$", "Bank", "Border", "Corridor", "Inner", "Trench"]

    def saying(words):
        return {name for name, page in pages.items() if words in page}

    assert saying("than the surveys can resolve") == {"=1+1 <b>$x$", "Border", "Corridor"}
    assert saying("most of it is unsurveyed") >= {"Trench"}
    assert "Bank" not in saying("the truth may be far higher or lower")
    assert saying("10% is sea in ICES Subarea 4") == {"Border"}
    assert saying("union of 2 rows") == {"Bank"}
    for words in ("cannot set a closed season", "winter spawning", "(seabed)", "does not assess"):
        assert saying(words) == set(pages)
    text = Path(result["OUTPUT"]).read_text(encoding="utf-8")
    assert "<b>$x$" not in text
    assert not re.search(r"no eggs|absent|\bnan\b", " ".join(pages.values()), re.IGNORECASE)
    assert text.count('<img class="beside"') == 6
    zones = result.table("OUTPUT_ZONES").set_index("zone")
    assert zones.index[1] == "'=1+1 <b>$x$"
    assert zones["rank"].isna().tolist() == [True, *[False] * 6, True, True]
    assert "on land, or in another sea" in zones.note["Kattegat"]
    assert "only points" in zones.note["Buoy"]
    assert zones.area_km2["Bank"] == pytest.approx(3 * zones.area_km2["Inner"])
    haddock = result.table("OUTPUT_SPECIES").query("species == 'haddock'").set_index("zone")
    assert haddock.egg_share_known[["Bank", "Trench"]].tolist() == [1, 0]
    assert "good or fair for" not in pages["Trench"]
    assert "Some zones overlap" in result.warnings


def test_a_buffer_makes_a_site_of_a_point(run, small, tmp_path):
    buoy = write_features(
        tmp_path / "buoy.geojson", ({"type": "Point", "coordinates": [3, 56]}, {})
    )
    zones = run("sites", small, **TABLES, ZONES=buoy, BUFFER_KM=10).table("OUTPUT_ZONES")
    assert zones.area_km2[0] == pytest.approx(np.pi * 100, rel=0.01)


def test_eggs_off_the_grounds_are_few_on_the_map_and_still_have_a_time(run, steady, tmp_path):
    given = {**steady, **halves(tmp_path), "SPAWNING": grounds(tmp_path / "e.geojson", 1, 0)}
    pages = list(sheets(run("sites", given, DISTRIBUTION="uniform", LAST_YEAR=2000)).values())
    assert "That does not show that the fish stay away" in pages[2]
    assert re.search(r"few mapped 1\d ", pages[2])
    assert "few mapped" not in pages[1]


def test_food_that_nobody_eats_is_said_so(run, steady):
    given = {**steady, "SPECIES": "sandeel", "PREY": "fish", "LAST_YEAR": 2000}
    result = run("sites", given, OUTPUT_MONTHS=True)
    assert result.table("OUTPUT_MONTHS").empty
    assert "None of that prey is eaten" in list(sheets(result).values())[1]


def test_the_wind_farms(run, real, shared):
    farms = next((shared / "data/sites").glob("*.shp"))
    given = {**real, "SPECIES": "whiting", "FIRST_YEAR": 2005, "LAST_YEAR": 2005, "ZONES": farms}
    zones = run("sites", given, OUTPUT=None, OUTPUT_ZONES=True).table("OUTPUT_ZONES")
    assert zones.zone.is_unique
    assert zones.zone.str.startswith("Unnamed").sum() == 54
    assert (zones["rank"].isna() == zones.findings.isna()).all()
    assert zones.note[zones["rank"].isna()].notna().all()
    assert 150 < zones["rank"].max() < 292
