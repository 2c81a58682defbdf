"""The temperature that each species' eggs meet in each sea cell."""

from __future__ import annotations

import calendar
from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...feedback import Feedback
from ...model.settings import Settings
from ...model.species import Species
from ...space.sea import Sea
from ...space.shapes import Region
from ...space.temperature_source import MonthLayer, TemperatureSource
from ...wording import percent
from ..prefetch import prefetched


class Season(NamedTuple):
    months: tuple[int, ...]
    layer: str

    def __str__(self) -> str:
        names = dict.fromkeys(calendar.month_name[self.months[index]] for index in (0, -1))
        return "-".join(names)


def months_of(seasons: Iterable[Season]) -> list[MonthLayer]:
    """The months and layers that those seasons need, in order and once each."""
    return sorted({(month, season.layer) for season in seasons for month in season.months})


class EggTemperatures:
    """A temperature input laid over the region, with the scenario's offset added."""

    def __init__(
        self, source: TemperatureSource, region: Region, offset_c: float, feedback: Feedback
    ) -> None:
        self.source = source
        self.offset_c = offset_c
        self.feedback = feedback
        self.sea = Sea.on_grid(region, source.grid, source.name)
        self._told: set[str] = set()
        if offset_c:
            feedback.assume(f"Scenario: {offset_c:+g} °C is added to every temperature.")

    def report_layers(self, all_species: Sequence[Species]) -> None:
        """One warning for all those whose eggs lie in a layer that the input lacks."""
        keys = [
            own.key for own in all_species if own.egg_layer == "deep" and own.key not in self._told
        ]
        if keys and not self.source.has_deep_layer:
            self._told.update(keys)
            self.feedback.warn(
                f"The eggs of {self.feedback.name(*keys)} lie on the seabed, but "
                f"{self.source.name} has no deep layer.",
                effect="Its surface temperature is used, and in August the North Sea's surface "
                "is about 5 °C warmer than its deep layer.",
                remedy="Give BOTTOM_TEMPERATURE to mend this.",
            )

    def layer(self, species: Species) -> str:
        """The layer to read for that species' eggs: the upper one if the input has no other."""
        self.report_layers([species])
        return species.egg_layer if self.source.has_deep_layer else "upper"

    def season(self, species: Species) -> Season:
        """The months and layer in which that species' eggs develop."""
        return Season(tuple(species.spawning_months), self.layer(species))

    def gap(self, season: Season, year: int) -> str | None:
        """What the input lacks for that season, if anything."""
        for month in season.months:
            if not self.source.has_month(year, month, season.layer):
                return self.source.explain_gap(year, month, season.layer)
        return None

    def read(
        self, wanted: Iterable[tuple[int, Sequence[Season]]]
    ) -> Generator[dict[Season, np.ndarray], None, None]:
        """For each year in turn, the plain mean of each season's monthly means, by sea cell."""
        for seasons, group in groupby(wanted, key=lambda pair: frozenset(pair[1])):
            years = self.source.read_years([year for year, _ in group], months_of(seasons))
            with closing(prefetched(years) if self.source.can_read_ahead else years) as by_year:
                for grids in by_year:
                    yield self.season_means(grids, seasons)

    def season_means(
        self, grids: Mapping[MonthLayer, np.ndarray], seasons: Iterable[Season]
    ) -> dict[Season, np.ndarray]:
        """Each season's °C by sea cell, from its months' grids."""
        vectors = {key: self.sea.gather(values) for key, values in grids.items()}
        return {
            season: self._mean([vectors[month, season.layer] for month in season.months])
            for season in set(seasons)
        }

    def read_day(self, day: date, layer: str) -> np.ndarray:
        """One day's °C by sea cell."""
        return self._mean([self.sea.gather(self.source.read_day(day, layer))])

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
        """Note one field of temperatures, and a result of the egg formula that those keys share.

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
        """Warns of what has been counted. `consequence` says what becomes of those cells."""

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
