"""From assessment files to one validated stock for each species."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Union

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.species import Species, find_species, folded, is_misspelt, new_key, unknown_species
from ...model.stock import Stock, SummaryStock
from ...runs.stocks.study import leave_out
from ...wording import counted
from ..tables.sheet import TableSource
from . import checks, components, labels
from .age_tables import AgeTables
from .contents import read_contents
from .matrix import Matrix
from .request import AssessmentRequest
from .summary import Summary, read_summary

Part = Union[Matrix, Summary]
_USUAL_PARTS = 4


def read_assessment(
    request: AssessmentRequest, known: Mapping[str, Species], feedback: Feedback
) -> dict[str, Stock]:
    """Stocks by species key: known species in their usual order, then any others."""
    stocks = _Reader(request, known, feedback).stocks()
    if request.keep_unknown:
        feedback.info(f"Imported {', '.join(stocks)}.")
    if request.existing is not None:
        stocks = _added_to(request.existing, stocks, known, feedback)
    found = {feedback.name(key) for key in stocks}
    feedback.learn(left_out=tuple(name for name in feedback.facts.left_out if name not in found))
    if request.keep_unknown:
        _report_doubtful_years(stocks, feedback)
    return {
        key: components.checked_whole(stock, key, known.get(key), feedback)
        for key, stock in stocks.items()
    }


def _report_doubtful_years(stocks: Mapping[str, Stock], feedback: Feedback) -> None:
    """Warns of an import's assumed or incomplete years. A run warns only of the years it uses."""
    for key, stock in stocks.items():
        if not isinstance(stock, SummaryStock):
            continue
        if stock.assumed_years:
            feedback.warn(
                f"The recruits of {feedback.name(key)} in {spans(stock.assumed_years)} are "
                "assumed, and not estimated.",
                effect="They are marked, and means and trends will leave them out.",
                remedy="To count them, set their cells in the column assumed to 0.",
            )
        for part in dict.fromkeys(name for names in stock.lacking.values() for name in names):
            years = spans(year for year, names in stock.lacking.items() if part in names)
            feedback.warn(
                f"Of {feedback.name(key)}, {part} has no assessment for {years}.",
                effect="The sum is too low in those years.",
            )


