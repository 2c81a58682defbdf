"""Reads the inputs that `shared_parameters` defines."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...core.errors import InputError
from ...core.io.assessments.reader import AssessmentRequest, read_assessment
from ...core.io.geometry import OgrOverlay, is_polygon_file, read_polygons, read_region
from ...core.io.grounds import GroundsReader
from ...core.io.products import Product
from ...core.io.rectangle_names import RECTANGLE_COLUMNS
from ...core.io.resources import default_settings, with_law
from ...core.io.share_tables import read_landings
from ...core.io.species_table import read_species
from ...core.io.subarea import builtin_zones, subarea_4
from ...core.io.surfaces import is_raster_file, raster_grounds
from ...core.io.tables.table import is_synthetic, read_table
from ...core.io.temperature.files import GridFiles, open_temperature
from ...core.model.cohort import Cohort
from ...core.model.settings import Settings
from ...core.model.species import Species
from ...core.model.stock import Stock
from ...core.runs.cohorts import GriddedCohorts, Grounds, cohorts_at
from ...core.runs.egg_temperature import EggTemperatures
from ...core.runs.study import LandingsShares, Study
from ...core.runs.years import YearRange
from ...core.runs.zonal import Zone
from ...core.space.coverage import area_m2
from ...core.space.shapes import Region
from .job import Job

# The field of Settings that each parameter sets.
_NUMBERS = {
    "FIXED_EGG_DAYS": "fixed_egg_days",
    "FIXED_EGG_MORTALITY": "fixed_egg_mortality_per_day",
    "WARN_BELOW": "extrapolates_below_c",
    "WARN_ABOVE": "extrapolates_above_c",
    "DRY_WET_RATIO": "dry_per_wet_weight",
    "SETTLING_AGE": "settling_age_days",
}
_SWITCHES = (
    "WINTER_RING_GROWTH_LAG",
    "SPLIT_PLUS_GROUP",
    "PLUS_GROUP_GROWS",
    "SIMULATED_POSTRECRUITS",
)


class SharedInputs:
    def __init__(self, job: Job) -> None:
        self.job, self.feedback, self.layers = job, job.feedback, job.layers

    @cached_property
    def known_species(self) -> dict[str, Species]:
        return read_species(self.layers.table("SPECIES_TABLE"), self.feedback)

    @cached_property
    def region(self) -> Region:
        source = self.layers.features("REGION")
        return subarea_4() if source is None else read_region(source, self.feedback)

    @cached_property
    def settings(self) -> Settings:
        job = self.job
        changes: dict = {
            field: job.optional_number(name) for name, field in _NUMBERS.items() if job.has(name)
        }
        changes.update({name.lower(): job.switch(name) for name in _SWITCHES if job.has(name)})
        if job.has("MORTALITY_WEIGHT_UNIT"):
            changes["houde_weight_unit"] = job.choice("MORTALITY_WEIGHT_UNIT")
        law = job.choice("MORTALITY_LAW") if job.has("MORTALITY_LAW") else "houde"
        return with_law(replace(default_settings(), **changes), law)

    @property
    def years(self) -> YearRange:
        return YearRange(
            self.job.optional_integer("FIRST_YEAR"), self.job.optional_integer("LAST_YEAR")
        )

    def stocks(self) -> dict[str, Stock]:
        species = self.job.names("SPECIES") + self.job.names("OTHER_SPECIES")
        request = AssessmentRequest(self.layers.table("ASSESSMENT") or "", species)
        return read_assessment(request, self.known_species, self.feedback)

    def study(self) -> Study:
        years, stocks, shares = self.years, self.stocks(), self.layers.table("LANDINGS_SHARE")
        landings = (
            LandingsShares()
            if shares is None
            else read_landings(shares, self.known_species, self.feedback)
        )
        return Study(
            [self.known_species[key] for key in stocks], stocks, self.settings, years, landings
        )

    def _grid_files(self, name: str, variable: str, pattern: str) -> GridFiles | None:
        job, raster = self.job, self.layers.raster(name)
        return raster and GridFiles(
            raster[0], job.text(variable), job.text(pattern), job.text("START_MONTH"), raster[1]
        )

    @cached_property
    def temperatures(self) -> EggTemperatures:
        upper = self._grid_files("TEMPERATURE", "VARIABLE", "TEMPERATURE_PATTERN")
        bottom = self._grid_files("BOTTOM_TEMPERATURE", "BOTTOM_VARIABLE", "BOTTOM_PATTERN")
        if upper is None:
            raise InputError("Give either TEMPERATURE or TEMPERATURE_VALUE.")
        source = open_temperature(upper, bottom, self.region, self.feedback)
        self.job.open_inputs.callback(source.close)
        return EggTemperatures(
            source, self.region, self.job.number("TEMPERATURE_OFFSET"), self.feedback
        )

    def grounds(self, name: str) -> Grounds:
        given, field = self.layers.given(name), self.job.text(f"{name}_FIELD")
        if given is None:
            return Grounds()
        is_path = isinstance(given, str)
        if isinstance(given, QgsRasterLayer) or (is_path and is_raster_file(given)):
            source, crs_wkt = self.layers.raster(name) or ("", "")
            return raster_grounds(source, crs_wkt, self.known_species, self.region, self.feedback)
        reader = GroundsReader(name, self.known_species, self.region, OgrOverlay(), self.feedback)
        if is_polygon_file(given) if is_path else _is_polygon_layer(given):
            return reader.from_polygons(
                *read_polygons(self.layers.features(name) or "", self.feedback), field
            )
        return reader.from_rectangles(
            read_table(self.layers.table(name) or "", RECTANGLE_COLUMNS), field
        )

    def gridded_cohorts(self, common_years: bool = True) -> GriddedCohorts:
        temperatures = self.temperatures
        return GriddedCohorts(
            self.study(), temperatures, self.grounds("SPAWNING"), self.feedback, common_years
        )

    def cohorts(self) -> tuple[list[Cohort], float]:
        """Each species' own years, on the grid or at one temperature; and the region's m²."""
        temperature_c = self.job.optional_number("TEMPERATURE_VALUE")
        if temperature_c is None:
            gridded = self.gridded_cohorts(common_years=False)
            return gridded.cohorts(), gridded.sea.region_m2
        for name in ("TEMPERATURE", "BOTTOM_TEMPERATURE", "SPAWNING"):
            if self.layers.given(name) is not None:
                raise InputError(
                    f"{name} has no use beside TEMPERATURE_VALUE. Give one or the other."
                )
        temperature_c += self.job.number("TEMPERATURE_OFFSET")
        return cohorts_at(self.study(), temperature_c, self.feedback), area_m2(self.region.shape)

    def product(self, name: str) -> Product:
        source, _ = self.layers.raster(name) or ("", "")
        product = Product(source, self.feedback)
        self.job.open_inputs.callback(product.close)
        return product

    def zones(self, region: Region) -> list[Zone]:
        source, field = self.layers.features("ZONES"), self.job.text("ZONE_FIELD")
        if source is None:
            return builtin_zones(self.job.choice("ZONE_SET"), region, OgrOverlay())
        table, shapes = read_polygons(source, self.feedback)
        if is_synthetic(table):
            self.feedback.note_synthetic(table.name)
        column = (
            table.field(field, "ZONE_FIELD") if field else table.column("name", "zone", "zone_name")
        )
        # A name stays as it was typed, even one such as NA.
        names = [table.sheet.rows[row][column] if column is not None else "" for row in table.rows]
        return [
            Zone(name or str(index), shape)
            for index, (name, shape) in enumerate(zip(names, shapes), 1)
            if not shape.is_empty
        ]


def world_map() -> str:
    """The public-domain coastline that every QGIS ships."""
    return f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"


def _is_polygon_layer(layer: QgsVectorLayer) -> bool:
    return layer.isSpatial() and layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
