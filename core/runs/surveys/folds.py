"""One stage's surface: its smoothing chosen, and its skill measured, on years left out."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np
import pandas as pd

from ...space.sea_paths import SeaPaths
from ...space.smoothing import Smoother, Smoothing, Tallies
from .gears import on_one_scale
from .skill import Rectangles, Skill
from .year_scales import wide_years

_FOLDS = 3
# The best few are averaged, as the very best on so few folds is partly luck.
_BEST_FEW = 4
Folds = frozenset[int]


def smoothing_groups(has_depth: bool) -> list[list[Smoothing]]:
    """The smoothings to try, grouped for a Smoother. The first is for untested surfaces."""
    depth_scales = (0.5, 1.5) if has_depth else (np.inf,)
    return [
        [Smoothing(reach_km, depth_scale, correction) for correction in (None, 1.0, 0.5, 0.0)]
        for reach_km, depth_scale in product((15.0, 10.0, 25.0), depth_scales)
    ]


class FoldedFit:
    """Cross-validation: years are cut into folds, and each combination of folds gets a surface."""

    def __init__(self, hauls: pd.DataFrame, paths: SeaPaths, rectangles: Rectangles) -> None:
        """`hauls` has their sites, and some catch."""
        self._paths = paths
        self._rectangles = rectangles
        self.scaled = on_one_scale(hauls, paths)
        hauls = hauls[hauls["gear"].isin(self.scaled.joined)]
        self.years = np.unique(self.scaled.hauls["year"])
        # A partial year can neither judge a whole map nor make one, so it joins every fit.
        judges = wide_years(self.scaled.hauls)
        judges = judges if len(judges) > 1 else self.years
        is_partial = hauls["year"].isin(np.setdiff1d(self.years, judges))
        runs = np.array_split(judges, min(_FOLDS, len(judges)))
        self._runs = runs
        self._all = frozenset(range(len(runs)))
        self._sets = [
            frozenset(folds)
            for count in range(len(runs), 0, -1)
            for folds in combinations(self._all, count)
        ]
        chosen = [np.concatenate([runs[fold] for fold in folds]) for folds in self._sets]
        scaled = [
            on_one_scale(hauls[hauls["year"].isin(years) | is_partial], paths).hauls
            for years in chosen
        ]
        self._observed = {
            folds: rectangles.observed(own[own["year"].isin(years)])
            for folds, years, own in zip(self._sets, chosen, scaled)
        }
        self._tallies = Tallies.of(
            len(paths.sites), [(own["site"].to_numpy(), own["rate"].to_numpy()) for own in scaled]
        )
        self._surfaces: dict[Smoothing, np.ndarray] = {}
        self._predicted: dict[tuple[Smoothing, Folds], np.ndarray] = {}

    def smooth(self, smoother: Smoother, smoothings: list[Smoothing]) -> None:
        """Makes one group of smoothings' surfaces. Call it for every group before any result."""
        area_m2 = self._paths.sea.area_m2
        for smoothing, surfaces in zip(smoothings, smoother.surfaces(self._tallies, smoothings)):
            means = area_m2 @ surfaces[: len(area_m2)] / area_m2.sum()
            surfaces = surfaces / np.maximum(means, np.finfo(np.float32).tiny)
            self._surfaces[smoothing] = surfaces[:, 0].copy()
            for folds, surface in zip(self._sets, surfaces.T):
                self._predicted[smoothing, folds] = self._rectangles.means(surface[: len(area_m2)])

    def _skill(self, predicted: np.ndarray, fold: int) -> Skill:
        return self._rectangles.skill(predicted, self._observed[frozenset([fold])])

    def _best(self, folds: Folds) -> list[Smoothing]:
        """The best few smoothings, judged within the given folds alone."""
        if len(folds) < 2:
            return list(self._surfaces)[:1]
        scores = {
            smoothing: sum(
                Skill.mean([self._skill(self._predicted[smoothing, folds - {f}], f) for f in folds])
            )
            for smoothing in self._surfaces
        }
        if np.isnan(list(scores.values())).any():
            return list(self._surfaces)[:1]
        return sorted(scores, key=lambda smoothing: -scores[smoothing])[:_BEST_FEW]

    def surface(self) -> tuple[np.ndarray, list[Smoothing]]:
        """The surface by place from all years, with a regional mean of 1; and its smoothings."""
        best = self._best(self._all)
        return np.mean([self._surfaces[smoothing] for smoothing in best], axis=0), best

    def _without(self, fold: int) -> np.ndarray:
        """By rectangle: the surface, and its choice of smoothing, from the other folds alone."""
        others = self._all - {fold}
        return np.mean([self._predicted[own, others] for own in self._best(others)], axis=0)

    def without_each_year(self) -> dict[int, np.ndarray]:
        """By rectangle, for each year that can be left out: a surface that never saw it."""
        surfaces = {fold: self._without(fold) for fold in self._all if len(self._all) > 1}
        return {int(year): own for fold, own in surfaces.items() for year in self._runs[fold]}

    def skills(self) -> dict[str, Skill]:
        """The skill on left-out folds of the surface, an even spread and plain rectangle means."""
        found: dict[str, list[Skill]] = {"surface": [], "uniform": [], "rectangle_means": []}
        for fold in self._all if len(self._all) > 1 else ():
            others = self._all - {fold}
            surface = self._without(fold)
            found["surface"].append(self._skill(surface, fold))
            found["uniform"].append(self._skill(np.ones_like(surface), fold))
            found["rectangle_means"].append(self._skill(self._observed[others], fold))
        return {name: Skill.mean(skills) for name, skills in found.items()}
