"""Runs among loaded layers, and inside users' own models."""

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import (
    Qgis,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterEnum,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.core import QgsProcessingModelParameter as ModelParameter

from support.loading import result_layers, run_and_load
from support.running import Raster, read_table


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


def add_step(model, name, algorithm, **values):
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    for parameter, value in values.items():
        sources = value if isinstance(value, list) else [Source.fromStaticValue(value)]
        step.addParameterSources(parameter, sources)
    model.addChildAlgorithm(step)


def model_with_own_list(steady, folder, parameter, labels):
    model = QgsProcessingModelAlgorithm(folder.name)
    model.addModelParameter(QgsProcessingParameterEnum("pick", "", labels), ModelParameter("pick"))
    values = {**as_text(steady), parameter: [Source.fromModelParameter("pick")]}
    add_step(model, "food", "prerecruit:consumption", **values, OUTPUT=str(folder / "food.tif"))
    return model


@pytest.mark.parametrize(
    ("parameter", "labels", "tag", "expected"),
    [
        ("SPECIES", ["cod", "sole"], "species", "cod"),
        ("SPECIES", ["Solea solea", "Cod"], "species", "sole"),
        ("PERIOD", ["Month", "Year class"], "period", "month"),
        ("PERIOD", ["Jahrgang", "Jahr", "Monat"], "period", "year_class"),
    ],
)
def test_a_models_own_list_is_read_by_its_words(
    provider, steady, tmp_path, parameter, labels, tag, expected
):
    import processing

    model = model_with_own_list(steady, tmp_path, parameter, labels)
    processing.run(model, {"pick": 0})
    assert Raster(tmp_path / "food.tif").tags[tag] == expected


def test_a_models_own_list_through_qgis_process(provider, installed, steady, tmp_path):
    model = model_with_own_list(steady, tmp_path, "SPECIES", ["cod", "sole"])
    model.toFile(str(tmp_path / "mine.model3"))
    installed(tmp_path / "mine.model3", {"pick": 1})
    assert Raster(tmp_path / "food.tif").tags["species"] == "sole"


def test_a_number_that_could_count_along_two_lists_is_refused(provider, steady, tmp_path):
    import processing

    model = model_with_own_list(steady, tmp_path, "SPECIES", ["cod", "sole"])
    values = {**as_text(steady), "SPECIES": 0, "OUTPUT": "TEMPORARY_OUTPUT"}
    add_step(model, "other", "prerecruit:consumption", **values)
    with pytest.raises(QgsProcessingException):
        processing.run(model, {"pick": 0})
    assert not (tmp_path / "food.tif").exists()


def test_a_list_through_an_expression_beside_a_fixed_number(provider, steady, tmp_path):
    import processing

    model = model_with_own_list(steady, tmp_path, "SPECIES", ["cod", "sole"])
    for name, species in (("formula", [Source.fromExpression("@pick")]), ("fixed", 1)):
        values = {**as_text(steady), "SPECIES": species, "OUTPUT": str(tmp_path / f"{name}.tif")}
        add_step(model, name, "prerecruit:consumption", **values)
    context = QgsProcessingContext()
    processing.run(model, {"pick": 0}, context=context)
    afterwards = {**as_text(steady), "SPECIES": 0, "OUTPUT": str(tmp_path / "script.tif")}
    processing.run("prerecruit:consumption", afterwards, context=context)
    assert {path.stem: Raster(path).tags["species"] for path in tmp_path.glob("*.tif")} == {
        "food": "cod",
        "formula": "cod",
        "fixed": "sandeel",
        "script": "herring",
    }


def test_a_loaded_netcdf_variable_follows_its_file(run, steady, tmp_path, qgis_new_project):
    path = run("consumption", steady, OUTPUT=tmp_path / "food.nc")["OUTPUT"]
    layer = QgsRasterLayer(f'NETCDF:"{path}":consumption_gc_m2')
    QgsProject.instance().addMapLayer(layer)
    for units in ("gc_m2", "tonnes"):
        expected = run("consumption", steady, SPECIES="sole", UNITS=units).raster().at(3.2, 56.2)[0]
        run("consumption", steady, SPECIES="sole", UNITS=units, OUTPUT=path)
        assert layer.dataProvider().sample(QgsPointXY(3.2, 56.2), 1)[0] == pytest.approx(expected)


def test_a_script_may_still_count_along_our_list(run, steady):
    assert run("consumption", steady, SPECIES=[0], PERIOD=1).raster().tags["species"] == "herring"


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
