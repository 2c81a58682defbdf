"""A run's outputs: written aside, styled, and put in place together at the end."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsProcessingContext, QgsProcessingUtils

from ...core.errors import InputError
from ...core.formats.map_tags import Provenance
from ...core.runs.meaning.maps import MapInfo
from ...core.runs.meaning.quantities import Subject, with_scenario
from ...core.space.grid import Grid
from ...core.space.shapes import Region
from ...core.write import geopackage, geopackage_names, side_files
from ...core.write.geopackage_merge import Merge
from ...core.write.outlines import Outlines
from ...core.write.raster_writer import RasterWriter
from ...core.write.staging import Staging, check_not_read_only
from ...core.write.vector_writer import VectorWriter
from ..framework.parameter_values import ParameterValues
from .coloured_outputs import LayerOutput, MapOutput
from .destinations import Destination, find_destination
from .presenter import LayerDescription, Placement, Presenter, Style
from .sinks import copy_to_sink


class Outputs:
    def __init__(
        self, values: ParameterValues, presenter: Presenter, provenance: Provenance
    ) -> None:
        self._values = values
        self._presenter = presenter
        self._provenance = provenance
        self._staging = Staging()
        self._started_s = time.perf_counter()
        self._maps: dict[str, MapOutput] = {}
        self._layers: dict[str, LayerOutput] = {}
        self._new_geopackages: set[Path] = set()
        self._merged: set[str] = set()
        self._merges: list[Merge] = []
        # The outputs whose styles lie beside them.
        self._styled: list[Path] = []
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
            (
                name
                for name, destination in self._destinations.items()
                if destination.is_same(path, layer_name)
            ),
            None,
        )

    def protect(self, path: Path, input_name: str, layer_name: str = "") -> None:
        if output := self.overwriting(path, layer_name):
            raise InputError(
                f"{output} would overwrite {path.name}, which is the input {input_name}. Choose "
                "another name."
            )

    @property
    def _paths(self) -> list[Path]:
        return [place.path for place in self._destinations.values() if place.path]

    def check_writable(self) -> None:
        for name, destination in self._destinations.items():
            path = destination.path
            if path is None:
                continue
            if destination.is_geopackage and destination.layer_name:
                geopackage_names.check_allowed(path, destination.layer_name)
            if self._values.algorithm.parameterDefinition(name).type() == "folderDestination":
                self._staging.scratch(path / "file")
            elif destination.is_geopackage and path.is_file() and path.stat().st_size:
                self._staging.scratch(path)
                check_not_read_only(path)
                geopackage.check_unlocked(path)
                geopackage_names.check_replaceable(path, destination.layer_name)
            else:
                self._staging.check_writable(path, self._paths)

    def wanted(self, name: str) -> bool:
        return name in self._destinations

    def is_temporary(self, name: str) -> bool:
        return Path(QgsProcessingUtils.tempFolder()) in self.path(name).parents

    def skip(self, name: str) -> None:
        del self._destinations[name]

    def path(self, name: str) -> Path:
        return self._destinations[name].path or Path(
            QgsProcessingUtils.generateTempFilename("layer.gpkg")
        )

    def file(self, name: str, inside: str = "") -> Path:
        """Where to write a plain file or, for a folder, the file of that name inside it."""
        return self._staging.stage(self.path(name) / inside)

    def raster(self, name: str, grid: Grid, info: MapInfo, region: Region) -> MapOutput | None:
        if self.wanted(name):
            quantity = info.quantity
            provenance = replace(self._provenance, switch=info.switch)
            description = LayerDescription(
                quantity.caption(), provenance, info, scenario=quantity.scenario
            )
            self._maps[name] = MapOutput(
                RasterWriter(self.file(name), grid, info, region), description
            )
        return self._maps.get(name)

    def polygons(
        self,
        name: str,
        outlines: Outlines,
        info: MapInfo,
        grouping: str,
        column: str,
        region: Region | None = None,
    ) -> LayerOutput | None:
        """`grouping` is as in 'by cell', and `column` is the one to colour by."""
        quantity = info.quantity
        description = LayerDescription(
            quantity.caption(grouping),
            self._provenance,
            info,
            column=column,
            region=region,
            scenario=quantity.scenario,
        )
        return self._layer(name, description, outlines)

    def _layer(
        self, name: str, description: LayerDescription, outlines: Outlines | None = None
    ) -> LayerOutput | None:
        if not self.wanted(name):
            return None
        destination = self._destinations[name]
        path = self.path(name)
        is_coming = any(side_files.is_same_file(path, new) for new in self._new_geopackages)
        is_taken = is_coming or (path.is_file() and path.stat().st_size > 0)
        if destination.path is None or (destination.is_geopackage and is_taken):
            staged = self._staging.scratch(path) / path.name
            self._merged.add(name)
        else:
            staged = self._staging.stage(path)
            self._new_geopackages.add(path)
        writer = VectorWriter(
            staged, destination.layer_name or "layer", outlines, self._provenance.feedback
        )
        self._layers[name] = LayerOutput(writer, description)
        return self._layers[name]

    def table(
        self, name: str, noun: str, frame: pd.DataFrame, subject: Subject | None = None
    ) -> None:
        subject = subject or Subject()
        title = with_scenario(subject.phrase(noun), subject.scenario)
        if layer := self._layer(
            name, LayerDescription(title, self._provenance, scenario=subject.scenario)
        ):
            layer.append(frame)

    def commit(self) -> dict[str, Any]:
        feedback = self._provenance.feedback
        styles = {name: self._seal_map(name, output) for name, output in self._maps.items()}
        styles.update({name: self._seal_layer(name, layer) for name, layer in self._layers.items()})
        feedback.check_cancelled()
        results = {
            name: str(place.path) for name, place in self._destinations.items() if place.path
        }
        for name, layer in self._layers.items():
            if self._destinations[name].path is None:
                results[name] = copy_to_sink(
                    layer.writer.path, name, styles[name], self._values, feedback
                )
        self._staging.commit()
        for name, output in {**self._maps, **self._layers}.items():
            destination = self._destinations[name]
            layer_name = destination.layer_name if destination.is_geopackage else ""
            if destination.path:
                project = self._values.context.project()
                self._presenter.refresh_loaded(project, destination.path, layer_name, styles[name])
            if layer_name and not geopackage.opens_as(self.path(name), self.path(name).stem):
                results[name] += f"|layername={layer_name}"
            if destination.project:
                self._load(name, results[name], output.description(), styles[name])
        return results

    def _seal_map(self, name: str, output: MapOutput) -> Style:
        output.writer.finish(output.description().provenance)
        style = self._presenter.raster_style(output.writer.path, output.description())
        self._write_style_beside(output.writer.path, self.path(name), style)
        return style

    def _seal_layer(self, name: str, output: LayerOutput) -> Style:
        writer = output.writer
        target = self._destinations[name].path
        writer.finish()
        style = self._presenter.vector_style(writer.path, output.description())

        def save_in(path: Path) -> None:
            geopackage.save_style(path, writer.layer_name, style.qml)
            style.write_metadata_into(path, writer.layer_name)

        if target and name in self._merged:
            self._merge_into(target).add(writer.path, writer.layer_name, save_in)
        elif self._destinations[name].is_geopackage:
            with geopackage.while_staged():
                save_in(writer.path)
        elif target and writer.has_geometry:
            self._write_style_beside(writer.path, target, style)
            self._yield_prj(writer.path, target)
        return style

    def _merge_into(self, target: Path) -> Merge:
        for merge in self._merges:
            if side_files.is_same_file(merge.target, target):
                return merge
        self._merges.append(Merge(target, self._provenance.feedback))
        self._staging.add_change(self._merges[-1])
        return self._merges[-1]

    def _write_style_beside(self, staged: Path, target: Path, style: Style) -> None:
        if rival := side_files.style_rival(target, self._styled):
            self._provenance.feedback.warn_of_run(
                f"{target.name} gets no saved style, because {rival.name} has the same name and "
                "would be changed by it.",
                effect="If opened later, it may show a legend that is not its own.",
                remedy="Give it a name of its own.",
            )
        else:
            style.write_beside(staged)
            self._styled.append(target)

    def _yield_prj(self, staged: Path, target: Path) -> None:
        ours = staged.with_suffix(".prj")
        theirs = target.with_suffix(".prj")
        rival = side_files.prj_rival(target, self._paths)
        if not (rival and ours.is_file()):
            return
        if not (theirs.is_file() and side_files.is_same_crs(ours, theirs)):
            if target.suffix.lower() == ".shp":
                raise InputError(
                    f"{target.name} would replace {theirs.name}, which belongs to {rival.name}. "
                    "Choose another name."
                )
            self._provenance.feedback.warn_of_run(
                f"{target.name} gets no saved CRS, because {theirs.name} belongs to {rival.name}.",
                effect="If opened later, it may be drawn in the wrong place.",
                remedy="Give it a name of its own.",
            )
        ours.unlink()

    def _load(
        self, name: str, identifier: str, description: LayerDescription, style: Style
    ) -> None:
        destination = self._destinations[name]
        context = self._values.context
        hints = QgsProcessingUtils.LayerHint
        title = description.title
        if destination.chosen_name:
            title = self._provenance.marked(
                with_scenario(destination.chosen_name, description.scenario)
            )
        details = QgsProcessingContext.LayerDetails(
            title, destination.project, name, hints.Raster if name in self._maps else hints.Vector
        )
        details.forceName = True
        context.addLayerToLoadOnCompletion(identifier, details)
        outputs = {**self._maps, **self._layers}
        main = (outputs.get("OUTPUT") or next(iter(outputs.values()))).description()
        group = self._provenance.marked(main.info.quantity.title if main.info else main.title)
        is_map = name in self._maps or self._layers[name].writer.has_geometry
        placement = Placement(group, self._started_s, list(outputs).index(name), is_map)
        self._presenter.style_on_load(
            context.layerToLoadOnCompletionDetails(identifier), style, placement
        )

    def load_inputs(self, group: str, paths: Sequence[Path]) -> None:
        """Loads files that are inputs of other tools, unchecked, where a dialog made the run."""
        context = self._values.context
        hints = QgsProcessingUtils.LayerHint
        for rank, path in enumerate(paths if context.project() else ()):
            hint = hints.Raster if path.suffix == ".nc" else hints.Vector
            details = QgsProcessingContext.LayerDetails(path.stem, context.project(), "", hint)
            details.forceName = True
            context.addLayerToLoadOnCompletion(str(path), details)
            is_map = path.suffix != ".csv"
            placement = Placement(group, self._started_s, rank, is_map, is_shown=False)
            self._presenter.style_on_load(
                context.layerToLoadOnCompletionDetails(str(path)), None, placement
            )

    def clean_up(self) -> None:
        for raster in self._maps.values():
            raster.writer.abandon()
        for layer in self._layers.values():
            layer.writer.abandon()
        self._staging.clean_up()
