"""The North Sea's temperature at the seabed, from that at its surface. The equations are ours.

In summer, deep water lies under a warm layer and stays near its temperature of March. Shallow and
tidal water is mixed, and has the surface's.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

# The month whose surface temperature the deep water keeps. Up to it, no water is cut off.
WINTER_MONTH = 3


@dataclass(frozen=True)
class SeabedFit:
    """The fields are the rows of resources/seabed_fit.csv, which says what each is."""

    deepest_m: float
    mixed_above_m: float
    layered_below_m: float
    mixed_south_of_deg: float
    layered_north_of_deg: float
    most_excess_c: float
    half_excess_depth_m: float
    excess_steepness: float
    intercept: float
    per_log_depth: float
    per_degree_north: float
    per_degree_east: float
    # The slopes hold within these, and are not carried beyond the hauls.
    north_deg: float
    west_deg: float
    east_deg: float
    # By month after WINTER_MONTH.
    most_kept: Mapping[int, float]
    shift: Mapping[int, float]


def _logistic(values: Any) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(values / 2)


def _ramp(values: Any, start: float, end: float) -> np.ndarray:
    return np.clip((values - start) / (end - start), 0, 1)


def can_layer(depth_m: Any, lat: Any, fit: SeabedFit) -> np.ndarray:
    """0 where wind and tide mix the water in all seasons, rising to 1."""
    by_depth = _ramp(depth_m, fit.mixed_above_m, fit.layered_below_m)
    return by_depth * _ramp(lat, fit.mixed_south_of_deg, fit.layered_north_of_deg)


def winter_excess_c(depth_m: Any, lat: Any, fit: SeabedFit) -> np.ndarray:
    """X, in °C: how much warmer winter water is at the seabed than at the surface."""
    log_depth = np.log(np.maximum(depth_m, 1) / fit.half_excess_depth_m)
    excess_c = fit.most_excess_c * _logistic(fit.excess_steepness * log_depth)
    return can_layer(depth_m, lat, fit) * excess_c


def kept_share(depth_m: Any, lon: Any, lat: Any, month: int, fit: SeabedFit) -> np.ndarray:
    """K, from 0 to 1: how far the seabed is still winter water in that month."""
    if month <= WINTER_MONTH:
        return np.zeros(np.shape(depth_m))
    logit = (
        fit.intercept
        + fit.shift[month]
        + fit.per_log_depth * np.log(np.maximum(depth_m, 1) / 40)
        + fit.per_degree_north * (np.minimum(lat, fit.north_deg) - 55)
        + fit.per_degree_east * (np.clip(lon, fit.west_deg, fit.east_deg) - 5)
    )
    return can_layer(depth_m, lat, fit) * fit.most_kept[month] * _logistic(logit)


def seabed_c(surface_c: Any, march_c: Any, kept: Any, excess_c: Any) -> np.ndarray:
    """(1 − K) · surface + K · March's surface + X, in °C. It is linear, so a cell takes the mean
    of K and of X."""
    return surface_c + np.where(kept > 0, kept * (march_c - surface_c), 0) + excess_c
