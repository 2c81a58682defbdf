"""A user's own mix of predators, from a table."""

from __future__ import annotations

import math

from ...builtin.predator_tables import builtin_predators, predator_kinds
from ...errors import InputError
from ...model.predators import Predator, Truncated
from ...model.species import folded
from ..tables.sheet import TableSource
from ..tables.table import check_unique, read_table

MAX_PREDATORS = 10_000_000
_NAME = ("predator", "name", "kind", "type")
_COUNT = ("count", "number", "numbers", "n")


def read_predator_mix(source: TableSource) -> dict[Predator, int]:
    """A row names one of the paper's predators, or gives a kind and a mean size."""
    table = read_table(source, _NAME, _COUNT)
    names = table.texts(table.require(*_NAME))
    counts = table.amounts(table.require(*_COUNT))
    check_unique(table, map(folded, names), "predator")
    kind_names = table.texts(table.column("kind", "type"))
    sizes = [
        table.amounts(table.column(f"{name}_mm", name)) for name in ("mean", "sd", "min", "max")
    ]
    presets = {folded(name): predator for name, predator in builtin_predators().items()}
    kinds = {folded(name): kind for name, kind in predator_kinds().items()}
    mix = {}
    for index, (name, count) in enumerate(zip(names, counts)):
        where = table.where(index)
        preset = presets.get(folded(name))
        kind = kinds.get(folded(kind_names[index] or name)) or (preset and preset.kind)
        if not kind:
            raise InputError(
                f"{where}: '{kind_names[index] or name}' is no known predator. Use one of "
                f"{', '.join(builtin_predators())}, or a kind column with "
                f"{', '.join(predator_kinds())}."
            )
        if not (count.is_integer() and count <= MAX_PREDATORS):
            raise InputError(f"{where}: the count must be a whole number up to {MAX_PREDATORS:,}.")
        mix[Predator(name, kind, _size([column[index] for column in sizes], preset, where))] = int(
            count
        )
    return mix


def _size(given: list[float], preset: Predator | None, where: str) -> Truncated:
    mean, sd = given[:2]
    if math.isnan(mean) and preset:
        own = preset.size_mm
        defaults = [own.mean, own.sd, own.low, own.high]
    else:
        sd = 0 if math.isnan(sd) else sd
        defaults = [mean, sd, max(mean - 2 * sd, mean / 10), mean + 2 * sd]
    size = Truncated(
        *(default if math.isnan(value) else value for value, default in zip(given, defaults))
    )
    if not 0 < size.low <= size.mean <= size.high:
        raise InputError(
            f"{where} needs a mean_mm above 0, that lies between its min_mm and max_mm."
        )
    return size
