"""The smallest sea that holds a share of the food, and whether it is there every year."""

import csv
import html
import re

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from prerecruit.core.builtin.resource_tables import RESOURCES
from support.files import LAT, box, write_features, write_geotiff, write_rows, write_temperature
from support.loading import run_and_load
from support.own_models import add_step
from support.running import Log, read_table

# At 54.5°N on WGS 84, a degree of latitude is 111.31 km, and one of longitude 64.79 km.
CELL_KM2 = 111.31 * 64.79


def words_of(path):
    with open(path, encoding="utf-8") as file:
        body = file.read().partition("</style>")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def by_name(result):
    return result.table().set_index("name")


@pytest.fixture
def strip(steady, tmp_path):
    """Four like cells in a row, with 10%, 40%, 30% and 20% of the cod from their first day."""
    cells = [
        (box(west, 54, west + 1, 55), {"density": density, "age_days": 1, "species": "cod"})
        for west, density in enumerate([1, 4, 3, 2])
    ]
    return {
        **steady,
        "LAST_YEAR": 2001,
        "DISTRIBUTION": "uniform",
        "REGION": write_features(tmp_path / "strip.geojson", (box(0, 54, 4, 55), {})),
        "NURSERY": write_features(tmp_path / "nursery.geojson", *cells),
    }


@pytest.fixture
def surveyed(small):
    return {**small, "SPECIES": "haddock", "FIRST_YEAR": 2002, "LAST_YEAR": 2009}


def test_a_case_worked_by_hand(run, strip, tmp_path):
    result = run("coreareas", strip, OUTPUT=tmp_path / "cores.gpkg")
    cores = result.table()
    assert cores.name.tolist() == ["Cod, 90% core", "Cod, 50% core"]
    assert cores.share_held.tolist() == pytest.approx([0.9, 0.7])
    assert cores.sea_share.tolist() == pytest.approx([0.75, 0.5])
    assert cores.area_km2.tolist() == pytest.approx([3 * CELL_KM2, 2 * CELL_KM2], rel=1e-3)
    dataset = ogr.Open(result["OUTPUT"])
    boxes = [feature.GetGeometryRef().GetEnvelope() for feature in dataset.GetLayer(0)]
    assert boxes == [(1, 4, 54, 55), (1, 3, 54, 55)]
    assert "holds 70% of the food in the model's map. That is more than" in result.notes
    assert cores.unseen_held.isna().all()
    assert "not tested on unseen years, as the test was of ICES Subarea 4" in cores.trust[1]


def projected_temperature(tmp_path):
    values = np.tile(np.linspace(5, 9, 20), (24, 27, 1))
    path = write_geotiff(tmp_path / "laea.tif", values, (3.4e6, 5e4, 0, 4.4e6, 0, -5e4), 3035)
    return {"TEMPERATURE": path, "START_MONTH": "2003-01"}


def southern_temperature(tmp_path):
    return {"TEMPERATURE": write_temperature(tmp_path / "s.nc", lat=LAT[:6])}


@pytest.mark.parametrize("grid", [projected_temperature, southern_temperature])
def test_a_zonal_summary_of_consumption_gives_the_share_held(run, small, tmp_path, grid):
    given = {**small, **grid(tmp_path), "LAST_YEAR": 2004, "DISTRIBUTION": "surveys_by_year"}
    result = run("coreareas", given, MONTHS="Dec-Apr", OUTPUT=tmp_path / "cores.gpkg")
    cores = by_name(result)
    food = run("consumption", given, PERIOD="month")["OUTPUT"]

    def in_those_months(**zones):
        rows = run("zonalsummary", INPUT=food, **zones).table()
        return rows[rows.period.str[5:].isin(["12", "01", "02", "03", "04"])].groupby("zone")

    zones = in_those_months(ZONES=result["OUTPUT"])
    food_tc = zones.total.sum()[cores.index]
    np.testing.assert_allclose(cores.food_tc, food_tc / 2, rtol=2e-4)
    whole_tc = in_those_months().total.sum().sum()
    np.testing.assert_allclose(cores.share_held, food_tc / whole_tc, rtol=2e-4)
    np.testing.assert_allclose(cores.area_km2, zones.sea_km2.first()[cores.index], rtol=2e-4)
    is_part = grid is southern_temperature
    assert (cores.unmapped_share > 0.1).tolist() == [is_part] * 2
    assert ("of the mapped food alone" in result.warnings) == is_part
    assert ("the grid covers only part of the sea" in cores.trust.iloc[0]) == is_part


