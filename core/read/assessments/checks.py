"""Units and plausibility: a table in millions, in grams or of catches must not pass unnoticed."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model import growth
from ...model.species import Species
from ...model.stock import AgeStock, SummaryStock
from ...wording import in_sentence
from . import labels
from .matrix import Matrix
from .request import AssessmentRequest

# Each range is narrower than 1000-fold, so at most one unit fits it.
_HEAVIEST_OVER_W_INF = (0.02, 10.0)
_RECRUIT_OVER_SPAWNER_BIOMASS = (0.006, 40.0)
# A year class needs the years up to that in which its recruits are counted.
_OLDEST_RECRUITS = 4
_USUAL_SSB_RATIO = 30.0
_POSSIBLE_SSB_RATIO = 100.0


def _asymptotic_kg(species: Species) -> float:
    return growth.weight_g(species, species.linf_cm + species.hatch_length_cm) / 1000


def weight_factor_kg(
    weights: Matrix, stated: str | None, species: Species | None, feedback: Feedback
) -> float:
    """What turns the file's weights into kg. A fish's size tells grams from kg beyond doubt."""
    unit = stated or labels.unit_in(weights.caption, {"kg": 1, "g": 1})
    if species is None:
        if unit is None:
            raise _unit_needed(weights, "WEIGHT_UNIT")
        return labels.WEIGHT_UNITS_KG[unit]
    by_year: dict[int | None, float] = {}
    for (year, _, _), value in weights.values.items():
        by_year[year] = max(by_year.get(year, 0.0), value)
    heaviest = float(np.median(list(by_year.values())))
    (low, high) = _HEAVIEST_OVER_W_INF
    full_kg = _asymptotic_kg(species)
    fitting = [
        u for u in ("kg", "g") if low <= heaviest * labels.WEIGHT_UNITS_KG[u] / full_kg <= high
    ]
    if not fitting or unit not in (None, *fitting):
        hint = f"They look like {'grams' if fitting == ['g'] else 'kg'}: " if fitting else ""
        raise InputError(
            f"{weights.origin}: the oldest {species.key} weigh {heaviest:g} "
            f"{unit or '(no unit)'}, but a full-grown one weighs about {full_kg:.3g} kg. "
            f"{hint}correct the unit in the header (weight_kg or weight_g), or check the species."
        )
    if unit is None:
        say = feedback.info if fitting[0] == "kg" else feedback.warn
        say(
            f"{weights.origin} states no unit. Its weights are taken as "
            f"{'kg' if fitting[0] == 'kg' else 'grams'}, which fits the size of {species.key}."
        )
    factor = labels.WEIGHT_UNITS_KG[fitting[0]]
    for key, value in list(weights.values.items()):
        if value * factor > high * full_kg:
            fault = InputError(
                f"{weights.place(key)}: {value * factor:g} kg is too heavy for {species.key}, "
                f"which grows to about {full_kg:.3g} kg. Is that value in grams? Correct it."
            )
            weights.reject(key, fault)
    return factor


def maturity_factor(maturity: Matrix, feedback: Feedback) -> float:
    above_zero = [value for value in maturity.values.values() if value > 0]
    in_percent = labels.unit_in(maturity.caption, {"percent": 1}) is not None
    if above_zero and 1.5 < np.median(above_zero) <= 100:
        if not in_percent:
            feedback.warn(
                f"In {maturity.origin}, maturity runs up to 100.", effect="It is read as percent."
            )
        limit = 100.0
    else:
        limit = 1.0
    for key, value in list(maturity.values.items()):
        if value > limit * 1.001:
            fault = InputError(
                f"{maturity.place(key)}: maturity is {value:g}. Give a proportion from 0 to 1."
            )
            maturity.reject(key, fault)
    return 1 / limit


def _unit_needed(matrix: Matrix, parameter: str) -> InputError:
    return InputError(
        f"{matrix.origin} states no unit, and there are no parameters of this species to check it "
        f"against. Run 'Import assessment' with {parameter}, or put the unit in the header."
    )


def check_is_stock_numbers(stock: AgeStock, is_stated: bool, feedback: Feedback) -> None:
    """Checks that year classes shrink with age. In catches and surveys they grow at first."""
    if len(stock.ages) < 3:
        return
    young = stock.numbers[:-1, 0]
    older = stock.numbers[1:, 1]
    both = (young >= 0) & (older > 0)
    if both.sum() >= 3 and np.mean(older[both] > young[both]) > 0.5:
        finding = (
            f"most year classes grow from age {stock.ages[0]} to {stock.ages[1]}, as catch numbers "
            "and survey indices do"
        )
        if not is_stated:
            raise InputError(
                f"{stock.origin} holds no stock numbers: {finding}. Give the assessment's "
                "estimated stock numbers at age."
            )
        feedback.warn(
            f"In {stock.origin}, {finding}.",
            effect="It is read as stock numbers all the same, as asked.",
        )


def numbers_factor(
    stock: AgeStock,
    numbers: Matrix,
    request: AssessmentRequest,
    species: Species | None,
    feedback: Feedback,
) -> float:
    """What turns the file's numbers into fish. The stock's weights must be in kg already."""
    stated = request.numbers_unit
    unit = stated or labels.unit_in(numbers.caption, labels.NUMBER_UNITS)
    if species is None or species.typical_ssb_t is None:
        if unit is None:
            raise _unit_needed(numbers, "NUMBERS_UNIT")
        return labels.NUMBER_UNITS[unit]
    factor = labels.NUMBER_UNITS[unit or "thousands"]
    # Where maturity is not given, half the biomass is near enough for a check on thousands.
    mature = np.where(np.isnan(stock.maturity), 0.5, stock.maturity)
    ssb_t = np.nansum(stock.numbers * factor * stock.weight_kg * mature, axis=1) / 1000
    _check_each_year(stock, ssb_t, species, request, feedback)
    _check_ssb(stock.origin, ssb_t, unit, species, stated is not None, feedback)
    if unit is None:
        feedback.assume(
            f"{numbers.origin} states no unit. Its numbers are taken as thousands, which gives a "
            f"spawning biomass of about {np.median(ssb_t):,.0f} t, plausible for "
            f"{in_sentence(species.name)}."
        )
    return factor


def _check_each_year(
    stock: AgeStock,
    ssb_t: np.ndarray,
    species: Species,
    request: AssessmentRequest,
    feedback: Feedback,
) -> None:
    known_t = ssb_t[ssb_t > 0]
    years = np.array(stock.years)[ssb_t > 0]
    odd = years[np.abs(np.log(known_t / np.median(known_t))) > np.log(200)] if years.size else []
    finding = (
        f"{stock.origin}: the spawning biomass of {species.key}, and so its eggs, in {spans(odd)} "
        "is hundreds of times from that of the other years."
    )
    remedy = "Check the units and maturity of those rows."
    if any(request.years.includes(year, _OLDEST_RECRUITS) for year in odd):
        raise InputError(f"{finding} {remedy}")
    if len(odd):
        feedback.warn(finding, effect="Those year classes are not run.", remedy=remedy)


def _check_ssb(
    origin: str,
    ssb_t: np.ndarray,
    unit: str | None,
    species: Species,
    confirmed: bool,
    feedback: Feedback,
) -> None:
    has_value = ssb_t > 0
    if species.typical_ssb_t is None or not has_value.any():
        return
    median_t = float(np.median(ssb_t[has_value]))
    ratio = median_t / species.typical_ssb_t
    off_by = max(ratio, 1 / ratio)
    if off_by <= _USUAL_SSB_RATIO:
        return
    finding = (
        f"{origin}: read as {unit or 'thousands'}, the numbers give {in_sentence(species.name)} a "
        f"spawning biomass of {median_t:,.6g} t, against a typical {species.typical_ssb_t:,.0f} t."
    )
    if confirmed or (unit and off_by <= _POSSIBLE_SSB_RATIO):
        feedback.warn(
            finding, effect="The food may be wrong by a like factor.", remedy="Check the units."
        )
        return
    likely = min(
        labels.NUMBER_UNITS,
        key=lambda u: abs(
            np.log(ratio * labels.NUMBER_UNITS[u] / labels.NUMBER_UNITS[unit or "thousands"])
        ),
    )
    raise InputError(
        f"{finding} They look like {likely}, and eggs and recruits would be wrong. State the "
        f"units for this stock: write {likely} on its rows in a column numbers_unit, or import it "
        "alone, with SPECIES and NUMBERS_UNIT. If the stock really is that size, set typical_ssb_t "
        "in a SPECIES_TABLE."
    )


def check_summary(stock: SummaryStock, species: Species) -> None:
    ssb_t = stock.ssb_kg / 1000
    median_t = float(np.nanmedian(ssb_t))
    typical_t = species.typical_ssb_t or median_t
    if not 1 / _POSSIBLE_SSB_RATIO <= median_t / typical_t <= _POSSIBLE_SSB_RATIO:
        raise InputError(
            f"{stock.origin}: the spawning biomass of {species.key} reads as {median_t:,.6g} "
            f"t, against a typical {typical_t:,.0f} t. State the unit for this stock, as tonnes or "
            "kilotonnes on its rows in a column stock_size_units (in a table of one stock, a "
            "header such as ssb_kt serves); or, if the stock really is that size, set "
            "typical_ssb_t in a SPECIES_TABLE."
        )
    age_years = species.weight_age_months(stock.recruit_age) / 12
    length_cm = growth.length_cm(
        age_years, species.hatch_length_cm, species.linf_cm, species.k_per_year
    )
    recruits_t = np.nanmedian(stock.recruits) * growth.weight_g(species, length_cm) / 1e6
    low, high = _RECRUIT_OVER_SPAWNER_BIOMASS
    if not low <= recruits_t / median_t <= high:
        raise InputError(
            f"{stock.origin}: the recruits of {species.key} would weigh {recruits_t:,.6g} t, "
            f"beside a spawning biomass of {median_t:,.6g} t. State their unit for this stock: "
            "write thousands or millions on its rows in a column recruits_unit, or import it "
            "alone, with SPECIES and NUMBERS_UNIT. Check the recruitment age too. In a table of "
            "one stock, a header such as recruits_millions serves."
        )
