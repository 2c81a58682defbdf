"""The parameters of the larval predation model (Cowan, Houde and Rose 1996)."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Truncated:
    """A normal distribution, cut off at both ends."""

    mean: float
    sd: float
    low: float
    high: float


@dataclass(frozen=True)
class PredatorKind:
    """A row of Table 1. Size is total length, or bell diameter for a medusa, in mm."""

    name: str
    radius_per_size: float
    base_speed_mm_s: float
    speed_per_size_s: float
    # Fish search only the upper half of their cylinder.
    searched_share: float
    # Larvae this long, relative to the predator, are too big to take.
    gape_per_size: float
    # Susceptibility is a polynomial in larval length: constant first.
    coefficients: tuple[float, ...]


@dataclass(frozen=True)
class Predator:
    """A row of Table 2."""

    name: str
    kind: PredatorKind
    size_mm: Truncated


@dataclass(frozen=True)
class Larvae:
    hatch_mm: Truncated
    growth_mm_d: Truncated
    # In body lengths.
    swum_per_day: float


def growth_rates(
    mean_mm_d: float, sd_mm_d: float, limit_sds: float, slowest_mm_d: float
) -> Truncated:
    """Limits on growth rate, which the paper omits.

    The rule is symmetric and continuous, and gives the three ranges fitted to Table 3: 0.05-0.55
    (slow), 0.1-0.9 (fast) and 0-1 (variable).
    """
    floor_mm_d = slowest_mm_d * min(max((1 - sd_mm_d) / 0.8, 0), 1)
    half_range = min(limit_sds * sd_mm_d, max(mean_mm_d - floor_mm_d, 0))
    return Truncated(mean_mm_d, sd_mm_d, mean_mm_d - half_range, mean_mm_d + half_range)
