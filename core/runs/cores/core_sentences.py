"""What is said of core areas, for the log, the layer, its legend, the page and the API."""

from __future__ import annotations

from collections.abc import Sequence

from ... import statements
from ...facts import BUILT_IN, EVENLY
from ...feedback import Feedback, Notice, spans
from ...space.stages import EGG_AGE_DAYS
from ...statements import year_classes
from ...wording import figures, in_sentence, in_words, percent, sentences
from .core_choices import ALL_MONTHS, months_in_words, share_in_words
from .core_results import Core, CoreAreas, is_mostly_even, is_mostly_weak
from .mean_food import ALL_SPECIES, MeanFood
from .smallest_sea import RULES
from .unseen_years import Held, Untested, core_tests, held_later

# Less than this is not worth a sentence.
_NOTABLE_SHARE = 0.02
# A stage's own caveats are repeated where it places this much of the food.
_MAIN_STAGE = 0.25
_OWN = percent(RULES["least_own_share"])
_LEAST_CLASSES = f"{RULES['least_classes']:g}"

TRUST = "How far to trust it"
PERSISTENCE_RULE = (
    "Persistence is the share of the surveyed year classes in which a cell lies in that class's "
    f"own core. A class counts only where its own surveys place at least {_OWN} of this food and "
    f"fished within an ICES rectangle of the cell, and a value needs {_LEAST_CLASSES} such classes."
)
PERSISTENCE_BIAS = (
    "Each class's map starts from the long-term one, and leaves it only as far as its hauls "
    "demand. So cores can look far steadier here than in the raw catches."
)
METHOD = (
    "A core is the smallest sea, in whole cells, that holds a share of the food: cells are taken "
    "in order of their food per m² of sea. Food is counted as carbon, in the mean of the year "
    "classes, so strong classes weigh most. A core shows where food is eaten, and claims no impact "
    "of any activity there."
)
TEST_METHOD = (
    "The test counts fish in survey catches, and not food. Each survey stage's long-term core was "
    "set against the catches of years that its map was not fitted to. A figure here is the mean "
    "of those stages' results, weighted by the food that each places."
)


def _whose(food: MeanFood) -> str:
    return "these species together" if food.key == ALL_SPECIES else in_sentence(food.name)


def _shares(shares: Sequence[float], joint: str = "and") -> str:
    return in_words(map(share_in_words, shares)).replace(" and ", f" {joint} ")


def core_name(food: MeanFood, share: float) -> str:
    """A core's name, as in 'Cod, 50% core'."""
    return f"{food.name}, {share_in_words(share)} core"


def extent(core: Core, areas: CoreAreas) -> str:
    """How large a core is, and the share that it really holds."""
    mapped = "mapped " * bool(areas.sea.outside_m2)
    said = (
        f"The {share_in_words(core.share)} core covers {figures(core.area_km2)} km², "
        f"{percent(core.sea_share)} of the {mapped}sea, and holds "
        f"{percent(core.cells.share_held)} of the {mapped}food in the model's map."
    )
    if core.cells.share_held - core.share < _NOTABLE_SHARE:
        return said
    return f"{said} That is more than was asked for, as cells are taken whole, with all that tie."


def loose_edge(core: Core) -> str:
    """A statement that a core's edge runs through sea that is all much alike; or ''."""
    if core.cells.loose_share < RULES["loose_share"]:
        return ""
    return (
        f"The edge of the {share_in_words(core.share)} core is loosely set: "
        f"{percent(core.cells.loose_share)} of the food lies in cells within "
        f"{share_in_words(RULES['near_tie'])} of the food per m² at that edge, so other cells "
        "would do almost as well."
    )


def unsurveyed(core: Core) -> str:
    """A statement of how much of a core's food lies where no haul was near; or ''."""
    if not core.unsurveyed_share >= _NOTABLE_SHARE:
        return ""
    return (
        f"Of the food in the {share_in_words(core.share)} core, about "
        f"{percent(core.unsurveyed_share)} lies in unsurveyed sea."
    )


def _held(held: Held) -> str:
    return (
        f"a mean of {held.mean:.0%} of the fish, and from {held.low:.0%} to "
        f"{held.high:.0%} in single surveys"
    )


