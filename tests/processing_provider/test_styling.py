"""What users see once outputs are loaded."""

import pytest
from qgis.core import (
    QgsDateTimeRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, Qt, QTime

from support.loading import result_layers, run_and_load


def colour_at(layer, year, lon=3.1, lat=56.1):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(QgsRectangle(lon - 0.01, lat - 0.01, lon + 0.01, lat + 0.01))
    settings.setOutputSize(QSize(9, 9))
    settings.setIsTemporal(True)
    start, end = (
        QDateTime(QDate(item, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC) for item in (year, year + 1)
    )
    settings.setTemporalRange(QgsDateTimeRange(start, end, True, False))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage().pixelColor(4, 4).name()


@pytest.fixture
def loaded(provider, small, tmp_path, qgis_new_project):
    """Three outputs of one run, loaded as the dialog loads them."""
    outputs = {
        "OUTPUT": tmp_path / "food.tif",
        "OUTPUT_CELLS": "TEMPORARY_OUTPUT",
        "OUTPUT_TOTALS": tmp_path / "totals.gpkg",
    }
    run_and_load(provider, "consumption", small, **outputs)
    return {layer.name(): layer for layer in result_layers()}


def test_outputs_load_named_and_styled(loaded):
    assert sorted(loaded) == [
        "Herring and Cod prerecruit consumption by cell, gC/m² per year class (synthetic)",
        "Herring and Cod prerecruit consumption totals (synthetic)",
        "Herring and Cod prerecruit consumption, gC/m² per year class (synthetic)",
    ]
    cells, _, raster = (loaded[name] for name in sorted(loaded))
    assert ["gC/m²" in item.label() for item in cells.renderer().ranges()].count(True) == 1
    assert (
        raster.renderer()
        .shader()
        .rasterShaderFunction()
        .legendSettings()
        .maximumLabel()
        .endswith("gC/m² per year class")
    )
    for layer in loaded.values():
        assert "Spawning is taken as uniform" in layer.metadata().abstract()
        assert "TEMPERATURE = synthetic_temperature.nc" in layer.metadata().history()


def test_cells_show_exactly_the_period_on_the_slider(loaded):
    cells = next(layer for name, layer in loaded.items() if "by cell" in name)
    point = QgsRectangle(3.1, 56.1, 3.11, 56.11)
    classes = [
        (item.upperValue(), item.symbol().color().name()) for item in cells.renderer().ranges()
    ]
    expected = {
        int(feature["period"]): next(colour for top, colour in classes if feature["total"] <= top)
        for feature in cells.getFeatures(point)
    }
    assert len(set(expected.values())) > 1
    assert {year: colour_at(cells, year) for year in (2003, 2004, 2005)} == expected
    assert colour_at(cells, 2002) == colour_at(cells, 2006) == "#ffffff"


def test_a_file_opened_later_has_its_style_and_one_scale(run, small, tmp_path):
    result = run("consumption", small, OUTPUT_CELLS=tmp_path / "cells.gpkg")
    raster = QgsRasterLayer(result["OUTPUT"])
    cells = QgsVectorLayer(result["OUTPUT_CELLS"])
    # As the application does when a file is added.
    for layer in (raster, cells):
        layer.loadDefaultStyle()
    raster.loadDefaultMetadata()
    values = result.raster().values
    renderer = raster.renderer()
    finite = values[values == values]
    assert (
        renderer.classificationMin() <= finite.min() < finite.max() <= renderer.classificationMax()
    )
    assert renderer.shader().rasterShaderFunction().colorRampItemList()[0].color.name() == "#440154"
    assert cells.temporalProperties().isActive()
    assert [layer.metadata().title()[:26] for layer in (raster, cells)] == [
        "Herring and Cod prerecruit"
    ] * 2
    colours = [colour_at(raster, year) for year in (2003, 2004, 2005)]
    # With no plugin, its legend names 2003 whatever is drawn, so it must not show another year.
    assert [item == "#ffffff" for item in colours] == [False, True, True]


def test_a_difference_is_drawn_around_zero(run, small):
    base, warm = (
        run("consumption", small, TEMPERATURE_OFFSET=offset)["OUTPUT"] for offset in (0, 2)
    )
    layer = QgsRasterLayer(run("compare", BASELINE=base, OTHER=warm)["OUTPUT"])
    assert layer.renderer().classificationMin() == -layer.renderer().classificationMax() < 0
    _, *rgb, _ = layer.renderer().shader().shade(0.0)
    assert min(rgb) > 240


def test_food_and_egg_time_share_no_colour(run, small):
    def colours(path):
        layer = QgsRasterLayer(path)
        return {colour.name() for _, colour in layer.legendSymbologyItems()}

    food = run("consumption", small)["OUTPUT"]
    eggs = run("eggdevelopment", small, SPECIES="cod")["OUTPUT"]
    assert not colours(food) & colours(eggs)
    assert not colours(run("compare", BASELINE=food)["OUTPUT"]) & colours(
        run("compare", BASELINE=eggs)["OUTPUT"]
    )
