"""Layer parameters as core asks for them, by name, when it builds a run."""

from __future__ import annotations

from ...core.feedback import Feedback
from ...core.formats.ogr_shapes import OgrOverlay
from ...core.read.areas.polygons import is_polygon_file, read_polygons
from ...core.read.areas.survey_downloads import refuse_download
from ...core.read.grids.raster import Raster
from ...core.read.grids.raster_files import is_raster_file, read_raster
from ...core.read.run_inputs import Form
from ...core.read.tables.sheet import TableSource
from ...core.read.tables.table import Table
from ...core.space.shapes import Region, Shape
from .given_layers import LayerInputs
from .layer_copies import RasterCopy, VectorCopy


class LayerData:
    overlay = OgrOverlay()

    def __init__(self, layers: LayerInputs, feedback: Feedback) -> None:
        self._layers = layers
        self._feedback = feedback

    def has(self, name: str) -> bool:
        return self._layers.given(name) is not None

    def form(self, name: str) -> Form:
        given = self._layers.given(name)
        if isinstance(given, RasterCopy):
            return "raster"
        if not isinstance(given, str):
            return "polygons" if isinstance(given, VectorCopy) and given.is_polygons else "table"
        if is_raster_file(given):
            return "raster"
        refuse_download(given, name)
        return "polygons" if is_polygon_file(given) else "table"

    def table(self, name: str) -> TableSource:
        return self._layers.table(name) or ""

    def polygons(self, name: str) -> tuple[Table, list[Shape]]:
        return read_polygons(self._layers.features(name) or "", self._feedback)

    def raster(self, name: str, region: Region) -> Raster:
        source, assigned_crs = self._layers.raster(name) or ("", "")
        return read_raster(source, assigned_crs, region, self._feedback)