@pytest.mark.parametrize("suffix", [".gpkg", ".csv"])
def test_an_even_spread_has_no_core(run, steady, tmp_path, suffix):
    given = {"DISTRIBUTION": "uniform", "LAST_YEAR": 2000, "OUTPUT_PAGE": True}
    result = run("coreareas", steady, **given, OUTPUT=tmp_path / f"cores{suffix}")
    assert result.table().empty
    for said in (result.warnings, words_of(result["OUTPUT_PAGE"])):
        assert "There is no core for cod: most or all of the food is spread evenly" in said


def test_a_core_does_not_spill_into_the_evenly_spread_food_of_another_species(run, strip, tmp_path):
    nursery = (box(1, 54, 2, 55), {"age_days": 1, "species": "cod"})
    given = {"NURSERY": write_features(tmp_path / "one.geojson", nursery), "BY_SPECIES": True}
    result = run("coreareas", strip, **given, SPECIES=["cod", "sole"], SHARES="50, 99")
    assert result.table().name.tolist() == [
        "Total of 2 species, 50% core",
        "Cod, 99% core",
        "Cod, 50% core",
    ]
    assert "no 99% core for these species together" in result.warnings
    assert "no core for sole" in result.warnings


def test_an_edge_among_cells_that_are_much_alike_is_called_loose(run, strip, tmp_path):
    cells = [
        (box(west, 54, west + 1, 55), {"density": density, "age_days": 1})
        for west, density in enumerate([102, 101, 100, 1])
    ]
    nursery = write_features(tmp_path / "flat.geojson", *cells)
    wide, narrow = run("coreareas", strip, NURSERY=nursery).table().trust
    assert "loosely set" in narrow
    assert "loosely set" not in wide


def test_months_with_no_food(run, small):
    larvae = {**small, "STAGE": "larval", "LAST_YEAR": 2003}
    message = run.refusal("coreareas", larvae, MONTHS="8")
    assert "eat no food at that stage in August" in message
    assert "30 June for cod" in message
    result = run("coreareas", larvae, MONTHS=[5], BY_SPECIES=True, SHARES=50)
    assert result.table().species.tolist() == ["all", "cod"]
    assert "no core for herring: the run counts no food of theirs in May" in result.warnings
    assert "SHARES is '97,5'" in run.refusal("coreareas", larvae, SHARES="97,5")


@pytest.mark.parametrize("omitted", [{}, {"DISTRIBUTION": ""}, {"DISTRIBUTION": [""]}])
def test_a_script_that_omits_the_distribution_goes_by_year_class(run, surveyed, omitted):
    result = run("coreareas", surveyed, FIRST_YEAR=2009, **omitted)
    core = result.table().iloc[0]
    assert core.own_survey_share > 0.9
    assert "DISTRIBUTION is not given" not in result.warnings
    assert "follows the own surveys of a few year classes" in core.trust


def test_assumed_year_classes_stay_out_of_the_mean(run, strip, tmp_path):
    header = ["stock", "year", "recruitment", "ssb", "recruitment_age", "assumed"]
    rows = [["cod.27.47d20", year, 3e5, 1e5, 1, 0] for year in (2000, 2001, 2002)]
    table = write_rows(
        tmp_path / "sag.csv", [header, *rows, ["cod.27.47d20", 2003, 3e6, 1e5, 1, 1]]
    )
    with_assumed, without = (
        run("coreareas", strip, ASSESSMENT=table, LAST_YEAR=last).table() for last in (2002, 2001)
    )
    assert with_assumed.year_classes.tolist() == ["2000-2001"] * 2
    assert with_assumed.food_tc.tolist() == without.food_tc.tolist()


