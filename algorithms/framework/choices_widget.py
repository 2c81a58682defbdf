"""The widget for several static-string choices. QGIS 3's own lists them without their labels."""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import DIALOG_MODELER, WidgetWrapper
from qgis.core import (
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterString,
)
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt

from .qt_values import listed_names


class ChoicesWrapper(WidgetWrapper):
    """A list to tick. In the model designer, the model's inputs follow the options."""

    def createWidget(self) -> QgsCheckableComboBox:
        widget = QgsCheckableComboBox()
        widget.addItems(self.parameterDefinition().options())
        self._sources: dict[int, Any] = {}
        if self.dialogType == DIALOG_MODELER:
            for source in self.dialog.getAvailableValuesOfType(
                [QgsProcessingParameterEnum, QgsProcessingParameterString],
                [QgsProcessingOutputString],
            ):
                self._add_source(widget, source)
        return widget

    def _add_source(self, widget: QgsCheckableComboBox, source: Any) -> None:
        self._sources[widget.count()] = source
        label = self.dialog.resolveValueDescription(source) or source.expression()
        widget.addItem(f"From the model: {label}")

    def setValue(self, value: Any) -> None:
        widget = self.widget
        names = []
        sources = []
        for item in value if isinstance(value, list) else [value]:
            if not isinstance(item, QgsProcessingModelChildParameterSource):
                names.append(item)
            elif item == QgsProcessingModelChildParameterSource.fromStaticValue(item.staticValue()):
                names.append(item.staticValue())
            else:
                sources.append(item)
                if item not in self._sources.values():
                    self._add_source(widget, item)
        names = listed_names(names, self.parameterDefinition().options())
        # A script may name a species of the user's own, which must not be dropped.
        widget.addItems([name for name in names if widget.findText(name) < 0])
        for row in range(widget.count()):
            is_chosen = (
                self._sources[row] in sources
                if row in self._sources
                else widget.itemText(row) in names
            )
            state = Qt.CheckState.Checked if is_chosen else Qt.CheckState.Unchecked
            widget.setItemCheckState(row, state)

    def value(self) -> Any:
        widget = self.widget
        rows = [
            row
            for row in range(widget.count())
            if widget.itemCheckState(row) == Qt.CheckState.Checked
        ]
        names = [widget.itemText(row) for row in rows if row not in self._sources]
        sources = [self._sources[row] for row in rows if row in self._sources]
        if not sources:
            return names or None
        return [*sources, *map(QgsProcessingModelChildParameterSource.fromStaticValue, names)]
