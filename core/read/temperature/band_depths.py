"""The depth of each band of a raster, from its metadata or its name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...feedback import Feedback
from ..cf.stated import Stated
from ..cf.time_axis import Times
from ..cf.variables import Variable, axis_kind
from ..cf.vertical_axis import Vertical, vertical_of
from .band_dates import band_axes

_NUMBER = r"\d+(?:\.\d+)?"
_WORD = r"(?:depth[a-z]*|lev[a-z]*|elevation|s_rho|(?<![a-z])z)"
_METRES = r"(?: ?m(?![a-z\d])|\[m\] db)"
# As R's terra writes it. Such a number is a depth even if it looks like a year.
_LABELLED = re.compile(rf"{_WORD}=(-?{_NUMBER})", re.IGNORECASE)
_DEPTH = re.compile(
    rf"(?:depth[a-z]*|lev[a-z]*|\bz)[\W_]{{0,3}}?(-?(?!(?:19|20)\d\d[-_./]?\d\d){_NUMBER})"
    rf"|(?<![\d.-])({_NUMBER}){_METRES}"
)
# As in temp_0_30m. The top is not the month or the day of a date.
_LAYER = re.compile(
    r"(?<![\d.])(?<!\d{4}[-_])(0|[3-9]\d|[1-9]\d\d|(?<!\d{4}[-_]\d\d[-_])[1-9]\d?(?:\.\d+)?)"
    rf"(?: ?m)? ?(?:[-_]|_?to_?) ?({_NUMBER}){_METRES}"
)
_NAME = "of its bands"


def without_depths(names: Sequence[str]) -> list[str]:
    """Band names without any depth that could pass for part of a date."""
    pattern = _LAYER if _layers_m(names) else _LABELLED
    return [pattern.sub("_", name.lower()) for name in names]


def _layers_m(names: Sequence[str]) -> list[tuple[float, float]]:
    """The top and bottom of each band, if every name gives a layer."""
    found = [match for name in names if (match := _LAYER.search(name.lower()))]
    layers = [(float(match[1]), float(match[2])) for match in found]
    # A number that varies beside one depth counts the steps, as in temp_1_50m.
    is_one_each = len(set(layers)) == len({bottom for _, bottom in layers})
    is_all = len(layers) == len(names) and all(top < bottom for top, bottom in layers)
    return layers if is_all and is_one_each else []


def _axis(values: Any, name: str = _NAME, **attributes: str) -> Variable:
    shape = np.shape(values)
    dimensions = ("band", "end")[: len(shape)]
    return Variable(name, dimensions, shape, attributes, lambda: np.array(values, float))


def band_levels(
    names: Sequence[str],
    tags: Sequence[Mapping[str, str]],
    dataset_tags: Mapping[str, str],
    times: Times | None,
    origin: str,
    stated: Stated,
    feedback: Feedback,
) -> tuple[np.ndarray, Vertical | None]:
    """Each band's level, counted from 0, and the depths of the levels."""
    tagged = [axis for axis in band_axes(tags, dataset_tags) if axis_kind(axis) == "depth"]
    layers = [] if tagged else _layers_m(names)
    if layers:
        axis: Variable | None = _axis(np.mean(layers, axis=1), units="m", bounds="ends")
    else:
        axis = tagged[0] if tagged else _named_depths(names, times, origin, feedback)
    if axis is None:
        return np.zeros(len(names), np.int64), None
    depths, first, level = np.unique(axis.load(), return_index=True, return_inverse=True)
    bounds = {"ends": _axis(np.array(layers)[first])} if layers else {}
    return level, vertical_of(replace(axis, load=lambda: depths), bounds, origin, stated, feedback)


def _named_depths(
    names: Sequence[str], times: Times | None, origin: str, feedback: Feedback
) -> Variable | None:
    first = names[0].lower()
    matches = (_LABELLED.search(name) or _DEPTH.search(name.lower()) for name in names)
    found = [match[match.lastindex or 1] for match in matches if match]
    # One figure in metres may be the size of the cells, as in sst_250m.
    is_cell_size = (
        len(set(found)) == 1
        and (float(found[0]) >= 1000 or re.search("sst|surface|res", first))
        and "depth" not in first
    )
    if len(found) == len(names) and not is_cell_size:
        if "s_rho=" in first:
            return _axis(found, "s_rho")
        return _axis(found, units="" if re.search("(?<!e)lev", first) else "m")
    # Earth Engine's bands end in a bare depth, as in 1990010100_water_temp_50.
    ends = [
        match[1] for name in names if (match := re.search(rf"[a-z]_({_NUMBER})$", name.lower()))
    ]
    dates = len(np.unique(times.stamps.in_months)) if times else len(names)
    if len(ends) == len(names) == dates * len(set(ends)) > dates:
        feedback.warn(
            f"{origin} has several bands for each date.",
            effect=f"The numbers that end their names, as in '{names[-1]}', are taken as depths "
            "in metres.",
            remedy="If they are not, keep one band a date.",
        )
        return _axis(ends)
    return None
