"""SPECIES_TABLE: the built-in parameters as one row a species, and users' changes to them."""

from __future__ import annotations

import calendar
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..model.eggs import EGG_FORMULAS, FECUNDITY_FORMULAS
from ..model.species import (
    PREY_GROUPS,
    QUARTERS,
    SIMULATED_DAYS,
    Species,
    find_species,
    folded,
    new_key,
    require_species,
)
from .resources import builtin_species, guild_carbon
from .tables.numbers import NotANumber, is_number, parse_number
from .tables.sheet import TableSource
from .tables.table import SPECIES_COLUMNS, Table, check_unique, header_key, read_table

_TYPES = {field.name: str(field.type) for field in fields(Species) if field.name != "diet_pct"}
_DIET_COLUMNS = [f"diet_q{q + 1}_{prey}" for q in range(QUARTERS) for prey in PREY_GROUPS]
# Written by 'Fit growth', or by QGIS, and harmless here.
_IGNORED_COLUMNS = ("", "fid", "id", "r2", "adjusted_r2", "notes", "comment", "remarks", "based_on")
_CHOICES = {
    "egg_formula": tuple(EGG_FORMULAS),
    "fecundity_formula": tuple(FECUNDITY_FORMULAS),
    "egg_layer": ("upper", "deep"),
}
_COEFFICIENTS = {
    "egg_formula": ("egg_a", "egg_b", "egg_c"),
    "fecundity_formula": (
        "fecundity_a",
        "fecundity_b",
        "fecundity_c",
        "young_fecundity_a",
        "young_until_age",
    ),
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
# What a new species need not state.
_NEW_SPECIES: dict[str, Any] = {
    **{name: None for name, kind in _TYPES.items() if kind.endswith("None")},
    **dict.fromkeys(("latin_name", "fao_code", "source"), ""),
    **dict.fromkeys(("other_names", "sub_stocks", "maturity_at_age"), ()),
    "fecundity_formula": "per_kg",
    "hatch_day": 1,
    "winter_rings": False,
    "wider_stock": False,
}
# What stays with a species when another is based on it.
_IDENTITY = (
    "name",
    "latin_name",
    "fao_code",
    "other_names",
    "sub_stocks",
    "typical_ssb_t",
    "wider_stock",
)
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "1"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0"), False),
}


def _values(species: Species) -> dict[str, Any]:
    diet = (share for quarter in species.diet_pct for share in quarter)
    return {**{name: getattr(species, name) for name in _TYPES}, **dict(zip(_DIET_COLUMNS, diet))}


def species_frame(species: Iterable[Species]) -> pd.DataFrame:
    frame = pd.DataFrame([_values(each) for each in species])
    for name, kind in _TYPES.items():
        if kind == "bool":
            frame[name] = frame[name].map({True: "yes", False: "no"})
        elif kind == "tuple[str, ...]":
            frame[name] = frame[name].map("; ".join)
        elif kind.endswith("None"):
            frame[name] = frame[name].astype(float).astype("Int64" if "int" in kind else float)
    frame["maturity_at_age"] = [
        " ".join("v" if share is None else f"{share:g}" for share in ogive)
        for ogive in frame["maturity_at_age"]
    ]
    frame.insert(1, "based_on", "")
    return frame[[*(name for name in frame if name != "source"), "source"]]


def read_species(source: TableSource | None, feedback: Feedback) -> dict[str, Species]:
    """The built-in species, with the table's changes. An empty cell changes nothing."""
    known = dict(builtin_species())
    if source is None:
        return known
    table = read_table(source, SPECIES_COLUMNS[:1])
    _check_headers(table, feedback)
    names = table.texts(table.require("species"))
    if "" in names:
        raise InputError(f"{table.where(names.index(''))} has no species. Fill it in.")
    keys = [
        found.species if (found := find_species(name, known)) else new_key(name) for name in names
    ]
    check_unique(table, keys, "species")
    given = _given_cells(table)
    parents = table.texts(table.column("based_on"))
    for index, key in enumerate(keys):
        where, before = table.where(index), known.get(key)
        parent = require_species(parents[index], where, known) if parents[index] else None
        start = _starting_values(names[index], before, parent)
        values = _with_changes(start, given[index], where)
        known[key] = _species({**values, "species": key}, where)
        changed = [
            n for n, value in _values(known[key]).items() if before and value != _values(before)[n]
        ]
        if before is None:
            feedback.info(f"{table.name} adds the species {key}.")
        elif changed := [name for name in changed if name != "source"]:
            listed = ", ".join(f"{name} = {values[name]}" for name in changed)
            feedback.info(f"{table.name} changes {key}: {listed}.")
    return known


