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


def set_band_times(layer: Any, ranges: Sequence[QgsDateTimeRange], band: int) -> None:
    """Makes a raster follow the Temporal Controller.

    Before QGIS 3.38 only the plugin can change its band. It then shows only during the period of
    `band`, so that without the plugin it never stands in for another date.
    """
    properties = layer.temporalProperties()
    if hasattr(QgsRasterLayerTemporalProperties, "setFixedRangePerBand"):
        properties.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
        properties.setFixedRangePerBand(dict(enumerate(ranges, 1)))
    else:
        # A saved range always includes its end.
        shown = ranges[band - 1]
        properties.setFixedTemporalRange(QgsDateTimeRange(shown.begin(), shown.end().addSecs(-1)))
    properties.setIsActive(True)


def expression_mode() -> Any:
    if hasattr(Qgis, "VectorTemporalMode"):
        return Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions
    return (
        QgsVectorLayerTemporalProperties.TemporalMode.ModeFeatureDateTimeStartAndEndFromExpressions
    )


def set_band(layer: Any, ranges: Sequence[QgsDateTimeRange], band: int) -> None:
    renderer = layer.renderer()
    (getattr(renderer, "setInputBand", None) or renderer.setBand)(band)
    set_band_times(layer, ranges, band)
