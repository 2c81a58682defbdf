"""Where QGIS versions differ."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsRasterLayerTemporalProperties,
    QgsVectorLayerTemporalProperties,
)


def set_band_times(layer: Any, ranges: Sequence[QgsDateTimeRange]) -> bool:
    """Makes a raster follow the Temporal Controller. False before QGIS 3.38, which cannot."""
    if not hasattr(QgsRasterLayerTemporalProperties, "setFixedRangePerBand"):
        return False
    properties = layer.temporalProperties()
    properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
    properties.setFixedRangePerBand(dict(enumerate(ranges, 1)))
    properties.setIsActive(True)
    return True


def expression_mode() -> Any:
    if hasattr(Qgis, "VectorTemporalMode"):
        return Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions
    return (
        QgsVectorLayerTemporalProperties.TemporalMode.ModeFeatureDateTimeStartAndEndFromExpressions
    )
