"""A CF variable's place in time, depth and space."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...space.depth_layers import Levels
from .times import Stamps, decode_times, is_time_units
from .variables import Variable, axis_kind, coordinates_of, kind_by_name

_METRES = (
    (r"|m|met(er|re)s?( below.*)?|dbar|decibars?|db", 1.0),
    (r"cm|centimet(er|re)s?", 0.01),
    (r"km|kilomet(er|re)s?", 1000.0),
)
# The year of a climatology whose file gives only months.
NO_YEAR = 0


@dataclass(frozen=True, eq=False)
class Times:
    stamps: Stamps
    # How long each step lasts, where the file says.
    step_days: float | None = None
    is_climatology: bool = False

    @classmethod
    def of_months(cls, months: Sequence[int]) -> Times:
        return cls(Stamps.of_dates([NO_YEAR] * len(months), months, [15] * len(months)), 30, True)


@dataclass(frozen=True, eq=False)
class Vertical:
    # Indices of the file's levels, from the surface down.
    order: np.ndarray
    # None for levels that follow the terrain and have no fixed depth.
    levels: Levels | None


@dataclass(frozen=True, eq=False)
class Plane:
    """Cell centres: two axes, or two arrays of (y, x) for a curvilinear grid."""

    x: np.ndarray
    y: np.ndarray
    is_lonlat: bool
    # Width and height, where the file states them. An axis of one cell has no spacing to go by.
    cell_size: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    # The variable's dimension for each of time, depth, y and x; None where it has none.
    dimensions: tuple[str | None, str | None, str, str]
    times: Times
    vertical: Vertical | None
    plane: Plane
    # Any other dimensions, such as ensemble members, and their sizes.
    extra: Mapping[str, int]


def metres_per_unit(units: str) -> float | None:
    return next((size for name, size in _METRES if re.fullmatch(name, units.lower())), None)


def _coordinates_by_kind(
    variable: Variable, variables: Mapping[str, Variable]
) -> dict[str | None, list[Variable]]:
    by_kind: dict[str | None, list[Variable]] = {}
    for coordinate in coordinates_of(variable, variables):
        by_kind.setdefault(axis_kind(coordinate), []).append(coordinate)
    return by_kind


def layout_of(variable: Variable, variables: Mapping[str, Variable], origin: str) -> Layout:
    by_kind = _coordinates_by_kind(variable, variables)
    y_dimension, x_dimension, plane = plane_of(variable, variables, origin)
    free = [name for name in variable.dimensions if name not in (y_dimension, x_dimension)]

    def along_free(kind: str) -> list[Variable]:
        return [
            c for c in by_kind.get(kind, []) if len(c.shape) <= 1 and set(c.dimensions) <= set(free)
        ]

    time_dimension, times = _times(variable, along_free("time"), variables, origin)
    depth = next((c for c in along_free("depth") if c.dimensions != (time_dimension,)), None)
    depth_dimension = depth.dimensions[0] if depth and depth.dimensions else None
    extra = {
        name: size
        for name, size in zip(variable.dimensions, variable.shape)
        if name in free and name not in (time_dimension, depth_dimension)
    }
    for name, size in extra.items():
        if size > 1 and kind_by_name(name) == "depth":
            raise _not_depths(origin, name, "has no values")
    vertical = _vertical(depth, variables, origin) if depth else None
    return Layout(
        (time_dimension, depth_dimension, y_dimension, x_dimension), times, vertical, plane, extra
    )


def _axis_values(coordinate: Variable) -> np.ndarray:
    values = coordinate.load()
    # The shortest decimal that a float32 stands for: 50.1, not 50.099998.
    is_short = values.dtype == np.float32 and values.ndim == 1
    return np.asarray(values.astype(str) if is_short else values).astype(float)


def plane_of(
    variable: Variable, variables: Mapping[str, Variable], origin: str
) -> tuple[str, str, Plane]:
    """The names of its y and x dimensions, and its cell centres."""
    by_kind = _coordinates_by_kind(variable, variables)

    def pair(x_kind: str, y_kind: str, rank: int) -> tuple[Variable, Variable] | None:
        x, y = (
            [c for c in by_kind.get(kind, []) if len(c.shape) == rank] for kind in (x_kind, y_kind)
        )
        return (
            (x[0], y[0])
            if x and y and (x[0].dimensions == y[0].dimensions) == (rank == 2)
            else None
        )

    if axes := pair("lon", "lat", 1):
        lon, lat = map(_axis_values, axes)
        return axes[1].dimensions[0], axes[0].dimensions[0], Plane(lon, lat, True)
    projected = pair("x", "y", 1)
    curved = pair("lon", "lat", 2)
    metres = metres_per_unit(projected[0].text("units")) if projected else None
    has_crs = bool(metres and variable.text("grid_mapping") in variables)
    if curved and not has_crs:
        lon, lat = map(_axis_values, curved)
        y_dimension, x_dimension = curved[0].dimensions
        if np.ptp(lon, axis=0).max() == 0 == np.ptp(lat, axis=1).max():
            lon = lon[0]
            lat = lat[:, 0]
        return y_dimension, x_dimension, Plane(lon, lat, True)
    if projected and not re.match(
        "grid_|rlon", projected[0].text("standard_name") or projected[0].name
    ):
        x, y = (_axis_values(axis) * (metres or 1) for axis in projected)
        return projected[1].dimensions[0], projected[0].dimensions[0], Plane(x, y, False)
    raise InputError(
        f"{origin}: '{variable.name}' has no longitude and latitude, or is not on a grid (its "
        f"dimensions are {', '.join(variable.dimensions)}). Export it with its coordinates; for "
        "point data use 'Grid temperature observations'."
    )


def bounds_of(axis: Variable, variables: Mapping[str, Variable]) -> np.ndarray | None:
    """The two ends of each step or level, as rows."""
    bounds = variables.get(axis.text("bounds"))
    if bounds is None or not set(axis.dimensions) <= set(bounds.dimensions):
        return None
    # Joining files along a dimension repeats the bounds along it, in front of their own ends.
    own = [bounds.dimensions.index(name) for name in axis.dimensions]
    ends = [index for index, size in enumerate(bounds.shape) if size == 2 and index not in own]
    if not ends:
        return None
    kept = [*own, ends[-1]]
    values = np.moveaxis(bounds.load(), kept, range(-len(kept), 0))
    return values[(0,) * (values.ndim - len(kept))].reshape(-1, 2)


def stamps_of(time: Variable, values: np.ndarray, origin: str) -> Stamps:
    if values.dtype.kind == "M":
        return Stamps.of_datetimes(values)
    if values.dtype.kind == "O":
        # cftime's dates, which know their own calendar.
        parts = [(t.year, t.month, t.day + t.hour / 24, t.daysinmonth) for t in values]
        return Stamps(*map(np.array, zip(*parts)))
    return decode_times(values, time.text("units"), time.text("calendar"), origin)


def _times(
    variable: Variable, candidates: list[Variable], variables: Mapping[str, Variable], origin: str
) -> tuple[str | None, Times]:
    # NEMO stamps its counter at the end of a step, and time_centered in the middle.
    for time in sorted(candidates, key=lambda axis: ("centered" not in axis.name, not axis.shape)):
        values = np.atleast_1d(time.load())
        dimension = time.dimensions[0] if time.dimensions else None
        if is_time_units(time.text("units")) or values.dtype.kind in "MO":
            return dimension, _dated(time, values, variable, variables, origin)
    for time in candidates:
        values = np.atleast_1d(time.load()).tolist()
        if values in (
            list(range(1, 13)),
            list(range(12)),
        ) and "month" in time.description + time.text("units"):
            return time.dimensions[0], Times.of_months(range(1, 13))
    if candidates:
        raise InputError(
            f"{origin}: the time axis '{candidates[0].name}' has no usable units "
            f"('{candidates[0].text('units')}'). Give it units such as 'days since 1950-01-01'."
        )
    raise InputError(
        f"{origin} has no time axis: '{variable.name}' runs over {', '.join(variable.dimensions)} "
        "alone, and depth levels are not months. Use a monthly series or a monthly climatology."
    )


def _dated(
    time: Variable,
    values: np.ndarray,
    variable: Variable,
    variables: Mapping[str, Variable],
    origin: str,
) -> Times:
    if not values.size:
        raise InputError(f"{origin} has a time axis with no steps. Choose a file that holds data.")
    stamps = stamps_of(time, values, origin)
    if time.text("climatology") or (np.all(stamps.year == stamps.year[0]) and stamps.year[0] <= 1):
        return Times(stamps._replace(year=stamps.year * NO_YEAR), None, True)
    if (bounds := bounds_of(time, variables)) is not None:
        start, end = bounds.T
        months = stamps_of(time, end, origin).in_months - stamps_of(time, start, origin).in_months
        # A mean may be stamped at the end of its period, which is the next month's first moment.
        if np.all(months > 0):
            middles = stamps_of(time, start + (end - start) / 2, origin)
            return Times(middles, float(np.median(months * middles.month_length)))
    is_daily = re.search(r"daily|hourly|of the day", f"{variable.description} {time.description}")
    return Times(stamps, 1.0 if is_daily and len(values) == 1 else None)


def _not_depths(origin: str, name: str, why: str) -> InputError:
    return InputError(
        f"{origin}: the vertical axis '{name}' {why}, so its levels are not true depths. "
        "Interpolate the file to depths in metres, or extract its surface and bottom levels and "
        "give them as TEMPERATURE and BOTTOM_TEMPERATURE."
    )


def _vertical(depth: Variable, variables: Mapping[str, Variable], origin: str) -> Vertical | None:
    values = np.atleast_1d(depth.load()).astype(float)
    units = depth.text("units")
    size = np.abs(values)
    metres = metres_per_unit(units)
    is_sigma = re.search(r"sigma|ocean s coord|s rho|siglay", depth.description) or (
        len(values) > 1 and size.max() <= 1 and not (metres and units)
    )
    if is_sigma and size.max() <= 1:
        return Vertical(np.argsort(size), None) if len(values) > 1 else None
    is_index = len(values) > 1 and not units and np.all(np.abs(np.diff(values)) == 1)
    if metres is None or is_index or is_sigma:
        if len(values) == 1:
            return None
        raise _not_depths(origin, depth.name, f"is in '{units}'" if units else "only counts levels")
    bounds = bounds_of(depth, variables)
    bounds_m = None if bounds is None else np.abs(bounds) * metres
    return vertical_of_depths(size * metres, bounds_m, origin, depth.name)


def vertical_of_depths(
    depth_m: np.ndarray, bounds_m: np.ndarray | None, origin: str, name: str
) -> Vertical:
    order = np.argsort(depth_m)
    if not (np.all(np.diff(depth_m[order]) > 0) and depth_m.max() < 12_000):
        raise _not_depths(origin, name, "repeats a depth or goes deeper than any sea")
    return Vertical(order, Levels(depth_m[order], None if bounds_m is None else bounds_m[order]))
