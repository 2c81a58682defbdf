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
    """The columns Age_0, Age_1… have the roles age_0, age_1…"""
    roles = {
        role: column
        for role, names in NAMES.items()
        if (column := find_column(headers, names)) is not None
    }
    for column, header in enumerate(headers):
        if match := re.fullmatch(r"age(\d+)", header_key(header)):
            roles[f"age_{int(match[1])}"] = column
    return roles


def age_roles(roles: Sequence[str]) -> dict[int, str]:
    return {int(role[4:]): role for role in roles if re.fullmatch(r"age_\d+", role)}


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
