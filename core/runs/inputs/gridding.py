"""The paper's own temperature method: observations averaged by cell, month and layer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback, spans
from ...space.binning import Filled, StationMeans, fill_gaps
from ...space.depth_layers import LAYER_BOUNDARY_M
from ...space.grid import Grid
from ...space.periods import Period, month_period
from ...space.sea import Sea
from ...space.shapes import Region
from ...space.temperature_source import POSSIBLE_RANGE_C
from ...wording import counted
from ..meaning.maps import MapInfo
from ..meaning.measures import MEASURES
from ..meaning.quantities import Quantity, Subject

# Cells by months, in one layer.
MAX_BINS = 20_000_000
LAYERS = ("upper", "deep")
_LAYER_TITLES = {"upper": "0-30 m", "deep": "30 m to the seabed"}


@dataclass(frozen=True, eq=False)
class Observations:
    """A batch of temperatures, each with its position and month."""

    lon: np.ndarray
    lat: np.ndarray
    # Months since January of year 0.
    month: np.ndarray
    temperature_c: np.ndarray
    is_deep: np.ndarray
    # Equal for the samples of one station.
    station: np.ndarray
    # NaN where it is not known.
    seabed_m: np.ndarray


@dataclass(frozen=True)
class CellLayout:
    """Cell sizes, and one corner that the cells line up with. All in degrees."""

    width: float
    height: float
    lon: float = 0.0
    lat: float = 0.0

    def grid_over(self, region: Region) -> Grid:
        """The smallest grid of this layout that covers the region."""
        west, south, east, north = region.shape.bounds
        left = np.floor((west - self.lon) / self.width + 1e-9)
        right = np.ceil((east - self.lon) / self.width - 1e-9)
        low = np.floor((south - self.lat) / self.height + 1e-9)
        high = np.ceil((north - self.lat) / self.height - 1e-9)
        shape = int(high - low), int(right - left)
        if shape[0] * shape[1] > MAX_BINS / 12:
            raise InputError(
                f"Cells of {self.width:g}° by {self.height:g}° would number "
                f"{shape[0] * shape[1]:,} over the region, and the limit is {MAX_BINS // 12:,}. "
                "Choose larger cells."
            )
        grid = Grid.regular(
            self.lon + left * self.width,
            self.lat + high * self.height,
            self.width,
            self.height,
            shape,
        )
        return Grid(grid.x_edges.round(9), grid.y_edges.round(9))


NAMED_CELLS = {"paper": CellLayout(2.0, 1.0), "ices_rectangles": CellLayout(1.0, 0.5)}


@dataclass(frozen=True, eq=False)
class GriddedObservations:
    sea: Sea
    periods: tuple[Period, ...]
    layers: dict[str, Filled]

    def info(self, layer: str, counts: bool) -> MapInfo:
        """The meaning and periods of a layer's temperatures, or of its counts of stations."""
        key = "temperature" if layer == "upper" else "bottom_temperature"
        quantity = Quantity(
            MEASURES["stations" if counts else key], Subject(depths=_LAYER_TITLES[layer]), "month"
        )
        return MapInfo(quantity, self.periods, {"period": "month", "layer": layer})

    def cell_columns(self, month_index: int) -> dict[str, np.ndarray]:
        """One month's columns of OUTPUT_CELLS, for both layers."""
        columns = {}
        for prefix, layer in zip(("", "bottom_"), self.layers.values()):
            temperature_c = layer.temperature_c[month_index]
            count = layer.count[month_index]
            columns[f"{prefix}temperature_c"] = temperature_c
            columns[f"{prefix}count"] = count
            columns[f"{prefix}filled"] = (count == 0) & ~np.isnan(temperature_c)
        return columns


