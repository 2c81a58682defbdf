"""Totals and means of a map by zone, with each cell split by its sea area in the zone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...builtin.subarea import is_subarea_4, subarea_4_divisions
from ...feedback import Feedback, Notice, Scope
from ...model.cohort import GRAMS_PER_TONNE
from ...space.coverage import area_m2, covered_cells
from ...space.rectangles import rectangle_bounds, rectangle_names
from ...space.sea import Sea
from ...space.shapes import Overlay, Region, Shape
from ...wording import counted
from ..meaning.quantities import Quantity
from .cell_tables import marks_last
from .zone_words import (
    OVERLAP,
    amounts_apart,
    is_overlap,
    partial_shares,
    partial_zones_in_words,
    partly_outside,
    some_in_words,
)


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    # Empty if there is a `problem`.
    shape: Shape
    # A whole sentence for a reader, on why it has no shape.
    problem: str = ""
    row_count: int = 1
    # Of a zone that is one row of a layer: the name of the site that it is, or is part of.
    site: str = ""

    @property
    def site_name(self) -> str:
        """What pages and messages call the zone."""
        return self.site or self.name


def sites_of(zones: Sequence[Zone], overlay: Overlay) -> list[Zone]:
    """A zone for each site, the union of its rows, in the order of their first rows."""
    rows: dict[str, list[Zone]] = {}
    for zone in zones:
        rows.setdefault(zone.site_name, []).append(zone)
    sites = []
    for name, own in rows.items():
        shape = overlay.union(row.shape for row in own) if own[1:] else own[0].shape
        problem = " ".join(dict.fromkeys(row.problem for row in own)) if shape.is_empty else ""
        sites.append(Zone(name, shape, problem, sum(row.row_count for row in own)))
    return sites


def rectangle_zones(region: Region, overlay: Overlay) -> list[Zone]:
    """The ICES rectangles that hold some of the region."""
    west, south, east, north = region.shape.bounds
    lon, lat = np.meshgrid(
        np.arange(np.floor(west), east) + 0.5, np.arange(np.floor(2 * south), 2 * north) / 2 + 0.25
    )
    boxes = {name: box for name in rectangle_names(lon, lat) if (box := rectangle_bounds(name))}
    shapes = overlay.clip([Shape.box(box) for box in boxes.values()], region.shape)
    return [Zone(name, shape) for name, shape in zip(boxes, shapes) if not shape.is_empty]


class _Sums(NamedTuple):
    """A map's sums for each shape, with NaN where the map has no value."""

    value: np.ndarray
    total: np.ndarray
    mapped_m2: np.ndarray
    # The share of its sea that has a value.
    covered: np.ndarray


class _Pieces:
    """Shapes within the region, cut into a piece for each sea cell that they reach."""

    def __init__(self, shapes: Sequence[Shape], sea: Sea, feedback: Feedback) -> None:
        self._sea = sea
        self.sea_m2 = np.zeros(len(shapes))
        pieces = []
        for index, shape in enumerate(shapes):
            feedback.check_cancelled()
            self.sea_m2[index] = area_m2(shape)
            cells, covered_m2 = covered_cells(shape, sea.grid)
            position, is_sea = sea.positions(cells)
            pieces.append((np.full(is_sea.sum(), index), position[is_sea], covered_m2[is_sea]))
        self.owner, self.position, self.area_m2 = map(np.concatenate, zip(*pieces))

    def summed(self, by_piece: np.ndarray) -> np.ndarray:
        # With no piece at all, numpy would give integers.
        return np.bincount(self.owner, by_piece, len(self.sea_m2)).astype(float)

    def covered(self, mapped_m2: np.ndarray) -> np.ndarray:
        return np.minimum(mapped_m2 / np.where(self.sea_m2 > 0, self.sea_m2, np.nan), 1)

    def sums(self, values: np.ndarray, quantity: Quantity) -> _Sums:
        """Each shape's sums, from values by sea cell."""
        found = values[self.position]
        weights_m2 = self.area_m2 * ~np.isnan(found)
        amounts = np.nan_to_num(found) * weights_m2
        mapped_m2 = self.summed(weights_m2)
        has_value = np.where(mapped_m2 > 0, 1, np.nan)
        if quantity.summing == "total":
            value = total = self.summed(amounts / self._sea.area_m2[self.position]) * has_value
        else:
            integral = self.summed(amounts) * has_value
            value = integral / (mapped_m2 * has_value)
            total = integral / GRAMS_PER_TONNE if quantity.summing == "density" else value * np.nan
        return _Sums(value, total, mapped_m2, self.covered(mapped_m2))


