"""Some rows of a survey's table, with their columns read by role. -9 is a missing value."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...runs.surveys.ageing import YEAR_DAYS
from ...space.rectangles import rectangle_names
from ..areas.rectangle_names import parse_rectangle
from ..observations.cells import CellParser
from ..tables.numbers import is_number, parse_number
from ..tables.sheet import cell_text
from .survey_columns import NAMES

_MISSING = -9


def _code(cell: str) -> str:
    """A code that is the same for 007, 7 and 7.0, as a spreadsheet may have changed one table."""
    if not is_number(cell):
        return cell
    number = parse_number(cell, ".")
    return "" if number == _MISSING else f"{number:.15g}"


@dataclass(frozen=True, eq=False)
class SurveyRows:
    # Labelled by column number, and indexed by line.
    frame: pd.DataFrame
    roles: Mapping[str, int]
    parser: CellParser
    # The same for all the rows of one table, and higher for a later one.
    table_number: int

    @property
    def name(self) -> str:
        return self.parser.sample.name

    def __len__(self) -> int:
        return len(self.frame)

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def require(self, *roles: str) -> None:
        for role in roles:
            if not self.has(role):
                raise InputError(
                    f"{self.name} has no column {NAMES[role][0]}, or another name for it. Give "
                    "the download with all its columns."
                )

    def subset(self, kept: np.ndarray) -> SurveyRows:
        """Only the rows that `kept` picks, as a mask or as positions."""
        return replace(self, frame=self.frame.iloc[kept])

    def without_notes(self, role: str) -> SurveyRows:
        """The rows, with one column emptied wherever it holds no number."""
        if not self.has(role):
            return self
        frame = self.frame.copy()
        cells = frame[self.roles[role]].map(cell_text)
        frame[self.roles[role]] = cells.where(cells.map(is_number).astype(bool), "")
        return replace(self, frame=frame)

    def refuse(self, is_bad: np.ndarray, role: str, problem: str) -> None:
        """Raises InputError for the first bad cell. `problem` follows the cell, with the remedy."""
        if is_bad.any():
            row = self.frame.iloc[np.argmax(is_bad)]
            column = self.roles[role]
            raise InputError(
                f"{self.name}, {self.parser.sample.row_word} {row.name}, column "
                f"'{self.parser.headers[column]}': '{cell_text(row[column])}' {problem}"
            )

    def _read(self, role: str, read: Callable[[pd.Series], np.ndarray], empty: Any) -> np.ndarray:
        if not (self.has(role) and len(self)):
            return np.full(len(self), empty, dtype=float if empty != "" else object)
        return read(self.frame[self.roles[role]])

    def texts(self, role: str) -> np.ndarray:
        return self._read(role, lambda cells: self.parser.mapped(cells, _code, "", object), "")

    def flags(self, role: str) -> np.ndarray:
        """A column's codes in capitals. A full stop is a gap, except as the length code for mm."""
        index, distinct = pd.factorize(self.texts(role))
        flags = np.array([text.upper() for text in distinct], dtype=object)[index]
        if role == "length_code" and self.has(role):
            cells = self.frame[self.roles[role]]
            flags[cells.isin([own for own in cells.unique() if str(own).strip() == "."])] = "."
        return flags

    def numbers(self, role: str) -> np.ndarray:
        values = self._read(role, self.parser.numbers, np.nan)
        self.refuse(np.isinf(values), role, "is not a number. Correct that cell.")
        return np.where(values == _MISSING, np.nan, values)

    def amounts(self, role: str) -> np.ndarray:
        values = self.numbers(role)
        self.refuse(values < 0, role, "is negative. Correct it; a missing value is empty or -9.")
        return values

    def joined(self, roles: Sequence[str]) -> np.ndarray:
        """The amounts of columns that mean the same, and that each fill some of the rows."""
        values = self.amounts(roles[0])
        for role in roles[1:]:
            own = self.amounts(role)
            self.refuse(np.abs(own - values) > 0, role, "differs from its twin column. Keep one.")
            values = np.fmax(values, own)
        return values

    def surveys(self) -> np.ndarray:
        names = self.texts("survey")
        return np.where(names == "", "Own survey", names)

    def years(self) -> np.ndarray:
        """Each row's year, or 0 where it is not known."""
        years = self._read("year", self.parser.years, np.nan)
        if not self.has("year"):
            years = self._read("date", self.parser.dates, np.nan) // 10_000
        return np.nan_to_num(years).astype(np.int64)

    def _days_of_year(self) -> np.ndarray:
        if self.has("month"):
            month = self._read("month", self.parser.months, np.nan)
            day = self.numbers("day")
        else:
            month, day = np.divmod(self._read("date", self.parser.dates, np.nan) % 10_000, 100)
        month_starts = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
        return np.interp(month, np.arange(1, 13), month_starts) + np.where(day > 0, day, 15)

    def quarters(self) -> np.ndarray:
        """Each row's quarter, or 0 where it is not known."""
        quarters = self.numbers("quarter")
        self.refuse(
            ~np.isnan(quarters) & ~np.isin(quarters, (1, 2, 3, 4)),
            "quarter",
            "is not from 1 to 4. Correct that cell.",
        )
        if not self.has("quarter"):
            quarters = np.searchsorted([0, 90, 181, 273, 367], self._days_of_year()) % 5
        return np.nan_to_num(quarters).astype(np.int64)

    def identities(self, *roles: str) -> np.ndarray:
        """A number for each row, equal for rows that agree in all the given columns."""
        cells = pd.DataFrame({role: self.flags(role) for role in roles})
        return pd.util.hash_pandas_object(cells, index=False).to_numpy().view(np.int64)

    def _rectangle_centres(self) -> tuple[np.ndarray, np.ndarray]:
        def centre(cell: str) -> complex:
            box = parse_rectangle(cell)
            if box is None and _code(cell) and not self.has("lon", "lat"):
                raise ValueError("is not an ICES rectangle, such as 41E8")
            return complex(box.west + 0.5, box.south + 0.25) if box else nowhere

        nowhere = complex(np.nan, np.nan)
        centres = self._read(
            "rectangle", lambda cells: self.parser.mapped(cells, centre, nowhere), np.nan
        )
        return centres.real, np.where(np.isnan(centres), np.nan, centres.imag)

    def hauls(self, identities: np.ndarray) -> pd.DataFrame:
        """A Catch's columns but the rate, indexed by `identities`. lon is NaN if unknown."""
        lat = self.numbers("lat")
        # 9°W is a real longitude, so only the latitude can say that a position is missing.
        lon = self._read("lon", self.parser.numbers, np.nan)
        self.refuse(
            np.abs(lat) > 90,
            "lat",
            "is not a latitude. Use degrees, or load the table as a layer with its CRS.",
        )
        self.refuse(
            (lon < -180) | (lon > 360),
            "lon",
            "is not a longitude. Use degrees, or load the table as a layer with its CRS.",
        )
        lon = np.where(lon > 180, lon - 360, lon)
        centre_lon, centre_lat = self._rectangle_centres()
        is_listed = ~np.isnan(centre_lon)
        is_lost = (lon == _MISSING) & is_listed & (np.abs(centre_lon - lon) > 1)
        is_point = ~np.isnan(lon + lat) & ~is_lost
        lon = np.where(is_point, lon, centre_lon)
        lat = np.where(is_point, lat, centre_lat)
        quarters = self.quarters()
        days = self._days_of_year()
        mid_quarter = np.where(quarters > 0, (quarters - 0.5) * YEAR_DAYS / 4, np.nan)
        surveys = self.surveys()
        return pd.DataFrame(
            {
                "survey": surveys,
                "gear": [
                    f"{survey} {gear}".strip() for survey, gear in zip(surveys, self.flags("gear"))
                ],
                "year": self.years(),
                "quarter": quarters,
                "day": np.where(np.isnan(days), mid_quarter, days),
                "lon": lon,
                "lat": lat,
                "rectangle": rectangle_names(
                    *np.nan_to_num(np.where(is_listed, [centre_lon, centre_lat], [lon, lat]))
                ),
                "is_point": is_point,
                "table": self.table_number,
            },
            index=pd.Index(identities, name="haul"),
        )


def first_table_only(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Where downloads overlap, keeps only the rows of the first table that has each key."""
    return rows[rows["table"] == rows.groupby(keys)["table"].transform("min")]
