"""One species' change in food between two spans, split into parts that add up to it.

A zone's food is recruits × food per recruit × the zone's share. Each factor gets the mean of its
effect over all the orders in which the three could change, which is Shapley's (1953) rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.cohort import Cohort
from ...space.stages import Stage, is_trusted
from ..intervals.known_shares import MOST_UNSURVEYED
from ..intervals.place_members import MEMBERS
from .zone_feeding import Portion, ZoneFeeding

# A year class's own survey places a stage in a zone if this much of it is near that year's hauls.
_LEAST_NEAR_HAULS = 0.5
# With less of a zone's food placed by own surveys in both spans, a movement would read as none.
_LEAST_KNOWN = 0.25


def shapley_weight(first: Sequence[Any], second: Sequence[Any]) -> Any:
    """What a unit of change in one factor of three adds to their product.

    `first` and `second` are the other two factors, each before and after.
    """
    alike = first[0] * second[0] + first[1] * second[1]
    crossed = first[0] * second[1] + first[1] * second[0]
    return alike / 3 + crossed / 6


@dataclass(frozen=True, eq=False)
class ChangeParts:
    """Food in a mean year class. The last axis is the region, and then the zones."""

    baseline: np.ndarray
    other: np.ndarray
    recruitment: np.ndarray
    food_per_recruit: np.ndarray
    # Of the change in the zone's share: what own surveys show, or 0; and the rest.
    movement: np.ndarray
    map_pattern: np.ndarray
    # (member, place)
    drawn_movement: np.ndarray
    # Of the mean of `baseline` and `other`: the food whose movement is known.
    known: np.ndarray
    # Of that mean too: what is placed without good or fair evidence, and in unsurveyed sea.
    doubtful: np.ndarray
    unsurveyed: np.ndarray

    def __add__(self, other: ChangeParts) -> ChangeParts:
        sums = {name: own + getattr(other, name) for name, own in vars(self).items()}
        return ChangeParts(**sums)

    def times(self, factor: Any) -> ChangeParts:
        """The parts times a factor, which is one number or one for each place."""
        return ChangeParts(**{name: own * factor for name, own in vars(self).items()})


class _Span:
    """One species in one span of year classes."""

    def __init__(self, feeding: ZoneFeeding, cohorts: dict[Cohort, list[Portion]]) -> None:
        self._portions = [(cohort, own) for cohort in cohorts for own in cohorts[cohort]]
        self._total_t = sum(own.food_t for _, own in self._portions)
        self.recruits = np.mean([cohort.year_class.recruits for cohort in cohorts])
        self.t_per_recruit = self._total_t / len(cohorts) / self.recruits
        # For the region and each zone, in a mean year class.
        self.food_t, self.doubtful_t, self.unsurveyed_t = np.zeros((3, 1 + len(feeding.mapped_m2)))
        for _, own in self._portions:
            mean_t = own.food_t / len(cohorts)
            self.food_t += mean_t * np.append(1, own.share)
            self.doubtful_t += mean_t * np.append(1, own.share) * (not is_trusted(own.stage))
            self.unsurveyed_t += mean_t * np.append(0, own.unsurveyed)
        self.share = self.food_t / (self.food_t[0] or 1)

    def seen(self, stage: Stage) -> list[tuple[Cohort, Portion, np.ndarray]]:
        """A stage's portions that the year classes' own surveys place in some zone.

        Each comes with its share of the span's food in the region, by zone: 0 where its survey does
        not reach.
        """
        found = []
        for cohort, portion in self._portions:
            if portion.stage is stage:
                is_seen = (portion.own > _LEAST_NEAR_HAULS * portion.share) & (
                    portion.unsurveyed <= MOST_UNSURVEYED * portion.share
                )
                if is_seen.any():
                    found.append((cohort, portion, is_seen * portion.food_t / self._total_t))
        return found


def species_change(feeding: ZoneFeeding, key: str, years: Sequence[Sequence[int]]) -> ChangeParts:
    """One species' change in wet tonnes. `years` has the baseline's classes, then the other's."""
    cohorts = feeding.portions[key]
    both = [
        _Span(feeding, {own: cohorts[own] for own in cohorts if own.year_class.year in span})
        for span in years
    ]
    recruits = [span.recruits for span in both]
    t_per_recruit = [span.t_per_recruit for span in both]
    shares = [span.share for span in both]
    moved, drawn_moved, known_share = _movement(feeding, key, both)
    per_share_t = shapley_weight(recruits, t_per_recruit)
    return ChangeParts(
        baseline=both[0].food_t,
        other=both[1].food_t,
        recruitment=(recruits[1] - recruits[0]) * shapley_weight(t_per_recruit, shares),
        food_per_recruit=(t_per_recruit[1] - t_per_recruit[0]) * shapley_weight(recruits, shares),
        movement=per_share_t * moved,
        map_pattern=per_share_t * (shares[1] - shares[0] - moved),
        drawn_movement=per_share_t * drawn_moved,
        known=known_share * (both[0].food_t + both[1].food_t) / 2,
        doubtful=(both[0].doubtful_t + both[1].doubtful_t) / 2,
        unsurveyed=(both[0].unsurveyed_t + both[1].unsurveyed_t) / 2,
    )


def _movement(
    feeding: ZoneFeeding, key: str, both: Sequence[_Span]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For the region and each zone: the change in its share that own surveys show; the same by
    member; and the share of its food that this is known for. All are 0 where it is not known."""
    zone_count = len(feeding.mapped_m2)
    moved, known = np.zeros((2, zone_count))
    drawn = np.zeros((MEMBERS, zone_count))
    for stage in filter(is_trusted, feeding.run.gridded.placing.later[key]):
        seen = [span.seen(stage) for span in both]
        if not all(seen):
            continue
        weights = [np.sum([weight for _, _, weight in own], axis=0) for own in seen]
        # Only as much of the stage's food as own surveys place in both spans.
        in_both = np.min(weights, axis=0)
        for sign, own, weight in zip((-1, 1), seen, weights):
            for cohort, portion, of_year in own:
                part = of_year * in_both / np.where(weight > 0, weight, 1)
                moved += sign * part * portion.share
                known += part * portion.share
                drawn += sign * part * feeding.drawn_shares(cohort, portion)
    total = (both[0].share + both[1].share)[1:]
    known /= np.where(total > 0, total, 1)
    is_known = (known >= _LEAST_KNOWN) & feeding.known.is_part & ~feeding.known.is_unresolved
    return (
        np.append(0, moved * is_known),
        np.column_stack([np.zeros(MEMBERS), drawn * is_known]),
        np.append(0, known * is_known),
    )
