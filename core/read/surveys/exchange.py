"""DATRAS exchange files: hauls (HH), numbers at length (HL) and age records (CA, or SMALK)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...runs.surveys.ageing import from_lengths, young_ages
from ...runs.surveys.catches import Catch, Layout
from ...runs.surveys.observed_stages import RULES
from ...wording import counted
from .survey_codes import codes, length_cm, means, possible_lengths_cm, recording, was_sought
from .survey_rows import SurveyRows, first_table_only
from .survey_species import SurveySpecies

HAUL_KEY = ("year", "quarter", "country", "ship", "gear", "station", "haul_number")
_USUAL_EMPTY_SHARE = 0.02
_RECORD_COLUMNS = ["key", "survey", "year", "quarter", "length_cm", "number", "age", "is_mature"]


def report_unknown(rows: pd.DataFrame, key: str, feedback: Feedback) -> None:
    """Reports the hauls that caught one species, and have no valid numbers at length."""
    caught = rows[rows["rate"] != 0]
    unknown = caught["haul"][(caught["rate"] + caught["length_cm"]).isna()].nunique()
    cause = (
        f"In {unknown} of the {counted(caught['haul'].nunique(), 'haul')} that caught "
        f"{feedback.name(key)}, there are no valid numbers at length, by the codes SpecVal, "
        "LngtCode and LenMeasType."
    )
    effect = "Their ages and biomass are unknown, so they are left out, and are not zeros."
    if unknown > RULES["most_unknown_share"] * caught["haul"].nunique():
        feedback.warn(cause, effect=f"{effect} Where they lie, the map may be too low.")
    elif unknown:
        feedback.info(f"{cause} {effect}")


def _report_unrecorded(is_known: pd.Series, key: str, feedback: Feedback) -> None:
    count = int((~is_known).sum())
    cause = (
        f"In {count} of {counted(len(is_known), 'haul')}, {feedback.name(key)} were not recorded "
        "(StdSpecRecCode, BycSpecRecCode)."
    )
    effect = "Those are not zeros, and are left out."
    if count > RULES["most_unknown_share"] * len(is_known):
        feedback.warn(
            cause,
            effect=f"{effect} Hauls with those codes and a catch still count, so where they lie "
            "the map may be too high.",
        )
    elif count:
        feedback.info(f"{cause} {effect}")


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
        ages = rows.amounts("age")
        oldest_young = {key: young_ages(own)[-1] for key, own in self._species.wanted.items()}
        # A plus group tells only that its fish are not younger.
        ages[
            means(rows, "plus_group", "at least") & (ages <= [oldest_young[key] for key in keys])
        ] = np.nan
        is_staged = [stages.isin(codes("maturity", effect)) for effect in ("immature", "mature")]
        columns = [
            keys,
            rows.surveys(),
            rows.years(),
            rows.quarters(),
            length_cm(rows),
            np.nan_to_num(rows.amounts("number_at_length"), nan=1),
            ages,
            np.select(is_staged, [0, 1], np.nan),
        ]
        self._parts.append(
            pd.DataFrame(dict(zip(_RECORD_COLUMNS, columns))).assign(table=rows.table_number)
        )

    def of(self, key: str, years: pd.Series) -> pd.DataFrame:
        """The age records of one species in the given years."""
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
        per_hour = np.select(
            [means(rows, "data_type", effect) for effect in ("per hour", "per haul")],
            [1, 60 / np.where(minutes > 0, minutes, np.nan)],
            np.nan,
        )
        is_valid = means(rows, "haul_validity", "valid")
        is_valid &= ~np.isnan(per_hour + hauls["lon"].to_numpy() + hauls["day"].to_numpy())
        self._hauls.append(hauls.assign(per_hour=per_hour, is_valid=is_valid, **recording(rows)))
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
        factor = np.nan_to_num(rows.amounts("sub_factor"), nan=1)
        number = rows.amounts("number_at_length") * np.where(factor > 0, factor, np.nan)
        lengths_cm = possible_lengths_cm(rows, keys, self._species.wanted, self._feedback)
        is_measured = means(rows, "species_validity", "measured", not rows.has("species_validity"))
        is_counted = means(rows, "species_validity", "counted") | (is_measured & np.isnan(number))
        # A category's total stands on each of its rows, and is already raised.
        group = pd.DataFrame(
            {"key": keys, "rest": rows.identities(*HAUL_KEY, "code", "sex", "category")}
        )
        is_whole = pd.Series(is_counted).groupby([group["key"], group["rest"]]).transform("all")
        total = np.where(group.duplicated(), 0, rows.amounts("total_number"))
        lengths = {
            "haul": rows.identities(*HAUL_KEY),
            "key": keys,
            "length_cm": np.where(is_counted, np.nan, lengths_cm),
            "number": np.select([is_whole, is_measured], [total, number], np.nan),
            "is_void": means(rows, "species_validity", "void"),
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
        self._report(hauls, int(repeats.sum()))
        hauls = hauls[hauls["is_valid"]]
        lengths = lengths[lengths["haul"].isin(hauls.index)]
        seasons = hauls.groupby(["survey", "year", "quarter"]).ngroup()
        is_all_void = lengths.groupby(["haul", "key"])["is_void"].transform("all").astype(bool)
        for key, own in lengths[is_all_void | ~lengths["is_void"]].groupby("key"):
            species = self._species.wanted[key]
            # A download may be of some species only, so a season with no row is not all zeros.
            own_hauls = hauls[seasons.isin(seasons[own["haul"][own["number"].notna()].unique()])]
            is_known = was_sought(own_hauls, species) | own_hauls.index.isin(own["haul"])
            _report_unrecorded(is_known, key, self._feedback)
            own = own[own["haul"].isin(own_hauls.index)]
            own = own.assign(rate=own["number"] * hauls["per_hour"][own["haul"]].to_numpy())
            report_unknown(own, key, self._feedback)
            yield from from_lengths(
                species, Layout.EXCHANGE, own_hauls[is_known], own, records.of(key, hauls["year"])
            )

    def _report(self, hauls: pd.DataFrame, repeats: int) -> None:
        feedback = self._feedback
        valid = int(hauls["is_valid"].sum())
        feedback.info(
            f"Exchange data: {valid} valid hauls. Skipped {len(hauls) - valid} invalid haul(s): "
            "those not marked V, or with no duration, data type or place."
        )
        if repeats:
            feedback.info(f"{repeats} haul(s) come more than once, and count once.")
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
