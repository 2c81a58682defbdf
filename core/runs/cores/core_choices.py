"""SHARES and MONTHS, as people type them. No numpy here: this loads when QGIS starts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...errors import InputError
from ...wording import in_words
from ..options import Options

DEFAULT_SHARES = "50, 90"
# Not calendar.month_name, which follows the computer's language.
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
ALL_MONTHS = frozenset(range(1, 13))
_MOST_SHARES = 10
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(%?)", re.ASCII)


class CoreChoices(NamedTuple):
    # From 0 to 1, the smallest first.
    shares: tuple[float, ...]
    months: frozenset[int]
    by_species: bool

    @property
    def shades(self) -> dict[float, float]:
        """By share, its core's place on the colour ramp: 1 for the smallest, and 0 the largest."""
        last = max(len(self.shares) - 1, 1)
        return {share: 1 - index / last for index, share in enumerate(self.shares)}

    @classmethod
    def read(cls, shares: Any, months: Any, options: Options) -> CoreChoices:
        """`shares` and `months` are as given: a text, a number or a list."""
        return cls(
            parse_shares(shares, options.spelt("SHARES")),
            parse_months(months, options.spelt("MONTHS")),
            options.switch("BY_SPECIES", False),
        )


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        return str(value).strip()
    return ", ".join(filter(None, map(_as_text, value)))


def _words(text: str) -> list[str]:
    return re.sub(r"[,;&()\[\]]|\band\b", " ", text).split()


def parse_shares(value: Any, name: str = "SHARES") -> tuple[float, ...]:
    """Proportions, the smallest first, from percentages or from proportions."""
    given = _as_text(value) or DEFAULT_SHARES

    def refusal(problem: str) -> InputError:
        return InputError(
            f"{name} is '{given}', {problem}. Give percentages over 0 and under 100, as in "
            "'50, 90' or '97.5%'."
        )

    text = re.sub(r"\s*(%|per ?cent)", "% ", given.lower())
    # No share is 0, so the comma in 0,5 can only be a decimal one.
    text = re.sub(r"(?<![\d.,])0,(\d+)(?![\d.]|,\d)", r"0.\1", text)
    if re.search(r"(?<![\d.])\d+,\d(?![\d.])", text):
        raise refusal("in which a comma may be a decimal one or may part two shares")
    found = [_NUMBER.fullmatch(word) for word in _words(text)]
    numbers = [(float(match[1]), bool(match[2])) for match in found if match]
    if not numbers or len(numbers) < len(found):
        raise refusal("which is not a list of numbers")
    if not all(0 < number < 100 for number, _ in numbers):
        raise refusal("but a core holds more than none of the food and less than all")
    bare = [number for number, has_sign in numbers if not has_sign]
    is_percent = len(bare) < len(numbers) or max(bare) > 1
    if is_percent and min(bare, default=1) < 1:
        raise refusal("which seems to mix proportions with percentages")
    if not is_percent and 1 in bare:
        raise refusal("in which 1 may be 1% or all of the food")
    shares = sorted({round(number / (100 if is_percent else 1), 6) for number, _ in numbers})
    if not 0 < shares[0] <= shares[-1] < 1:
        raise refusal("but a core holds more than none of the food and less than all")
    if len(shares) > _MOST_SHARES:
        raise refusal(f"but a map can show at most {_MOST_SHARES} cores")
    return tuple(shares)


def _first_and_last(word: str) -> tuple[int, int] | None:
    """The months that a number, a name or a quarter spans; None for any other word."""
    if re.fullmatch(r"q[1-4]", word):
        return 3 * int(word[1]) - 2, 3 * int(word[1])
    for month, month_name in enumerate(MONTH_NAMES, 1):
        is_named = len(word) >= 3 and month_name.lower().startswith(word.rstrip(".").ljust(3))
        if is_named or re.fullmatch(rf"0?{month}(\.0)?", word):
            return month, month
    return None


def parse_months(value: Any, name: str = "MONTHS") -> frozenset[int]:
    """Calendar months, with 1 for January. A range may run over the new year. Empty means all."""
    given = _as_text(value)
    if given.lower() in ("", "all"):
        return ALL_MONTHS
    text = re.sub(r"\s*([-–]|\bto\b)\s*", "-", given.lower())
    months: set[int] = set()
    for word in _words(text) or [text]:
        ends = [_first_and_last(end) for end in word.split("-")]
        if len(ends) > 2 or not (ends[0] and ends[-1] and all(ends)):
            raise InputError(
                f"{name} has '{word}', which is not a month or a range of months. Give numbers "
                "from 1 (January) to 12, English names or quarters, as in '6-8', 'Nov-Feb' or 'Q3'."
            )
        first = ends[0][0]
        last = ends[-1][1]
        months.update((first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1))
    return frozenset(months)


def months_in_words(months: Iterable[int]) -> str:
    """As in 'May and November to February', or 'all months'."""
    chosen = set(months)
    if chosen == ALL_MONTHS:
        return "all months"
    runs = []
    for first in sorted(month for month in chosen if (month - 2) % 12 + 1 not in chosen):
        last = first
        while last % 12 + 1 in chosen:
            last = last % 12 + 1
        runs.append(" to ".join(dict.fromkeys(MONTH_NAMES[end - 1] for end in (first, last))))
    return in_words(runs)


def share_in_words(share: float) -> str:
    """One of SHARES, unrounded, as in '50%' or '97.5%'."""
    return f"{100 * share:g}%"
