"""Tables with a row per year and age: our own form, FLR's data frames and SMS's summary.out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ...builtin.resource_tables import builtin_species
from ...errors import InputError
from ...feedback import Feedback
from ...model.species import find_species
from ..tables.sheet_files import read_lines
from ..tables.table import SPECIES_COLUMNS, YEAR_COLUMNS, Table, header_key
from . import labels
from .components import known_part
from .matrix import Matrix, parse_age
from .stock_notes import assessment_name, natural_mortality
from .summary import COMPONENT_COLUMNS, declared_unit
from .wide import STEP_COLUMNS, parse_step

AGE_COLUMNS = ("age", "ages", "age_class", "age_group", "quant")
_VALUE_COLUMNS = {
    labels.NUMBERS: (
        "stocknumbers",
        "stocknumber",
        "stockn",
        "numbers",
        "number",
        "n",
        "abundance",
    ),
    labels.WEIGHTS: (
        "stockweight",
        "stockweights",
        "stockwt",
        "weight",
        "weights",
        "west",
        "wt",
        "w",
    ),
    labels.CATCH_WEIGHTS: ("catchweight", "catchwt", "weca"),
    labels.MATURITY: ("maturity", "mature", "mat", "propmat", "matprop"),
    labels.CATCH_NUMBERS: ("catchnumbers", "catchn", "catch", "canum", "landings", "landingsn"),
}
_FLR_SLOTS = {"stock.n": labels.NUMBERS, "stock.wt": labels.WEIGHTS, "mat": labels.MATURITY}


def read_long(table: Table, path: Path | None, feedback: Feedback) -> list[Matrix]:
    if not table.rows:
        raise InputError(f"{table.name} has a header but no rows. Add the data.")
    if table.column("data") is not None:
        return _read_flr(table.checked())
    is_sms = table.column("Species.n") is not None
    if is_sms:
        table = _without_other_predators(table.checked(), path, feedback)
    species = _sms_species(table, path) if is_sms else _species_texts(table)
    columns = _value_columns(table, is_sms)
    stocks = table.grouped(species, _component_texts(table, species))
    matrices = []
    for quantity, column in columns.items():
        for (name, component), rows in stocks.items():
            matrix = Matrix(
                table.name,
                quantity,
                "",
                name,
                component,
                table.sheet.label,
                first_row=rows.where(0),
                assessment=assessment_name(rows),
            )
            with matrix.keeping_faults():
                units = "thousands kg" if is_sms else _units(rows, quantity, column)
                matrix.caption = f"{units} {_name_words(table)}"
                _fill(matrix, rows, column, has_minus_ones=is_sms)
                if quantity == labels.NUMBERS and table.column(*STEP_COLUMNS) is None:
                    # With no column of maturity, M may be that.
                    bare = ["m"] if labels.MATURITY in columns else []
                    _add_mortality(matrix, rows, natural_mortality(rows, *bare))
            matrices.append(matrix)
    return matrices


def _component_texts(table: Table, species: list[str]) -> list[str]:
    """Each row's sub-stock, from a column of components, or of stocks known to be parts."""
    column = table.column(*COMPONENT_COLUMNS)
    stock_column = table.column("stock", "fishstock", "stock_key_label", "stock_code")
    if column is not None or stock_column == table.column(*SPECIES_COLUMNS):
        return table.texts(column)
    pairs = list(zip(table.texts(stock_column), species))
    parts = {
        (stock, name): known_part(stock, find_species(name, builtin_species()))
        for stock, name in set(pairs)
    }
    return [parts[pair] for pair in pairs]


def _add_mortality(numbers: Matrix, rows: Table, values: Sequence[float | None]) -> None:
    ages = map(parse_age, rows.texts(rows.require(*AGE_COLUMNS)))
    keys = zip(rows.years(rows.column(*YEAR_COLUMNS)), ages)
    numbers.natural_mortality = {key: own for key, own in zip(keys, values) if own}


def _units(rows: Table, quantity: str | None, column: int) -> str:
    """The text that states a value's unit.

    A column of units comes first, then the value's own header, and then the table's title.
    """
    is_numbers = quantity == labels.NUMBERS
    declared = rows.column(*(("numbers_unit", "number_unit") if is_numbers else ("weight_unit",)))
    if declared is not None and quantity != labels.MATURITY:
        units = labels.NUMBER_UNITS if is_numbers else labels.WEIGHT_UNITS_KG
        if unit := declared_unit(rows, declared, units):
            return unit
    header = rows.headers[column]
    has_own = labels.unit_in(header, {**labels.NUMBER_UNITS, **labels.WEIGHT_UNITS_KG})
    return header if has_own else f"{header} {rows.title}"


def _name_words(table: Table) -> str:
    """The words of the file's name, which may tell the species, without any that pass for units."""
    return " ".join(
        word for word in labels.words(table.sheet.label).split() if labels.without_units(word)
    )


