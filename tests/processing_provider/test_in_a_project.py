"""Runs among loaded layers."""

import threading

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from prerecruit.algorithms.framework import preparation
from prerecruit.algorithms.framework.layer_copies import copied_layers
from support.files import box, write_features
from support.loading import result_layers, run_and_load
from support.own_models import add_step
from support.running import Log, Raster, read_table


def as_text(parameters):
    return {name: str(value) for name, value in parameters.items()}


@pytest.mark.parametrize(
    ("raster_name", "cells_name"),
    [
        ("food.tif", "cells.gpkg"),
        ("food.nc", "cells.shp"),
        ("food.tif", "cells.geojson"),
        ("food.tif", "cells.csv"),
        ("food.tif", "cells.fgb"),
        ("food.tif", "cells.sqlite"),
        ("food.tif", "cells.xlsx"),
        ("food.tif", "cells.ods"),
    ],
)
def test_a_second_run_to_a_loaded_file_shows_its_own_values(
    provider, run, steady, tmp_path, qgis_new_project, raster_name, cells_name
):
    inputs = {**steady, "LAST_YEAR": 2000}
    outputs = {"OUTPUT": tmp_path / raster_name, "OUTPUT_CELLS": tmp_path / cells_name}
    for species in ("cod", "sole"):
        expected = run("consumption", inputs, SPECIES=species).raster()
        run_and_load(provider, "consumption", {**inputs, "SPECIES": species}, **outputs)
        layers = result_layers()
        assert len({type(layer) for layer in layers}) == 2
        for layer in layers:
            assert layer.name().startswith(species.capitalize())
            assert layer.metadata().title().startswith(species.capitalize())
            if isinstance(layer, QgsRasterLayer):
                value, _ = layer.dataProvider().sample(QgsPointXY(3.2, 56.2), 1)
                assert value == pytest.approx(expected.at(3.2, 56.2)[0])
            else:
                total = sum(feature[species] for feature in layer.getFeatures())
                assert total == pytest.approx(expected.sums[0], rel=1e-5)


@pytest.mark.parametrize("file_name", ["cells.gpkg", "cells.shp"])
def test_unsaved_edits_do_not_land_on_a_second_runs_rows(
    provider, run, steady, tmp_path, qgis_new_project, qgis_iface, file_name
):
    inputs = {**steady, "LAST_YEAR": 2000, "OUTPUT_CELLS": tmp_path / file_name}
    run("consumption", inputs, SPECIES="cod")
    layer = QgsVectorLayer(str(tmp_path / file_name), f"<b>{file_name}")
    QgsProject.instance().addMapLayer(layer)
    layer.startEditing()
    assert layer.changeAttributeValue(5, layer.fields().indexOf("total"), 999.0)
    assert layer.deleteFeatures([6, 7])
    expected = run("consumption", inputs, SPECIES="sole").raster().sums[0]
    notice = qgis_iface.messageBar().get_messages(Qgis.Warning)[-1]
    assert f"&lt;b&gt;{file_name}. Its unsaved edits were discarded" in notice
    assert not layer.undoStack().canRedo()
    assert layer.commitChanges()
    assert sum(cell["total"] for cell in layer.getFeatures()) == pytest.approx(expected, rel=1e-5)


def test_a_loaded_layer_whose_name_only_looks_the_same_keeps_its_title(
    provider, steady, tmp_path, qgis_new_project
):
    for species, name in (("cod", "Ål"), ("sole", "ål")):
        inputs = {**steady, "LAST_YEAR": 2000, "SPECIES": species}
        place = f"{tmp_path / 'totals.gpkg'}|layername={name}"
        run_and_load(provider, "cohort", inputs, OUTPUT=place)
    assert sorted(layer.name().split()[0] for layer in result_layers()) == ["Cod", "Sole"]


def test_a_scenario_shows_in_a_name_of_the_users_own(provider, steady, tmp_path, qgis_new_project):
    import processing

    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "a.csv"), QgsProject.instance())
    output.destinationName = "Mine"
    given = {**as_text(steady), "TEMPERATURE_OFFSET": -1.5, "OUTPUT": output}
    processing.run("prerecruit:cohort", given, context=context, is_child_algorithm=True)
    assert [d.name for d in context.layersToLoadOnCompletion().values()] == ["Mine (-1.5 °C)"]