class ZonalSums:
    """Sums maps by zone. Each zone is answered whole, whether or not others overlap it.

    `scope` applies to the warnings of zones that lie outside the region, wholly or in part.
    """

    def __init__(
        self,
        zones: Sequence[Zone],
        sea: Sea,
        overlay: Overlay,
        feedback: Feedback,
        scope: Scope = "numbers",
    ) -> None:
        self.sea = sea
        self.zones = list(zones)
        self.names = [zone.name for zone in zones]
        self._site_names = [zone.site_name for zone in zones]
        counts = Counter(self._site_names)
        # For messages, which are of rows.
        self._labels = [
            f"one row of {name}" if counts[name] > 1 else name for name in self._site_names
        ]
        self._overlay = overlay
        self._feedback = feedback
        # By zone: the least share of its sea that had a value, in any frame that gave it one.
        self._least_covered = np.ones(len(zones))
        self._inside = overlay.clip([zone.shape for zone in zones], sea.region.shape)
        # For drawing: the sea in each zone, or the whole zone if it holds none. Some may be empty.
        self.shapes = [
            zone.shape if part.is_empty else part for zone, part in zip(zones, self._inside)
        ]
        self._pieces = _Pieces(self._inside, sea, feedback)
        # By zone: its part inside the region; and all of it, with any land and other seas.
        self.sea_m2 = self._pieces.sea_m2
        self.whole_m2 = np.maximum([area_m2(zone.shape) for zone in zones], self.sea_m2)
        # For each frame, if zones overlap: the sum of their totals, and the total of their union.
        self._totals: list[tuple[float, float]] = []
        self._total_unit = ""
        self._warn_of_zones_outside(scope)

    def _warn_of_zones_outside(self, scope: Scope) -> None:
        region = self.sea.region.name
        is_mapped = self._pieces.summed(self._pieces.area_m2) > 0
        # The reader has said why a zone has no shape.
        missed = [
            label
            for label, zone, own in zip(self._labels, self.zones, is_mapped)
            if not (own or zone.problem)
        ]
        if missed:
            notice = Notice(
                f"There is no mapped sea in {counted(len(missed), 'zone')}: "
                f"{some_in_words(missed)}.",
                effect="Such zones get no value."
                if is_mapped.any()
                else f"No zone overlaps the mapped part of {region}, so none gets a value.",
                remedy="Check the zones and their CRS." * (not is_mapped.any()),
                scope=scope,
            )
            self._feedback.give(notice)
        if partial := partial_shares(
            (self._labels[index], self.sea_m2[index] / self.whole_m2[index])
            for index in np.flatnonzero(is_mapped)
        ):
            self._feedback.give(replace(partly_outside(partial, region), scope=scope))

    def cell_shares(self) -> Any:
        """Sparse (sea cell, zone): the share of each cell's sea that lies in each zone."""
        from scipy.sparse import csr_matrix

        pieces = self._pieces
        shares = pieces.area_m2 / self.sea.area_m2[pieces.position]
        shape = len(self.sea.cells), len(self.names)
        return csr_matrix((shares, (pieces.position, pieces.owner)), shape)

    def _note_covered(self, covered: np.ndarray) -> None:
        self._least_covered = np.fmin(self._least_covered, np.where(covered > 0, covered, np.nan))

    def whole_grid_m2(self) -> np.ndarray:
        """By zone, its sea on the grid, for a map that has a value in every cell."""
        mapped_m2 = self._pieces.summed(self._pieces.area_m2)
        self._note_covered(self._pieces.covered(mapped_m2))
        return mapped_m2

    @cached_property
    def _sites(self) -> tuple[_Pieces, np.ndarray]:
        """The union of each site's rows, and the index of each zone's site."""
        index, names = pd.factorize(pd.Series(self._site_names))
        if len(names) == len(self.zones):
            return self._pieces, index
        rows = [replace(zone, shape=part) for zone, part in zip(self.zones, self._inside)]
        shapes = [site.shape for site in sites_of(rows, self._overlay)]
        return _Pieces(shapes, self.sea, self._feedback), index

    @cached_property
    def _union(self) -> _Pieces | None:
        """The union of all the zones; or None if none overlaps another."""
        areas_m2 = self.sea_m2[self.sea_m2 > 0]
        if len(areas_m2) < 2:
            return None
        union = _Pieces([self._overlay.union(self._inside)], self.sea, self._feedback)
        return union if is_overlap(areas_m2.tolist(), union.sea_m2[0]) else None

    @property
    def overlaps(self) -> bool:
        """Whether some sea lies in more than one zone."""
        return self._union is not None

    def site_columns(self) -> dict[str, Any]:
        """By zone, for any table of zones: its site's name, and its own whole area."""
        return {"site": self._site_names, "whole_km2": self.whole_m2 / 1e6}

    def frame(
        self, values: np.ndarray, quantity: Quantity, labels: Mapping[str, Any]
    ) -> pd.DataFrame:
        """A row per zone, from values by sea cell. `area_km2` is the sea that has a value."""
        if notice := quantity.zone_notice:
            self._feedback.give(notice)
        sums = self._pieces.sums(values, quantity)
        self._note_covered(sums.covered)
        site_pieces, site = self._sites
        by_site = sums if site_pieces is self._pieces else site_pieces.sums(values, quantity)
        if self._union and not np.isnan(total := self._union.sums(values, quantity).total[0]):
            self._totals.append((np.nansum(sums.total), total))
            self._total_unit = quantity.total_unit
        columns = {
            "zone": self.names,
            **labels,
            "value": sums.value,
            "units": quantity.zone_unit,
            "area_km2": sums.mapped_m2 / 1e6,
            "total": sums.total,
            "total_units": quantity.total_unit,
            "sea_km2": self.sea_m2 / 1e6,
            "covered_share": sums.covered,
            "quantity": quantity.key,
            "title": replace(quantity, is_by_zone=True).caption("by zone"),
        }
        of_site = {
            "site_value": by_site.value[site],
            "site_km2": by_site.mapped_m2[site] / 1e6,
            "site_cover": by_site.covered[site],
        }
        return pd.DataFrame({**marks_last(columns), **self.site_columns(), **of_site})

    def warn_of_partial_zones(self, scope: Scope = "run") -> None:
        """Warns of partly covered zones. Call it after the last frame. An atlas warns by page."""
        if words := partial_zones_in_words(zip(self._labels, self._least_covered)):
            self._feedback.give(Notice(words, scope=scope))

    def warn_of_overlaps(self, scope: Scope = "run") -> None:
        """Warns if zones overlap. Call it after any last frame, to state the union's total."""
        if not self._union:
            return
        summed, union = amounts_apart(self.sea_m2.sum() / 1e6, self._union.sea_m2[0] / 1e6)
        effect = f"Their sea adds up to {summed} km², but their union has {union} km²."
        if self._totals:
            summed, union = amounts_apart(*np.mean(self._totals, axis=0))
            count = len(self._totals)
            whose = f"As a mean of {count:,} periods, their" if count > 1 else "Their"
            effect += (
                f" {whose} totals add up to {summed} {self._total_unit}, but their union holds "
                f"{union} {self._total_unit}."
            )
        self._feedback.give(Notice(OVERLAP, effect, scope=scope))


def builtin_zones(zone_set: str, region: Region, overlay: Overlay) -> list[Zone]:
    """ICES rectangles; or divisions 4.a-c, which for another region are that region whole."""
    if zone_set == "ices_rectangles":
        return rectangle_zones(region, overlay)
    parts = subarea_4_divisions() if is_subarea_4(region) else {region.name: region.shape}
    return [Zone(name, shape) for name, shape in parts.items()]
