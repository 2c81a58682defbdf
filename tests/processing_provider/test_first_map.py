"""The project, the slider and the legend once a run has loaded."""

from datetime import date, timedelta

import numpy as np
import pytest
from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsProject,
    QgsRasterLayer,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QDateTime, QLocale, Qt

from prerecruit.processing_provider import time_slider
from prerecruit.processing_provider.legends import number
from support.loading import result_layers, run_and_load
from support.running import Raster


@pytest.fixture
def controller(qgis_iface, qgis_new_project):
    controller = QgsTemporalNavigationObject()
    qgis_iface.mapCanvas().setTemporalController(controller)
    yield controller
    qgis_iface.mapCanvas().setTemporalController(None)
    qgis_iface.mapCanvas().setTemporalRange(QgsDateTimeRange(QDateTime(), QDateTime()))


@pytest.fixture
def german():
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(before)


def years_of(controller):
    """Where it begins, stands and ends."""
    shown = controller.dateTimeRangeForFrameNumber(controller.currentFrameNumber())
    whole = controller.temporalExtents()
    return tuple(moment.date().year() for moment in (whole.begin(), shown.begin(), whole.end()))


def legend_items(path):
    layer = QgsRasterLayer(path)
    items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    return [(item.value, item.label) for item in items]


def test_results_load_in_a_group_under_a_coastline(provider, small, controller):
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_TOTALS"), "TEMPORARY_OUTPUT")
    for species in ("cod", "sole"):
        run_and_load(provider, "consumption", {**small, "SPECIES": species}, **outputs)
    project = QgsProject.instance()
    coast, *groups = project.layerTreeRoot().children()
    assert coast.name() == "Coastline"
    assert [group.name().split()[0] for group in groups] == ["Sole", "Cod"]
    assert [len(group.children()) for group in groups] == [2, 2]
    assert isinstance(groups[0].children()[0].layer(), QgsRasterLayer)
    assert project.crs().authid() == "EPSG:3035"


def test_the_slider_covers_the_new_periods_and_keeps_its_date(provider, small, controller):
    run_and_load(provider, "consumption", small, OUTPUT="TEMPORARY_OUTPUT")
    assert years_of(controller) == (2003, 2003, 2006)
    controller.setCurrentFrameNumber(2)
    longer = {**small, "FIRST_YEAR": 2001, "LAST_YEAR": 2008}
    run_and_load(provider, "consumption", longer, OUTPUT="TEMPORARY_OUTPUT")
    assert years_of(controller) == (2001, 2005, 2009)


def panel_label(qgis_iface, node):
    model = qgis_iface.layerTreeView().layerTreeModel()
    return model.layerOriginalLegendNodes(node)[0].data(Qt.DisplayRole)


def test_a_raster_and_its_legend_follow_the_slider(provider, small, controller, qgis_iface):
    run_and_load(provider, "consumption", small, OUTPUT="TEMPORARY_OUTPUT")
    (layer,) = result_layers()
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    seen = []
    for frame in (2, 0, 1):
        controller.setCurrentFrameNumber(frame)
        time_slider.follow()
        seen.append((layer.renderer().usesBands(), panel_label(qgis_iface, node)))
    assert seen == [([3], "2005"), ([1], "2003"), ([2], "2004")]


def shown_layers():
    return [
        node.layer()
        for node in QgsProject.instance().layerTreeRoot().findLayers()
        if node.isVisible() and node.layer().isSpatial() and node.name() != "Coastline"
    ]


def frame_of(controller):
    frame = controller.dateTimeRangeForFrameNumber(controller.currentFrameNumber())
    return frame.begin().date().toPyDate(), frame.end().date().toPyDate()


def test_a_monthly_map_opens_on_its_richest_month(provider, small, controller, tmp_path):
    monthly = {**small, "SPECIES": ["haddock", "herring"], "PERIOD": "month"}
    run_and_load(provider, "consumption", monthly, OUTPUT=tmp_path / "food.tif")
    raster = Raster(tmp_path / "food.tif")
    band = raster.names.index(f"{frame_of(controller)[0]:%Y-%m}")
    complete = ["incomplete" not in name for name in raster.names]
    assert raster.sums[band] == raster.sums[complete].max()
    assert QgsRasterLayer(str(tmp_path / "food.tif")).renderer().usesBands() == [band + 1]


