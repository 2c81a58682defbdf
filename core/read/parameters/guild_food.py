"""GUILD_FOOD: the guilds' post-recruit food, for the food-web budget."""

from __future__ import annotations

import math

from ...errors import InputError
from ...model.species import folded
from ...runs.stocks.food_web import BY_PLANKTON, BY_POSTRECRUITS, BudgetInputs
from ..tables.sheet import TableSource
from ..tables.table import YEAR_COLUMNS, read_table


def read_budget(source: TableSource, guilds: list[str]) -> BudgetInputs:
    """A row per guild and year (or span of years, or all years), in gC m⁻² yr⁻¹."""
    value_names = ("postrecruit_gc_m2", "gc_m2", "food_gc_m2", "postrecruit_food", "food", "value")
    table = read_table(source, ("guild", "item"), value_names)
    items = {
        folded(item) + plural: item
        for item in (*guilds, BY_POSTRECRUITS, BY_PLANKTON)
        for plural in ("", "s")
    }
    first_years = table.years(table.column(*YEAR_COLUMNS, "from_year", "first_year"))
    last_years = table.years(table.column("to_year", "last_year"))
    amounts = table.amounts(table.require(*value_names))
    values: dict[tuple[str, int | None], float] = {}
    for index, name in enumerate(table.texts(table.require("guild", "item"))):
        where = table.where(index)
        first = first_years[index]
        last = last_years[index]
        if folded(name) not in items:
            raise InputError(
                f"{where}: '{name}' is not one of {', '.join(dict.fromkeys(items.values()))}."
            )
        if math.isnan(amounts[index]) or (last and not (first and first <= last)):
            raise InputError(f"{where} lacks its food, or its years are not in order. Correct it.")
        for year in range(first, (last or first) + 1) if first else [None]:
            if (items[folded(name)], year) in values:
                raise InputError(
                    f"{where} is a duplicate: {name} already has a value for {year or 'all years'}."
                )
            values[items[folded(name)], year] = amounts[index]
    return BudgetInputs(table.name, values)