def _check_headers(table: Table, feedback: Feedback) -> None:
    """A misspelt parameter would otherwise change nothing, and nobody would know."""
    parameters = {folded(name): name for name in (*_TYPES, *_DIET_COLUMNS)}
    for column, header in enumerate(table.headers):
        key, cells = header_key(header), list(filter(None, table.texts(column)))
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


def _given_cells(table: Table) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for name in (*_TYPES, *_DIET_COLUMNS):
        column, kind = table.column(name), _TYPES.get(name, "float")
        is_number = kind.startswith(("int", "float"))
        numbers = table.numbers(column) if is_number else []
        for index, cell in enumerate(table.texts(column)):
            if cell:
                where = f"{table.where(index)}, column '{name}'"
                rows[index][name] = (
                    _number(numbers[index], name, kind, where)
                    if is_number
                    else _text(cell, name, kind, where)
                )
    return rows


def _number(value: float, name: str, kind: str, where: str) -> float:
    low, high = _RANGES.get(name, (0, 100) if name in _DIET_COLUMNS else (-math.inf, math.inf))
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
    choices = _YES_NO if kind == "bool" else {folded(each): each for each in _CHOICES.get(name, ())}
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


def _starting_values(name: str, before: Species | None, parent: Species | None) -> dict[str, Any]:
    own = _values(before) if before else {**_NEW_SPECIES, "name": name}
    if parent is None:
        return own
    return {**_values(parent), **{column: own[column] for column in _IDENTITY}}


def _with_changes(start: Mapping[str, Any], given: Mapping[str, Any], where: str) -> dict[str, Any]:
    values = dict(start)
    # One family's coefficients mean nothing in another.
    for formula, coefficients in _COEFFICIENTS.items():
        if given.get(formula, start.get(formula)) != start.get(formula):
            values.update(dict.fromkeys(coefficients))
    values.update(given)
    if "egg_formula" not in values and values["egg_diameter_mm"]:
        values["egg_formula"] = "pauly_pullin"
    if values.get("egg_formula") == "pauly_pullin" and not 0.2 <= (values["egg_a"] or 1) <= 1.8:
        raise InputError(
            f"{where}: with pauly_pullin, egg_a is a calibration factor near 1, not "
            f"{values['egg_a']:g}. Empty that cell."
        )
    new_guild = values.get("guild") != start.get("guild")
    # A copied row still shows the old guild's carbon, which is no choice of the user's.
    if new_guild and values.get("carbon_per_wet_weight") == start.get("carbon_per_wet_weight"):
        values["carbon_per_wet_weight"] = guild_carbon().get(
            values["guild"], given.get("carbon_per_wet_weight")
        )
    if "recruit_age" in values:
        values.setdefault("postrecruit_from_age", values["recruit_age"])
    return values


def _species(values: dict[str, Any], where: str) -> Species:
    needed = [name for name, kind in _TYPES.items() if not kind.endswith("None")]
    needed += EGG_FORMULAS.get(values.get("egg_formula", ""), ())
    needed += FECUNDITY_FORMULAS[values["fecundity_formula"]]
    missing = [name for name in dict.fromkeys(needed) if values.get(name) is None]
    if missing:
        raise InputError(
            f"{where}: {values['species']} lacks {', '.join(missing)}. Fill them in, or name a "
            "similar species in a based_on column."
        )
    shares = [values.get(column, 0.0) for column in _DIET_COLUMNS]
    diet = tuple(tuple(shares[q * len(PREY_GROUPS) :][: len(PREY_GROUPS)]) for q in range(QUARTERS))
    for quarter, row in enumerate(diet, 1):
        if not (90 <= sum(row) <= 110 or 0.9 <= sum(row) <= 1.1):
            raise InputError(
                f"{where}: the diet of quarter {quarter} sums to {sum(row):g}. Make the "
                f"diet_q{quarter}_ columns sum to about 100, with 0 for prey that is not eaten."
            )
    if values["spawning_last_month"] < values["spawning_first_month"]:
        raise InputError(
            f"{where}: the spawning months run over the new year, but a year class is spawned "
            "within one calendar year. Give the months on the side that holds most spawning."
        )
    if values["hatch_day"] > calendar.monthrange(2001, values["hatch_month"])[1]:
        raise InputError(
            f"{where}: month {values['hatch_month']} has no day {values['hatch_day']}."
        )
    return Species(**{name: values[name] for name in _TYPES}, diet_pct=diet)
