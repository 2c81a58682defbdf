"""Finds the core areas of a run of food, and says in the log how far to trust them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ...facts import BUILT_IN, EVENLY
from ...model.cohort import GRAMS_PER_TONNE
from ...space.shapes import Overlay, Shape
from ...space.stages import Stage
from ..food.food_maps import ConsumptionRun
from . import core_sentences
from .core_choices import ALL_MONTHS, CoreChoices, months_in_words
from .core_outlines import outlines_of
from .core_results import Core, CoreAreas, is_mostly_even
from .mean_food import MeanFood, mean_foods
from .persistence import Persistence
from .smallest_sea import RULES, Cells, smallest_seas
from .unseen_years import unseen_years

# Of the progress that `find_cores` reports. The outlines take the rest.
_YEARS_PART = 0.8


def find_cores(run: ConsumptionRun, choices: CoreChoices, overlay: Overlay) -> CoreAreas:
    """The cores of the mean year class. `run` is by year class, in gC/m²."""
    feedback = run.gridded.feedback
    start, end = feedback.stage
    feedback.stage = (start, start + _YEARS_PART * (end - start))
    foods = mean_foods(run, choices)
    feedback.stage = (start, end)
    finder = _Finder(run, choices)
    cores = [core for food in foods for core in finder.cores(food)]
    shapes = outlines_of(
        [core.cells.is_in for core in cores], run.sea, overlay, feedback.check_cancelled
    )
    feedback.progress(1)
    months = "" if choices.months == ALL_MONTHS else months_in_words(choices.months)
    areas = CoreAreas(
        run.sea,
        replace(run.info.quantity.subject, place=months),
        choices,
        tuple(run.gridded.plan),
        foods,
        [replace(core, shape=shape) for core, shape in zip(cores, shapes)],
        {food.key: finder.unsurveyed_cells(food) for food in foods},
        run.gridded.placing.part_of_sea,
    )
    core_sentences.report(areas, feedback)
    return areas


class _Finder:
    def __init__(self, run: ConsumptionRun, choices: CoreChoices) -> None:
        self._run = run
        self._shares = choices.shares
        self._area_m2 = run.sea.area_m2
        self._placing = run.gridded.placing
        # A stage serves both its species and the total.
        self._unsurveyed_by_cell = cache(self._placing.unsurveyed_by_cell)

    def cores(self, food: MeanFood) -> list[Core]:
        """The cores of one food, without their outlines."""
        self._run.gridded.feedback.check_cancelled()
        if is_mostly_even(food.facts):
            return []
        found = smallest_seas(food.density, self._area_m2, self._shares, self._even_cells(food))
        return [
            self._core(food, share, cells, persistence)
            for share, cells, persistence in zip(self._shares, found, food.persistence)
            if cells
        ]

    def _even_cells(self, food: MeanFood) -> np.ndarray:
        """By sea cell: whether no survey or grounds put any of the food there."""
        is_even = np.ones(len(self._area_m2), bool)
        for _, stage in food.by_stage:
            if stage and stage.density:
                is_even &= self._placing.shares(stage).cells == 0
        return is_even

    def unsurveyed_cells(self, food: MeanFood) -> np.ndarray:
        """By sea cell: whether no haul was near most of the food, by the long-term maps."""
        excess = np.zeros(len(self._area_m2))
        for (_, stage), amount in food.by_stage.items():
            unsurveyed = self._unsurveyed_by_cell(stage) if stage else 0.0
            excess += amount * self._placing.shares(stage).cells * (unsurveyed - 0.5)
        return excess > 0

    def _unsurveyed_share(self, food: MeanFood, is_in: np.ndarray) -> float:
        """The share of a core's food in unsurveyed sea; NaN unless the maps are built in."""
        if food.facts.sources - {BUILT_IN, EVENLY}:
            return np.nan

        def in_core(stage: Stage | None) -> tuple[float, float]:
            shares = self._placing.shares(stage).cells[is_in]
            return shares.sum(), shares @ self._unsurveyed_by_cell(stage)[is_in] if stage else 0.0

        by_stage = np.array([in_core(stage) for _, stage in food.by_stage])
        whole, unsurveyed = np.array(list(food.by_stage.values())) @ by_stage
        return float(unsurveyed / whole)

    def _core(self, food: MeanFood, share: float, cells: Cells, persistence: Persistence) -> Core:
        area_m2 = self._area_m2[cells.is_in]
        core_m2 = float(area_m2.sum())
        values = persistence.values[cells.is_in]
        reached_m2 = float(area_m2[~np.isnan(values)].sum())
        persistent_m2 = float(area_m2[values >= RULES["persistent"]].sum())
        return Core(
            food=food,
            share=share,
            cells=cells,
            shape=Shape(()),
            area_km2=core_m2 / 1e6,
            sea_share=core_m2 / float(self._area_m2.sum()),
            carbon_t=float(food.density[cells.is_in] @ area_m2) / GRAMS_PER_TONNE,
            unsurveyed_share=self._unsurveyed_share(food, cells.is_in),
            unseen=unseen_years(self._run, food, share, cells.share_held),
            persistence=persistence,
            reached_share=reached_m2 / core_m2,
            persistent_share=persistent_m2 / core_m2 if reached_m2 else np.nan,
        )
