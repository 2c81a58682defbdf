"""From assessment files to one validated stock for each species."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, find_species, folded, new_key, unknown_species
from ...model.stock import AgeStock, Stock
from ..tables.sheet import TableSource
from . import checks, labels
from .contents import Contents, read_contents
from .matrix import Matrix
from .reconcile import reconcile, sum_stocks
from .summary import Summary, read_summary, sum_summaries


@dataclass(frozen=True)
class AssessmentRequest:
    source: TableSource
    # Empty means all. A single name also names a file that does not say what it holds.
    species: Sequence[str] = ()
    weights: TableSource | None = None
    maturity: TableSource | None = None
    numbers_unit: str | None = None
    weight_unit: str | None = None
    recruit_age: int | None = None
    # An import keeps species that have no parameters yet; a model run cannot.
    keep_unknown: bool = False


def read_assessment(
    request: AssessmentRequest, known: Mapping[str, Species], feedback: Feedback
) -> dict[str, Stock]:
    """Stocks by species key: known species in their usual order, then any others."""
    return _Reader(request, known, feedback).stocks()


class _Reader:
    def __init__(
        self, request: AssessmentRequest, known: Mapping[str, Species], feedback: Feedback
    ) -> None:
        self.request = request
        self.known = known
        self.feedback = feedback
        self.contents = read_contents(request.source, feedback)
        self.weights, self.maturity = (
            None if source is None else read_contents(source, feedback)
            for source in (request.weights, request.maturity)
        )
        self.wanted = [self._key(name, by_code=True) for name in request.species]

    def _key(self, name: str, by_code: bool) -> str:
        species = find_species(name, self.known)
        # The stock code of another sea starts with the FAO code of its species.
        code = re.fullmatch(r"([a-z]{3})[.-][\w.-]+", name.strip().casefold())
        if species is None and code and by_code:
            species = find_species(code[1], self.known)
            if species:
                self.feedback.warn(
                    f"{name} is not the region's usual stock. It is run as {species.key}."
                )
        return species.key if species else new_key(name)

    def stocks(self) -> dict[str, Stock]:
        numbers = self._numbers()
        labelled = {matrix.species for matrix in numbers}
        # A workbook's own summary sheet says less than its numbers at age.
        summaries = [
            s
            for s in self.contents.summaries
            if s.species not in labelled and (s.species or not numbers)
        ]
        if not numbers and not summaries:
            raise self._lacks(
                self.contents,
                labels.NUMBERS,
                "Give the assessment's estimated stock numbers at age.",
            )
        groups: dict[str, list[Matrix | Summary]] = {}
        parts: list[Matrix | Summary] = [*numbers, *summaries]
        for part in parts:
            if part.species:
                key = self._key(
                    part.species, by_code=isinstance(part, Matrix) or len(summaries) == 1
                )
            else:
                key = self._unnamed_key(part)
            groups.setdefault(key, []).append(part)
        return {key: self._stock(key, groups[key]) for key in self._chosen(groups)}

    def _numbers(self) -> list[Matrix]:
        matrices = self.contents.matrices
        named = [matrix for matrix in matrices if matrix.quantity == labels.NUMBERS]
        unnamed = [matrix for matrix in matrices if matrix.quantity is None]
        return named or (unnamed if len(unnamed) == len(matrices) else [])

    @staticmethod
    def _lacks(contents: Contents, quantity: str, remedy: str) -> InputError:
        if contents.problems:
            return contents.problems[0]
        held = list(dict.fromkeys(m.quantity or "an unlabelled table" for m in contents.matrices))
        instead = (
            f"it holds {', '.join(held)}" if held else "no table by year and age was found in it"
        )
        return InputError(f"{contents.name} holds no {quantity}: {instead}. {remedy}")

    def _unnamed_key(self, part: Matrix | Summary) -> str:
        caption = part.caption if isinstance(part, Matrix) else part.table.sheet.label
        titled = labels.species_in(f"{caption} {self.contents.name}", self.known)
        if len(self.wanted) == 1 and (self.request.keep_unknown or not titled):
            if titled not in (None, self.wanted[0]):
                self.feedback.warn(
                    f"{self.contents.name} mentions {titled}, but is read as {self.wanted[0]}."
                )
            return self.wanted[0]
        if titled is None:
            if isinstance(part, Matrix):
                self._weights(part)
            raise InputError(
                f"{self.contents.name} does not say which species it holds. Name one in SPECIES, "
                "or add a species column."
            )
        self.feedback.info(f"{self.contents.name} is read as {titled}, going by its title.")
        return titled

    def _chosen(self, groups: Mapping[str, list[Matrix | Summary]]) -> list[str]:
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
        # A database of hundreds of stocks, or an SMS run, is expected to hold others.
        is_collection = len(unknown) > len(self.known) or self.contents.is_multispecies_run
        if self.wanted:
            chosen = [key for key in usable + unknown if key in self.wanted]
        elif keep_unknown and len(unknown) <= len(self.known):
            chosen = usable + unknown
        elif unknown and not (usable and is_collection):
            part = groups[unknown[0]][0]
            where = part.first_place if isinstance(part, Matrix) else part.table.where(0)
            raise unknown_species(part.species, where, self.known)
        else:
            chosen = usable
            if unknown:
                self.feedback.warn(
                    f"{name}: {len(unknown)} stock(s) without species parameters are left out, "
                    f"such as {', '.join(unknown[:3])}. Add any that you need in a SPECIES_TABLE."
                )
        for key in chosen:
            if key not in self.known:
                self.feedback.warn(
                    f"{key} is not a built-in species: to run it, add it to a SPECIES_TABLE."
                )
        return chosen

    def _stock(self, key: str, parts: list[Matrix | Summary]) -> Stock:
        species = self.known.get(key)
        request = self.request
        sub_stocks = set(map(folded, species.sub_stocks if species else ()))
        is_sum = len(parts) > 1 and all(folded(part.species) in sub_stocks for part in parts)
        matrices = [part for part in parts if isinstance(part, Matrix)]
        if matrices and len(matrices) == len(parts):
            if not is_sum:
                return self._age_stock(matrices, species)
            self.feedback.info(
                f"{key} is the sum of {', '.join(m.species for m in matrices)}, over their common "
                "years."
            )
            return sum_stocks([self._age_stock([matrix], species) for matrix in matrices], key)
        if len(parts) > 1 and (matrices or not is_sum):
            raise InputError(
                f"{self.contents.name} has {key} more than once, as "
                f"{', '.join(part.species for part in parts)}. Keep one assessment of it."
            )
        stocks = {
            part.species: read_summary(
                part, request.numbers_unit, request.recruit_age, self.feedback
            )
            for part in parts
            if isinstance(part, Summary)
        }
        stock = sum_summaries(stocks, key, self.feedback) if is_sum else next(iter(stocks.values()))
        if species:
            checks.check_summary(stock, species)
        return stock

    def _age_stock(self, spellings: list[Matrix], species: Species | None) -> AgeStock:
        """From the tables of one stock, whose name the file may spell in several ways."""
        request = self.request
        feedback = self.feedback
        numbers = _joined(spellings)
        # Catch numbers are the deeper fault, so they are named before any missing weights.
        checks.check_is_stock_numbers(reconcile(numbers, numbers, None, Feedback()))
        weights = _joined([self._weights(matrix) for matrix in spellings])
        found = [ogive for matrix in spellings if (ogive := self._maturity(matrix))]
        maturity = _joined(found) if found else None
        stock = reconcile(numbers, weights, maturity, feedback)
        stock = replace(
            stock,
            weight_kg=stock.weight_kg
            * checks.weight_factor_kg(weights, request.weight_unit, species, feedback),
            maturity=stock.maturity
            * (checks.maturity_factor(maturity, feedback) if maturity else 1),
        )
        factor = checks.numbers_factor(stock, numbers, request.numbers_unit, species, feedback)
        return replace(stock, numbers=stock.numbers * factor)

    def _pick(
        self, contents: Contents, numbers: Matrix, quantities: Sequence[str | None]
    ) -> Matrix | None:
        for quantity in quantities:
            fitting = [
                matrix
                for matrix in contents.matrices
                if matrix.quantity == quantity
                and matrix.values
                and (
                    "" in (matrix.species, numbers.species)
                    or folded(matrix.species) == folded(numbers.species)
                )
            ]
            if len(fitting) > 1:
                raise _several(fitting)
            if fitting:
                return fitting[0]
        return None

    def _weights(self, numbers: Matrix) -> Matrix:
        contents = self.weights or self.contents
        quantities = [labels.WEIGHTS, labels.CATCH_WEIGHTS, *([None] if self.weights else [])]
        weights = self._pick(contents, numbers, quantities)
        if weights is None:
            raise self._lacks(
                contents,
                f"weights{f' of {numbers.species}' if numbers.species else ''}",
                "Add a weight_kg column, or run 'Import assessment' with the weights at age as "
                "WEIGHTS.",
            )
        if weights.quantity == labels.CATCH_WEIGHTS:
            self.feedback.warn(
                f"{weights.origin} holds catch weights, which stand in for stock weights. They "
                "tend to be heavier at the youngest ages."
            )
        return weights

    def _maturity(self, numbers: Matrix) -> Matrix | None:
        if self.maturity:
            maturity = self._pick(self.maturity, numbers, [labels.MATURITY, None])
            if maturity is None:
                raise self._lacks(
                    self.maturity, labels.MATURITY, "Give the proportions mature at age."
                )
            return maturity
        others = [contents for contents in (self.contents, self.weights) if contents]
        maturity = next(
            filter(None, (self._pick(c, numbers, [labels.MATURITY]) for c in others)), None
        )
        for problem in [] if maturity else self.contents.problems:
            self.feedback.warn(f"A sheet that may hold the maturity was not read: {problem}")
        return maturity


def _several(matrices: Sequence[Matrix]) -> InputError:
    return InputError(
        f"Several tables could be the {matrices[0].quantity or 'one that is needed'}: "
        f"{'; '.join(matrix.origin for matrix in matrices)}. Give one file or sheet for each "
        "(add |layername=SHEET to the path, or load the sheet as a layer)."
    )


def _joined(matrices: Sequence[Matrix]) -> Matrix:
    first = matrices[0]
    if len(matrices) == 1:
        return first
    if not first.species:
        raise _several(matrices)
    joined = Matrix(first.origin, first.quantity, first.caption, first.species)
    for matrix in matrices:
        for key, value in matrix.values.items():
            joined.put(*key, value, matrix.place(key))
    return joined


def added_to(
    existing: TableSource,
    stocks: Mapping[str, Stock],
    known: Mapping[str, Species],
    feedback: Feedback,
) -> dict[str, Stock]:
    # Without a typical biomass to check against, a stock whose size was confirmed at its own
    # import is not questioned again.
    trusted = {key: replace(species, typical_ssb_t=None) for key, species in known.items()}
    earlier = read_assessment(AssessmentRequest(existing, keep_unknown=True), trusted, feedback)
    for key in stocks:
        if key in earlier:
            feedback.warn(
                f"The rows of {key} in {earlier[key].origin} are replaced by the new ones."
            )
    return {**earlier, **stocks}
