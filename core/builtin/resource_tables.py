"""The tables that ship in resources/. No numpy here: this loads when QGIS starts."""

from __future__ import annotations

import configparser
import csv
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..model.settings import Settings
from ..model.sizespectrum import Spectrum
from ..model.species import PREY_GROUPS, Species, folded

RESOURCES = Path(__file__).resolve().parents[2] / "resources"

# How a cell becomes a value, by the type of its field in Species.
_PARSERS: dict[str, Callable[[str], Any]] = {
    "str": str,
    "int": int,
    "float": float,
    "bool": lambda cell: cell == "yes",
    "int | None": lambda cell: int(cell) if cell else None,
    "float | None": lambda cell: float(cell) if cell else None,
    "tuple[str, ...]": lambda cell: tuple(filter(None, cell.split("; "))),
    "tuple[float | None, ...]": lambda cell: tuple(
        None if word == "v" else float(word) for word in cell.split()
    ),
}


def resource_rows(file_name: str) -> list[dict[str, str]]:
    with (RESOURCES / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(RESOURCES.parent / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


@cache
def guild_carbon() -> Mapping[str, float]:
    """Grams of carbon per gram of wet weight, by guild."""
    return MappingProxyType(
        {row["guild"]: float(row["carbon_per_wet_weight"]) for row in resource_rows("guilds.csv")}
    )


@cache
def builtin_species() -> Mapping[str, Species]:
    diet_rows = resource_rows("diet.csv")
    types = {field.name: str(field.type) for field in fields(Species)}
    species = {}
    for row in resource_rows("species.csv"):
        key = row.pop("species")
        species[key] = Species(
            key=key,
            **{column: _PARSERS[types[column]](cell) for column, cell in row.items()},
            carbon_per_wet_weight=guild_carbon()[row["guild"]],
            diet_pct=tuple(
                tuple(float(quarter[prey]) for prey in PREY_GROUPS)
                for quarter in diet_rows
                if quarter["species"] == key
            ),
        )
    return MappingProxyType(species)


@cache
def default_settings() -> Settings:
    types = {field.name: str(field.type) for field in fields(Settings)}
    rows = resource_rows("constants.csv")
    return Settings(**{row["name"]: _PARSERS[types[row["name"]]](row["value"]) for row in rows})


def resource_numbers(file_name: str) -> dict[str, float]:
    """A table of named numbers."""
    return {row["name"]: float(row["value"]) for row in resource_rows(file_name)}


def species_caveats(file_name: str, all_species: Iterable[Species]) -> list[str]:
    """The `caveat` column of a resource table, in the rows of the given species' Latin names."""
    latin_names = {folded(species.latin_name) for species in all_species}
    return [
        row["caveat"]
        for row in resource_rows(file_name)
        if folded(row["latin_name"]) in latin_names
    ]


def default_spectrum() -> Spectrum:
    return Spectrum(**resource_numbers("size_spectrum.csv"))


def ramp_colours(measure: str, is_diverging: bool) -> list[str]:
    """Evenly spaced colours, from the lowest value to the highest. `measure` is as in egg_days."""
    ramps = {
        key: row["colours"].split()
        for row in resource_rows("ramps.csv")
        if (row["is_diverging"] == "yes") == is_diverging
        for key in row["measures"].split() or [""]
    }
    return ramps.get(measure, ramps[""])


def with_law(settings: Settings, mortality_law: str) -> Settings:
    """The settings with one of the named larval mortality laws."""
    if mortality_law == "houde":
        return settings
    return replace(
        settings, other_mortality_law=default_spectrum().law(settings.dry_per_wet_weight)
    )