class _Reader:
    def __init__(
        self, request: AssessmentRequest, known: Mapping[str, Species], feedback: Feedback
    ) -> None:
        self.request = request
        self.known = known
        self.feedback = feedback
        self.contents = read_contents(request.source, feedback)
        self.tables = AgeTables(request, self.contents, feedback)
        self.wanted = [self._key(name, by_code=True) for name in request.species]

    def _key(self, name: str, by_code: bool) -> str:
        species = find_species(name, self.known)
        # The stock code of another sea starts with the FAO code of its species.
        code = re.fullmatch(r"([a-z]{3})[.-][\w.-]+", name.strip().casefold())
        if species is None and code:
            namesake = find_species(code[1], self.known)
            if components.known_part(name, namesake):
                species = namesake
            elif namesake and by_code:
                species = namesake
                self.feedback.warn(
                    f"{name} is not the region's usual stock.",
                    effect=f"It is run as {self.feedback.name(namesake.key)}.",
                )
        return species.key if species else new_key(name)

    def stocks(self) -> dict[str, Stock]:
        numbers = self.tables.numbers
        labelled = {matrix.species for matrix in numbers}
        # A workbook's own summary sheet says less than its numbers at age.
        summaries = [
            s
            for s in self.contents.summaries
            if s.species not in labelled and (s.species or not numbers)
        ]
        if not numbers and not summaries:
            raise self.tables.lack_of_numbers()
        groups: dict[str, list[Part]] = {}
        parts: list[Part] = [*numbers, *summaries]
        is_one_stock = len({summary.species for summary in summaries}) == 1
        for part in parts:
            if part.species:
                key = self._key(part.species, by_code=isinstance(part, Matrix) or is_one_stock)
            else:
                key = self._unnamed_key(part)
            groups.setdefault(key, []).append(part)
        chosen = self._chosen(groups)
        if self.request.component and len(chosen) > 1:
            raise InputError("COMPONENT names a part of one stock. Name that stock in SPECIES.")
        stocks = {}
        faults = {}
        for key in chosen:
            try:
                stocks[key] = self._stock(key, groups[key])
            except InputError as fault:
                if self.wanted or self.request.needs_every_stock:
                    raise
                faults[key] = fault
        if not self.wanted:
            earlier = self.feedback.facts.left_out
            self.feedback.learn(left_out=tuple(dict.fromkeys([*earlier, *self.contents.left_out])))
        leave_out(faults, bool(stocks), self.feedback)
        for table in self.contents.tables:
            unread = [own for own in table.headers if own and own not in table.sheet.used]
            self.feedback.note_unused(table.name, "Columns that the model does not need.", unread)
        return stocks

    def _unnamed_key(self, part: Part) -> str:
        caption = part.caption if isinstance(part, Matrix) else part.table.sheet.label
        titled = labels.species_in(f"{caption} {self.contents.name}", self.known)
        if len(self.wanted) == 1 and (self.request.keep_unknown or not titled):
            if titled not in (None, self.wanted[0]):
                self.feedback.warn(
                    f"{self.contents.name} mentions {self.feedback.name(str(titled))}.",
                    effect=f"It is read as {self.feedback.name(self.wanted[0])}.",
                )
            return self.wanted[0]
        if titled is None:
            if isinstance(part, Matrix):
                self.tables.weights_of(part, None)
            raise InputError(
                f"{self.contents.name} does not say which species it holds. Name one in SPECIES, "
                "or add a species column."
            )
        self.feedback.info(f"{self.contents.name} is read as {titled}, going by its title.")
        return titled

    def _chosen(self, groups: Mapping[str, list[Part]]) -> list[str]:
        name = self.contents.name
        keep_unknown = self.request.keep_unknown
        usable = [key for key in self.known if key in groups]
        unknown = [key for key in groups if key not in self.known]
        for key in self.wanted:
            if key not in self.known and not keep_unknown:
                raise unknown_species(key, "SPECIES", self.known)
            if key not in groups:
                raise InputError(
                    f"{name} has no {key}. It holds: {', '.join((usable + unknown)[:20])}. Choose "
                    "other SPECIES, or add its stock code to other_names in a SPECIES_TABLE."
                )
        doubtful = [key for key in unknown if is_misspelt(key, self.known) or not usable]
        if self.wanted:
            chosen = [key for key in usable + unknown if key in self.wanted]
        elif keep_unknown and len(unknown) <= len(self.known):
            # A database lists stocks that have no assessment.
            chosen = usable + [key for key in unknown if not all(map(_is_empty, groups[key]))]
        elif doubtful:
            part = groups[doubtful[0]][0]
            where = part.first_place if isinstance(part, Matrix) else part.table.where(0)
            raise unknown_species(part.species, where, self.known)
        else:
            chosen = usable
            if unknown:
                self.feedback.warn(
                    f"{name} has {counted(len(unknown), 'stock')} without species parameters: "
                    f"{', '.join(unknown[:5])}{'…' if len(unknown) > 5 else '.'}",
                    effect="The totals leave out such stocks.",
                    remedy="Add any that you need in a SPECIES_TABLE.",
                )
        for key in chosen:
            if key not in self.known:
                self.feedback.warn_of_run(
                    f"{key} is not a built-in species.",
                    remedy="To run it, add it to a SPECIES_TABLE.",
                )
        return chosen or unknown

    def _components(self, part: Part, species: Species | None, is_alone: bool) -> tuple[str, ...]:
        """A table's sub-stocks: from the user, a column, the stock's name or else the sheet's."""
        request = self.request
        if request.component and is_alone:
            return components.declared_parts(request.component, species)
        if part.component:
            return components.declared_parts(part.component, species)
        label = part.label if isinstance(part, Matrix) else part.table.sheet.label
        named = components.known_part(part.species or "".join(request.species[:1]), species)
        if not named and not part.species:
            named = components.titled_part(label, species)
            if not named and request.sums_sheets:
                return components.declared_parts(label, species)
        return (named,) if named else ()

    def _newest(self, parts: list[Part], key: str) -> list[Part]:
        """The parts of the newest assessment.

        A stock may have been whole in one year's advice, and in parts in another's.
        """
        years = [part.assessment_year if isinstance(part, Summary) else 0 for part in parts]
        newest: dict[str, int] = {}
        for part, year in zip(parts, years):
            newest[part.species] = max(year, newest.get(part.species, 0))
        kept = [part for part, year in zip(parts, years) if year == newest[part.species]]
        if len(kept) < len(parts):
            self.feedback.assume(
                f"{self.contents.name} has several assessments of {self.feedback.name(key)}: the "
                "newest is used."
            )
        return kept

    def _check_asked_part(self, parts: list[Part], species: Species | None) -> None:
        if len(parts) < 2:
            return
        if self.request.component:
            raise InputError(
                f"COMPONENT says which part a file is, but {self.contents.name} holds {len(parts)} "
                "tables of the stock. Leave it empty, or keep only that part."
            )
        for name in self.request.species:
            if species and components.known_part(name, species):
                self.feedback.warn(
                    f"{name} is taken to mean {self.feedback.name(species.key)}.",
                    effect="All its parts in the file are summed.",
                )

    def _stock(self, key: str, parts: list[Part]) -> Stock:
        species = self.known.get(key)
        # Stock Assessment Graphs keeps a divided stock's catches in rows of their own.
        parts = [part for part in parts if not _is_empty(part)] or parts[:1]
        parts = self._newest(parts, key)
        self._check_asked_part(parts, species)
        by_component: dict[tuple[str, ...], list[Part]] = {}
        for part in parts:
            by_component.setdefault(self._components(part, species, len(parts) == 1), []).append(
                part
            )
        names = [name for own in by_component for name in own]
        if (
            () in by_component
            and names
            and all(folded(p.species) == folded(parts[0].species) for p in parts)
        ):
            self.feedback.warn(
                f"The stock of {self.feedback.name(key)} is given whole, and also in parts.",
                effect=f"Its parts ({', '.join(names)}) are not used.",
            )
            by_component = {(): by_component[()]}
        is_sum = len(by_component) > 1
        is_mixed = len({type(part) for own in by_component.values() for part in own}) > 1
        is_repeated = any(
            len(own) > 1 and isinstance(own[0], Summary) for own in by_component.values()
        )
        if (
            is_mixed
            or is_repeated
            or (is_sum and (() in by_component or not components.are_disjoint(names, species)))
        ):
            raise InputError(
                f"{self.contents.name} has {key} more than once, as "
                f"{', '.join(part.species or part.component or 'unnamed' for part in parts)}. "
                "Keep one assessment of it, with all its parts. If one is the total of the others, "
                "call it Total; if they are all parts, list them as sub_stocks in a SPECIES_TABLE."
            )
        stocks = [
            replace(self._read(own, species, own_names), components=own_names)
            for own_names, own in by_component.items()
        ]
        stock = components.summed(stocks, key, self.feedback) if is_sum else stocks[0]
        if species and is_sum and isinstance(stock, SummaryStock):
            checks.check_summary(stock, species)
        return stock

    def _read(self, parts: list[Part], species: Species | None, names: tuple[str, ...]) -> Stock:
        may_be_parts = not names and components.may_have_parts(species)
        species = _sized(species, names)
        if not isinstance(parts[0], Summary):
            return self.tables.stock([part for part in parts if isinstance(part, Matrix)], species)
        stock = read_summary(parts[0], self.request, may_be_parts, self.feedback)
        if species:
            name = " ".join(
                filter(None, [stock.origin, parts[0].component and f"({parts[0].component})"])
            )
            checks.check_summary(replace(stock, origin=name), species)
        return stock


