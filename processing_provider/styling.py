"""Each output's colours, time settings and metadata, saved with the file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLayerMetadata,
    QgsProcessingLayerPostProcessorInterface,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ..core.builtin.resource_tables import ramp_colours
from ..core.scales import class_breaks, colour_limits, is_skewed
from . import time_slider, versions
from .refreshing import Refresher

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import LayerDescription, Style


class SavedStyle:
    def __init__(self, layer: Any, description: LayerDescription, file_name: str) -> None:
        self.title = description.title
        self.periods = description.info.periods if description.info else ()
        self._metadata = _metadata(layer, description)
        # It tells a later run whose style this is, where datasets share a name.
        self._metadata.setIdentifier(file_name)
        layer.setMetadata(self._metadata)
        style = QDomDocument()
        metadata = QDomDocument()
        layer.exportNamedStyle(style)
        layer.exportNamedMetadata(metadata, "")
        self.qml = style.toString()
        self._qmd = metadata.toString()

    def write_beside(self, path: Path) -> None:
        path.with_suffix(".qml").write_text(self.qml, encoding="utf-8")
        path.with_suffix(".qmd").write_text(self._qmd, encoding="utf-8")

    def write_metadata_into(self, geopackage: Path, layer_name: str) -> None:
        uri = f"{geopackage}|layername={layer_name}"
        # A GeoPackage needs each of its layers to have its own.
        self._metadata.setIdentifier(layer_name)
        QgsProviderRegistry.instance().saveLayerMetadata("ogr", uri, self._metadata)

    def apply(self, layer: Any) -> None:
        document = QDomDocument()
        document.setContent(self.qml)
        layer.importNamedStyle(document)
        layer.setMetadata(self._metadata)


class _StyleOnLoad(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style.apply(layer)
        if layer.temporalProperties().isActive():
            time_slider.fit_to(self._style.periods)
        layer.triggerRepaint()


class LayerStyles:
    def __init__(self) -> None:
        # Python must hold each output's post-processor, or QGIS finds it gone.
        self._post_processors: list[_StyleOnLoad] = []
        self._refresher = Refresher()

    def style_on_load(self, details: Any, style: Style) -> None:
        self._post_processors.append(_StyleOnLoad(style))
        details.setPostProcessor(self._post_processors[-1])

    def raster_style(self, path: Path, description: LayerDescription) -> SavedStyle:
        from ..core.formats.gdal_calls import corner_of

        with corner_of(path) as corner:
            layer = QgsRasterLayer(
                corner, description.title, "gdal", QgsRasterLayer.LayerOptions(False)
            )
            periods = description.info.periods if description.info else ()
            band = next((number for number, period in enumerate(periods, 1) if period.complete), 1)
            layer.setRenderer(_pseudocolour(layer, band, description))
            if periods:
                versions.set_band_times(
                    layer,
                    [time_slider.time_range(period.start, period.end) for period in periods],
                    band,
                )
            style = SavedStyle(layer, description, path.name)
            sip.delete(layer)
        return style

    def vector_style(self, path: Path, description: LayerDescription) -> SavedStyle:
        layer = QgsVectorLayer(
            str(path), description.title, "ogr", QgsVectorLayer.LayerOptions(False)
        )
        if description.column and layer.isSpatial():
            layer.setRenderer(_graduated(description))
        if description.info and description.info.periods:
            self.animate(layer)
        style = SavedStyle(layer, description, path.name)
        sip.delete(layer)
        return style

    def refresh_loaded(self, project: Any, path: Path, layer_name: str, style: Style) -> None:
        self._refresher.ask(project, path, layer_name, style)

    def animate(self, layer: Any) -> None:
        time = layer.temporalProperties()
        time.setMode(versions.expression_mode())
        time.setStartField("start")
        time.setEndField("end")
        # QGIS 3.22 compares a date field with the slider as text, and shows the next period too.
        time.setStartExpression('to_datetime("start")')
        time.setEndExpression('to_datetime("end")')
        time.setIsActive(True)


def _is_diverging(description: LayerDescription) -> bool:
    return bool(description.info and description.info.quantity.is_signed)


def _units(description: LayerDescription) -> str:
    return description.info.quantity.unit if description.info else ""


def _ramp(description: LayerDescription) -> QgsGradientColorRamp:
    colours = [QColor(colour) for colour in ramp_colours(_is_diverging(description))]
    stops = [
        QgsGradientStop(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)
    ]
    return QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])


def _even_shader(description: LayerDescription) -> QgsColorRampShader:
    low, high = colour_limits(*description.value_range, _is_diverging(description))
    colours = ramp_colours(_is_diverging(description))
    values = [low + (high - low) * index / (len(colours) - 1) for index in range(len(colours))]
    shader = QgsColorRampShader(low, high, _ramp(description))
    shader.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(
                value, QColor(colour), f"{value:.3g} {_units(description)}"
            )
            for value, colour in zip(values, colours)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(f"{low:,.12g} {_units(description)}")
    legend.setMaximumLabel(f"{high:,.12g} {_units(description)}")
    shader.setLegendSettings(legend)
    return shader


def _classed_shader(description: LayerDescription) -> QgsColorRampShader:
    breaks = class_breaks(*description.value_range, description.mean, False)
    ramp = _ramp(description)
    shader = QgsColorRampShader(breaks[0], breaks[-1], ramp, QgsColorRampShader.Type.Discrete)
    shader.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(high, QColor(colour), label)
            for _, high, colour, label in _classes(description)
        ]
    )
    return shader


def _classes(description: LayerDescription) -> list[tuple[float, float, str, str]]:
    """Each one's limits, colour and label."""
    breaks = class_breaks(*description.value_range, description.mean, _is_diverging(description))
    ramp = _ramp(description)
    return [
        (
            low,
            high,
            ramp.color(index / max(len(breaks) - 2, 1)).name(),
            f"{low:,.12g} to {high:,.12g} {_units(description)}",
        )
        for index, (low, high) in enumerate(zip(breaks, breaks[1:]))
    ]


