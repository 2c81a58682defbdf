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


def set_fixed_time(layer: Any, shown: QgsDateTimeRange) -> None:
    """Has a raster show during that range alone."""
    properties = layer.temporalProperties()
    if hasattr(Qgis, "RasterTemporalMode"):
        properties.setMode(Qgis.RasterTemporalMode.FixedTemporalRange)
    # A saved range always includes its end.
    properties.setFixedTemporalRange(QgsDateTimeRange(shown.begin(), shown.end().addSecs(-1)))


def expression_mode() -> Any:
    if hasattr(Qgis, "VectorTemporalMode"):
        return Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions
    return (
        QgsVectorLayerTemporalProperties.TemporalMode.ModeFeatureDateTimeStartAndEndFromExpressions
    )


def set_band(layer: Any, ranges: Sequence[QgsDateTimeRange], band: int) -> None:
    """Turns a raster to a band. From QGIS 3.38, each map's time range then chooses its own."""
    renderer = layer.renderer()
    (getattr(renderer, "setInputBand", None) or renderer.setBand)(band)
    if hasattr(QgsRasterLayerTemporalProperties, "setFixedRangePerBand"):
        properties = layer.temporalProperties()
        properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
        properties.setFixedRangePerBand(dict(enumerate(ranges, 1)))
    else:
        set_fixed_time(layer, ranges[band - 1])
