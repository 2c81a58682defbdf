"""The public functions. Their arguments are the toolbox's parameters, in lower case."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

import pandas as pd
import xarray as xr

from .. import choices
from ..errors import InputError
from ..io.product_tags import Provenance
from ..model.species import require_species
from ..runs.cohort_tables import cohort_table
from ..runs.cohorts import GriddedCohorts, cohorts_at
from ..runs.consumption import ConsumptionOptions, ConsumptionRun
from ..runs.egg_maps import EggRun
from ..runs.egg_temperature import EggTemperatures
from ..runs.hatching import HatchingRun
from ..runs.predation_map import predation_on
from ..runs.years import YearRange
from ..space.coverage import area_m2
from . import consumption_arrays, egg_arrays
from .arrays import Ensemble, surface_of
from .datasets import cf_attributes, map_dataset, plane_names, stacked
from .inputs import Inputs, checked

Run = TypeVar("Run", ConsumptionRun, GriddedCohorts, EggRun)


def _each_member(
    ensemble: Ensemble,
    inputs: Inputs,
    offset_c: float,
    build: Callable[[EggTemperatures], Run],
    compute: Callable[[Run], Any],
    graph: Callable[[Run, Any, list[Any]], Any] | None = None,
) -> tuple[Run, list[Any]]:
    """A run, and each member's result: a graph if the input is lazy and there is one, or values."""
    if not (ensemble.is_lazy and graph):
        results = []
        for member in ensemble.members():
            source = ensemble.open(member, inputs.region, inputs.feedback)
            run = build(EggTemperatures(source, inputs.region, offset_c, inputs.feedback))
            results.append(compute(run))
            source.close()
        return run, results
    from . import lazy

    source = ensemble.open(None, inputs.region, inputs.feedback)
    temperatures = EggTemperatures(source, inputs.region, offset_c, inputs.feedback)
    run = build(temperatures)
    wanted = run.wanted
    years, shared_run = lazy.LazyYears(ensemble, source, temperatures, wanted), lazy.shared(run)
    by_member = (
        [years.season_means(member, index) for index in range(len(wanted))]
        for member in ensemble.members()
    )
    return run, [graph(run, shared_run, by_season) for by_season in by_member]


def _provenance(function: str, arguments: Mapping[str, Any], inputs: Inputs) -> Provenance:
    plain = (str, int, float, bool, list, tuple, dict)
    described = {
        name: value if isinstance(value, plain) else type(value).__name__
        for name, value in arguments.items()
        if value is not None
    }
    return Provenance(f"prerecruit.{function}", described, inputs.feedback)


def consumption(
    temperature: xr.Dataset | xr.DataArray,
    assessment: Any,
    *,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    temperature_offset: float = 0.0,
    species: str | Sequence[str] | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    period: str = "year_class",
    units: str = "gc_m2",
    prey: str = "all",
    egg_survival: str = "published",
    region: Any = None,
    spawning: Any = None,
    nursery: Any = None,
    larval_survival: xr.DataArray | None = None,
    larval_survival_days: int = 20,
    landings_share: Any = None,
    species_table: Any = None,
    mortality_law: str = "houde",
    settings: Mapping[str, Any] | None = None,
    by_species: bool = False,
) -> xr.Dataset:
    """Prerecruit food in each cell and period, as the toolbox's `consumption`.

    The result has `consumption` (time, lat, lon), with `by_species` also `consumption_by_species`,
    and totals such as `prerecruit_t` and `unmapped_t` (species, year_class). Any other dimensions
    of the temperature lead each of them. Input backed by dask gives a lazy result.
    """
    arguments = dict(locals())
    ensemble, inputs = (
        Ensemble(temperature, bottom_temperature, variable),
        Inputs(region, species_table, settings, mortality_law),
    )
    named = (
        checked("period", period, choices.CONSUMPTION_PERIODS),
        checked("units", units, choices.FOOD_UNITS),
        checked("prey", prey, choices.PREY),
        checked("egg_survival", egg_survival, choices.EGG_SURVIVAL_MODES),
    )
    study = inputs.study(assessment, species, YearRange(first_year, last_year), landings_share)
    spawning_grounds, nursery_grounds = (
        inputs.grounds(spawning, "spawning"),
        inputs.grounds(nursery, "nursery"),
    )
    survival = (
        None
        if larval_survival is None
        else surface_of(larval_survival, "larval_survival", inputs.region, inputs.feedback)
    )

    def build(temperatures: EggTemperatures) -> ConsumptionRun:
        predation = (
            predation_on(survival, larval_survival_days, temperatures.sea, inputs.feedback)
            if survival
            else None
        )
        gridded = GriddedCohorts(study, temperatures, spawning_grounds, inputs.feedback)
        return ConsumptionRun(gridded, ConsumptionOptions(*named, nursery_grounds, predation))

    run, results = _each_member(
        ensemble,
        inputs,
        temperature_offset,
        build,
        lambda run: consumption_arrays.compute(run, by_species),
        lambda run, shared_run, by_season: consumption_arrays.graph(
            run, shared_run, by_season, by_species
        ),
    )
    food, totals = (stacked(part, ensemble.sizes) for part in zip(*results))
    dataset = map_dataset(
        run.sea, run.info, ensemble, _provenance("consumption", arguments, inputs)
    )
    dataset = dataset.assign_coords(
        species=[each.species for each in run.species], year_class=list(run.gridded.plan)
    )
    extra, plane, attributes = (
        tuple(ensemble.sizes),
        plane_names(run.sea.grid),
        cf_attributes(run.info.quantity),
    )
    dataset["consumption"] = (*extra, "time", *plane), food[..., 0, :, :], attributes
    if by_species:
        dataset["consumption_by_species"] = (
            (*extra, "time", "species", *plane),
            food[..., 1:, :, :],
            attributes,
        )
    for index, (name, unit) in enumerate(consumption_arrays.TOTALS.items()):
        dataset[name] = (
            (*extra, "species", "year_class"),
            totals[..., index],
            {"long_name": name.replace("_", " "), "units": unit},
        )
    return dataset