def _why_untested(core: Core) -> str:
    """Why a core was not tested, as a clause to follow 'as'; or '' if it was."""
    tested_shares = sorted({share for _, _, share in core_tests()})
    reasons = {
        Untested.OTHER_SEA: "the test was of ICES Subarea 4, and this run has a region of its own",
        Untested.OWN_GROUNDS: "given grounds place this food",
        Untested.SPECIES: "little or none of this food is placed by surveys that allow a test",
        Untested.LARVAE: "most of this food is eaten by larvae, and the test was of older fish",
        Untested.SHARE: f"only cores of {_shares(tested_shares)} were",
        Untested.PART_OF_SEA: "the grid covers only part of the sea",
        Untested.COARSE: "the grid's cells are too coarse for the test to apply",
        Untested.FEW_CLASSES: "this map follows the own surveys of a few year classes, and the "
        "test was of long-term maps",
        Untested.PARTLY: f"only {percent(core.unseen.tested_share)} of this food is placed by "
        "surveys that allow a test",
    }
    return reasons[core.unseen.untested] if core.unseen.untested else ""


def unseen(cores: Sequence[Core]) -> str:
    """A statement of what such cores held in years left out of the fit, or that none was tested."""
    by_reason: dict[str, list[Core]] = {}
    for core in cores:
        by_reason.setdefault(_why_untested(core), []).append(core)
    said = []
    for reason, alike in by_reason.items():
        results = [
            f"{share_in_words(core.share)} cores held {_held(held)}."
            for core in alike
            if (held := core.unseen.of_stages)
        ]
        lead = "Cores of these species and ages were tested on survey years left out of their maps:"
        if reason:
            which = f"{_shares([core.share for core in alike])} core{'s' * (len(alike) > 1)}"
            verb = "were" if len(alike) > 1 else "was"
            said.append(f"The {which} {verb} not tested on unseen years, as {reason}.")
            lead = "For the species and stages in that part,"
        said += [lead, *results] if results else []
    return sentences(*said)


def no_promise(cores: Sequence[Core]) -> str:
    """A warning not to count on a core's share in any one year. It follows `unseen`."""
    shares = _shares([core.share for core in cores], "or")
    warning = f"Do not count on {shares} in any one year."
    tested = next((core for core in cores if core.unseen.of_stages), None)
    if tested is None:
        return warning
    others = held_later(tested.share).values()
    means = [f"{mean:.0%} for {name} ({stage})" for name, stage, mean in tested.unseen.later]
    held = (
        f"held a mean of {in_words(means)}"
        if means
        else f"of {len(others)} other species held means of {min(others):.0%} to {max(others):.0%}"
    )
    return (
        f"In winter surveys later than their maps, {share_in_words(tested.share)} cores {held}. "
        f"{warning}"
    )


def for_legend(core: Core) -> str:
    """A core's name, with its test in the fewest words."""
    held = core.unseen.held
    result = f"held {held.mean:.0%} in unseen years" if held else "not tested on unseen years"
    weak = "weak evidence; " * is_mostly_weak(core.food.facts)
    return f"{core_name(core.food, core.share)} ({weak}{result})"


def persistence(core: Core) -> str:
    """How much of a core is there in most surveyed years; or '' where that is not known."""
    share = share_in_words(core.share)
    years = core.persistence.years
    if not core.persistence.is_known:
        return ""
    if not core.reached_share:
        return f"The {share} core lies beyond the reach of the year classes' own surveys."
    said = (
        f"Of the {share} core's area, {percent(core.persistent_share)} lay in the own {share} core "
        f"of at least {percent(RULES['persistent'])} of the {len(years)} surveyed year classes "
        f"({spans(years)})."
    )
    if 1 - core.reached_share >= _NOTABLE_SHARE:
        said += f" For {percent(1 - core.reached_share)} of it, too few surveys were near to tell."
    return said


def no_persistence(foods: Sequence[MeanFood], areas: CoreAreas) -> Notice | None:
    """A notice about the foods that have no persistence at all; or None."""
    lacking = [food for food in foods if not any(own.is_known for own in food.persistence)]
    if not lacking:
        return None
    has_built_in = any(BUILT_IN in food.facts.sources for food in lacking)
    own_raster = "a raster from 'Grounds from surveys' that was made with BY_YEAR_CLASS"
    if not areas.foods[0].facts.is_by_year:
        is_given = all(food.facts.sources.isdisjoint((BUILT_IN, EVENLY)) for food in lacking)
        return Notice(
            "Persistence is not known: this run gives every year class the same pattern.",
            remedy=f"{'Give' if is_given else 'Set DISTRIBUTION to surveys_by_year, or give'} "
            f"{own_raster}.",
            scope="facts",
        )
    has_surveys = has_built_in or any(food.facts.own_share for food in lacking)
    has_none = not any(own.is_known for food in areas.foods for own in food.persistence)
    return Notice(
        f"Persistence is not known for {in_words(map(_whose, lacking))}. It needs "
        f"{_LEAST_CLASSES} year classes whose own surveys place at least {_OWN} of the food and "
        f"fished the same sea, and this run has {_class_count(lacking)}.",
        remedy=sentences(
            "Choose one species in SPECIES: a run of several keeps to the year classes that they "
            "all share." * (has_surveys and has_none and areas.foods[0].key == ALL_SPECIES),
            "The built-in surveys place most in the year classes 2004-2012, and with MONTHS near "
            "a survey: August or February."
            if has_built_in
            else f"Give {own_raster}, from surveys of enough years.",
        ),
        scope="facts",
    )


