"""One temperature variable of one file or array, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ...space.grid import Projection
from ..cf.plane import Plane
from ..cf.time_axis import Times
from ..cf.vertical_axis import Vertical

# Reads slices of time, level, y and x as floats with NaN for no value, in the stored unit.
# That of a cube with members also takes `member`; with None, all of them lead the result.
Reader = Callable[..., Any]
# Indices along a cube's other dimensions, by name.
Member = Mapping[str, int]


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
    # '' in a raster that holds nothing else.
    variable: str = ""
    # Its other dimensions, such as those of an ensemble, and their sizes.
    members: Mapping[str, int] = field(default_factory=dict)

    def of_member(self, member: Member) -> Cube:
        return replace(self, read=partial(self.read, member=member)) if self.members else self
