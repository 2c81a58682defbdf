"""Which stages each species of a run passes through, and the evidence for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...builtin.subarea import subarea_4
from ...builtin.survey_maps import survey_grounds, survey_grounds_by_year
from ...errors import InputError
from ...feedback import Feedback, Notice
from ...model.species import Species
from ...space.allocation import weighted_sum
from ...space.coverage import area_m2
from ...space.density import Density, DensitySharing, Shares, Surface, SurveyShares
from ...space.rectangles import rectangle_numbers, with_neighbours
from ...space.sea import Sea
from ...space.stages import Grounds, OwnYear, Stage
from ...wording import in_words
from .north_sea import MOST_BEYOND_NORTH_SEA, share_beyond_north_sea

_WHOLE_SEA = 0.9
# A region with less than this in Subarea 4 is another sea, which may have stocks of its own.
_LEAST_WITHIN_SURVEYS = 0.25
_USE_ZONES = (
    "For a part of the North Sea, leave REGION empty, and give that part as zones to 'Summary by "
    "zone' (zonalsummary)."
)
_WHOLE_YEAR = 0.85
_BUILT_IN = {"surveys": survey_grounds, "surveys_by_year": survey_grounds_by_year}


@dataclass(frozen=True)
class Distribution:
    """The choice of DISTRIBUTION, or None if it is left out; and any grounds of the user's."""

    name: str | None = "uniform"
    spawning: Grounds = field(default_factory=Grounds)
    nursery: Grounds = field(default_factory=Grounds)


def checksum(by_cell: np.ndarray) -> str:
    """A sum in which each cell has another weight, to six figures."""
    return f"{np.einsum('i,i', by_cell, np.arange(1.0, len(by_cell) + 1)):.6g}"


