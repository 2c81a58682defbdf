"""The layer that an atlas prints, with any style and title that a native tool dropped."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...core.errors import InputError
from ...core.read.tables.sheet import split_source
from ...core.runs.meaning.measures import MEASURES
from ..framework.given_layers import close_layer, plain
from .atlas_page import keyword
from .atlas_sites import OUTSIDE_PROPERTY, sites_partly_outside, with_sites_joined
from .presenter import ColourScale, Presenter

_COPIED = "This is a copy of a result, without the sources and cautions that came with it."


def own_copy(given: Any, presenter: Presenter) -> QgsVectorLayer:
    """A loaded layer with its present style, or a file with its saved one."""
    if isinstance(given, str):
        layer = QgsVectorLayer(given, split_source(given)[0].stem, "ogr")
    else:
        layer = given.clone()
        layer.setMetadata(given.metadata())
    try:
        _check_and_style(layer, presenter)
    except InputError:
        close_layer(layer)
        raise
    outside = sites_partly_outside(layer)
    joined = with_sites_joined(layer) if is_zones(layer) else None
    if joined is not None:
        close_layer(layer)
        layer = joined
        if _has_values_beyond_legend(layer):
            _colour_zones(layer, presenter)
    layer.setCustomProperty(OUTSIDE_PROPERTY, outside)
    presenter.animate(layer)
    return layer


def is_zones(layer: QgsVectorLayer) -> bool:
    return {"zone", "value"} <= set(layer.fields().names())


def _check_and_style(layer: Any, presenter: Presenter) -> None:
    fields = (
        layer.fields().names() if isinstance(layer, QgsVectorLayer) and layer.isSpatial() else []
    )
    if not {"period", "start", "end"} <= set(fields):
        raise InputError(
            f"{layer.name()} is not a layer of polygons with period, start and end columns. Use "
            "the cells of a mapping tool, or the result of 'Summary by zone'."
        )
    if not layer.featureCount():
        raise InputError(f"{layer.name()} has no features. Check the filter that chose them.")
    # Processing opens a file without what was saved with it.
    if not layer.metadata().title():
        layer.loadDefaultMetadata()
    if _is_one_colour(layer):
        layer.loadDefaultStyle()
    if is_zones(layer) and "units" in fields:
        _restore_zones(layer, presenter)
    if _is_one_colour(layer):
        raise InputError(
            f"{layer.name()} has one colour for all values, and does not say what they are: tools "
            "such as 'Extract by expression' drop a layer's style and units. Give the layer as "
            "Prerecruit wrote it, with 'Filter…' from its menu for a part of it. Or give this one "
            "a graduated style, and its unit in the TITLE."
        )


def _is_one_colour(layer: QgsVectorLayer) -> bool:
    renderer = layer.renderer()
    return renderer.type() == "singleSymbol" and not renderer.symbol().hasDataDefinedProperties()


def _only_text(layer: QgsVectorLayer, column: str) -> str:
    """The text that all rows share, or '' if the layer lacks that column."""
    index = layer.fields().indexOf(column)
    texts = sorted({str(plain(own) or "") for own in layer.uniqueValues(index)})
    if len(texts) > 1:
        raise InputError(
            f"{layer.name()} holds more than one result: its column {column} has '{texts[0]}' and "
            f"'{texts[1]}'. Print each by itself."
        )
    return "".join(texts)


def _restore_zones(layer: QgsVectorLayer, presenter: Presenter) -> None:
    """Restores a zone layer's metadata and style from its columns, if another tool lost them."""
    unit, title, key = (_only_text(layer, column) for column in ("units", "title", "quantity"))
    metadata = layer.metadata()
    if not metadata.keywords("prerecruit:unit"):
        source = layer.fields().indexOf("source")
        is_synthetic = any("synthetic" in str(own) for own in layer.uniqueValues(source))
        metadata.setTitle((title or f"{layer.name()}, {unit}") + " (synthetic)" * is_synthetic)
        facts = {"unit": unit, "legend": unit, "quantity": key, "subject": title, "caveat": _COPIED}
        for name, text in facts.items():
            metadata.addKeywords(f"prerecruit:{name}", [text])
        layer.setMetadata(metadata)
    if _is_one_colour(layer):
        _colour_zones(layer, presenter)


def _has_values_beyond_legend(layer: QgsVectorLayer) -> bool:
    """Whether a value lies in no class of the legend, as a site's sum may, and is not drawn."""
    renderer = layer.renderer()
    if renderer.type() != "graduatedSymbol" or renderer.classAttribute() != "value":
        return False
    values = map(plain, layer.uniqueValues(layer.fields().indexOf("value")))
    spans = [(own.lowerValue(), own.upperValue()) for own in renderer.ranges()]
    return any(
        not any(low <= value <= high for low, high in spans)
        for value in values
        if isinstance(value, float)
    )


def _colour_zones(layer: QgsVectorLayer, presenter: Presenter) -> None:
    unit = keyword(layer, "unit") or _only_text(layer, "units")
    key = _only_text(layer, "quantity") or keyword(layer, "quantity")
    measure_key = re.sub(r"(_difference|_change|_trend)+$", "", key)
    request = QgsFeatureRequest().setSubsetOfAttributes(["value", "start"], layer.fields())
    request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
    rows = [(plain(row["value"]), str(plain(row["start"]))) for row in layer.getFeatures(request)]
    values = np.array([float(value) for value, _ in rows if value not in (None, "")])
    if not values.size:
        raise InputError(
            f"No zone of {layer.name()} has a value. Choose zones that the map covers."
        )
    measure = MEASURES.get(measure_key)
    is_signed = measure_key != key or (not measure and values.min() < 0)
    scale = ColourScale(
        measure_key,
        unit,
        float(values.min()),
        float(values.max()),
        float(values.mean()),
        is_signed=bool(is_signed),
        is_amount=not is_signed and (measure is None or measure.has_true_zero),
        is_by_zone=True,
        years=frozenset(int(start[:4]) for _, start in rows if start[:4].isdecimal()),
    )
    presenter.colour_by_value(layer, "value", scale)
