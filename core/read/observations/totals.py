"""Rows of totals, which a spreadsheet adds among observations or hauls."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from ..tables.table import is_total


def without_totals(frame: pd.DataFrame, columns: Iterable[int]) -> pd.DataFrame:
    """The rows that are not labelled as a total, in the first column or in one of `columns`."""
    for column in {0, *columns}:
        if column in frame and not pd.api.types.is_numeric_dtype(frame[column]):
            labels = [own for own in frame[column].unique() if is_total(str(own))]
            frame = frame[~frame[column].isin(labels)]
    return frame
