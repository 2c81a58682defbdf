"""The ICES Eggs and Larvae export: hauls (EH) and counts (EM), as numbers under a m² of sea."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...runs.surveys.catches import EGGS, LARVAE, Catch, Layout
from .survey_rows import SurveyRows, first_table_only
from .survey_species import SurveySpecies

_UNUSABLE = "U"
_EGG_FLAGS = ("EG", "E", "EGG", "EGGS")


class PlanktonTables:
    def __init__(self, species: SurveySpecies, shortest_mm: float, feedback: Feedback) -> None:
        self._shortest_mm = shortest_mm
        self._species = species
        self._feedback = feedback
        self._hauls: list[pd.DataFrame] = []
        self._counts: list[pd.DataFrame] = []

    def add_hauls(self, rows: SurveyRows) -> None:
        rows.require("seabed_m", "date" if rows.has("date") else "month")

        def positive(role: str) -> np.ndarray:
            # Deck logs hold notes such as "247?". Such a reading is missing.
            values = rows.without_notes(role).numbers(role)
            return np.where(values > 0, values, np.nan)

        metered_m = positive("revolutions") / positive("revolutions_per_m")
        hauls = rows.hauls(rows.identities("haul_id")).assign(
            file=rows.name,
            is_usable=rows.flags("haul_flag") != _UNUSABLE,
            towed_m=np.where(np.isnan(metered_m), positive("distance_m"), metered_m),
            **{role: positive(role) for role in ("opening_m2", "volume_m3", "seabed_m")},
        )
        self._hauls.append(hauls)

    def add_counts(self, rows: SurveyRows) -> None:
        rows, keys = self._species.tagged(rows)
        is_egg = np.isin(rows.flags("sample_flag"), _EGG_FLAGS)
        number = rows.amounts("number") * np.nan_to_num(rows.amounts("sub_factor"), nan=1)
        if self._shortest_mm:
            rows.require("larva_length")
            number[~is_egg & (rows.amounts("larva_length") < self._shortest_mm)] = 0
        counts = {
            "haul": rows.identities("haul_id"),
            "key": keys,
            "fish": np.where(is_egg, EGGS, LARVAE),
            "number": number,
            "file": rows.name,
            "table": rows.table_number,
        }
        self._counts.append(pd.DataFrame(counts))

    def _check_tables(self) -> None:
        listed = {haul for part in self._hauls for haul in part.index}
        for part in self._counts:
            if len(part) and listed.isdisjoint(part["haul"]):
                raise _lacking(part["file"].iloc[0], "counts (EM)", "hauls (EH)")
        for part in self._hauls if not self._counts else ():
            if len(part):
                raise _lacking(part["file"].iloc[0], "hauls (EH)", "counts (EM)")

    def catches(self, years: range) -> Iterator[Catch]:
        self._check_tables()
        if not (self._hauls and self._counts):
            return
        hauls = pd.concat(self._hauls)
        usual_m2 = hauls.groupby("gear")["opening_m2"].transform("median")
        volume_m3 = hauls["volume_m3"].fillna(
            hauls["towed_m"] * hauls["opening_m2"].fillna(usual_m2)
        )
        hauls["per_m2"] = hauls["seabed_m"] / volume_m3
        hauls = hauls[~hauls.index.duplicated() & hauls["year"].isin(years)]
        is_valid = hauls["is_usable"] & hauls[["per_m2", "lon", "day"]].notna().all(axis=1)
        self._feedback.info(
            f"Eggs and Larvae data: {is_valid.sum()} valid hauls. Skipped {(~is_valid).sum()} "
            "invalid haul(s): those marked U, or with no volume, depth, date or place."
        )
        hauls = hauls[is_valid]
        seasons = hauls.groupby(["survey", "year"]).ngroup()
        counts = first_table_only(pd.concat(self._counts, ignore_index=True), ["haul", "key"])
        for (key, fish), own in counts[counts["haul"].isin(hauls.index)].groupby(["key", "fish"]):
            # A row with no number leaves its haul unknown.
            numbers = own.groupby("haul")["number"].sum().drop(own["haul"][own["number"].isna()])
            is_known = hauls.index.isin(numbers.index) | ~hauls.index.isin(own["haul"])
            sought = hauls[seasons.isin(seasons[numbers.index]) & is_known]
            rates = numbers.reindex(sought.index, fill_value=0.0) * sought["per_m2"]
            is_cut = self._shortest_mm and fish == LARVAE
            method = f"larvae of {self._shortest_mm:g} mm and more" if is_cut else ""
            species = self._species.wanted[key]
            yield Catch(species, fish, Layout.PLANKTON, sought.assign(rate=rates), method)


def _lacking(name: str, has: str, lacks: str) -> InputError:
    return InputError(
        f"{name} has plankton {has}, but no file has their {lacks}. Give both files of the export."
    )
