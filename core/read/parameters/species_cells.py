"""The columns of a species table, and what each cell may hold."""

from __future__ import annotations

import math
import re
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from ...builtin.resource_tables import guild_carbon
from ...errors import InputError
from ...feedback import Feedback
from ...model.egg_time import EGG_FORMULAS
from ...model.eggs import FECUNDITY_FORMULAS
from ...model.species import PREY_GROUPS, QUARTERS, SIMULATED_DAYS, Species, folded
from ..tables.numbers import NotANumber, is_number, parse_number
from ..tables.table import Table, header_key

TYPES = {
    "species" if field.name == "key" else field.name: str(field.type)
    for field in fields(Species)
    if field.name != "diet_pct"
}
DIET_COLUMNS = [f"diet_q{q + 1}_{prey}" for q in range(QUARTERS) for prey in PREY_GROUPS]
# Written by 'Fit growth', or by QGIS, and harmless here.
_IGNORED_COLUMNS = ("", "fid", "id", "r2", "adjusted_r2", "notes", "comment", "remarks", "based_on")
_CHOICES = {
    "egg_formula": tuple(EGG_FORMULAS),
    "fecundity_formula": tuple(FECUNDITY_FORMULAS),
    "egg_layer": ("upper", "deep"),
}
# Far wider than any fish needs, but narrow enough to catch most slips of unit.
_RANGES = {
    "carbon_per_wet_weight": (0.01, 0.6),
    "egg_diameter_mm": (0.2, 20),
    "spawning_first_month": (1, 12),
    "spawning_last_month": (1, 12),
    "fecundity_a": (1e-9, 1e9),
    "fecundity_b": (0.1, 5),
    "fecundity_c": (1e-6, 1e6),
    "young_fecundity_a": (1e-9, 1e9),
    "weight_a": (1e-5, 1),
    "weight_b": (2, 4),
    "hatch_length_cm": (0.05, 2.4),
    "linf_cm": (1, 2000),
    "k_per_year": (0.001, 10),
    "hatch_month": (1, 12),
    "hatch_day": (1, 31),
    "recruit_age": (0, 10),
    "count_day": (1, 4000),
    "prerecruit_days": (1, SIMULATED_DAYS),
    "postrecruit_from_age": (0, 10),
    "typical_ssb_t": (1e-6, 1e9),
}
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0"), False),
}


def check_headers(table: Table, feedback: Feedback) -> None:
    """Checks for misspelt parameters, which would otherwise change nothing unnoticed."""
    parameters = {folded(name): name for name in (*TYPES, *DIET_COLUMNS)}
    for column, header in enumerate(table.headers):
        key = header_key(header)
        cells = list(filter(None, table.texts(column)))
        if (
            key in parameters
            or key in map(folded, _IGNORED_COLUMNS)
            or not cells
            or re.fullmatch(r"field\d+", key)
        ):
            continue
        close = [parameters[match] for match in get_close_matches(key, parameters, 1)]
        if close or all(map(is_number, cells)):
            raise InputError(
                f"{table.name} has a column '{header}' that is no parameter, and would be ignored. "
                f"Correct its name{f' (to {close[0]}?)' if close else ''}, or call it 'notes'."
            )
        feedback.info(f"{table.name}: the column '{header}' is no parameter, and is not used.")


def given_cells(table: Table) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for name in (*TYPES, *DIET_COLUMNS):
        column = table.column(name)
        kind = TYPES.get(name, "float")
        is_numeric = kind.startswith(("int", "float"))
        numbers = table.numbers(column) if is_numeric else []
        for index, cell in enumerate(table.texts(column)):
            if cell:
                where = f"{table.where(index)}, column '{name}'"
                rows[index][name] = (
                    _number(numbers[index], name, kind, where)
                    if is_numeric
                    else _text(cell, name, kind, where)
                )
    return rows


def _number(value: float, name: str, kind: str, where: str) -> float:
    low, high = _RANGES.get(name, (0, 100) if name in DIET_COLUMNS else (-math.inf, math.inf))
    is_whole = kind.startswith("int")
    if not low <= value <= high or (is_whole and not value.is_integer()):
        wanted = "a whole number" if is_whole else "a value"
        raise InputError(
            f"{where}: {value:g} is not possible. Give {wanted} from {low:g} to {high:g}."
        )
    return int(value) if is_whole else value


def _text(cell: str, name: str, kind: str, where: str) -> Any:
    if kind == "tuple[str, ...]":
        return tuple(filter(None, map(str.strip, cell.split(";"))))
    if name == "maturity_at_age":
        return _ogive(cell, where)
    if name == "guild":
        return next(
            (
                guild
                for guild in guild_carbon()
                if folded(cell) in (folded(guild), folded(guild) + "s")
            ),
            cell,
        )
    choices = (
        _YES_NO if kind == "bool" else {folded(choice): choice for choice in _CHOICES.get(name, ())}
    )
    if choices and folded(cell) not in choices:
        listed = "yes, no" if kind == "bool" else ", ".join(_CHOICES[name])
        raise InputError(f"{where}: '{cell}' is not one of {listed}. Formulas are chosen by name.")
    return choices[folded(cell)] if choices else cell


def _ogive(cell: str, where: str) -> tuple[float | None, ...]:
    try:
        words = re.split(r"[;,]?\s+|;", cell.strip())
        ogive = tuple(None if word.lower() == "v" else parse_number(word, ".") for word in words)
        if all(share is None or 0 <= share <= 1 for share in ogive):
            return ogive
    except NotANumber:
        pass
    raise InputError(
        f"{where}: '{cell}' is not an ogive. Give proportions from age 0, as in 0 0.5 1."
    )
