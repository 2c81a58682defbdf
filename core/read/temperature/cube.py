"""One temperature variable of one file or array, whatever its format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...space.grid import Projection
from ..cf.layout import Vertical
from ..cf.plane import Plane
from ..cf.time_axis import Times

# Reads slices of time, level, y and x as floats with NaN for no value, in the stored unit.
Reader = Callable[[slice, slice, slice, slice], np.ndarray]


def _nothing_to_close() -> None:
    pass


@dataclass(frozen=True, eq=False)
class Cube:
    # For messages: the file, and the variable if it has a name.
    origin: str
    units: str
    times: Times
    vertical: Vertical | None
    plane: Plane
    projection: Projection | None
    read: Reader
    # The size of the file's compressed blocks along time, y and x.
    chunk: tuple[int, int, int] = (1, 1, 1)
    is_bottom: bool = False
    # The years and months that the file itself declares to hold no values.
    empty_months: frozenset[tuple[int, int]] = frozenset()
    is_synthetic: bool = False
    close: Callable[[], None] = _nothing_to_close
