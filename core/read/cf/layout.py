"""A CF variable's place in time, depth and space."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from .plane import Plane, plane_of
from .stated import Stated
from .time_axis import Times, named_step, times_of
from .times import Stamps
from .variables import Variable, coordinates_by_kind, kind_by_name
from .vertical_axis import Vertical, vertical_of, warn_of_unplaced_depths

_STEP_ATTRIBUTES = ("time_coverage_resolution", "time_coverage_duration", "frequency", "title")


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
    feedback: Feedback,
) -> Layout:
    by_kind = coordinates_by_kind(variable, variables)
    y_dimension, x_dimension, plane = plane_of(variable, variables, origin, feedback)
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
    if not (depths and depths[0].dimensions):
        # A dimension of levels may have no coordinate at all.
        depths[:0] = [
            Variable(name, (name,), (sizes[name],), {}, partial(np.arange, sizes[name]))
            for name in free
            if name != time_dimension and sizes[name] > 1 and kind_by_name(name) == "depth"
        ]
    depth_dimension = next(iter(depths[0].dimensions), None) if depths else None
    extra = {name: sizes[name] for name in free if name not in (time_dimension, depth_dimension)}
    vertical = vertical_of(depths[0], variables, origin, stated, feedback) if depths else None
    if not depths:
        warn_of_unplaced_depths(variable, variables, origin, feedback)
    dimensions = time_dimension, depth_dimension, y_dimension, x_dimension
    return Layout(dimensions, times, vertical, plane, extra)
