"""What is said of a result, for the log, the legend, the report, the atlas and the API.

Each sentence is worked out from the result's `Facts`, and speaks to a reader.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from . import egg_statements
from .facts import BUILT_IN, EVENLY, TRUSTED_GRADES, Facts, Placed, StockYears
from .feedback import Notice, spans
from .wording import capitalised, counted, in_words, percent, sentences

# Under a map there is room for about this many letters, beside what one page alone must say.
_MOST_LETTERS = 1100
_MOST_NAMED = 4
_GRADES = {
    "good or fair": TRUSTED_GRADES,
    "weak": ("weak",),
    "untested": ("untested",),
    "lacking": ("none",),
}
# A stage is said to reach beyond the region from this share of its surveyed fish, if it places
# at least that share of its species' food.
_MUCH_OUTSIDE = 0.3
_LEAST_OF_SPECIES = 0.05


def _species(facts: Facts, is_counted: Callable[[Placed], Any]) -> str:
    """As in ' (sandeel and saithe)', the largest first; or '' for a result of one species."""
    if len({part.species for part in facts.placed}) < 2:
        return ""
    shares: Counter[str] = Counter()
    for part in filter(is_counted, facts.placed):
        shares.update({part.species: part.share or 0.0})
    names = [name for name, _ in shares.most_common()]
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return f" ({in_words(names)})"


def _source_shares(facts: Facts) -> dict[str, float]:
    """The share that each source places, the largest first."""
    shares: dict[str, float] = {}
    for part in facts.placed:
        shares[part.source] = shares.get(part.source, 0.0) + (part.share or 0.0)
    return dict(sorted(shares.items(), key=lambda pair: -pair[1]))


def _source_name(source: str) -> str:
    return {BUILT_IN: source, EVENLY: "an even spread"}.get(source, f"the grounds in {source}")


def sources(facts: Facts) -> str:
    """Which source places what share."""
    shares = _source_shares(facts)
    if len(shares) > 1 and not facts.has_shares:
        return f"The pattern is from {in_words(map(_source_name, shares))}."
    said = []
    for source, share in shares.items():
        how_much = "all" if len(shares) == 1 else percent(share)
        amount = f"{how_much} of the {facts.amount}"

        def is_its(part: Placed, source: str = source) -> bool:
            return part.source == source

        if source == BUILT_IN:
            how = "" if facts.is_by_year else ", as a long-term mean"
            said.append(f"The built-in surveys place {amount}{how}.")
        elif source == EVENLY:
            whose = _species(facts, is_its) * (len(shares) > 1)
            verb = "are" if facts.amount == "eggs" else "is"
            said.append(
                f"{capitalised(amount)}{whose} {verb} spread evenly, which is not where the fish "
                "really are."
            )
        else:
            said.append(f"The grounds in {source} place {amount}{_species(facts, is_its)}.")
    return sentences(*said)


def own_stages(shares: Mapping[str, float]) -> str:
    """Shares by stage as text, as in 'cod, eggs: 1.4%; cod, age 0 in quarter 3: 60%'."""
    return "; ".join(f"{name}: {percent(share)}" for name, share in shares.items()) or "none"


def year_classes(years: Collection[int]) -> str:
    """As in 'year classes 1990-2014'."""
    return f"year class{'es' * (len(years) > 1)} {spans(years)}"


def own_surveys(facts: Facts) -> str:
    """A statement of how much of the food is placed by the year classes' own surveys."""
    if not facts.is_by_year or facts.own_share is None:
        return ""
    if not facts.own_share:
        return "No year class has surveys of its own here, so each pattern is a long-term one."
    by_period = sorted(sum(own.values()) for own in facts.own_by_period.values())
    ends = list(dict.fromkeys(percent(min(own, 1)) for own in by_period[:1] + by_period[-1:]))
    spread = f" (from {ends[0]} to {ends[1]} by period)" if len(ends) == 2 else ""
    return sentences(
        f"The year classes' own surveys place {percent(facts.own_share)} of the food{spread}.",
        "The rest has the same pattern in every year." * (facts.own_share < 1 - 1e-6),
    )


def own_in_period(share: float) -> str:
    """A statement of the share that own surveys place, for the page of one period."""
    return (
        f"In this period, the year classes' own surveys place {percent(min(share, 1))} of the food."
    )


