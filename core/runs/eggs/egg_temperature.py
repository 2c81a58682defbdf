"""The temperature that each species' eggs meet in each sea cell."""

from __future__ import annotations

import calendar
from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ... import egg_statements
from ...builtin.seabed_tables import seabed_errors_c
from ...facts import Seabed
from ...feedback import Feedback
from ...model.seabed import WINTER_MONTH
from ...model.settings import Settings
from ...model.species import Species
from ...space.sea import Sea
from ...space.shapes import Region
from ...space.temperature_source import MonthLayer, TemperatureSource
from ...wording import percent
from ..prefetch import prefetched
from .sea_checks import SeaChecks
from .seabed_estimate import FOR_ESTIMATE, SeabedEstimate

# A layer that no input holds: the seabed's temperature, from the upper layer's.
ESTIMATED = "estimated"


class Season(NamedTuple):
    months: tuple[int, ...]
    # upper, deep or ESTIMATED.
    layer: str

    def __str__(self) -> str:
        names = dict.fromkeys(calendar.month_name[self.months[index]] for index in (0, -1))
        return "-".join(names)

    @property
    def needs(self) -> list[MonthLayer]:
        """The input's months and layers that the season's temperature is made from."""
        if self.layer != ESTIMATED:
            return [(month, self.layer) for month in self.months]
        march = [WINTER_MONTH] * (max(self.months) > WINTER_MONTH)
        return [(month, "upper") for month in (*self.months, *march)]


def months_of(seasons: Iterable[Season]) -> list[MonthLayer]:
    """The months and layers that the seasons need, in order and once each."""
    return sorted({own for season in seasons for own in season.needs})


class EggTemperatures:
    """A temperature input laid over the region, with the scenario's offset added."""

    def __init__(
        self,
        source: TemperatureSource,
        region: Region,
        offset_c: float,
        feedback: Feedback,
        deep_layer: str = "surface",
    ) -> None:
        """`deep_layer` says what stands for a deep layer that the source lacks."""
        self.source = source
        self.offset_c = offset_c
        self.feedback = feedback
        self.sea = Sea.on_grid(region, source.grid, source.name)
        self._seabed_layer = "deep"
        if not source.has_deep_layer:
            self._seabed_layer = ESTIMATED if deep_layer == ESTIMATED else "upper"
        self._told: set[str] = set()
        self.checks = SeaChecks(source, self.sea, feedback)
        self.checks.check_seasons()
        if offset_c:
            feedback.assume(f"Scenario: {offset_c:+g} °C is added to every temperature.")

    @cached_property
    def estimate(self) -> SeabedEstimate:
        """The seabed's estimate, made only when needed, as it is refused in another sea."""
        return SeabedEstimate(self.sea, self.source.name)

    def report_layers(self, all_species: Sequence[Species]) -> None:
        """Reports, once, the species whose eggs lie in a layer that the input lacks."""
        feedback = self.feedback
        keys = [
            own.key for own in all_species if own.egg_layer == "deep" and own.key not in self._told
        ]
        if not keys:
            return
        self._told.update(keys)
        errors_c = seabed_errors_c() if self._seabed_layer == ESTIMATED else ()
        names = (*feedback.facts.seabed.species, *map(feedback.name, keys))
        feedback.learn(seabed=Seabed(self._seabed_layer, names, *errors_c))
        if self._seabed_layer == ESTIMATED and self.estimate:
            feedback.assume(
                egg_statements.estimate(feedback.facts.seabed),
                "A BOTTOM_TEMPERATURE would take its place.",
            )
        elif self._seabed_layer == "upper":
            feedback.warn(
                f"The eggs of {feedback.name(*keys)} lie on the seabed, but {self.source.name} has "
                "no deep layer.",
                effect="Its surface temperature is used, and in August the North Sea's surface "
                "is about 5 °C warmer than its deep layer.",
                remedy="Give BOTTOM_TEMPERATURE or, in the North Sea, set DEEP_LAYER to estimated.",
            )

    def layer(self, species: Species) -> str:
        """The layer in which that species' eggs are taken to be."""
        self.report_layers([species])
        layer = self._seabed_layer if species.egg_layer == "deep" else "upper"
        self.checks.check_levels("deep" if layer == "deep" else "upper")
        return layer

    def season(self, species: Species) -> Season:
        """The months and layer in which that species' eggs develop."""
        return Season(tuple(species.spawning_months), self.layer(species))

    def gap(self, season: Season, year: int) -> str | None:
        """What the input lacks for that season, if anything."""
        for month, layer in season.needs:
            if not self.source.has_month(year, month, layer):
                gap = self.source.explain_gap(year, month, layer)
                return gap if month in season.months else gap + FOR_ESTIMATE
        return None

    def read(
        self, wanted: Iterable[tuple[int, Sequence[Season]]]
    ) -> Generator[dict[Season, np.ndarray], None, None]:
        """For each year in turn, the plain mean of each season's monthly means, by sea cell."""
        for seasons, group in groupby(wanted, key=lambda pair: frozenset(pair[1])):
            years = [year for year, _ in group]
            read = self.source.read_years(years, months_of(seasons))
            with closing(prefetched(read) if self.source.can_read_ahead else read) as by_year:
                for index, grids in enumerate(by_year):
                    self.checks.check_coast(grids)
                    yield self.season_means(grids, years[index], seasons)

    def season_means(
        self, grids: Mapping[MonthLayer, np.ndarray], year: int, seasons: Iterable[Season]
    ) -> dict[Season, np.ndarray]:
        """Each season's °C by sea cell, from its months' grids."""
        vectors = {key: self.sea.gather(values) for key, values in grids.items()}

        def in_month(month: int, layer: str) -> np.ndarray:
            if layer != ESTIMATED:
                return vectors[month, layer]
            march_c = vectors[min(month, WINTER_MONTH), "upper"]
            return self.estimate.in_month(year, month, vectors[month, "upper"], march_c)

        return {
            season: self._mean([in_month(month, season.layer) for month in season.months])
            for season in set(seasons)
        }

    def read_day(self, day: date, layer: str) -> np.ndarray:
        """One day's °C by sea cell."""
        values = self.source.read_day(day, layer)
        self.checks.check_coast({(day.month, layer): values})
        return self._mean([self.sea.gather(values)])

    def _mean(self, vectors: list[np.ndarray]) -> np.ndarray:
        total = vectors[0].astype(float)
        for vector in vectors[1:]:
            total += vector
        total /= len(vectors)
        if self.offset_c:
            total += self.offset_c
        return total


