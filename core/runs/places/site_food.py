"""The food of a mean year class in each zone and month, and the ranges of its share."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model import diet
from ...model.cohort import Cohort
from ...space.stages import is_trusted
from ..intervals.draws import Draws, default_draws, drawn_food
from ..intervals.place_members import MEMBERS
from .zone_feeding import MONTHS, Portion, ZoneFeeding

ALL = "all"
INTERVAL_PCT = 90
# The row, after the twelve months, for the whole stage of life.
WHOLE = MONTHS
ENDS_PCT = (50 - INTERVAL_PCT / 2, 50 + INTERVAL_PCT / 2)
# The range for any one year pools about this many members, evenly from the year classes.
_POOLED = 1000
# With several year classes it also pools this many that have no survey. A few surveyed years may
# be alike by chance, and would give too narrow a range for another.
_UNSURVEYED_YEARS = 5


@dataclass(frozen=True, eq=False)
class SiteFood:
    """The food of one species or of all, by zone, in a mean year class."""

    # Each is (month, zone), with a last row for the whole stage and a last column for the region.
    wet_t: np.ndarray
    carbon_g: np.ndarray
    # The parts of `carbon_g` that are placed without good or fair evidence; in unsurveyed sea; and
    # by the year classes' own surveys.
    doubtful_g: np.ndarray
    unsurveyed_g: np.ndarray
    own_g: np.ndarray
    # Each is (low and high end, month, zone): the share in any one year class, and in their mean.
    year_share: np.ndarray
    mean_share: np.ndarray
    # (low and high end, zone): the whole stage's food in any one year class.
    year_wet_t: np.ndarray


class _Sums:
    """What a `SiteFood` is made from.

    A pool has each year class's members in turn, and then the members of the unsurveyed year
    classes.
    """

    def __init__(self, zone_count: int, year_count: int, pooled_years: int) -> None:
        self._year_count = year_count
        self._per_year = min(math.ceil(_POOLED / pooled_years), MEMBERS)
        rows = MONTHS + 1
        # The first five of SiteFood's fields.
        self._best = np.zeros((5, rows, zone_count + 1))
        self._region_g = np.zeros((rows, pooled_years))
        self._by_member_g = np.zeros((rows, zone_count, MEMBERS), np.float32)
        self._pool_g = np.zeros((rows, zone_count, pooled_years, self._per_year), np.float32)
        self._pool_t = np.zeros((zone_count, pooled_years, self._per_year), np.float32)

    def add(
        self, position: int, best: np.ndarray, placed_g: np.ndarray, drawn_t: np.ndarray
    ) -> None:
        """Adds a cohort at its position in the pool. `placed_g` and `drawn_t` end in members."""
        if position < self._year_count:
            self._best += best
            self._by_member_g += placed_g
        # The years take turns through the members, so that the pool has them all.
        members = (position * self._per_year + np.arange(self._per_year)) % MEMBERS
        self._region_g[:, position] += best[1, :, -1]
        self._pool_g[:, :, position] += placed_g[..., members]
        self._pool_t[:, position] += drawn_t[..., members]

    def result(self) -> SiteFood:
        year_share, mean_share = np.full((2, 2, *self._by_member_g.shape[:2]), np.nan)
        for month, region_g in enumerate(self._region_g):
            if (has_food := region_g > 0).any():
                shares = self._pool_g[month][:, has_food] / region_g[has_food, None]
                year_share[:, month] = _ends(shares)
                mean_share[:, month] = _ends(self._by_member_g[month]) / self._best[1, month, -1]
        wet_t, carbon_g, doubtful_g, unsurveyed_g, own_g = self._best / self._year_count
        return SiteFood(
            wet_t,
            carbon_g,
            doubtful_g,
            unsurveyed_g,
            own_g,
            year_share,
            mean_share,
            _ends(self._pool_t),
        )


def _ends(by_zone: np.ndarray) -> np.ndarray:
    """(low and high end, zone), over all the axes after the first."""
    return np.percentile(by_zone.reshape(len(by_zone), -1), ENDS_PCT, axis=1)


def site_food(feeding: ZoneFeeding) -> dict[str, SiteFood]:
    """The food by species key, and then of ALL. The cohorts must have been run."""
    year_count = len(feeding.run.gridded.plan)
    # By position among the year classes: those that lend their food to the unsurveyed ones.
    lenders = np.linspace(0, year_count - 1, _UNSURVEYED_YEARS * (year_count > 1)).round()
    shape = len(feeding.mapped_m2), year_count, year_count + len(lenders)
    of_all = _Sums(*shape)
    found = {}
    for done, (key, cohorts) in enumerate(feeding.portions.items()):
        feeding.feedback.progress(done / len(feeding.portions))
        of_species = _Sums(*shape)
        draws = default_draws(MEMBERS, key)
        pooled = list(cohorts.items())
        # No survey has a year as small as these.
        for year, (cohort, portions) in enumerate([pooled[int(own)] for own in lenders]):
            pooled.append((cohort, [feeding.as_unsurveyed(cohort, own, year) for own in portions]))
        for position, (cohort, portions) in enumerate(pooled):
            if portions:
                amounts = _amounts(feeding, cohort, portions, draws)
                of_species.add(position, *amounts)
                of_all.add(position, *amounts)
        found[key] = of_species.result()
    return {**found, ALL: of_all.result()}


def _amounts(
    feeding: ZoneFeeding, cohort: Cohort, portions: list[Portion], draws: Draws
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One cohort's best estimates; its carbon by member; and its wet food by member and draw."""
    wet_t = np.array([[*own.by_month_t, own.food_t] for own in portions]).T
    carbon_g = diet.carbon_g(cohort.species, wet_t)
    share = np.array([np.append(own.share, 1) for own in portions])
    is_doubtful = np.array([not is_trusted(own.stage) for own in portions])
    best = np.array(
        [
            wet_t @ share,
            carbon_g @ share,
            carbon_g * is_doubtful @ share,
            carbon_g @ [np.append(own.unsurveyed, 0) for own in portions],
            carbon_g @ [np.append(own.own, 0) for own in portions],
        ]
    )
    drawn = np.array([feeding.drawn_shares(cohort, own).T for own in portions], np.float32)
    placed_g = np.tensordot(carbon_g.astype(np.float32), drawn, 1)
    day_weights = np.array([own.day_weights for own in portions])
    drawn_t = day_weights @ _drawn_daily_t(feeding, cohort, draws).T
    return best, placed_g, np.einsum("pzm,pm->zm", drawn, drawn_t.astype(np.float32))


def _drawn_daily_t(feeding: ZoneFeeding, cohort: Cohort, draws: Draws) -> np.ndarray:
    """(draw, day): a draw of the cohort's wet food for each member, from the default ranges."""
    run = feeding.run
    species = cohort.species
    days = run.last_days[species.key]
    try:
        daily_t, _ = drawn_food(cohort, draws, run.gridded.study.settings, days)
    except InputError:
        feeding.feedback.assume(
            f"The tonnes of {feeding.feedback.name(species.key)} have no range, as the default "
            "ranges of the parameters give impossible draws."
        )
        return np.full((MEMBERS, days), np.nan)
    return daily_t * diet.daily_prey_share(species, run.options.prey)[:days]
