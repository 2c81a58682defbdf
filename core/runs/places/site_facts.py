"""What is known of one zone of `sites`, before it is put into words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...facts import Facts
from ...space.shapes import Shape
from ..summaries.zonal import Zone


@dataclass(frozen=True, eq=False)
class Site:
    zone: Zone
    # Its sea in the region, or the whole zone if it holds none.
    drawn_shape: Shape
    # By its food, from 1. None if it holds no mapped sea.
    rank: int | None
    # All of it; its sea in the region; and the part of that on the temperature grid.
    whole_km2: float
    sea_km2: float
    mapped_km2: float
    # Its mapped sea, over all the region's.
    area_share: float
    is_finer_than_surveys: bool
    is_finer_than_grid: bool
    # Of the zone's own food, and not of the region's.
    facts: Facts
    # By species key, and ALL: its row of the table by species.
    rows: Mapping[str, Mapping[str, Any]]
    # By species key, and ALL. January first, and NaN in a month with no food in the whole region.
    month_t: Mapping[str, np.ndarray]
    month_times_mean: Mapping[str, np.ndarray]
    month_is_known: Mapping[str, np.ndarray]

    @property
    def name(self) -> str:
        """The zone's name."""
        return self.zone.name
