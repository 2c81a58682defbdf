"""LANDINGS_SHARE: the region's share of a wider stock."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, require_species
from ...runs.study import LandingsShares
from ..tables.sheet import TableSource
from ..tables.table import (
    SPECIES_COLUMNS,
    YEAR_COLUMNS,
    Table,
    check_unique,
    header_key,
    is_synthetic,
    read_table,
)


def read_landings(
    source: TableSource, known: Mapping[str, Species], feedback: Feedback
) -> LandingsShares:
    table = read_table(source, SPECIES_COLUMNS)
    names = table.texts(table.require(*SPECIES_COLUMNS))
    keys = [require_species(name, table.where(i), known).key for i, name in enumerate(names)]
    rows = list(zip(keys, table.years(table.column(*YEAR_COLUMNS))))
    check_unique(table, rows, "species and year")
    shares = _shares(table)
    for index, share in enumerate(shares):
        if not 0 <= share <= 1:
            raise InputError(
                f"{table.where(index)}: the landings share is "
                f"{'missing' if math.isnan(share) else f'{share:g}'}. Give a proportion from 0 to "
                "1, or the region's landings and the stock's total."
            )
    if is_synthetic(table):
        feedback.note_synthetic(table.name)
    feedback.info(
        f"The food of {', '.join(dict.fromkeys(keys))} is multiplied by the shares in {table.name}."
    )
    return LandingsShares(table.name, dict(zip(rows, shares)))


def _shares(table: Table) -> list[float]:
    column = table.column("share", "landings_share", "share_pct", "share_percent", "proportion")
    in_percent = column is not None and re.search("%|pct|percent", table.headers[column].lower())
    shares = [
        value / 100 if in_percent and not cell.endswith("%") else value
        for value, cell in zip(table.amounts(column), table.texts(column))
    ]
    keys = list(map(header_key, table.headers))
    part = [
        c for c, key in enumerate(keys) if re.search("northsea|region|area|^ns|ns$|iv|4|local", key)
    ]
    whole = [
        c
        for c, key in enumerate(keys)
        if re.search("total|whole|all|stocklandings|landingsstock", key)
    ]
    if len(part) == len(whole) == 1 and part != whole:
        ratios = [
            a / b if b else math.nan
            for a, b in zip(table.amounts(part[0]), table.amounts(whole[0]))
        ]
        return [ratio if math.isnan(share) else share for share, ratio in zip(shares, ratios)]
    if column is None:
        raise InputError(
            f"{table.name} needs a 'share' column, or both 'region_landings' and 'total_landings'. "
            f"Its columns are: {', '.join(table.headers)}."
        )
    return shares
