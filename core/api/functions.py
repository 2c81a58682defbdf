"""The public functions. Their arguments are the toolbox's parameters, in lower case."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, TypeVar

import pandas as pd
import xarray as xr

from ..read.run_inputs import RunInputs
from ..runs.options import checked_switch
from ..runs.stocks.cohort_tables import cohort_table
from ..space.coverage import area_m2
from ..space.temperature_source import TemperatureSource
from . import consumption_arrays, egg_arrays
from .arguments import provenance, run_inputs
from .datasets import consumption_dataset, egg_dataset
from .ensemble import Ensemble
from .json_tables import ready_for_json

Run = TypeVar("Run", bound=Any)


def _for_all_members(
    ensemble: Ensemble,
    inputs: RunInputs,
    build: Callable[[TemperatureSource], Run],
    compute: Callable[[Run], Any],
    graph: Callable[[Run, Any, list[Any]], Any] | None = None,
) -> tuple[Run, list[Any]]:
    """A run, and each member's result: a graph if the input is lazy and there is one, or values."""
    if not (ensemble.is_lazy and graph):
        results = []
        for member in ensemble.members():
            source = ensemble.open(member, inputs.region, inputs.feedback)
            run = build(source)
            results.append(compute(run))
            source.close()
        return run, results
    from . import lazy

    source = ensemble.open(None, inputs.region, inputs.feedback)
    run = build(source)
    years = lazy.LazyYears(ensemble, source, run.temperatures, run.wanted)
    shared_run = lazy.shared(run)
    by_member = (
        [years.season_means(member, index) for index in range(len(run.wanted))]
        for member in ensemble.members()
    )
    return run, [graph(run, shared_run, by_season) for by_season in by_member]


def consumption(
    temperature: xr.Dataset | xr.DataArray,
    assessment: Any,
    *,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    bottom_variable: str | None = None,
    start_month: str | None = None,
    time_stamps: str = "auto",
    time_step: str = "auto",
    temperature_unit: str = "auto",
    bottom_time_stamps: str = "auto",
    bottom_time_step: str = "auto",
    bottom_temperature_unit: str = "auto",
    depth_levels: str = "auto",
    zero_values: str = "auto",
    deep_layer: str = "surface",
    temperature_offset: float = 0.0,
    species: str | Sequence[str] | None = None,
    other_species: str | Sequence[str] | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    period: str = "year_class",
    units: str = "gc_m2",
    prey: str = "all",
    stage: str = "prerecruit",
    egg_survival: str = "published",
    region: Any = None,
    distribution: str | None = None,
    spawning: Any = None,
    spawning_field: str | None = None,
    nursery: Any = None,
    nursery_field: str | None = None,
    settling_age: float | None = None,
    larval_survival: xr.Dataset | xr.DataArray | None = None,
    larval_survival_days: int | None = None,
    landings_share: Any = None,
    species_table: Any = None,
    mortality_law: str = "houde",
    mortality_weight_unit: str | None = None,
    dry_wet_ratio: float | None = None,
    egg_formulas: str = "paper",
    fixed_egg_days: float | None = None,
    fixed_egg_mortality: float | None = None,
    warn_below: float | None = None,
    warn_above: float | None = None,
    winter_ring_growth_lag: bool | None = None,
    split_plus_group: bool | None = None,
    plus_group_grows: bool | None = None,
    simulated_postrecruits: bool | None = None,
    settings: Mapping[str, Any] | None = None,
    by_species: bool = False,
) -> xr.Dataset:
    """Prerecruit food in each cell and period, as the toolbox's `consumption`.

    The result has `consumption` (time, lat, lon), with `by_species` also `consumption_by_species`,
    and totals such as `prerecruit_t` and `unmapped_t` (species, year_class). Any other dimensions
    of the temperature come first in each. Input backed by dask gives a lazy result.
    """
    arguments = dict(locals())
    inputs = run_inputs(arguments)
    ensemble = Ensemble(temperature, bottom_temperature, inputs)
    by_species = checked_switch("by_species", by_species or False)
    run, results = _for_all_members(
        ensemble,
        inputs,
        inputs.consumption_run,
        partial(consumption_arrays.compute, by_species=by_species),
        partial(consumption_arrays.graph, by_species=by_species),
    )
    made_by = provenance("consumption", arguments, inputs.feedback)
    return consumption_dataset(run, results, ensemble, made_by, by_species)


