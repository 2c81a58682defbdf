"""Hands the layers and values of `shared_parameters` to core, which builds the run."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...core.model.cohort import Cohort
from ...core.read.areas.polygons import OgrOverlay, is_polygon_file, read_polygons
from ...core.read.grids.raster import Raster
from ...core.read.grids.raster_files import is_raster_file, read_raster
from ...core.read.results.stored_files import open_stored_map
from ...core.read.run_inputs import Form, RunInputs
from ...core.read.tables.sheet import TableSource
from ...core.read.tables.table import Table
from ...core.read.temperature.series_files import GridFiles, open_temperature
from ...core.runs.maps import StoredMap
from ...core.runs.options import Options
from ...core.runs.quantities import Subject
from ...core.space.coverage import area_m2
from ...core.space.shapes import Region, Shape
from ...core.space.temperature_source import TemperatureSource
from .job import Job


class _GivenLayers:
    overlay = OgrOverlay()

    def __init__(self, job: Job) -> None:
        self._job = job
        self._layers = job.layers

    def has(self, name: str) -> bool:
        return self._layers.given(name) is not None

    def form(self, name: str) -> Form:
        given = self._layers.given(name)
        is_path = isinstance(given, str)
        if isinstance(given, QgsRasterLayer) or (is_path and is_raster_file(given)):
            return "raster"
        is_polygons = is_polygon_file(given) if is_path else _is_polygon_layer(given)
        return "polygons" if is_polygons else "table"

    def table(self, name: str) -> TableSource:
        return self._layers.table(name) or ""

    def polygons(self, name: str) -> tuple[Table, list[Shape]]:
        return read_polygons(self._layers.features(name) or "", self._job.feedback)

    def raster(self, name: str, region: Region) -> Raster:
        source, assigned_crs = self._layers.raster(name) or ("", "")
        return read_raster(source, assigned_crs, region, self._job.feedback)


class SharedInputs(RunInputs):
    def __init__(self, job: Job) -> None:
        super().__init__(_GivenLayers(job), Options(job.option), job.feedback)
        self.job = job

    def _grid_files(self, name: str, variable: str, pattern: str) -> Any:
        job = self.job
        raster = job.layers.raster(name)
        return raster and GridFiles(
            raster[0], job.text(variable), job.text(pattern), job.text("START_MONTH"), raster[1]
        )

    def temperature(self) -> TemperatureSource:
        upper = self._grid_files("TEMPERATURE", "VARIABLE", "TEMPERATURE_PATTERN")
        bottom = self._grid_files("BOTTOM_TEMPERATURE", "BOTTOM_VARIABLE", "BOTTOM_PATTERN")
        for name, files in (("TEMPERATURE", upper), ("BOTTOM_TEMPERATURE", bottom)):
            for path in files.paths()[0] if files else ():
                self.job.outputs.protect(path, name)
        source = open_temperature(upper, bottom, self.region, self.feedback)
        self.job.open_inputs.callback(source.close)
        return source

    @property
    def subject(self) -> Subject:
        return Subject.of(self.study.species, self.offset_c)

    def cohorts(self) -> tuple[list[Cohort], float]:
        """Each species' own years, on the grid or at one temperature; and the region's m²."""
        cohorts = self.cohorts_at_one_temperature()
        if cohorts is not None:
            return cohorts, area_m2(self.region.shape)
        gridded = self.gridded_cohorts(self.temperature(), common_years=False)
        return gridded.cohorts(), gridded.sea.region_m2

    def stored_map(self, name: str) -> StoredMap:
        source, _ = self.job.layers.raster(name) or ("", "")
        stored = open_stored_map(source, self.job.text("VARIABLE"), self.feedback)
        self.job.open_inputs.callback(stored.close)
        return stored


def world_map() -> str:
    """The public-domain coastline that every QGIS ships."""
    return f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"


def _is_polygon_layer(layer: Any) -> bool:
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    )
