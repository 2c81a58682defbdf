"""Seeded Monte Carlo over the cohort model's least certain inputs."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import statements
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
from ..placing.place_members import has_members
from ..placing.placed_food import PlacedFood
from ..stocks.cohort_tables import by_species
from ..summaries.zonal import ZonalSums
from .cohorts import GriddedCohorts, Spawning
from .place_draws import PlaceDraws, StageFood, is_trusted
from .zone_intervals import ZoneIntervals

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
_PERCENTILE_VALUES_AT_ONCE = 2_000_000
# Of the draws, those that are joined to the members of where the fish are.
MAX_PLACE_DRAWS = 2000
# In the ranking: the doubt about where the fish are, which leaves the total alone.
PLACE = "place"
_RECTANGLE_SD = "rectangle_sd_gc_m2"
_LEAST_DOUBTFUL = 0.05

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
    zones: pd.DataFrame | None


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
        placing = gridded.placing
        self._routes = {
            key: placing.route(key, self.settings.settling_age_days) for key in self._last_days
        }
        self._has_members = any(
            has_members(stage)
            for key in self._routes
            for stage in (placing.eggs[key], *placing.later[key])
        )
        assumed_years = {year for _, year in gridded.assumed}
        self._mean_years = set(gridded.plan) - assumed_years or set(gridded.plan)
        self._draws = {
            species.key: _draws(ranges, count, seed, species.key)
            for species in gridded.study.species
        }

    def run(self, with_maps: bool, zones: ZonalSums | None = None) -> UncertaintyResult:
        """The intervals, the ranking of the factors and, if asked for, the maps and the zones."""
        gridded = self.gridded
        sea = gridded.sea
        if with_maps or zones:
            gridded.placing.report_route(self._last_days)
        carbon_by_cell = np.zeros(
            (self._map_draws() if with_maps else 0, len(sea.cells)), np.float32
        )
        places = by_zone = None
        if zones or self._has_members:
            in_zones = zones.cell_shares() if zones else None
            places = PlaceDraws(gridded.placing, sea, self.seed, len(carbon_by_cell), in_zones)
        if zones:
            by_zone = ZoneIntervals(
                zones.names, zones.whole_grid_m2(), sea.region_m2, self.percentiles
            )
            zones.warn_of_partial_zones("numbers")
        food_t: dict[Cohort, np.ndarray] = {}
        for spawnings in gridded.by_year():
            year = spawnings[0].cohort.year_class.year
            is_in_mean = year in self._mean_years
            in_year = {}
            for spawning in spawnings:
                key = spawning.cohort.species.key
                by_stage_t = self._draw(
                    spawning, carbon_by_cell if is_in_mean else carbon_by_cell[:0]
                )
                food_t[spawning.cohort] = by_stage_t.sum(axis=1)
                foods = self._stage_foods(spawning, by_stage_t) if places else []
                if places and (found := places.add(key, year, foods, is_in_mean)):
                    in_year[key] = found
            if by_zone:
                by_zone.add_year(year, in_year, is_in_mean)
        in_means = list(filter(self._is_in_means, food_t))
        if with_maps or zones:
            self._state_facts(in_means)
        return UncertaintyResult(
            self._intervals(food_t),
            self._ranking(in_means, places if self._has_members else None),
            self._map_info(),
            self._maps(carbon_by_cell, places) if with_maps else np.zeros(0),
            by_zone.table() if by_zone else None,
        )

    def _by_stage(self, key: str, daily: np.ndarray) -> np.ndarray:
        """From amounts by day, on the last axis, to those that take each step's pattern."""
        days = np.arange(1, daily.shape[-1] + 1)
        return daily @ stage_weights([age_days for age_days, _ in self._routes[key]], days).T

    def _draw(self, spawning: Spawning, carbon_by_cell: np.ndarray) -> np.ndarray:
        """(draw, step): a cohort's wet tonnes. It adds those with no members to the maps."""
        cohort = spawning.cohort
        parts = []
        for start in range(0, self.count, _DRAWS_AT_ONCE):
            self.gridded.feedback.check_cancelled()
            rows = slice(start, start + _DRAWS_AT_ONCE)
            draws = _part(self._draws[cohort.species.key], rows)
            daily_t, scaling = _prerecruit_food(cohort, draws, self.settings)
            parts.append(self._by_stage(cohort.species.key, daily_t))
            self._add_to_map(carbon_by_cell[rows], spawning, draws, parts[-1], scaling)
        return np.concatenate(parts)

    def _stage_foods(self, spawning: Spawning, by_stage_t: np.ndarray) -> list[StageFood]:
        cohort = spawning.cohort
        key = cohort.species.key
        placing = self.gridded.placing
        best_g = diet.carbon_g(
            cohort.species, self._by_stage(key, diet.daily_food_t(cohort, "all"))
        )
        drawn_g = diet.carbon_g(cohort.species, by_stage_t[:MAX_PLACE_DRAWS])
        hatchlings = spawning.hatchlings(self.egg_survival)
        foods = [StageFood(placing.eggs[key], hatchlings, best_g[0], drawn_g[:, 0])]
        stages = [stage for _, stage in self._routes[key]]
        for stage in dict.fromkeys(stages):
            steps = [step for step, own in enumerate(stages, 1) if own is stage]
            if best_g[steps].any():
                shares = placing.class_shares(key, stage, cohort.year_class.year)
                foods.append(
                    StageFood(stage, shares, best_g[steps].sum(), drawn_g[:, steps].sum(axis=1))
                )
        return foods

    def _maps(self, carbon_by_cell: np.ndarray, places: PlaceDraws | None) -> np.ndarray:
        sea = self.gridded.sea
        step = max(_PERCENTILE_VALUES_AT_ONCE // len(carbon_by_cell), 1)
        blocks = []
        for start in range(0, len(sea.cells), step):
            cells = slice(start, start + step)
            block = carbon_by_cell[:, cells]
            for stage_g in places.maps_g(cells) if places else ():
                self.gridded.feedback.check_cancelled()
                block += stage_g
            blocks.append(self._percentiles(block))
        return np.hstack(blocks) / sea.area_m2 / len(self._mean_years)

    def _is_in_means(self, cohort: Cohort) -> bool:
        return cohort.year_class.year in self._mean_years

    def _state_facts(self, cohorts: Sequence[Cohort]) -> None:
        gridded = self.gridded
        settling_age_days = self.settings.settling_age_days
        placed = PlacedFood(gridded.placing, self._last_days, settling_age_days, gridded.feedback)
        foods = {own: diet.carbon_g(own.species, diet.daily_food_t(own, "all")) for own in cohorts}
        placed.state(foods, sum(placed.off_grid(own.species.key, foods[own]) for own in foods))
        doubtful: Counter[str] = Counter()
        for cohort, daily_g in foods.items():
            key = cohort.species.key
            steps = gridded.placing.eggs[key], *(stage for _, stage in self._routes[key])
            by_step = zip(steps, self._by_stage(key, daily_g))
            doubtful[key] += sum(food for stage, food in by_step if not is_trusted(stage))
        total = sum(own.sum() for own in foods.values())
        names = [gridded.feedback.name(key) for key, food in doubtful.most_common() if food]
        if (share := sum(doubtful.values()) / total) > _LEAST_DOUBTFUL:
            gridded.feedback.give(statements.unknown_place(share, names))

    def _percentiles(self, draws: np.ndarray) -> np.ndarray:
        self.gridded.feedback.check_cancelled()
        return np.percentile(draws, self.percentiles, axis=0)

    def _map_draws(self) -> int:
        cell_count = len(self.gridded.sea.cells)
        count = min(self.count, MAX_MAP_VALUES // cell_count)
        if self._has_members:
            count = min(count, MAX_PLACE_DRAWS)
        if count < min(self.count, MIN_MAP_DRAWS):
            raise InputError(
                f"Percentile maps are limited to {MAX_MAP_VALUES // MIN_MAP_DRAWS:,} sea cells, "
                f"and this grid has {cell_count:,}. Skip OUTPUT_MAP, or use a coarser grid."
            )
        if count < self.count:
            self.gridded.feedback.warn(
                f"The maps use the first {count} of the {self.count} draws.",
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
        by_stage_t: np.ndarray,
        scaling: np.ndarray,
    ) -> None:
        if not len(carbon_g):
            return
        placing = self.gridded.placing
        key = spawning.cohort.species.key
        by_stage_g = diet.carbon_g(spawning.cohort.species, by_stage_t).astype(np.float32)
        fixed = {
            step: placing.shares(stage).cells
            for step, (_, stage) in enumerate(self._routes[key], 1)
            if not has_members(stage)
        }
        if fixed:
            carbon_g += by_stage_g[: len(carbon_g), list(fixed)] @ np.array(
                [*fixed.values()], np.float32
            )
        if has_members(placing.eggs[key]):
            return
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

    def _ranking(self, cohorts: list[Cohort], places: PlaceDraws | None) -> pd.DataFrame:
        """How much the mean total varies when one factor alone is drawn, and a rectangle's food."""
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
            if places:
                patterns = np.array([places.by_species_g[key] for key in by_key])
                relative = (totals / totals.mean(axis=1, keepdims=True)).T
                by_rectangle = (
                    relative.var(axis=0) @ patterns**2
                    if name in _BY_SPECIES
                    else (relative @ patterns).var(axis=0)
                )
                rows[-1][_RECTANGLE_SD] = self._rectangle_sd(by_rectangle, places)
        if places:
            sd_gc_m2 = self._rectangle_sd(places.by_member_g.var(axis=0), places)
            rows.append({"factor": PLACE, "sd_gc_m2": 0.0, _RECTANGLE_SD: sd_gc_m2})
        ranking = pd.DataFrame(rows).sort_values(
            "sd_gc_m2", ascending=False, kind="stable", ignore_index=True
        )
        ranking["variance_share"] = ranking["sd_gc_m2"] ** 2 / (
            (ranking["sd_gc_m2"] ** 2).sum() or np.nan
        )
        ranking.insert(0, "rank", ranking.index + 1)
        if places:
            variances = ranking[_RECTANGLE_SD] ** 2
            ranking["rectangle_variance_share"] = variances / variances.sum()
            ranking["rectangle_rank"] = variances.rank(method="first", ascending=False).astype(
                np.int64
            )
        return ranking

    def _rectangle_sd(self, variance_g2: np.ndarray, places: PlaceDraws) -> float:
        """In gC/m² a year class: the root of the mean variance, over the rectangles' sea."""
        area_m2 = places.rectangle_m2
        per_m2 = variance_g2[area_m2 > 0] / area_m2[area_m2 > 0]
        return float(np.sqrt(per_m2.sum() / area_m2.sum()) / len(self._mean_years))
