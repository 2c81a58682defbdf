"""What is said of egg times: how close each formula comes, and what the seabed's eggs rest on."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .facts import EggCheck, Facts, Seabed
from .wording import counted, in_words, sentences

CREDIT = (
    "The measured egg times were read in abstracts and databases, and not in the full papers. A "
    "few references are inferred, and the studies differ in the share of the eggs that had hatched."
)
# With a smaller mean error, no direction is named.
_NOTABLE_ERROR = 0.15
_FRACTIONS = {
    1 / 6: "a sixth",
    1 / 5: "a fifth",
    1 / 4: "a quarter",
    1 / 3: "a third",
    1 / 2: "half",
}
_FORMULAS = {
    "paper": "the paper's formula",
    "measured": "the fitted formula",
    "given": "the given formula",
}
_LAYERS = {
    "upper": "the surface's temperature",
    "estimated": "an estimate of the seabed's temperature",
    "deep": "a deep layer",
}


def temperatures(check: EggCheck) -> str:
    """As in '4-15 °C'."""
    ends = dict.fromkeys(
        f"{own:g}" for own in (min(check.temperatures_c), max(check.temperatures_c))
    )
    return f"{'-'.join(ends)} °C"


def errors(ratios: Sequence[float]) -> str:
    """As in '7-53% longer', or '24% shorter to 6% longer'."""
    low, high = (round(100 * (own - 1)) for own in (min(ratios), max(ratios)))
    if low < 0 < high:
        return f"{-low}% shorter to {high}% longer"
    ends = dict.fromkeys(map(str, sorted([abs(low), abs(high)])))
    return f"{'-'.join(ends)}% {'longer' if high > 0 else 'shorter'}"


def bias(check: EggCheck) -> str:
    """As in 'about a third too long', where all the measurements lie well to one side; or ''."""
    if not check.has_interval or min(check.ratios) < 1 < max(check.ratios):
        return ""
    error = math.prod(check.ratios) ** (1 / len(check.ratios)) - 1
    if abs(error) < _NOTABLE_ERROR:
        return ""
    nearest = min(_FRACTIONS, key=lambda own: abs(own - abs(error)))
    amount = _FRACTIONS[nearest] if abs(nearest - abs(error)) < 0.05 else f"{abs(error):.0%}"
    return f"about {amount} too {'long' if error > 0 else 'short'}"


def formula_error(check: EggCheck, is_from_surface: bool = False) -> str:
    """A statement of how close one species' egg formula comes to measurements.

    `is_from_surface` is for eggs on the seabed that take the surface's temperature.
    """
    formula = _FORMULAS[check.formula]
    if not check.ratios:
        why = (
            "the published times are its own source"
            if check.has_only_source
            else "no independent measurement was found"
        )
        return f"For {check.species}, {formula} for egg time is untested: {why}."
    if not check.has_interval:
        return sentences(
            f"For {check.species}, only one measured egg time, at {temperatures(check)}, tests "
            f"{formula}, which gives a time {errors(check.ratios)}. One is too few for an "
            "interval.",
            check.caveat,
        )
    studies = "1 study" if check.study_count == 1 else f"{check.study_count} studies"
    unseen = ", each left out of the fit in turn" * (check.formula == "measured")
    effect = f"So its times may be {bias(check)}." * bool(bias(check))
    if is_from_surface and min(check.ratios) > 1:
        effect = "In summer the surface's warmth shortens the times, which may hide that error."
    return sentences(
        f"For {check.species}, {formula} gives egg times {errors(check.ratios)} than "
        f"{counted(len(check.ratios), 'measurement')} at {temperatures(check)} "
        f"({studies}{unseen}).",
        effect,
        check.caveat,
    )


def kept_formulas(checks: Sequence[EggCheck]) -> str:
    """A statement of the species that keep their egg formula, though a fitted one was asked for."""
    paper, given = (
        [own.species for own in checks if own.formula == kind] for kind in ("paper", "given")
    )
    return sentences(
        f"The paper's egg formula is kept for {in_words(paper)}: a fitted one needs two studies "
        "that cover the North Sea's temperatures, and must beat it."
        if paper
        else "",
        f"The species table's own egg formula is kept for {in_words(given)}." if given else "",
    )


def estimate(seabed: Seabed) -> str:
    """A statement that the seabed's temperature is estimated from the surface's; or ''."""
    if seabed.layer != "estimated":
        return ""
    return (
        f"The seabed's temperature, for the eggs of {in_words(seabed.species)}, is an estimate "
        "from the surface's and the depth. Against trawl hauls it is typically "
        f"{seabed.summer_error_c:.1f} °C out in summer, and {seabed.winter_error_c:.1f} °C in "
        "winter. Those hauls are of January, February, July and August: few or none test the other "
        "months, September and October among them. In summer, none test the tidal waters off the "
        "British coast, where it may be too cold. Sea deeper than 500 m has no value."
    )


def formula_errors(facts: Facts) -> list[str]:
    """A statement for each species."""
    on_surface = facts.seabed.species if facts.seabed.layer == "upper" else ()
    return [formula_error(own, own.species in on_surface) for own in facts.egg_checks]


def _sides(facts: Facts) -> str:
    """A statement that two compared runs had different egg formulas or layers; or ''."""
    if not facts.egg_sides:
        return ""
    words = {**_FORMULAS, **_LAYERS}
    baseline, other = (in_words(words[key] for key in side if key) for side in facts.egg_sides)
    return f"The baseline's egg times rest on {baseline}, and the other run's on {other}."


def egg_times(facts: Facts) -> list[str]:
    """Every statement that a reader needs about the errors of a result's egg times."""
    return list(filter(None, [_sides(facts), estimate(facts.seabed), *formula_errors(facts)]))