def test_persistence_counts_only_the_classes_that_their_own_surveys_place(run, surveyed):
    result = run("coreareas", surveyed, SHARES=50, OUTPUT_PERSISTENCE=True)
    # Haddock's summer surveys begin with the class of 2004.
    own = {"FIRST_YEAR": 2004, "DISTRIBUTION": "surveys_by_year"}
    densities, tonnes = (
        np.nan_to_num(run("consumption", surveyed, **own, UNITS=units).raster().values)
        for units in ("gc_m2", "tonnes")
    )
    in_cores = []
    for density, food in zip(densities, tonnes):
        order = np.argsort(-density, axis=None)
        count = np.sum(np.cumsum(food.ravel()[order]) < food.sum() / 2) + 1
        in_cores.append(density >= density.ravel()[order[count - 1]])
    persistence = result.raster("OUTPUT_PERSISTENCE")
    (values,) = persistence.values
    is_common = np.isclose(values, np.mean(in_cores, axis=0))
    # Cells at the surveys' edge were reached in only five of the six years.
    assert is_common[~np.isnan(values)].mean() > 0.995
    assert len(np.unique(values[is_common])) > 5
    assert np.isnan(persistence.at(-3.5, 61.8))
    assert result.table().surveyed_classes.tolist() == [6]
    assert "of the 6 surveyed year classes (2004-2009)" in result.notes


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"LAST_YEAR": 2007}, "this run has 4."),
        ({"DISTRIBUTION": "surveys"}, "gives every year class the same pattern"),
        # Herring's eggs have no surveys by year, and place most of October's food.
        ({"SPECIES": "herring", "MONTHS": "Oct"}, "this run has none."),
    ],
)
def test_too_few_surveyed_classes_give_no_persistence(run, surveyed, changes, reason):
    result = run("coreareas", surveyed, **changes, OUTPUT_PERSISTENCE=True)
    persistence = result.raster("OUTPUT_PERSISTENCE")
    assert np.isnan(persistence.values).all()
    assert all(name.endswith("(not known)") for name in persistence.names)
    assert result.table().persistent_share.isna().all()
    assert re.search(f"Persistence is not known.*{reason}", result.warnings)


def test_the_remedy_for_no_persistence_fits_the_run(run, small):
    several = run("coreareas", small, LAST_YEAR=2003, BY_SPECIES=True, OUTPUT_PAGE=True)
    assert re.search("Choose one species.*The built-in surveys place most", several.warnings)
    assert "their own surveys place, and this run has none" in words_of(several["OUTPUT_PAGE"])


def test_given_grounds_have_no_grade_and_no_use_for_the_built_in_surveys(run, strip):
    given = {
        "SPAWNING": write_features(strip["REGION"].with_name("e.json"), (box(0, 54, 4, 55), {}))
    }
    result = run("coreareas", strip, **given, DISTRIBUTION="surveys_by_year", OUTPUT_PAGE=True)
    (warning,) = (own for own in result.warnings.splitlines() if "Persistence is not" in own)
    assert "built-in" not in warning
    assert "BY_YEAR_CLASS" in warning
    assert result.table().good_or_fair_share.isna().all()
    assert "not known not graded" in words_of(result["OUTPUT_PAGE"])


def test_persistence_worked_by_hand_from_a_users_cruises(run, small, tmp_path):
    # Cod lie in the west in four of the six years, and in the east in two.
    rows = [
        [lon, lat, year, 50 if (lon < 3) == (year % 3 > 0) else 1, 1]
        for lon in np.arange(0.25, 6, 0.5)
        for lat in np.arange(54.25, 57, 0.5)
        for year in range(2003, 2009)
    ]
    hauls = write_rows(tmp_path / "hauls.csv", [["lon", "lat", "year", "cod", "age_days"], *rows])
    region = write_features(tmp_path / "box.geojson", (box(0, 54, 6, 57), {}))
    grounds = run("surveygrounds", INPUT=[str(hauls)], REGION=region, BY_YEAR_CLASS=True)["OUTPUT"]
    given = {"SPECIES": "cod", "FIRST_YEAR": 2001, "LAST_YEAR": 2010, "DISTRIBUTION": "uniform"}
    result = run(
        "coreareas",
        small,
        **given,
        REGION=region,
        NURSERY=grounds,
        SHARES=85,
        OUTPUT_PERSISTENCE=True,
    )
    persistence = result.raster("OUTPUT_PERSISTENCE")
    assert [*persistence.at(1, 55.4), *persistence.at(5, 55.4)] == pytest.approx([4 / 6, 2 / 6])


