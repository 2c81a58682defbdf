"""Builds a run from its inputs and options: once, for the toolbox and the Python API alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, Protocol

from ..builtin.resource_tables import builtin_species, default_settings, with_law
from ..builtin.subarea import subarea_4
from ..errors import InputError
from ..feedback import Feedback
from ..model.cohort import Cohort
from ..model.settings import Settings
from ..model.species import Species, require_species
from ..model.stock import Stock
from ..runs import options as allowed
from ..runs.eggs.egg_area import SpawningArea
from ..runs.eggs.egg_checks import state_egg_checks, with_measured_formula
from ..runs.eggs.egg_maps import EggRun
from ..runs.eggs.egg_temperature import EggTemperatures
from ..runs.eggs.hatching import HatchingRun
from ..runs.food.cohorts import GriddedCohorts, cohorts_at
from ..runs.food.food_maps import ConsumptionOptions, ConsumptionRun
from ..runs.larvae.survival_map import predation_on
from ..runs.meaning.quantities import Subject, partial_name
from ..runs.options import Options
from ..runs.placing.distribution import Distribution
from ..runs.stocks.study import LandingsShares, Study, fault_of_all_years, leave_out
from ..runs.summaries.zonal import Zone, builtin_zones
from ..runs.years import YearRange
from ..space.density import Surface
from ..space.shapes import Overlay, Region
from ..space.stages import Grounds
from ..space.temperature_source import TemperatureSource
from .areas.features import Features
from .areas.grounds import GroundsReader
from .areas.row_shapes import RowShapes
from .areas.zone_layers import joined_by_name, read_zones
from .assessments.assessment_reader import read_assessment
from .assessments.request import AssessmentRequest
from .grids.raster import Raster
from .parameters.landings import read_landings
from .parameters.species_rows import read_species
from .tables.sheet import TableSource

Form = Literal["raster", "polygons", "table"]


class GivenData(Protocol):
    """The files, layers or arrays that a user gave, by the toolbox's names."""

    @property
    def overlay(self) -> Overlay: ...

    def has(self, name: str) -> bool: ...

    def form(self, name: str) -> Form: ...

    def table(self, name: str) -> TableSource: ...

    def features(self, name: str) -> Features: ...

    def raster(self, name: str, region: Region) -> Raster: ...


