"""Holds all that a temperature declares to resources/declarations.csv, so that none is missed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...feedback import Feedback
from .stated import Stated
from .variables import Variable

_UNKNOWN = "Not known to Prerecruit."
_OTHER_GRIDS = "Other variables on the grid."


@lru_cache(maxsize=4096)
def _rows_about(name: str) -> list[Mapping[str, str]]:
    return [
        row
        for row in resource_rows("declarations.csv")
        if any(fnmatchcase(name.lower(), own.lower()) for own in row["names"].split("; "))
    ]


def _treatment(name: str, value: Any, place: str) -> tuple[Mapping[str, str], str] | None:
    """The first row that fits, and the words of the value that make it fit."""
    for row in _rows_about(name):
        fits = row["place"] in ("any", *place.split()) and re.search(
            row["pattern"], str(value), re.I
        )
        if fits:
            return row, fits[0].strip(" -,")
    return None


def check_declarations(
    variable: Variable,
    axes: Iterable[Variable],
    file_attributes: Mapping[str, Any],
    other_grids: Iterable[str],
    origin: str,
    stated: Stated,
    feedback: Feedback,
    is_unplaced: bool = False,
) -> None:
    """Refuses or warns as the table says, and notes all that is not used.

    `is_unplaced` says that the variable has no depth, and is read as the upper layer.
    """
    owners = [
        ("variable unplaced" if is_unplaced else "variable", "", variable.attributes),
        *(("axis", f"{axis.name}:", axis.attributes) for axis in axes),
        ("file", ":", file_attributes),
    ]
    for place, prefix, attributes in owners:
        for name, value in attributes.items():
            row, words = _treatment(name, value, place) or ({}, "")
            treatment = row.get("treatment")
            if treatment != "used":
                feedback.note_unused(origin, row.get("meaning", _UNKNOWN), [f"{prefix}{name}"])
            if treatment not in ("warned", "refused"):
                continue
            cause = f"{origin} declares {name}{f' as {words!r}' if words else ''}. {row['meaning']}"
            # As with a name that misleads, the user's word outranks what a variable says it is.
            can_be_outranked = place != "axis"
            if treatment == "warned" or (can_be_outranked and stated.variable):
                effect = "It is used as a mean sea temperature all the same."
                feedback.warn(cause, effect=effect, remedy=row["remedy"])
                continue
            override = f" If that is not so, write its name in {stated.parameter('VARIABLE')}."
            raise InputError(f"{cause} {row['remedy']}{override * can_be_outranked}")
    feedback.note_unused(origin, _OTHER_GRIDS, other_grids)
