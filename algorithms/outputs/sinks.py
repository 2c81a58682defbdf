"""Outputs that only QGIS can write: temporary layers and database tables."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import QgsFeatureSink, QgsFields, QgsVectorLayer

from ...core.errors import InputError
from ...core.feedback import Feedback
from ..framework.given_layers import close_layer
from ..framework.parameter_values import ParameterValues
from .presenter import Style


def copy_to_sink(
    staged_path: Path, name: str, style: Style, values: ParameterValues, feedback: Feedback
) -> str:
    """Returns the new layer's identifier."""
    staged = QgsVectorLayer(str(staged_path), name, "ogr")
    try:
        identifier = _copy(staged, name, values, feedback)
    finally:
        close_layer(staged)
    # A temporary layer has no file to keep its style in, for scripts and a model's next step.
    store = values.context.temporaryLayerStore()
    if layer := store.mapLayer(identifier):
        style.apply(layer)
        # 'Package layers' keeps only one of several layers with the same name.
        titles = (style.title if n == 1 else f"{style.title} {n}" for n in count(1))
        layer.setName(next(title for title in titles if not store.mapLayersByName(title)))
    return identifier


def _copy(staged: QgsVectorLayer, name: str, values: ParameterValues, feedback: Feedback) -> str:
    fields = QgsFields()
    # The first is the GeoPackage's own key.
    for field in list(staged.fields())[1:]:
        fields.append(field)
    sink, identifier = values.algorithm.parameterAsSink(
        values.parameters, name, values.context, fields, staged.wkbType(), staged.crs()
    )
    features = staged.getFeatures()
    try:
        for feature in features:
            feedback.check_cancelled()
            feature.deleteAttribute(0)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise InputError(f"Cannot write {name}: {sink.lastError()}")
    finally:
        features.close()
    return identifier
