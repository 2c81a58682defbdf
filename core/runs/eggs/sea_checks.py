"""Holds a temperature input to the sea itself: its seasons, its coast and its depth.

These checks only warn. They catch what a file gets wrong, or does not declare.
"""

from __future__ import annotations

import calendar
from collections.abc import Mapping
from itertools import product

import numpy as np

from ...builtin.resource_tables import resource_numbers
from ...builtin.seabed_tables import depth_at_m, depth_grid
from ...builtin.subarea import subarea_4
from ...feedback import Feedback
from ...space.depth_layers import LAYER_BOUNDARY_M, Levels
from ...space.grid import Grid
from ...space.sea import Sea
from ...space.temperature_source import MonthLayer, SeasonSample, TemperatureSource

_RULES = resource_numbers("sea_checks.csv")
_MOST_POINTS_ACROSS = 50
_SHIFTS_DEGREES = (0, -0.25, 0.25, -0.5, 0.5, -1, 1, -2, 2, -3, 3)
_FLIPS = {"": (), "turned north to south": (0,), "turned east to west": (1,)}


def usual_surface_c(months: np.ndarray) -> np.ndarray:
    """The North Sea's mean seasonal cycle, where 1 is the middle of January."""
    angle = 2 * np.pi * (months - _RULES["warmest_month"]) / 12
    return _RULES["mean_c"] + _RULES["amplitude_c"] * np.cos(angle)


