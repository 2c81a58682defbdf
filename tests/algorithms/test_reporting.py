"""zonalsummary, compare, uncertainty, report and atlas."""

import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from osgeo import gdal
from qgis.core import (
    QgsFillSymbol,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from prerecruit.algorithms.outputs import atlas_layout
from prerecruit.algorithms.outputs.page_layer import page_layer
from prerecruit.core.builtin.resource_tables import RESOURCES
from support.files import box, write_features, write_rows, write_temperature
from support.printing import words_of

HOSTILE = "=1+1 <script>alert(1)</script> [% 6*7 %] $x^$"


@pytest.mark.parametrize("zone_set", ["divisions", "ices_rectangles"])
def test_zones_that_tile_the_region_add_up(run, small, example, zone_set):
    inputs = {**small, "SPAWNING": example["spawning"]}
    tonnes = run("consumption", inputs, UNITS="tonnes")
    totals = run("zonalsummary", INPUT=tonnes["OUTPUT"], ZONE_SET=zone_set).table()
    np.testing.assert_allclose(
        totals.groupby("period").value.sum(), tonnes.raster().sums, rtol=1e-6
    )
    means = run(
        "zonalsummary",
        INPUT=run("consumption", inputs, UNITS="wet_g_m2")["OUTPUT"],
        ZONE_SET=zone_set,
    ).table()
    for tonnes_again in (means.total, means.value * means.area_km2):
        np.testing.assert_allclose(tonnes_again, totals.value, rtol=1e-5)
    assert (totals.units[0], means.total_units[0]) == ("t wet weight", "t wet weight")


def test_own_zones_in_any_crs(run, tmp_path):
    eggs = run(
        "eggdevelopment",
        TEMPERATURE=write_temperature(tmp_path / "sea.nc"),
        SPECIES="cod",
        LAST_YEAR=2003,
    )
    zones = write_features(
        tmp_path / "zones.geojson",
        (box(2.75, 56.2, 3.5, 56.3), {"id": "NA"}),
        (box(30, 30, 31, 31), {"id": "far"}),
    )
    gdal.VectorTranslate(
        str(tmp_path / "utm.gpkg"), str(zones), options="-t_srs EPSG:32631 -segmentize 0.01"
    )
    west, east = (eggs.raster().at(lon, 56.5)[0] for lon in (2.5, 3.5))
    for source in (zones, QgsVectorLayer(str(tmp_path / "utm.gpkg"), "zones")):
        result = run(
            "zonalsummary",
            INPUT=eggs["OUTPUT"],
            ZONES=source,
            ZONE_FIELD="id",
            OUTPUT=tmp_path / "by_zone.gpkg",
        )
        table = result.table()
        assert table.zone.tolist() == ["NA", "far"]
        assert table.value[0] == pytest.approx((west + 2 * east) / 3, rel=1e-6)
        assert (table.area_km2[0], table.area_km2[1]) == (pytest.approx(517.5, rel=2e-3), 0)
        assert "no mapped sea in 1 zone" in result.warnings


def test_zone_names_stay_text_in_spreadsheets(run, small, tmp_path):
    inputs = {
        "INPUT": run("consumption", small)["OUTPUT"],
        "ZONES": write_features(tmp_path / "zones.geojson", (box(2, 55, 3, 56), {"name": HOSTILE})),
    }
    assert run("zonalsummary", inputs).table().zone[0] == f"'{HOSTILE}"
    book = run("zonalsummary", inputs, OUTPUT=tmp_path / "zones.xlsx")
    assert book.table().zone[0] == HOSTILE
    assert b"<f>" not in zipfile.ZipFile(book["OUTPUT"]).read("xl/worksheets/sheet1.xml")


def test_warming_moves_food_and_hardly_the_total(run, small):
    base, warm = (
        run("consumption", small, UNITS="tonnes", TEMPERATURE_OFFSET=offset) for offset in (0, 2)
    )
    result = run("compare", BASELINE=base["OUTPUT"], OTHER=warm["OUTPUT"], OUTPUT_PERCENT=True)
    before = base.raster().values
    after = warm.raster().values
    np.testing.assert_allclose(result.raster().values, after - before, rtol=1e-6)
    np.testing.assert_allclose(
        result.raster("OUTPUT_PERCENT").values, 100 * (after / before - 1), rtol=1e-5
    )
    assert np.abs(result.raster().sums / base.raster().sums).max() < 0.03


def test_periods_and_trend(run, small, example):
    eggs = run(
        "eggdevelopment",
        TEMPERATURE=example["temperature"],
        SPECIES="cod",
        PERIOD="month",
        LAST_YEAR=2005,
    )
    series = eggs.raster().at(3, 56).reshape(6, 12)
    named = run(
        "compare",
        BASELINE=eggs["OUTPUT"],
        BASELINE_PERIOD="2000-2001",
        OTHER_PERIOD="2005",
        OUTPUT_TREND=True,
    )
    assert named.raster().at(3, 56) == pytest.approx(
        [series[5].mean() - series[:2].mean()], rel=1e-5
    )
    assert named.raster("OUTPUT_TREND").at(3, 56) == pytest.approx(
        [np.polyfit(range(6), series.mean(axis=1), 1)[0]], rel=1e-5
    )
    halves = run("compare", BASELINE=eggs["OUTPUT"]).raster()
    assert halves.at(3, 56) == pytest.approx([series[3:].mean() - series[:3].mean()], rel=1e-5)
    years = run("consumption", small, PERIOD="year")["OUTPUT"]
    assert "incomplete" in run.refusal(
        "compare", BASELINE=years, BASELINE_PERIOD="2003", OTHER_PERIOD="2004"
    )


def test_mismatches_are_refused(run, small, tmp_path):
    base = run("consumption", small)["OUTPUT"]
    cases = {
        "different units": {"UNITS": "wet_g_m2"},
        "different kinds of period": {"PERIOD": "year"},
        "share no period": {"FIRST_YEAR": 2010, "LAST_YEAR": 2011},
        "different grids": {
            "TEMPERATURE": write_temperature(tmp_path / "sea.nc"),
            "LAST_YEAR": 2004,
        },
    }
    for message, changes in cases.items():
        assert message in run.refusal(
            "compare", BASELINE=base, OTHER=run("consumption", small, **changes)["OUTPUT"]
        )


FACTORS = ("GROWTH_EFFICIENCY", "FECUNDITY", "EGG_MORTALITY", "MORTALITY_EXPONENT", "RECRUITMENT")
CERTAIN = {"TEMPERATURE_RANGE": [0, 0], "DRAWS": 20, **{f"{name}_RANGE": "1,1" for name in FACTORS}}


@pytest.mark.parametrize("law", ["houde", "peterson_wroblewski"])
def test_a_fixed_draw_is_the_plain_model(run, small, law):
    inputs = {**small, "MORTALITY_LAW": law, "EGG_SURVIVAL": "scaled"}
    result = run("uncertainty", inputs, **{**CERTAIN, "TEMPERATURE_RANGE": [1, 1]}, OUTPUT_MAP=True)
    plain = run("consumption", inputs, TEMPERATURE_OFFSET=1, OUTPUT_TOTALS=True)
    np.testing.assert_allclose(
        result.table().median_t[:6], plain.table("OUTPUT_TOTALS").prerecruit_t
    )
    for band in result.raster("OUTPUT_MAP").values:
        np.testing.assert_allclose(band, plain.raster().values.mean(axis=0), rtol=1e-4)


def test_one_factor_gives_its_own_percentiles(run, small):
    result = run(
        "uncertainty",
        small,
        **{**CERTAIN, "GROWTH_EFFICIENCY_RANGE": "0.5,2", "DRAWS": 2000},
        OUTPUT_RANKING=True,
    )
    table = result.table()
    ranking = result.table("OUTPUT_RANKING")
    np.testing.assert_allclose(table.low_t / table.prerecruit_t, 0.5 * 4**0.05, rtol=0.02)
    np.testing.assert_allclose(table.high_gc_m2 / table.prerecruit_gc_m2, 0.5 * 4**0.95, rtol=0.02)
    assert (ranking.factor[0], ranking.variance_share[0]) == ("growth_efficiency", pytest.approx(1))


def test_draws_are_seeded(run, small):
    first, again, other = (
        run("uncertainty", small, DRAWS=50, SEED=seed).table() for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)
    assert ((first.low_t < first.median_t) & (first.median_t < first.high_t)).all()
    assert "must not fall" in run.refusal("uncertainty", small, FECUNDITY_RANGE="2,1")


def test_the_report(run, small, tmp_path):
    names = write_rows(tmp_path / "names.csv", [["species", "name"], ["cod", HOSTILE]])
    zones = write_features(tmp_path / "zones.geojson", (box(2, 55, 3, 56), {"name": HOSTILE}))
    inputs = {**small, "SPECIES": ["cod", "saithe"], "SPECIES_TABLE": names}
    result = run("report", inputs, ZONES=zones, TITLE=HOSTILE)
    with open(result["OUTPUT"], encoding="utf-8") as file:
        html = file.read()
    assert "<script" not in html
    assert html.count("&lt;script&gt;") > 5
    assert set(re.findall(r'(?:src|href)="(\w+)', html)) == {"data"}
    for counterpart in (
        *(f"Figure {n})" for n in range(2, 7)),
        *(f"Table {n})" for n in range(4, 7)),
    ):
        assert f"as Heath 2007, {counterpart}" in html
    for text in (
        "saithe covers sea beyond",
        "synthetic_temperature.nc",
        "(synthetic data)",
        "All of the food is spread evenly",
        "Peterson",
    ):
        assert text in html
    food = run("consumption", inputs, OUTPUT_TOTALS=True)
    assert f"a mean of {food.table('OUTPUT_TOTALS').prerecruit_gc_m2.sum() / 3:.3g} gC" in html
    assert (
        f">{run('zonalsummary', INPUT=food['OUTPUT'], ZONES=zones).table().total.mean():.3g}<"
        in html
    )


def test_page_one_and_the_files_for_a_document(run, small, tmp_path):
    inputs = {**small, "FIRST_YEAR": 2001, "LAST_YEAR": 2008}
    folder = tmp_path / "parts"
    html = Path(run("report", inputs, OUTPUT_FOLDER=folder)["OUTPUT"]).read_text(encoding="utf-8")
    food = run("consumption", inputs, OUTPUT_TOTALS=True)
    totals = food.table("OUTPUT_TOTALS")
    by_species = totals.groupby("species").prerecruit_gc_m2.sum()
    by_year = totals.groupby("year").prerecruit_gc_m2.sum()
    zones = run("zonalsummary", INPUT=food["OUTPUT"]).table().groupby("zone").total.sum()
    slope_pct = 100 * np.polyfit(by_year.index, by_year, 1)[0] / by_year.mean()
    for claim in (
        f"{by_species.idxmax().capitalize()} ate {by_species.max() / by_species.sum():.0%}",
        f"({slope_pct:+.1f}% a year",
        f"({by_year.idxmin()}), and the most",
        f"main zone {zones.idxmax()} ({zones.max() / zones.sum():.0%})",
    ):
        assert claim in html.partition("<figure")[0]
    assert not re.search(r"\(s\)|[A-Z]{3,}_[A-Z]{3,}", re.sub(r"<img[^>]*>", "", html))
    counts = [len(list(folder.glob(f"*.{suffix}"))) for suffix in ("png", "svg", "csv")]
    assert counts == [html.count("<figure"), html.count("<figure"), html.count("<table")]
    means = pd.read_csv(folder / "table_01.csv", index_col=0)["Food (gC/m²)"]
    assert means["Cod"] == pytest.approx(by_species["cod"] / 8, rel=1e-5)


def test_page_one_owns_up_to_given_grounds_and_a_smaller_sea(run, small, tmp_path):
    folder = tmp_path / "parts"
    folder.mkdir()
    (folder / "table_19.csv").write_text("old")
    result = run(
        "report",
        small,
        DISTRIBUTION="surveys",
        LAST_YEAR=2003,
        REGION=write_features(tmp_path / "sea.geojson", (box(1, 54, 6, 57), {})),
        NURSERY=write_features(tmp_path / "n.geojson", (box(2, 55, 3, 56), {"species": "cod"})),
        OUTPUT_FOLDER=folder,
    )
    page_one = Path(result["OUTPUT"]).read_text(encoding="utf-8").partition("<figure")[0]
    for words in ("in n.geojson place", "built-in surveys place", "put in that sea", "class 2003."):
        assert words in page_one
    assert "main zone" not in page_one
    assert "table_19.csv, from an earlier report" in result.warnings


def test_a_report_on_one_year_of_a_summary_assessment(run, small, tmp_path):
    rows = [
        ["species", "year", "ssb_t", "recruits_thousands", "recruit_age"],
        ["haddock", 2003, 1e5, 1e7, 0],
    ]
    result = run(
        "report",
        TEMPERATURE=small["TEMPERATURE"],
        ASSESSMENT=write_rows(tmp_path / "sag.csv", rows),
    )
    with open(result["OUTPUT"], encoding="utf-8") as file:
        assert "Shares need post-recruit food" in file.read()


@pytest.mark.parametrize("destination", ["cells.gpkg", "TEMPORARY_OUTPUT"])
def test_the_atlas_has_a_page_per_period(run, small, tmp_path, destination):
    food = run(
        "consumption",
        small,
        OUTPUT_CELLS=tmp_path / destination if "." in destination else destination,
    )
    pdf = run("atlas", INPUT=food["OUTPUT_CELLS"], TITLE=HOSTILE)["OUTPUT"]
    pages = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True).split("\f")[:-1]
    assert [re.search(r"^\s*(\d{4})$", page, re.MULTILINE)[1] for page in pages] == [
        "2003",
        "2004",
        "2005",
    ]
    assert all("[% 6*7 %]" in page and "gC/m²" in page and "SYNTHETIC" in page for page in pages)
    subprocess.run(["pdftoppm", "-r", "20", "-png", pdf, tmp_path / "page"], check=True)
    # Each page's middle is open sea, whose colour must follow that year's food.
    brightness = [
        imread(path)[100:120, 80:100].mean() for path in sorted(tmp_path.glob("page*.png"))
    ]
    assert np.argsort(brightness).tolist() == np.argsort(food.raster().sums).tolist()
    assert np.diff(np.sort(brightness)).min() > 0.02


