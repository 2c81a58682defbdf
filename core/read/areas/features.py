"""A vector layer in memory, as either geometry library hands it over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...space.grid import Projection
from ...space.parts import Parts
from ..tables.sheet import Sheet
from ..tables.table import Table


@dataclass(frozen=True, eq=False)
class Features:
    # Its `lines` are the rows' numbers in the whole layer.
    sheet: Sheet
    # With no curves, Z or M. None for a row with no geometry; empty for one that is unreadable.
    wkb: Sequence[bytes | None]
    has_crs: bool
    # None takes the coordinates as longitude and latitude.
    projection: Projection | None
    # The whole layer's attributes, where these rows are a selection of them.
    whole: Sheet | None = None
    # QGIS iterates over a layer by making a temporary one of each row, and stops at an error.
    may_be_iterated: bool = False

    @cached_property
    def table(self) -> Table:
        return Table.whole(self.sheet)

    @cached_property
    def parts(self) -> list[Parts | None]:
        """Each row's polygons and paths, or None where its geometry cannot be read."""
        return list(map(_parts, self.wkb))

    @property
    def has_polygons(self) -> bool:
        return any(own and own.polygons for own in self.parts)


def _parts(wkb: bytes | None) -> Parts | None:
    try:
        return Parts.from_wkb(wkb)
    except ValueError:
        return None
