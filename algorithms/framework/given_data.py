"""Layer parameters as core asks for them, by name, when it builds a run."""

from __future__ import annotations

from ...core.feedback import Feedback
from ...core.formats.ogr_shapes import OgrOverlay
from ...core.read.areas.features import Features
from ...core.read.areas.survey_downloads import refuse_download
from ...core.read.areas.vector_files import VectorPath
from ...core.read.grids.raster import Raster
from ...core.read.grids.raster_files import is_raster_file, read_raster
from ...core.read.run_inputs import Form
from ...core.read.tables.sheet import TableSource
from ...core.space.shapes import Region
from .given_layers import LayerInputs
from .layer_copies import RasterCopy, VectorCopy


class LayerData:
    overlay = OgrOverlay()

    def __init__(self, layers: LayerInputs, feedback: Feedback) -> None:
        self._layers = layers
        self._feedback = feedback
        self._features: dict[str, Features] = {}

    def has(self, name: str) -> bool:
        return self._layers.given(name) is not None

    def form(self, name: str) -> Form:
        given = self._layers.given(name)
        if isinstance(given, RasterCopy):
            return "raster"
        if isinstance(given, str):
            if is_raster_file(given):
                return "raster"
            refuse_download(given, name)
            is_spatial = VectorPath(given).may_hold_polygons
        elif isinstance(given, VectorCopy) and given.is_polygons:
            return "polygons"
        else:
            # QGIS types a layer of mixed geometries by its first feature.
            is_spatial = isinstance(given, VectorCopy) and given.has_geometry
        return "polygons" if is_spatial and self.features(name).has_polygons else "table"

    def table(self, name: str) -> TableSource:
        return self._layers.table(name) or ""

    def features(self, name: str) -> Features:
        if name not in self._features:
            self._features[name] = self._layers.features(name)
        return self._features[name]

    def raster(self, name: str, region: Region) -> Raster:
        source, assigned_crs = self._layers.raster(name) or ("", "")
        return read_raster(source, assigned_crs, region, self._feedback)
