"""The dialogs as QGIS builds them."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from qgis.PyQt.QtCore import Qt

from prerecruit.core.builtin.resource_tables import RESOURCES


@pytest.fixture
def wrapper(provider, qgis_parent):
    from processing.gui.wrappers import WidgetWrapperFactory

    species = provider.algorithm("consumption").parameterDefinition("SPECIES")
    return WidgetWrapperFactory.create_wrapper(species, qgis_parent)


def test_species_are_listed_by_name_and_ticking_chooses_them(wrapper):
    assert wrapper.parameterValue() is None
    for name in ("sole", "cod"):
        wrapper.widget.setItemCheckState(wrapper.widget.findText(name), Qt.CheckState.Checked)
    assert wrapper.parameterValue() == ["cod", "sole"]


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
