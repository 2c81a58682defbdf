"""The latest published assessment of each stock, from ICES Stock Assessment Graphs."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from ..builtin.resource_tables import builtin_species, resource_rows
from ..builtin.services import query
from ..errors import InputError
from ..feedback import Feedback, spans
from ..read.assessments.stock_notes import LIST_JOINER
from ..wording import in_sentence, sentences
from .client import Fault, moved_remedy
from .fetcher import Fetcher, Held, Wanted
from .record_tables import write_records
from .replies import Record, json_records, whole_number

# How many yearly lists are searched for a stock.
_LISTED_YEARS = 5
# The usual stock has new advice every year.
_STALE_AFTER_YEARS = 2
_NAMING = ("StockKeyLabel", "AssessmentComponent", "AssessmentYear", "AssessmentKey")
_LIST_FIELDS = (*_NAMING, "Purpose", "Status", "SAGStamp")
# Low_Recruitment tells estimated recruits from assumed ones.
_SERIES = (
    *("Year", "RecruitmentAge", "Recruitment", "Low_Recruitment", "UnitOfRecruitment"),
    *("StockSize", "StockSizeDescription", "StockSizeUnits"),
)
_ORIGIN_COLUMNS = ("SAGStamp", "doi", "address", "retrieved", "terms", "source", "citation")


def _stock_list(year: int) -> Wanted[list[Record]]:
    def read(path: Path) -> list[Record]:
        advice = [
            entry
            for entry in json_records(path.read_bytes(), _LIST_FIELDS)
            if entry["Purpose"].lower() == "advice" and entry["Status"].lower() == "published"
        ]
        for entry in advice:
            whole_number(entry, "AssessmentKey")
        return [entry for entry in advice if whole_number(entry, "AssessmentYear") == year]

    return Wanted(
        f"the list of the assessments of {year}",
        f"list_{year}.json",
        query("stock_list", year=year),
        read,
        is_index=True,
    )


def _assessment(code: str, entry: Record) -> Wanted[list[Record]]:
    key = whole_number(entry, "AssessmentKey")

    def read(path: Path) -> list[Record]:
        records = json_records(path.read_bytes(), ("AssessmentKey", *_SERIES))
        if any(whole_number(record, "AssessmentKey") != key for record in records):
            raise Fault("the reply is of another assessment")
        return records

    return Wanted(
        f"assessment {key} of {code}",
        f"{code}_{key}.json",
        query("stock", key=key),
        read,
        entry["SAGStamp"],
        str(key),
        entry.get("LinkToAdvice", ""),
        may_be_absent=True,
    )


class StockDownload:
    def __init__(self, fetcher: Fetcher, species: Sequence[str], feedback: Feedback) -> None:
        self._fetcher = fetcher
        self._feedback = feedback
        # Each stock's species, by its code.
        self._species = {
            row["code"]: row["species"]
            for row in resource_rows("stock_codes.csv")
            if row["species"] in species
        }
        # Whether each list that was read held any advice, by its year.
        self._lists: dict[int, bool] = {}
        # Why each stock is left out, and the remedy, by its code.
        self._absent: dict[str, tuple[str, str]] = {}

    def write(self, path: Path) -> None:
        """Writes one table of all the stocks that were found."""
        listed = self._latest_entries()
        rows: list[Record] = []
        for done, code in enumerate(self._species):
            self._feedback.progress(done / len(self._species))
            if code in listed:
                rows += self._stock_rows(code, listed[code])
            else:
                self._absent[code] = (
                    f"ICES lists no published advice for {code} in {spans(self._lists)}.",
                    "Its code may have changed. Download its table from ICES by hand, and add it "
                    "with 'Import assessment'.",
                )
        self._fetcher.finish()
        self._warn_of_empty_lists(listed)
        self._report_absent(has_others=bool(rows))
        found = {self._species[row["StockKeyLabel"]] for row in rows}
        lacking = [key for key in dict.fromkeys(self._species.values()) if key not in found]
        left_out = LIST_JOINER.join(map(_name, lacking))
        columns = [*_NAMING, *_SERIES, *_ORIGIN_COLUMNS, *["left_out"] * bool(lacking)]
        write_records(path, columns, ({**row, "left_out": left_out} for row in rows))

    def _latest_entries(self) -> dict[str, list[Record]]:
        """By stock code: its entries in the newest list that has it, one for each sub-stock."""
        found: dict[str, list[Record]] = {}
        year = date.today().year
        saved_years = [
            int(path.stem[-4:])
            for path in self._fetcher.folder.glob("list_" + "[0-9]" * 4 + ".json")
        ]
        newest_saved = max(saved_years, default=year)
        while len(self._lists) < _LISTED_YEARS and len(found) < len(self._species):
            # With no network, a folder starts from its own newest list.
            is_needed = bool(self._lists) or year <= newest_saved
            held = self._fetcher.get(_stock_list(year), is_needed)
            if held:
                self._lists[year] = bool(held.content)
                for code in self._species.keys() - found.keys():
                    by_key = {
                        int(entry["AssessmentKey"]): entry
                        for entry in held.content
                        if entry["StockKeyLabel"].lower() == code
                    }
                    if by_key:
                        found[code] = [by_key[key] for key in sorted(by_key)]
            elif is_needed:
                self._fetcher.finish()
            year -= 1
        return found

    def _stock_rows(self, code: str, entries: list[Record]) -> list[Record]:
        rows = []
        newest = {entry["AssessmentComponent"]: entry for entry in entries}
        if len(newest) > 1:
            # Beside its sub-stocks, a stock's own entry holds only the total catch.
            newest.pop("", None)
        for entry in entries:
            wanted = _assessment(code, entry)
            held = self._fetcher.get(wanted)
            if held and held.content:
                rows += _rows(code, entry, held)
            elif held and entry in newest.values():
                self._absent[code] = (
                    f"ICES gave an empty reply for {wanted.subject}, or did not find it.",
                    f"Try again later or, by hand, {self._fetcher.by_hand(wanted)}",
                )
                return []
        year = int(entries[0]["AssessmentYear"])
        if date.today().year - year >= _STALE_AFTER_YEARS:
            self._feedback.warn(
                f"The newest assessment of {code} that was found is from {year}.",
                remedy="Check at ICES whether the stock now has another code.",
            )
        return rows

    def _warn_of_empty_lists(self, listed: dict[str, list[Record]]) -> None:
        empty = [year for year, has_advice in self._lists.items() if not has_advice]
        if len(empty) == len(self._lists):
            raise InputError(
                sentences(
                    f"{self._fetcher.service.name} gave an empty list, or one with no published "
                    f"advice, for each of {spans(empty)}.",
                    moved_remedy(self._fetcher.service),
                    f"To get a list by hand, {self._fetcher.by_hand(_stock_list(empty[0]))}",
                )
            )
        used = [int(entries[0]["AssessmentYear"]) for entries in listed.values()]
        if newer := [year for year in empty if any(year > own for own in used)]:
            self._feedback.warn(
                f"ICES's list of published advice for {spans(newer)} is empty.",
                effect="Older assessments are used.",
            )

    def _report_absent(self, has_others: bool) -> None:
        if not has_others:
            said = (text for cause_and_remedy in self._absent.values() for text in cause_and_remedy)
            raise InputError(sentences(*dict.fromkeys(said)))
        for code, (cause, remedy) in self._absent.items():
            effect = f"That stock of {_name(self._species[code])} is left out."
            self._feedback.warn(cause, effect=effect, remedy=remedy)


def _name(species_key: str) -> str:
    return in_sentence(builtin_species()[species_key].name)


def _rows(code: str, entry: Record, held: Held[list[Record]]) -> list[Record]:
    origin = held.origin
    first = held.content[0]
    doi = first.get("Report") or origin.doi
    component = entry["AssessmentComponent"] or first.get("AssessmentComponent", "")
    stock = ", ".join(filter(None, [code, component]))
    stamp = f", stamp {origin.stamp}" if origin.stamp else ""
    citation = sentences(
        f"ICES. {entry['AssessmentYear']}. Stock Assessment Graphs: {stock}, assessment key "
        f"{entry['AssessmentKey']}{stamp}.",
        f"Advice ({doi})." if doi else "",
        origin.in_words,
        f"Terms: {origin.terms}",
    )
    shared = {
        **{name: entry[name] for name in _NAMING},
        "StockKeyLabel": code,
        "AssessmentComponent": component,
        "SAGStamp": origin.stamp,
        "doi": doi,
        "address": origin.address,
        "retrieved": origin.retrieved,
        "terms": origin.terms,
        "source": first.get("StockDescription", ""),
        "citation": citation,
    }
    return [{**record, **shared} for record in held.content]
