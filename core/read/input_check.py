"""What the readers understood of a temperature and an assessment, for a person to check."""

from __future__ import annotations

import calendar
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..feedback import Feedback, spans
from ..model.species import Species
from ..model.stock import AgeStock, Stock
from ..runs.eggs.egg_temperature import EggTemperatures
from ..runs.stocks.year_classes import Gap, YearClassSource
from .temperature.layered import LayeredTemperature
from .temperature.series import Series

LAYER_NAMES = {"upper": "0-30 m", "deep": "Below 30 m"}
# Of monthly data. Finer steps take longer to read, so they get one year.
_SAMPLED_YEARS = 3


@dataclass(frozen=True, eq=False)
class LayerCheck:
    # By heading, as text.
    facts: dict[str, str]
    # °C by sea cell, for each calendar month that is held: the mean of the sampled years.
    by_month: dict[int, np.ndarray]
    sampled: str


@dataclass(frozen=True, eq=False)
class SpeciesCheck:
    species: Species
    stock: Stock | None
    # By year of the stock.
    spawning_biomass_t: np.ndarray
    # [0] means any year.
    runnable_years: list[int]
    # Why the last of the other years cannot be run.
    obstacle: str


def check_layers(
    temperatures: EggTemperatures, source: LayeredTemperature
) -> dict[str, LayerCheck]:
    checks = {}
    for layer, series in source.series.items():
        held = [key for key in series.timeline.months if source.has_month(*key, layer)]
        if not held:
            continue
        years = series.timeline.sampled_years(_SAMPLED_YEARS if series.timeline.is_monthly else 1)
        samples: dict[int, list[np.ndarray]] = {}
        for year in years:
            wanted = [(month, layer) for own_year, month in held if own_year == year]
            with closing(source.read_years([year], wanted)) as grids:
                by_month_layer = next(grids)
                temperatures.checks.check_coast(by_month_layer)
                for (month, _), values in by_month_layer.items():
                    samples.setdefault(month, []).append(temperatures.sea.gather(values))
        by_month = {month: np.mean(own, axis=0) for month, own in sorted(samples.items())}
        temperatures.checks.check_levels(layer)
        facts = _facts(series, held, by_month, temperatures)
        sampled = "the climatology" if series.timeline.is_climatology else spans(years)
        checks[layer] = LayerCheck(facts, by_month, sampled)
    if not checks:
        raise InputError(f"No month can be used: {source.explain_gap(2000, 1, 'upper')}.")
    return checks


def region_means_c(check: LayerCheck, area_m2: np.ndarray) -> np.ndarray:
    return np.array(
        [
            np.nansum(c * area_m2) / (area_m2[~np.isnan(c)].sum() or np.nan)
            for c in check.by_month.values()
        ]
    )


def _facts(
    series: Series,
    held: list[tuple[int, int]],
    by_month: dict[int, np.ndarray],
    temperatures: EggTemperatures,
) -> dict[str, str]:
    cube = series.cubes[0]
    timeline = series.timeline
    sea = temperatures.sea
    first, last = (
        f"{calendar.month_abbr[month]} {year or ''}".strip() for year, month in (held[0], held[-1])
    )
    span = (held[-1][0] - held[0][0]) * 12 + held[-1][1] - held[0][1] + 1
    has_value = ~np.isnan(list(by_month.values())).all(axis=0)
    width_m, height_m = np.multiply(sea.grid.metres_per_unit(), sea.grid.cell_size)
    more = f", and {len(series.cubes) - 1} more files" if series.cubes[1:] else ""
    return {
        "File and variable": cube.origin + more,
        "Unit": series.units_read,
        "Dates": f"{first} to {last}" + (", of any year" if timeline.is_climatology else ""),
        "Steps": "monthly" if timeline.is_monthly else f"of {timeline.step_days:.3g} day(s)",
        "Months missing between those": str(span - len(held)),
        "Levels": series.vertical.description,
        "Cells": f"{len(sea.cells):,} of about {width_m / 1000:.3g} by {height_m / 1000:.3g} km",
        "Share of the region with values": f"{sea.area_m2[has_value].sum() / sea.region_m2:.1%}",
    }


def check_species(
    species: Species,
    source: YearClassSource | None,
    temperatures: EggTemperatures | None,
    feedback: Feedback,
) -> SpeciesCheck:
    """One species' stock and the years that can be run; with no assessment, its egg years."""
    years = source.years if source else temperatures.source.years if temperatures else None
    used = []
    obstacles = []
    runnable = []
    for year in years or [0]:
        try:
            year_class = source and source.year_class(year)
            if temperatures and (gap := temperatures.gap(temperatures.season(species), year)):
                raise Gap(gap)
            if source and year_class:
                source.check(year_class)
                used.append(year_class)
            runnable.append(year)
        except (Gap, InputError) as obstacle:
            obstacles.append(str(obstacle))
    if source and used:
        source.report(used, feedback)
    stock = source.stock if source else None
    biomass_t = _spawning_biomass_t(stock) if stock else np.zeros(0)
    return SpeciesCheck(species, stock, biomass_t, runnable, obstacles[-1] if obstacles else "")


def _spawning_biomass_t(stock: Stock) -> np.ndarray:
    if not isinstance(stock, AgeStock):
        return stock.ssb_kg / 1000
    biomass_t = np.nansum(stock.numbers * stock.weight_kg * stock.maturity, axis=1) / 1000
    return np.where(biomass_t > 0, biomass_t, np.nan)
