"""One year's anomaly: the smooth field that brings the long-term surface to its catches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve

from .observed_stages import RULES

_ROUNDS = 6
# Of the log of the year's level, which is all but free.
_LEVEL_VARIANCE = 4.0
# In times the mean. It keeps one fish in empty sea from counting as a vast anomaly.
_LEAST_EXPECTED = 0.01


class YearCatches(NamedTuple):
    """One year's mean catch rate and count of hauls, in each rectangle that it fished."""

    # Their places in the region's list of rectangles.
    places: np.ndarray
    mean_rate: np.ndarray
    hauls: np.ndarray

    def where(self, is_kept: np.ndarray) -> YearCatches:
        """The catches of only the rectangles that `is_kept` marks."""
        return YearCatches(*(values[is_kept] for values in self))


def anomaly_weights(
    catches: YearCatches, expected: np.ndarray, covariance: np.ndarray
) -> np.ndarray:
    """The weights of the fished rectangles in a year's anomaly.

    The likeliest log anomaly anywhere is its covariance with the fished rectangles, times the
    weights. `expected` and `covariance` are of all the region's rectangles. Newton's method finds
    the mode of the Tweedie quasi-likelihood under that Gaussian prior.
    """
    power = RULES["anomaly_power"]
    expected = expected[catches.places] + _LEAST_EXPECTED
    weights = np.zeros(len(expected))
    if not catches.mean_rate.any():
        return weights
    rate = catches.mean_rate * expected.sum() / catches.mean_rate.sum()
    prior = covariance[np.ix_(catches.places, catches.places)] + _LEVEL_VARIANCE
    precision = catches.hauls / RULES["anomaly_dispersion"]
    for _ in range(_ROUNDS):
        field = prior @ weights
        mean = expected * np.exp(field)
        scale = precision * mean ** (1 - power)
        curvature = scale * ((power - 1) * rate + (2 - power) * mean)
        working = field + scale * (rate - mean) / curvature
        weights = solve(prior + np.diag(1 / curvature), working, assume_a="pos", check_finite=False)
    return weights
