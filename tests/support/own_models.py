"""Graphical models as a user builds them."""

from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source


def add_step(model, name, algorithm, output="", **values):
    """A list is of sources, and anything else a fixed value. `output` names the step's OUTPUT."""
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    step.setDescription(name)
    defaults = {
        own.name(): own.defaultValue()
        for own in step.algorithm().parameterDefinitions()
        if own.defaultValue() is not None
        and not own.flags() & QgsProcessingParameterDefinition.FlagOptional
    }
    for parameter, value in {**defaults, **values}.items():
        sources = value if isinstance(value, list) else [Source.fromStaticValue(value)]
        step.addParameterSources(parameter, sources)
    if output:
        result = QgsProcessingModelOutput(output, output)
        result.setChildId(name)
        result.setChildOutputName("OUTPUT")
        step.setModelOutputs({output: result})
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()


def with_own_list(name, labels, inputs, parameter="SPECIES", output=""):
    """Its Enum input, 'pick', feeds that parameter of its one step, 'food'."""
    model = QgsProcessingModelAlgorithm(name, "Mine")
    pick = QgsProcessingParameterEnum("pick", "Pick", labels)
    model.addModelParameter(pick, QgsProcessingModelParameter("pick"))
    values = {**inputs, parameter: [Source.fromModelParameter("pick")]}
    add_step(model, "food", "prerecruit:consumption", output, **values)
    return model
