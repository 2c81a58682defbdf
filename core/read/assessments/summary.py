"""Summary assessments, such as ICES Stock Assessment Graphs: spawning biomass and recruits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.species import folded
from ...model.stock import SummaryStock
from ..tables.table import SPECIES_COLUMNS, YEAR_COLUMNS, Table, check_unique, find_column
from . import labels
from .matrix import parse_age

_SSB = ("ssb", "spawningbiomass", "spawningstockbiomass", "stocksize")
_RECRUITS = ("recruits", "recruitment", "rec", "r")


def _column(headers: list[str], aliases: tuple[str, ...]) -> int | None:
    return find_column([labels.without_units(header) for header in headers], aliases)


def is_summary_header(row: list[str]) -> bool:
    has_year = find_column(row, YEAR_COLUMNS) is not None
    return has_year and None not in (_column(row, _SSB), _column(row, _RECRUITS))


@dataclass(frozen=True, eq=False)
class Summary:
    """One stock's rows. They are checked only if that stock is used."""

    table: Table
    species: str


def split_summaries(table: Table) -> list[Summary]:
    if table.column("Species.n") is not None:
        raise InputError(
            f"{table.name} is SMS's annual summary: it holds no stock numbers at age, and does not "
            "state the age of its recruits. Use summary.out from the same run."
        )
    names = table.texts(table.column("fishstock", "stock_key_label", *SPECIES_COLUMNS))
    rows: dict[str, list[int]] = {}
    spellings = {folded(name): name for name in reversed(names)}
    for row, name in zip(table.rows, names):
        rows.setdefault(spellings[folded(name)], []).append(row)
    return [Summary(replace(table, rows=own), name) for name, own in rows.items()]


def _latest_advice(table: Table, name: str, feedback: Feedback) -> Table:
    """Of several assessments of one stock, the newest that was used for advice."""
    purposes = [folded(text) for text in table.texts(table.column("purpose"))]
    count = len(table.rows)
    if "advice" in purposes:
        table = table.subset(purpose == "advice" for purpose in purposes)
    assessed = [year or 0 for year in table.years(table.column("assessment_year"))]
    newest = max(assessed)
    table = table.subset(year == newest for year in assessed)
    if len(table.rows) < count:
        feedback.info(f"{table.name} has several assessments of {name}: the newest advice is used.")
    return table


def read_summary(
    summary: Summary, numbers_unit: str | None, recruit_age: int | None, feedback: Feedback
) -> SummaryStock:
    name = summary.species or "its stock"
    table = _latest_advice(summary.table, name, feedback)
    measures = set(table.texts(table.column("stock_size_description"))) - {""}
    if any(labels.without_units(measure) not in _SSB for measure in measures):
        raise InputError(
            f"{table.name}: the stock size of {name} is '{measures.pop()}', not spawning biomass, "
            "so eggs cannot be worked out. Use an assessment with SSB in tonnes."
        )
    years = table.years(table.require(*YEAR_COLUMNS))
    if None in years:
        raise InputError(f"{table.where(years.index(None))} has no year. Fill it in.")
    check_unique(table, years, "stock and year")
    ssb_column = _column(table.headers, _SSB)
    recruits_column = _column(table.headers, _RECRUITS)
    ssb_caption = " ".join(
        [table.headers[ssb_column or 0], *set(table.texts(table.column("stock_size_units")))]
    )
    ssb_unit = labels.unit_in(ssb_caption, labels.WEIGHT_UNITS_KG)
    stated = numbers_unit or labels.unit_in(
        table.headers[recruits_column or 0], labels.NUMBER_UNITS
    )
    if not stated or not ssb_unit:
        feedback.info(
            f"{table.name}: where no unit is stated, recruits are taken as thousands and SSB as "
            "tonnes, as ICES publishes them, and checked against the species."
        )
    known_years = [year for year in years if year]
    span = range(min(known_years), max(known_years) + 1)

    def series(column: int | None, factor: float) -> np.ndarray:
        by_year = dict(zip(known_years, table.amounts(column)))
        return np.array([by_year.get(year, math.nan) for year in span]) * factor

    ssb_kg = series(ssb_column, labels.WEIGHT_UNITS_KG[ssb_unit or "tonnes"])
    recruits = series(recruits_column, labels.NUMBER_UNITS[stated or "thousands"])
    if not (np.any(ssb_kg > 0) and np.any(recruits > 0)):
        raise InputError(
            f"{table.name} has no SSB or no recruitment for {name}. Use another stock."
        )
    age = _recruit_age(table, name) if recruit_age is None else recruit_age
    return SummaryStock(table.name, span, ssb_kg, recruits, age)


def _recruit_age(table: Table, name: str) -> int:
    ages = {parse_age(text) for text in table.texts(table.column("recruitment_age", "recruit_age"))}
    stated = [age for age in ages if age is not None]
    if len(stated) != 1:
        raise InputError(
            f"{table.name} holds no stock numbers at age. It can serve as a summary assessment, "
            f"but it does not state one recruitment age for {name}. Add a recruit_age column, or "
            "run 'Import assessment' with RECRUIT_AGE."
        )
    return stated[0]


def sum_summaries(parts: dict[str, SummaryStock], key: str, feedback: Feedback) -> SummaryStock:
    """Sub-stocks as one. A year counts wherever any of them has a value."""
    stocks = list(parts.values())
    if len({stock.recruit_age for stock in stocks}) > 1:
        raise InputError(
            f"{stocks[0].origin}: the sub-stocks of {key} recruit at different ages, so they "
            "cannot be summed. Make each a species of its own in a SPECIES_TABLE."
        )
    years = range(min(s.years.start for s in stocks), max(s.years.stop for s in stocks))
    ssb_kg = np.array([[stock.at(stock.ssb_kg, year) for year in years] for stock in stocks])
    recruits = np.array([[stock.at(stock.recruits, year) for year in years] for stock in stocks])
    feedback.info(f"{key} is the sum of {', '.join(parts)}.")
    for name, lacking in zip(parts, np.isnan(ssb_kg + recruits)):
        if lacking.any():
            feedback.warn(
                f"{key}: {name} has no assessment for {spans(np.array(years)[lacking])}, so the "
                "sum is too low in those years."
            )

    def summed(values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))

    first = stocks[0]
    return SummaryStock(first.origin, years, summed(ssb_kg), summed(recruits), first.recruit_age)
