"""A CF variable's place in time, depth and space."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...space.depth_layers import Levels
from .plane import Plane, metres_per_unit, plane_of
from .stated import Stated
from .time_axis import Times, named_step, times_of
from .times import Stamps
from .variables import Variable, bounds_of, coordinates_by_kind, kind_by_name

# ECMWF parts final from preliminary values along this dimension. Each step has one of them.
ERA5_VERSIONS = "expver"
_STEP_ATTRIBUTES = ("time_coverage_resolution", "time_coverage_duration", "frequency", "title")


@dataclass(frozen=True, eq=False)
class Vertical:
    # Indices of the file's levels, from the surface down.
    order: np.ndarray
    # None for levels that follow the terrain and have no fixed depth.
    levels: Levels | None


@dataclass(frozen=True, eq=False)
class Layout:
    # The variable's dimension for each of time, depth, y and x; None where it has none.
    dimensions: tuple[str | None, str | None, str, str]
    times: Times
    vertical: Vertical | None
    plane: Plane
    # Any other dimensions, such as ensemble members, and their sizes.
    extra: Mapping[str, int]

    @property
    def has_levels(self) -> bool:
        return self.vertical is not None and len(self.vertical.order) > 1


def layout_of(
    variable: Variable,
    variables: Mapping[str, Variable],
    file_attributes: Mapping[str, Any],
    origin: str,
    stated: Stated,
) -> Layout:
    by_kind = coordinates_by_kind(variable, variables)
    y_dimension, x_dimension, plane = plane_of(variable, variables, origin)
    sizes = dict(zip(variable.dimensions, variable.shape))
    free = [name for name in sizes if name not in (y_dimension, x_dimension)]

    def along_free(kind: str) -> list[Variable]:
        return [
            c for c in by_kind.get(kind, []) if len(c.shape) <= 1 and set(c.dimensions) <= set(free)
        ]

    try:
        found = times_of(along_free("time"), variables, origin, stated)
    except InputError:
        if not stated.start_month:
            raise
        found = None
    named = [name for axis in along_free("time") for name in axis.dimensions]
    named += [name for name in free if kind_by_name(name) == "time"]
    if not (found or (named and stated.start_month)):
        remedy = (
            "If its steps are consecutive months, give the first as START_MONTH."
            if named
            else "Use a monthly series or a monthly climatology."
        )
        raise InputError(
            f"{origin} has no time axis with dates: '{variable.name}' runs over "
            f"{', '.join(variable.dimensions)}, and depth levels are not months. {remedy}"
        )
    time_dimension, times = found or (named[0], Times(Stamps.undated(sizes[named[0]])))
    words = [variable.description, variable.text("cell_methods")]
    words += [str(file_attributes.get(name, "")) for name in _STEP_ATTRIBUTES]
    times = replace(times, named_step=named_step(" ".join(words)))

    depths = [c for c in along_free("depth") if c.dimensions != (time_dimension,)]
    # An axis of true depths comes before one that numbers the levels, or a scalar.
    depths.sort(key=lambda axis: (not axis.dimensions, not axis.text("units").strip("1")))
    depth_dimension = next(iter(depths[0].dimensions), None) if depths else None
    extra = {name: sizes[name] for name in free if name not in (time_dimension, depth_dimension)}
    for name, size in extra.items():
        if size > 1 and kind_by_name(name) == "depth":
            raise _not_depths(origin, name, "has no values")
    vertical = vertical_of(depths[0], variables, origin, stated) if depths else None
    dimensions = time_dimension, depth_dimension, y_dimension, x_dimension
    return Layout(dimensions, times, vertical, plane, extra)


def _not_depths(origin: str, name: str, why: str) -> InputError:
    return InputError(
        f"{origin}: the vertical axis '{name}' {why}, so its levels are not true depths. "
        "Interpolate the file to depths in metres, or extract its surface and bottom levels and "
        "give them as TEMPERATURE and BOTTOM_TEMPERATURE."
    )


def vertical_of(
    depth: Variable, variables: Mapping[str, Variable], origin: str, stated: Stated
) -> Vertical | None:
    """None for one level that has no depth."""
    values = np.atleast_1d(depth.load()).astype(float)
    units = depth.text("units")
    size = np.abs(values)
    metres = metres_per_unit(units)
    if stated.depth_levels == "depths":
        return _of_depths(size * (metres or 1), depth, variables, origin)
    is_sigma = re.search(r"sigma|ocean s coord|s rho|siglay", depth.description) or (
        len(values) > 1 and size.max() <= 1 and not (metres and units)
    )
    if is_sigma and size.max() <= 1:
        counts_from_seabed = values.min() >= 0 and depth.text("positive").lower() == "up"
        below = 1 - size if counts_from_seabed else size
        if len(values) > 1:
            return Vertical(np.argsort(below), None)
        # One level in the lower half of the water is no surface, whatever its depth.
        return (
            Vertical(np.zeros(1, np.int64), Levels(np.array([np.inf]))) if below[0] > 0.5 else None
        )
    is_index = len(values) > 1 and not units and np.all(np.abs(np.diff(values)) == 1)
    if metres is None or is_index or is_sigma:
        if len(values) == 1:
            return None
        raise _not_depths(origin, depth.name, f"is in '{units}'" if units else "only counts levels")
    return _of_depths(size * metres, depth, variables, origin)


def _of_depths(
    depth_m: np.ndarray, axis: Variable, variables: Mapping[str, Variable], origin: str
) -> Vertical:
    order = np.argsort(depth_m)
    if not (np.all(np.diff(depth_m[order]) > 0) and depth_m.max() < 12_000):
        raise _not_depths(origin, axis.name, "repeats a depth or goes deeper than any sea")
    bounds = bounds_of(axis, variables)
    if bounds is not None:
        bounds = np.abs(bounds)[order] * (metres_per_unit(axis.text("units")) or 1)
    return Vertical(order, Levels(depth_m[order], bounds))
