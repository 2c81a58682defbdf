"""What a title, file name or column header says about the quantity and its unit."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ...model.species import Species

NUMBERS = "stock numbers"
WEIGHTS = "stock weights"
MATURITY = "maturity"
CATCH_NUMBERS = "catch numbers"
CATCH_WEIGHTS = "catch weights"
CATCH_TOTALS = "catch totals"
SURVEY = "a survey index"
MORTALITY = "mortality"

NUMBER_UNITS = {"individuals": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
WEIGHT_UNITS_KG = {"kg": 1.0, "g": 1e-3, "tonnes": 1e3, "kilotonnes": 1e6}
_UNIT_WORDS = {
    "billions": r"billions?|ne9|10\^9|1e\+?0?9",
    "millions": r"millions?|ne6|mill|mio|10\^6|1e\+?0?6|x? ?1000000",
    "kilotonnes": r"kt|kilotonnes?|(?:thousand|x? ?1000|000) (?:tonnes|tons|t)",
    "thousands": r"thousands?|ne3|10\^3|1e\+?0?3|x? ?1000s?|000s?",
    "individuals": r"individuals",
    "kg": r"kgs?|kilo ?grams?|kilos?",
    "g": r"g|gr|grams?|grammes?",
    "tonnes": r"t|tonnes?|tons?",
    "percent": r"percent|pct",
}
_CATCH = r"catch\w*|landings?|landed|discards?|removals"
# These say what a table holds, whatever else is in its title. The first that matches wins.
_QUANTITY_PHRASES = (
    (MATURITY, r"maturity|proportions? mature"),
    (CATCH_WEIGHTS, rf"(?:{_CATCH}) (?:mean )?(?:weights?|wt) at age|(?:{_CATCH}) wt"),
    (WEIGHTS, r"stock (?:mean )?(?:weights?|wt)|weights? (?:at age )?in (?:the )?stock"),
    (CATCH_NUMBERS, rf"(?:{_CATCH}) (?:in )?(?:numbers?|n)"),
    (NUMBERS, r"(?:stock|population) (?:n|numbers?)"),
    (MORTALITY, r"(?:natural|fishing) mortality|before spawning"),
)
# These are also compass points, sexes, and words in stocks' names.
_HINTS = r"west|sw|m|f|mo|nm|spawning"
# The first that matches wins.
_QUANTITY_WORDS = (
    (MATURITY, r"matur\w*|mat|matprop|propmat|ogive|mo"),
    (CATCH_WEIGHTS, r"weca|wela|weland|wedis?|wcatch|cw|lw|dw"),
    (WEIGHTS, r"weights?|wts?|west|wstock|sw|waa|stockwt"),
    (
        CATCH_TOTALS,
        r"caton|laton|diston|yield|total (?:landings|catch)(?! numbers)|landings tonnes",
    ),
    (CATCH_NUMBERS, rf"{_CATCH}|canum|lanum|di(?:s)?num|catage|caa|cn"),
    (SURVEY, r"index|indices|survey|cpue|tuning"),
    (NUMBERS, r"stock (?:n|numbers?)|stockn"),
    (MORTALITY, r"mortality|mort|natmor|harvest|[fm]prop|fatage|fmatrix|f|m|nm|pf|pm|spawning"),
    (NUMBERS, r"numbers?|natage|naa|nmatrix|ntable|n|abundance|population"),
)
# Words that turn one species' name into another's.
_OTHER_SPECIES = r"blue|horse|chub|lemon|poor|polar|american|greenland|sand|pacific"


def words(text: str) -> str:
    """Lower-case words with single spaces, split at punctuation and at camelCase."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).replace("%", " percent ").casefold()
    return " ".join(re.findall(r"(?:[^\W_]|[\^+])+", spaced))


def _mentions(text: str, pattern: str) -> bool:
    return re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text) is not None


class Labelled(NamedTuple):
    quantity: str | None = None
    # By a phrase that can mean nothing else; or only by a word that often does.
    is_stated: bool = False
    is_only_hinted: bool = False


def _by_words(label: str) -> str | None:
    for quantity, pattern in _QUANTITY_WORDS:
        if _mentions(label, pattern):
            of_catch = _mentions(label, _CATCH) and not _mentions(label, "stock|west")
            return CATCH_WEIGHTS if quantity == WEIGHTS and of_catch else quantity
    return None


def labelled(*labels: str) -> Labelled:
    """The quantity of the first label that names one, or else of the first that hints at one."""
    texts = [words(label) for label in labels]
    for text in texts:
        for quantity, pattern in _QUANTITY_PHRASES:
            if _mentions(text, pattern):
                return Labelled(quantity, is_stated=True)
        if found := _by_words(re.sub(rf"(?<!\S)(?:{_HINTS})(?!\S)", "", text)):
            return Labelled(found)
    for text in texts:
        if found := _by_words(
            re.sub(
                r"\b(north |south )?west (of|coast)\b|\b(north|south) west\b|\w+ spawning$",
                "",
                text,
            )
        ):
            return Labelled(found, is_only_hinted=True)
    return Labelled()


def quantity_in(*labels: str) -> str | None:
    return labelled(*labels).quantity


def unit_in(text: str, units: Mapping[str, float]) -> str | None:
    """Which of the `units` the text names, if any."""
    label = words(text)
    return next(
        (u for u, said in _UNIT_WORDS.items() if u in units and _mentions(label, said)), None
    )


def without_units(header: str) -> str:
    """A column's name, as words, less its unit."""
    pattern = "|".join([*_UNIT_WORDS.values(), "in", "at age", "mean", "proportion", "prop"])
    bare = words(re.sub(r"\[.*?\]|\(.*?\)", "", header))
    return "".join(re.sub(rf"(?<!\S)(?:{pattern})(?!\S)", "", bare).split())


def species_in(text: str, known: Mapping[str, Species]) -> str | None:
    """The key of the one species that a title names."""
    label = words(text)
    named = {
        key
        for key, species in known.items()
        for name in map(words, (key, species.name, species.latin_name))
        if name
        and _mentions(label, re.escape(name))
        and not _mentions(label, rf"(?:{_OTHER_SPECIES}) {re.escape(name)}")
    }
    return named.pop() if len(named) == 1 else None
