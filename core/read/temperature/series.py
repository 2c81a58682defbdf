"""Monthly layer means from one or more cubes, read in pieces of bounded size.

The pieces follow the file's chunks, so that each is unpacked about once. A file chunked along its
whole time axis is read tile by tile, and the monthly means wait in a temporary file.
"""

from __future__ import annotations

import copy
import tempfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.grid import Grid
from ...space.temperature_source import SeasonSample
from ...wording import counted
from ..cf.celsius import Screen
from ..cf.stated import Stated
from ..grids.placement import Placement
from .cube import Cube
from .timeline import MIN_MONTH_COVER, Timeline
from .vertical import VerticalReading

# Values in one read, and in the running sums of one tile.
_BLOCK_VALUES = 6_000_000
_TILE_VALUES = 20_000_000
# The means of more months than this wait on disk.
_MONTHS_IN_MEMORY = 12
# The most of a series that is read only to check its seasons.
_SAMPLED_YEARS = 3
_SAMPLED_CELLS_ACROSS = 64


class Mean(NamedTuple):
    """A request for the mean of some steps, in some layers."""

    steps: np.ndarray
    layers: tuple[str, ...]
    # A cell with a value in fewer of the steps has no mean.
    least_steps: int = 1


class _Tile(NamedTuple):
    rows: slice
    columns: slice
    # Where it lies in the window that is read.
    target: tuple[slice, slice]