class SeaChecks:
    """The checks of one input. Each is made once, however often it is asked for."""

    def __init__(self, source: TemperatureSource, sea: Sea, feedback: Feedback) -> None:
        self._source = source
        self._sea = sea
        self._feedback = feedback
        self._done: set[str] = set()

    def _is_due(self, check: str) -> bool:
        is_due = check not in self._done
        self._done.add(check)
        return is_due

    def _sea_points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The longitude, latitude and sea area of an evenly spread sample of the cells."""
        sea = self._sea
        some = slice(None, None, len(sea.cells) // _MOST_POINTS_ACROSS**2 + 1)
        boxes = sea.grid.boxes(sea.cells[some])
        centres = sea.grid.to_lonlat(boxes[:, ::2].mean(axis=1), boxes[:, 1::2].mean(axis=1))
        return *centres, sea.area_m2[some]

    def check_seasons(self) -> None:
        """Warns of a seasonal cycle unlike the North Sea's. Other seas are not judged."""
        lon, lat, _ = self._sea_points()
        west, south, east, north = subarea_4().shape.bounds
        if np.mean((west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)) < 0.5:
            return
        is_wide = np.ptp(lat) > (north - south) / 2
        for sample in self._source.season_samples():
            if finding := _odd_seasons(sample, is_wide):
                self._feedback.warn(
                    f"In {sample.name}, {finding}.",
                    effect="Its values are used as they are.",
                    remedy="Check that they are mean sea temperatures, and not anomalies. If its "
                    f"dates are out, set {sample.stamps_parameter} or START_MONTH.",
                )

    def check_levels(self, layer: str) -> None:
        """Warns if that layer is made from levels that miss much of it, or reach far beyond it."""
        found = self._source.levels(layer) if self._is_due(layer) else None
        if not found:
            return
        name, levels = found
        tops_m, bottoms_m = _reach_m(levels)
        margin_m = _RULES["layer_margin_m"]
        straddles = (tops_m < LAYER_BOUNDARY_M - margin_m) & (
            bottoms_m > LAYER_BOUNDARY_M + margin_m
        )
        if straddles.any():
            self._feedback.warn(
                f"A level of {name} is the mean of {tops_m[straddles][0]:.3g} to "
                f"{bottoms_m[straddles][0]:.4g} m, which mixes the water above and below 30 m.",
                effect="In summer the upper layer is too cold, and the deep one too warm.",
                remedy="Give thinner levels, or surface and bottom temperatures.",
            )
        elif layer == "upper":
            self._check_upper(name, tops_m, bottoms_m)
        else:
            self._check_deep(name, tops_m, bottoms_m)

    def _check_upper(self, name: str, tops_m: np.ndarray, bottoms_m: np.ndarray) -> None:
        if tops_m[0] > _RULES["upper_gap_m"]:
            self._feedback.warn(
                f"The levels of {name} start at {tops_m[0]:.3g} m, and miss much of 0-30 m.",
                effect="In summer the upper layer is too cold.",
                remedy="Give levels from the surface down.",
            )
        # One level alone is a surface temperature, which stands for the layer as a rule.
        elif len(tops_m) > 1 and bottoms_m[-1] < LAYER_BOUNDARY_M / 2:
            self._feedback.caveat(
                f"The levels of {name} stop at {bottoms_m[-1]:.3g} m, and miss much of 0-30 m.",
                effect="In summer the upper layer is too warm, as a surface temperature is.",
                remedy="Give levels down to 30 m.",
            )

    def _check_deep(self, name: str, tops_m: np.ndarray, bottoms_m: np.ndarray) -> None:
        lon, lat, area_m2 = self._sea_points()
        is_known = depth_grid().locate(lon, lat) >= 0
        is_judged = is_known.mean() > 0.5
        seabed_m = np.where(is_known, depth_at_m(lon, lat), _RULES["shelf_m"])
        # The bottom of the deepest level that lies in the water.
        reach_m = np.append(0, bottoms_m)[np.searchsorted(tops_m, seabed_m, side="right")]
        missed_m = seabed_m - np.maximum(reach_m, LAYER_BOUNDARY_M)
        is_missed = missed_m > np.maximum(
            _RULES["deep_gap_m"], _RULES["deep_gap_share"] * (seabed_m - LAYER_BOUNDARY_M)
        )
        share = area_m2[is_missed].sum() / (area_m2[seabed_m > LAYER_BOUNDARY_M].sum() or 1)
        if share > _RULES["missed_sea_share"]:
            where = (
                f"end far short of the seabed in {share:.0%} of the sea deeper than 30 m"
                if is_judged
                else "may end far short of the seabed"
            )
            self._feedback.warn(
                f"The levels of {name}, which reach {bottoms_m[-1]:.4g} m, {where}.",
                effect="In summer the deep layer is too warm there.",
                remedy="Give more of the deep levels, or a bottom temperature as "
                "BOTTOM_TEMPERATURE or BOTTOM_VARIABLE.",
            )

    def check_coast(self, grids: Mapping[MonthLayer, np.ndarray]) -> None:
        """Warns if the first map in `grids` has its land out of place, or one value for land."""
        if not (grids and self._is_due("coast")):
            return
        name = self._source.name
        values, lon, lat = _thinned(next(iter(grids.values())), self._sea.grid)
        is_known = depth_grid().locate(lon, lat) >= 0
        is_land = is_known & (depth_at_m(lon, lat) <= 0)
        if (land_c := _value_of_land(values[is_land], values[is_known & ~is_land])) is not None:
            self._feedback.warn(
                f"{name} holds {land_c:.4g} °C all over the land, and no usable mask covers it.",
                effect="Coastal cells with that value count as sea.",
                remedy="Make that value nodata, as GDAL's 'Translate' can.",
            )
        elif move := _better_fit(np.isnan(values), lon, lat, is_known):
            self._feedback.warn(
                f"The land in {name} does not fit the coast, and would fit better {move}.",
                effect="Its cells are used where the file puts them, and may be out of place.",
                remedy="Check its coordinates and its CRS.",
            )


def _reach_m(levels: Levels) -> tuple[np.ndarray, np.ndarray]:
    """The top and bottom of the water that each level is known to be of."""
    return (levels.depth_m,) * 2 if levels.bounds_m is None else levels.slabs_m()


