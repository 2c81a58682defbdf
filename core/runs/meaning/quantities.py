"""What a variable's values mean. Every title, unit and legend is derived here."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...feedback import Notice
from ...model.species import Species
from ...wording import capitalised
from .measures import FOOD, Measure

# More species than this are counted in a title, and not named.
_MOST_NAMED = 3
# What an amount that accrues is eaten within: in words, and for UDUNITS.
_PER_PERIOD = {
    "year_class": (" per year class", ""),
    "mean year class": (" per year class", ""),
    "year": (" per year", " yr-1"),
    "month": (" per month", " month-1"),
}
_PART_MARK = " only)"
_STATISTIC_NAMES = {"difference": "difference", "change": "percent change", "trend": "trend"}


def partial_name(name: str, components: Iterable[str]) -> str:
    """The name of a stock that is only part of its species, as every title then shows it."""
    return f"{name} ({', '.join(components)}{_PART_MARK}"


def part_in(name: str) -> str:
    """As in 'South only', or '' for a whole stock's name."""
    return name.rpartition(" (")[2][:-1] if name.endswith(_PART_MARK) else ""


@dataclass(frozen=True)
class Subject:
    """Whom and what a result is about. Tables have one too."""

    # Their names, as people write them.
    species: tuple[str, ...] = ()
    prey: str = "all"
    offset_c: float = 0.0
    # The days that a survival covers.
    days: int | None = None
    # Of a temperature, as in "0-30 m".
    depths: str = ""
    # Of life, for food: prerecruit, first_year or larval.
    stage: str = "prerecruit"
    # Where or when a map is limited to, as in "the spawning area" or "June to August".
    place: str = ""

    @classmethod
    def of(cls, all_species: Iterable[Species], offset_c: float, prey: str = "all") -> Subject:
        """The subject of a run of the given species."""
        return cls(tuple(species.name for species in all_species), prey, offset_c)

    @property
    def scenario(self) -> str:
        """As in '+2 °C', or '' with no offset."""
        return f"{self.offset_c:+g} °C" if self.offset_c else ""

    def phrase(self, noun: str, most_named: int = _MOST_NAMED) -> str:
        """As in 'Cod and Sole prerecruit consumption of fish', without the scenario."""
        noun = noun if noun != FOOD else f"{self.stage.replace('_', '-')} {FOOD}"
        words = noun
        if 0 < len(self.species) <= most_named:
            *others, last = self.species
            words = f"{', '.join(others)} and {last} {noun}" if others else f"{last} {noun}"
        if self.prey != "all":
            words += f" of {self.prey.replace('_', ' ')}"
        if len(self.species) > most_named:
            words += f", {len(self.species)} species"
            if parts := [name for name in self.species if part_in(name)]:
                words += f", with {' and '.join(parts)}"
        if self.days:
            words += f" over {self.days} days"
        if self.place:
            words += f" in {self.place}"
        if self.depths:
            words += f", {self.depths}"
        return capitalised(words)


def with_scenario(title: str, scenario: str) -> str:
    """The title, with any scenario after it in brackets."""
    return f"{title} ({scenario})" if scenario else title


