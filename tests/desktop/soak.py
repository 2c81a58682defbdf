"""Uses the desktop hard. A crash, a Python error or a question from QGIS fails it.

Run it with scripts/desktop.sh. PRERECRUIT_ROUNDS sets its length, and PRERECRUIT_SCENES may name
some of its scenes.
"""

import gc
import os
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProject,
    QgsRasterLayer,
    QgsTemporalNavigationObject,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtWidgets import QTextBrowser
from qgis.utils import iface

from desktop import driving
from desktop.driving import open_batch, open_dialog, run, run_tool, say
from support import own_models

ROUNDS = int(os.environ.get("PRERECRUIT_ROUNDS", "24"))
FOLDER = Path.cwd()
INPUTS = {
    "TEMPERATURE": str(FOLDER / "synthetic_temperature.nc"),
    "ASSESSMENT": str(FOLDER / "synthetic_assessments.csv"),
    "DISTRIBUTION": "surveys",
    "FIRST_YEAR": 2003,
    "LAST_YEAR": 2004,
}
LONG_RUN = {**INPUTS, "LAST_YEAR": 2018, "PERIOD": "month", "OUTPUT_CELLS": "TEMPORARY_OUTPUT"}
LABELS = ["Saithe", "Herring", "Cod"]


def registry():
    return QgsApplication.processingRegistry()


def species_in(path):
    return gdal.Open(str(path)).GetMetadataItem("species").capitalize()


def output_of(model):
    return model.destinationParameterDefinitions()[0].name()


def slider():
    """Its first and last years, and its number of steps, if it is on."""
    controller = iface.mapCanvas().temporalController()
    assert controller.navigationMode() == QgsTemporalNavigationObject.NavigationMode.Animated
    whole = controller.temporalExtents()
    return whole.begin().date().year(), whole.end().date().year(), controller.totalFrameCount()


def add_model():
    from processing.modeler.ModelerUtils import ModelerUtils

    model = own_models.with_own_list("mine", LABELS, INPUTS, output="Food")
    assert model.toFile(f"{ModelerUtils.modelsFolders()[0]}/mine.model3")
    registry().providerById("model").refreshAlgorithms()


def first_map(_):
    """QGIS would ask which datum shift to use, and its panel would cut the slider to one month."""
    yield from driving.new_project()
    yield from run_tool("prerecruit:consumption", {**INPUTS, "SPECIES": "cod", "PERIOD": "month"})
    assert QgsProject.instance().crs().authid() == "EPSG:3035"
    first, last, steps = slider()
    assert (first, last) == (2003, 2005)
    assert steps >= 27
    iface.addVectorLayer(str(FOLDER / "synthetic_nursery.geojson"), "grounds", "ogr")
    yield 0.1
    assert slider() == (first, last, steps)


def model_alone_and_in_a_batch(number):
    paths = [FOLDER / f"{label}.tif" for label in LABELS]
    dialog = open_dialog("model:mine", {"pick": number % 3})
    output = output_of(dialog.algorithm())
    dialog.setParameters({output: str(FOLDER / "alone.tif")})
    yield from run(dialog)
    dialog.close()
    assert species_in(FOLDER / "alone.tif") == LABELS[number % 3]
    yield 0.05
    rows = [{"pick": index, output: path} for index, path in enumerate(paths)]
    dialog = open_batch("model:mine", rows, load=number % 2 == 1)
    yield from run(dialog)
    first_rows = dialog.messageBar().currentItem().findChild(QTextBrowser).toPlainText()
    assert "saithe covers sea beyond" in first_rows
    dialog.close()
    assert [species_in(path) for path in paths] == LABELS


def open_designer():
    from processing.modeler.ModelerDialog import ModelerDialog

    draft = own_models.with_own_list("draft", ["Sole"], INPUTS, output="Food")
    draft.setProvider(registry().providerById("model"))
    designer = ModelerDialog.create(draft)
    designer.show()
    return designer


def model_in_the_designer(_):
    """Its list has been changed, and is not saved."""
    designer = open_designer()
    designer.model().parameterDefinition("pick").setOptions(["Plaice", "Sole"])
    given = {"pick": 0, output_of(designer.model()): FOLDER / "draft.tif"}
    dialog = open_dialog(designer.model(), given, designer)
    yield from run(dialog)
    dialog.close()
    designer.close()
    assert species_in(FOLDER / "draft.tif") == "Plaice"