def _sized(species: Species | None, parts: tuple[str, ...]) -> Species | None:
    """The species with its typical biomass scaled down to the given parts, for unit checks."""
    if not (species and species.typical_ssb_t and parts):
        return species
    return replace(species, typical_ssb_t=species.typical_ssb_t * min(len(parts) / _USUAL_PARTS, 1))


def _is_empty(part: Part) -> bool:
    return isinstance(part, Summary) and part.is_empty


def _added_to(
    existing: TableSource,
    stocks: Mapping[str, Stock],
    known: Mapping[str, Species],
    feedback: Feedback,
) -> dict[str, Stock]:
    # Without a typical biomass to check against, a stock whose size was confirmed at its own
    # import is not questioned again.
    trusted = {key: replace(species, typical_ssb_t=None) for key, species in known.items()}
    request = AssessmentRequest(existing, keep_unknown=True, needs_every_stock=True)
    joined = _Reader(request, trusted, feedback).stocks()
    for key, stock in stocks.items():
        earlier = joined.get(key)
        joined[key] = stock
        if earlier is None:
            continue
        if not (earlier.components and stock.components) or set(earlier.components) <= set(
            stock.components
        ):
            feedback.warn_of_run(
                f"The rows of {key} in {earlier.origin} are replaced by the new ones.",
                remedy="If both are parts of the stock, import each with its COMPONENT, and they "
                "are summed.",
            )
        elif type(earlier) is type(stock) and components.are_disjoint(
            [*earlier.components, *stock.components], known.get(key)
        ):
            joined[key] = components.summed([earlier, stock], key, feedback, in_turn=True)
        else:
            raise InputError(
                f"{earlier.origin} has {key} as {', '.join(earlier.components)}, to which "
                f"{', '.join(stock.components)} cannot be added: they overlap, or only one is by "
                f"age. Remove the rows of {key} from it, and import each part once."
            )
    return joined