class RunInputs:
    """A run's inputs. Each is read when it is first needed, and only once."""

    def __init__(self, data: GivenData, options: Options, feedback: Feedback) -> None:
        self.data = data
        self.options = options
        self.feedback = feedback

    @cached_property
    def known_species(self) -> dict[str, Species]:
        table = self.data.table("SPECIES_TABLE") if self.data.has("SPECIES_TABLE") else None
        known = read_species(table, self.feedback)
        if self._egg_formulas == "measured":
            return {key: with_measured_formula(species) for key, species in known.items()}
        return known

    @property
    def _egg_formulas(self) -> str:
        return self.options.choice("EGG_FORMULAS", allowed.EGG_FORMULAS)

    def _state_egg_checks(self, all_species: Sequence[Species]) -> None:
        state_egg_checks(all_species, self.settings, self._egg_formulas, self.feedback)

    @property
    def chosen_species(self) -> list[Species]:
        """The species in SPECIES and OTHER_SPECIES; empty if none is chosen."""
        names = self.options.names("SPECIES") + self.options.names("OTHER_SPECIES")
        chosen = [require_species(name, "SPECIES", self.known_species) for name in names]
        return list({species.key: species for species in chosen}.values())

    @cached_property
    def region(self) -> Region:
        if not self.data.has("REGION"):
            return subarea_4()
        features = self.data.features("REGION")
        shapes = RowShapes(features, self.data.overlay, self.feedback).for_sea()
        self.feedback.assume(f"The region is {features.sheet.name}. All of it counts as sea.")
        return Region(features.sheet.name, self.data.overlay.union(shapes))

    @cached_property
    def settings(self) -> Settings:
        law = self.options.choice("MORTALITY_LAW", allowed.MORTALITY_LAWS)
        return with_law(self.options.settings(default_settings()), law)

    @property
    def years(self) -> YearRange:
        return YearRange(self.options.integer("FIRST_YEAR"), self.options.integer("LAST_YEAR"))

    @property
    def offset_c(self) -> float:
        return self.options.number("TEMPERATURE_OFFSET") or 0.0

    @cached_property
    def stocks(self) -> dict[str, Stock]:
        species = self.options.names("SPECIES") + self.options.names("OTHER_SPECIES")
        request = AssessmentRequest(self.data.table("ASSESSMENT"), species, years=self.years)
        stocks = read_assessment(request, self.known_species, self.feedback)
        faults = {
            key: fault
            for key, stock in stocks.items()
            if len(stocks) > 1
            and not species
            and (fault := fault_of_all_years(self.known_species[key], stock, self.settings))
        }
        leave_out(faults, len(faults) < len(stocks), self.feedback)
        return {key: stock for key, stock in stocks.items() if key not in faults}

    @cached_property
    def study(self) -> Study:
        settings = self.settings
        years = self.years
        species = [self.known_species[key] for key in self.stocks]
        for index, stock in enumerate(self.stocks.values()):
            if stock.is_partial:
                name = partial_name(species[index].name, stock.components)
                species[index] = replace(species[index], name=name)
        landings = LandingsShares()
        if self.data.has("LANDINGS_SHARE"):
            table = self.data.table("LANDINGS_SHARE")
            landings = read_landings(table, self.known_species, list(self.stocks), self.feedback)
        self._note_absent_species()
        return Study(species, self.stocks, settings, years, landings)

    def _note_absent_species(self) -> None:
        """Records the usual species that a run lacks, if it has enough to pass for all."""
        usual = builtin_species()
        absent = [self.feedback.name(key) for key in usual if key not in self.stocks]
        if len(absent) < len(usual) / 2:
            left_out = dict.fromkeys([*self.feedback.facts.left_out, *absent])
            self.feedback.learn(left_out=tuple(left_out))

    @property
    def subject(self) -> Subject:
        return Subject.of(self.study.species, self.offset_c)

    @cached_property
    def distribution(self) -> Distribution:
        name = self.options.choice("DISTRIBUTION", allowed.DISTRIBUTIONS)
        return Distribution(
            name if self.options.text("DISTRIBUTION") else None,
            self._grounds("SPAWNING"),
            self._grounds("NURSERY"),
        )

    def _grounds(self, name: str) -> Grounds:
        if not self.data.has(name):
            return Grounds()
        form = self.data.form(name)
        field = self.options.text(f"{name}_FIELD")
        if form == "raster":
            raster = self.data.raster(name, self.region)
            if field:
                raster = raster.with_band(field, f"{name}_FIELD", self.feedback)
            raster.warn_of_cut_surveys(self.region, self.feedback)
            return raster.grounds(self.known_species, self.feedback)
        reader = GroundsReader(
            name,
            self.known_species,
            self.region,
            self.data.overlay,
            self.feedback,
            self.chosen_species,
        )
        if form == "polygons":
            features = self.data.features(name)
            shapes = RowShapes(features, self.data.overlay, self.feedback).for_sea()
            return reader.from_polygons(features.table, shapes, field)
        return reader.from_rectangles(self.data.table(name), field)

    @cached_property
    def _larval_survival(self) -> tuple[Surface, int] | None:
        stated_days = self.options.integer("LARVAL_SURVIVAL_DAYS")
        if not self.data.has("LARVAL_SURVIVAL"):
            return None
        raster = self.data.raster("LARVAL_SURVIVAL", self.region)
        days = raster.days_covered(stated_days, self.feedback)
        return raster.only_surface(self.feedback), days

    def zones(self, region: Region, can_buffer: bool = False) -> list[Zone]:
        """A zone for each row of ZONES, or else those of ZONE_SET."""
        zone_set = self.options.choice("ZONE_SET", allowed.ZONE_SETS)
        if self.data.has("ZONES"):
            features = self.data.features("ZONES")
            return read_zones(features, self.options, self.data.overlay, self.feedback, can_buffer)
        if self.options.number("BUFFER_KM"):
            self.feedback.warn_of_run(
                f"{self.options.spelt('BUFFER_KM')} is not used, as the built-in zones have no "
                "point or line.",
                remedy=f"Give the points or lines as {self.options.spelt('ZONES')}.",
            )
        return builtin_zones(zone_set, region, self.data.overlay)

    def sites(self, region: Region, can_buffer: bool = True) -> list[Zone]:
        """As `zones`, with the rows of one name joined. `can_buffer` if the tool has BUFFER_KM."""
        return joined_by_name(self.zones(region, can_buffer), self.data.overlay, self.feedback)

    def egg_temperatures(self, source: TemperatureSource) -> EggTemperatures:
        deep_layer = self.options.choice("DEEP_LAYER", allowed.DEEP_LAYERS)
        return EggTemperatures(source, self.region, self.offset_c, self.feedback, deep_layer)

    def gridded_cohorts(
        self,
        source: TemperatureSource,
        common_years: bool = True,
        is_for_means: bool = False,
        years: YearRange | None = None,
    ) -> GriddedCohorts:
        """`years` takes the place of FIRST_YEAR and LAST_YEAR."""
        temperatures = self.egg_temperatures(source)
        study = replace(self.study, years=years or self.years, drops_assumed_years=is_for_means)
        gridded = GriddedCohorts(
            study, temperatures, self.distribution, self.feedback, common_years
        )
        self._state_egg_checks(study.species)
        return gridded

    def cohorts_at_one_temperature(self) -> list[Cohort] | None:
        """The cohorts at TEMPERATURE_VALUE, or None if a grid is given in its place."""
        temperature_c = self.options.number("TEMPERATURE_VALUE")
        value_name = self.options.spelt("TEMPERATURE_VALUE")
        if temperature_c is None:
            if not self.data.has("TEMPERATURE"):
                raise InputError(
                    f"Give either {self.options.spelt('TEMPERATURE')} or {value_name}."
                )
            return None
        for name in ("TEMPERATURE", "BOTTOM_TEMPERATURE", "SPAWNING"):
            if self.data.has(name):
                raise InputError(
                    f"{self.options.spelt(name)} has no use beside {value_name}. Give one or the "
                    "other."
                )
        self._state_egg_checks(self.study.species)
        return cohorts_at(self.study, temperature_c + self.offset_c, self.feedback)

    @property
    def egg_survival(self) -> str:
        return self.options.choice("EGG_SURVIVAL", allowed.EGG_SURVIVAL_MODES)

    def consumption_run(
        self, source: TemperatureSource, is_for_means: bool = False, years: YearRange | None = None
    ) -> ConsumptionRun:
        gridded = self.gridded_cohorts(source, is_for_means=is_for_means, years=years)
        survival = self._larval_survival
        options = ConsumptionOptions(
            period=self.options.choice("PERIOD", allowed.CONSUMPTION_PERIODS),
            units=self.options.choice("UNITS", allowed.FOOD_UNITS),
            prey=self.options.choice("PREY", allowed.PREY),
            egg_survival=self.egg_survival,
            stage=self.options.choice("STAGE", allowed.LIFE_STAGES),
            predation=predation_on(*survival, gridded.sea, self.feedback) if survival else None,
        )
        return ConsumptionRun(gridded, options)

    def egg_run(self, source: TemperatureSource) -> EggRun | HatchingRun:
        names = self.options.names("OTHER_SPECIES") or self.options.names("SPECIES")
        if len(names) != 1:
            raise InputError("Egg maps are of one species at a time. Make a run for each.")
        species = require_species(names[0], self.options.spelt("SPECIES"), self.known_species)
        period = self.options.choice("PERIOD", allowed.EGG_PERIODS)
        spawning_date = self.options.text("SPAWNING_DATE")
        temperatures = self.egg_temperatures(source)
        area = SpawningArea(
            species,
            self.distribution,
            self.options.switch("SPAWNING_AREA_ONLY", True),
            temperatures.sea,
            self.feedback,
        )
        temperatures.report_layers([species])
        self.feedback.learn(shows_egg_times=True)
        self._state_egg_checks([species])
        return (HatchingRun if spawning_date else EggRun)(
            area, temperatures, spawning_date or period, self.years, self.settings
        )
