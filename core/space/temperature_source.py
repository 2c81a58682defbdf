"""What a run needs from a temperature input, whatever file or array lies behind it."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from datetime import date
from typing import NamedTuple, Protocol

import numpy as np

from .depth_layers import Levels
from .grid import Grid

# A month (1-12) and a depth layer: "upper" (0-30 m) or "deep" (30 m to the seabed).
MonthLayer = tuple[int, str]

# Sea water freezes near -2 °C, and the warmest seas stay below 40 °C.
POSSIBLE_RANGE_C = (-3.0, 40.0)


class SeasonSample(NamedTuple):
    """A rough seasonal cycle of one input, to check its dates by."""

    name: str
    # For the calendar months that it holds.
    by_month_c: Mapping[int, float]
    is_upper: bool
    # The one that moves this input's dates.
    stamps_parameter: str


class TemperatureSource(Protocol):
    """Sea temperature in °C on one grid. Arrays have the grid's shape, and NaN for no value.

    A run asks for "deep" only where `has_deep_layer` is true, and never changes what it is given.
    """

    @property
    def name(self) -> str:
        """The file's name, for messages."""

    @property
    def grid(self) -> Grid: ...

    @property
    def has_deep_layer(self) -> bool: ...

    @property
    def years(self) -> range | None:
        """First to last year with any data. None for a climatology, which serves every year."""

    @property
    def can_read_ahead(self) -> bool:
        """Whether `read_years` may run on a second thread."""

    def has_month(self, year: int, month: int, layer: str) -> bool: ...

    def explain_gap(self, year: int, month: int, layer: str) -> str:
        """Why `has_month` is false, as a clause that names the file."""

    def read_years(
        self, years: Sequence[int], wanted: Sequence[MonthLayer]
    ) -> Generator[dict[MonthLayer, np.ndarray], None, None]:
        """The wanted monthly means, one dict for each year in turn.

        The whole request is known at once, so that a reader can follow the file's chunks.
        """

    def levels(self, layer: str) -> tuple[str, Levels] | None:
        """The input's name and its depth levels, if that layer is made from levels."""

    def season_samples(self) -> list[SeasonSample]:
        """A SeasonSample for each input whose values can be read at once."""

    def has_day(self, day: date, layer: str) -> bool:
        """Whether that very day is held. Always false for monthly data."""

    def read_day(self, day: date, layer: str) -> np.ndarray:
        """The mean of one day for which `has_day` is true."""
