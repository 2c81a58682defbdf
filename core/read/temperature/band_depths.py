"""The depth of each band of a raster, from its metadata or its name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...feedback import Feedback
from ..cf.time_axis import Times
from ..cf.variables import Variable, axis_kind
from .band_dates import band_axes

_NUMBER = r"\d+(?:\.\d+)?"
_DEPTH = re.compile(
    rf"(?:depth[a-z]*|lev[a-z]*|\bz)[\W_]{{0,3}}?(-?(?!(?:19|20)\d\d(?:[-_./]?\d\d)){_NUMBER})"
    rf"|(?<![\d.-])({_NUMBER})(?: ?m(?![a-z\d])|\[m\] db)"
)


def _axis(name: str, values: Sequence[str], **attributes: str) -> Variable:
    return Variable(name, ("band",), (len(values),), attributes, lambda: np.array(values, float))


def band_depths(
    names: Sequence[str],
    tags: Sequence[Mapping[str, str]],
    dataset_tags: Mapping[str, str],
    times: Times | None,
    origin: str,
    feedback: Feedback,
) -> Variable | None:
    """A vertical axis with a value for every band, if the bands have depths."""
    for axis in band_axes(tags, dataset_tags):
        if axis_kind(axis) == "depth":
            return axis
    found = [match[1] or match[2] for name in names if (match := _DEPTH.search(name.lower()))]
    # One figure in metres may be the size of the cells, as in sst_250m.
    is_cell_size = (
        len(set(found)) == 1
        and (float(found[0]) >= 1000 or re.search("sst|surface|res", names[0].lower()))
        and "depth" not in names[0].lower()
    )
    if len(found) == len(names) and not is_cell_size:
        return _axis("of its bands", found, units="" if re.search("lev", names[0].lower()) else "m")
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
        return _axis("of its bands", ends)
    return None