def _class_count(lacking: Sequence[MeanFood]) -> str:
    """How many surveyed year classes the foods have, in words."""
    counts = {len(own.years) for food in lacking for own in food.persistence}
    if max(counts) >= RULES["least_classes"]:
        return "too few in any one cell"
    return f"{'at most ' * (len(counts) > 1)}{max(counts) or 'none'}"


def _even(foods: Sequence[MeanFood]) -> Notice:
    return Notice(
        f"There is no core for {in_words(map(_whose, foods))}: most or all of the food is spread "
        "evenly, which is not where the fish really are.",
        effect="Any outline would be arbitrary, or would show only the effect of temperature on "
        "the eggs.",
        remedy="A core needs surveys that place these fish, in DISTRIBUTION, or your own NURSERY.",
        scope="facts",
    )


def no_core(food: MeanFood, areas: CoreAreas) -> Notice | None:
    """Why a food lacks a core for some or all of the shares; or None."""
    shares = areas.shares_without_core(food)
    if not shares:
        return None
    whose = _whose(food)
    if not food.facts.has_shares:
        months = areas.choices.months
        when = f" in {months_in_words(months)}" * (months != ALL_MONTHS)
        cause = f"There is no core for {whose}: the run counts no food of theirs{when}."
        return Notice(cause, remedy="Choose other MONTHS, or another STAGE or PREY.", scope="facts")
    if not food.density.any():
        cause = f"There is no core for {whose}: all the food is eaten beyond the temperature grid."
        return Notice(cause, remedy="Use a grid that covers the region.", scope="facts")
    if is_mostly_even(food.facts):
        return _even([food])
    return Notice(
        f"There is no {_shares(shares, 'or')} core for {whose}: that share "
        "takes nearly all the mapped sea, or sea over which the food is spread evenly.",
        remedy="Ask for smaller SHARES.",
        scope="facts",
    )


def _weakness(food: MeanFood) -> str:
    if not is_mostly_weak(food.facts):
        return ""
    return "Most of this food is placed on weak or untested evidence, so a core may be misplaced."


def _stand_ins(food: MeanFood) -> str:
    """What the main stages rest on, where that is weak or is not the young fish themselves."""
    total = sum(food.by_stage.values())
    return sentences(
        *(
            f"The source of {percent(amount / total)} of the pattern ({stage.evidence.stage}): "
            f"{stage.evidence.source}"
            for (_, stage), amount in food.by_stage.items()
            if stage and stage.density and stage.evidence and amount >= _MAIN_STAGE * total
            if food.key != ALL_SPECIES
            if stage.evidence.is_doubtful or stage.age_days == EGG_AGE_DAYS
        )
    )


def evidence(food: MeanFood) -> str:
    """A statement of what places a food, and how well."""
    return sentences(
        _weakness(food), *statements.pattern(food.facts, most_beyond=2), _stand_ins(food)
    )


def trust(core: Core, areas: CoreAreas) -> str:
    """The cautions in a core's row, the weightiest first."""
    return sentences(
        _for_reader(areas.part_of_sea),
        unseen([core]),
        no_promise([core]),
        loose_edge(core),
        evidence(core.food),
        unsurveyed(core),
    )


def _for_reader(notice: Notice | None) -> str:
    return notice.for_reader if notice else ""


def answers(food: MeanFood, areas: CoreAreas) -> dict[str, str]:
    """The answers on a page's first sheet, by question. An answer may be ''."""
    cores = areas.cores_of(food)
    every_year = sentences(*map(persistence, cores))
    return {
        "Warning": _for_reader(areas.part_of_sea),
        "Where": sentences(
            *(extent(core, areas) for core in cores),
            *map(loose_edge, cores),
            _for_reader(no_core(food, areas)),
        ),
        "In unseen years": sentences(unseen(cores), no_promise(cores)) if cores else "",
        "Every year?": sentences(every_year, PERSISTENCE_BIAS)
        if every_year
        else _for_reader(no_persistence([food], areas)),
        TRUST: sentences(evidence(food), *map(unsurveyed, cores[:1])),
    }