def of_interval(facts: Facts) -> str:
    """A statement of what a mean egg time's interval covers, or that there is no interval."""
    if not any(own.has_interval for own in facts.egg_checks):
        return "It has no interval, as too few measurements test its formula."
    omitted = {
        "upper": ", which in summer is far warmer at the surface than at the seabed: the true time "
        "may then lie well above the interval",
        "estimated": ", which is an estimate",
    }
    return (
        "The interval is of the formula's error alone. It leaves out any error of the temperature"
        f"{omitted.get(facts.seabed.layer, '')}."
    )


def in_brief(checks: Sequence[EggCheck], seabed: Seabed) -> str:
    """A short statement of the egg times' errors, for a page that covers many species."""
    of_seabed = ""
    if seabed.species and seabed.layer == "upper":
        of_seabed = (
            f"The eggs of {in_words(seabed.species)} lie on the seabed, but their times are from "
            "the surface's temperature, which is far warmer in summer."
        )
    elif seabed.species and seabed.layer == "estimated":
        of_seabed = f"The seabed's temperature, for {in_words(seabed.species)}, is an estimate."
    biased = [f"{bias(own)} for {own.species}" for own in checks if bias(own)]
    untested = [own.species for own in checks if not own.has_interval]
    said = [f"may be {in_words(biased)}"] if biased else []
    if untested:
        said.append(f"are hardly tested, or not at all, for {in_words(untested)}")
    return sentences(of_seabed, f"The egg formulas' times {', and '.join(said)}." * bool(said))


def for_legend(facts: Facts) -> str:
    """The cautions about egg times, short enough for a legend."""
    if facts.egg_sides:
        return "The two runs differ in their egg formula or layer."
    layer = facts.seabed.layer
    said = {
        "estimated": "Seabed temperature estimated.",
        "upper": "From the surface, not the seabed.",
    }
    biases = [bias(own) for own in facts.egg_checks if layer != "upper"]
    return sentences(said.get(layer, ""), *(f"Egg times may be {own}." for own in biases if own))
