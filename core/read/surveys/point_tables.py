"""Any table with a place and a catch rate in each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import find_species
from ...runs.surveys.ageing import young_ages
from ...runs.surveys.catches import EGGS, UNDATED, Catch, Layout, aged
from ..observations.row_stream import GEOMETRY_COLUMNS
from ..tables.table import find_column
from .exchange import HAUL_KEY
from .survey_codes import means
from .survey_rows import SurveyRows
from .survey_species import SurveySpecies

_NONE = -1.0
_STAGE_KEY = ["key", "age_days", "age_years"]
# In place of a species' key, for a row with no species and no catch. It is a zero for them all.
_EMPTY_HAUL = ""
# Ages that are worked out from the hauls' dates differ by a day or so within one survey.
_ONE_STAGE_GAP_DAYS = 5


class PointTables:
    def __init__(
        self, species: SurveySpecies, rate_field: str, age_days: float | None, feedback: Feedback
    ) -> None:
        self._species = species
        self._rate_field = rate_field
        self._age_days = age_days
        self._feedback = feedback
        self._parts: list[pd.DataFrame] = []

    def rate_roles(
        self, headers: Sequence[str], roles: dict[str, int], name: str
    ) -> dict[str, int]:
        """The role rate, or else one for each column that is named after a species."""
        field = self._rate_field
        column = roles.get("rate")
        if field:
            column = (
                list(headers).index(field) if field in headers else find_column(headers, [field])
            )
        named = {
            f"rate of {species.key}": index
            for index, header in enumerate(headers)
            if (species := find_species(header, self._species.known))
        }
        if column is not None and named and not (field or "species" in roles):
            listed = ", ".join(headers[index] for index in (column, *named.values()))
            raise InputError(
                f"{name} has several fields that could be the catch rate: {listed}. Name one in "
                f"RATE_FIELD, or remove '{headers[column]}'."
            )
        if column is not None:
            self._feedback.info(f"{name}: the catch rate is '{headers[column]}'.")
            own = [
                role for role, index in named.items() if index == column and "species" not in roles
            ]
            return {own[0] if own else "rate": column}
        if named and not field:
            return named
        listed = ", ".join(
            header for header in headers if header and header not in GEOMETRY_COLUMNS
        )
        lack = f"no field '{field}'" if field else "no catch rate that can be recognised"
        raise InputError(f"{name} has {lack}. Set RATE_FIELD to one of: {listed}.")

    def add(self, rows: SurveyRows) -> None:
        if any("synthetic" in text.casefold() for text in set(rows.texts("source"))):
            self._feedback.note_synthetic(rows.name)
        for key in self._species.wanted:
            if rows.has(f"rate of {key}"):
                self._add(rows, np.full(len(rows), key, dtype=object), f"rate of {key}")
        if rows.has("rate"):
            self._add(*self._species.tagged(rows), "rate")
        if rows.has("rate", "species"):
            unnamed = rows.subset((rows.texts("species") == "") & (rows.texts("aphia_id") == ""))
            unnamed.refuse(
                unnamed.numbers("rate") > 0, "rate", "is a catch with no species. Name it."
            )
            self._add(unnamed, np.full(len(unnamed), _EMPTY_HAUL, dtype=object), "rate")

    def _add(self, rows: SurveyRows, keys: np.ndarray, role: str) -> None:
        identities = rows.identities(
            *HAUL_KEY, "haul_id", "date", "month", "day", "lon", "lat", "rectangle"
        )
        # Rows by length or sex are parts of one haul. Other rows at one place are repeated hauls.
        has_parts = any(map(rows.has, ("length", "larva_length", "sex")))
        hauls = rows.hauls(identities).assign(row=0 if has_parts else rows.frame.index)
        age_days = rows.amounts("age_days")
        age_years = np.where(np.isnan(age_days), rows.amounts("age"), np.nan)
        if self._age_days is not None:
            age_days = np.where(np.isnan(age_days) & np.isnan(age_years), self._age_days, age_days)
        rows.refuse(
            ~np.isnan(age_years) & (hauls["day"].isna().to_numpy() | (age_years % 1 != 0)),
            "age",
            "is taken as whole years, which need a date or a quarter. Add one, or give the "
            "age in a column age_days.",
        )
        is_valid = np.isin(rows.flags("haul_validity"), ("V", "VALID", ""))
        is_valid &= means(rows, "species_validity", "measured", if_empty=True) | means(
            rows, "species_validity", "counted"
        )
        self._parts.append(
            hauls.assign(
                key=keys,
                rate=np.where(is_valid, rows.amounts(role), np.nan),
                age_days=np.nan_to_num(np.round(age_days), nan=_NONE),
                age_years=np.nan_to_num(age_years, nan=_NONE),
            )
        )

    def catches(self, years: range) -> Iterator[Catch]:
        if not self._parts:
            return
        hauls = pd.concat(self._parts).reset_index()
        hauls = hauls[hauls["year"].isin(years)]
        is_valid = hauls[["lon", "rate"]].notna().all(axis=1)
        self._feedback.info(
            f"Tables of catch rates: {is_valid.sum()} valid rows. Skipped {(~is_valid).sum()} that "
            "are invalid, or have no place or no rate."
        )
        for (key, days, age), own in _whole_hauls(hauls[is_valid]).groupby(_STAGE_KEY):
            species = self._species.wanted[key]
            if own["rate"].min() > 0:
                self._feedback.warn(
                    f"No catch rate of {self._feedback.name(key)} is 0.",
                    effect="Sea with no haul counts as unknown, and not as empty.",
                    remedy="If hauls that caught none were left out, add them.",
                )
            if age != _NONE:
                if age in young_ages(species):
                    yield Catch(species, aged(int(age)), Layout.POINTS, own, age_years=int(age))
                else:
                    self._feedback.warn(
                        f"At age {age:g}, {self._feedback.name(key)} have recruited.",
                        effect="That age is left out.",
                    )
            elif days != _NONE:
                fish = f"fish of {days:.0f} days" if days else EGGS
                yield Catch(species, fish, Layout.POINTS, own, age_days=days)
            else:
                yield Catch(species, UNDATED, Layout.POINTS, own)


def _stage_ages(days: pd.Series) -> pd.Series:
    """Each age as the median of the ages close to it. Eggs, and rows with no age, are unchanged."""
    distinct = np.unique(days[days > 0])
    starts = [0, 1, *distinct[1:][np.diff(distinct) > _ONE_STAGE_GAP_DAYS]]
    return days.groupby(np.searchsorted(starts, days, side="right")).transform("median").round()


def _whole_hauls(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each haul and stage."""
    empty = rows[rows["key"] == _EMPTY_HAUL]
    rows = rows[rows["key"] != _EMPTY_HAUL]
    if rows.empty:
        return rows
    rows = rows.assign(age_days=rows.groupby("key")["age_days"].transform(_stage_ages))
    stages = rows[[*_STAGE_KEY, "table"]].drop_duplicates()
    zeros = empty.drop(columns=_STAGE_KEY).merge(stages, on="table")
    rows = pd.concat([rows, zeros], ignore_index=True)
    haul = [*_STAGE_KEY, "table", "haul", "row"]
    return rows.assign(rate=rows.groupby(haul)["rate"].transform("sum")).drop_duplicates(haul)
