"""Published times from fertilisation to hatching, to hold the egg formulas against."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from ..model.species import Species, folded
from .resource_tables import resource_rows

# The kinds of row. Any other is read from a fitted curve.
MEASURED = "measured"
FORMULA_SOURCE = "source of the formula"
OTHER_SPECIES = "another species"


class EggTime(NamedTuple):
    temperature_c: float
    days: float
    kind: str
    study: str
    # In full, and where it was read.
    source: str
    seen_in: str


@cache
def _by_latin_name() -> dict[str, list[EggTime]]:
    found: dict[str, list[EggTime]] = {}
    for row in resource_rows("egg_times.csv"):
        numbers = float(row["temperature_c"]), float(row["days"])
        time = EggTime(*numbers, row["kind"], row["study"], row["source"], row["seen_in"])
        found.setdefault(folded(row["latin_name"]), []).append(time)
    return found


def published_egg_times(species: Species) -> list[EggTime]:
    """A species' published egg times, by Latin name so that a user's own stock has them too."""
    return _by_latin_name().get(folded(species.latin_name), [])
