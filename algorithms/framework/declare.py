"""Short forms of QGIS's parameter classes, each with its help."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.runs.options import LIMITS

Parameter = Any
TABLE = QgsProcessing.SourceType.TypeVector
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
PLOT_FILES = "PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)"


def helped(parameter: Parameter, help_text: str) -> Parameter:
    parameter.setHelp(help_text)
    return parameter


def advanced(*parameters: Parameter) -> list[Parameter]:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(parameters)


def skippable(parameter: Parameter) -> Parameter:
    """A main output that a run may leave out."""
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    return parameter


def _leaving_paths_unopened(kind: Any) -> Any:
    """A parameter subclass that never opens a path, as QGIS would write statistics beside it."""

    class PathParameter(kind):
        def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
            return super().checkValueIsAcceptable(value, None)

        def valueAsPythonString(self, value: Any, context: Any) -> str:
            is_path = isinstance(value, str) and os.path.isfile(value)
            return repr(value) if is_path else super().valueAsPythonString(value, context)

    return PathParameter


_Raster = _leaving_paths_unopened(QgsProcessingParameterRasterLayer)
_AnyLayer = _leaving_paths_unopened(QgsProcessingParameterMapLayer)


def raster(name: str, label: str, help_text: str, optional: bool = True) -> Parameter:
    return helped(_Raster(name, label, optional=optional), help_text)


def any_layer(name: str, label: str, help_text: str) -> Parameter:
    return helped(_AnyLayer(name, label, optional=True), help_text)


def features(
    name: str, label: str, help_text: str, kind: Any = TABLE, optional: bool = True
) -> Parameter:
    return helped(
        QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional), help_text
    )


def files(name: str, label: str, help_text: str) -> Parameter:
    kind = QgsProcessing.SourceType.TypeFile
    return helped(QgsProcessingParameterMultipleLayers(name, label, kind, optional=True), help_text)


def field(name: str, label: str, help_text: str, parent: str) -> Parameter:
    return helped(
        QgsProcessingParameterField(name, label, parentLayerParameterName=parent, optional=True),
        help_text,
    )


def text(name: str, label: str, help_text: str, optional: bool = True) -> Parameter:
    return helped(QgsProcessingParameterString(name, label, optional=optional), help_text)


def switch(
    name: str, label: str, help_text: str, default: bool, optional: bool = False
) -> Parameter:
    return helped(QgsProcessingParameterBoolean(name, label, default, optional), help_text)


def in_words(parameter: Parameter) -> Parameter:
    """Has dialogs show an enum's words, and not its keys."""
    # QGIS 4.4 drops wrappers of this kind, and 3.22 cannot choose a widget factory by metadata.
    if Qgis.versionInt() < 40400:
        # By name, so that no GUI code loads yet. Users' saved models hold this name too.
        parameter.setMetadata(
            {"widget_wrapper": {"class": f"{__package__}.choices_widget.ChoicesWrapper"}}
        )
    return parameter


def choice(name: str, label: str, help_text: str, options: Sequence[str]) -> Parameter:
    """A parameter for one of the options, of which the first is the default."""
    parameter = QgsProcessingParameterEnum(
        name, label, list(options), defaultValue=options[0], usesStaticStrings=True
    )
    return helped(in_words(parameter), help_text)


def added_choice(
    name: str, label: str, help_text: str, options: Sequence[str], in_dialogs: str = ""
) -> Parameter:
    """A choice that saved models may lack, and which QGIS must therefore see as optional."""
    parameter = choice(name, label, help_text, options)
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    if in_dialogs:
        parameter.setGuiDefaultValueOverride(in_dialogs)
    return parameter


def choices(name: str, label: str, help_text: str, options: Sequence[str]) -> Parameter:
    """Any number of the options."""
    parameter = QgsProcessingParameterEnum(
        name, label, list(options), allowMultiple=True, optional=True, usesStaticStrings=True
    )
    return helped(in_words(parameter), help_text)


def number(
    name: str,
    label: str,
    help_text: str,
    default: float | None,
    limits: tuple[float, float],
    decimals: int = 4,
) -> Parameter:
    """A number parameter: optional if it has no default, and whole if it has no decimals."""
    types = QgsProcessingParameterNumber.Type
    parameter = QgsProcessingParameterNumber(
        name, label, types.Double if decimals else types.Integer, default, default is None, *limits
    )
    if decimals:
        parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return helped(parameter, help_text)


def integer(
    name: str, label: str, help_text: str, default: float | None, limits: tuple[int, int]
) -> Parameter:
    return number(
        name, label, help_text, None if default is None else int(default), limits, decimals=0
    )


def shared_number(
    name: str, label: str, help_text: str, default: float | None, decimals: int = 4
) -> Parameter:
    """A number that the Python API takes too, so that its limits are core's."""
    low, high, _ = LIMITS[name]
    if default is not None and not decimals:
        default = int(default)
    return number(name, label, help_text, default, (low, high), decimals)


def _skipping(name: str, by_default: bool) -> dict[str, bool]:
    return {"optional": name != "OUTPUT", "createByDefault": by_default or name == "OUTPUT"}


def raster_output(name: str, label: str, help_text: str, by_default: bool = False) -> Parameter:
    return helped(
        QgsProcessingParameterRasterDestination(name, label, **_skipping(name, by_default)),
        help_text,
    )


def table_output(
    name: str, label: str, help_text: str, kind: Any = TABLE, by_default: bool = False
) -> Parameter:
    return helped(
        QgsProcessingParameterFeatureSink(name, label, kind, **_skipping(name, by_default)),
        help_text,
    )


def file_output(
    name: str, label: str, help_text: str, file_filter: str, by_default: bool = False
) -> Parameter:
    parameter = QgsProcessingParameterFileDestination(
        name, label, file_filter, **_skipping(name, by_default)
    )
    return helped(parameter, help_text)
