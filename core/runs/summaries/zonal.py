"""Totals and means of a map by zone, with each cell split by its sea area in the zone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...builtin.subarea import is_subarea_4, subarea_4_divisions
from ...errors import InputError
from ...feedback import Feedback, Notice, Scope
from ...model.cohort import GRAMS_PER_TONNE
from ...space.coverage import area_m2, covered_cells
from ...space.rectangles import rectangle_bounds, rectangle_names
from ...space.sea import Sea
from ...space.shapes import Overlay, Region, Shape
from ...wording import counted, in_words
from ..meaning.quantities import Quantity
from .cell_tables import marks_last

# With less of its sea mapped than this, a zone is named as partly covered.
WHOLE_SHARE = 0.995
_MOST_LISTED = 10


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    shape: Shape


def rectangle_zones(region: Region, overlay: Overlay) -> list[Zone]:
    """The ICES rectangles that hold some of the region."""
    west, south, east, north = region.shape.bounds
    lon, lat = np.meshgrid(
        np.arange(np.floor(west), east) + 0.5, np.arange(np.floor(2 * south), 2 * north) / 2 + 0.25
    )
    boxes = {name: box for name in rectangle_names(lon, lat) if (box := rectangle_bounds(name))}
    shapes = overlay.clip([Shape.box(box) for box in boxes.values()], region.shape)
    return [Zone(name, shape) for name, shape in zip(boxes, shapes) if not shape.is_empty]


class ZonalSums:
    def __init__(
        self, zones: Sequence[Zone], sea: Sea, overlay: Overlay, feedback: Feedback
    ) -> None:
        self.sea = sea
        self.names = [zone.name for zone in zones]
        self._feedback = feedback
        # By zone: the least share of its sea that had a value, in any frame that gave it one.
        self._least_covered = np.ones(len(zones))
        inside = overlay.clip([zone.shape for zone in zones], sea.region.shape)
        # For drawing: the sea in each zone, or the whole zone if it holds none.
        self.shapes = [zone.shape if part.is_empty else part for zone, part in zip(zones, inside)]
        self._sea_m2 = np.zeros(len(zones))
        owners = []
        positions = []
        areas_m2 = []
        for index, shape in enumerate(inside):
            feedback.check_cancelled()
            self._sea_m2[index] = area_m2(shape)
            cells, covered_m2 = covered_cells(shape, sea.grid)
            position, is_sea = sea.positions(cells)
            owners.append(np.full(is_sea.sum(), index))
            positions.append(position[is_sea])
            areas_m2.append(covered_m2[is_sea])
        missed = [name for name, part in zip(self.names, positions) if not part.size]
        if len(missed) == len(zones):
            raise InputError(
                f"No zone overlaps the mapped part of {sea.region.name}. Check the zones and "
                "their CRS."
            )
        if missed:
            feedback.warn(
                f"There is no mapped sea in {counted(len(missed), 'zone')}: "
                f"{', '.join(missed[:_MOST_LISTED])}.",
                effect="Such zones get no value.",
            )
        self._owner, self._position, self._area_m2 = map(
            np.concatenate, (owners, positions, areas_m2)
        )

    def cell_shares(self) -> Any:
        """Sparse (sea cell, zone): the share of each cell's sea that lies in each zone."""
        from scipy.sparse import csr_matrix

        shares = self._area_m2 / self.sea.area_m2[self._position]
        shape = len(self.sea.cells), len(self.names)
        return csr_matrix((shares, (self._position, self._owner)), shape)

    def _covered(self, mapped_m2: np.ndarray) -> np.ndarray:
        """By zone, the share of its sea that is mapped. The least is kept, for a warning."""
        covered = np.minimum(mapped_m2 / np.where(self._sea_m2 > 0, self._sea_m2, np.nan), 1)
        self._least_covered = np.fmin(self._least_covered, np.where(mapped_m2 > 0, covered, np.nan))
        return covered

    def whole_grid_m2(self) -> np.ndarray:
        """By zone, its sea on the grid, for a map that has a value in every cell."""
        mapped_m2 = np.bincount(self._owner, self._area_m2, len(self.names))
        self._covered(mapped_m2)
        return mapped_m2

    def frame(
        self, values: np.ndarray, quantity: Quantity, labels: Mapping[str, Any]
    ) -> pd.DataFrame:
        """A row per zone, from values by sea cell. `area_km2` is the sea that has a value."""
        if notice := quantity.zone_notice:
            self._feedback.give(notice)
        found = values[self._position]
        weights_m2 = self._area_m2 * ~np.isnan(found)
        found = np.nan_to_num(found)

        def summed(amounts: np.ndarray) -> np.ndarray:
            return np.bincount(self._owner, amounts, len(self.names))

        mapped_m2 = summed(weights_m2)
        has_value = np.where(mapped_m2 > 0, 1, np.nan)
        covered = self._covered(mapped_m2)
        if quantity.summing == "total":
            value = summed(found * weights_m2 / self.sea.area_m2[self._position]) * has_value
            total = value
        else:
            integral = summed(found * weights_m2) * has_value
            value = integral / (mapped_m2 * has_value)
            total = integral / GRAMS_PER_TONNE if quantity.summing == "density" else value * np.nan
        columns = {
            "zone": self.names,
            **labels,
            "value": value,
            "units": quantity.zone_unit,
            "area_km2": mapped_m2 / 1e6,
            "total": total,
            "total_units": quantity.total_unit,
            "sea_km2": self._sea_m2 / 1e6,
            "covered_share": covered,
            "quantity": quantity.key,
            "title": replace(quantity, is_by_zone=True).caption("by zone"),
        }
        return pd.DataFrame(marks_last(columns))

    def warn_of_partial_zones(self, scope: Scope = "run") -> None:
        """Call it after the last frame. An atlas works it out anew for each page."""
        if words := partial_zones_in_words(zip(self.names, self._least_covered)):
            self._feedback.give(Notice(words, scope=scope))


def _covered_percent(share: float) -> str:
    """As in '54%'. It is never rounded to all or to none."""
    return "under 1%" if share < 0.005 else f"{min(share, 0.99):.0%}"


def partial_zones_in_words(shares: Iterable[tuple[str, float]]) -> str:
    """From each zone's name and the share of its sea that has values; or '' if all are whole."""
    partial = sorted((own for own in shares if own[1] < WHOLE_SHARE), key=lambda own: own[1])
    if not partial:
        return ""
    listed = [f"{name} ({_covered_percent(share)})" for name, share in partial[:_MOST_LISTED]]
    if more := len(partial) - len(listed):
        listed.append(f"{more} more")
    return (
        f"The map has values for only part of the sea in {in_words(listed)}, so "
        f"{'their' if len(partial) > 1 else 'its'} figures are of that part alone."
    )


def builtin_zones(zone_set: str, region: Region, overlay: Overlay) -> list[Zone]:
    """ICES rectangles; or divisions 4.a-c, which for another region are that region whole."""
    if zone_set == "ices_rectangles":
        return rectangle_zones(region, overlay)
    parts = subarea_4_divisions() if is_subarea_4(region) else {region.name: region.shape}
    return [Zone(name, shape) for name, shape in parts.items()]