@dataclass(frozen=True)
class Quantity:
    measure: Measure
    subject: Subject = Subject()
    # What a band stands for: year_class, year, month, season, spawning_date or "mean year class".
    period: str = ""
    # Each cell holds a percentile of its own draws.
    is_percentile: bool = False
    # What has been done to the measure since, in order: difference, change (in percent) or trend.
    statistics: tuple[str, ...] = ()
    # For each of those, the run that it was set against, where that is about something else.
    baselines: tuple[Quantity | None, ...] = ()
    # Each value is that of a zone, and not of a cell.
    is_by_zone: bool = False
    # Those that a trend was fitted to, as in "1950-2009".
    trend_years: str = ""

    def then(self, statistic: str, baseline: Quantity | None = None) -> Quantity:
        """The result of a statistic on this quantity."""
        return replace(
            self,
            statistics=(*self.statistics, statistic),
            baselines=(*self.baselines, None if baseline == self else baseline),
        )

    @property
    def key(self) -> str:
        """The variable's name in NetCDF."""
        return "_".join((self.measure.key, *self.statistics))

    @property
    def summing(self) -> str:
        """How cells combine over an area: total, density or mean."""
        return "mean" if "change" in self.statistics else self.measure.summing

    @property
    def is_signed(self) -> bool:
        """Whether the quantity is drawn on a ramp that is centred on zero."""
        return bool(self.statistics)

    @property
    def has_true_zero(self) -> bool:
        """Whether a percent change of the quantity makes sense."""
        return self.measure.has_true_zero and not self.statistics

    @property
    def standard_name(self) -> str:
        """CF's, or '' if none fits."""
        return "" if self.statistics else self.measure.standard_name

    @property
    def scenario(self) -> str:
        """As in '+2 °C' or '+2 °C against no offset', or '' with none."""
        ours = self.subject.scenario
        for baseline in filter(None, self.baselines):
            if baseline.scenario != ours:
                ours = f"{ours or 'no offset'} against {baseline.scenario or 'no offset'}"
        return ours

    def _phrase_against(self, baseline: Quantity) -> str:
        subjects = self.subject, baseline.subject
        # Two sets of species that a count would not tell apart are named in full.
        counts = {len(subject.species) for subject in subjects}
        is_alike = len(counts) == 1 and set(subjects[0].species) != set(subjects[1].species)
        most_named = max(counts) if is_alike else _MOST_NAMED
        return " against ".join(
            dict.fromkeys(subject.phrase(self.measure.noun, most_named) for subject in subjects)
        )

    @property
    def plain_title(self) -> str:
        """The title without the scenario."""
        first_baseline = self.baselines[0] if self.baselines else None
        title = self._phrase_against(first_baseline or self)
        if self.is_percentile:
            title += ", percentiles"
        for statistic, baseline in zip(self.statistics, self.baselines):
            if baseline and baseline.statistics and baseline.plain_title != title:
                title = f"[{title}] against [{baseline.plain_title}]"
            title += f", {_STATISTIC_NAMES[statistic]}"
            if statistic == "trend" and self.trend_years:
                title += f" over {self.trend_years}"
        return title

    @property
    def legend_heading(self) -> str:
        """As in 'Consumption, difference, gC/m² per year'."""
        statistics = (_STATISTIC_NAMES[statistic] for statistic in self.statistics)
        return ", ".join([capitalised(self.measure.noun), *statistics, self.unit])

    @property
    def title(self) -> str:
        """The quantity's title, with any scenario but without its unit."""
        return with_scenario(self.plain_title, self.scenario)

    def caption(self, grouping: str = "") -> str:
        """The title and unit, as a layer's name. `grouping` is as in 'by cell'."""
        title = f"{self.plain_title} {grouping}".strip()
        return with_scenario(f"{title}, {self.unit}", self.scenario)

    @property
    def cf_units(self) -> str:
        """The unit as UDUNITS spells it."""
        units = self.measure.cf_units
        per_period = self._per_period[1]
        for statistic in self.statistics:
            if statistic == "change":
                units = "percent"
                per_period = ""
            elif statistic == "trend":
                units += f"{per_period} yr-1"
                per_period = ""
        return units

    @property
    def _per_period(self) -> tuple[str, str]:
        return _PER_PERIOD.get(self.period, ("", "")) if self.measure.accrues else ("", "")

    def _after_statistics(self, unit: str) -> str:
        has_true_zero = self.measure.has_true_zero
        for statistic in self.statistics:
            if statistic == "change":
                unit = "%" if has_true_zero else f"% of the value in {unit}"
            elif unit == "%":
                unit = "percentage points"
            if statistic == "trend":
                unit = f"({unit}) per year" if "per " in unit else f"{unit} per year"
            has_true_zero = False
        return unit

    @property
    def unit(self) -> str:
        """The unit for people, as in a legend."""
        if self.is_by_zone:
            return self._zone_unit(self._per_period[0])
        return self._after_statistics(self.measure.unit + self._per_period[0])

    def _zone_unit(self, per_period: str) -> str:
        unit = self._after_statistics((self.measure.zone_unit or self.measure.unit) + per_period)
        combined = "sum" if self.summing == "total" else "mean"
        return f"{unit} ({combined} of {self._cell_statistic})" if self._cell_statistic else unit

    @property
    def _row_period(self) -> str:
        """The 'per period' of a table's unit.

        Only a statistic needs one: a row names its period.
        """
        return self._per_period[0] if self.statistics else ""

    @property
    def zone_unit(self) -> str:
        """The unit of a zone's value, in a table."""
        return self._zone_unit(self._row_period)

    @property
    def total_unit(self) -> str:
        """The unit of a zone's total, or '' if it has none."""
        if self.summing == "mean":
            return ""
        unit = self._after_statistics(self.measure.total_unit + self._row_period)
        return f"{unit} (sum of {self._cell_statistic})" if self._cell_statistic else unit

    @property
    def _cell_statistic(self) -> str:
        """A statistic of cells which, summed or averaged, is not that of the zone."""
        if "change" in self.statistics:
            return "the cells' percent changes"
        return "the cells' percentiles" if self.is_percentile else ""

    @property
    def zone_notice(self) -> Notice | None:
        """The warning, if any, that a zonal summary of this quantity needs."""
        if "change" in self.statistics:
            return Notice(
                "Each zone gets the mean of its cells' percent changes.",
                effect="That is not the zone's own change, and may even have the other sign, as "
                "cells with little count as much as cells with much.",
                remedy="For the zone's own, summarise the two runs by zone.",
            )
        if self.is_percentile:
            return Notice(
                "Each zone gets the sum or mean of its cells' percentiles.",
                effect="That is not the zone's own percentile: its true interval may be narrower.",
            )
        return None