class TemperatureAudit:
    """Counts the cells whose temperature is missing or beyond the egg formulas, to warn once."""

    def __init__(self, settings: Settings, is_mapped: np.ndarray | None = None) -> None:
        self._is_mapped = is_mapped
        self._range_c = settings.extrapolates_below_c, settings.extrapolates_above_c
        self._ever_missing: np.ndarray | None = None
        self.ever_known: np.ndarray | bool = False
        self._known: Counter[str] = Counter()
        self._extrapolated: Counter[str] = Counter()
        self._undefined: Counter[str] = Counter()

    def count(
        self,
        keys: Iterable[str],
        temperature_c: np.ndarray,
        result: np.ndarray,
        warmest_c: np.ndarray | None = None,
    ) -> None:
        """Note one field of temperatures, and a result of the egg formula that the species in
        `keys` share.

        For eggs that are followed day by day, the temperatures are each cell's coldest and warmest.
        """
        missing = np.isnan(temperature_c)
        self._ever_missing = missing if self._ever_missing is None else self._ever_missing | missing
        self.ever_known = self.ever_known | ~missing
        low_c, high_c = self._range_c
        warmest_c = temperature_c if warmest_c is None else warmest_c
        beyond = np.count_nonzero((temperature_c < low_c) | (warmest_c > high_c))
        undefined = np.count_nonzero(np.isnan(result)) - np.count_nonzero(missing)
        for key in keys:
            self._known[key] += missing.size - int(np.count_nonzero(missing))
            self._extrapolated[key] += int(beyond)
            self._undefined[key] += int(undefined)

    def report(self, sea: Sea | None, consequence: str, feedback: Feedback) -> None:
        """Warns of the counted cells. `consequence` says what becomes of them."""

        def listed(counts: Counter[str]) -> str:
            return ", ".join(
                f"{feedback.name(key)} {percent(count / self._known[key])}"
                for key, count in counts.items()
                if count
            )

        if self._ever_missing is not None and self._is_mapped is not None:
            self._ever_missing &= self._is_mapped
        if sea is not None and self._ever_missing is not None and self._ever_missing.any():
            share = sea.area_m2[self._ever_missing].sum() / sea.region_m2
            feedback.caveat(
                "There is no temperature, in some or all periods, for "
                f"{self._ever_missing.sum():,} of {len(sea.cells):,} cells ({share:.1%} of the "
                "region).",
                effect=consequence,
            )
        if listed(self._extrapolated):
            feedback.caveat(
                f"The water is below {self._range_c[0]:g} °C or above {self._range_c[1]:g} °C in "
                f"these shares of the cells and periods: {listed(self._extrapolated)}.",
                effect="There the egg formulas are extrapolated.",
            )
        if listed(self._undefined):
            feedback.warn(
                "The water is too cold or too warm for the egg formula, which is undefined or "
                "not positive, in these shares of the cells and periods: "
                f"{listed(self._undefined)}.",
                effect=consequence,
            )
