"""SPECIES_TABLE: the built-in parameters as one row a species, and users' changes to them."""

from __future__ import annotations

import calendar
from collections.abc import Iterable, Mapping
from typing import Any

from ...builtin.resource_tables import builtin_species, guild_carbon
from ...errors import InputError
from ...feedback import Feedback
from ...model.egg_time import EGG_FORMULAS
from ...model.eggs import FECUNDITY_FORMULAS
from ...model.species import PREY_GROUPS, QUARTERS, Species, find_species, new_key, require_species
from ..tables.sheet import TableSource
from ..tables.table import SPECIES_COLUMNS, check_unique, read_table
from .species_cells import DIET_COLUMNS, TYPES, check_headers, given_cells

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
# What a new species need not state.
_NEW_SPECIES: dict[str, Any] = {
    **{name: None for name, kind in TYPES.items() if kind.endswith("None")},
    **dict.fromkeys(("latin_name", "fao_code", "source"), ""),
    **dict.fromkeys(("other_names", "sub_stocks", "maturity_at_age"), ()),
    "fecundity_formula": "per_kg",
    "hatch_day": 1,
    "winter_rings": False,
    "wider_stock": False,
}
# When the recruits are counted, how long the stage lasts, and how large the fish are by then.
_DRIVERS = (
    "hatch_month",
    "winter_rings",
    "recruit_age",
    "count_day",
    "prerecruit_days",
    "linf_cm",
    "k_per_year",
    "weight_a",
    "weight_b",
)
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


def column_values(species: Species) -> dict[str, Any]:
    diet = (share for quarter in species.diet_pct for share in quarter)
    parameters = {name: getattr(species, "key" if name == "species" else name) for name in TYPES}
    return {**parameters, **dict(zip(DIET_COLUMNS, diet))}


def read_species(source: TableSource | None, feedback: Feedback) -> dict[str, Species]:
    """The built-in species, with the table's changes. An empty cell changes nothing."""
    known = dict(builtin_species())
    feedback.species_names.update({key: species.name for key, species in known.items()})
    if source is None:
        return known
    table = read_table(source, SPECIES_COLUMNS[:1])
    check_headers(table, feedback)
    names = table.texts(table.require("species"))
    if "" in names:
        raise InputError(f"{table.where(names.index(''))} has no species. Fill it in.")
    keys = [found.key if (found := find_species(name, known)) else new_key(name) for name in names]
    check_unique(table, keys, "species")
    given = given_cells(table)
    parents = table.texts(table.column("based_on"))
    for index, key in enumerate(keys):
        where = table.where(index)
        before = known.get(key)
        parent = require_species(parents[index], where, known) if parents[index] else None
        start = _starting_values(names[index], before, parent)
        values = _with_changes(start, given[index], where)
        known[key] = _species({**values, "species": key}, where)
        feedback.species_names[key] = known[key].name
        changed = [
            n
            for n, value in column_values(known[key]).items()
            if before and value != column_values(before)[n]
        ]
        if before is None:
            feedback.info(f"{table.name} adds the species {key}.")
        elif changed := [name for name in changed if name != "source"]:
            listed = ", ".join(f"{name} = {values[name]}" for name in changed)
            feedback.assume(
                f"{table.name} changes the parameters of {feedback.name(key)}: {listed}."
            )
        if parent:
            inherited = {
                name: value
                for name, value in column_values(parent).items()
                if name not in (*given[index], *_IDENTITY, "species", "source")
                and values[name] == value
                and value not in (None, ())
            }
            _report_inherited(key, parent, inherited, feedback)
    return known


def _report_inherited(
    key: str, parent: Species, values: Mapping[str, Any], feedback: Feedback
) -> None:
    def listed(names: Iterable[str]) -> str:
        return ", ".join(f"{name} = {values[name]}" for name in names)

    plain = [name for name in values if name not in DIET_COLUMNS]
    if values:
        diet = ["its diet"] if len(plain) < len(values) else []
        feedback.info(
            f"{key} inherits from {parent.key}: {', '.join(filter(None, [listed(plain), *diet]))}."
        )
    if drivers := [name for name in _DRIVERS if name in values]:
        feedback.warn(
            f"For {feedback.name(key)}, values that drive the food are taken from "
            f"{feedback.name(parent.key)}.",
            effect="Its own may change the food many times over.",
            remedy=f"They are: {listed(drivers)}. Give its own in the SPECIES_TABLE.",
        )


def _starting_values(name: str, before: Species | None, parent: Species | None) -> dict[str, Any]:
    own = column_values(before) if before else {**_NEW_SPECIES, "name": name}
    if parent is None:
        return own
    return {**column_values(parent), **{column: own[column] for column in _IDENTITY}}


def _with_changes(start: Mapping[str, Any], given: Mapping[str, Any], where: str) -> dict[str, Any]:
    values = dict(start)
    # One family's coefficients mean nothing in another.
    for formula, coefficients in _COEFFICIENTS.items():
        if given.get(formula, start.get(formula)) != start.get(formula):
            values.update(dict.fromkeys(coefficients))
    values.update(given)
    if "egg_formula" not in values and values["egg_diameter_mm"]:
        values["egg_formula"] = "pauly_pullin"
    formula_name = values.get("egg_formula")
    if formula_name == "exp_power" and values["egg_c"] is not None and values["egg_c"] <= 0:
        raise InputError(
            f"{where}: with exp_power, the days are divided by egg_c, which cannot be "
            f"{values['egg_c']:g}. Empty that cell."
        )
    calibration = values["egg_a"] if formula_name == "pauly_pullin" else None
    if calibration is not None and not 0.2 <= calibration <= 1.8:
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
    needed = [name for name, kind in TYPES.items() if not kind.endswith("None")]
    needed += EGG_FORMULAS.get(values.get("egg_formula", ""), ())
    needed += FECUNDITY_FORMULAS[values["fecundity_formula"]]
    missing = [name for name in dict.fromkeys(needed) if values.get(name) is None]
    if missing:
        raise InputError(
            f"{where}: {values['species']} lacks {', '.join(missing)}. Fill them in, or name a "
            "similar species in a based_on column."
        )
    shares = [values.get(column, 0.0) for column in DIET_COLUMNS]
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
    parameters = {name: values[name] for name in TYPES if name != "species"}
    return Species(key=values["species"], **parameters, diet_pct=diet)