def egg_development(
    temperature: xr.Dataset | xr.DataArray,
    species: str,
    *,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    temperature_offset: float = 0.0,
    period: str = "season",
    first_year: int | None = None,
    last_year: int | None = None,
    spawning_date: str | None = None,
    region: Any = None,
    species_table: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """`egg_days`, `egg_mortality` and `egg_survival` (time, lat, lon), as `eggdevelopment`.

    A spawning date adds `hatch_day` and `hatched`. It is computed at once even from lazy input,
    because the days to read are not known until the eggs have hatched.
    """
    arguments = dict(locals())
    ensemble, inputs = (
        Ensemble(temperature, bottom_temperature, variable),
        Inputs(region, species_table, settings),
    )
    chosen, years = (
        require_species(species, "species", inputs.known_species),
        YearRange(first_year, last_year),
    )
    when = spawning_date or checked("period", period, choices.EGG_PERIODS)

    def build(temperatures: EggTemperatures) -> Any:
        return (HatchingRun if spawning_date else EggRun)(
            chosen, temperatures, when, years, inputs.settings, inputs.feedback
        )

    run, results = _each_member(
        ensemble,
        inputs,
        temperature_offset,
        build,
        egg_arrays.compute,
        None if spawning_date else egg_arrays.graph,
    )
    values = stacked(results, ensemble.sizes)
    dataset = map_dataset(
        run.sea, run.info("egg_days"), ensemble, _provenance("egg_development", arguments, inputs)
    )
    for index, (key, quantity) in enumerate(run.quantities.items()):
        dataset[key] = (
            (*ensemble.sizes, "time", *plane_names(run.sea.grid)),
            values[..., index, :, :],
            cf_attributes(quantity),
        )
    return dataset


def cohort(
    temperature: float | xr.Dataset | xr.DataArray,
    assessment: Any,
    *,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    temperature_offset: float = 0.0,
    species: str | Sequence[str] | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    region: Any = None,
    spawning: Any = None,
    landings_share: Any = None,
    species_table: Any = None,
    mortality_law: str = "houde",
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A row per species and year class, as the toolbox's `cohort`, from a grid or one value in °C.

    Any other dimensions of the temperature become leading columns.
    """
    inputs = Inputs(region, species_table, settings, mortality_law)
    study = inputs.study(assessment, species, YearRange(first_year, last_year), landings_share)
    region_m2 = area_m2(inputs.region.shape)
    if isinstance(temperature, Real):
        if bottom_temperature is not None or spawning is not None:
            raise InputError(
                "bottom_temperature and spawning need a temperature grid, and not one value."
            )
        cohorts = cohorts_at(study, float(temperature) + temperature_offset, inputs.feedback)
        return cohort_table(cohorts, region_m2, inputs.settings)
    ensemble, grounds = (
        Ensemble(temperature, bottom_temperature, variable),
        inputs.grounds(spawning, "spawning"),
    )
    _, tables = _each_member(
        ensemble,
        inputs,
        temperature_offset,
        lambda temperatures: GriddedCohorts(
            study, temperatures, grounds, inputs.feedback, common_years=False
        ),
        lambda gridded: cohort_table(gridded.cohorts(), region_m2, inputs.settings),
    )
    for member, table in zip(ensemble.members(), tables):
        for position, (name, index) in enumerate(member.items()):
            table.insert(position, name, ensemble.coordinates[name].values[index])
    return pd.concat(tables, ignore_index=True)