def pictures_of(pdf):
    return subprocess.check_output(["pdftoppm", "-r", "30", pdf])


def colour_by(zones, expression):
    symbol = QgsFillSymbol()
    symbol[0].setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyFillColor, QgsProperty.fromExpression(expression)
    )
    zones.setRenderer(QgsSingleSymbolRenderer(symbol))


def relabel(zones, label, *ids):
    column = zones.fields().indexOf("period")
    zones.dataProvider().changeAttributeValues({own: {column: label} for own in ids})


ATLAS_CHANGES = {
    "none": lambda zones: None,
    "template": lambda zones: {"LAYOUT": RESOURCES / "layouts/period_atlas.qpt"},
    "aggregate": lambda zones: colour_by(zones, 'color_rgb(255 * value / maximum("value"), 0, 0)'),
    "one label, two dates": lambda zones: relabel(zones, "both", *range(1, 7)),
    "two labels, one date": lambda zones: relabel(zones, "2004 (revised)", 2),
    "no label": lambda zones: relabel(zones, None, 2),
}


@pytest.mark.parametrize("change", ATLAS_CHANGES)
def test_pages_have_their_own_layer_only_where_it_looks_the_same(run, small, monkeypatch, change):
    food = run("consumption", small, SPECIES="cod", FIRST_YEAR=2004)["OUTPUT"]
    zones = run("zonalsummary", INPUT=food, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    more = ATLAS_CHANGES[change](zones)
    is_by_page = []

    def watched(layer, *rest):
        drawn = page_layer(layer, *rest)
        is_by_page.append(drawn is not layer)
        return drawn

    monkeypatch.setattr(atlas_layout, "page_layer", watched)
    pdf = run("atlas", more, INPUT=zones)["OUTPUT"]
    assert any(is_by_page) == (change == "none")
    if any(is_by_page):
        monkeypatch.setattr(atlas_layout, "page_layer", lambda layer, *rest: layer)
        assert pictures_of(pdf) == pictures_of(run("atlas", INPUT=zones)["OUTPUT"])


def test_an_atlas_page_says_what_it_shows(run, small, tmp_path):
    food = run("consumption", small, LAST_YEAR=2003, TEMPERATURE_OFFSET=2)
    zones = run("zonalsummary", INPUT=food["OUTPUT"], OUTPUT=tmp_path / "zones.gpkg")
    pdf = run("atlas", INPUT=zones["OUTPUT"])["OUTPUT"]
    text = words_of(pdf)
    for words in (
        "Species: Herring, Cod",
        "one year's spawning",
        "+2 °C",
        "Caution: ",
        "synthetic_assessments.csv",
        " km",
        *(f"{row.zone} {row.value:#.3g}" for row in zones.table().itertuples()),
    ):
        assert words in text


def test_an_atlas_of_a_difference_keeps_its_meaning_under_another_title(run, small, tmp_path):
    inputs = {**small, "LAST_YEAR": 2003, "PREY": "fish", "DISTRIBUTION": "uniform"}
    base, warm = (run("consumption", inputs, TEMPERATURE_OFFSET=by)["OUTPUT"] for by in (0, 2))
    change = run("compare", BASELINE=base, OTHER=warm)["OUTPUT"]
    zones = run("zonalsummary", INPUT=change, OUTPUT=tmp_path / "zones.gpkg")["OUTPUT"]
    pdf = run("atlas", INPUT=zones, TITLE="Mine")["OUTPUT"]
    text = words_of(pdf)
    for words in ("of fish", "Consumption, difference, gC", "spread evenly", "_assessments.csv"):
        assert words in text


def test_the_atlas_takes_the_saved_style_of_a_file_that_processing_opened(run, small, tmp_path):
    path = run("consumption", small, OUTPUT_CELLS=tmp_path / "cells.gpkg")["OUTPUT_CELLS"]
    bare = QgsVectorLayer(path, "cells", "ogr", QgsVectorLayer.LayerOptions(False))
    pdf = run("atlas", INPUT=bare)["OUTPUT"]
    assert re.search(r"\d to [\d.]+", subprocess.check_output(["pdftotext", pdf, "-"], text=True))


def test_the_atlas_refuses_a_layer_with_no_style(run, small, tmp_path):
    path = run("consumption", small, OUTPUT_CELLS=tmp_path / "cells.geojson")["OUTPUT_CELLS"]
    (tmp_path / "cells.qml").unlink()
    assert "has one colour for all values" in run.refusal("atlas", INPUT=path)
