"""Which column of a survey's table is which, and from that, what kind of table it is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from ...builtin.resource_tables import resource_rows
from ..areas.rectangle_names import RECTANGLE_COLUMNS
from ..observations.row_stream import GEOMETRY_COLUMNS
from ..tables.table import find_column, header_key

NAMES = {row["role"]: row["names"].split("; ") for row in resource_rows("survey_columns.csv")}
NAMES["lon"].insert(0, GEOMETRY_COLUMNS[0])
NAMES["lat"].insert(0, GEOMETRY_COLUMNS[1])
NAMES["rectangle"] = list(RECTANGLE_COLUMNS)


class Kind(Enum):
    HAULS = "hauls (HH)"
    LENGTHS = "numbers at length (HL)"
    AGE_RECORDS = "age records (CA)"
    CPUE_PER_AGE = "CPUE per age"
    CPUE_PER_LENGTH = "CPUE per length"
    PLANKTON_HAULS = "plankton hauls (EH)"
    PLANKTON_COUNTS = "plankton counts (EM)"
    POINTS = "catch rates"


def find_roles(headers: Sequence[str]) -> dict[str, int]:
    """A column of rates at an age has a role such as age_6 in 22, by its age and its number."""
    # icesDatras keeps the XML attribute of a first row's empty cell in that column's name.
    headers = [re.sub(r"\W+xsi\W?nil.*", "", header) for header in headers]
    roles = {
        role: column
        for role, names in NAMES.items()
        if (column := find_column(headers, names)) is not None
    }
    ages = {
        column: match
        for column, header in enumerate(headers)
        if (match := re.fullmatch(r"age(\d+)(.*)", header_key(header)))
    }
    plain = {int(match[1]) for match in ages.values() if not match[2]}
    for column, match in ages.items() if plain else ():
        # Beside Age_6, a column such as Age_6_sd is no second rate. Age_6plus alone is the rate.
        if not (match[2] and int(match[1]) in plain):
            roles[f"age_{int(match[1])} in {column}"] = column
    return roles


def age_roles(roles: Sequence[str]) -> dict[int, list[str]]:
    """The roles of the columns of each age. Joined tables may have two columns for one age."""
    by_age: dict[int, list[str]] = {}
    for role in roles:
        if match := re.fullmatch(r"age_(\d+) in \d+", role):
            by_age.setdefault(int(match[1]), []).append(role)
    return by_age


def unread_ages(headers: Sequence[str], roles: dict[str, int]) -> list[str]:
    """The headers that look like an age's, and have no role."""
    unread = (header for column, header in enumerate(headers) if column not in roles.values())
    return [header for header in unread if re.search(r"age\d", header_key(header))]


def kind_of(roles: set[str]) -> Kind | None:
    has_place = {"lon", "lat"} <= roles or "rectangle" in roles
    if {"length", "per_hour"} <= roles:
        return Kind.CPUE_PER_LENGTH
    if {"length", "age"} <= roles:
        return Kind.AGE_RECORDS
    if "number_at_length" in roles or {"length_code", "haul_number"} <= roles:
        return Kind.LENGTHS
    if age_roles(list(roles)):
        return Kind.CPUE_PER_AGE
    if "data_type" in roles or ({"haul_validity", "minutes"} <= roles and "rate" not in roles):
        return Kind.HAULS
    if "haul_id" in roles and "rate" not in roles:
        if has_place and roles & {"volume_m3", "revolutions", "opening_m2"}:
            return Kind.PLANKTON_HAULS
        if "number" in roles and not has_place:
            return Kind.PLANKTON_COUNTS
    return Kind.POINTS if has_place else None


def is_header(row: list[str]) -> bool:
    return kind_of(set(find_roles(row))) is not None
