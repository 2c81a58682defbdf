"""Fill values, valid ranges and packed integers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np


def unpack(raw: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """Floats with NaN for no value (CF conventions, sections 2.5.1 and 8.1). May work in place."""
    values = (
        raw if raw.dtype.kind == "f" else raw.astype(np.float32 if raw.itemsize <= 2 else float)
    )
    fills = {
        fill for name in ("_FillValue", "missing_value") for fill in _numbers(attributes.get(name))
    }
    with np.errstate(over="ignore"):
        for fill in {values.dtype.type(fill) for fill in fills if not np.isnan(fill)}:
            np.copyto(values, np.nan, where=values == fill)
    low, high = (_numbers(attributes.get("valid_range")) or [None, None])[:2]
    low = attributes.get("valid_min", low)
    high = attributes.get("valid_max", high)
    scale = attributes.get("scale_factor", 1)
    offset = attributes.get("add_offset", 0)
    is_packed = (scale, offset) != (1, 0)
    # CF gives the range of packed data as packed integers. Where a producer gave floats it is
    # unclear which is meant, and the check for impossible temperatures serves instead.
    if not (is_packed and isinstance(high if low is None else low, float)):
        _mask_outside(values, low, high)
    if is_packed:
        values *= scale
        values += offset
    return values


def _numbers(attribute: Any) -> list[Any]:
    values = attribute if isinstance(attribute, (list, tuple)) else [attribute]
    return [value for value in values if isinstance(value, (int, float))]


def _mask_outside(values: np.ndarray, low: Any, high: Any) -> None:
    for limit, is_beyond in ((low, np.less), (high, np.greater)):
        if isinstance(limit, (int, float)):
            np.copyto(values, np.nan, where=is_beyond(values, values.dtype.type(limit)))