def _odd_seasons(sample: SeasonSample, is_wide: bool) -> str:
    """What is amiss with the seasons, as a clause; or ''.

    `is_wide` says that the sample spans much of the North Sea.
    """
    months = np.array(list(sample.by_month_c))
    means_c = np.array(list(sample.by_month_c.values()))
    if not months.size:
        return ""
    warmer_c = float(np.mean(means_c - usual_surface_c(months)))
    lower_limit_c = _RULES["odd_level_c"] * (1 if sample.is_upper else 2)
    if not -lower_limit_c <= warmer_c <= _RULES["odd_level_c"]:
        return (
            f"the water is {abs(warmer_c):.1f} °C {'warmer' if warmer_c > 0 else 'colder'} than is "
            "usual at the North Sea's surface in the same months"
        )
    range_c = np.ptp(means_c)
    is_whole_year = sample.is_upper and len(months) == 12
    # A field that never changes is a user's own "what if".
    if is_whole_year and 0.01 < range_c < _RULES["least_range_c"]:
        return f"the months differ by only {range_c:.1f} °C, so it has no summer or winter"
    if len(months) < _RULES["least_months"] or range_c < _RULES["least_range_c"]:
        return ""
    angle = 2 * np.pi * (months - _RULES["warmest_month"]) / 12
    terms = np.column_stack([np.ones(len(months)), np.cos(angle), np.sin(angle)])
    fit = np.linalg.lstsq(terms, means_c, rcond=None)[0]
    late_months = np.arctan2(fit[2], fit[1]) * 12 / (2 * np.pi)
    extremes = (
        f"the warmest month is {calendar.month_name[months[means_c.argmax()]]} and the coldest "
        f"{calendar.month_name[months[means_c.argmin()]]}"
    )
    limit = "shift_months" if is_wide else "local_shift_months"
    if abs(late_months) > _RULES[limit if is_whole_year else "rough_shift_months"]:
        return (
            f"{extremes}: the seasons come {abs(late_months):.1f} months "
            f"{'later' if late_months > 0 else 'earlier'} than is usual at the North Sea's surface"
        )
    if np.var(means_c - terms @ fit) > _RULES["most_unseasonal_share"] * np.var(means_c):
        return f"{extremes}, and the months do not follow one another as seasons do"
    return ""


def _thinned(values: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Some rows and columns of a map, as many from either end, and their lon and lat."""
    rows, columns = (
        np.linspace(0, size - 1, min(size, _MOST_POINTS_ACROSS)).round().astype(np.int64)
        for size in grid.shape
    )
    lon, lat = grid.to_lonlat(*np.meshgrid(grid.x_centres[columns], grid.y_centres[rows]))
    return values[np.ix_(rows, columns)], np.nan_to_num(lon), np.nan_to_num(lat)


def _value_of_land(on_land_c: np.ndarray, at_sea_c: np.ndarray) -> float | None:
    distinct, counts = np.unique(on_land_c[~np.isnan(on_land_c)], return_counts=True)
    if counts.max(initial=0) < max(_RULES["least_misfits"], len(on_land_c) / 2):
        return None
    commonest = float(distinct[counts.argmax()])
    # A field of a few round values has that one at sea too.
    is_lands_own = at_sea_c.size and np.mean(at_sea_c == distinct[counts.argmax()]) < 0.25
    return commonest if is_lands_own else None


def _better_fit(
    is_empty: np.ndarray, lon: np.ndarray, lat: np.ndarray, is_known: np.ndarray
) -> str:
    """How the empty cells would have to be moved to lie on land, if that halves their misfit."""
    if not is_empty[is_known].any():
        return ""
    shifts = np.array(list(product(_SHIFTS_DEGREES, repeat=2)))
    is_land = depth_at_m(lon[is_known] + shifts[:, :1], lat[is_known] + shifts[:, 1:]) <= 0
    flipped = np.array([np.flip(is_empty, axes)[is_known] for axes in _FLIPS.values()])[:, None]
    misfits = (flipped != is_land).sum(axis=-1)
    flip, shift = np.unravel_index(misfits.argmin(), misfits.shape)
    # Coarse grids have values over much of the land, so only holes in the sea are evidence.
    holes = (flipped & ~is_land).sum(axis=-1)
    least = max(_RULES["least_misfits"], _RULES["least_misfit_share"] * is_known.sum())
    if holes[0, 0] - holes[flip, shift] < least or misfits.min() > misfits[0, 0] / 2:
        return ""
    east, north = shifts[shift]
    moves = [
        f"{abs(degrees):g}° {ways[int(degrees < 0)]}"
        for degrees, ways in ((float(east), ("east", "west")), (float(north), ("north", "south")))
        if degrees
    ]
    return list(_FLIPS)[flip] or f"moved about {' and '.join(moves)}"
