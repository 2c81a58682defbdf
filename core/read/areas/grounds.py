"""Spawning and nursery grounds from polygons, or from a table by ICES rectangle."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import Species
from ...space.coverage import area_m2
from ...space.density import Patches
from ...space.grid import Bounds
from ...space.shapes import Overlay, Region, Shape
from ...space.stages import Grounds, Stage
from ...wording import counted
from ..tables.sheet import TableSource
from ..tables.table import YEAR_COLUMNS, Table, header_key, is_synthetic, read_table
from . import ground_columns, ground_words
from .ground_means import Patch, mean_over_times, repeats
from .rectangle_names import RECTANGLE_COLUMNS, parse_rectangle, rectangle_column
from .survey_downloads import refuse_download, refuse_survey_table

_LEAST_UNLISTED = 0.0005
# Of the grounds' area. Neighbours that were drawn apart overlap in slivers.
_LEAST_OVERLAP = 0.01
# More polygons than this are cells, whose union would double the time to read them.
_MOST_DRAWN = 1000


class GroundsReader:
    def __init__(
        self,
        parameter: str,
        known: Mapping[str, Species],
        region: Region,
        overlay: Overlay,
        feedback: Feedback,
        chosen: Sequence[Species] = (),
    ) -> None:
        """`chosen` are the run's species, if the user chose any."""
        self.chosen = chosen
        self.parameter = parameter
        self.known = known
        self.region = region
        self.overlay = overlay
        self.feedback = feedback

    def from_polygons(self, table: Table, shapes: Sequence[Shape], field: str) -> Grounds:
        """Grounds from polygons. Overlapping densities add up, and years are averaged.

        Where intensities are given in words, the highest holds.
        """
        column = ground_columns.named_density(table, field, self.parameter)
        ranks = ground_columns.intensity_weights(table, column, self.feedback)
        if column is None:
            ranks = [1.0] * len(shapes)
            ground_columns.warn_of_unused_numbers(table, self.parameter, self.feedback)
            ground_words.warn_of_unused_ranks(table, self.parameter, self.feedback)
        values = ranks or table.amounts(column)
        times = ground_columns.survey_times(table)
        is_averaged = not ranks and len(set(times)) > 1
        inside = self.overlay.clip(shapes, self.region.shape)
        how = "equal density" if column is None else f"density from '{table.headers[column]}'"
        self.feedback.info(f"{self.parameter}: polygons of {table.name}, with {how}.")
        if is_averaged:
            self.feedback.assume(
                f"{table.name} has rows of several years or seasons. Each place takes the mean of "
                "those that cover it."
            )
        if empty := sum(map(math.isnan, values)):
            self.feedback.warn(
                f"{table.name} has {counted(empty, 'polygon')} with no density.",
                effect="A missing density is left out of its place's mean, or else counts as 0."
                if is_averaged
                else "A missing density counts as 0.",
            )
        patches = {}
        repeated = 0
        for stage, rows in ground_columns.rows_by_stage(table, self.known, self.feedback).items():
            own = [(inside[row], values[row]) for row in rows if values[row] > 0]
            if not ranks:
                used = (row for row in rows if values[row] >= 0 and not inside[row].is_empty)
                repeated += repeats((shapes[row], times[row]) for row in used)
            if is_averaged:
                known = [(inside[row], values[row], times[row]) for row in rows if values[row] >= 0]
                own = mean_over_times(known, self.overlay, self.feedback)
            patches[stage] = self._highest(own) if ranks else own
        if repeated:
            self.feedback.warn(
                f"{table.name} has {counted(repeated, 'row')} with the same polygon as another.",
                effect="Their densities are added up, so a place with more rows gets more fish.",
                remedy="If they are of several years or surveys, call the field that tells them "
                "apart 'year', and they are averaged.",
            )
        elif not (ranks or is_averaged) and any(map(self._overlap, patches.values())):
            self.feedback.assume(
                f"Polygons of {table.name} overlap, and their densities are added up there.",
                "If the top one is to hold, rank them in words, as higher and lower.",
            )
        return self._grounds(table, patches)

    def _overlap(self, patches: list[Patch]) -> bool:
        shapes = [shape for shape, _ in patches if not shape.is_empty]
        if not 1 < len(shapes) <= _MOST_DRAWN:
            return False
        union_m2 = area_m2(self.overlay.union(shapes))
        return sum(map(area_m2, shapes)) > (1 + _LEAST_OVERLAP) * union_m2

    def _highest(self, patches: list[Patch]) -> list[Patch]:
        """New patches whose sum, at each place, is the highest weight of the given ones."""
        levels = sorted({weight for _, weight in patches})
        return [
            (
                self.overlay.union(shape for shape, weight in patches if weight >= level),
                level - below,
            )
            for level, below in zip(levels, [0.0, *levels])
        ]

    def from_rectangles(self, source: TableSource, field: str) -> Grounds:
        """Grounds from a table by ICES rectangle.

        A rectangle with several rows (years, quarters, hauls) takes their mean.
        """
        refuse_download(source, self.parameter)
        table = read_table(source, RECTANGLE_COLUMNS)
        refuse_survey_table(table, field, self.parameter)
        boxes = _rectangles(table)
        column = self._density_column(table, field)
        if column is None:
            ground_words.warn_of_unused_ranks(table, self.parameter, self.feedback)
        values = ground_columns.intensity_weights(table, column, self.feedback) or (
            [1.0] * len(boxes) if column is None else table.amounts(column)
        )
        distinct = list(dict.fromkeys(boxes))
        parts = self.overlay.clip(list(map(Shape.box, distinct)), self.region.shape)
        inside = dict(zip(distinct, parts))
        how = (
            "equal density" if column is None else f"the mean of '{table.headers[column]}' in each"
        )
        self.feedback.info(
            f"{self.parameter}: {len(distinct)} ICES rectangles of {table.name}, with {how}."
        )
        samples = _samples(table)
        patches = {}
        for stage, rows in ground_columns.rows_by_stage(table, self.known, self.feedback).items():
            sums: dict[Bounds, dict[object, float]] = {}
            for row in rows:
                if not math.isnan(values[row]):
                    of_box = sums.setdefault(boxes[row], {})
                    of_box[samples[row]] = of_box.get(samples[row], 0.0) + values[row]
            patches[stage] = [
                (inside[box], float(np.mean(list(found.values())))) for box, found in sums.items()
            ]
        self._warn_of_unlisted(table, list(patches.values()))
        return self._grounds(table, patches)

    def _density_column(self, table: Table, field: str) -> int | None:
        column = ground_columns.named_density(table, field, self.parameter)
        if column is None:
            column = table.column("cpue_number_per_hour")
        return (
            ground_columns.only_number_column(table, self.parameter) if column is None else column
        )

    def _warn_of_unlisted(self, table: Table, stages: list[list[Patch]]) -> None:
        areas_m2 = {shape: area_m2(shape) for shape in {s for stage in stages for s, _ in stage}}
        region_m2 = area_m2(self.region.shape)
        unlisted = [1 - sum(areas_m2[shape] for shape, _ in stage) / region_m2 for stage in stages]
        if max(unlisted) > _LEAST_UNLISTED:
            shares = dict.fromkeys(
                f"{max(share, 0):.1%}" for share in (min(unlisted), max(unlisted))
            )
            self.feedback.warn(
                f"{table.name} leaves {' to '.join(shares)} of {self.region.name} unlisted.",
                effect="That sea gets no fish.",
                remedy="If it was only unsurveyed, use 'Grounds from surveys' (surveygrounds), "
                "which fills it.",
            )

    def _grounds(
        self, table: Table, patches: Mapping[tuple[str | None, float | None], list[Patch]]
    ) -> Grounds:
        if is_synthetic(table):
            self.feedback.note_synthetic(table.name)
        ground_words.say_if_for_all_species(table, self.known, self.chosen, self.feedback)
        stages = []
        for (key, age_days), own in patches.items():
            kept = [(shape, density) for shape, density in own if not shape.is_empty]
            words = ", ".join(filter(None, [key, f"day {age_days:g}" if age_days else None]))
            density = Patches(
                f"{table.name} ({words})" if words else table.name,
                tuple(shape for shape, _ in kept),
                tuple(density for _, density in kept),
            )
            stages.append((key, Stage(density, age_days)))
        return Grounds.from_stages(stages, table.name)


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


def _samples(table: Table) -> Sequence[object]:
    """A key for each row, equal for parts of one sample, such as length classes, to be summed."""
    if not any(re.match("lngtclas|lengthclass", header_key(name)) for name in table.headers):
        return range(len(table.rows))
    columns = (YEAR_COLUMNS, ["quarter"], ["survey"], ["ship"], ["haul_no", "haul"])
    return list(zip(*(table.texts(table.column(*names)) for names in columns)))
