"""Round numbers for colour scales, the same in QGIS and in reports."""

from __future__ import annotations

import math

_MOST_CLASSES = 10


def round_breaks(low: float, high: float, diverging: bool) -> list[float]:
    """Evenly spaced round values that cover the range; symmetric about zero if diverging."""
    if diverging:
        high = max(abs(low), abs(high)) or 1.0
        low = -high
    # A range within float32's rounding is one value, and must not be drawn as a pattern.
    if high - low <= 1e-5 * max(abs(low), abs(high)):
        margin = abs(high) / 10 or 1.0
        low = 0.0 if low == 0 else low - margin
        high = high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_CLASSES))
    for step in (power * factor for factor in (1, 2, 2.5, 5, 10, 20)):
        first = math.floor(low / step)
        last = math.ceil(high / step)
        if last - first <= _MOST_CLASSES:
            break
    return [float(f"{index * step:.12g}") for index in range(first, last + 1)]


def colour_limits(low: float, high: float, diverging: bool) -> tuple[float, float]:
    breaks = round_breaks(low, high, diverging)
    return breaks[0], breaks[-1]


def calm_range(high: float, mean: float) -> tuple[float, float]:
    """A wide colour range for a map with no evidence, so that small differences show no pattern."""
    return 0.0, max(high, 2 * mean)


def is_skewed(low: float, high: float, mean: float) -> bool:
    """Whether a few high cells would put most of a map in the lowest colour of an even scale."""
    # Classes that double would put a narrow range in one or two of them.
    return 0 <= low < high / 5 and mean - low < (high - low) / 6


def class_breaks(low: float, high: float, mean: float, diverging: bool) -> list[float]:
    """Even classes or, for a skewed map, classes that widen as 1, 2, 5, 10."""
    if diverging or not is_skewed(low, high, mean):
        return round_breaks(low, high, diverging)
    power = math.floor(math.log10(high))
    series = [float(f"{digit}e{power + shift}") for shift in range(-3, 2) for digit in (1, 2, 5)]
    top = next(index for index, value in enumerate(series) if value >= high)
    breaks = [0.0, *series[top - 7 : top + 1]]
    return breaks[max(index for index, value in enumerate(breaks) if value <= low) :]
