"""The stocks, parameters and years of a run, resolved into year classes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Optional

from ... import statements
from ...errors import InputError
from ...facts import StockYears
from ...feedback import Feedback, Notice, spans
from ...model.cohort import YearClass
from ...model.settings import Settings
from ...model.species import Species
from ...model.stock import Stock
from ...wording import in_words
from ..years import YearRange
from .year_classes import Gap, YearClassSource

# What the temperature input lacks for a species and year, if anything.
TemperatureGap = Callable[[Species, int], Optional[str]]


@dataclass(frozen=True)
class LandingsShares:
    """The region's share of a wider stock's landings, by species and year (None: any year)."""

    origin: str = ""
    shares: Mapping[tuple[str, int | None], float] = field(default_factory=dict)

    def has_species(self, key: str) -> bool:
        """Whether that species has a share in any year."""
        return any(species == key for species, _ in self.shares)

    def share(self, key: str, year: int) -> float:
        """A species' share in a year, from 0 to 1; or 1 if the species has none in any year."""
        if not self.has_species(key):
            return 1.0
        share = self.shares.get((key, year), self.shares.get((key, None)))
        if share is None:
            raise InputError(
                f"{self.origin} has no landings share for {key} in {year}. Add that year, or a "
                "row with an empty year to serve the rest, or set FIRST_YEAR and LAST_YEAR."
            )
        return share


def leave_out(faults: Mapping[str, InputError], has_others: bool, feedback: Feedback) -> None:
    """Warns that each species in `faults` is left out, or raises if no other species is left."""
    for key, fault in faults.items():
        if not has_others:
            raise fault
        feedback.warn(
            f"The assessment of {feedback.name(key)} cannot be read.",
            effect="It is left out, so totals lack it.",
            remedy=str(fault),
        )
    left_out = dict.fromkeys([*feedback.facts.left_out, *map(feedback.name, faults)])
    feedback.learn(left_out=tuple(left_out))


def fault_of_all_years(species: Species, stock: Stock, settings: Settings) -> InputError | None:
    """Why none of a stock's year classes can be run, if that is more than a gap."""
    source = YearClassSource(species, stock, settings)
    first_fault = None
    for year in source.years:
        try:
            source.check(source.year_class(year))
            return None
        except Gap:
            continue
        except InputError as fault:
            first_fault = first_fault or fault
    return first_fault


def _lacking(source: YearClassSource, years: list[int], feedback: Feedback) -> list[StockYears]:
    by_parts: dict[tuple[str, ...], list[int]] = {}
    for year in years:
        by_parts.setdefault(source.lacking_parts(year), []).append(year)
    name = feedback.name(source.species.key)
    return [
        StockYears(name, tuple(own), in_words(parts)) for parts, own in by_parts.items() if parts
    ]


def _report_facts(feedback: Feedback) -> None:
    facts = feedback.facts
    if facts.left_out:
        feedback.give(Notice(statements.left_out(facts), scope="facts"))
    if facts.assumed:
        remedy = "To count them, give the table a column assumed, with 0 in it."
        feedback.give(Notice(statements.assumed(facts), remedy=remedy, scope="facts"))
    for own in facts.lacking:
        remedy = "Set FIRST_YEAR and LAST_YEAR to leave those out."
        feedback.give(Notice(statements.lacking(own), remedy=remedy, scope="facts"))


@dataclass(frozen=True)
class Study:
    species: Sequence[Species]
    stocks: Mapping[str, Stock]
    settings: Settings
    years: YearRange = field(default_factory=YearRange)
    landings: LandingsShares = field(default_factory=LandingsShares)
    # For a result that is all means and trends. They stay if there is no other year.
    drops_assumed_years: bool = False

    def year_classes(
        self, temperature_gap: TemperatureGap, common_years: bool, feedback: Feedback
    ) -> dict[int, list[YearClass]]:
        """The year classes to run, by year.

        A sum over species needs `common_years`: otherwise it would jump where one series starts.
        """
        sources = [
            YearClassSource(species, self.stocks[species.key], self.settings)
            for species in self.species
        ]
        built: dict[tuple[str, int], YearClass] = {}

        def gap_in(group: list[YearClassSource], year: int) -> str | None:
            for source in group:
                try:
                    built[source.species.key, year] = source.year_class(year)
                except Gap as gap:
                    return str(gap)
            gaps = (temperature_gap(source.species, year) for source in group)
            return next(filter(None, gaps), None)

        by_year: dict[int, list[YearClass]] = {}
        assumed: list[StockYears] = []
        lacking: list[StockYears] = []
        for group in [sources] if common_years else [[source] for source in sources]:
            feedback.check_cancelled()
            candidates = {year for source in group for year in source.years}
            years = self.years.choose(candidates, partial(gap_in, group), feedback)
            keys = [source.species.key for source in group]
            assumed += [
                StockYears(feedback.name(key), own)
                for key in keys
                if (own := tuple(year for year in years if built[key, year].is_assumed))
            ]
            if self.drops_assumed_years:
                years = [
                    year for year in years if not any(built[key, year].is_assumed for key in keys)
                ] or years
            feedback.info(f"Year classes {spans(years)}: {', '.join(keys)}.")
            for source, key in zip(group, keys):
                used = [built[key, year] for year in years]
                for year_class in used:
                    source.check(year_class)
                    share = self.landings.share(key, year_class.year)
                    by_year.setdefault(year_class.year, []).append(
                        replace(year_class, landings_share=share)
                    )
                source.report(used, feedback)
                lacking += _lacking(source, years, feedback)
        feedback.learn(assumed=tuple(assumed), lacking=tuple(lacking))
        _report_facts(feedback)
        self.report_wider_stocks(feedback)
        return dict(sorted(by_year.items()))

    def report_wider_stocks(self, feedback: Feedback) -> None:
        """Warns of each species that is assessed beyond the region, and has no landings share."""
        keys = [
            own.key
            for own in self.species
            if own.wider_stock and not self.landings.has_species(own.key)
        ]
        if keys:
            feedback.warn(
                f"The assessment of {feedback.name(*keys)} covers sea beyond the region.",
                effect="The whole of such a stock is counted, which overstates its food here.",
                remedy="Give the region's share as LANDINGS_SHARE.",
            )
