"""What each row of a layer of zones is called, and which rows are one site."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container

from ...builtin.resource_tables import resource_rows
from ...feedback import Feedback
from ...model.species import folded
from ...runs.summaries.zone_words import some_in_words
from ..tables.numbers import is_number
from ..tables.sheet import Sheet
from ..tables.table import find_column, header_key
from .features import Features

# The only fields that the column `zone` takes by itself, as it was released.
_ZONE_FIELDS = ("name", "zone", "zone_name")
# What is typed where there is no name, without case or punctuation.
_PLACEHOLDER = re.compile(
    r"|na|nan|null|nil|none|nodata|noname|missing|unknown|unnamed|untitled|undefined|unspecified"
    r"|not(available|applicable|known|named|reported|specified)|tb[acd]"
    r"|unbekannt|unbenannt|ohnenamen?|onbekend|naamloos|nvt|ukendt|ukjent|okänd|inconnue?|sansnom"
)


def _key(name: str) -> str:
    """Equal for names that differ only in case, or in the spaces around their words."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _name(cell: str) -> str:
    """A cell's name, or '' for a placeholder. NA, unlike N/A, may be a real name or code."""
    return "" if _key(cell) != "na" and _PLACEHOLDER.fullmatch(folded(cell)) else cell


def _cells(sheet: Sheet, header: str | None) -> list[str]:
    """A column's cells exactly as typed, even a name such as NA."""
    headers, *rows = sheet.rows
    column = headers.index(header) if header in headers else None
    return ["" if column is None else row[column] for row in rows]


class ZoneNames:
    """The names of a layer's rows. `field` is the user's choice in `parameter`, or ''."""

    def __init__(self, features: Features, field: str, parameter: str, feedback: Feedback) -> None:
        table = features.table
        self._sheet = features.sheet
        self._whole = features.whole or features.sheet
        self._numbers = features.sheet.lines[1:]
        self._parameter = parameter
        self._feedback = feedback
        self._chosen = table.headers[table.field(field, parameter)] if field else None
        headers = [self._chosen] if self._chosen else self._usual_headers()
        self._header = headers[0] if headers else None
        self._other_headers = headers[1:]
        self._typed = list(map(_name, _cells(self._sheet, self._header)))
        self._report_field()

    def _usual_headers(self) -> list[str]:
        """The usual name fields that hold a name, in their order, but those of numbers last."""
        filled = {
            header: names
            for row in resource_rows("name_fields.csv")
            for header in self._sheet.rows[0]
            if header_key(header) == folded(row["field"]) and (names := self._names_in(header))
        }
        return sorted(filled, key=lambda header: all(map(is_number, filled[header])))

    def _in_layer(self, header: str | None) -> list[str]:
        """The field's cells that are not empty, in rows that are not selected too."""
        return list(filter(None, [*_cells(self._whole, header), *_cells(self._sheet, header)]))

    def _names_in(self, header: str | None) -> list[str]:
        return list(filter(_name, self._in_layer(header)))

    def _report_field(self) -> None:
        name = self._sheet.name
        self._feedback.info(
            f"The sites of {name} are named by its field '{self._header}'."
            if self._header
            else f"{name} has no usual name field, so its sites go by row. {self._parameter} "
            "can name one."
        )
        cells = dict.fromkeys(_cells(self._sheet, self._header))
        if placeholders := [f"'{cell}'" for cell in cells if cell and not _name(cell)]:
            self._feedback.info(
                f"In {name}, a row called {some_in_words(placeholders).replace(' and ', ' or ')} "
                "is taken as unnamed, and is a site of its own."
            )
        if any("\ufffd" in own for own in self._typed):
            self._feedback.warn(
                f"Some names in {name} have letters that could not be decoded.",
                effect="Names that differ only in such letters count as one.",
                remedy="Set the layer's encoding in its properties, or give the file's path.",
            )

    def sites(self) -> list[str]:
        """Each row's site name. The rows of one site all take its first spelling."""
        names = self._names_in(self._header)
        spellings = {_key(name): name for name in reversed(names)}
        return [
            spellings[_key(name)] if name else _unnamed(number, spellings)
            for name, number in zip(self._typed, self._numbers)
        ]

    def zones(self) -> list[str]:
        """Each row's `zone`: its name, or else its number unless another row has that name."""
        headers = self._sheet.rows[0]
        column = find_column(headers, _ZONE_FIELDS)
        header = self._chosen or (None if column is None else headers[column])
        taken = set(map(_key, self._in_layer(header)))
        return [
            name or (_unnamed(number, taken) if str(number) in taken else str(number))
            for name, number in zip(_cells(self._sheet, header), self._numbers)
        ]

    def labels(self) -> list[str]:
        """What messages call each row."""
        return [
            f"{name} (row {number})" if name else site
            for name, site, number in zip(self._typed, self.sites(), self._numbers)
        ]

    def warn_of_doubtful_sites(self) -> None:
        """Warns of rows that are taken as one site, and may not be."""
        self._warn_of_spellings()
        self._warn_of_other_names()
        if (count := list(map(_key, self._typed)).count("na")) > 1:
            self._feedback.warn(
                f"{self._sheet.name} has {count:,} rows called NA.",
                effect="That is taken as a name, so they are one site.",
                remedy="If it means that they have no name, empty those cells.",
            )

    def _warn_of_other_names(self) -> None:
        sites = self.sites()
        for header in self._other_headers:
            others: dict[str, set[str]] = {}
            for site, cell in zip(sites, _cells(self._sheet, header)):
                if _name(cell):
                    others.setdefault(site, set()).add(_key(cell))
            if mixed := [site for site, own in others.items() if len(own) > 1]:
                self._feedback.warn(
                    f"In {self._sheet.name}, rows with one name in '{self._header}' differ in "
                    f"'{header}': {some_in_words(mixed)}.",
                    effect="Rows of one name are taken as one site.",
                    remedy=f"Set {self._parameter} to the field that names the sites.",
                )
                return

    def _warn_of_spellings(self) -> None:
        spellings: dict[str, dict[str, None]] = {}
        for name in filter(None, self._typed):
            spellings.setdefault(_key(name), {})[f"'{name}'"] = None
        if mixed := [" = ".join(own) for own in spellings.values() if len(own) > 1]:
            self._feedback.warn(
                f"In {self._sheet.name}, some names differ only in case or spaces: "
                f"{some_in_words(mixed)}.",
                effect="Such rows are taken as one site.",
                remedy="If they are not, rename them.",
            )


def _unnamed(number: int, taken: Container[str]) -> str:
    name = f"Unnamed (row {number})"
    while _key(name) in taken:
        name += "*"
    return name