def _value_columns(table: Table, is_sms: bool) -> dict[str | None, int]:
    names = [labels.without_units(header) for header in table.headers]
    columns: dict[str | None, int] = {}
    for quantity, aliases in _VALUE_COLUMNS.items():
        alias = next((alias for alias in aliases if alias in names), None)
        if twins := [column for column, name in enumerate(names) if name == alias]:
            columns[quantity] = twins[0] if is_sms else table.fullest(twins)
    said = labels.quantity_in(table.title, table.sheet.label)
    if list(columns) == [labels.NUMBERS] and said in (labels.CATCH_NUMBERS, labels.SURVEY):
        return {said: columns[labels.NUMBERS]}
    if columns:
        return columns
    keys = {
        header_key(name)
        for name in (
            *SPECIES_COLUMNS,
            *YEAR_COLUMNS,
            *AGE_COLUMNS,
            *STEP_COLUMNS,
            *COMPONENT_COLUMNS,
        )
    }
    others = [
        c for c, header in enumerate(table.headers) if header and header_key(header) not in keys
    ]
    if len(others) != 1:
        raise InputError(
            f"{table.name} holds no stock numbers: its columns are {', '.join(table.headers)}. "
            "Name them numbers_thousands, weight_kg and maturity."
        )
    if said in (labels.CATCH_NUMBERS, labels.CATCH_WEIGHTS, labels.SURVEY):
        return {said: others[0]}
    return {labels.quantity_in(table.headers[others[0]]) or said: others[0]}


def _species_texts(table: Table) -> list[str]:
    column = table.column(*SPECIES_COLUMNS)
    names = table.texts(column)
    if column is not None and any(names) and "" in names:
        raise InputError(f"{table.where(names.index(''))} has no species. Fill it in on every row.")
    return names


def _without_other_predators(table: Table, path: Path | None, feedback: Feedback) -> Table:
    """The rows of assessed species only.

    SMS also lists predators whose numbers are an input, by size class. Their F is -1.
    """
    names = _sms_species(table, path)
    assessed = {name for name, f in zip(names, table.numbers(table.column("F"))) if f != -1}
    others = [name for name in dict.fromkeys(names) if name not in assessed]
    if others:
        feedback.info(
            f"{table.name}: left out {', '.join(others)}, which this run does not assess."
        )
    return table.subset(name in assessed for name in names)


def _sms_species(table: Table, path: Path | None) -> list[str]:
    """Each row's species. SMS numbers its species by their line in species_names.in."""
    codes = table.texts(table.require("Species.n"))
    names_file = path.with_name("species_names.in") if path else None
    if names_file is None or not names_file.is_file():
        if len(set(codes)) == 1:
            return [""] * len(codes)
        raise InputError(
            f"{table.name} is an SMS run of several species, given by number. Put that run's "
            "species_names.in in the same folder."
        )
    names = [line.strip().strip("_").replace("_", " ") for line in read_lines(names_file)]
    for index, code in enumerate(codes):
        if not (code.isdigit() and 1 <= int(code) <= len(names)):
            raise InputError(f"{table.where(index)}: species {code} is not in {names_file.name}.")
    return [names[int(code) - 1] for code in codes]


def _read_flr(table: Table) -> list[Matrix]:
    slots = table.texts(table.column("slot", "qname"))
    matrices = []
    for slot in dict.fromkeys(slots):
        part = table.subset(name == slot for name in slots)
        quantity = _FLR_SLOTS.get(slot) or labels.quantity_in(slot or table.sheet.label)
        if slot and slot not in _FLR_SLOTS and quantity != labels.CATCH_WEIGHTS:
            is_named = quantity in (labels.CATCH_NUMBERS, labels.SURVEY, labels.MORTALITY)
            matrices.append(Matrix(table.name, quantity if is_named else f"the slot {slot}"))
            continue
        for dimension in ("iter", "unit", "area"):
            if len(set(part.texts(part.column(dimension)))) > 1:
                raise InputError(
                    f"{table.name} has several values of '{dimension}'. Export one, or their sum "
                    "or median, from FLR."
                )
        units = " ".join(set(part.texts(part.column("units"))))
        caption = f"{units} {_name_words(table)}"
        origin = f"{table.name} ({slot})" if slot else table.name
        for (name, _), rows in part.grouped(_species_texts(part), [""] * len(part.rows)).items():
            matrices.append(Matrix(origin, quantity, caption, name, label=table.sheet.label))
            with matrices[-1].keeping_faults():
                _fill(matrices[-1], rows, rows.require("data"), has_minus_ones=True)
                is_annual = len(set(table.texts(table.column(*STEP_COLUMNS)))) == 1
                if slot == "stock.n" and is_annual:
                    keys = zip(slots, _species_texts(table))
                    own = table.subset(key == ("m", name) for key in keys)
                    _add_mortality(matrices[-1], own, natural_mortality(own, "data"))
    return matrices


def _fill(matrix: Matrix, table: Table, column: int, has_minus_ones: bool) -> None:
    """`has_minus_ones` says that the format writes -1 for a missing value."""
    number_at = table.number_at(column)

    def value(index: int) -> float:
        table.checked(slice(index, index + 1))
        number = number_at(index)
        return math.nan if has_minus_ones and number == -1 else number

    year_column = table.column(*YEAR_COLUMNS)
    try:
        years = table.years(year_column)
    except InputError:
        # A row that has slipped is the deeper fault.
        table.checked()
        raise
    ages = table.texts(table.require(*AGE_COLUMNS))
    steps = table.texts(table.column(*STEP_COLUMNS))
    for index in range(len(table.rows)):
        where = table.where(index)
        age = parse_age(ages[index])
        if age is None:
            table.checked()
            raise InputError(f"{where}: '{ages[index]}' is not an age. Give whole years, from 0.")
        if years[index] is None and year_column is not None:
            raise InputError(f"{where} has no year. Fill it in on every row.")
        matrix.read(
            years[index], parse_step(steps[index], where), age, partial(value, index), where
        )
