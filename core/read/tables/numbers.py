"""Numbers as people type them: either decimal mark, any thousands separator, NA."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

MISSING_WORDS = frozenset(
    [
        "",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "null",
        "none",
        "-",
        "–",
        "—",
        "--",
        ".",
        "#n/a",
        "<na>",
        "\\n",
    ]
)
_PLAIN = re.compile(r"[0-9]{1,99}(\.[0-9]+)?")
_NUMBER = re.compile(r"([+-]?)([\d.,]*\d[\d.,]*)((?:[eEdD][+-]?\d+)?)(%?)")
_SPACED_GROUPS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_OTHER_MARK = {".": ",", ",": "."}


class NotANumber(ValueError):
    """The message completes the sentence "'<cell>' …"."""


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING_WORDS


def _parts(cell: str) -> tuple[str, ...] | None:
    cleaned = _SPACED_GROUPS.sub("", cell.strip().lstrip("'")).replace("−", "-")
    match = _NUMBER.fullmatch(re.sub(r"\s+%$", "%", cleaned))
    return match.groups() if match else None


def _is_grouped(digits: str, mark: str) -> bool:
    return re.fullmatch(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+", digits) is not None


def _own_decimal_mark(digits: str, exponent: str) -> str | None:
    """The decimal mark that a number proves. None if it has no mark, or reads either way."""
    marks = re.findall(r"[.,]", digits)
    if not marks:
        return None
    if len(set(marks)) == 2 or exponent or not _is_grouped(digits, marks[0]):
        return marks[-1]
    return _OTHER_MARK[marks[0]] if len(marks) > 1 else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Every decimal mark that some cell proves."""
    marks: set[str] = set()
    for cell in set(cells):
        if "." in marks and _PLAIN.fullmatch(cell):
            continue
        parts = _parts(cell) if "." in cell or "," in cell else None
        mark = _own_decimal_mark(parts[1], parts[2]) if parts else None
        if mark and is_number(cell):
            marks.add(mark)
    return marks


def is_number(cell: str) -> bool:
    try:
        return not math.isnan(parse_number(cell, "."))
    except NotANumber:
        return False


def parse_number(cell: str, decimal_mark: str | None) -> float:
    """A cell's number, or NaN if missing.

    A cell such as 1,234 is refused with no `decimal_mark`.
    """
    if decimal_mark == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    if is_missing(cell):
        return math.nan
    parts = _parts(cell)
    if parts is None:
        raise NotANumber("is not a number")
    sign, digits, exponent, percent = parts
    mark = _own_decimal_mark(digits, exponent) or decimal_mark
    if mark is None and not digits.isdigit():
        raise NotANumber(
            "could hold a decimal mark or a thousands separator, and the table does not show "
            "which. Save it with decimal points and no thousands separators"
        )
    mark = mark or "."
    whole, _, fraction = digits.partition(mark)
    if _is_grouped(whole, _OTHER_MARK[mark]):
        whole = whole.replace(_OTHER_MARK[mark], "")
    if not (whole + fraction).isdigit():
        raise NotANumber("is not a number")
    value = float(f"{sign}{whole or 0}.{fraction or 0}e{exponent[1:] or 0}")
    if math.isinf(value):
        raise NotANumber("is too large")
    return value / 100 if percent else value
