"""A large table as a stream of small frames, so that memory does not follow its length."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from ..tables.sheet import Sheet

CHUNK_ROWS = 100_000
# A layer's geometry comes as these extra columns: its centre and size, in degrees.
GEOMETRY_COLUMNS = ("geometry longitude", "geometry latitude", "geometry width", "geometry height")


@dataclass(frozen=True, eq=False)
class RowStream:
    """A table that is read in small DataFrames.

    `frames` takes column numbers, which label the frames' columns. Line numbers are their index.
    """

    # The start of the table: enough to learn its name and decimal mark.
    sample: Sheet
    headers: list[str]
    frames: Callable[[Sequence[int]], Iterator[tuple[pd.DataFrame, float]]]
    has_geometry: bool = False


def record_stream(
    name: str,
    headers: Sequence[str],
    records: Callable[[], Iterable[Sequence[Any]]],
    count: int,
    has_geometry: bool,
) -> RowStream:
    """A RowStream of a layer, whose records can be asked for more than once."""
    headers = [*headers, *(GEOMETRY_COLUMNS if has_geometry else ())]

    def frames(columns: Sequence[int]) -> Iterator[tuple[pd.DataFrame, float]]:
        rows = iter(records())
        done = 0
        while batch := [[row[c] for c in columns] for row in islice(rows, CHUNK_ROWS // 10)]:
            index = range(done + 1, done + 1 + len(batch))
            done += len(batch)
            yield pd.DataFrame(batch, index, list(columns)), done / max(count, done)

    return RowStream(
        Sheet.from_records(name, headers, islice(records(), 1000)), headers, frames, has_geometry
    )
