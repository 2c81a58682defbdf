"""Small pieces of English that messages share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping

# A parameter's name, but not part of a file's, or a cell that is quoted.
_NAME = re.compile(r"(?<![\w./\\'(|=-])[A-Z][A-Z_]{3,}(?![\w/\\'=-]|\.\w)")


def in_words(names: Iterable[str]) -> str:
    """As in 'cod, sole and plaice'."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    """As in '1 cell' and '1,200 cells'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figures(value: float, count: int = 3) -> str:
    """The value to `count` significant figures, with thousands separated and no exponent."""
    if math.isnan(value):
        return "–"
    places = count - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, places):,.{min(max(places, 0), 9)}f}"


def percent(share: float) -> str:
    """As in '54%' or '1.4%'. A part is never rounded to all or to none."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1 - 1e-6:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(*parts: str) -> str:
    """The parts that are not empty, joined with spaces."""
    return " ".join(filter(None, parts))


def with_labels(message: str, labels: Mapping[str, str]) -> str:
    """The message with each input named as in the dialog, and its script name in brackets."""
    return _NAME.sub(
        lambda name: f"“{labels[name[0]]}” ({name[0]})" if name[0] in labels else name[0], message
    )


def in_sentence(name: str) -> str:
    """A species' name within a sentence. Norway pout keeps its capital."""
    is_one_word = " " not in name.partition(" (")[0]
    return name[:1].lower() + name[1:] if is_one_word else name
