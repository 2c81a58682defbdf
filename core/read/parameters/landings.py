"""LANDINGS_SHARE: the region's share of a wider stock."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, find_species, is_misspelt, unknown_species
from ...runs.stocks.study import LandingsShares
from ..assessments import labels
from ..tables.sheet import TableSource
from ..tables.table import (
    SPECIES_COLUMNS,
    YEAR_COLUMNS,
    Table,
    check_unique,
    is_synthetic,
    read_table,
)

_REGION = (
    r"north ?sea|region|\bns\b|local|(\b|area|ices)(27 ?)?(iv|4)\b(?! [abc]\b)"
    r"|^area( landings| catch)?( k?t| tonnes)?$|landings ?(area|ns)\b"
)
_WHOLE = r"total|whole|\ball\b|stock ?landings|landings ?stock"
_OUTSIDE = r"outside|\b(non|not|ex|rest)\b|other|excl|beyond|elsewhere"
_ELSEWHERE = re.compile(rf"{_OUTSIDE}|share|proportion|percent|pct|tac\b|quota")
_REMEDY = "Give a 'share' column, or both 'region_landings' and 'total_landings'."


def read_landings(
    source: TableSource, known: Mapping[str, Species], used: Collection[str], feedback: Feedback
) -> LandingsShares:
    table = read_table(source, SPECIES_COLUMNS)
    names = table.texts(table.require(*SPECIES_COLUMNS))
    found = [find_species(name, known) for name in names]
    for index, name in enumerate(names):
        if found[index] is None and (is_misspelt(name, known) or not name or not any(found)):
            raise unknown_species(name, table.where(index), known)
    if unknown := sorted({name for name, species in zip(names, found) if species is None}):
        feedback.warn(
            f"{table.name} has shares of unknown species: {', '.join(unknown)}.",
            effect="They are not used.",
        )
    keys = [species.key for species in found if species and species.key in used]
    table = table.subset(bool(species and species.key in used) for species in found)
    rows = list(zip(keys, table.years(table.column(*YEAR_COLUMNS))))
    check_unique(table, rows, "species and year")
    shares = _shares(table, feedback)
    for index, share in enumerate(shares):
        if not 0 <= share <= 1:
            raise InputError(
                f"{table.where(index)}: the landings share is "
                f"{'missing' if math.isnan(share) else f'{share:g}'}. Give a proportion from 0 to "
                "1, or the region's landings and the stock's total."
            )
    if is_synthetic(table):
        feedback.note_synthetic(table.name)
    if keys:
        feedback.assume(
            f"The food of {feedback.name(*dict.fromkeys(keys))} is multiplied by the shares in "
            f"{table.name}."
        )
    return LandingsShares(table.name, dict(zip(rows, shares)))


def _landings_column(table: Table, pattern: str) -> int | None:
    names = [labels.words(header) for header in table.headers]
    columns = [
        c
        for c, name in enumerate(names)
        if re.search(pattern, name) and not _ELSEWHERE.search(name)
    ]
    if len(columns) > 1:
        raise InputError(
            f"{table.name} has several columns that could be the same landings: "
            f"{', '.join(table.headers[column] for column in columns)}. {_REMEDY}"
        )
    return next(iter(columns), None)


def _ratios(table: Table, part: int, whole: int, feedback: Feedback) -> list[float]:
    headers = [table.headers[column] for column in (part, whole)]
    units = [labels.unit_in(header, labels.WEIGHT_UNITS_KG) for header in headers]
    if None in units and set(units) - {None, "tonnes"}:
        raise InputError(
            f"{table.name} states a unit for only one of '{headers[0]}' and '{headers[1]}'. State "
            "both."
        )
    part_kg, whole_kg = (labels.WEIGHT_UNITS_KG[unit or "tonnes"] for unit in units)
    feedback.info(f"{table.name}: the share is '{headers[0]}' over '{headers[1]}'.")
    return [
        a * (part_kg / whole_kg) / b if b else math.nan
        for a, b in zip(table.amounts(part), table.amounts(whole))
    ]


def _shares(table: Table, feedback: Feedback) -> list[float]:
    column = table.column("share", "landings_share", "share_pct", "share_percent", "proportion")
    in_region = [
        c
        for c, h in enumerate(table.headers)
        if re.search(f"({_REGION}).*(percent|pct|share)", labels.words(h))
    ]
    if (
        column is None
        and len(in_region) == 1
        and not re.search(_OUTSIDE, labels.words(table.headers[in_region[0]]))
    ):
        column = in_region[0]
    in_percent = column is not None and re.search("%|pct|percent", table.headers[column].lower())
    shares = [
        value / 100 if in_percent and not cell.endswith("%") else value
        for value, cell in zip(table.amounts(column), table.texts(column))
    ]
    if column is not None:
        feedback.info(f"{table.name}: the share is '{table.headers[column]}'.")
        if not any(map(math.isnan, shares)):
            return shares
    part = _landings_column(table, _REGION)
    whole = _landings_column(table, f"^(?!.*({_REGION})).*({_WHOLE})")
    if part is not None and whole is not None:
        ratios = _ratios(table, part, whole, feedback)
        return [ratio if math.isnan(share) else share for share, ratio in zip(shares, ratios)]
    if column is None:
        raise InputError(
            f"{table.name} does not show which landings are the region's own. Its columns are: "
            f"{', '.join(table.headers)}. {_REMEDY}"
        )
    return shares