def switch(what: str, shares: Sequence[float]) -> Notice:
    """A warning that the periods of a difference or trend (`what`) had different surveys.

    `shares` has the share that own surveys place in each period, if known.
    """
    cause = f"The periods of this {what} may have had different surveys: the map does not say."
    if shares:
        ends = " to ".join(
            dict.fromkeys(percent(min(own, 1)) for own in (min(shares), max(shares)))
        )
        cause = (
            f"In the {what}, some periods take a stage's pattern from that year class's own "
            f"survey, and others from the long-term mean. Own surveys place {ends} of a period's "
            "food."
        )
    return Notice(
        cause,
        effect=f"What looks like movement {'is' if shares else 'may be'} in part a switch of "
        "surveys, and no change in the sea.",
        remedy="Choose periods that have the same surveys; or set DISTRIBUTION to surveys, for "
        "change in amounts alone.",
    )


def unknown_share(
    has_sea: bool, is_doubtful: bool, is_unsurveyed: bool, is_unresolved: bool
) -> str:
    """Why a zone has no interval, or '' if it has one."""
    if not has_sea:
        return "It holds no mapped sea."
    if is_unresolved:
        return "Its share is not known: the region is too small for the surveys to resolve."
    if is_doubtful:
        return "Its share is not known: much of its food is placed without good or fair evidence."
    return "Its share is not known: most of it is unsurveyed." if is_unsurveyed else ""


def unknown_place(share: float, species: Sequence[str]) -> Notice:
    """A warning for percentile maps, of the food that is placed without good or fair evidence."""
    return Notice(
        f"A place's share is not known for {percent(share)} of the food ({in_words(species)}), "
        "which is placed without good or fair evidence.",
        effect="For that food, and in unsurveyed sea, a cell's true range may be wider still.",
        remedy="The built-in surveys, and 'Grounds from surveys' with BY_YEAR_CLASS, measure that "
        "doubt where their evidence is good or fair.",
    )


def source_of(part: Placed) -> str:
    """The name of the source that places a part, for a row of a table."""
    return f"{capitalised(_source_name(part.source))}."


def even_species(facts: Facts) -> str:
    """A statement of the species whose food is mostly spread evenly; or ''."""
    names = [
        name
        for name in dict.fromkeys(part.species for part in facts.placed)
        if facts.of_species(name).share(lambda part: part.source == EVENLY)
        > facts.of_species(name).share() / 2
    ]
    if not names:
        return ""
    return (
        f"Most or all of the food of {in_words(names)} is spread evenly, so its map does not show "
        "where the fish are."
    )


def evidence(facts: Facts) -> str:
    """The surveys' grades, each with the share that it places."""
    if not facts.has_shares:
        doubtful = [part for part in facts.placed if part.grade not in ("", *TRUSTED_GRADES)]
        names = dict.fromkeys(part.species for part in doubtful)
        words = "The surveys' evidence is weak, untested or lacking for some stage of"
        return f"{words} {in_words(names)}." if names else ""
    said: list[str] = []
    for words, own in _GRADES.items():

        def has_grade(part: Placed, own: tuple[str, ...] = own) -> bool:
            return part.grade in own

        if share := facts.share(has_grade):
            amount = "" if said else f" of the {facts.amount}"
            whose = _species(facts, has_grade) * (own != TRUSTED_GRADES)
            said.append(f"{words} for {percent(share)}{amount}{whose}")
    return f"The surveys' evidence is {in_words(said)}." if said else ""


def unsurveyed(facts: Facts) -> str:
    if not facts.unsurveyed_share:
        return ""
    verb = "lie" if facts.amount == "eggs" else "lies"
    return (
        f"Of the {facts.amount}, {percent(facts.unsurveyed_share)} {verb} in unsurveyed sea, which "
        "is filled from the nearest hauls of like depth."
    )


def beyond_region(facts: Facts, most: int | None = None) -> str:
    """A statement of each species' stage with most surveyed fish outside, the largest first."""
    by_species: dict[str, Placed] = {}
    for part in sorted(facts.placed, key=lambda part: -part.outside_share):
        of_species = facts.of_species(part.species).share()
        matters = (part.share or 0.0) >= _LEAST_OF_SPECIES * of_species
        if not facts.has_shares:
            matters = part.stage != "eggs"
        if matters and part.outside_share >= _MUCH_OUTSIDE:
            by_species.setdefault(part.species, part)
    parts = list(by_species.values())[:most]
    if not parts:
        return ""
    listed = (f"{percent(part.outside_share)} of {part.species} ({part.stage})" for part in parts)
    return (
        f"The surveys find {in_words(listed)} beyond the region that they are mapped for. Whole "
        "stocks are put inside it, so a high at its border may be the edge of a larger ground."
    )


