"""An ensemble of patterns, as factors on a surface's density in each ICES rectangle.

A factor is a smooth field, for where a year class lies as a whole, times each rectangle's own
patchiness, which may leave it empty. Every surface takes the same random numbers.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .fields import correlation

_REACH_KM = 200.0
# A rectangle's density varies about its mean m, in times the region's, as _DISPERSION × m^_POWER.
_DISPERSION = 2.0
_POWER = 1.5
_LEAST_DENSITY = 1e-4


class Members:
    """Draws factors as (member, rectangle). Every member keeps the region's total."""

    def __init__(
        self, numbers: np.ndarray, area_m2: np.ndarray, count: int, seed: Sequence[int]
    ) -> None:
        self._area_share = area_m2 / area_m2.sum()
        self._correlation = correlation(numbers, numbers, _REACH_KM)
        generator = np.random.default_rng(list(seed))
        shape = count, len(numbers)
        root = np.linalg.cholesky(self._correlation).T
        self._field, self._lasting_field = generator.normal(size=(2, *shape)) @ root
        self._patches, self._lasting_patches, self._noise = generator.normal(size=(3, *shape))
        self._emptiness = generator.random(shape)

    def of_any_year(self, density: np.ndarray, variance: float) -> np.ndarray:
        """Factors about a long-term surface, for a year class that was not surveyed."""
        return self._patchy(density, np.sqrt(variance) * self._field)

    def of_surveyed_year(
        self, density: np.ndarray, variance: float, is_fished: np.ndarray
    ) -> np.ndarray:
        """Factors about a year class's own surface, pinned down where that year fished."""
        noise = self._relative_variance(density)[is_fished]
        with_fished = variance * self._correlation[is_fished]
        field = np.sqrt(variance) * self._field
        seen = field[:, is_fished] + np.sqrt(noise) * self._noise[:, is_fished]
        gain = np.linalg.solve(with_fished[:, is_fished] + np.diag(noise), with_fished)
        return self._patchy(density, field - seen @ gain)

    def of_long_term_error(self, density: np.ndarray, variance: float, years: int) -> np.ndarray:
        """Factors for the error of a mean of `years` surveys, which all other years share."""
        log_variance = np.log1p(np.minimum(self._relative_variance(density), years) / years)
        patches = np.sqrt(log_variance) * self._lasting_patches - log_variance / 2
        field = np.sqrt(variance / years) * self._lasting_field
        return self._whole(density, np.exp(field + patches))

    def _patchy(self, density: np.ndarray, field: np.ndarray) -> np.ndarray:
        """Patchy factors, with a Tweedie's mean, variance and chance of zero; lognormal above 0."""
        smooth = self._whole(density, np.exp(field))
        relative_variance = self._relative_variance(density, smooth)
        has_fish = -np.expm1(-1 / ((2 - _POWER) * relative_variance))
        log_variance = np.log(has_fish * (1 + relative_variance))
        patches = np.exp(np.sqrt(log_variance) * self._patches - log_variance / 2) / has_fish
        factors = smooth * patches * (self._emptiness < has_fish)
        is_empty = ~(factors @ (density * self._area_share) > 0)
        factors[is_empty] = smooth[is_empty]
        return self._whole(density, factors)

    def _relative_variance(
        self, density: np.ndarray, factors: np.ndarray | float = 1.0
    ) -> np.ndarray:
        """Each rectangle's variance over its squared mean, the mean being factors × density."""
        mean = np.maximum(factors * density / (density @ self._area_share), _LEAST_DENSITY)
        return _DISPERSION * mean ** (_POWER - 2)

    def _whole(self, density: np.ndarray, factors: np.ndarray) -> np.ndarray:
        shares = density * self._area_share
        return factors * (shares.sum() / (factors @ shares))[:, None]