def test_a_second_result_stands_alone_and_each_has_its_own_steps(provider, small, controller):
    cod = {**small, "SPECIES": "cod"}
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_CELLS"), "TEMPORARY_OUTPUT")
    run_and_load(provider, "consumption", {**cod, "PERIOD": "month"}, **outputs)
    (food,) = shown_layers()
    assert isinstance(food, QgsRasterLayer)
    year = frame_of(controller)[0].year
    run_and_load(provider, "eggdevelopment", cod, **outputs)
    (eggs,) = shown_layers()
    assert "egg" in eggs.name()
    assert frame_of(controller) == (date(year, 1, 1), date(year + 1, 1, 1))
    root = QgsProject.instance().layerTreeRoot()
    root.findLayer(food).setItemVisibilityChecked(True)
    time_slider.refit()
    start, end = frame_of(controller)
    assert (end - start).days < 32
    # A step of the user's own stays.
    controller.setFrameDuration(QgsInterval(3, QgsUnitTypes.TemporalMonths))
    root.findLayer(food).setItemVisibilityChecked(False)
    time_slider.refit()
    assert controller.frameDuration().months() == 3


def test_a_model_loads_one_map_on_calendar_years(provider, small, controller):
    model = provider.algorithm("baseline_against_warming")
    outputs = {own.name(): "TEMPORARY_OUTPUT" for own in model.destinationParameterDefinitions()}
    run_and_load(provider, model.name(), {**small, "SPECIES": "cod"}, **outputs)
    assert (len(result_layers()), len(shown_layers())) == (3, 1)
    assert frame_of(controller) == (date(2003, 1, 1), date(2004, 1, 1))
    assert QgsProject.instance().crs().authid() == "EPSG:3035"


def test_a_second_run_to_one_file_leaves_no_empty_group(provider, small, controller, tmp_path):
    for _ in range(2):
        run_and_load(provider, "consumption", small, OUTPUT=tmp_path / "food.tif")
    assert all(group.children() for group in QgsProject.instance().layerTreeRoot().findGroups())
    assert len(shown_layers()) == 1


def test_the_example_loads_its_inputs(provider, tmp_path, qgis_new_project):
    run_and_load(provider, "exampledata", {"OUTPUT": tmp_path / "example"})
    layers = {layer.name(): layer for layer in result_layers()}
    algorithm = provider.algorithm("consumption").create()
    for name, layer in (("TEMPERATURE", "temperature"), ("ASSESSMENT", "assessments")):
        chosen = algorithm.parameterDefinition(name).defaultValueForGui()
        assert chosen == layers[f"synthetic_{layer}"].id()


def test_a_legend_follows_the_locale(run, small, german):
    top, label = legend_items(run("consumption", small, STAGE="larval")["OUTPUT"])[-1]
    assert f"{top:g}".replace(".", ",") in label
    assert "," in label
    assert "." not in label
    assert [number(value) for value in (18000, 0.25)] == ["18.000", "0,25"]


def test_a_hatch_date_is_in_the_class_that_names_it(run, small):
    result = run(
        "eggdevelopment",
        TEMPERATURE=small["TEMPERATURE"],
        SPECIES="cod",
        SPAWNING_DATE="02-20",
        FIRST_YEAR=2003,
        LAST_YEAR=2003,
        OUTPUT_HATCH_DAY=True,
    )
    days = result.raster("OUTPUT_HATCH_DAY").values
    items = legend_items(result["OUTPUT_HATCH_DAY"])
    for day, end in ((np.nanmin(days), 0), (np.nanmax(days), -1)):
        label = next(label for top, label in items if day <= top)
        assert label == items[end][1]
    first = date(2002, 12, 31) + timedelta(int(np.nanmin(days)))
    assert items[0][1].startswith(f"{first.day} {first:%b}")
