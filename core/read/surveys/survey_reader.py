"""Reads any mix of survey files as catches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...model.species import Species
from ...runs.surveys.catches import Catch, preferred
from ...runs.years import YearRange
from ..observations.cells import CellParser
from ..observations.row_stream import RowStream
from ..observations.totals import without_totals
from .cpue_products import CpueProducts
from .exchange import AgeRecords, ExchangeTables
from .plankton import PlanktonTables
from .point_tables import PointTables
from .survey_columns import Kind, find_roles, kind_of, unread_ages
from .survey_files import SurveySource, open_survey, survey_paths
from .survey_rows import SurveyRows
from .survey_species import SurveySpecies

_NAMES_SHOWN = 8
# Where a row of totals may have its label, if not in the first column.
_LABELLING = (
    "survey",
    "year",
    "quarter",
    "date",
    "lon",
    "lat",
    "rectangle",
    "haul_number",
    "species",
)


@dataclass(frozen=True)
class SurveyRequest:
    sources: Sequence[SurveySource]
    # None chosen means all that the files hold.
    species: Sequence[Species] = ()
    years: YearRange = field(default_factory=YearRange)
    # For tables of points.
    rate_field: str = ""
    age_days: float | None = None
    # For plankton.
    shortest_larva_mm: float = 0.0


class SurveyReader:
    def __init__(
        self, request: SurveyRequest, known: Mapping[str, Species], feedback: Feedback
    ) -> None:
        self._request = request
        self._feedback = feedback
        self._species = SurveySpecies(known, request.species)
        self._records = AgeRecords(self._species)
        self._exchange = ExchangeTables(self._species, feedback)
        self._products = CpueProducts(self._species, feedback)
        self._plankton = PlanktonTables(self._species, request.shortest_larva_mm, feedback)
        self._points = PointTables(self._species, request.rate_field, request.age_days, feedback)
        self._tables: dict[tuple[int, str], tuple[int, CellParser]] = {}
        self._kinds: dict[str, dict[Kind, None]] = {}
        self._years: set[int] = set()
        self._asked_years = range(request.years.first or 0, (request.years.last or 9999) + 1)

    def read(self) -> list[Catch]:
        """The catches in all the files. Raises InputError if there is none."""
        sources: list[SurveySource] = []
        for source in self._request.sources:
            sources += [source] if isinstance(source, RowStream) else survey_paths(source)
        for number, source in enumerate(dict.fromkeys(sources)):
            for label, stream in open_survey(source):
                self._feedback.progress(0.35 * number / len(sources))
                self._add(stream, (number, label))
        for name, kinds in self._kinds.items():
            self._feedback.info(f"{name}: {', '.join(kind.value for kind in kinds)}.")
        self._check_options()
        years = self._asked_years
        catches = preferred(
            [
                *self._exchange.catches(self._records, years),
                *self._products.catches(self._records, years),
                *self._plankton.catches(years),
                *self._points.catches(years),
            ]
        )
        self._check_found(catches, years)
        order = list(self._species.known)
        return sorted(catches, key=lambda catch: order.index(catch.species.key))

    def _add(self, stream: RowStream, table: tuple[int, str]) -> None:
        name = stream.sample.name
        roles = find_roles(stream.headers)
        kind = kind_of(set(roles))
        if kind is None:
            raise InputError(
                f"{name} is not a DATRAS or Eggs and Larvae table, and has no longitude and "
                f"latitude or ICES rectangle. Its columns are: "
                f"{', '.join(filter(None, stream.headers))}. Give the download with its header "
                "lines, or add those columns."
            )
        if kind == Kind.POINTS:
            rates = self._points.rate_roles(stream.headers, roles, name)
            roles = {
                role: c for role, c in roles.items() if role != "rate" and c not in rates.values()
            }
            roles.update(rates)
        if kind == Kind.CPUE_PER_AGE and (unread := unread_ages(stream.headers, roles)):
            self._feedback.warn(
                f"{name} has columns that look like ages, and are not used: {', '.join(unread)}.",
                remedy="If one holds the catch rates of an age, name it as in Age_6.",
            )
        add = {
            Kind.HAULS: self._exchange.add_hauls,
            Kind.LENGTHS: self._exchange.add_lengths,
            Kind.AGE_RECORDS: self._records.add,
            Kind.CPUE_PER_AGE: self._products.add_ages,
            Kind.CPUE_PER_LENGTH: self._products.add_lengths,
            Kind.PLANKTON_HAULS: self._plankton.add_hauls,
            Kind.PLANKTON_COUNTS: self._plankton.add_counts,
            Kind.POINTS: self._points.add,
        }[kind]
        for rows in self._rows(stream, roles, table):
            self._kinds.setdefault(name, {})[kind] = None
            years = rows.years()
            self._years.update(np.unique(years).tolist())
            # A fault in another year is then never met. Plankton counts need all their hauls.
            is_asked = np.isin(years, [0, *self._asked_years]) | (kind == Kind.PLANKTON_HAULS)
            add(rows.subset(is_asked))
            if rows.parser.has_read_serials and not rows.has("year"):
                self._feedback.warn(
                    f"{name} has dates that a spreadsheet has turned into numbers.",
                    effect="They are counted from 1900, as Excel and LibreOffice count them.",
                    remedy="If its workbook counts from 1904, save the dates as YYYY-MM-DD.",
                )

    def _rows(
        self, stream: RowStream, roles: dict[str, int], table: tuple[int, str]
    ) -> Iterator[SurveyRows]:
        number, parser = self._tables.setdefault(
            table,
            (len(self._tables), CellParser(stream.sample, stream.headers, takes_serials=True)),
        )
        width = len(stream.headers)
        for frame, _ in stream.frames(sorted({0, *roles.values()})):
            self._feedback.check_cancelled()
            frame = frame.fillna("")
            if width in frame and (frame[width] != "").any():
                raise InputError(
                    f"{stream.sample.name}, line {(frame[width] != '').idxmax()}, has more cells "
                    "than its header. A number or name there probably holds the separator: "
                    "quote it."
                )
            frame = without_totals(frame, (roles[role] for role in _LABELLING if role in roles))
            cells = frame[sorted(set(roles.values()))].to_numpy(dtype=object)
            is_filled = (cells != "").sum(axis=1) > 1
            if is_filled.any():
                yield SurveyRows(frame[is_filled], roles, parser, number)

    def _check_options(self) -> None:
        request = self._request
        kinds = {kind for own in self._kinds.values() for kind in own}
        if (
            Kind.POINTS not in kinds
            and kinds
            and (request.rate_field or request.age_days is not None)
        ):
            raise InputError(
                "RATE_FIELD and AGE_DAYS are for your own tables of catch rates, and these are "
                "ICES downloads. Leave both empty."
            )
        for name, own in self._kinds.items() if kinds == {Kind.AGE_RECORDS} else ():
            raise InputError(
                f"{name} has only {next(iter(own)).value}, and no hauls (HH) or numbers at length "
                "(HL). Add the files of catches."
            )

    def _check_found(self, catches: list[Catch], years: range) -> None:
        names = ", ".join(list(self._kinds)[:_NAMES_SHOWN])
        if not self._kinds:
            raise InputError("The survey files have headers but no rows. Add the data.")
        if not any(year in years for year in self._years):
            held = spans(sorted(self._years - {0})) or "no years"
            raise InputError(
                f"{names} holds {held}. Change FIRST_YEAR and LAST_YEAR, or leave them empty."
            )
        found = {catch.species.key for catch in catches}
        lacking = [species.key for species in self._request.species if species.key not in found]
        others = sorted(name for name in self._species.others if name and not name[-1].isdigit())
        listed = ", ".join(others[:_NAMES_SHOWN]) + (", …" if len(others) > _NAMES_SHOWN else "")
        if lacking or not found:
            remedy = (
                f" It has unknown species{': ' * bool(others)}{listed}. One of your own needs its "
                "latin_name in the SPECIES_TABLE, or its AphiaID among its other_names."
            )
            raise InputError(
                f"{names} has no valid catch of {', '.join(lacking) or 'any known species'} in "
                "these years; the log says what was skipped. Choose other SPECIES or files."
                + (remedy if self._species.others - {""} else "")
            )
        if others and not self._request.species:
            self._feedback.info(f"Left out, as they are not known species: {listed}.")
