"""Stocks that are assessed in parts: which part a table is, and which parts are absent."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...builtin.resource_tables import builtin_species, resource_rows
from ...feedback import Feedback
from ...model.species import Species, folded
from ...model.stock import AgeStock, Stock, SummaryStock
from . import labels
from .reconcile import sum_stocks
from .summary import sum_summaries

# A table's component column joins the parts of a sum with this.
JOINER = " + "
_WHOLE = re.compile(r"^$|\b(all|total|combined|whole|sum)\b")
_ROWS = resource_rows("stock_components.csv")


def _divisions(species: Species | None) -> list[list[str]]:
    """Each way to divide a species into parts. A user's sub_stocks replace the built-in ways."""
    if species is None:
        return []
    builtin = builtin_species().get(species.key)
    if builtin is None or builtin.sub_stocks != species.sub_stocks:
        return [list(species.sub_stocks)] if species.sub_stocks else []
    divisions: dict[str, list[str]] = {}
    for row in _ROWS:
        if row["species"] == species.key:
            divisions.setdefault(row["division"], []).append(row["component"])
    return list(divisions.values())


def may_have_parts(species: Species | None) -> bool:
    return species is None or bool(_divisions(species))


def known_part(text: str, species: Species | None) -> str:
    """The usual name of the part that the text names, or ''."""
    if species is None:
        return ""
    names = {
        folded(name): row["component"]
        for row in _ROWS
        if row["species"] == species.key
        for name in (row["component"], *row["other_names"].split("; "))
    }
    for own in species.sub_stocks:
        usual = names.get(folded(own), own)
        names = {name: own if part == usual else part for name, part in names.items()}
        names[folded(own)] = own
    return names.get(folded(text), "") or names.get(
        folded(re.sub(r"(?i)\W*sub.?stock", "", text)), ""
    )


def declared_parts(text: str, species: Species | None) -> tuple[str, ...]:
    """The parts named by a component column or by the user. No parts means the whole stock."""
    if _WHOLE.search(labels.words(text)):
        return ()
    return tuple(known_part(part, species) or part for part in text.split(JOINER))


def titled_part(label: str, species: Species | None) -> str:
    """The part that a sheet's or file's name gives, if its other words only describe the table."""
    if species is None:
        return ""
    own = labels.words(f"{species.key} {species.name} {species.fao_code} at age stock").split()
    rest = [word for word in labels.words(label).split() if word not in own]
    if part := known_part(" ".join(rest), species) if not "".join(rest).isdigit() else "":
        return part
    rest = [word for word in rest if labels.without_units(word) and not labels.quantity_in(word)]
    # A bare number is more often a sheet's or a run's than an area's.
    return "" if "".join(rest).isdigit() else known_part(" ".join(rest), species)


def _check_sizes(parts: Mapping[str, Stock], key: str, feedback: Feedback) -> None:
    """Warns of a part that is suspiciously like the others.

    A copy of a part, or the total of the others, would be counted twice.
    """
    sizes = {
        name: float(np.nanmean(own.numbers if isinstance(own, AgeStock) else own.ssb_kg))
        for name, own in parts.items()
    }
    for name, size in sizes.items():
        if math.isclose(2 * size, sum(sizes.values()), rel_tol=1e-3):
            feedback.warn(
                f"The part '{name}' of {feedback.name(key)} is as large as all the others "
                "together.",
                effect="If it is their total, or a copy, the stock is doubled.",
                remedy="In that case, leave it out.",
            )
            return


def summed(stocks: Sequence[Stock], key: str, feedback: Feedback, in_turn: bool = False) -> Stock:
    """The sum of a stock's parts, which must be all by age or all summaries."""
    by_name = {JOINER.join(stock.components): stock for stock in stocks}
    components = tuple(name for stock in stocks for name in stock.components)
    by_age = [stock for stock in stocks if isinstance(stock, AgeStock)]
    _check_sizes(by_name, key, feedback)
    total: Stock
    if by_age:
        feedback.assume(
            f"The stock of {feedback.name(key)} is the sum of {', '.join(by_name)}, over their "
            "common years and ages."
        )
        total = sum_stocks(by_age, key)
    else:
        summaries = {name: own for name, own in by_name.items() if isinstance(own, SummaryStock)}
        total = sum_summaries(summaries, key, in_turn, feedback)
    units = "; ".join(dict.fromkeys(stock.units_read for stock in stocks))
    names = "; ".join(dict.fromkeys(stock.assessment for stock in stocks if stock.assessment))
    total = replace(total, components=components, units_read=units, assessment=names)
    return replace(total, youngest_m=_mean_mortality(stocks, total.years))


def _mean_mortality(stocks: Sequence[Stock], years: range) -> np.ndarray | None:
    """Natural mortality by year, weighted by each part's recruits; NaN where a part has none."""
    recruits, mortality = np.full((2, len(stocks), len(years)), np.nan)
    for row, stock in enumerate(stocks):
        if stock.youngest_m is None:
            return None
        youngest = stock.numbers[:, 0] if isinstance(stock, AgeStock) else stock.recruits
        held = np.isin(stock.years, years)
        recruits[row, np.isin(years, stock.years)] = youngest[held]
        mortality[row, np.isin(years, stock.years)] = stock.youngest_m[held]
    total = recruits.sum(axis=0)
    return (recruits * mortality).sum(axis=0) / np.where(total > 0, total, np.nan)


def are_disjoint(components: Sequence[str], species: Species | None) -> bool:
    """Whether the parts can be summed.

    Parts of two divisions overlap, and an unknown name beside known ones may be their total.
    """
    touched = [parts for parts in _divisions(species) if set(parts) & set(components)]
    is_known = not touched or set(components) <= set(touched[0])
    return is_known and len(set(map(folded, components))) == len(components)


def checked_whole(stock: Stock, key: str, species: Species | None, feedback: Feedback) -> Stock:
    """The stock, marked as partial and with a warning if some of its parts are absent."""
    held = set(stock.components)
    division = next((parts for parts in _divisions(species) if held & set(parts)), [])
    absent = [part for part in division if part not in held]
    is_partial = bool(absent) or (len(held) == 1 and not division)
    if is_partial:
        feedback.warn(
            f"{stock.origin} has only part of {feedback.name(key)}: "
            f"{', '.join(stock.components)}, without {', '.join(absent) or 'any other component'}.",
            effect="Its food is that part's alone.",
            remedy="Add the rest with 'Import assessment' or, if this is all that you mean, list "
            "it as the sub_stocks in a SPECIES_TABLE.",
        )
    return replace(stock, is_partial=is_partial)
