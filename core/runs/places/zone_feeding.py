"""Each cohort's food in each zone, by stage and calendar month, with no map in between."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...facts import Placed
from ...model.cohort import Cohort
from ...space.allocation import Spread
from ...space.coverage import area_m2
from ...space.density import Shares
from ...space.fields import in_space_km
from ...space.grid import Bounds
from ...space.shapes import Shape
from ...space.stages import Stage
from ..food.cohorts import Spawning
from ..food.food_maps import ConsumptionRun, Feeding, calendar_months
from ..intervals.known_shares import KnownShares
from ..intervals.place_members import PlaceMembers
from ..intervals.zone_parts import ZoneParts
from ..summaries.zonal import ZonalSums

MONTHS = 12
# As `uncertainty` has it by default.
_SEED = 1
# The surveys' skill and ranges were measured on ICES rectangles, and on nothing finer. A zone is
# finer if it has less than this share of a rectangle's area, or less than this mean width.
_LEAST_OF_RECTANGLE = 0.9
_LEAST_WIDTH_KM = 20


@dataclass(frozen=True, eq=False)
class Portion:
    """The food of one cohort that takes one pattern. Shares are of that food in the region."""

    stage: Stage | None
    placed: Placed
    # The year class whose pattern it takes.
    year: int
    # By day: how much of the cohort's food it is.
    day_weights: np.ndarray
    # Wet tonnes in the whole region, January first.
    by_month_t: np.ndarray
    by_part: np.ndarray
    by_rectangle: np.ndarray
    beyond_grid: float
    # By zone; and the parts of that in unsurveyed sea, and near the year class's own hauls.
    share: np.ndarray
    unsurveyed: np.ndarray
    own: np.ndarray

    @property
    def food_t(self) -> float:
        """Wet tonnes in the whole region."""
        return float(self.by_month_t.sum())


# By species key, the earliest year class first.
Portions = dict[str, dict[Cohort, list[Portion]]]


class ZoneFeeding:
    """Each cohort's food by zone. Iterate `spawnings` once; `portions` is whole after that."""

    def __init__(self, run: ConsumptionRun, zones: ZonalSums) -> None:
        self.run = run
        self.zones = zones
        self.feedback = run.gridded.feedback
        self.mapped_m2 = zones.whole_grid_m2()
        self.portions: Portions = {species.key: {} for species in run.species}
        self._members = PlaceMembers(run.gridded.placing, run.sea, _SEED)
        self._parts = ZoneParts(zones, self._members)
        rectangle_count = len(self._members.rectangles.numbers)
        self.known = KnownShares(self.mapped_m2, run.sea.region_m2, rectangle_count)
        self.is_finer_than_surveys = [
            _is_finer_than_rectangles(zone.shape, sea_m2)
            for zone, sea_m2 in zip(zones.zones, self.mapped_m2)
        ]

    def spawnings(self) -> Generator[Spawning, None, None]:
        """Runs each cohort in turn, and then states the run's facts."""
        unmapped_t = {}
        with closing(self.run.gridded.by_year()) as years:
            for spawnings in years:
                for spawning, eater in zip(spawnings, self.run.hatch(spawnings)):
                    cohort = eater.cohort
                    unmapped_t[cohort] = eater.unmapped_t
                    self.portions[cohort.species.key][cohort] = list(self._portions(eater))
                    yield spawning
        self.run.state_facts(unmapped_t)
        self.zones.warn_of_partial_zones()
        self.zones.warn_of_overlaps()

    def in_zones(self, by_cell: np.ndarray) -> np.ndarray:
        """Each zone's sum of amounts by sea cell."""
        return self._parts.by_zone(self._parts.by_part(by_cell))

    def drawn_shares(self, cohort: Cohort, portion: Portion) -> np.ndarray:
        """A portion's share in each zone, as (member, zone)."""
        self.feedback.check_cancelled()
        factors = self._members.on_grid(
            cohort.species.key,
            portion.stage,
            portion.year,
            portion.by_rectangle,
            portion.beyond_grid,
        )
        return self._parts.by_member(portion.by_part, factors)

    def as_unsurveyed(self, cohort: Cohort, portion: Portion, year: int) -> Portion:
        """The same food, for drawing where it would be in a year class that has no survey."""
        placing = self.run.gridded.placing
        if portion.year not in placing.own_years(cohort.species.key, portion.stage):
            return replace(portion, year=year)
        shares = placing.shares(portion.stage)
        return replace(
            portion,
            year=year,
            by_part=self._parts.by_part(shares.cells),
            by_rectangle=shares.cells @ self._members.in_rectangles,
            beyond_grid=shares.outside,
        )

    def unsurveyed(self, stage: Stage | None, by_cell: np.ndarray) -> np.ndarray:
        """Each zone's part of a stage's shares that lies far from any haul."""
        return self.in_zones(by_cell * self._members.unsurveyed(stage))

    def _portions(self, eater: Feeding) -> Iterator[Portion]:
        key = eater.cohort.species.key
        year = eater.cohort.year_class.year
        placing = self.run.gridded.placing
        months = calendar_months(eater.cohort.species.hatch_date(year), len(eater.daily_food_t))
        for stage, placed, weights in self.run.placed.stages(key, year):
            if not weights @ eater.daily_food_t:
                continue
            if stage is placing.eggs[key]:
                patterns = list(_at_hatching(eater, weights, months))
            else:
                patterns = [(weights, placing.class_shares(key, stage, year))]
            near_hauls = self._members.near_own_hauls(key, stage, year)
            for day_weights, shares in patterns:
                by_part = self._parts.by_part(shares.cells)
                yield Portion(
                    stage,
                    placed,
                    year,
                    day_weights,
                    np.bincount(months - 1, day_weights * eater.daily_food_t, MONTHS),
                    by_part,
                    shares.cells @ self._members.in_rectangles,
                    shares.outside,
                    share=self._parts.by_zone(by_part),
                    unsurveyed=self.unsurveyed(stage, shares.cells),
                    own=self._parts.by_zone(by_part, near_hauls),
                )


def _is_finer_than_rectangles(shape: Shape, sea_m2: float) -> bool:
    if not sea_m2:
        return False
    _, south, _, north = shape.bounds
    middle = (south + north) / 2
    rectangle_m2 = area_m2(Shape.box(Bounds(0, middle - 0.25, 1, middle + 0.25)))
    steps_km = (np.diff(in_space_km(*ring.T), axis=0) for ring in shape.oriented_rings())
    outline_km = sum(np.linalg.norm(steps, axis=1).sum() for steps in steps_km)
    # Exact for a long strip, and half the side of a square.
    width_km = 2 * area_m2(shape) / 1e6 / outline_km
    return bool(sea_m2 < _LEAST_OF_RECTANGLE * rectangle_m2 or width_km < _LEAST_WIDTH_KM)


def _at_hatching(
    eater: Feeding, weights: np.ndarray, months: np.ndarray
) -> Iterator[tuple[np.ndarray, Shares]]:
    """The hatchlings' patterns, with their weights by day. Predation gives each month its own."""
    hatchlings = eater.spread.hatchlings
    if eater.spread.predation is None:
        yield weights, hatchlings
        return
    thinning = Spread(hatchlings, (), eater.spread.predation)
    for month in np.unique(months):
        in_month = weights * (months == month)
        for _, shares in thinning.share_out(eater.daily_food_t * in_month):
            if isinstance(shares, Shares):
                yield in_month, shares
