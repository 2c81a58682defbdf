"""Catch rates at sites, smoothed over distance by sea and over depth."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .sea_paths import SeaPaths

_REGIONAL_KM = 70.0
# The most that unlike depth counts for. Without it, fjords would take the fish of the Wadden Sea.
_DEPTH_WORTH_KM = 80.0
# Weights fall as (1 + x / n)^-n: like e^-x near the nearest haul, but never to nothing.
_TAIL = 20.0
# A root tames single huge hauls, and a smaller power than its own undoes it with less noise.
_ROOT = 0.25
_POWER = 2.5
# In times the mean. It keeps the regional correction quiet where there are hardly any fish.
_QUIET_LEVEL = 0.02
_PLACES_AT_ONCE = 500


class Smoothing(NamedTuple):
    """One way to smooth."""

    reach_km: float
    # In the natural log of depth.
    depth_scale: float
    # None is a plain weighted mean. Otherwise the detail comes from roots of the catches, and this
    # is how fully it is brought back to the regional mean catch.
    correction: float | None

    def __str__(self) -> str:
        shape = "mean" if self.correction is None else f"roots, correction {self.correction:g}"
        depth = f" depth scale {self.depth_scale:g}," if self.depth_scale < np.inf else ""
        return f"{self.reach_km:g} km,{depth} {shape}"


class Tallies(NamedTuple):
    """Sums over the hauls at each site, each as (site, set of hauls)."""

    hauls: np.ndarray
    rates: np.ndarray
    roots: np.ndarray

    @classmethod
    def of(cls, site_count: int, sets: list[tuple[np.ndarray, np.ndarray]]) -> Tallies:
        """The tallies of sets of hauls, each given as its hauls' sites and catch rates."""

        def sums(power: float) -> np.ndarray:
            columns = [np.bincount(sites, rates**power, site_count) for sites, rates in sets]
            return np.column_stack(columns).astype(np.float32)

        return cls(sums(0), sums(1), sums(_ROOT))


class Smoother:
    """Holds the weights of the last reach and depth scale, so ask for like smoothings in a row."""

    def __init__(self, paths: SeaPaths) -> None:
        self._paths = paths
        self._regional = np.empty_like(paths.distance_km)
        self._fill(self._regional, _REGIONAL_KM, np.inf)
        self._local = np.empty_like(paths.distance_km)
        self._held: tuple[float, float] | None = None

    def _fill(self, weights: np.ndarray, reach_km: float, depth_scale: float) -> None:
        paths = self._paths
        site_depths = paths.log_depth[paths.sites]
        for first in range(0, len(weights), _PLACES_AT_ONCE):
            some = slice(first, first + _PLACES_AT_ONCE)
            depth_gap = (paths.log_depth[some, None] - site_depths) / depth_scale
            unlike = np.minimum(depth_gap**2 / 2, _DEPTH_WORTH_KM / reach_km)
            apart = paths.distance_km[some] / reach_km + unlike
            apart -= apart.min(axis=1, keepdims=True)
            weights[some] = (1 + apart / _TAIL) ** -_TAIL

    def surfaces(self, tallies: Tallies, smoothings: list[Smoothing]) -> list[np.ndarray]:
        """A (place, set) array for each smoothing. They may differ only in their correction."""
        if self._held != smoothings[0][:2]:
            self._held = smoothings[0][:2]
            self._fill(self._local, *self._held)
        hauls, rates, roots = np.hsplit((self._local @ np.hstack(tallies)).astype(float), 3)
        detail = (roots / hauls) ** _POWER
        detail_at_hauls = detail[self._paths.sites] * tallies.hauls
        detail_scale = tallies.rates.sum(axis=0) / detail_at_hauls.sum(axis=0)
        sums = np.hstack([tallies.hauls, tallies.rates, detail_at_hauls * detail_scale])
        effort, caught, expected = np.hsplit(self._regional @ sums.astype(np.float32), 3)
        ratio = (caught / effort + _QUIET_LEVEL) / (expected / effort + _QUIET_LEVEL)
        return [
            rates / hauls if smoothing.correction is None else detail * ratio**smoothing.correction
            for smoothing in smoothings
        ]
