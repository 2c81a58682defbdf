"""Spawning and nursery grounds from polygons, or from a table by ICES rectangle."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species, find_species
from ...runs.cohorts import Grounds
from ...space.density import Density, Patches
from ...space.grid import Bounds
from ...space.shapes import Overlay, Region, Shape
from ..tables.numbers import is_number
from ..tables.table import SPECIES_COLUMNS, YEAR_COLUMNS, Table, header_key, is_synthetic
from .rectangle_names import RECTANGLE_COLUMNS, parse_rectangle, rectangle_column

_DENSITY_COLUMNS = (
    "density",
    "relative_density",
    "weight",
    "intensity",
    "cpue",
    "abundance",
    "value",
)
_NOT_DENSITY = frozenset(
    map(
        header_key,
        (
            *YEAR_COLUMNS,
            *RECTANGLE_COLUMNS,
            "",
            "quarter",
            "month",
            "id",
            "fid",
            "x",
            "x.1",
            "y",
            "lon",
            "long",
            "longitude",
            "lat",
            "latitude",
        ),
    )
)


class GroundsReader:
    def __init__(
        self,
        parameter: str,
        known: Mapping[str, Species],
        region: Region,
        overlay: Overlay,
        feedback: Feedback,
    ) -> None:
        self.parameter = parameter
        self.known = known
        self.region = region
        self.overlay = overlay
        self.feedback = feedback

    def from_polygons(self, table: Table, shapes: Sequence[Shape], field: str) -> Grounds:
        """With a density field overlaps add up; without one, a place is a ground or is not."""
        column = self._named_density(table, field)
        values = table.amounts(column)
        inside = self.overlay.clip(shapes, self.region.shape)
        how = "equal density" if column is None else f"density from '{table.headers[column]}'"
        self.feedback.info(f"{self.parameter}: polygons of {table.name}, with {how}.")
        if column is not None and (empty := sum(map(math.isnan, values))):
            self.feedback.warn(f"{table.name}: {empty} polygon(s) have no density, and count as 0.")
        densities: dict[str | None, Density] = {}
        for key, rows in self._rows_by_species(table).items():
            if column is None:
                patches = [(self.overlay.union(inside[row] for row in rows), 1.0)]
            else:
                patches = [(inside[row], values[row]) for row in rows if values[row] > 0]
            densities[key] = _patches(table, key, patches)
        return Grounds(densities)

    def from_rectangles(self, table: Table, field: str) -> Grounds:
        """A rectangle with several rows (years, quarters, hauls) takes their mean."""
        boxes = self._rectangles(table)
        column = self._named_density(table, field)
        column = self._only_number_column(table) if column is None else column
        values = [1.0] * len(boxes) if column is None else table.amounts(column)
        distinct = list(dict.fromkeys(boxes))
        inside = dict(
            zip(distinct, self.overlay.clip(list(map(Shape.box, distinct)), self.region.shape))
        )
        how = (
            "equal density" if column is None else f"the mean of '{table.headers[column]}' in each"
        )
        self.feedback.info(
            f"{self.parameter}: {len(distinct)} ICES rectangles of {table.name}, with {how}. "
            "Rectangles that are not listed get none."
        )
        densities: dict[str | None, Density] = {}
        for key, rows in self._rows_by_species(table).items():
            by_box: dict[Bounds, list[float]] = {}
            for row in rows:
                if not math.isnan(values[row]):
                    by_box.setdefault(boxes[row], []).append(values[row])
            patches = [(inside[box], float(np.mean(found))) for box, found in by_box.items()]
            densities[key] = _patches(table, key, patches)
        return Grounds(densities)

    @staticmethod
    def _rectangles(table: Table) -> list[Bounds]:
        names = table.texts(rectangle_column(table.headers))
        parsed = {name: parse_rectangle(name) for name in set(names)}
        for index, name in enumerate(names):
            if parsed[name] is None:
                raise InputError(
                    f"{table.where(index)}: '{name}' is not an ICES rectangle, such as 41E8. "
                    "Correct it, and keep that column as text."
                )
        return [box for name in names if (box := parsed[name])]

    def _named_density(self, table: Table, field: str) -> int | None:
        return (
            table.field(field, f"{self.parameter}_FIELD")
            if field
            else table.column(*_DENSITY_COLUMNS)
        )

    def _only_number_column(self, table: Table) -> int | None:
        numeric = [
            column
            for column, header in enumerate(table.headers)
            if header_key(header) not in _NOT_DENSITY
            and (cells := set(table.texts(column)) - {""})
            and sum(map(is_number, cells)) > len(cells) / 2
        ]
        if len(numeric) > 1:
            raise InputError(
                f"{table.name} has several columns that could be the density: "
                f"{', '.join(table.headers[c] for c in numeric)}. Name one in "
                f"{self.parameter}_FIELD."
            )
        return numeric[0] if numeric else None

    def _rows_by_species(self, table: Table) -> dict[str | None, list[int]]:
        if is_synthetic(table):
            self.feedback.note_synthetic(table.name)
        by_name: dict[str, list[int]] = {}
        for row, name in enumerate(table.texts(table.column(*SPECIES_COLUMNS))):
            by_name.setdefault(name, []).append(row)
        rows: dict[str | None, list[int]] = {}
        for name, key in species_keys(list(by_name), table.name, self.known, self.feedback).items():
            rows.setdefault(key, []).extend(by_name[name])
        return rows


def species_keys(
    names: Sequence[str], origin: str, known: Mapping[str, Species], feedback: Feedback
) -> dict[str, str | None]:
    """The key for each known name. None, for an empty name or 'all', serves every species."""
    keys: dict[str, str | None] = {name: None for name in names if name.casefold() in ("", "all")}
    keys.update({name: found.key for name in names if (found := find_species(name, known))})
    unknown = ", ".join(f"'{name}'" for name in names if name not in keys)
    if not keys:
        raise InputError(f"{origin} names no known species, only {unknown}. Correct the names.")
    if unknown:
        feedback.warn(f"{origin}: the grounds of unknown species are not used: {unknown}.")
    return keys


def _patches(table: Table, key: str | None, patches: list[tuple[Shape, float]]) -> Patches:
    kept = [(shape, density) for shape, density in patches if not shape.is_empty]
    origin = f"{table.name} ({key})" if key else table.name
    return Patches(origin, tuple(shape for shape, _ in kept), tuple(density for _, density in kept))