def beside_table(food: MeanFood, areas: CoreAreas) -> str:
    """What the table of cores does not say of one species."""
    cores = areas.cores_of(food)
    if not cores:
        return _for_reader(no_core(food, areas))
    years = food.persistence[0].years
    return sentences(
        f"{food.name}.",
        _for_reader(no_core(food, areas)),
        unseen([core for core in cores if not core.unseen.held]),
        f"Persistence is of {year_classes(years)}."
        if food.persistence[0].is_known
        else f"Persistence is not known: it needs {_LEAST_CLASSES} year classes that their own "
        f"surveys place, and this run has {_class_count([food])}.",
        *map(loose_edge, cores),
        statements.unmapped(food.facts),
        _weakness(food),
        statements.evidence(food.facts),
        _stand_ins(food),
        unsurveyed(cores[0]),
        statements.beyond_region(food.facts),
    )


def cores_caption(areas: CoreAreas, foods: Sequence[MeanFood]) -> str:
    """The caption of the maps of cores."""
    nested = " Each core includes the smaller ones." * (len(areas.choices.shares) > 1)
    is_striped = any(areas.is_unsurveyed[food.key].any() for food in foods)
    return sentences(
        f"The smallest sea that holds each share of the mean year class's food.{nested}",
        "Striped sea is unsurveyed: most or all of its food is filled in from the nearest hauls."
        * is_striped,
    )


def persistence_caption(areas: CoreAreas) -> str:
    """The caption of a map of persistence, which is of the smallest share."""
    share = share_in_words(areas.choices.shares[0])
    return (
        f"Persistence is the share of the surveyed year classes whose own {share} core holds the "
        f"cell. The red line bounds the {share} core of the mean. Grey sea has no value."
    )


def table_caption(areas: CoreAreas) -> str:
    """The caption of the table of cores."""
    mapped = " Shares are of the mapped sea and food alone." * bool(areas.sea.outside_m2)
    return (
        "Each core, and the share that it holds of the food in the model's map. Fish in unseen "
        "years is the mean that like cores held in surveys that their maps were not fitted to, "
        "and the range is of single surveys. Persistent is the part of its area that lay in the "
        f"own core of at least {percent(RULES['persistent'])} of the surveyed year classes. "
        f"Evidence is the share of the species' food that good or fair surveys place; it is not "
        f"graded where given grounds with no grade place most of it.{mapped}"
    )


def methods(areas: CoreAreas) -> list[str]:
    """A paragraph for each method that the run used."""
    has_test = any(core.unseen.of_stages for core in areas.cores)
    has_persistence = any(own.is_known for food in areas.foods for own in food.persistence)
    persistence_method = sentences(PERSISTENCE_RULE, PERSISTENCE_BIAS * has_persistence)
    return [METHOD, *[TEST_METHOD] * has_test, persistence_method]


def findings(areas: CoreAreas) -> list[str]:
    """A paragraph for each food that has a core."""
    said = []
    for food in areas.foods:
        if cores := areas.cores_of(food):
            parts = (
                *(extent(core, areas) for core in cores),
                *map(loose_edge, cores),
                _weakness(food),
                unseen(cores),
                no_promise(cores),
                *map(persistence, cores),
            )
            said.append(sentences(f"{food.name}.", *parts))
    return said


def report(areas: CoreAreas, feedback: Feedback) -> None:
    """Logs the findings, and warns of what is not known."""
    months = months_in_words(areas.choices.months)
    feedback.info(f"The cores are of the food of {year_classes(areas.years)} in {months}.")
    for paragraph in (*methods(areas), *findings(areas)):
        feedback.info(paragraph)
    if areas.sea.outside_m2:
        feedback.warn(
            "The cores are of the mapped food alone, as the grid covers only "
            f"{percent(1 - areas.sea.outside_m2 / areas.sea.region_m2)} of the region.",
            effect="The whole region's cores may lie elsewhere.",
            remedy="Use a grid that covers the region.",
        )
    fed = [food for food in areas.foods if food.facts.has_shares]
    even = [food for food in fed if is_mostly_even(food.facts)]
    notices = [
        no_persistence(fed, areas),
        _even(even) if even else None,
        *(no_core(food, areas) for food in areas.foods if food not in even),
    ]
    for notice in filter(None, notices):
        feedback.give(notice)