def unmapped(facts: Facts) -> str:
    if not facts.unmapped_share:
        return ""
    return (
        f"The map lacks {percent(facts.unmapped_share)} of the food, which is eaten beyond the "
        "temperature grid."
    )


def shifted(facts: Facts) -> str:
    if not facts.shifted_share:
        return ""
    return (
        f"A map of larval survival moves {percent(facts.shifted_share)} of the food to other cells."
    )


def change_shown(facts: Facts) -> str:
    """Which parts of a change in food a difference or a trend can show."""
    if not facts.compared_species:
        return ""
    mix = " and in the mix of species" * (facts.compared_species > 1)
    if facts.is_by_year:
        return (
            f"This map shows change in the size of year classes{mix}. It can show that fish have "
            "moved only for the stages that each year class's own surveys place."
        )
    return (
        "Each species is mapped with one fixed pattern in all years. So this map shows change in "
        f"the size of year classes{mix}, and any effect of temperature on egg survival. It cannot "
        "show that fish have moved."
    )


def pattern(facts: Facts, most_beyond: int | None = None) -> list[str]:
    """All that the reader of a map must know of where it puts the food or the eggs."""
    said = (
        change_shown(facts),
        facts.earlier_pattern,
        unmapped(facts),
        sources(facts),
        own_surveys(facts),
        shifted(facts),
        evidence(facts),
        unsurveyed(facts),
        beyond_region(facts, most_beyond),
    )
    return list(filter(None, said))


def _classes(own: StockYears) -> str:
    return f"{own.species} in {year_classes(own.years)}"


def left_out(facts: Facts) -> str:
    return f"The totals leave out {in_words(facts.left_out)}." if facts.left_out else ""


def assumed(facts: Facts) -> str:
    if not facts.assumed:
        return ""
    return (
        f"The recruits of {in_words(map(_classes, facts.assumed))} are assumed by the assessment, "
        "and not estimated, so means and trends leave such years out where there are others."
    )


def lacking(own: StockYears) -> str:
    return f"The sum for {_classes(own)} is too low: it has no assessment of {own.parts}."


def stocks(facts: Facts) -> list[str]:
    """All that the reader of a total must know of what it counts."""
    return list(filter(None, [left_out(facts), assumed(facts), *map(lacking, facts.lacking)]))


def for_legend(facts: Facts) -> str:
    """A result's pattern and cautions, short enough for a legend."""
    said = [egg_statements.for_legend(facts)] * facts.shows_egg_times
    if facts.has_shares:
        kinds: Counter[str] = Counter()
        for source, share in _source_shares(facts).items():
            kind = {BUILT_IN: "surveys", EVENLY: "even spread"}.get(source, "given grounds")
            kinds.update({kind: share})
        listed = ", ".join(f"{kind} {percent(share)}" for kind, share in kinds.items())
        said.append(f"Whole run placed by: {listed}.")
        if any(part.grade for part in facts.placed):
            trusted = facts.share(lambda part: part.grade in TRUSTED_GRADES)
            said.append(f"Good or fair evidence: {percent(trusted)}.")
    if facts.is_by_year and facts.own_share is not None:
        said.append(f"By the year classes' own: {percent(facts.own_share)}.")
    if facts.has_switch:
        said.append("A switch of surveys may pass for change.")
    elif facts.compared_species and not facts.is_by_year:
        said.append("It cannot show that fish have moved.")
    if facts.left_out:
        said.append(f"Without {in_words(facts.left_out)}.")
    return sentences(*said)


def under_map(facts: Facts, notices: Sequence[Notice]) -> str:
    """The weightiest statements that fit, each whole. The page may show one period or zone."""
    warnings = [notice.for_reader for notice in notices]
    lesser = [unsurveyed(facts), beyond_region(facts, 1)]
    main = [own for own in pattern(facts, 1) if own not in lesser]
    if facts.has_shares:
        main.append("Shares are of the whole run.")
    of_eggs = egg_statements.egg_times(facts) * facts.shows_egg_times
    ranked = list(
        filter(None, [*warnings[:1], *of_eggs, *stocks(facts), *main, *lesser, *warnings[1:]])
    )
    kept: list[str] = []
    for statement in ranked:
        if len(sentences(*kept, statement)) <= _MOST_LETTERS:
            kept.append(statement)
    if rest := len(ranked) - len(kept):
        kept.append(f"This page has no room for {counted(rest, 'more caution')}.")
    return sentences(*kept)