def grid_observations(
    batches: Iterable[Observations],
    origin: str,
    region: Region,
    cells: CellLayout,
    fill: bool,
    by_station: bool,
    feedback: Feedback,
) -> GriddedObservations:
    """Monthly means and counts by sea cell for both layers, over every year that is spanned."""
    sea = Sea.on_grid(region, cells.grid_over(region), "The grid")
    cell_count = len(sea.cells)
    means = {layer: StationMeans() for layer in LAYERS}
    seabed_m = np.full(cell_count, np.nan)
    tally = Counter[str]()
    for batch in batches:
        feedback.check_cancelled()
        cell, is_inside = sea.positions(sea.grid.locate((batch.lon + 180) % 360 - 180, batch.lat))
        is_possible = (batch.temperature_c >= POSSIBLE_RANGE_C[0]) & (
            batch.temperature_c <= POSSIBLE_RANGE_C[1]
        )
        used = is_inside & is_possible
        stations = (
            batch.station if by_station else tally["read"] + np.arange(len(cell), dtype=np.int64)
        )
        tally.update(
            read=len(cell),
            outside=int(np.sum(~is_inside)),
            impossible=int(np.sum(is_inside & ~is_possible)),
            used=int(used.sum()),
        )
        np.fmax.at(seabed_m, cell[used], batch.seabed_m[used])
        for layer, in_layer in zip(LAYERS, (used & ~batch.is_deep, used & batch.is_deep)):
            bins = batch.month[in_layer].astype(np.int64) * cell_count + cell[in_layer]
            means[layer].add(stations[in_layer], bins, batch.temperature_c[in_layer])
    _report_rows(tally, origin, region, feedback)
    sampled = {layer: station_means.bin_means() for layer, station_means in means.items()}
    years = np.concatenate([bins for bins, _, _ in sampled.values()]) // cell_count // 12
    span = range(int(years.min()), int(years.max()) + 1)
    if len(span) * 12 * cell_count > MAX_BINS:
        raise InputError(
            f"{origin} spans {spans(span)}, which with {cell_count:,} cells makes more than "
            f"{MAX_BINS:,} bins. Choose larger cells, or split the years."
        )
    unsampled = set(span) - set(years.tolist())
    if unsampled and fill:
        feedback.warn(
            f"{origin} has no observation at all in {spans(unsampled)}.",
            effect="Those years are wholly filled.",
        )
    layers = {layer: _layer(*sampled[layer], span, cell_count, fill) for layer in LAYERS}
    _share_shallow_cells(layers, seabed_m, origin, feedback)
    _report_bins(layers, feedback)
    periods = tuple(month_period(span.start, month + 1) for month in range(12 * len(span)))
    return GriddedObservations(sea, periods, layers)


def _layer(
    bins: np.ndarray,
    means_c: np.ndarray,
    counts: np.ndarray,
    years: range,
    cell_count: int,
    fill: bool,
) -> Filled:
    shape = 12 * len(years), cell_count
    temperature_c = np.full(shape, np.nan)
    count = np.zeros(shape, dtype=np.int32)
    flat = bins - 12 * years.start * cell_count
    temperature_c.flat[flat] = means_c
    count.flat[flat] = counts
    return Filled(fill_gaps(temperature_c) if fill else temperature_c, count)


def _share_shallow_cells(
    layers: dict[str, Filled], seabed_m: np.ndarray, origin: str, feedback: Feedback
) -> None:
    upper = layers["upper"]
    deep = layers["deep"]
    if not deep.count.any():
        # A few shallow cells alone would stand for the whole sea's deep layer.
        feedback.warn(
            f"{origin} has no temperature from below 30 m.", effect="The deep layer is empty."
        )
        return
    shallow = (seabed_m <= LAYER_BOUNDARY_M) & ~deep.count.any(axis=0)
    if shallow.any():
        deep.temperature_c[:, shallow] = upper.temperature_c[:, shallow]
        deep.count[:, shallow] = upper.count[:, shallow]
        feedback.info(
            f"{shallow.sum()} cell(s) with no station deeper than 30 m use the upper layer for "
            "both."
        )


def _report_rows(tally: Counter[str], origin: str, region: Region, feedback: Feedback) -> None:
    low_c, high_c = POSSIBLE_RANGE_C
    if not tally["read"]:
        raise InputError(
            f"{origin} holds no temperatures: every one is missing or flagged as bad. Choose a "
            "file in which they were recorded."
        )
    if tally["outside"] == tally["read"]:
        raise InputError(
            f"All {tally['read']:,} observations of {origin} lie outside the region, "
            f"{region.name}. Check its longitude and latitude, or give the right REGION."
        )
    if tally["impossible"] > tally["used"]:
        raise InputError(
            f"Most temperatures in {origin} are impossible, outside {low_c:g} to {high_c:g} °C. "
            "Check TEMPERATURE_FIELD and its unit."
        )
    if tally["impossible"]:
        feedback.warn(
            f"{origin} has {counted(tally['impossible'], 'impossible temperature')}, outside "
            f"{low_c:g} to {high_c:g} °C.",
            effect="Such values are left out.",
        )
    feedback.info(
        f"{origin}: {tally['used']:,} temperatures used; {tally['outside']:,} lie in cells "
        "outside the region."
    )


def _report_bins(layers: dict[str, Filled], feedback: Feedback) -> None:
    for layer, filled in layers.items():
        temperature_c = filled.temperature_c
        count = filled.count
        if count.any():
            empty = int(np.isnan(temperature_c).sum())
            sampled = np.count_nonzero(count)
            bins = (
                f"{_LAYER_TITLES[layer]}: {sampled:,} bins sampled, "
                f"{count.size - sampled - empty:,} filled, {empty:,} empty."
            )
            if empty:
                feedback.warn(bins, effect="A month that a cell never sampled cannot be filled.")
            else:
                feedback.info(bins)
