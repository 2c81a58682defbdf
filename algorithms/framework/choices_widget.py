"""QGIS's own widgets for a choice, showing its words and giving back its keys.

Each is built for a twin of the parameter whose options are the words, and whose values are numbers.
"""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import dialogTypes
from qgis.core import QgsProcessingContext, QgsProcessingParameterEnum
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsProcessingGui,
    QgsProcessingModelerParameterWidget,
)

from ...core.builtin.choice_words import choice_label
from .qt_values import listed_names


class _Twin:
    def __init__(self, parameter: Any) -> None:
        self._keys = parameter.options()
        self._default = parameter.defaultValue()
        self._is_multiple = parameter.allowMultiple()
        self.parameter = QgsProcessingParameterEnum(
            parameter.name(),
            parameter.description(),
            [choice_label(parameter.name(), key) for key in self._keys],
            self._is_multiple,
            self.numbers(parameter.defaultValueForGui()),
            optional=self._is_multiple,
        )
        self.parameter.setHelp(parameter.help())

    def _names(self, value: Any) -> list[str]:
        return listed_names(value, self._keys) or listed_names(self._default, self._keys)

    def numbers(self, value: Any) -> Any:
        numbers = [self._keys.index(name) for name in self._names(value) if name in self._keys]
        return (numbers or None) if self._is_multiple else next(iter(numbers), 0)

    def keys(self, value: Any) -> Any:
        names = self._names(value)
        return (names or None) if self._is_multiple else names[0]


class _InDialog(QgsAbstractProcessingParameterWidgetWrapper):
    def __init__(self, parameter: Any, dialog: Any) -> None:
        kind = dialogTypes.get(type(dialog).__name__, QgsProcessingGui.WidgetType.Standard)
        super().__init__(parameter, kind)
        self._twin = _Twin(parameter)
        registry = QgsGui.processingGuiRegistry()
        self._shown = registry.createParameterWidgetWrapper(self._twin.parameter, kind)
        self._shown.widgetValueHasChanged.connect(self._on_change)
        self._context: Any = None
        # A script may name a species of the user's own. It stays until the choice is changed.
        self._given: Any = None

    def _on_change(self) -> None:
        self._given = None
        self.widgetValueHasChanged.emit(self)

    def createWidget(self) -> Any:
        self._context = QgsProcessingContext()
        return self._shown.createWrappedWidget(self._context)

    def createLabel(self) -> Any:
        return self._shown.createWrappedLabel()

    def setWidgetValue(self, value: Any, context: Any) -> None:
        self._shown.setParameterValue(self._twin.numbers(value), context)
        self._given = self._twin.keys(value)

    def widgetValue(self) -> Any:
        return self._given or self._twin.keys(self._shown.parameterValue())


class _InDesigner(QgsProcessingModelerParameterWidget):
    def __init__(self, parameter: Any, dialog: Any) -> None:
        twin = _Twin(parameter)
        super().__init__(dialog.model, dialog.childId, twin.parameter, dialog.context)
        self._twin = twin
        self.populateSources(["enum", "string", "number"], ["outputString", "outputNumber"], [])
        self.setDialog(dialog)
        self._given: Any = None
        self._given_as_shown: Any = None

    def setWidgetValue(self, value: Any) -> None:
        shown = value
        if isinstance(value, list):
            shown = Source.fromStaticValue(
                [item.staticValue() for item in value if _is_static(item)]
            )
        if _is_static(shown):
            shown = Source.fromStaticValue(self._twin.numbers(shown.staticValue()))
        super().setWidgetValue(shown)
        self._given = value
        self._given_as_shown = super().value()

    def value(self) -> Any:
        """The widget's value. One that it cannot show, such as two sources, stays until changed."""
        shown = super().value()
        if self._given is not None and shown == self._given_as_shown:
            return self._given
        if _is_static(shown):
            return Source.fromStaticValue(self._twin.keys(shown.staticValue()))
        return shown


def _is_static(source: Any) -> bool:
    return bool(source == Source.fromStaticValue(source.staticValue()))


class ChoicesWrapper:
    """Processing calls this class by name, and takes whichever wrapper it returns."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        is_designer = type(dialog).__name__ == "ModelerParametersDialog"
        return (_InDesigner if is_designer else _InDialog)(parameter, dialog)