def _pseudocolour(
    layer: Any, band: int, description: LayerDescription
) -> QgsSingleBandPseudoColorRenderer:
    is_amount = description.info and description.info.quantity.has_true_zero
    is_classed = is_amount and is_skewed(*description.value_range, description.mean)
    shader = _classed_shader(description) if is_classed else _even_shader(description)
    low = shader.minimumValue()
    high = shader.maximumValue()
    raster_shader = QgsRasterShader(low, high)
    raster_shader.setRasterShaderFunction(shader)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, raster_shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    return renderer


def _graduated(description: LayerDescription) -> QgsGraduatedSymbolRenderer:
    ranges = []
    for low, high, colour, label in _classes(description):
        # An outline of its own colour closes the hairline gaps between cells.
        outline = colour if description.column != "value" else "#ffffff"
        symbol = QgsFillSymbol.createSimple(
            {"color": colour, "outline_color": outline, "outline_width": "0.1"}
        )
        ranges.append(QgsRendererRange(low, high, symbol, label))
    renderer = QgsGraduatedSymbolRenderer(description.column, ranges)
    renderer.setSourceColorRamp(_ramp(description))
    return renderer


def _metadata(layer: Any, description: LayerDescription) -> QgsLayerMetadata:
    provenance = description.provenance
    metadata = QgsLayerMetadata()
    log = provenance.feedback
    metadata.setTitle(description.title)
    metadata.setType("dataset")
    metadata.setLanguage("ENG")
    metadata.setCrs(layer.crs())
    metadata.setCategories(["Oceans", "Biota"])
    metadata.setAbstract(
        "\n".join(
            [
                f"{description.title}.",
                *log.notes,
                *(f"Warning: {warning}" for warning in log.warnings),
            ]
        )
    )
    if description.scenario:
        metadata.addKeywords("prerecruit:scenario", [description.scenario])
    metadata.setHistory(
        [
            provenance.made_by,
            *(f"{name} = {value}" for name, value in provenance.parameters.items()),
        ]
    )
    if description.info and description.info.periods:
        extent = QgsLayerMetadata.Extent()
        extent.setTemporalExtents(
            [
                time_slider.time_range(
                    description.info.periods[0].start, description.info.periods[-1].end
                )
            ]
        )
        metadata.setExtent(extent)
    return metadata
