"""Summary assessments, such as ICES Stock Assessment Graphs: spawning biomass and recruits."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.species import folded
from ...model.stock import SummaryStock
from ...wording import in_words
from ..tables.numbers import is_number, parse_number
from ..tables.table import SPECIES_COLUMNS, YEAR_COLUMNS, Table, check_unique, find_column
from . import labels
from .matrix import parse_age
from .request import AssessmentRequest
from .stock_notes import assessment_name, assumed_years, listed_by_row, natural_mortality

_SSB = ("ssb", "spawningbiomass", "spawningstockbiomass", "stocksize")
_RECRUITS = ("recruits", "recruitment", "rec", "r")
# Two assessments of one stock differ in its usual size by less than this factor.
_MOST_REVISED = 1.25
COMPONENT_COLUMNS = ("component", "assessment_component", "sub_stock", "stock_component")
_UNIT_COLUMNS = (
    "unit_of_recruitment",
    "recruits_unit",
    "numbers_unit",
    "recruitment_unit",
    "recruitment_units",
)
# As in R(age 1), R.age.0 and Recruits_age2.
_AGE_IN_HEADER = re.compile(r"(?:at[\W_]*)?age[\W_]*(\d+)", re.IGNORECASE)


def _column(headers: list[str], aliases: tuple[str, ...]) -> int | None:
    bare = [labels.without_units(_AGE_IN_HEADER.sub("", header)) for header in headers]
    return find_column(bare, aliases)


def _year_column(headers: list[str]) -> int | None:
    """The column of years. R writes years as row names, under no header or under X."""
    named = find_column(headers, YEAR_COLUMNS)
    return 0 if named is None and headers and headers[0] in ("", "X") else named


def is_summary_header(row: list[str]) -> bool:
    has_year = _year_column(row) is not None or _column(row, _RECRUITS) == 0
    return has_year and None not in (_column(row, _SSB), _column(row, _RECRUITS))


def declared_unit(rows: Table, column: int | None, units: Mapping[str, float]) -> str | None:
    """What a column of units says for one stock, if anything."""
    texts = rows.texts(column)
    found = {text: labels.unit_in(text, units) for text in dict.fromkeys(texts) if text}
    for text, unit in found.items():
        # Words for a count that name no multiple leave the unit open.
        if unit is None and folded(text) not in ("n", "number", "numbers"):
            raise InputError(
                f"{rows.where(texts.index(text))}: the unit '{text}' is not one of "
                f"{', '.join(units)}. A relative index cannot be used."
            )
    if len(set(found.values())) > 1:
        raise InputError(f"{rows.name} gives one stock the units {', '.join(found)}. Use one.")
    return next(iter(found.values()), None)


@dataclass(frozen=True, eq=False)
class Summary:
    """The rows of one stock, or one part of it. They are checked only if that stock is used."""

    table: Table
    species: str
    component: str

    @property
    def assessment_year(self) -> int:
        """The newest assessment year, or 0 if none is stated."""
        texts = self.table.texts(self.table.column("assessment_year"))
        return max((int(text[:4]) for text in texts if text[:4].isdigit()), default=0)

    @property
    def is_empty(self) -> bool:
        table = self.table
        return not all(
            any(table.texts(_column(table.headers, names))) for names in (_SSB, _RECRUITS)
        )


def split_summaries(table: Table) -> list[Summary]:
    if table.column("Species.n") is not None:
        raise InputError(
            f"{table.name} is SMS's annual summary: it holds no stock numbers at age, and does not "
            "state the age of its recruits. Use summary.out from the same run."
        )
    names = table.texts(table.column("fishstock", "stock_key_label", *SPECIES_COLUMNS))
    stocks = table.grouped(names, table.texts(table.column(*COMPONENT_COLUMNS)))
    return [Summary(rows, name, component) for (name, component), rows in stocks.items()]


def _check_one_series(table: Table, years: list[int | None], name: str) -> None:
    values = list(zip(*(table.texts(_column(table.headers, names)) for names in (_SSB, _RECRUITS))))
    series = Counter(
        year for year, _ in {(year, own) for year, own in zip(years, values) if any(own)}
    )
    count = int(np.median(list(series.values()) or 0))
    if count > 1:
        raise InputError(
            f"{table.name} has {count} different series of {name} in the same years, and no column "
            "names them. If they are its sub-stocks, download the table with its "
            "AssessmentComponent column, or keep each series once and name it in a component "
            "column, and they are summed. If they are assessments of the whole, keep one."
        )


def _without_faulty_years(table: Table, request: AssessmentRequest, feedback: Feedback) -> Table:
    def fault_in(rows: Table) -> InputError | None:
        try:
            check_unique(rows, rows.years(year_column), "stock and year")
            for names in (_SSB, _RECRUITS):
                rows.amounts(_column(rows.headers, names))
        except InputError as fault:
            return fault
        return None

    year_column = _year_column(table.headers) or 0
    years = table.years(year_column)
    faults = {
        year: fault
        for year in (dict.fromkeys(years) if fault_in(table) else ())
        if year and (fault := fault_in(table.subset(own == year for own in years)))
    }
    request.excuse(faults, feedback)
    return table.subset(year not in faults for year in years)


def _newest_key(table: Table, name: str, may_be_parts: bool, feedback: Feedback) -> Table:
    """The rows of the newest assessment, which has ICES's highest key. Sub-stocks have keys too."""
    keys = table.texts(table.column("assessment_key"))
    ssb_column = _column(table.headers, _SSB)
    held: dict[str, list[float]] = {}
    for key, ssb in zip(keys, table.texts(ssb_column)):
        if key and is_number(ssb):
            held.setdefault(key, []).append(parse_number(ssb, "."))
    if len(held) < 2:
        return table
    by_key = {
        key: table.subset(own == key for own in keys)
        for key in sorted(held, key=lambda key: (len(key), key))
    }
    years = [own.texts(_year_column(own.headers)) for own in by_key.values()]
    sizes = [np.median(own) for own in held.values()]
    is_alike = max(sizes) < _MOST_REVISED * min(sizes)
    if (may_be_parts and not is_alike) or not set(years[0]).intersection(*years):
        return table
    *older, newest = by_key
    feedback.warn(
        f"{table.name} has {len(by_key)} assessments of {name}, with the keys {in_words(by_key)}.",
        effect=f"The newest, {newest}, is used."
        + " If they are its sub-stocks, the others are missing." * may_be_parts,
        remedy=f"For another, such as {older[-1]}, keep only its rows.",
    )
    return by_key[newest]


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
        feedback.assume(
            f"{table.name} has several assessments of {name}: the newest advice is used."
        )
    return table


