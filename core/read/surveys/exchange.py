"""DATRAS exchange files: hauls (HH), numbers at length (HL) and age records (CA, or SMALK)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...runs.surveys.ageing import from_lengths
from ...runs.surveys.catches import Catch, Layout
from ...wording import counted
from .survey_rows import SurveyRows, first_table_only
from .survey_species import SurveySpecies

HAUL_KEY = ("year", "quarter", "country", "ship", "gear", "station", "haul_number")
# Rates per hour are C. The others are numbers in the haul.
_DATA_TYPES = ("C", "R", "S", "P")
# The codes of lengths in cm. The others, "." and 0, are in mm.
_CM_CODES = ("1", "2", "5")
_IMMATURE = ("1", "61", "A", "I")
_MATURE = (
    *"2345",
    "62",
    "63",
    "64",
    "65",
    "B",
    "BA",
    "BB",
    "C",
    "CA",
    "CB",
    "D",
    "DA",
    "DB",
    "E",
    "M",
    "II",
    "III",
    "IV",
)
_USUAL_EMPTY_SHARE = 0.02
_RECORD_COLUMNS = ["key", "survey", "year", "quarter", "length_cm", "number", "age", "is_mature"]


def length_cm(rows: SurveyRows) -> np.ndarray:
    """Tables with no length code are in mm."""
    return rows.amounts("length") / np.where(np.isin(rows.texts("length_code"), _CM_CODES), 1, 10)


class AgeRecords:
    def __init__(self, species: SurveySpecies) -> None:
        self._species = species
        self._parts: list[pd.DataFrame] = []

    def add(self, rows: SurveyRows) -> None:
        rows.require("year", "quarter")
        rows, keys = self._species.tagged(rows)
        # National scales, such as R1_2, end in a stage that counts from 1 for immature.
        stages = pd.Series(rows.flags("maturity"), dtype=object).str.replace(
            r"^R\d_", "", regex=True
        )
        columns = [
            keys,
            rows.surveys(),
            rows.years(),
            rows.quarters(),
            length_cm(rows),
            np.nan_to_num(rows.amounts("number_at_length"), nan=1),
            rows.amounts("age"),
            np.select([stages.isin(_IMMATURE), stages.isin(_MATURE)], [0, 1], np.nan),
        ]
        self._parts.append(
            pd.DataFrame(dict(zip(_RECORD_COLUMNS, columns))).assign(table=rows.table_number)
        )

    def of(self, key: str, years: pd.Series) -> pd.DataFrame:
        """Those of one species, in those years."""
        if not self._parts:
            return pd.DataFrame(columns=_RECORD_COLUMNS, dtype=float)
        records = pd.concat([part[part["key"] == key] for part in self._parts], ignore_index=True)
        return records[records["year"].isin(years) & (records["number"] > 0)]


class ExchangeTables:
    """Gathers the tables of any number of files, and joins them at the end."""

    def __init__(self, species: SurveySpecies, feedback: Feedback) -> None:
        self._species = species
        self._feedback = feedback
        self._hauls: list[pd.DataFrame] = []
        self._lengths: list[pd.DataFrame] = []
        # By file: the hauls in its HH table, and those that its HL table has rows for.
        self._listed: dict[str, set[int]] = {}
        self._measured: dict[str, set[int]] = {}

    def add_hauls(self, rows: SurveyRows) -> None:
        rows.require("year", "quarter", "haul_number", "haul_validity", "minutes", "data_type")
        hauls = rows.hauls(rows.identities(*HAUL_KEY))
        minutes = rows.numbers("minutes")
        data_types = rows.flags("data_type")
        per_hour = np.where(data_types == "C", 1, 60 / np.where(minutes > 0, minutes, np.nan))
        is_valid = (rows.flags("haul_validity") == "V") & np.isin(data_types, _DATA_TYPES)
        is_valid &= ~np.isnan(per_hour + hauls["lon"].to_numpy() + hauls["day"].to_numpy())
        self._hauls.append(hauls.assign(per_hour=per_hour, is_valid=is_valid))
        self._listed.setdefault(rows.name, set()).update(hauls.index)

    def add_lengths(self, rows: SurveyRows) -> None:
        rows.require(
            "year",
            "quarter",
            "haul_number",
            "length",
            "length_code",
            "number_at_length",
            "sub_factor",
        )
        hauls = rows.identities(*HAUL_KEY)
        self._measured.setdefault(rows.name, set()).update(hauls.tolist())
        rows, keys = self._species.tagged(rows)
        number = rows.amounts("number_at_length") * np.nan_to_num(rows.amounts("sub_factor"), nan=1)
        is_valid = (rows.texts("species_validity") == "1") | (not rows.has("species_validity"))
        lengths = {
            "haul": rows.identities(*HAUL_KEY),
            "key": keys,
            "length_cm": length_cm(rows),
            "number": np.where(is_valid, number, np.nan),
            "table": rows.table_number,
        }
        self._lengths.append(pd.DataFrame(lengths))

    def _check_tables(self) -> None:
        for own, others, has, lacks in (
            (self._listed, self._measured, "hauls (HH)", "numbers at length (HL)"),
            (self._measured, self._listed, "numbers at length (HL)", "hauls (HH)"),
        ):
            matched = set().union(*others.values())
            for name, hauls in own.items():
                if hauls and hauls.isdisjoint(matched):
                    raise InputError(
                        f"{name} has {has}, but no file has their {lacks}. Download the exchange "
                        "data with HH, HL and CA, or add the file that holds that table."
                    )

    def catches(self, records: AgeRecords, years: range) -> Iterator[Catch]:
        self._check_tables()
        if not (self._hauls and self._lengths):
            return
        hauls = pd.concat(self._hauls)
        hauls = hauls[hauls["year"].isin(years)]
        repeats = hauls.index.duplicated()
        hauls = hauls[~repeats]
        lengths = first_table_only(pd.concat(self._lengths, ignore_index=True), ["haul", "key"])
        self._report(hauls, int(repeats.sum()), lengths)
        hauls = hauls[hauls["is_valid"]]
        lengths = lengths[lengths["haul"].isin(hauls.index)].dropna(subset=["number"])
        seasons = hauls.groupby(["survey", "year", "quarter"]).ngroup()
        for key, own in lengths.groupby("key"):
            # A download may be of some species only, so a season with no row is not all zeros.
            own_hauls = hauls[seasons.isin(seasons[own["haul"].unique()])]
            own = own.assign(rate=own["number"] * hauls["per_hour"][own["haul"]].to_numpy())
            species = self._species.wanted[key]
            yield from from_lengths(
                species, Layout.EXCHANGE, own_hauls, own, records.of(key, hauls["year"])
            )

    def _report(self, hauls: pd.DataFrame, repeats: int, lengths: pd.DataFrame) -> None:
        feedback = self._feedback
        valid = int(hauls["is_valid"].sum())
        feedback.info(
            f"Exchange data: {valid} valid hauls. Skipped {len(hauls) - valid} invalid haul(s): "
            "those not marked V, or with no duration, data type or place."
        )
        if repeats:
            feedback.info(f"{repeats} haul(s) come more than once, and count once.")
        unmeasured = lengths["number"].isna() & lengths["haul"].isin(hauls.index[hauls["is_valid"]])
        if unmeasured.any():
            feedback.info(
                f"Skipped {unmeasured.sum()} row(s) of these species that are not valid numbers at "
                "length (SpecVal 1), as ICES does."
            )
        measured = list(set().union(*self._measured.values()))
        empty = int((hauls["is_valid"] & ~hauls.index.isin(measured)).sum())
        if empty > _USUAL_EMPTY_SHARE * valid:
            feedback.warn(
                f"{empty} of {valid} valid hauls have no row of lengths for any species.",
                effect="They count as zeros.",
                remedy="That is right for a download of a few species; otherwise its HL records "
                "are incomplete.",
            )
        listed = set().union(*self._listed.values())
        for name, own in self._measured.items():
            if orphans := len(own - listed):
                feedback.warn(
                    f"{name} has HL records of {counted(orphans, 'haul')} with no row in HH.",
                    effect="Those are skipped.",
                )