def measured(species, stage, share):
    with (RESOURCES / "core_tests.csv").open(encoding="utf-8") as file:
        rows = {(row["species"], row["stage"], row["share"]): row for row in csv.DictReader(file)}
    return float(rows[species, stage, share]["held"])


def test_the_layer_the_log_and_the_page_state_the_test_that_applies(run, surveyed, tmp_path):
    given = {"SPECIES": ["cod", "sandeel"], "MONTHS": "Jul", "STAGE": "first_year"}
    outputs = {"OUTPUT": tmp_path / "c.gpkg", "OUTPUT_PERSISTENCE": True, "OUTPUT_PAGE": True}
    result = run("coreareas", surveyed, **given, **outputs, SHARES="50, 60", BY_SPECIES=True)
    cores = by_name(result)
    # In July, cod have settled where the summer survey finds them.
    held = measured("cod", "age 0 in quarter 3", "0.5")
    assert cores.unseen_held.dropna().to_dict() == {"Cod, 50% core": pytest.approx(held, abs=0.006)}
    page = words_of(result["OUTPUT_PAGE"])
    for said in (cores.trust["Cod, 50% core"], result.notes):
        assert f"50% cores held a mean of {held:.0%} of the fish" in said
    assert re.search(rf"Cod 50% [\d,]+ [\d.]+% 5\d% {held:.0%} ", page)
    assert "Do not count on 50%" in page
    assert "as only cores of 25%, 50%, 75%, 90% and 95% were" in cores.trust["Cod, 60% core"]
    assert "not tested" in cores.trust["Sandeel, 50% core"]
    assert cores.good_or_fair_share[["Cod, 50% core", "Sandeel, 50% core"]].tolist() == [1, 0]

    assert "(synthetic data)" in page
    assert set(cores.source) == {"synthetic data"}
    layer = QgsVectorLayer(result["OUTPUT"])
    shown = {own.label(): own.renderState() for own in layer.renderer().categories()}
    assert shown[f"Cod, 50% core (held {held:.0%} in unseen years)"] is False
    assert shown["Total of 2 species, 50% core (weak evidence; not tested on unseen years)"] is True
    raster = QgsRasterLayer(result["OUTPUT_PERSISTENCE"])
    renderer = raster.renderer()
    assert raster.bandName(renderer.band()).endswith("Cod, 50% core")
    assert (renderer.classificationMin(), renderer.classificationMax()) == (0, 1)
    assert "(synthetic)" in result.raster("OUTPUT_PERSISTENCE").tags["title"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"SPECIES": "herring", "NURSERY": "nursery"}, "not tested.* as given grounds place"),
        ({"MONTHS": "April"}, "not tested.*Adults stand in for eggs"),
        ({"STAGE": "larval"}, "not tested.* as most of this food is eaten by larvae"),
        ({"SPECIES": "saithe"}, "not tested.*may be misplaced.*left where the adults are"),
        ({"SPECIES": "plaice"}, r"not tested.* as only \d+% of this food.*in that part, 50% cores"),
        ({"TEMPERATURE": "coarse"}, "not tested.* too coarse"),
    ],
)
def test_a_core_that_is_unlike_the_tested_ones_has_no_figure(
    run, surveyed, example, tmp_path, changes, said
):
    coarse = write_temperature(tmp_path / "2.nc", lon=np.arange(-4, 11, 2.0))
    files = {"nursery": example["nursery"], "coarse": coarse}
    given = {name: files.get(value, value) for name, value in changes.items()}
    years = {"FIRST_YEAR": 2003, "LAST_YEAR": 2003, "DISTRIBUTION": "surveys"}
    cores = run("coreareas", surveyed, **given, **years, SHARES=50).table()
    assert cores.unseen_held.isna().all()
    assert re.search(said, cores.trust[0])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        # Cod's summer survey places little of this food, and its core once held none of the fish.
        ({"SPECIES": ["cod", "norway_pout"]}, "from 0% to 88% in single surveys"),
        ({"SPECIES": "cod", "MONTHS": "Feb"}, "a mean of 32% for cod (age 1 in quarter 1). Do"),
        ({"SPECIES": "norway_pout"}, "of 4 other species held means of 32% to 48%"),
    ],
)
def test_a_core_does_not_flatter_its_species(run, tmp_path, changes, said):
    header = ["species", "year", "recruitment", "ssb", "recruitment_age"]
    stocks = ("cod", 3e4, 1e5, 1), ("norway_pout", 5e7, 1e5, 1)
    rows = [[name, year, *own] for name, *own in stocks for year in (2003, 2004)]
    given = {
        "TEMPERATURE": write_temperature(tmp_path / "t.nc"),
        "ASSESSMENT": write_rows(tmp_path / "sag.csv", [header, *rows]),
    }
    cores = run("coreareas", given, **changes, DISTRIBUTION="surveys", SHARES=50).table()
    assert said in cores.trust[0]


