"""The dialogs as QGIS builds them."""

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)

from prerecruit.core.builtin.choice_words import choice_label
from prerecruit.core.builtin.resource_tables import RESOURCES
from support.files import box, write_features
from support.running import Log


@pytest.fixture
def widget_of(provider, qgis_parent):
    from processing.gui.wrappers import WidgetWrapperFactory

    context = QgsProcessingContext()
    widgets = []

    def build(name):
        parameter = provider.algorithm("consumption").parameterDefinition(name)
        wrapper = WidgetWrapperFactory.create_wrapper(parameter, qgis_parent)
        widgets.append(wrapper.createWrappedWidget(context))
        return wrapper, widgets[-1]

    return build


@pytest.fixture
def wrapper(widget_of):
    return widget_of("SPECIES")[0]


def test_a_choice_reads_as_words_and_gives_its_key(widget_of):
    wrapper, combo = widget_of("UNITS")
    assert (combo.currentText(), wrapper.parameterValue()) == ("Grams of carbon per m²", "gc_m2")
    wrapper.setParameterValue("tonnes", QgsProcessingContext())
    assert combo.currentText().startswith("Tonnes")
    combo.setCurrentIndex(combo.findText("Grams of carbon per m²"))
    assert wrapper.parameterValue() == "gc_m2"


def test_every_choice_has_words(provider):
    for algorithm in provider.algorithms():
        for parameter in algorithm.parameterDefinitions():
            for key in parameter.options() if parameter.type() == "enum" else ():
                label = choice_label(parameter.name(), key)
                assert "_" not in label, (parameter.name(), key)
                assert not label[0].islower(), (parameter.name(), key)


@pytest.mark.parametrize("name", ["consumption", "report"])
def test_at_most_nine_inputs_are_main_ones(provider, name):
    main = [
        own.name()
        for own in provider.algorithm(name).parameterDefinitions()
        if not (own.isDestination() or own.flags() & own.FlagAdvanced)
    ]
    assert {"TEMPERATURE", "ASSESSMENT"} <= set(main)
    assert len(main) <= 9


def test_a_message_names_an_input_as_the_dialog_does(provider, run, steady):
    label = (
        provider.algorithm("consumption").parameterDefinition("BOTTOM_TEMPERATURE").description()
    )
    warnings = run("consumption", steady, SPECIES=["herring", "sandeel"]).log.warnings
    (seabed,) = (warning for warning in warnings if "seabed" in warning)
    assert seabed.startswith("The eggs of herring and sandeel lie on")
    assert f"“{label}” (BOTTOM_TEMPERATURE)" in seabed


def test_warnings_that_bear_on_the_numbers_end_the_log(run, small):
    log = Log()
    log.notes = log.warnings
    run("consumption", small, log, SPECIES="saithe", DISTRIBUTION="surveys", PERIOD="month")
    *earlier, last = (line for line in log.warnings if not line.startswith("Results"))
    assert "covers sea beyond" in last
    assert "marked incomplete" in earlier[-1]
    assert any(line.startswith("Where saithe are") for line in earlier)


def test_the_assessment_box_passes_over_our_own_results(provider, run, small, qgis_new_project):
    def preselected():
        algorithm = provider.algorithm("consumption").create()
        return algorithm.parameterDefinition("ASSESSMENT").defaultValueForGui()

    result = run("consumption", small, OUTPUT_CELLS=run.folder / "c.gpkg")
    totals = run("consumption", small, OUTPUT_TOTALS=run.folder / "t.gpkg")["OUTPUT_TOTALS"]
    project = QgsProject.instance()
    for source in (result["OUTPUT_CELLS"], totals):
        layer = project.addMapLayer(QgsVectorLayer(source, "result"))
        layer.loadDefaultMetadata()
    assert not preselected().strip()
    table = project.addMapLayer(QgsVectorLayer(str(small["ASSESSMENT"]), "stocks"))
    assert preselected() == table.id()


def test_grounds_may_be_the_selected_features_only(run, steady, tmp_path, qgis_new_project):
    west, east = ((box(lon, 56, lon + 1, 57), {"species": "cod"}) for lon in (2, 3))
    both = QgsVectorLayer(str(write_features(tmp_path / "both.geojson", west, east)), "both")
    QgsProject.instance().addMapLayer(both)
    both.selectByIds([max(both.allFeatureIds())])
    inputs = {**steady, "SPECIES": "cod"}
    alone = run("consumption", inputs, SPAWNING=write_features(tmp_path / "east.geojson", east))
    selected = run("consumption", inputs, SPAWNING=both, SELECTED_GROUNDS_ONLY=True)
    np.testing.assert_array_equal(selected.raster().values, alone.raster().values)
    assert alone.raster().at(2.5, 56.5)[0] == 0
    assert run("consumption", inputs, SPAWNING=both).raster().at(2.5, 56.5)[0] > 0


@pytest.mark.parametrize(
    ("stored", "shown"),
    [(["sole"], ["sole"]), ("cod,sprat", ["cod", "sprat"]), ([3], ["cod"]), ([""], None)],
)
def test_species_from_the_history_are_shown_as_they_were(wrapper, stored, shown):
    for value in (["herring"], stored):
        wrapper.setParameterValue(value, QgsProcessingContext())
    assert wrapper.parameterValue() == shown


@pytest.mark.parametrize(
    "sources",
    [
        [QgsProcessingModelChildParameterSource.fromStaticValue(["cod", "sole"])],
        [QgsProcessingModelChildParameterSource.fromModelParameter("TITLE")],
        [QgsProcessingModelChildParameterSource.fromExpression("'c' || 'od'")],
        [
            QgsProcessingModelChildParameterSource.fromModelParameter("TITLE"),
            QgsProcessingModelChildParameterSource.fromStaticValue("cod"),
        ],
    ],
    ids=["names", "model input", "expression", "model input and a name"],
)
def test_the_model_designer_keeps_where_the_species_come_from(provider, qgis_iface, sources):
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(RESOURCES / "models" / "annual_report.model3"))
    model.childAlgorithm("consumption").addParameterSources("SPECIES", sources)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("prerecruit:consumption")
    dialog = ModelerParametersDialog(algorithm, model, "consumption")
    assert dialog.createAlgorithm().parameterSources()["SPECIES"] == sources
