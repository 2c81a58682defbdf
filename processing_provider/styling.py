"""Each output's colours, time settings and metadata, saved with the file."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayerMetadata,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ..algorithms.outputs.presenter import REGION_PROPERTY
from ..core import egg_statements, statements
from . import layer_dates, versions
from .legend_nodes import BASIS_VARIABLE, UNIT_VARIABLE
from .legends import Legend
from .loading import OnLoad
from .refreshing import Refresher

if TYPE_CHECKING:
    from ..algorithms.outputs.presenter import ColourScale, LayerDescription, Placement, Style


class SavedStyle:
    def __init__(self, layer: Any, description: LayerDescription, file_name: str) -> None:
        self.title = description.title
        self.is_on_top = description.is_on_top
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


class LayerStyles:
    def __init__(self) -> None:
        # Python must hold each output's post-processor, or QGIS finds it gone.
        self._post_processors: list[OnLoad] = []
        self._refresher = Refresher()

    def style_on_load(self, details: Any, style: Style | None, placement: Placement) -> None:
        # QGIS deletes each with its run's context.
        self._post_processors = [own for own in self._post_processors if not sip.isdeleted(own)]
        if style and style.is_on_top:
            placement = replace(placement, rank=-1)
        on_load = OnLoad(style, placement)
        self._post_processors.append(on_load)
        details.setPostProcessor(on_load)

    def raster_style(self, path: Path, description: LayerDescription) -> SavedStyle:
        from ..core.formats.gdal_calls import corner_of

        with corner_of(path) as corner:
            layer = QgsRasterLayer(
                corner, description.title, "gdal", QgsRasterLayer.LayerOptions(False)
            )
            periods = description.info.periods if description.info else ()
            band = periods.index(description.lively[0]) if periods else description.first_band
            legend = Legend(description.scale)
            layer.setRenderer(legend.raster_renderer(layer, band + 1))
            _note_for_legend(layer, legend, description)
            if periods:
                layer_dates.keep_periods(layer, periods, description.lively)
                layer_dates.hold_to_its_band(layer)
            style = SavedStyle(layer, description, path.name)
            sip.delete(layer)
        return style

    def vector_style(self, path: Path, description: LayerDescription) -> SavedStyle:
        from ..core.builtin.subarea import is_subarea_4
        from ..core.formats.ogr_shapes import to_ogr

        layer = QgsVectorLayer(
            str(path), description.title, "ogr", QgsVectorLayer.LayerOptions(False)
        )
        if description.column and layer.isSpatial():
            legend = Legend(description.scale)
            layer.setRenderer(
                legend.polygon_renderer(description.column)
                if description.categories is None
                else legend.category_renderer(description.column, description.categories)
            )
            _note_for_legend(layer, legend, description)
        if description.region and not is_subarea_4(description.region):
            layer.setCustomProperty(REGION_PROPERTY, to_ogr(description.region.shape).ExportToWkt())
        if description.info and description.info.periods:
            layer_dates.keep_periods(layer, description.info.periods, description.lively)
            self.animate(layer)
        style = SavedStyle(layer, description, path.name)
        sip.delete(layer)
        return style

    def refresh_loaded(self, project: Any, path: Path, layer_name: str, style: Style) -> None:
        self._refresher.ask(project, path, layer_name, style)

    def colour_by_value(self, layer: Any, column: str, scale: ColourScale) -> None:
        layer.setRenderer(Legend(scale).polygon_renderer(column))

    def animate(self, layer: Any) -> None:
        time = layer.temporalProperties()
        time.setMode(versions.expression_mode())
        time.setStartField("start")
        time.setEndField("end")
        # QGIS 3.22 compares a date field with the slider as text, and shows the next period too.
        time.setStartExpression('to_datetime("start")')
        time.setEndExpression('to_datetime("end")')
        time.setIsActive(True)


def _note_for_legend(layer: Any, legend: Legend, description: LayerDescription) -> None:
    if basis := statements.for_legend(description.provenance.facts):
        QgsExpressionContextUtils.setLayerVariable(layer, BASIS_VARIABLE, basis)
    if legend.stated_unit:
        QgsExpressionContextUtils.setLayerVariable(layer, UNIT_VARIABLE, legend.stated_unit)


def _keywords(description: LayerDescription) -> dict[str, list[str]]:
    """What the atlas prints about a layer."""
    info = description.info
    provenance = description.provenance
    if info is None:
        return {"scenario": [description.scenario]}
    quantity = info.quantity
    sources = info.attributes.get("sources") or provenance.sources_line
    return {
        "scenario": [description.scenario],
        "species": list(quantity.subject.species),
        "period": [quantity.period],
        "legend": [quantity.legend_heading],
        "unit": [quantity.unit],
        "quantity": [quantity.key],
        "subject": [quantity.plain_title],
        "sources": [sources],
        "caveat": [statements.under_map(provenance.facts, provenance.for_readers)],
    }


def _metadata(layer: Any, description: LayerDescription) -> QgsLayerMetadata:
    provenance = description.provenance
    metadata = QgsLayerMetadata()
    log = provenance.feedback
    facts = [
        *statements.stocks(log.facts),
        *statements.pattern(log.facts),
        *egg_statements.egg_times(log.facts),
    ]
    metadata.setTitle(description.title)
    metadata.setType("dataset")
    metadata.setLanguage("ENG")
    metadata.setCrs(layer.crs())
    metadata.setCategories(["Oceans", "Biota"])
    metadata.setAbstract(
        "\n".join(
            [
                f"{description.title}.",
                *dict.fromkeys([*facts, *log.notes]),
                *(f"Warning: {warning}" for warning in log.warnings),
                *(f"Warning, of its input: {notice.for_reader}" for notice in log.inherited),
            ]
        )
    )
    for name, words in _keywords(description).items():
        if any(words):
            metadata.addKeywords(f"prerecruit:{name}", words)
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
                layer_dates.time_range(
                    description.info.periods[0].start, description.info.periods[-1].end
                )
            ]
        )
        metadata.setExtent(extent)
    return metadata