class Placing:
    """A distribution laid over a run's sea cells. A user's grounds replace the built-in ones."""

    def __init__(
        self,
        distribution: Distribution,
        all_species: Sequence[Species],
        sea: Sea,
        feedback: Feedback,
    ) -> None:
        self._oldest_days = {species.key: species.prerecruit_days for species in all_species}
        self.name = distribution.name or "uniform"
        self._distribution = distribution
        self._sea = sea
        self._feedback = feedback
        self._sharing = DensitySharing(sea, feedback.check_cancelled)
        self._shares: dict[object, Shares] = {}
        self._is_surveys = self.name in _BUILT_IN
        builtin = _BUILT_IN.get(self.name, Grounds)()
        if self._is_surveys:
            self._check_sea()
        keys = [species.key for species in all_species]
        self.eggs = {key: distribution.spawning.eggs(key) or builtin.eggs(key) for key in keys}
        self.later = {
            key: distribution.nursery.after_hatching(key) or builtin.after_hatching(key)
            for key in keys
        }
        self._builtin = builtin
        self._check_roles()
        self._survey_grids = {
            self.source_of(key, stage): stage.density.grid
            for key, stages in self.later.items()
            for stage in stages
            if isinstance(stage.density, Surface)
        }
        self._amounts: dict[Density, float] = {}
        self._reaches: dict[Stage, dict[int, float]] = {}

    @cached_property
    def _share_beyond_surveys(self) -> float:
        return share_beyond_north_sea(self._sea.region)

    def _check_sea(self) -> None:
        beyond = self._share_beyond_surveys
        if beyond <= MOST_BEYOND_NORTH_SEA:
            return
        for_a_part = f"{_USE_ZONES} If what lies beyond is land, clip it off. "
        raise InputError(
            f"The built-in surveys are of ICES Subarea 4, and at least {beyond:.0%} of "
            f"{self._sea.region.name} lies beyond it. {for_a_part * (beyond < 0.995)}For another "
            "sea with its own stocks, set DISTRIBUTION to uniform; 'Grounds from surveys' makes "
            "SPAWNING and NURSERY from its own surveys."
        )

    def _check_roles(self) -> None:
        """Refuses grounds whose ages do not suit their input, which would otherwise pass unused."""
        spawning = self._distribution.spawning
        nursery = self._distribution.nursery
        # The result of 'Grounds from surveys' may be given as both, whatever stages it has.
        if spawning.origin == nursery.origin:
            return
        if spawning.stages and not any(spawning.eggs(key or "") for key in spawning.stages):
            raise InputError(
                f"{spawning.origin} has no stage of age 0 days, which is the eggs'. Give it as "
                "NURSERY, and not as SPAWNING."
            )
        if nursery.stages and not any(nursery.after_hatching(key or "") for key in nursery.stages):
            raise InputError(
                f"{nursery.origin} has only eggs, of age 0 days. Give it as SPAWNING, and not as "
                "NURSERY."
            )

    def source_of(self, key: str, stage: Stage | None) -> str:
        """The name of the grounds that give that species that stage."""
        given = self._distribution
        if stage is given.spawning.eggs(key):
            return given.spawning.origin
        is_given = stage in given.nursery.after_hatching(key)
        return given.nursery.origin if is_given else self._builtin.origin

    def shares(self, stage: Stage | None) -> Shares:
        """A stage's split among cells. Stages with one density get the same object."""
        density = stage.density if stage else None
        if density not in self._shares:
            self._shares[density] = self._sharing.shares(density)
        return self._shares[density]

    def follow_to(self, last_days: Mapping[str, int]) -> None:
        """Extends each species' oldest age, for a map that follows it beyond recruitment."""
        for key, last_day in last_days.items():
            self._oldest_days[key] = max(self._oldest_days[key], last_day)

    def own_years(self, key: str, stage: Stage | None) -> Mapping[int, OwnYear]:
        """A stage's surveyed year classes; none if its fish have recruited and left the map."""
        is_mapped = stage and (stage.age_days or 0) <= self._oldest_days[key]
        return stage.by_year_class if stage and is_mapped else {}

    def own_reach(self, key: str, stage: Stage | None, year: int) -> float:
        """How much of a stage that year class's own survey places: 0, 1, or a partial year's share.

        That share is of the long-term fish in the sea that any year fished.
        """
        years = self.own_years(key, stage)
        if not (stage and year in years and isinstance(stage.density, Surface)):
            return 0.0
        if stage not in self._reaches:
            numbers = rectangle_numbers(*stage.density.grid.centres_lonlat()).ravel()
            distinct, index = np.unique(numbers, return_inverse=True)
            fish = np.bincount(index, np.nan_to_num(stage.density.values).ravel())
            is_near = np.array(
                [np.isin(distinct, with_neighbours(own.fished)) for own in years.values()]
            )
            surveyed = fish[is_near.any(axis=0)].sum()
            reaches = is_near @ fish / surveyed if surveyed else np.ones(len(years))
            self._reaches[stage] = dict(zip(years, np.where(reaches > _WHOLE_YEAR, 1, reaches)))
        return float(self._reaches[stage][year])

    def own_surface(self, key: str, stage: Stage | None, year: int) -> Surface | None:
        """A year class's own surface for the stage, or None if it has none."""
        if not (
            stage and year in self.own_years(key, stage) and isinstance(stage.density, Surface)
        ):
            return None
        values = stage.by_year_class[year].read_values()
        return Surface(self.source_of(key, stage), stage.density.grid, values)

    def class_shares(self, key: str, stage: Stage | None, year: int) -> Shares:
        """One year class's split among cells: its own, or else the long-term one."""
        own = self.own_surface(key, stage, year)
        return self._sharing.shares(own) if own else self.shares(stage)

    def later_shares(self, key: str, stage: Stage, year: int) -> Shares | SurveyShares:
        """As `class_shares`, for `spread_over_cells`."""
        own = self.own_surface(key, stage, year)
        return self._sharing.survey_shares(own) if own else self.shares(stage)

    def spread_over_cells(self, terms: Sequence[tuple[float, Shares | SurveyShares]]) -> np.ndarray:
        """The sum by cell of several amounts, each spread by its own shares."""
        by_cell = [(amount, own) for amount, own in terms if isinstance(own, Shares)]
        total = weighted_sum(by_cell, len(self._sea.cells))
        by_origin: dict[str, np.ndarray] = {}
        for amount, own in terms:
            if isinstance(own, SurveyShares):
                by_origin[own.origin] = by_origin.get(own.origin, 0) + amount * own.density
        for origin, values in by_origin.items():
            total += self._sharing.amounts(Surface(origin, self._survey_grids[origin], values))[0]
        return total

    def checksum(self, stage: Stage | None) -> str:
        """A checksum of a stage's shares, which is the same for like shares on one grid."""
        return checksum(self.shares(stage).cells)

    def _amount(self, density: Density) -> float:
        if density not in self._amounts:
            self._amounts[density] = self._sharing.total(density)
        return self._amounts[density]

    def unsurveyed_share(self, stage: Stage | None) -> float:
        """The share of a stage's fish in this region that lies far from any haul.

        A user's surface records that share only for its own region.
        """
        if stage and stage.unsurveyed and stage.density:
            return self._amount(stage.unsurveyed) / self._amount(stage.density)
        return (
            stage.evidence.unsurveyed_share if stage and stage.density and stage.evidence else 0.0
        )

    def unsurveyed_by_cell(self, stage: Stage) -> np.ndarray:
        """The share of a built-in stage's fish in each cell that no haul was near."""
        if not (stage.unsurveyed and stage.density):
            return np.zeros(len(self._sea.cells))
        all_fish = np.maximum(self._sharing.amounts(stage.density)[0], 1e-300)
        return self._sharing.amounts(stage.unsurveyed)[0] / all_fish

    def unsurveyed_cells(self) -> np.ndarray:
        """By sea cell: whether the cell is far from any haul, for most stages of young fish."""
        shares = [
            self.unsurveyed_by_cell(stage)
            for stages in self.later.values()
            for stage in stages[:1]
            if stage.unsurveyed and stage.density
        ]
        return np.mean(shares, axis=0) > 0.5 if shares else np.zeros(len(self._sea.cells), bool)

    @cached_property
    def part_of_sea(self) -> Notice | None:
        """A warning if the region is a part of the North Sea, and is given the whole stocks."""
        if self._sea.region is subarea_4():
            return None
        whole_m2 = area_m2(subarea_4().shape)
        within = 1 - self._share_beyond_surveys
        if within < _LEAST_WITHIN_SURVEYS or self._sea.region_m2 > _WHOLE_SEA * whole_m2:
            return None
        # Whatever places the fish in this run, the surveys say how few of them live there.
        surveyed = self._builtin if self._is_surveys else survey_grounds()
        # A built-in surface has a mean of 1 over Subarea 4, so its amount is a share of that.
        shares = [
            f"{self._feedback.name(key)} {self._amount(stages[0].density) / whole_m2:.1%}"
            for key in self.later
            if (stages := surveyed.after_hatching(key)) and stages[0].density
        ]
        if not shares:
            return None
        return Notice(
            "The surveys find only these shares of the North Sea's young fish in "
            f"{self._sea.region.name}: {', '.join(shares)}.",
            effect="Each whole stock is put there all the same, so its food is far too high "
            "for that sea.",
            remedy=_USE_ZONES,
        )

    def route(self, key: str, settling_age_days: float) -> list[tuple[float, Stage]]:
        """The stages after hatching, each with the age at which it is reached, youngest first."""
        route = sorted(
            (
                (settling_age_days if stage.age_days is None else stage.age_days, stage)
                for stage in self.later[key]
            ),
            key=lambda step: step[0],
        )
        if len({age_days for age_days, _ in route}) < len(route):
            raise InputError(
                f"{self._distribution.nursery.origin} has {key} both with no age and at the "
                f"settling age, {settling_age_days:g} days. Give every row an age."
            )
        if route and route[0][1].is_settled and settling_age_days < route[0][0]:
            route.insert(0, (settling_age_days, route[0][1]))
        return route

    @property
    def uniform_species(self) -> list[str]:
        """The keys of the species whose eggs are spread evenly."""
        return [key for key, stage in self.eggs.items() if not (stage and stage.density)]

    @property
    def spawning_note(self) -> str:
        """Where the eggs' grounds come from, in a few words."""
        given = [key for key in self.eggs if self._distribution.spawning.eggs(key)]
        uniform = self.uniform_species
        if len(uniform) == len(self.eggs):
            return "uniform"
        sources = ["given grounds"] if given else []
        if len({*given, *uniform}) < len(self.eggs):
            sources.append("surveys")
        return "; ".join([*sources, *([f"uniform for {', '.join(uniform)}"] if uniform else [])])

    def graded_stages(self, key: str, last_day: int = 0) -> list[Stage]:
        """The survey surfaces that place that species from spawning up to that day."""
        return _up_to(last_day, self.eggs[key], self.later[key])

    def evidence_note(self, last_days: dict[str, int]) -> str:
        """Each species' stages and their grades, on one line; or '' with no survey surface."""
        return ". ".join(
            f"{key}: {'; '.join(str(stage.evidence) for stage in stages)}"
            for key, last_day in last_days.items()
            if (stages := self.graded_stages(key, last_day))
        )

    def report_eggs(self) -> None:
        """Logs where the eggs are taken to be."""
        feedback = self._feedback
        unplaced = [key for key, stage in self.eggs.items() if stage is None]
        self._report_stages(dict.fromkeys(self.eggs, 0))
        if not unplaced:
            return
        feedback.info(
            f"Spawning is taken as uniform over {self._sea.region.name} for "
            f"{', '.join(unplaced)}: no SPAWNING grounds are given."
        )
        lost = [key for key in unplaced if not self.later[key]]
        if lost and self._is_surveys:
            feedback.warn(
                f"There is no built-in survey surface for {feedback.name(*lost)}.",
                effect="The spread is even.",
                remedy="'Grounds from surveys' makes SPAWNING and NURSERY from your own surveys.",
            )
        elif lost and self._distribution.name is None:
            feedback.warn_of_run(
                "DISTRIBUTION is not given.",
                effect=f"So {feedback.name(*lost)} are spread evenly, and no map shows where they "
                "really are.",
                remedy="Set it to surveys_by_year or, to mean an even spread, to uniform.",
            )

    def report_route(self, last_days: dict[str, int]) -> None:
        """Logs where each species is taken to be up to its last day."""
        staying = [key for key, stages in self.later.items() if not stages]
        if 0 < len(staying) < len(self.later):
            self._feedback.info(
                f"No NURSERY grounds for {', '.join(staying)}: they stay where they hatch."
            )
        self._report_stages(last_days)
        if self.part_of_sea:
            self._feedback.give(self.part_of_sea)
        self._report_lost_stages(last_days)
        self._report_unused_years(last_days)
        doubtful = {
            key: names
            for key, last_day in last_days.items()
            if (names := _doubtful(self.graded_stages(key, last_day)))
        }
        if doubtful:
            listed = "; ".join(
                f"{self._feedback.name(key)} ({', '.join(names)})"
                for key, names in doubtful.items()
            )
            notice = Notice(
                f"The surveys give weak evidence, or none, of where these are: {listed}.",
                effect="That bears on the maps, and hardly on the totals.",
                scope="facts",
            )
            self._feedback.give(notice)

    def _report_unused_years(self, last_days: dict[str, int]) -> None:
        for key, last_day in last_days.items():
            for stage in _up_to(last_day, None, self._distribution.nursery.after_hatching(key)):
                if stage.evidence and stage.by_year_class and not self.own_years(key, stage):
                    self._feedback.assume(
                        f"For {self._feedback.name(key)}, {stage.evidence.stage} comes after the "
                        "fish have left this map, so it keeps its long-term pattern in every year.",
                        "With STAGE set to first_year, stages up to day 364 go by year class.",
                    )

    def _report_lost_stages(self, last_days: dict[str, int]) -> None:
        """Warns where the user's grounds put aside what the built-in surveys know."""
        for key, last_day in last_days.items():
            builtin = _up_to(last_day, self._builtin.eggs(key), self._builtin.after_hatching(key))
            kept = self.eggs[key], *self.later[key]
            lost = [
                f"{seen.stage} (evidence {seen.grade})"
                for stage in builtin
                if (seen := stage.evidence) and stage.density and stage not in kept
            ]
            if lost:
                self._feedback.caveat(
                    f"For {self._feedback.name(key)}, the given grounds replace these stages of "
                    f"the built-in surveys: {in_words(lost)}.",
                    effect="The map loses what those stages show.",
                    remedy="SPAWNING replaces a species' eggs, and NURSERY all its later stages.",
                )

    def _report_stages(self, last_days: dict[str, int]) -> None:
        for key, last_day in last_days.items():
            for stage in self.graded_stages(key, last_day):
                if evidence := stage.evidence:
                    age = f" (day {stage.age_days:.0f})" if stage.age_days else ""
                    outside = f" Surveyed beyond the region: {evidence.outside_share:.0%}."
                    self._feedback.info(
                        f"Where {key} are, {evidence.stage}{age}: {evidence.source} Evidence: "
                        f"{evidence.grade}.{outside * (evidence.outside_share >= 0.005)}"
                    )


def _up_to(last_day: int, eggs: Stage | None, later: Sequence[Stage]) -> list[Stage]:
    """The stages that come from surveys, up to the first that is not reached by `last_day`."""
    later = sorted(later if last_day else (), key=lambda stage: stage.age_days or 0)
    count = sum((stage.age_days or 0) < last_day for stage in later) + 1
    return [stage for stage in (eggs, *later[:count]) if stage and stage.evidence]


def _doubtful(stages: Iterable[Stage]) -> list[str]:
    return [
        stage.evidence.stage for stage in stages if stage.evidence and stage.evidence.is_doubtful
    ]
