"""A run's outputs: written aside, styled, and put in place together at the end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...core.errors import InputError
from ...core.io import geopackage
from ...core.io.product_tags import Provenance
from ...core.io.raster_out import RasterWriter
from ...core.io.staging import Staging
from ...core.io.vector_out import VectorWriter
from ...core.runs.maps import MapInfo
from ...core.space.grid import Grid
from ...core.space.shapes import Region
from .destinations import Destination, find_destination
from .presenter import Look, Presenter, Style
from .values import ParameterValues


def _labelled(title: str, provenance: Provenance) -> str:
    is_due = provenance.feedback.is_synthetic and not title.endswith("(synthetic)")
    return f"{title} (synthetic)" if is_due else title


class _Coloured:
    """Keeps the range of all that is written, for one colour scale."""

    def __init__(self, look: Look) -> None:
        self._look, self._low, self._high = look, np.nan, np.nan

    def _see(self, values: np.ndarray) -> None:
        self._low = np.fmin(self._low, np.fmin.reduce(values, axis=None))
        self._high = np.fmax(self._high, np.fmax.reduce(values, axis=None))

    def look(self) -> Look:
        look = replace(self._look, title=_labelled(self._look.title, self._look.provenance))
        return (
            look
            if np.isnan(self._low)
            else replace(look, value_range=(float(self._low), float(self._high)))
        )


class MapOutput(_Coloured):
    def __init__(self, writer: RasterWriter, look: Look) -> None:
        super().__init__(look)
        self.writer = writer

    def write(self, values: np.ndarray) -> None:
        self._see(values)
        self.writer.write(values)


class LayerOutput(_Coloured):
    def __init__(self, writer: VectorWriter, look: Look) -> None:
        super().__init__(look)
        self.writer = writer
        self._total, self._count = 0.0, 0

    def look(self) -> Look:
        return replace(super().look(), mean=self._total / max(self._count, 1))

    def append(self, frame: pd.DataFrame, geometries: Sequence[bytes] = ()) -> None:
        if self._look.column:
            values = frame[self._look.column].to_numpy(dtype=float)
            self._see(values)
            self._total += np.nansum(values)
            self._count += int(np.sum(~np.isnan(values)))
        if self._look.provenance.feedback.is_synthetic:
            frame = frame.assign(
                source=frame["source"] + "; synthetic data"
                if "source" in frame
                else "synthetic data"
            )
        self.writer.append(frame, geometries)


class Outputs:
    def __init__(
        self, values: ParameterValues, presenter: Presenter, provenance: Provenance
    ) -> None:
        self._values, self._presenter, self._provenance = values, presenter, provenance
        self._staging = Staging()
        self._maps: dict[str, MapOutput] = {}
        self._layers: dict[str, LayerOutput] = {}
        self._new_geopackages: set[Path] = set()
        self._merged: set[str] = set()
        self._destinations: dict[str, Destination] = {}
        for definition in values.algorithm.destinationParameterDefinitions():
            destination = find_destination(values, definition.name())
            if destination is None:
                continue
            if destination.path and (
                twin := self.overwriting(destination.path, destination.layer_name)
            ):
                raise InputError(
                    f"{twin} and {definition.name()} are both {destination.path.name}. Give each "
                    "its own name."
                )
            self._destinations[definition.name()] = destination

    def overwriting(self, path: Path, layer_name: str) -> str | None:
        """The output, if any, that would replace that file or layer."""
        return next(
            (name for name, each in self._destinations.items() if each.is_same(path, layer_name)),
            None,
        )

    def wanted(self, name: str) -> bool:
        return name in self._destinations

    def path(self, name: str) -> Path:
        return self._destinations[name].path or Path(
            QgsProcessingUtils.generateTempFilename("layer.gpkg")
        )

    def file(self, name: str, inside: str = "") -> Path:
        """Where to write a plain file or, for a folder, the file of that name inside it."""
        return self._staging.stage(self.path(name) / inside)

    def raster(self, name: str, grid: Grid, info: MapInfo, region: Region) -> MapOutput | None:
        if self.wanted(name):
            look = Look(f"{info.quantity.title}, {info.quantity.label}", self._provenance, info)
            self._maps[name] = MapOutput(RasterWriter(self.file(name), grid, info, region), look)
        return self._maps.get(name)

    def layer(
        self,
        name: str,
        title: str,
        crs_wkt: str = "",
        info: MapInfo | None = None,
        column: str = "",
    ) -> LayerOutput | None:
        if not self.wanted(name):
            return None
        destination, path = self._destinations[name], self.path(name)
        is_taken = path in self._new_geopackages or (path.is_file() and path.stat().st_size > 0)
        if destination.path is None or (destination.is_geopackage and is_taken):
            staged = self._staging.scratch(path) / "layer.gpkg"
            self._merged.add(name)
        else:
            staged = self._staging.stage(path)
            self._new_geopackages.add(path)
        writer = VectorWriter(
            staged, destination.layer_name or "layer", crs_wkt, self._provenance.feedback
        )
        self._layers[name] = LayerOutput(writer, Look(title, self._provenance, info, column=column))
        return self._layers[name]

    def table(self, name: str, title: str, frame: pd.DataFrame) -> None:
        if layer := self.layer(name, title):
            layer.append(frame)

    def commit(self) -> dict[str, Any]:
        styles = {name: self._seal_map(each) for name, each in self._maps.items()}
        styles.update({name: self._seal_layer(name, each) for name, each in self._layers.items()})
        self._provenance.feedback.check_cancelled()
        results = {name: str(each.path) for name, each in self._destinations.items() if each.path}
        for name in self._layers:
            if self._destinations[name].path is None:
                results[name] = self._copy_to_sink(name, styles[name])
        self._staging.commit()
        for name, output in {**self._maps, **self._layers}.items():
            destination = self._destinations[name]
            if destination.is_geopackage and geopackage.layer_names(self.path(name)) != [
                self.path(name).stem
            ]:
                results[name] += f"|layername={destination.layer_name}"
            if destination.project:
                self._load(name, results[name], output.look().title, styles[name])
        return results

    def _seal_map(self, output: MapOutput) -> Style:
        output.writer.finish(self._provenance)
        style = self._presenter.raster_style(output.writer.path, output.look())
        style.write_beside(output.writer.path)
        return style

    def _seal_layer(self, name: str, output: LayerOutput) -> Style:
        writer, target = output.writer, self._destinations[name].path
        writer.finish()
        style = self._presenter.vector_style(writer.path, output.look())

        def save_in(path: Path) -> None:
            geopackage.save_style(path, writer.layer_name, style.qml)
            style.write_metadata_into(path, writer.layer_name)

        if target and name in self._merged:
            self._staging.finally_do(
                partial(geopackage.merge_layer, writer.path, target, writer.layer_name)
            )
            self._staging.finally_do(partial(save_in, target))
        elif self._destinations[name].is_geopackage:
            save_in(writer.path)
        elif target and writer.crs_wkt and not self._has_raster_twin(target):
            style.write_beside(writer.path)
        return style

    def _has_raster_twin(self, path: Path) -> bool:
        """food.tif and food.shp would share food.qml, and the raster has the better claim."""
        return any(self.path(name).with_suffix("") == path.with_suffix("") for name in self._maps)

    def _copy_to_sink(self, name: str, style: Style) -> str:
        values = self._values
        staged = QgsVectorLayer(str(self._layers[name].writer.path), name, "ogr")
        fields = QgsFields()
        # The first is the GeoPackage's own key.
        for field in list(staged.fields())[1:]:
            fields.append(field)
        sink, identifier = values.algorithm.parameterAsSink(
            values.parameters, name, values.context, fields, staged.wkbType(), staged.crs()
        )
        for feature in staged.getFeatures():
            self._provenance.feedback.check_cancelled()
            copy = QgsFeature(fields)
            copy.setGeometry(feature.geometry())
            copy.setAttributes(feature.attributes()[1:])
            if not sink.addFeature(copy, QgsFeatureSink.Flag.FastInsert):
                raise InputError(f"Cannot write {name}: {sink.lastError()}")
        # A temporary layer has no file to keep its style in, for scripts and a model's next step.
        if layer := values.context.temporaryLayerStore().mapLayer(identifier):
            style.apply(layer)
        return identifier

    def _load(self, name: str, identifier: str, title: str, style: Style) -> None:
        destination, context = self._destinations[name], self._values.context
        hints = QgsProcessingUtils.LayerHint
        details = QgsProcessingContext.LayerDetails(
            _labelled(destination.chosen_name or title, self._provenance),
            destination.project,
            name,
            hints.Raster if name in self._maps else hints.Vector,
        )
        details.forceName = True
        context.addLayerToLoadOnCompletion(identifier, details)
        self._presenter.style_on_load(context.layerToLoadOnCompletionDetails(identifier), style)

    def clean_up(self) -> None:
        for raster in self._maps.values():
            raster.writer.abandon()
        for layer in self._layers.values():
            layer.writer.abandon()
        self._staging.clean_up()