def cancelled(number):
    dialog = open_dialog("prerecruit:consumption", LONG_RUN)
    dialog.runButton().click()
    yield 0.05 * (number % 7)
    dialog.cancelButton().click()
    yield lambda: not QgsApplication.taskManager().countActiveTasks()
    yield 0.1
    dialog.close()


def project_closed_during_a_run(number):
    """The run's inputs are layers of that project."""
    project = QgsProject.instance()
    grounds = QgsVectorLayer(str(FOLDER / "synthetic_nursery.geojson"), "grounds")
    layers = {
        "TEMPERATURE": QgsRasterLayer(INPUTS["TEMPERATURE"], "sea"),
        "ASSESSMENT": QgsVectorLayer(INPUTS["ASSESSMENT"], "stocks"),
        "NURSERY": grounds,
    }
    ids = {name: project.addMapLayer(layer).id() for name, layer in layers.items()}
    layers["ASSESSMENT"].setSubsetString("species = 'cod'")
    dialog = open_dialog("prerecruit:consumption", {**INPUTS, **ids, "OUTPUT": FOLDER / "a.tif"})
    dialog.runButton().click()
    yield 0.01 * (number % 6)
    yield from driving.new_project()
    yield lambda: driving.is_idle(dialog)
    yield 0.4
    assert "Execution completed" in driving.log_of(dialog), driving.log_of(dialog)
    dialog.close()
    assert species_in(FOLDER / "a.tif") == "Cod"


def saved_and_reopened(_):
    given = {**INPUTS, "SPECIES": "cod", "PERIOD": "month", "OUTPUT": FOLDER / "kept.tif"}
    yield from run_tool("prerecruit:consumption", given)
    before = slider(), iface.mapCanvas().temporalRange().begin()
    yield from driving.reopen_project(FOLDER / "kept.qgz")
    assert (slider(), iface.mapCanvas().temporalRange().begin()) == before


def reloaded(number):
    """With a designer open, and a dialog that is sometimes running."""
    designer = open_designer()
    if number % 4 > 1:
        dialog = open_dialog("model:mine", {"pick": 0})
    else:
        dialog = open_dialog("prerecruit:consumption", LONG_RUN)
    if number % 2:
        dialog.runButton().click()
        yield 0.05
    yield from driving.reload_plugin()
    yield lambda: not QgsApplication.taskManager().countActiveTasks()
    yield 0.1
    # Its algorithm points at the provider that is gone.
    assert driving.is_closed(dialog)
    step = designer.model().childAlgorithm("food")
    assert step.algorithm().provider() is registry().providerById("prerecruit")
    designer.close()


def script_that_prints(_):
    """An exported model runs in a worker thread, atlas and all."""
    model = own_models.with_own_list("Printer", LABELS, {**INPUTS, "LAST_YEAR": 2003})
    for name, tool, source in (("zones", "zonalsummary", "food"), ("pages", "atlas", "zones")):
        given = [Source.fromChildOutput(source, "OUTPUT")]
        output = "pdf" if tool == "atlas" else ""
        own_models.add_step(model, name, f"prerecruit:{tool}", output, INPUT=given)
    script = {}
    exec(
        "\n".join(model.asPythonCode(QgsProcessing.PythonQgsProcessingAlgorithmSubclass, 4)), script
    )
    tool = script["Printer"]().create()
    tool.setProvider(registry().providerById("script"))
    (FOLDER / "pages.pdf").unlink(missing_ok=True)
    log = yield from run_tool(tool, {"pick": 0, output_of(tool): FOLDER / "pages.pdf"})
    assert "as herring" in log
    assert (FOLDER / "pages.pdf").is_file()


SCENES = (
    first_map,
    model_alone_and_in_a_batch,
    model_in_the_designer,
    cancelled,
    project_closed_during_a_run,
    saved_and_reopened,
    script_that_prints,
    reloaded,
)


def soak():
    import processing

    processing.run("prerecruit:exampledata", {"OUTPUT": str(FOLDER)})
    add_model()
    chosen = os.environ.get("PRERECRUIT_SCENES", "").split()
    for number in range(ROUNDS):
        for scene in SCENES:
            if not chosen or scene.__name__ in chosen:
                say(f"Round {number + 1} of {ROUNDS}: {scene.__name__}")
                yield from scene(number)
        if number % 5 == 4:
            gc.collect()


driving.drive(soak())
