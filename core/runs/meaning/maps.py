"""What a map's values mean. Every raster output carries one of these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ...facts import Facts
from ...feedback import Notice
from ...space.grid import Grid
from ...space.periods import Period
from ...space.shapes import Region
from .quantities import Quantity


@dataclass(frozen=True)
class MapInfo:
    """A raster with a band for each period or, if it has no dates, for each of `band_labels`."""

    quantity: Quantity
    periods: tuple[Period, ...]
    # Plain tags for people and scripts to read.
    attributes: Mapping[str, str] = field(default_factory=dict)
    band_labels: tuple[str, ...] = ()
    # For a difference or trend across periods that had different surveys. Other outputs of the
    # same run may have none.
    switch: Notice | None = None

    @property
    def band_names(self) -> list[str]:
        """Each band's name, as a file shows it."""
        return [period.name for period in self.periods] or list(self.band_labels)

    def of_bands(self, bands: Sequence[int]) -> MapInfo:
        """The same map with only the given bands, counted from 0."""
        if self.periods:
            return replace(self, periods=tuple(self.periods[band] for band in bands))
        return replace(self, band_labels=tuple(self.band_labels[band] for band in bands))


class StoredMap(Protocol):
    """A finished map, as zonal summaries and comparisons read it."""

    @property
    def name(self) -> str:
        """The file's name, for messages."""

    @property
    def grid(self) -> Grid:
        """The cells that each band has."""

    @property
    def info(self) -> MapInfo:
        """What the values mean, and their periods."""

    @property
    def facts(self) -> Facts:
        """What the run that made the map found of it."""

    @property
    def region(self) -> Region:
        """The sea that the map was made for."""

    def band(self, index: int) -> np.ndarray:
        """One band's values in the grid's shape, with NaN for no value."""
