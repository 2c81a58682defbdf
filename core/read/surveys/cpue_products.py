"""DATRAS's catch rates per age or per length, by haul or by rectangle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...feedback import Feedback
from ...runs.surveys.ageing import from_ages, from_lengths
from ...runs.surveys.catches import Catch, Layout
from .exchange import HAUL_KEY, AgeRecords, report_unknown
from .survey_codes import means, possible_lengths_cm, recording, was_sought
from .survey_columns import age_roles
from .survey_rows import SurveyRows, first_table_only
from .survey_species import SurveySpecies

_PER_LENGTH = (Layout.LENGTH_BY_HAUL, Layout.LENGTH_BY_RECTANGLE)


class CpueProducts:
    """Gathers catch rates. The products list zeros, so a species with no row is unknown there."""

    def __init__(self, species: SurveySpecies, feedback: Feedback) -> None:
        self._species = species
        self._feedback = feedback
        self._hauls: dict[Layout, list[pd.DataFrame]] = {}
        self._rates: dict[Layout, list[pd.DataFrame]] = {}

    def add_ages(self, rows: SurveyRows) -> None:
        rows, keys = self._species.tagged(rows)
        layout = Layout.AGE_BY_HAUL if rows.has("lon", "lat") else Layout.AGE_BY_RECTANGLE
        rates = {age: rows.joined(roles) for age, roles in age_roles(list(rows.roles)).items()}
        self._add(rows, layout, pd.DataFrame(rates).assign(key=keys))

    def add_lengths(self, rows: SurveyRows) -> None:
        rows, keys = self._species.tagged(rows)
        layout = Layout.LENGTH_BY_HAUL if rows.has("lon", "lat") else Layout.LENGTH_BY_RECTANGLE
        per_hour = rows.amounts("per_hour")
        # A zero that ICES has added has no code.
        is_valid = means(rows, "species_validity", "measured", if_empty=True)
        rates = {
            "length_cm": possible_lengths_cm(rows, keys, self._species.wanted, self._feedback),
            "rate": np.where(is_valid, per_hour, np.nan),
            "key": keys,
        }
        self._add(rows, layout, pd.DataFrame(rates))

    def _add(self, rows: SurveyRows, layout: Layout, rates: pd.DataFrame) -> None:
        rows.require("year" if not rows.has("date") else "date")
        if not (rows.has("date") or rows.has("month")):
            rows.require("quarter")
        if not rows.has("lon", "lat"):
            rows.require("rectangle")
        identities = rows.identities(
            "survey", *HAUL_KEY, "date", "month", "day", "lon", "lat", "rectangle"
        )
        _, first = np.unique(identities, return_index=True)
        distinct = rows.subset(first)
        hauls = distinct.hauls(identities[first])
        is_valid = means(distinct, "haul_validity", "valid", if_empty=True)
        is_valid &= hauls[["lon", "day"]].notna().all(axis=1).to_numpy()
        self._hauls.setdefault(layout, []).append(
            hauls.assign(is_valid=is_valid, **recording(distinct))
        )
        self._rates.setdefault(layout, []).append(
            rates.assign(haul=identities, table=rows.table_number)
        )

    def catches(self, records: AgeRecords, years: range) -> Iterator[Catch]:
        for layout, parts in self._hauls.items():
            hauls = pd.concat(parts)
            hauls = hauls[~hauls.index.duplicated() & hauls["year"].isin(years)]
            valid = int(hauls["is_valid"].sum())
            self._feedback.info(
                f"CPUE per {layout.name.lower().replace('_', ' ')}: {valid} valid samples. Skipped "
                f"{len(hauls) - valid} that are invalid, or have no place or date."
            )
            hauls = hauls[hauls["is_valid"]]
            rates = first_table_only(
                pd.concat(self._rates[layout], ignore_index=True), ["haul", "key"]
            )
            for key, own in rates[rates["haul"].isin(hauls.index)].groupby("key"):
                species = self._species.wanted[key]
                has_fish = (
                    own.drop(columns=["key", "table", "haul", "length_cm"], errors="ignore") > 0
                )
                # Some products list a zero even where the species was not looked for.
                own = own[has_fish.any(axis=1) | was_sought(hauls, species)[own["haul"]].to_numpy()]
                if layout in _PER_LENGTH:
                    report_unknown(own, key, self._feedback)
                    own_hauls = hauls.loc[own["haul"].unique()]
                    yield from from_lengths(
                        species, layout, own_hauls, own, records.of(key, hauls["year"])
                    )
                else:
                    # The sexes have rows of their own.
                    by_age = own.drop(columns=["key", "table"]).groupby("haul").sum(min_count=1)
                    by_age = by_age.dropna(how="all").sort_index(axis=1)
                    yield from from_ages(species, layout, hauls.loc[by_age.index], by_age)
