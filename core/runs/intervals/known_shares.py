"""Where the surveys support an interval for a zone's share, and why not elsewhere."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import statements
from ..summaries.zone_words import WHOLE_SHARE

# A share is not known if more than this of the food is placed without good or fair evidence: of
# one species, and of all. In the sum, the others' wide ranges still make an honest interval.
_MOST_DOUBTFUL = 0.25
_MOST_DOUBTFUL_OF_ALL = 0.5
MOST_UNSURVEYED = 0.5
# Members vary between rectangles, and not within one.
_LEAST_RECTANGLES = 10
# In times the regional mean. A smoothed surface is never empty, but where it allows this little,
# a survey often finds nothing.
_LEAST_LOW_END = 0.1


class Verdicts(NamedTuple):
    """For each zone: whether its share has an interval and, if not, why."""

    is_known: np.ndarray
    # Why a share is not known, or ''.
    notes: list[str]


def reaching(ends: np.ndarray, estimate: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """An interval that holds its estimate, or NaN. Sea that is empty in most members would
    otherwise get one of 0 to 0."""
    low, high = ends
    return np.where(is_known, [np.minimum(low, estimate), np.maximum(high, estimate)], np.nan)


class KnownShares:
    def __init__(self, area_m2: np.ndarray, region_m2: float, rectangle_count: int) -> None:
        self._has_sea = area_m2 > 0
        self._least_share = _LEAST_LOW_END * area_m2 / region_m2
        # The whole region's share is known, wherever the fish are.
        self.is_part = area_m2 < WHOLE_SHARE * region_m2
        self.is_unresolved = self.is_part & (rectangle_count < _LEAST_RECTANGLES)

    def share_interval(
        self, ends: np.ndarray, share: np.ndarray, is_known: np.ndarray
    ) -> np.ndarray:
        """(low and high end, zone), from the members' percentiles and the best estimate."""
        low, high = reaching(ends, share, is_known)
        return np.array([np.where(low < self._least_share, 0, low), high])

    def verdicts(
        self, food: np.ndarray, doubtful: np.ndarray, unsurveyed: np.ndarray, is_sum: bool
    ) -> Verdicts:
        """Whether each zone's share has an interval. `is_sum` is for several species.

        `doubtful` is the food that lacks good or fair evidence, and `unsurveyed` the food in
        unsurveyed sea. Each array is by zone, and then for the whole region.
        """
        food = np.where(food > 0, food, np.nan)
        doubtful_share = np.fmax(doubtful / food, doubtful[-1] / food[-1])[:-1]
        most_doubtful = _MOST_DOUBTFUL_OF_ALL if is_sum else _MOST_DOUBTFUL
        is_doubtful = self.is_part & (doubtful_share > most_doubtful)
        is_unsurveyed = self.is_part & ((unsurveyed / food)[:-1] > MOST_UNSURVEYED)
        reasons = self._has_sea, is_doubtful, is_unsurveyed, self.is_unresolved
        return Verdicts(
            self._has_sea & ~(is_doubtful | is_unsurveyed | self.is_unresolved),
            list(map(statements.unknown_share, *reasons)),
        )
