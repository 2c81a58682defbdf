"""Stocks in the form of ASSESSMENT, as 'Import assessment' writes them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..model.stock import AgeStock, Stock, SummaryStock
from ..read.assessments.components import JOINER
from ..read.assessments.stock_notes import LIST_JOINER

_AGE_COLUMNS = ["species", "year", "age", "numbers_thousands", "weight_kg", "maturity"]


def tidy_table(stocks: Mapping[str, Stock], left_out: Sequence[str] = ()) -> pd.DataFrame:
    """The stocks as one table.

    Summary stocks have no age, and add the columns ssb_t, recruits_thousands and recruit_age.
    """
    parts = [_rows(key, stock) for key, stock in stocks.items()]
    for rows, stock in zip(parts, stocks.values()):
        if stock.components:
            rows["component"] = JOINER.join(stock.components)
        if stock.assessment:
            rows["assessment"] = stock.assessment
        if stock.youngest_m is not None:
            is_youngest = rows["age"] == stock.ages.start if isinstance(stock, AgeStock) else True
            by_row = stock.youngest_m[rows["year"] - stock.years.start]
            rows["natural_mortality"] = np.where(is_youngest, by_row, np.nan)
        if isinstance(stock, SummaryStock) and stock.assumed_years:
            rows["assumed"] = rows["year"].isin(stock.assumed_years).astype(np.int64)
        if isinstance(stock, SummaryStock) and stock.lacking:
            rows["lacks"] = [LIST_JOINER.join(stock.lacking.get(year, ())) for year in stock.years]
        if isinstance(stock, SummaryStock) and stock.citations:
            rows["citation"] = " ".join(stock.citations)
    table = pd.concat(parts, ignore_index=True)
    if left_out:
        table["left_out"] = LIST_JOINER.join(left_out)
    table = table.reindex(columns=list(dict.fromkeys([*_AGE_COLUMNS, *table.columns])))
    return table.astype(
        {name: "Int64" for name in ("age", "recruit_age", "assumed") if name in table}
    )


def _rows(key: str, stock: Stock) -> pd.DataFrame:
    if isinstance(stock, AgeStock):
        year, age = np.meshgrid(stock.years, stock.ages, indexing="ij")
        last_ages = np.array([[stock.last_age(one_year) or 0] for one_year in stock.years])
        kept = ~np.isnan(stock.numbers) & (age <= last_ages)
        columns = (year, age, stock.numbers / 1000, stock.weight_kg, stock.maturity)
        return pd.DataFrame(dict(zip(_AGE_COLUMNS, [key, *(column[kept] for column in columns)])))
    return pd.DataFrame(
        {
            "species": key,
            "year": stock.years,
            "ssb_t": stock.ssb_kg / 1000,
            "recruits_thousands": stock.recruits / 1000,
            "recruit_age": stock.recruit_age,
        }
    )
