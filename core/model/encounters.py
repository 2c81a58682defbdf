"""Encounters and captures (Cowan, Houde and Rose 1996, Eqs. 1-2 and Table 1). Lengths in mm."""

from __future__ import annotations

from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from .predators import Larvae, PredatorKind, Truncated
from .sizespectrum import SECONDS_PER_DAY

M3_PER_MM3 = 1e-9


def draw(spread: Truncated, count: int, generator: np.random.Generator) -> np.ndarray:
    """Random values from `spread`. A value beyond the limits is drawn again, and not clipped."""
    if spread.sd == 0 or spread.low == spread.high:
        return np.full(count, float(spread.mean))
    values = np.empty(count)
    to_draw = np.arange(count)
    while to_draw.size:
        # In a range narrower than the s.d., a normal draw would hardly ever land.
        if spread.high - spread.low < spread.sd:
            tries = generator.uniform(spread.low, spread.high, to_draw.size)
            fits = generator.random(to_draw.size) < np.exp(
                -0.5 * ((tries - spread.mean) / spread.sd) ** 2
            )
        else:
            tries = generator.normal(spread.mean, spread.sd, to_draw.size)
            fits = (tries >= spread.low) & (tries <= spread.high)
        values[to_draw[fits]] = tries[fits]
        to_draw = to_draw[~fits]
    return values


def quantiles(spread: Truncated, count: int) -> np.ndarray:
    """Values that each stand for an equal share of the distribution."""
    if spread.sd == 0 or spread.low == spread.high:
        return np.full(count, float(spread.mean))
    normal = NormalDist(spread.mean, spread.sd)
    low = normal.cdf(spread.low)
    high = normal.cdf(spread.high)
    return np.array([normal.inv_cdf(low + (high - low) * (i + 0.5) / count) for i in range(count)])


def larval_radius_mm(length_mm: Any) -> Any:
    """A larva's encounter radius, after Bailey and Batty (1983): R_L = 2 L / π², in mm."""
    return 2 * length_mm / np.pi**2


def predator_radius_mm(kind: PredatorKind, size_mm: Any) -> Any:
    """Table 1: a predator's encounter radius, R_P = a · size, in mm."""
    return kind.radius_per_size * size_mm


def predator_distance_mm(kind: PredatorKind, size_mm: Any) -> Any:
    """Table 1: D_P = (a + b · size) · 86,400, in mm swum in a day."""
    return (kind.base_speed_mm_s + kind.speed_per_size_s * size_mm) * SECONDS_PER_DAY


def closing_distance_mm(larval_mm: Any, predator_mm: Any) -> Any:
    """Eq. 2: C = (u² + 3 v²) / (3 v), in mm a day, for daily distances u ≤ v in mm."""
    slower = np.minimum(larval_mm, predator_mm)
    faster = np.maximum(larval_mm, predator_mm)
    return (slower**2 + 3 * faster**2) / (3 * faster)


def encounters_per_day(
    kind: PredatorKind, size_mm: Any, larvae: Larvae, length_mm: Any, volume_m3: float
) -> Any:
    """Eq. 1, after Gerritsen and Strickler (1977): E = π (R_L + R_P)² · C · 10⁻⁹ / V.

    That is encounters a day between one larva and one predator, in V m³. Fish get half.
    """
    closing_mm = closing_distance_mm(
        larvae.swum_per_day * length_mm, predator_distance_mm(kind, size_mm)
    )
    radius_mm = larval_radius_mm(length_mm) + predator_radius_mm(kind, size_mm)
    return kind.searched_share * np.pi * radius_mm**2 * closing_mm * M3_PER_MM3 / volume_m3


@cache
def _safe_length_mm(coefficients: tuple[float, ...]) -> float:
    roots = polynomial.polyroots(polynomial.polytrim(coefficients))
    return min(
        (root.real for root in roots if abs(root.imag) < 1e-9 and root.real > 0), default=np.inf
    )


def susceptibility(kind: PredatorKind, length_mm: Any) -> Any:
    """Table 1: S = s₀ + s₁ L + s₂ L² + s₃ L³, the chance of capture for a larva of L mm.

    It is clipped to 0-1, and stays 0 beyond its first root, where a fitted cubic would rise again.
    """
    fitted = np.clip(polynomial.polyval(length_mm, kind.coefficients), 0, 1)
    return np.where(length_mm < _safe_length_mm(kind.coefficients), fitted, 0.0)


def fits_gape(kind: PredatorKind, size_mm: Any, length_mm: Any) -> Any:
    """Table 1: whether L < 0.33 · size, both in mm, so that a fish can take the larva."""
    return length_mm < kind.gape_per_size * size_mm


class PredatorGroup:
    """Individual predators of one kind, and the daily hazard Σ E·S that they put on a larva.

    E is a polynomial in each party's radius and distance, and changes form where the larva
    outswims the predator. With predators sorted by size, the sum over all of them is therefore a
    few differences of running sums. That is exact, and costs log(predators) for each larva.
    """

    def __init__(
        self, kind: PredatorKind, sizes_mm: np.ndarray, larvae: Larvae, volume_m3: float
    ) -> None:
        self.kind = kind
        self._swum_per_day = larvae.swum_per_day
        self._factor = kind.searched_share * np.pi * M3_PER_MM3 / volume_m3
        sizes_mm = np.sort(sizes_mm)
        self._gapes_mm = kind.gape_per_size * sizes_mm
        self._distances_mm = predator_distance_mm(kind, sizes_mm)
        radii_mm = predator_radius_mm(kind, sizes_mm)
        # _sums[p][r][i] is the sum of distance^p · radius^r over the i smallest predators.
        self._sums = {
            power: [
                np.append(0, np.cumsum(self._distances_mm**power * radii_mm**r)) for r in range(3)
            ]
            for power in (-1, 0, 1, 2)
        }

    def hazard_per_day(self, length_mm: np.ndarray) -> np.ndarray:
        """Σ E·S per day: the fast form of `encounters_per_day` × `susceptibility` × `fits_gape`."""
        radius_mm = larval_radius_mm(length_mm)
        distance_mm = self._swum_per_day * length_mm
        first_able = np.searchsorted(self._gapes_mm, length_mm, side="right")
        first_faster = np.maximum(np.searchsorted(self._distances_mm, distance_mm), first_able)

        def summed(power: int, start: Any, stop: Any) -> np.ndarray:
            """Σ D_P^power · (R_L + R_P)² over predators start…stop."""
            r0, r1, r2 = (sums[stop] - sums[start] for sums in self._sums[power])
            return (r0 * radius_mm + 2 * r1) * radius_mm + r2

        slower = (first_able, first_faster)
        faster = (first_faster, -1)
        total = summed(2, *slower) / (3 * distance_mm) + summed(0, *slower) * distance_mm
        total += summed(-1, *faster) * distance_mm**2 / 3 + summed(1, *faster)
        return self._factor * total * susceptibility(self.kind, length_mm)
