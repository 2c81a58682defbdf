"""Seeded Monte Carlo over the cohort model's least certain inputs."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...model import diet, eggs, growth, mortality
from ...model.cohort import GRAMS_PER_TONNE, Cohort, simulate
from ...model.settings import PowerLaw, Settings
from ...space.allocation import egg_survival_power, hatchling_weights, stage_weights
from ...space.density import Shares
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity
from ..placing.placed_food import PlacedFood
from ..stocks.cohort_tables import by_species
from .cohorts import GriddedCohorts, Spawning

FACTORS = (
    "growth_efficiency",
    "fecundity",
    "egg_mortality",
    "mortality_exponent",
    "temperature",
    "recruitment",
)
_BY_SPECIES = ("fecundity", "recruitment")
# Draws × cells held for the percentile maps; on finer grids the maps use fewer of the draws.
MAX_MAP_VALUES = 40_000_000
MIN_MAP_DRAWS = 100
# One factor's effect is found from this many evenly spread values of it.
_RANKING_DRAWS = 64
# Small enough to stay in the processor's cache.
_DRAWS_AT_ONCE = 100
_VALUES_AT_ONCE = 50_000

Ranges = Mapping[str, Sequence[float]]
# Each factor's values, with shape (draws, 1).
Draws = Mapping[str, np.ndarray]


def check_ranges(ranges: Ranges) -> None:
    """Raises InputError for a range that falls, or a factor that is not above 0."""
    for name, (low, high) in ranges.items():
        if not low <= high or (low <= 0 and name != "temperature"):
            raise InputError(
                f"The range of {name}, {low:g} to {high:g}, must not fall, and a factor must be "
                "above 0."
            )


def _spread(name: str, ranges: Ranges, uniform: np.ndarray) -> np.ndarray:
    """Factors are uniform in their logarithm, so that half and double are equally likely."""
    low, high = ranges[name]
    return low + (high - low) * uniform if name == "temperature" else low * (high / low) ** uniform


def _draws(
    ranges: Ranges, count: int, seed: int, species_key: str, only: str | None = None
) -> Draws:
    """Each factor and species has its own stream, so the choice of species changes no draw."""
    draws = {}
    for index, name in enumerate(FACTORS):
        stream = [seed, index, zlib.crc32(species_key.encode()) if name in _BY_SPECIES else 0]
        generator = np.random.default_rng(stream)
        uniform = (generator.permutation(count) + 0.5) / count if only else generator.random(count)
        unchanged = np.full(count, 0.0 if name == "temperature" else 1.0)
        draws[name] = (_spread(name, ranges, uniform) if only in (None, name) else unchanged)[
            :, None
        ]
    return draws


def _egg_stage_mortality(
    cohort: Cohort, temperature_c: np.ndarray | float, draws: Draws, settings: Settings
) -> np.ndarray:
    return draws["egg_mortality"] * eggs.fast_egg_stage_mortality(
        cohort.species, temperature_c + draws["temperature"], settings
    )


def _prerecruit_food(
    cohort: Cohort, draws: Draws, settings: Settings, days: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """For each draw: wet tonnes on each of those days or the prerecruit ones, and the scaling."""
    year_class = cohort.year_class
    species = cohort.species
    days = days or species.prerecruit_days
    last_day = max(year_class.count_day, days)
    weights_g = growth.weight_g(species, year_class.lengths_cm[: last_day + 1])
    law = mortality.larval_law(settings)
    # Turning the curve about hatching keeps the draw free of the law's unit of weight.
    at_hatching = mortality.base_mortality_per_day(weights_g[0], law)
    turned = PowerLaw(at_hatching, law.exponent * draws["mortality_exponent"], 1 / weights_g[0])
    spawned = year_class.eggs * draws["fecundity"]
    recruits = year_class.recruits * draws["recruitment"]
    egg_loss = _egg_stage_mortality(cohort, cohort.temperature_c, draws, settings)
    if np.any(recruits >= spawned) or np.isnan(egg_loss).any():
        raise InputError(
            f"Some draws give {species.key} in {year_class.year} more recruits than eggs, or a "
            "temperature at which its egg formula is undefined. Narrow those ranges."
        )
    food_per_growth = settings.immature_food_per_growth * draws["growth_efficiency"]
    run = simulate(
        spawned, recruits, egg_loss, weights_g, year_class.count_day, turned, food_per_growth
    )
    food_g = run.food_g[:, :days]
    return food_g * year_class.landings_share / GRAMS_PER_TONNE, run.scaling


def total_interval_g(
    cohorts: Sequence[Cohort], stage: str, settings: Settings, count: int
) -> np.ndarray:
    """The 90% interval of the carbon that they all eat, with the default ranges and seed."""
    rows = resource_rows("uncertainty.csv")
    ranges = {row["factor"]: (float(row["low"]), float(row["high"])) for row in rows}
    draws = {key: _draws(ranges, count, 1, key) for key in {own.species.key for own in cohorts}}
    total_g = np.zeros(count)
    for cohort in cohorts:
        species = cohort.species
        daily_t, _ = _prerecruit_food(
            cohort, draws[species.key], settings, diet.stage_days(species, stage)
        )
        total_g += diet.carbon_g(species, daily_t.sum(axis=1))
    return np.percentile(total_g, [5, 95])


def _part(draws: Draws, rows: slice) -> Draws:
    return {name: values[rows] for name, values in draws.items()}


@dataclass(frozen=True, eq=False)
class UncertaintyResult:
    intervals: pd.DataFrame
    ranking: pd.DataFrame
    map_info: MapInfo
    # (percentile, sea cell); empty if no map was asked for.
    maps: np.ndarray


class MonteCarlo:
    def __init__(
        self,
        gridded: GriddedCohorts,
        ranges: Ranges,
        count: int,
        seed: int,
        interval_pct: float,
        egg_survival: str,
    ) -> None:
        check_ranges(ranges)
        self.gridded = gridded
        self.ranges = ranges
        self.count = count
        self.seed = seed
        self.egg_survival = egg_survival
        self.settings = gridded.study.settings
        self.percentiles = [50 - interval_pct / 2, 50, 50 + interval_pct / 2]
        self._last_days = {
            species.key: species.prerecruit_days for species in gridded.study.species
        }
        assumed_years = {year for _, year in gridded.assumed}
        self._mean_years = set(gridded.plan) - assumed_years or set(gridded.plan)
        self._draws = {
            species.key: _draws(ranges, count, seed, species.key)
            for species in gridded.study.species
        }

    def run(self, with_maps: bool) -> UncertaintyResult:
        """The intervals, the ranking of the factors and, if asked for, the percentile maps."""
        if with_maps:
            self.gridded.placing.report_route(self._last_days)
        sea = self.gridded.sea
        feedback = self.gridded.feedback
        carbon_by_cell = np.zeros(
            (self._map_draws() if with_maps else 0, len(sea.cells)), np.float32
        )
        food_t: dict[Cohort, np.ndarray] = {}
        for spawnings in self.gridded.by_year():
            for spawning in spawnings:
                cohort = spawning.cohort
                parts = []
                for start in range(0, self.count, _DRAWS_AT_ONCE):
                    feedback.check_cancelled()
                    rows = slice(start, start + _DRAWS_AT_ONCE)
                    draws = _part(self._draws[cohort.species.key], rows)
                    daily_t, scaling = _prerecruit_food(cohort, draws, self.settings)
                    if self._is_in_means(cohort):
                        self._add_to_map(carbon_by_cell[rows], spawning, draws, daily_t, scaling)
                    parts.append(daily_t.sum(axis=1))
                food_t[cohort] = np.concatenate(parts)
        maps = np.zeros(0)
        in_means = list(filter(self._is_in_means, food_t))
        if with_maps:
            self._state_facts(in_means)
            blocks = np.array_split(carbon_by_cell, -(-carbon_by_cell.size // 2_000_000), axis=1)
            maps = (
                np.hstack([self._percentiles(block) for block in blocks])
                / sea.area_m2
                / len(self._mean_years)
            )
        return UncertaintyResult(
            self._intervals(food_t), self._ranking(in_means), self._map_info(), maps
        )

    def _is_in_means(self, cohort: Cohort) -> bool:
        return cohort.year_class.year in self._mean_years

    def _state_facts(self, cohorts: Sequence[Cohort]) -> None:
        gridded = self.gridded
        settling_age_days = self.settings.settling_age_days
        placed = PlacedFood(gridded.placing, self._last_days, settling_age_days, gridded.feedback)
        foods = [
            (own.species.key, diet.carbon_g(own.species, diet.daily_food_t(own, "all")))
            for own in cohorts
        ]
        placed.state(foods, sum(placed.off_grid(*own) for own in foods))

    def _percentiles(self, draws: np.ndarray) -> np.ndarray:
        self.gridded.feedback.check_cancelled()
        return np.percentile(draws, self.percentiles, axis=0)

    def _map_draws(self) -> int:
        cell_count = len(self.gridded.sea.cells)
        count = min(self.count, MAX_MAP_VALUES // cell_count)
        if count < min(self.count, MIN_MAP_DRAWS):
            raise InputError(
                f"Percentile maps are limited to {MAX_MAP_VALUES // MIN_MAP_DRAWS:,} sea cells, "
                f"and this grid has {cell_count:,}. Skip OUTPUT_MAP, or use a coarser grid."
            )
        if count < self.count:
            self.gridded.feedback.warn(
                f"On this fine grid the maps use the first {count} of the {self.count} draws.",
                effect="Their percentiles are less exact than those of the totals.",
            )
        return count

    def _map_info(self) -> MapInfo:
        labels = tuple(f"Percentile {percentile:g}" for percentile in self.percentiles)
        species = ", ".join(species.key for species in self.gridded.study.species)
        return MapInfo(
            Quantity(MEASURES["consumption_gc_m2"], self.gridded.subject, "mean year class", True),
            (),
            {
                "period": "mean year class",
                "species": species,
                "distribution": self.gridded.placing.name,
                "evidence": self.gridded.placing.evidence_note(self._last_days),
            },
            labels,
        )

    def _add_to_map(
        self,
        carbon_g: np.ndarray,
        spawning: Spawning,
        draws: Draws,
        daily_t: np.ndarray,
        scaling: np.ndarray,
    ) -> None:
        if not len(carbon_g):
            return
        placing = self.gridded.placing
        route = placing.route(spawning.cohort.species.key, self.settings.settling_age_days)
        days = np.arange(1, daily_t.shape[1] + 1)
        by_stage_t = daily_t @ stage_weights([age_days for age_days, _ in route], days).T
        by_stage_g = diet.carbon_g(spawning.cohort.species, by_stage_t).astype(np.float32)
        if route:
            later = np.array([placing.shares(stage).cells for _, stage in route], np.float32)
            carbon_g += by_stage_g[: len(carbon_g), 1:] @ later
        # Single precision is ample for percentiles, and twice as fast.
        cohort = spawning.cohort
        cell_c = spawning.temperature_c.astype(np.float32)
        shares = Shares(spawning.eggs.cells.astype(np.float32), spawning.eggs.outside)
        at_mean = _egg_stage_mortality(cohort, cohort.temperature_c, draws, self.settings).astype(
            np.float32
        )
        draws = {name: draws[name].astype(np.float32) for name in ("egg_mortality", "temperature")}
        scaling = scaling.astype(np.float32)
        carbon_by_draw_g = by_stage_g[:, 0]
        step = max(_VALUES_AT_ONCE // len(cell_c), 1)
        for start in range(0, len(carbon_g), step):
            self.gridded.feedback.check_cancelled()
            rows = slice(start, min(start + step, len(carbon_g)))
            by_cell = _egg_stage_mortality(cohort, cell_c, _part(draws, rows), self.settings)
            weights = hatchling_weights(
                shares, by_cell, at_mean[rows], egg_survival_power(self.egg_survival, scaling[rows])
            )
            weights *= (carbon_by_draw_g[rows] / (weights.sum(axis=1) + shares.outside)).astype(
                np.float32
            )[:, None]
            carbon_g[rows] += weights

    def _intervals(self, food_t: Mapping[Cohort, np.ndarray]) -> pd.DataFrame:
        """By species and year; summed over species ('all'); and averaged over years (no year)."""
        groups: dict[tuple[str, int | None], list[Cohort]] = {}
        cohorts = by_species(list(food_t))
        for all_species, all_years in ((False, False), (True, False), (False, True), (True, True)):
            for cohort in filter(self._is_in_means, cohorts) if all_years else cohorts:
                key = (
                    "all" if all_species else cohort.species.key,
                    None if all_years else cohort.year_class.year,
                )
                groups.setdefault(key, []).append(cohort)
        rows = []
        for (name, year), members in groups.items():
            row: dict[str, object] = {"species": name, "year": year}
            for unit in ("t", "gc_m2"):
                factors = [
                    self._to_unit(cohort, unit) / (1 if year else len(self._mean_years))
                    for cohort in members
                ]
                drawn = sum(food_t[cohort] * factor for cohort, factor in zip(members, factors))
                row[f"prerecruit_{unit}"] = sum(
                    cohort.prerecruit_t * factor for cohort, factor in zip(members, factors)
                )
                row.update(
                    zip(
                        (f"low_{unit}", f"median_{unit}", f"high_{unit}"),
                        np.percentile(drawn, self.percentiles),
                    )
                )
            row["interval_pct"] = self.percentiles[2] - self.percentiles[0]
            row["errors"] = "shared by all years"
            if self.gridded.assumed:
                row["assumed"] = int(any(own.year_class.is_assumed for own in members))
            rows.append(row)
        return pd.DataFrame(rows).astype({"year": "Int64"})

    def _to_unit(self, cohort: Cohort, unit: str) -> float:
        return (
            1.0 if unit == "t" else diet.carbon_g(cohort.species, 1.0) / self.gridded.sea.region_m2
        )

    def _ranking(self, cohorts: list[Cohort]) -> pd.DataFrame:
        """How much the mean total varies when one factor alone is drawn."""
        rows = []
        for name in FACTORS:
            draws = {
                key: _draws(self.ranges, _RANKING_DRAWS, self.seed, key, only=name)
                for key in self._draws
            }
            by_key = dict.fromkeys(draws, np.zeros(_RANKING_DRAWS))
            for cohort in cohorts:
                self.gridded.feedback.check_cancelled()
                key = cohort.species.key
                food_t = _prerecruit_food(cohort, draws[key], self.settings)[0].sum(axis=1)
                by_key[key] = by_key[key] + food_t * self._to_unit(cohort, "gc_m2") / len(
                    self._mean_years
                )
            totals = np.array(list(by_key.values()))
            # Factors drawn apart for each species are independent, so their variances add.
            variance = totals.var(axis=1).sum() if name in _BY_SPECIES else totals.sum(axis=0).var()
            low, high = self.ranges[name]
            rows.append({"factor": name, "low": low, "high": high, "sd_gc_m2": np.sqrt(variance)})
        ranking = pd.DataFrame(rows).sort_values(
            "sd_gc_m2", ascending=False, kind="stable", ignore_index=True
        )
        ranking["variance_share"] = ranking["sd_gc_m2"] ** 2 / (
            (ranking["sd_gc_m2"] ** 2).sum() or np.nan
        )
        ranking.insert(0, "rank", ranking.index + 1)
        return ranking
