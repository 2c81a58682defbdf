"""Finds the numbers, weights and maturity of a stock among a request's files, and joins them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, folded
from ...model.stock import AgeStock
from ..tables.sheet import TableSource
from . import checks, components, labels
from .contents import Contents, read_contents
from .matrix import Matrix
from .reconcile import reconcile
from .request import AssessmentRequest

# The likeliest use of a table that starts where many fish are mature is that rows were lost.
_MOSTLY_MATURE = 0.5


class AgeTables:
    def __init__(self, request: AssessmentRequest, contents: Contents, feedback: Feedback) -> None:
        self._request = request
        self._contents = contents
        self._feedback = feedback
        self._take_as(contents, labels.NUMBERS, request.source_holds, "INPUT_HOLDS")
        self._weights = self._read(
            request.weights, labels.WEIGHTS, request.weights_hold, "WEIGHTS_HOLD"
        )
        self._maturity = self._read(request.maturity, labels.MATURITY, None, "")

    def _read(
        self, source: TableSource | None, role: str, stated: str | None, parameter: str
    ) -> Contents | None:
        if source is None:
            return None
        contents = read_contents(source, self._feedback)
        self._take_as(contents, role, stated, parameter)
        return contents

    def _take_as(self, contents: Contents, role: str, stated: str | None, parameter: str) -> None:
        """Settles which quantity each table holds.

        The user's word outranks a file's label, and the input's role outranks a mere hint.
        """
        quantities = {matrix.quantity for matrix in contents.matrices}
        if stated and len(quantities) > 1:
            raise InputError(
                f"{parameter} is for a file of one quantity, and {contents.name} holds several. "
                "Add |layername=SHEET to its path, or leave it on auto."
            )
        for matrix in contents.matrices if len(quantities) == 1 else ():
            if not stated and matrix.is_only_hinted and matrix.quantity != role:
                self._feedback.warn(
                    f"The name of {matrix.origin} hints at {matrix.quantity}.",
                    effect=f"It is read as {role}, which it is given as.",
                )
                matrix.quantity = role
            matrix.quantity = stated or matrix.quantity

    @property
    def numbers(self) -> list[Matrix]:
        matrices = self._contents.matrices
        named = [matrix for matrix in matrices if matrix.quantity == labels.NUMBERS]
        unnamed = [matrix for matrix in matrices if matrix.quantity is None]
        return named or (unnamed if len(unnamed) == len(matrices) else [])

    def lack_of_numbers(self) -> InputError:
        remedy = "Give the assessment's estimated stock numbers at age."
        if len(self._contents.matrices) == 1:
            remedy += (
                " If that is what it holds, and its label is wrong, set INPUT_HOLDS in 'Import "
                "assessment'."
            )
        return _lacks(self._contents, labels.NUMBERS, remedy)

    def stock(self, spellings: list[Matrix], species: Species | None) -> AgeStock:
        """One stock from its tables, in which its name may be spelt in several ways."""
        request = self._request
        feedback = self._feedback
        numbers = self._joined(spellings)
        # Catch numbers are the deeper fault, so they are named before any missing weights.
        checks.check_is_stock_numbers(
            reconcile(numbers, numbers, None, Feedback()), bool(request.source_holds), feedback
        )
        weights = self._joined([self.weights_of(matrix, species) for matrix in spellings])
        found = [ogive for matrix in spellings if (ogive := self._maturity_of(matrix, species))]
        maturity = self._joined(found) if found else None
        weight_factor = checks.weight_factor_kg(weights, request.weight_unit, species, feedback)
        maturity_factor = checks.maturity_factor(maturity, feedback) if maturity else 1
        for matrix in filter(None, (weights, maturity)):
            request.excuse(matrix.year_faults, feedback)
        stock = reconcile(numbers, weights, maturity, feedback)
        stock = replace(
            stock,
            weight_kg=stock.weight_kg * weight_factor,
            maturity=stock.maturity * maturity_factor,
        )
        if maturity:
            stock = self._with_immature_young(stock, maturity, species)
        factor = checks.numbers_factor(stock, numbers, request, species, feedback)
        units = [name for name, size in labels.NUMBER_UNITS.items() if size == factor]
        units += [name for name, size in labels.WEIGHT_UNITS_KG.items() if size == weight_factor]
        own_m = {key: m for matrix in spellings for key, m in matrix.natural_mortality.items()}
        youngest_m = [own_m.get((year, stock.ages.start), np.nan) for year in stock.years]
        return replace(
            stock,
            numbers=stock.numbers * factor,
            units_read=", ".join(units),
            assessment=spellings[0].assessment,
            youngest_m=np.array(youngest_m) if own_m else None,
        )

    def _joined(self, matrices: Sequence[Matrix]) -> Matrix:
        for matrix in matrices:
            self._request.excuse(matrix.checked().year_faults, self._feedback)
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

    def _with_immature_young(
        self, stock: AgeStock, given: Matrix, species: Species | None
    ) -> AgeStock:
        """The stock with ages below its ogive taken as immature.

        Ogives often start at the first age that matures. Fixed values come before this.
        """
        first_age = min(age for _, _, age in given.values)
        fixed = (species.maturity_at_age if species else ()) or (None,)
        ages = [
            age for age in stock.ages if age < first_age and fixed[min(age, len(fixed) - 1)] is None
        ]
        if not ages or first_age not in stock.ages:
            return stock
        at_first_age = stock.maturity[:, first_age - stock.ages.start]
        maturity = stock.maturity.copy()
        for age in ages:
            maturity[~np.isnan(at_first_age), age - stock.ages.start] = 0
        cause = f"The maturity in {given.origin} starts at age {first_age}."
        effect = "Younger fish are taken as immature."
        remedy = "Give their maturity if they are not."
        if np.fmax.reduce(at_first_age) > _MOSTLY_MATURE:
            self._feedback.warn(cause, effect=effect, remedy=remedy)
        else:
            self._feedback.assume(f"{cause} {effect}", remedy)
        return replace(stock, maturity=maturity)

    def weights_of(self, numbers: Matrix, species: Species | None) -> Matrix:
        contents = self._weights or self._contents
        quantities = [labels.WEIGHTS, labels.CATCH_WEIGHTS, *([None] if self._weights else [])]
        weights = _pick(contents, numbers, quantities, species)
        if weights is None and (part := _part(numbers, species)):
            for other in contents.matrices:
                if other.quantity in quantities and _part(other, species) not in ("", part):
                    raise InputError(
                        f"{numbers.origin} is the part {part}, but {other.origin} is "
                        f"{_part(other, species)}. Give the weights of that part, or rename the "
                        "file if they serve all parts."
                    )
        if weights is None:
            remedy = (
                "Add a weight_kg column, or run 'Import assessment' with the weights at age as "
                "WEIGHTS."
            )
            if self._weights:
                remedy = "Give the weights at age or, if its label is wrong, set WEIGHTS_HOLD."
            raise _lacks(
                contents, f"weights{f' of {numbers.species}' if numbers.species else ''}", remedy
            )
        if weights.quantity == labels.CATCH_WEIGHTS:
            self._feedback.warn(
                f"{weights.origin} holds catch weights, which stand in for stock weights.",
                effect="They tend to be heavier at the youngest ages.",
            )
        return weights

    def _maturity_of(self, numbers: Matrix, species: Species | None) -> Matrix | None:
        if self._maturity:
            maturity = _pick(self._maturity, numbers, [labels.MATURITY, None], species)
            if maturity is None:
                raise _lacks(self._maturity, labels.MATURITY, "Give the proportions mature at age.")
            return maturity
        others = [contents for contents in (self._contents, self._weights) if contents]
        maturity = next(
            filter(None, (_pick(c, numbers, [labels.MATURITY], species) for c in others)), None
        )
        for problem in [] if maturity else self._contents.problems:
            self._feedback.warn(
                "A sheet that may hold the maturity was not read.", remedy=str(problem)
            )
        return maturity


def _lacks(contents: Contents, quantity: str, remedy: str) -> InputError:
    if contents.problems:
        return contents.problems[0]
    held = list(dict.fromkeys(m.quantity or "an unlabelled table" for m in contents.matrices))
    instead = f"it holds {', '.join(held)}" if held else "no table by year and age was found in it"
    return InputError(f"{contents.name} holds no {quantity}: {instead}. {remedy}")


def _part(matrix: Matrix, species: Species | None) -> str:
    if matrix.component:
        return "".join(components.declared_parts(matrix.component, species))
    return "" if matrix.species else components.titled_part(matrix.label, species)


def _pick(
    contents: Contents, numbers: Matrix, quantities: Sequence[str | None], species: Species | None
) -> Matrix | None:
    """The table of the same part of the stock, or else one that names no part."""
    part = _part(numbers, species)
    for quantity in quantities:
        fitting = [
            matrix
            for matrix in contents.matrices
            if matrix.quantity == quantity
            and (matrix.values or matrix.problem or matrix.year_faults)
            and (
                "" in (matrix.species, numbers.species)
                or folded(matrix.species) == folded(numbers.species)
            )
        ]
        if len(fitting) > 1 or part:
            alike = [matrix for matrix in fitting if _part(matrix, species) == part]
            fitting = alike or [
                matrix for matrix in fitting if not (part and _part(matrix, species))
            ]
        if len(fitting) > 1:
            fitting = [matrix for matrix in fitting if matrix.label == numbers.label] or fitting
        if len(fitting) > 1:
            raise _several(fitting)
        if fitting:
            return fitting[0].checked()
    return None


def _several(matrices: Sequence[Matrix]) -> InputError:
    totals = [sum(matrix.values.values()) for matrix in matrices]
    remedy = "Give only one: for a sheet add |layername=SHEET to the path, and for a zip unpack it."
    # Two roundings of one table are not parts of a stock.
    if not np.allclose(totals, totals[0], rtol=1e-3):
        remedy += " If they are parts of one stock, set SUM_SHEETS in 'Import assessment'."
    return InputError(
        f"Several tables could be the {matrices[0].quantity or 'one that is needed'}: "
        f"{'; '.join(matrix.origin for matrix in matrices)}. {remedy}"
    )
