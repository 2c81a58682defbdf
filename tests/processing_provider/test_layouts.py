"""Legends in users' own print layouts, and in projects and files that are opened later."""

import re

import pytest
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt import sip

from prerecruit.processing_provider import layer_dates
from prerecruit.processing_provider.watching import Watcher
from support.loading import result_layers, run_and_load
from support.printing import words_of

A_DATE = r"20\d\d"


@pytest.fixture(autouse=True)
def no_layout_is_left():
    yield
    QgsProject.instance().layoutManager().clear()


@pytest.fixture
def watcher(provider, qgis_new_project):
    own = Watcher()
    yield own
    sip.delete(own)


def settle():
    for _ in range(3):
        QgsApplication.processEvents()


def new_legend(project):
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(project.layoutManager().generateUniqueTitle())
    project.layoutManager().addLayout(layout)
    legend = QgsLayoutItemLegend(layout)
    layout.addLayoutItem(legend)
    return legend


def printed(legend, folder):
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    QgsLayoutExporter(legend.layout()).exportToPdf(str(folder / "legend.pdf"), settings)
    return words_of(folder / "legend.pdf")


@pytest.mark.parametrize("units", ["gc_m2", "wet_g_m2"])
def test_a_legend_has_no_date_and_its_title_and_unit_once(
    provider, small, tmp_path, qgis_new_project, units
):
    given = {
        **small,
        "SPECIES": ["herring", "cod", "sole"],
        "PREY": "mesozooplankton",
        "PERIOD": "month" if units == "gc_m2" else "year_class",
        "UNITS": units,
        "TEMPERATURE_OFFSET": 2,
    }
    outputs = {"OUTPUT": tmp_path / "food.tif", "OUTPUT_TOTALS": tmp_path / "totals.gpkg"}
    run_and_load(provider, "consumption", given, **outputs)
    assert QgsProject.instance().write(str(tmp_path / "mine.qgs"))
    # No plugin watches this one.
    colleagues = QgsProject()
    assert colleagues.read(str(tmp_path / "mine.qgs"))
    for project in (QgsProject.instance(), colleagues):
        legend = new_legend(project)
        text = printed(legend, tmp_path)
        assert not re.search(A_DATE, text)
        assert (text.count("consumption"), text.count("/m2 per")) == (1, 1)
        assert "+2 °C" in text
        assert legend.rect().width() < 110
    sip.delete(colleagues)


def test_a_file_that_is_added_later_or_to_a_legend_has_no_date(run, small, watcher, tmp_path):
    project = QgsProject.instance()
    layer = project.addMapLayer(QgsRasterLayer(run("consumption", small)["OUTPUT"], "Food"))
    legend = new_legend(project)
    settle()
    assert not re.search(A_DATE, printed(legend, tmp_path))
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    legend.model().rootGroup().addLayer(layer)
    text = printed(legend, tmp_path)
    assert text.startswith("Food")
    assert "gC/m2" in text
    assert not re.search(A_DATE, text)
    if Qgis.versionInt() >= 33800:
        assert len(layer.temporalProperties().fixedRangePerBand()) == 3


@pytest.mark.parametrize(("saved", "expected"), [("2004", " "), ("Our own words", "Our own words")])
def test_a_date_that_an_earlier_release_saved_is_taken_out(
    provider, small, watcher, saved, expected
):
    run_and_load(provider, "consumption", small, OUTPUT="TEMPORARY_OUTPUT")
    node = QgsProject.instance().layerTreeRoot().findLayer(result_layers()[0])
    QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, saved)
    settle()
    assert QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0) == expected


def test_a_style_that_is_pasted_goes_by_the_bands_own_names(run, small, watcher, tmp_path):
    food = run("consumption", small)["OUTPUT"]
    other = run("consumption", small, FIRST_YEAR=2010, LAST_YEAR=2012)["OUTPUT"]
    gdal.Translate(str(tmp_path / "turned.tif"), food, bandList=[3, 1])
    layers = [QgsRasterLayer(path) for path in (str(tmp_path / "turned.tif"), other)]
    for layer in layers:
        QgsProject.instance().addMapLayer(layer)
    settle()
    for layer in layers:
        layer.loadNamedStyle(food.replace(".tif", ".qml"))
        layer.triggerRepaint()
    settle()
    assert [period.start.year for period in layer_dates.periods_of(layers[0])] == [2005, 2003]
    assert not layers[1].temporalProperties().isActive()