def test_the_first_page_says_that_a_small_region_gets_whole_stocks(run, strip):
    result = run("coreareas", strip, OUTPUT_PAGE=True)
    first = words_of(result["OUTPUT_PAGE"]).partition(" Where ")[0]
    assert "its food is far too high for that sea" in first
    assert result.table().trust[0].startswith("The surveys find only these shares")
    assert "Striped" not in words_of(result["OUTPUT_PAGE"])


def test_the_map_has_a_scale_and_stripes_unsurveyed_sea(run, surveyed, monkeypatch):
    from prerecruit.core.report.page import Page

    drawn = []
    monkeypatch.setattr(Page, "figure", lambda _, *given: drawn.append(given))
    run("coreareas", surveyed, SPECIES="cod", MONTHS="Feb", LAST_YEAR=2002, OUTPUT_PAGE=True)
    ((figure, caption),) = drawn
    panel = figure.axes[0]
    assert any(re.fullmatch(r"\d+ km", text.get_text()) for text in panel.texts)
    (stripes,) = (
        own.get_path() for own in panel.get_children() if getattr(own, "get_hatch", bool)()
    )
    # The trawl survey keeps out of the Norwegian Trench, and covers the central North Sea.
    assert stripes.contains_points([(4.5, 59.5), (2.5, 56.5)]).tolist() == [True, False]
    assert "Striped sea is unsurveyed" in caption


def test_a_dialog_shows_the_cores_and_not_an_empty_persistence(provider, strip, qgis_new_project):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_PERSISTENCE"), "TEMPORARY_OUTPUT")
    run_and_load(provider, "coreareas", {**strip, "MONTHS": "6-8"}, **outputs)
    (group,) = QgsProject.instance().layerTreeRoot().findGroups()
    cores, persistence = group.children()
    assert cores.name().startswith("Cod core areas of prerecruit consumption in June to August")
    assert len(cores.layer().renderer().categories()) == cores.layer().featureCount() == 2
    assert persistence.name().endswith("(not known)")
    assert [node.itemVisibilityChecked() for node in (cores, persistence)] == [True, False]


def test_a_model_summarises_a_map_by_its_cores(run, strip, tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm("cores", "Mine")
    given = {name: str(value) for name, value in strip.items()}
    add_step(model, "cores", "prerecruit:coreareas", **given, SHARES="40")
    add_step(
        model,
        "zones",
        "prerecruit:zonalsummary",
        "zones",
        INPUT=run("consumption", strip)["OUTPUT"],
        ZONES=[Source.fromChildOutput("cores", "OUTPUT")],
    )
    path = tmp_path / "zones.csv"
    # QGIS versions name a model's outputs differently.
    output = model.destinationParameterDefinitions()[0].name()
    processing.run(model, {output: str(path)}, context=QgsProcessingContext())
    zones = read_table(path)
    assert set(zones.zone) == {"Cod, 40% core"}
    assert zones.area_km2.tolist() == pytest.approx([CELL_KM2] * 2, rel=1e-3)


@pytest.mark.parametrize("at_percent", [1, 70])
def test_a_cancelled_run_leaves_nothing(run, small, tmp_path, at_percent):
    log = Log()
    seen = []

    def cancel(percent):
        seen.append(percent)
        if percent >= at_percent:
            log.cancel()

    log.progressChanged.connect(cancel)
    outputs = {"OUTPUT_PERSISTENCE": True, "OUTPUT_PAGE": True}
    assert run("coreareas", small, log, **outputs, SPECIES="cod").outputs == {}
    assert sum(percent >= at_percent for percent in seen) == 1
    assert not list(tmp_path.iterdir())
