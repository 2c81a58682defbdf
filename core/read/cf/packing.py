"""Fill values, valid ranges and packed integers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...feedback import Feedback
from ...space.temperature_source import POSSIBLE_RANGE_C
from .celsius import NO_UNIT, celsius_scale

# A valid range that lets through less than this much of what a sea can be is in another unit.
_LEAST_VALID_C = 5.0
RANGE_ATTRIBUTES = ("valid_range", "valid_min", "valid_max")


def unpack(raw: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """Floats with NaN for no value (CF conventions, sections 2.5.1 and 8.1). May work in place."""
    fills = {
        fill for name in ("_FillValue", "missing_value") for fill in _numbers(attributes.get(name))
    }
    limits = _valid_range(attributes)
    if raw.dtype.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true":
        raw = raw.view(f"u{raw.itemsize}")
    if raw.dtype.kind == "u":
        # Classic files have no unsigned types, so they store these as negative numbers.
        fills = {fill % 256**raw.itemsize for fill in fills}
        limits = [limit and limit % 256**raw.itemsize for limit in limits]
    values = (
        raw if raw.dtype.kind == "f" else raw.astype(np.float32 if raw.itemsize <= 2 else float)
    )
    with np.errstate(over="ignore"):
        for fill in {values.dtype.type(fill) for fill in fills if not np.isnan(fill)}:
            np.copyto(values, np.nan, where=values == fill)
    _mask_outside(values, *limits)
    scale, offset = _scaling(attributes)
    if (scale, offset) != (1, 0):
        values *= scale
        values += offset
    return values


def _scaling(attributes: Mapping[str, Any]) -> tuple[float, float]:
    return attributes.get("scale_factor", 1), attributes.get("add_offset", 0)


def _valid_range(attributes: Mapping[str, Any]) -> list[Any]:
    """The lowest and highest valid value, in stored numbers, with None for no limit."""
    low, high = [*_numbers(attributes.get("valid_range")), None, None][:2]
    limits = [*_numbers(attributes.get("valid_min")), low][:1] + [
        *_numbers(attributes.get("valid_max")),
        high,
    ][:1]
    # CF gives the range of packed data as packed integers. Where a producer gave floats it is
    # unclear which is meant, and the check for impossible temperatures serves instead.
    is_unclear = _scaling(attributes) != (1, 0) and any(isinstance(end, float) for end in limits)
    return [None, None] if is_unclear else limits


def temperature_packing(
    attributes: Mapping[str, Any], units: str, origin: str, feedback: Feedback
) -> Mapping[str, Any]:
    """The attributes, without a valid range that contradicts the variable's own unit."""
    unit = celsius_scale(units)
    low, high = _valid_range(attributes)
    if unit is None or units.strip().lower() in NO_UNIT or "_Unsigned" in attributes:
        return attributes
    scale, offset = _scaling(attributes)
    stored = np.array([-np.inf if low is None else low, np.inf if high is None else high])
    range_c = np.clip((stored * scale + offset) * unit.factor + unit.offset_c, *POSSIBLE_RANGE_C)
    if np.ptp(range_c) >= _LEAST_VALID_C:
        return attributes
    feedback.warn(
        f"{origin} is in {unit.name}, but its valid range ({stored[0]:g} to {stored[1]:g}) cannot "
        "be.",
        effect="The range is not used.",
    )
    return {name: value for name, value in attributes.items() if name not in RANGE_ATTRIBUTES}


def _numbers(attribute: Any) -> list[Any]:
    values = attribute if isinstance(attribute, (list, tuple)) else [attribute]
    return [value for value in values if isinstance(value, (int, float))]


def _mask_outside(values: np.ndarray, low: Any, high: Any) -> None:
    for limit, is_beyond in ((low, np.less), (high, np.greater)):
        if isinstance(limit, (int, float)):
            np.copyto(values, np.nan, where=is_beyond(values, values.dtype.type(limit)))
