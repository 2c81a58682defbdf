"""Where each parameter stands in a dialog, and which layer a box opens on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .main_thread import is_main_thread

_ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
# Advanced parameters by subject: what is mapped, the stocks, where the fish are, and zones. The
# others follow as they are declared: how to read the temperature, and then the model's constants.
_SUBJECTS = (
    ("PREY", "STAGE", "TEMPERATURE_OFFSET", "DEEP_LAYER", "EGG_FORMULAS"),
    ("LANDINGS_SHARE", "SPECIES_TABLE", "OTHER_SPECIES"),
    ("REGION", "SPAWNING", "SPAWNING_FIELD", "NURSERY", "NURSERY_FIELD", "SELECTED_GROUNDS_ONLY"),
    ("SETTLING_AGE", "EGG_SURVIVAL", "LARVAL_SURVIVAL", "LARVAL_SURVIVAL_DAYS"),
    ("ZONE_FIELD", "ZONE_SET"),
)
_RANKS = {name: rank for rank, name in enumerate(name for names in _SUBJECTS for name in names)}
# The tools whose results are inputs of the others.
_INPUT_MAKERS = ("importassessment", "gridobservations")
# QGIS shows this as an empty box, where it would otherwise choose the first layer.
_NO_LAYER = " "


def arranged(parameters: Sequence[Any], main: Sequence[str]) -> list[Any]:
    """The parameters in the dialog's order. Any `main` names the inputs that are not advanced."""
    for parameter in parameters:
        if main and not parameter.isDestination() and parameter.name() not in main:
            parameter.setFlags(parameter.flags() | _ADVANCED)

    def place(parameter: Any) -> tuple[int, int]:
        if parameter.isDestination():
            return 2, 0
        is_advanced = parameter.flags() & _ADVANCED
        return (1, _RANKS.get(parameter.name(), len(_RANKS))) if is_advanced else (0, 0)

    return sorted(parameters, key=place)


def preselect(parameters: Sequence[Any]) -> None:
    """Picks a fitting layer for each box. QGIS would pick any at all, even one of our results."""
    if not (utils.iface and is_main_thread()):
        return
    layers = QgsProject.instance().layerTreeRoot().findLayers()
    tests = {"TEMPERATURE": _may_be_temperature, "ASSESSMENT": _may_be_assessment}
    for parameter in parameters if layers else ():
        is_optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        if parameter.name() in tests and not is_optional:
            fitting = [
                layer
                for layer in (utils.iface.activeLayer(), *(node.layer() for node in layers))
                if layer and tests[parameter.name()](layer) and not _is_result(layer)
            ]
            parameter.setGuiDefaultValueOverride(fitting[0].id() if fitting else _NO_LAYER)


def _is_result(layer: Any) -> bool:
    made_by = "".join(layer.metadata().history()[:1])
    return made_by.startswith("Made by Prerecruit") and not made_by.endswith(_INPUT_MAKERS)


def _may_be_temperature(layer: Any) -> bool:
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"


def _may_be_assessment(layer: Any) -> bool:
    is_table = isinstance(layer, QgsVectorLayer) and not layer.isSpatial()
    return is_table and layer.fields().count() > 3