def test_a_loaded_netcdf_variable_follows_its_file(run, steady, tmp_path, qgis_new_project):
    path = run("consumption", steady, OUTPUT=tmp_path / "food.nc")["OUTPUT"]
    layer = QgsRasterLayer(f'NETCDF:"{path}":consumption_gc_m2')
    QgsProject.instance().addMapLayer(layer)
    for units in ("gc_m2", "tonnes"):
        expected = run("consumption", steady, SPECIES="sole", UNITS=units).raster().at(3.2, 56.2)[0]
        run("consumption", steady, SPECIES="sole", UNITS=units, OUTPUT=path)
        assert layer.dataProvider().sample(QgsPointXY(3.2, 56.2), 1)[0] == pytest.approx(expected)


def test_package_layers_keeps_every_steps_tables(provider, steady, tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm("Mine")
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_CELLS", "OUTPUT_TOTALS"), "TEMPORARY_OUTPUT")
    steps = {"a": "cod", "b": "sole", "c": "sole"}
    for name, species in steps.items():
        values = {**as_text(steady), "SPECIES": species, "LAST_YEAR": 2000, **outputs}
        add_step(model, name, "prerecruit:consumption", **values)
    layers = [
        Source.fromChildOutput(name, output)
        for name in steps
        for output in ("OUTPUT_CELLS", "OUTPUT_TOTALS")
    ]
    path = tmp_path / "all.gpkg"
    add_step(model, "package", "native:package", LAYERS=layers, OUTPUT=str(path), SAVE_STYLES=False)
    processing.run(model, {})
    dataset = ogr.Open(str(path))
    names = [layer.GetName() for layer in dataset if "prerecruit" in layer.GetName()]
    assert len(names) == 6
    totals = read_table(f"{path}|layername=Cod prerecruit consumption totals")
    assert totals.species.tolist() == ["cod"]


@pytest.mark.parametrize("suffix", [".shp", ".sqlite", ".csv"])
def test_a_style_names_the_column_as_the_file_has_it(run, tmp_path, suffix):
    rows = "lon,lat,date,temperature\n3,56,2003-03-15,6\n5,54.5,2003-03-15,9\n"
    (tmp_path / "casts.txt").write_text(rows)
    result = run(
        "gridobservations", INPUT=tmp_path / "casts.txt", OUTPUT_CELLS=tmp_path / f"c{suffix}"
    )
    layer = QgsVectorLayer(result["OUTPUT_CELLS"])
    layer.loadNamedStyle(str(tmp_path / "c.qml"))
    values = [feature[layer.renderer().classAttribute()] for feature in layer.getFeatures()]
    np.testing.assert_array_equal(sorted(filter(None, values)), [6, 9])


@pytest.mark.parametrize("change", ["removed", "filtered", "deselected"])
def test_a_run_keeps_the_layer_that_it_started_with(
    provider, run, steady, tmp_path, qgis_new_project, change
):
    west, east = ((box(lon, 56, lon + 1, 57), {"species": "cod", "lon": lon}) for lon in (2, 3))
    project = QgsProject.instance()
    layer = project.addMapLayer(
        QgsVectorLayer(str(write_features(tmp_path / "both.geojson", west, east)))
    )
    layer.selectByExpression("lon = 3")
    given = {
        **as_text(steady),
        "SPAWNING": QgsProcessingFeatureSourceDefinition(layer.id(), True),
        "OUTPUT": str(tmp_path / "food.tif"),
    }
    context = QgsProcessingContext()
    context.setProject(project)
    log = Log()
    algorithm = provider.algorithm("consumption").create()
    assert algorithm.prepare(given, context, log)
    {
        "removed": project.clear,
        "filtered": lambda: layer.setSubsetString("lon = 2"),
        "deselected": layer.removeSelection,
    }[change]()
    algorithm.runPrepared(given, context, log)
    alone = run("consumption", steady, SPAWNING=write_features(tmp_path / "east.geojson", east))
    np.testing.assert_array_equal(Raster(given["OUTPUT"]).values, alone.raster().values)


def test_a_scripts_thread_has_the_main_one_read_the_project(
    provider, steady, tmp_path, monkeypatch
):
    import processing

    threads = []

    def watched(values):
        threads.append(threading.current_thread())
        return copied_layers(values)

    monkeypatch.setattr(preparation, "copied_layers", watched)
    given = {**as_text(steady), "OUTPUT": str(tmp_path / "food.tif")}
    script = threading.Thread(target=processing.run, args=("prerecruit:consumption", given))
    script.start()
    while script.is_alive():
        QgsApplication.processEvents()
    assert threads == [threading.main_thread()]
    assert Raster(given["OUTPUT"]).tags["species"] == "cod"
