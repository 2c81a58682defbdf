"""The Monte Carlo run: intervals of totals, percentile maps, and each zone's food."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import statements
from ...errors import InputError
from ...model import diet
from ...model.cohort import Cohort
from ...space.allocation import egg_survival_power, hatchling_weights, stage_weights
from ...space.density import Shares
from ...space.stages import has_members, is_trusted
from ..food.cohorts import GriddedCohorts, Spawning
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity
from ..placing.placed_food import PlacedFood
from ..stocks.cohort_tables import by_species
from ..summaries.zonal import ZonalSums
from .draws import (
    Draws,
    Ranges,
    check_ranges,
    drawn_egg_mortality,
    drawn_food,
    draws_of,
    part_of,
)
from .place_draws import PlaceDraws, StageFood
from .ranking import ranking_table
from .zone_intervals import ZoneIntervals

# Draws × cells held for the percentile maps; on finer grids the maps use fewer of the draws.
MAX_MAP_VALUES = 40_000_000
MIN_MAP_DRAWS = 100
# Small enough to stay in the processor's cache.
_DRAWS_AT_ONCE = 100
_VALUES_AT_ONCE = 50_000
_PERCENTILE_VALUES_AT_ONCE = 2_000_000
# Of the draws, those that are joined to the members of where the fish are.
MAX_PLACE_DRAWS = 2000
_LEAST_DOUBTFUL = 0.05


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
            species.key: draws_of(ranges, count, seed, species.key)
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
            places = PlaceDraws(gridded.placing, sea, self.seed, len(carbon_by_cell), zones)
        if zones and places:
            by_zone = ZoneIntervals(
                zones.names,
                zones.whole_grid_m2(),
                sea.region_m2,
                len(places.rectangle_m2),
                self.percentiles,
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
                assumed = {own.key for own, own_year in gridded.assumed if own_year == year}
                by_zone.add_year(year, in_year, is_in_mean, assumed)
        in_means = list(filter(self._is_in_means, food_t))
        if with_maps or zones:
            self._state_facts(in_means)
        return UncertaintyResult(
            self._intervals(food_t),
            ranking_table(
                gridded, in_means, self.ranges, self.seed, places if self._has_members else None
            ),
            self._map_info(),
            self._maps(carbon_by_cell, places) if with_maps else np.zeros(0),
            by_zone.table() if by_zone else None,
        )

    def _by_stage(self, key: str, daily: np.ndarray) -> np.ndarray:
        """Turns amounts by day, on the last axis, into amounts that take each step's pattern."""
        days = np.arange(1, daily.shape[-1] + 1)
        return daily @ stage_weights([age_days for age_days, _ in self._routes[key]], days).T

    def _draw(self, spawning: Spawning, carbon_by_cell: np.ndarray) -> np.ndarray:
        """A cohort's wet tonnes as (draw, step). Steps with no members are added to the maps."""
        cohort = spawning.cohort
        parts = []
        for start in range(0, self.count, _DRAWS_AT_ONCE):
            self.gridded.feedback.check_cancelled()
            rows = slice(start, start + _DRAWS_AT_ONCE)
            draws = part_of(self._draws[cohort.species.key], rows)
            daily_t, scaling = drawn_food(cohort, draws, self.settings)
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
        share = sum(doubtful.values()) / total
        # A minor species' own grounds may hold most of the food where they lie.
        if share > _LEAST_DOUBTFUL or not all(part.grade for part in gridded.feedback.facts.placed):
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
        at_mean = drawn_egg_mortality(cohort, cohort.temperature_c, draws, self.settings).astype(
            np.float32
        )
        draws = {name: draws[name].astype(np.float32) for name in ("egg_mortality", "temperature")}
        scaling = scaling.astype(np.float32)
        carbon_by_draw_g = by_stage_g[:, 0]
        step = max(_VALUES_AT_ONCE // len(cell_c), 1)
        for start in range(0, len(carbon_g), step):
            self.gridded.feedback.check_cancelled()
            rows = slice(start, min(start + step, len(carbon_g)))
            by_cell = drawn_egg_mortality(cohort, cell_c, part_of(draws, rows), self.settings)
            weights = hatchling_weights(
                shares, by_cell, at_mean[rows], egg_survival_power(self.egg_survival, scaling[rows])
            )
            weights *= (carbon_by_draw_g[rows] / (weights.sum(axis=1) + shares.outside)).astype(
                np.float32
            )[:, None]
            carbon_g[rows] += weights

    def _intervals(self, food_t: Mapping[Cohort, np.ndarray]) -> pd.DataFrame:
        """The intervals by species and year; for all species ('all'); and of the mean year."""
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