class Series:
    def __init__(
        self,
        cubes: Sequence[Cube],
        name: str,
        placement: Placement,
        stated: Stated,
        feedback: Feedback,
    ) -> None:
        first = cubes[0]
        for cube in cubes[1:]:
            _check_alike(first, cube)
        self.cubes = cubes
        self.name = name
        self.placement = placement
        self.feedback = feedback
        self.stated = stated
        self.timeline = Timeline(cubes, name, stated, feedback)
        self.vertical = VerticalReading(first, placement.grid, stated, feedback)
        origin = first.origin if len(cubes) == 1 else name
        self._screens = {
            units: Screen(units, origin, stated, feedback) for units in {c.units for c in cubes}
        }
        self._open_cube = first
        self._gappy_months: set[str] = set()

    @property
    def units_read(self) -> str:
        return " and ".join(sorted({screen.units_read for screen in self._screens.values()}))

    def move_onto(self, grid: Grid) -> None:
        self.placement = self.placement.onto(grid)

    def month_request(self, year: int, month: int, layers: tuple[str, ...]) -> Mean:
        steps = self.timeline.months[self.timeline.key(year, month)]
        return Mean(steps, layers, self.timeline.least_steps(steps))

    def day_mean(self, day: date, layer: str) -> np.ndarray:
        (by_layer,) = self.means([Mean(self.timeline.day_steps(day), (layer,))])
        return by_layer[layer]

    def means(self, requests: Sequence[Mean]) -> Generator[dict[str, np.ndarray], None, None]:
        """Each request's layers in turn, on the output grid."""
        for _, sharing_chunks in groupby(requests, key=self._chunk_of):
            for by_layer in self._group_means(list(sharing_chunks)):
                yield {layer: self.placement.place(values) for layer, values in by_layer.items()}

    def season_sample(self) -> SeasonSample:
        """The top level, at one step of each month of a few years, around the grid's middle."""
        first = self.cubes[0]
        years = self.timeline.sampled_years(_SAMPLED_YEARS)
        held = {key: steps for key, steps in self.timeline.months.items() if key[0] in years}
        rows = _middle(self.placement.rows)
        columns = _middle(max(self.placement.column_runs, key=lambda run: run.stop - run.start))
        in_order = np.arange(rows.stop - rows.start), np.arange(columns.stop - columns.start)
        # A silent copy, as what it drops or refuses may be in months that the run never uses.
        probe = copy.copy(self)
        probe.placement = Placement(self.placement.grid, rows, (columns,), in_order)
        probe.vertical = self.vertical.top_level()
        probe._screens = {key: Screen(key, "", self.stated, Feedback()) for key in self._screens}
        requests = [Mean(steps[len(steps) // 2 :][:1], ("upper",)) for steps in held.values()]
        by_month: dict[int, list[float]] = {}
        with suppress(InputError):
            for (_, month), by_layer in zip(held, probe.means(requests)):
                if not np.isnan(by_layer["upper"]).all():
                    by_month.setdefault(month, []).append(np.nanmean(by_layer["upper"]))
        probe._use(self._open_cube)
        return SeasonSample(
            self.name,
            {month: float(np.mean(own)) for month, own in sorted(by_month.items())},
            self.vertical.has_upper and not (first.is_bottom or self.stated.is_bottom),
            self.stated.parameter("TIME_STAMPS"),
        )

    def finish(self) -> None:
        """Report what was dropped, and let go of the file."""
        for screen in self._screens.values():
            screen.report()
        if self._gappy_months:
            self.feedback.warn(
                f"In {counted(len(self._gappy_months), 'month')} of {self.name}, such as "
                f"{min(self._gappy_months)}, some cells have values on under "
                f"{MIN_MONTH_COVER:.0%} of the days.",
                effect="They have no temperature then.",
                remedy="Use a gap-filled product, or your own monthly means.",
            )
        self._gappy_months.clear()
        self._open_cube.close()

    def _chunk_of(self, request: Mean) -> tuple[int, int]:
        file, index = (
            int(part[request.steps[0]]) for part in (self.timeline.file, self.timeline.index)
        )
        return file, index // self.cubes[file].chunk[0]

    def _group_means(self, group: list[Mean]) -> Iterator[dict[str, np.ndarray]]:
        level_count = max(
            self.vertical.count_needed(layer) for request in group for layer in request.layers
        )
        tiles = self._tiles(len(group), level_count)
        if len(tiles) == 1 and len(group) <= _MONTHS_IN_MEMORY:
            yield from self._tile_means(group, tiles[0], level_count)
            return
        with tempfile.SpooledTemporaryFile(max_size=32 * 2**20) as spool:
            offsets: list[list[int]] = [[] for _ in group]
            for tile in tiles:
                for places, by_layer in zip(offsets, self._tile_means(group, tile, level_count)):
                    places.append(spool.tell())
                    spool.write(np.array(list(by_layer.values()), dtype=np.float32).tobytes())
            for request, places in zip(group, offsets):
                whole = np.empty((len(request.layers), *self.placement.read_shape), np.float32)
                for tile, offset in zip(tiles, places):
                    part = whole[(slice(None), *tile.target)]
                    spool.seek(offset)
                    part[...] = np.frombuffer(spool.read(4 * part.size), np.float32).reshape(
                        part.shape
                    )
                yield dict(zip(request.layers, whole))

    def _tiles(self, request_count: int, level_count: int) -> list[_Tile]:
        chunk_steps, chunk_rows, chunk_columns = self.cubes[0].chunk
        chunk_steps = min(chunk_steps, len(self.timeline.index))
        cells = _TILE_VALUES // (request_count * level_count)
        if chunk_steps > 1:
            # A block should span a chunk's steps, unless even one chunk is too much for that.
            spanning = _BLOCK_VALUES // (chunk_steps * level_count)
            cells = min(cells, max(spanning, chunk_rows * chunk_columns))
        tiles = []
        left = 0
        for run in self.placement.column_runs:
            full_width = run.stop - run.start
            fits_row = full_width * min(chunk_rows, self.placement.read_shape[0]) <= cells
            width = full_width if fits_row else max(cells // chunk_rows, chunk_columns)
            for rows in _cut(
                self.placement.rows, max(cells // min(width, full_width), 1), chunk_rows
            ):
                for columns in _cut(run, width, chunk_columns):
                    target = (
                        _shifted(rows, -self.placement.rows.start),
                        _shifted(columns, left - run.start),
                    )
                    tiles.append(_Tile(rows, columns, target))
            left += full_width
        return tiles

    def _tile_means(
        self, group: list[Mean], tile: _Tile, level_count: int
    ) -> Iterator[dict[str, np.ndarray]]:
        sums: dict[int, _RunningMean] = {}
        owners: dict[int, list[int]] = {}
        for owner, request in enumerate(group):
            for step in request.steps.tolist():
                owners.setdefault(step, []).append(owner)
        for steps, block in self._blocks(np.array(sorted(owners)), tile, level_count):
            for step, values in zip(steps.tolist(), block):
                for owner in owners[step]:
                    sums.setdefault(owner, _RunningMean()).add(values)
        for owner, request in enumerate(group):
            levels, is_too_gappy = sums.pop(owner).mean(request.least_steps)
            if is_too_gappy:
                self._gappy_months.add(self.timeline.stamps.label(request.steps[0]))
            yield {layer: self.vertical.layer(levels, layer) for layer in request.layers}

    def _blocks(
        self, steps: np.ndarray, tile: _Tile, level_count: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The given time steps in °C, as blocks of (step, level, y, x)."""
        files = self.timeline.file[steps]
        indices = self.timeline.index[steps]
        step_values = (
            level_count
            * (tile.rows.stop - tile.rows.start)
            * (tile.columns.stop - tile.columns.start)
        )
        most_steps = max(_BLOCK_VALUES // step_values, 1)
        start = 0
        while start < len(steps):
            self.feedback.check_cancelled()
            cube = self._use(self.cubes[files[start]])
            stop = start + 1
            chunk_steps = cube.chunk[0]
            # Steps that are not wanted are read only where they share a chunk with wanted ones.
            while (
                stop < len(steps)
                and files[stop] == files[start]
                and indices[stop - 1] < indices[stop] < indices[start] + most_steps
                and (
                    indices[stop] == indices[stop - 1] + 1
                    or indices[stop] // chunk_steps == indices[stop - 1] // chunk_steps
                )
            ):
                stop += 1
            wanted = indices[start:stop]
            stored = slice(int(wanted[0]), int(wanted[-1]) + 1)
            block = self.vertical.read(cube.read, stored, level_count, tile.rows, tile.columns)
            if len(block) > len(wanted):
                block = block[wanted - wanted[0]]
            yield steps[start:stop], self._screens[cube.units].to_celsius(block)
            start = stop

    def _use(self, cube: Cube) -> Cube:
        """Switches to a cube, and closes the last, so that only one file is open at a time."""
        if cube is not self._open_cube:
            self._open_cube.close()
            self._open_cube = cube
        return cube


class _RunningMean:
    """The mean over steps, of the values that there are."""

    def __init__(self) -> None:
        self._total = np.zeros(0)
        self._counts: np.ndarray | None = None

    def add(self, values: np.ndarray) -> None:
        if not self._total.size:
            self._total = values
            return
        if self._counts is None:
            self._counts = (~np.isnan(self._total)).astype(np.uint16)
            self._total = np.nan_to_num(self._total)
        has_value = ~np.isnan(values)
        np.add(self._total, values, out=self._total, where=has_value)
        self._counts += has_value

    def mean(self, least_steps: int) -> tuple[np.ndarray, bool]:
        """The mean, and whether any cell had some values, but fewer than `least_steps`."""
        if self._counts is None:
            return self._total, False
        is_short = self._counts < least_steps
        self._total /= np.maximum(self._counts, 1)
        self._total[is_short] = np.nan
        return self._total, bool(self._counts[is_short].any())


def _middle(span: slice) -> slice:
    spare = max(span.stop - span.start - _SAMPLED_CELLS_ACROSS, 0) // 2
    return slice(span.start + spare, span.stop - spare)


def _shifted(span: slice, by: int) -> slice:
    return slice(span.start + by, span.stop + by)


def _cut(span: slice, most: int, chunk: int) -> list[slice]:
    """The span in pieces of at most `most`, cut on chunk boundaries if a chunk fits in a piece."""
    if span.stop - span.start <= most:
        return [span]
    size = most // chunk * chunk or most
    cuts = [span.start, *range((span.start // size + 1) * size, span.stop, size), span.stop]
    return [slice(start, stop) for start, stop in zip(cuts, cuts[1:])]


def _check_alike(first: Cube, other: Cube) -> None:
    def axes(cube: Cube) -> list[np.ndarray]:
        levels = cube.vertical.levels if cube.vertical else None
        order = cube.vertical.order if cube.vertical else np.zeros(0)
        return [cube.plane.x, cube.plane.y, order, levels.depth_m if levels else np.zeros(0)]

    for ours, theirs in zip(axes(first), axes(other)):
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, atol=1e-4, equal_nan=True):
            raise InputError(
                f"{other.origin} is not on the grid and levels of {first.origin}. The files of a "
                "series must match: narrow the pattern, or move that file."
            )
