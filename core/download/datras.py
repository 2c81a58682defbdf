"""Catch rates by age and haul of the North Sea bottom trawl survey, from ICES DATRAS."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..builtin.services import query
from ..feedback import Feedback, spans
from .client import Fault
from .fetcher import Fetcher, Wanted
from .record_tables import write_records
from .replies import Record, field_names, whole_number, xml_records

_HAUL_FIELDS = ("Survey", "Year", "Quarter", "Ship", "Gear", "HaulNo", "ShootLat", "ShootLon")
_FIELDS = (*_HAUL_FIELDS, "DateTime", "AphiaID", "Species", "Age_1")
# The service has no stamp for a survey's revision, so a saved quarter is kept.
_FINAL = "final"
# In a table, such a date could as well have the month first.
_DAY_FIRST = re.compile(r"^(\d\d)[-/](\d\d)[-/](\d{4})")


def _numbers(
    subject: str, file_name: str, address: str, field: str, stamp: str
) -> Wanted[list[int]]:
    def read(path: Path) -> list[int]:
        records = xml_records(path.read_bytes(), [field])
        return sorted({whole_number(record, field) for record in records})

    return Wanted(subject, file_name, address, read, stamp, is_index=True)


def _catch_rates(year: int, quarter: int, stamp: str) -> Wanted[list[Record]]:
    def read(path: Path) -> list[Record]:
        records = xml_records(path.read_bytes(), _FIELDS)
        for record in records:
            if (whole_number(record, "Year"), whole_number(record, "Quarter")) != (year, quarter):
                raise Fault("the reply is of another year or quarter")
            record["DateTime"] = _DAY_FIRST.sub(r"\3-\2-\1", record["DateTime"])
        return records

    return Wanted(
        f"the catch rates of {year}, quarter {quarter}",
        f"cpue_{year}_q{quarter}.xml",
        query("catch_rates", year=year, quarter=quarter),
        read,
        stamp,
    )


def _listed_quarters(fetcher: Fetcher, years: range) -> Iterator[Wanted[list[Record]]]:
    index = _numbers("the survey's years", "years.xml", query("survey_years"), "Year", "")
    listed = held.content if (held := fetcher.get(index)) else []
    for year in (own for own in listed if own in years):
        # The newest year is still being added to.
        stamp = "" if year == listed[-1] else _FINAL
        subject = f"the survey's quarters of {year}"
        address = query("survey_quarters", year=year)
        index = _numbers(subject, f"quarters_{year}.xml", address, "Quarter", stamp)
        if quarters := fetcher.get(index):
            yield from (_catch_rates(year, quarter, stamp) for quarter in quarters.content)


def write_catch_rates(path: Path, fetcher: Fetcher, years: range, feedback: Feedback) -> bool:
    """Writes the survey years' catch rates as one table. Returns whether there were any."""
    quarters = list(_listed_quarters(fetcher, years))
    filled = []
    columns: dict[str, None] = {}
    found_years = set()
    for done, wanted in enumerate(quarters):
        feedback.progress(done / len(quarters))
        held = fetcher.get(wanted)
        if held and held.content:
            filled.append(wanted)
            found_years.add(int(held.content[0]["Year"]))
            columns.update(dict.fromkeys(field_names(held.content)))
        elif held:
            feedback.warn(
                f"DATRAS gave an empty reply for {wanted.subject}.",
                effect="That quarter is left out.",
                remedy=f"Try again later or, by hand, {fetcher.by_hand(wanted)}",
            )
    fetcher.finish()
    if absent := set(years) - found_years:
        feedback.warn(f"DATRAS has no catch rates by age for {spans(absent)}.")

    def rows() -> Iterator[Record]:
        # Each is read again, so that only one is ever in memory.
        for wanted in filled:
            feedback.check_cancelled()
            if held := fetcher.saved(wanted):
                origin = held.origin
                noted = {"address": origin.address, "retrieved": origin.retrieved}
                yield from ({**row, **noted, "terms": origin.terms} for row in held.content)

    if filled:
        plain = [name for name in columns if re.fullmatch(r"[A-Za-z]\w*", name)]
        write_records(path, [*plain, "address", "retrieved", "terms"], rows())
    return bool(filled)
