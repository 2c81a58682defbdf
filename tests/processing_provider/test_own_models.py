"""Users' own models and scripts, whose lists hand our tools a number."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
import qgis_session
from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from support.own_models import add_step, with_own_list
from support.running import Log, Raster, script_names


def as_text(parameters):
    return {name: str(value) for name, value in parameters.items()}


def model_with_own_list(steady, folder, parameter, labels):
    inputs = {**as_text(steady), "OUTPUT": str(folder / "food.tif")}
    return with_own_list(folder.name, labels, inputs, parameter)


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


def test_the_running_model_outranks_another_of_its_name(provider, steady, tmp_path):
    import processing

    models = [
        model_with_own_list(steady, tmp_path, "SPECIES", labels) for labels in (["cod"], ["sole"])
    ]
    for model, expected in zip(models, ("cod", "sole")):
        processing.run(model, {"pick": 0})
        assert Raster(tmp_path / "food.tif").tags["species"] == expected


def test_a_script_may_run_a_model_that_it_holds_in_an_object(provider, steady, tmp_path):
    own = SimpleNamespace(models={"a": model_with_own_list(steady, tmp_path, "SPECIES", ["sole"])})
    _, is_done = own.models["a"].run({"pick": 0}, QgsProcessingContext(), Log())
    assert is_done
    assert Raster(tmp_path / "food.tif").tags["species"] == "sole"


def test_a_script_may_leave_a_model_to_a_task(provider, steady, tmp_path):
    model = model_with_own_list(steady, tmp_path, "SPECIES", ["sole"])
    context = QgsProcessingContext()
    log = Log()
    outcomes = []
    task = QgsProcessingAlgRunnerTask(model, {"pick": 0}, context, log)
    task.executed.connect(lambda is_done, _: outcomes.append(is_done))
    QgsApplication.taskManager().addTask(task)
    while not outcomes:
        QgsApplication.processEvents()
    assert outcomes == [True]
    assert Raster(tmp_path / "food.tif").tags["species"] == "sole"


def test_a_model_that_qgis_has_deleted_is_never_called(steady, tmp_path):
    script = f"""
import qgis_session
qgis_session.start_qgis()
qgis_session.load_plugin()
import processing
from qgis.core import QgsProcessingFeedback, QgsProcessingProvider
from support.own_models import with_own_list

class Provider(QgsProcessingProvider):
    id = name = lambda self: "own"
    loadAlgorithms = lambda self: None

inputs = {{**{as_text(steady)}, "OUTPUT": {str(tmp_path / "food.tif")!r}}}
model = with_own_list("mine", ["sole"], inputs)
provider = Provider()
deleted = []
for _ in range(5):
    deleted.append(model.create())
    provider.addAlgorithm(deleted[-1])
    provider.refreshAlgorithms()
    model.run({{"pick": 0}}, processing.createContext(), QgsProcessingFeedback())
    processing.run(model, {{"pick": 0}})
qgis_session.finish()
"""
    folders = os.pathsep.join(
        [str(qgis_session.ROOT / "scripts"), str(qgis_session.ROOT / "tests"), *sys.path]
    )
    subprocess.run(
        [sys.executable, "-c", script], env={**os.environ, "PYTHONPATH": folders}, check=True
    )
    assert Raster(tmp_path / "food.tif").tags["species"] == "sole"


def test_an_exported_model_counts_along_our_list_and_is_told_so(provider, steady, tmp_path):
    import processing

    model = with_own_list("Mine", ["Cod", "Herring"], as_text(steady), output="food")
    script = {}
    lines = model.asPythonCode(QgsProcessing.PythonQgsProcessingAlgorithmSubclass, 4)
    exec("\n".join(lines), script)
    log = Log()
    exported = script["Mine"]().create()
    (output,) = exported.destinationParameterDefinitions()
    given = {"pick": 0, output.name(): str(tmp_path / "food.tif")}
    processing.run(exported, given, feedback=log)
    raster = Raster(tmp_path / "food.tif")
    assert raster.tags["species"] == "herring"
    (warning,) = (script_names(own) for own in log.warnings if "exported" in own)
    assert warning.startswith("SPECIES is given as the number 0")
    assert "as herring." in warning
    assert "Give it by name" in warning
    assert "exported" not in raster.tags["prerecruit_warnings"]


def test_a_script_may_still_count_along_our_list(run, steady):
    result = run("consumption", steady, SPECIES=[0], PERIOD=1)
    assert result.raster().tags["species"] == "herring"
    assert "PERIOD is given as the number 1" in result.warnings
    assert "the number" not in run("consumption", steady, PERIOD="year").warnings