def egg_development(
    temperature: xr.Dataset | xr.DataArray,
    species: str | None = None,
    *,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    bottom_variable: str | None = None,
    start_month: str | None = None,
    time_stamps: str = "auto",
    time_step: str = "auto",
    temperature_unit: str = "auto",
    bottom_time_stamps: str = "auto",
    bottom_time_step: str = "auto",
    bottom_temperature_unit: str = "auto",
    depth_levels: str = "auto",
    zero_values: str = "auto",
    deep_layer: str = "surface",
    temperature_offset: float = 0.0,
    other_species: str | None = None,
    period: str = "season",
    first_year: int | None = None,
    last_year: int | None = None,
    spawning_date: str | None = None,
    region: Any = None,
    distribution: str | None = None,
    spawning: Any = None,
    spawning_field: str | None = None,
    spawning_area_only: bool = True,
    species_table: Any = None,
    egg_formulas: str = "paper",
    fixed_egg_days: float | None = None,
    fixed_egg_mortality: float | None = None,
    warn_below: float | None = None,
    warn_above: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """`egg_days`, `egg_mortality`, `egg_survival` and `temperature_c`, as `eggdevelopment`.

    `egg_days_mean` is weighted by eggs, and `egg_days_min` and `egg_days_max` span the spawning
    area. `egg_days_low` and `egg_days_high` allow only for the formula's error against measured
    times. A spawning date adds `hatch_day` and `hatched`. Such a run is computed at once even from
    lazy input, because the days to read are not known until the eggs have hatched.
    """
    arguments = dict(locals())
    inputs = run_inputs(arguments)
    ensemble = Ensemble(temperature, bottom_temperature, inputs)
    graph: Any = None if spawning_date else egg_arrays.graph
    run, results = _for_all_members(ensemble, inputs, inputs.egg_run, egg_arrays.compute, graph)
    made_by = provenance("egg_development", arguments, inputs.feedback)
    return egg_dataset(run, results, ensemble, made_by)


def cohort(
    temperature: float | xr.Dataset | xr.DataArray | None = None,
    assessment: Any = None,
    *,
    temperature_value: float | None = None,
    bottom_temperature: xr.Dataset | xr.DataArray | None = None,
    variable: str | None = None,
    bottom_variable: str | None = None,
    start_month: str | None = None,
    time_stamps: str = "auto",
    time_step: str = "auto",
    temperature_unit: str = "auto",
    bottom_time_stamps: str = "auto",
    bottom_time_step: str = "auto",
    bottom_temperature_unit: str = "auto",
    depth_levels: str = "auto",
    zero_values: str = "auto",
    deep_layer: str = "surface",
    temperature_offset: float = 0.0,
    species: str | Sequence[str] | None = None,
    other_species: str | Sequence[str] | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    region: Any = None,
    distribution: str | None = None,
    spawning: Any = None,
    spawning_field: str | None = None,
    landings_share: Any = None,
    species_table: Any = None,
    mortality_law: str = "houde",
    mortality_weight_unit: str | None = None,
    dry_wet_ratio: float | None = None,
    egg_formulas: str = "paper",
    fixed_egg_days: float | None = None,
    fixed_egg_mortality: float | None = None,
    warn_below: float | None = None,
    warn_above: float | None = None,
    winter_ring_growth_lag: bool | None = None,
    split_plus_group: bool | None = None,
    plus_group_grows: bool | None = None,
    simulated_postrecruits: bool | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A row per species and year class, as the toolbox's `cohort`, from a grid or one value in °C.

    Any other dimensions of the temperature become leading columns.
    """
    arguments = dict(locals())
    if isinstance(temperature, Real) and temperature_value is None:
        arguments.update(temperature=None, temperature_value=temperature)
    inputs = run_inputs(arguments)
    cohorts = inputs.cohorts_at_one_temperature()
    if cohorts is not None:
        return cohort_table(cohorts, area_m2(inputs.region.shape), inputs.settings)
    ensemble = Ensemble(temperature, bottom_temperature, inputs)
    _, tables = _for_all_members(
        ensemble,
        inputs,
        partial(inputs.gridded_cohorts, common_years=False),
        lambda gridded: cohort_table(gridded.cohorts(), gridded.sea.region_m2, inputs.settings),
    )
    return ready_for_json(ensemble.stacked(tables))
