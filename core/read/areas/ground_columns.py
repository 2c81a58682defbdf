"""What the columns of a layer or table of grounds say: density, species and age."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, folded
from ...wording import in_words
from ..tables.numbers import is_number
from ..tables.table import SPECIES_COLUMNS, Table, header_key
from .ground_words import find_in_any_language, rank_weights, rank_word, warn_of_unnamed_band
from .rectangle_names import RECTANGLE_COLUMNS

# A bare "age" is in years wherever fisheries tables have it.
AGE_DAYS_HEADER = re.compile(r"age(in)?d(ays?)?")
MOST_AGE_DAYS = 1000
_DENSITY_COLUMNS = "density relative_density weight intensity cpue abundance value".split()  # noqa: SIM905
_PLACES = "id fid objectid x x.1 y lon long longitude lat latitude".split()  # noqa: SIM905
# In English, and in the languages round the North Sea.
_TIME_HEADER = re.compile(
    r"(survey|sample|sampling|spawning|obs)?"
    r"(years?|yr|jahr|jaar|år|aar|ann[ée]e|yearclass|cohort|jahrgang|jaarklasse|årgang|årsklasse"
    r"|quarter|qtr|quartal|kwartaal|kvartal|trimestre|month|monat|maand|måned|månad|mois"
    r"|season|saison|seizoen|sæson|sesong|säsong|period|date|datum|dato|datetime|time)"
)
_NOT_DENSITY = frozenset(map(header_key, (*RECTANGLE_COLUMNS, *_PLACES, "")))
# The sizes and keys that a GIS adds.
_OF_THE_POLYGON = re.compile(
    r"(shape|st)*(area|len|leng|length|perimeter)(m2|km2|sqkm|km|ha)?|(o|g|ogcf|object|f)id\d*"
)


def age_column(headers: Sequence[str]) -> int | None:
    found = [index for index, name in enumerate(headers) if AGE_DAYS_HEADER.fullmatch(folded(name))]
    return found[0] if found else None


def named_density(table: Table, field: str, parameter: str) -> int | None:
    return table.field(field, f"{parameter}_FIELD") if field else table.column(*_DENSITY_COLUMNS)


def _number_columns(table: Table) -> list[int]:
    return [
        column
        for column, header in enumerate(table.headers)
        if header_key(header) not in _NOT_DENSITY
        and not _TIME_HEADER.fullmatch(header_key(header))
        and column != age_column(table.headers)
        and (cells := set(table.texts(column)) - {""})
        and sum(map(is_number, cells)) > len(cells) / 2
    ]


def warn_of_unused_numbers(table: Table, parameter: str, feedback: Feedback) -> None:
    """Warns of number fields that are not used.

    Polygons take no field as their density unless its name or the user says so.
    """
    unused = [
        f"'{table.headers[column]}'"
        for column in _number_columns(table)
        if len(set(table.texts(column))) > 1
        and not _OF_THE_POLYGON.fullmatch(header_key(table.headers[column]))
    ]
    if unused:
        feedback.warn(
            f"The numbers of {table.name} in {in_words(unused)} are not used.",
            effect="All its polygons have the same density.",
            remedy=f"If a field is the density, name it in {parameter}_FIELD.",
        )


def survey_times(table: Table) -> list[tuple[str, ...]]:
    """A key for each row, which is equal for rows of one year and season."""
    columns: list[int | None] = [
        column
        for column, header in enumerate(table.headers)
        if _TIME_HEADER.fullmatch(header_key(header))
    ]
    return list(zip(*map(table.texts, columns or [None])))


def only_number_column(table: Table, parameter: str) -> int | None:
    numeric = _number_columns(table)
    if len(numeric) > 1:
        raise InputError(
            f"{table.name} has several columns that could be the density: "
            f"{', '.join(table.headers[column] for column in numeric)}. Name one in "
            f"{parameter}_FIELD."
        )
    return numeric[0] if numeric else None


def intensity_weights(table: Table, column: int | None, feedback: Feedback) -> list[float] | None:
    """Each row's weight, if the column ranks its grounds in words; or else None."""
    weights = rank_weights()
    cells = table.texts(column)
    by_cell = {cell: rank_word(cell) for cell in cells}
    is_intensity = column is not None and header_key(table.headers[column]) == "intensity"
    is_all_empty = is_intensity and not any(cells)
    has_rank = any(folded(cell) and word in weights for cell, word in by_cell.items())
    if not (is_all_empty or has_rank):
        return None
    for index, cell in enumerate(cells):
        if by_cell[cell] not in weights:
            raise InputError(
                f"{table.where(index)}: '{cell}' is not an intensity. Use higher, medium, "
                "lower or undetermined; or give every row a number."
            )
    used = sorted({(-weights[word], cell.casefold() or "empty") for cell, word in by_cell.items()})
    listed = ", ".join(f"{cell} {-weight:g}" for weight, cell in used)
    feedback.assume(f"{table.name}: intensities are given these weights: {listed}.")
    return [weights[by_cell[cell]] for cell in cells]


def rows_by_stage(
    table: Table, known: Mapping[str, Species], feedback: Feedback
) -> dict[tuple[str | None, float | None], list[int]]:
    """The rows of each species key and age in days. Either may be None."""
    names = table.texts(table.column(*SPECIES_COLUMNS))
    keys = _keys_of(list(dict.fromkeys(names)), table.name, known, feedback)
    if age_column(table.headers) is None and len(set(table.texts(table.column("age")))) > 1:
        feedback.warn(
            f"In {table.name}, the column 'age' has no unit, and is not used.",
            effect="All ages make one stage.",
            remedy="For a stage at each age, give the days from hatching in a column age_days.",
        )
    rows: dict[tuple[str | None, float | None], list[int]] = {}
    for row, (name, age_days) in enumerate(zip(names, table.amounts(age_column(table.headers)))):
        if age_days > MOST_AGE_DAYS:
            raise InputError(
                f"{table.where(row)}: an age of {age_days:g} days is beyond any prerecruit's. "
                "Give the days from hatching."
            )
        if name in keys:
            rows.setdefault((keys[name], None if math.isnan(age_days) else age_days), []).append(
                row
            )
    return rows


def species_keys(
    names: Sequence[str], origin: str, known: Mapping[str, Species], feedback: Feedback
) -> dict[str, str | None]:
    """As `_keys_of`, for the species that a raster's bands are named after."""
    if not any(names):
        warn_of_unnamed_band(origin, known, feedback)
    return _keys_of(names, origin, known, feedback)


def _keys_of(
    names: Sequence[str], origin: str, known: Mapping[str, Species], feedback: Feedback
) -> dict[str, str | None]:
    """The key for each known name. None, for an empty name or 'all', serves every species."""
    keys: dict[str, str | None] = {name: None for name in names if name.casefold() in ("", "all")}
    keys.update({name: found.key for name in names if (found := find_in_any_language(name, known))})
    unknown = ", ".join(f"'{name}'" for name in names if name not in keys)
    if not keys:
        raise InputError(f"{origin} names no known species, only {unknown}. Correct the names.")
    if unknown:
        feedback.warn(
            f"{origin} has grounds of unknown species: {unknown}.", effect="They are not used."
        )
    return keys