def read_summary(
    summary: Summary, request: AssessmentRequest, may_be_parts: bool, feedback: Feedback
) -> SummaryStock:
    """The stock in a summary's rows.

    `may_be_parts` says that the stock has sub-stocks, and that the rows name none.
    """
    numbers_unit, recruit_age = request.numbers_unit, request.recruit_age
    name = summary.species or "its stock"
    table = _latest_advice(summary.table.checked(), name, feedback)
    table = _newest_key(table, name, may_be_parts, feedback)
    measures = set(table.texts(table.column("stock_size_description"))) - {""}
    if any(labels.without_units(measure) not in _SSB for measure in measures):
        raise InputError(
            f"{table.name}: the stock size of {name} is '{measures.pop()}', not spawning biomass, "
            "so eggs cannot be worked out. Use an assessment with SSB in tonnes."
        )
    years = table.years(_year_column(table.headers) or 0)
    if None in years:
        raise InputError(f"{table.where(years.index(None))} has no year. Fill it in.")
    _check_one_series(table, years, name)
    table = _without_faulty_years(table, request, feedback)
    years = table.years(_year_column(table.headers) or 0)
    ssb_column = _column(table.headers, _SSB)
    recruits_column = _column(table.headers, _RECRUITS)
    declared = " ".join(set(table.texts(table.column("stock_size_units"))))
    ssb_unit = labels.unit_in(declared, labels.WEIGHT_UNITS_KG) or labels.unit_in(
        table.headers[ssb_column or 0], labels.WEIGHT_UNITS_KG
    )
    stated = (
        numbers_unit
        or declared_unit(table, table.column(*_UNIT_COLUMNS), labels.NUMBER_UNITS)
        or labels.unit_in(table.headers[recruits_column or 0], labels.NUMBER_UNITS)
    )
    if not stated or not ssb_unit:
        feedback.assume(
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
    units = f"{stated or 'thousands'}, {ssb_unit or 'tonnes'}"
    citations = tuple(dict.fromkeys(filter(None, table.texts(table.column("citation")))))
    feedback.cite(citations)
    own_m = {year: m for year, m in zip(known_years, natural_mortality(table, "m")) if m}
    return SummaryStock(
        table.name,
        span,
        ssb_kg,
        recruits,
        age,
        units_read=units,
        assessment=assessment_name(table),
        citations=citations,
        youngest_m=np.array([own_m.get(year, math.nan) for year in span]) if own_m else None,
        assumed_years=assumed_years(table, known_years, recruits_column or 0),
        lacking={year: own for year, own in zip(known_years, listed_by_row(table, "lacks")) if own},
    )


def _recruit_age(table: Table, name: str) -> int:
    ages = {parse_age(text) for text in table.texts(table.column("recruitment_age", "recruit_age"))}
    stated = [age for age in ages if age is not None]
    in_header = _AGE_IN_HEADER.search(table.headers[_column(table.headers, _RECRUITS) or 0])
    if in_header and not stated:
        return int(in_header[1])
    if len(stated) != 1:
        raise InputError(
            f"{table.name} holds no stock numbers at age. It can serve as a summary assessment, "
            f"but it does not state one recruitment age for {name}. Add a recruit_age column, or "
            "run 'Import assessment' with RECRUIT_AGE."
        )
    return stated[0]


def sum_summaries(
    parts: dict[str, SummaryStock], key: str, common_years: bool, feedback: Feedback
) -> SummaryStock:
    """The sum of sub-stocks. Without `common_years`, a year counts if any part has a value."""
    stocks = list(parts.values())
    if len({stock.recruit_age for stock in stocks}) > 1:
        raise InputError(
            f"{stocks[0].origin}: the sub-stocks of {key} recruit at different ages, so they "
            "cannot be summed. Make each a species of its own in a SPECIES_TABLE."
        )
    years = range(min(s.years.start for s in stocks), max(s.years.stop for s in stocks))
    ssb_kg = np.array([[stock.at(stock.ssb_kg, year) for year in years] for stock in stocks])
    recruits = np.array([[stock.at(stock.recruits, year) for year in years] for stock in stocks])
    feedback.assume(f"The stock of {feedback.name(key)} is the sum of {', '.join(parts)}.")
    lacking = {year: own for stock in stocks for year, own in stock.lacking.items()}
    for name, is_lacking in zip(parts, np.isnan(ssb_kg + recruits)):
        gaps = np.array(years)[is_lacking].tolist()
        if not common_years:
            lacking.update({year: (*lacking.get(year, ()), name) for year in gaps})
        elif gaps:
            feedback.warn(
                f"Of {feedback.name(key)}, {name} has no assessment for {spans(gaps)}.",
                effect="Those years are left empty.",
            )

    def summed(values: np.ndarray) -> np.ndarray:
        if common_years:
            return values.sum(axis=0)
        return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))

    first = stocks[0]
    return SummaryStock(
        first.origin,
        years,
        summed(ssb_kg),
        summed(recruits),
        first.recruit_age,
        assumed_years=frozenset().union(*(stock.assumed_years for stock in stocks)),
        lacking=lacking,
        citations=tuple(citation for stock in stocks for citation in stock.citations),
    )
