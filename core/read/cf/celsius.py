"""From stored numbers to °C: units, and values that no sea can have."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.temperature_source import POSSIBLE_RANGE_C
from ...wording import counted
from .stated import AUTO, Stated


class Scale(NamedTuple):
    name: str
    factor: float
    offset_c: float


CELSIUS = Scale("°C", 1, 0)
KELVIN = Scale("kelvin", 1, -273.15)
_SPELLINGS = {
    CELSIUS: r"o?c|cel[cs]ius(scale)?|centigrade|cel",
    KELVIN: r"k|kelvins?",
    Scale("°F", 5 / 9, -160 / 9): r"f|fahrenheit",
}
NO_UNIT = ("", "1", "-", "none", "unknown", "unitless", "n/a", "deg", "degree", "degrees")
# Land written as 0 shows as more exact zeros than values anywhere near zero.
_NEAR_ZERO_C = 0.5


def celsius_scale(units: str) -> Scale | None:
    """The scale from a unit to °C, or None if it is no temperature's. No unit passes as °C."""
    if units.strip().lower() in NO_UNIT:
        return CELSIUS
    bare = re.sub(r"[^a-z]|its.?90|ipts.?68", "", units.lower().replace("℃", "c"))
    bare = re.sub(r"^deg(ree)?s?", "", bare)
    return next((scale for scale, said in _SPELLINGS.items() if re.fullmatch(said, bare)), None)


class Screen:
    """Converts one variable to °C, a block at a time, and drops what is impossible.

    This comes before any averaging, which would turn an undeclared -999 into a plausible number.
    """

    def __init__(self, units: str, origin: str, stated: Stated, feedback: Feedback) -> None:
        self._stated = stated
        self._unit_parameter = stated.parameter("TEMPERATURE_UNIT")
        self.origin = origin
        self.feedback = feedback
        self._scale = None if units.strip().lower() in NO_UNIT else celsius_scale(units)
        self._is_inferred = self._scale is None
        self._impossible = 0
        self._zeros = 0
        self._example = 0.0

    @property
    def units_read(self) -> str:
        if self._scale is None:
            return "not stated"
        return f"{self._scale.name}, from the values" if self._is_inferred else self._scale.name

    def to_celsius(self, values: np.ndarray) -> np.ndarray:
        """Works in place, on floats with NaN for no value."""
        if not values.size:
            return values
        low = np.fmin.reduce(values, axis=None)
        high = np.fmax.reduce(values, axis=None)
        if np.isnan(low):
            return values
        scale = self._scale or self._infer(values)
        if scale is None:
            values[...] = np.nan
            return values
        if self._stated.zeros == "land":
            values[values == 0] = np.nan
        elif low <= 0 <= high and scale is CELSIUS and self._stated.zeros == AUTO:
            self._drop_land_zeros(values)
        if scale is not CELSIUS:
            values *= scale.factor
            values += scale.offset_c
        low, high = (bound * scale.factor + scale.offset_c for bound in (low, high))
        if low < POSSIBLE_RANGE_C[0] or high > POSSIBLE_RANGE_C[1]:
            self._drop_impossible(values, scale)
        return values

    def _infer(self, values: np.ndarray) -> Scale | None:
        """The unit's scale as the values suggest it; None while there are only fill values."""
        sample = values[np.isfinite(values) & (values != 0)]
        distinct = np.unique(sample[:: max(len(sample) // 10_000, 1)])
        if not distinct.size or (distinct.size == 1 and not -9 < distinct[0] < 999):
            return None
        for scale in (CELSIUS, KELVIN):
            if np.mean(_is_possible(distinct + scale.offset_c)) >= 0.5:
                self._scale = scale
                self.feedback.warn(
                    f"{self.origin} states no unit.",
                    effect=f"It is taken as {scale.name}, from the range of its values.",
                    remedy=f"{self._unit_parameter} states it.",
                )
                return scale
        raise InputError(
            f"{self.origin} states no unit, and its values (around {np.median(distinct):g}) are "
            "impossible sea temperatures in both °C and kelvin. Check the variable and its scaling "
            f"or, for °F, set {self._unit_parameter}."
        )

    def _drop_land_zeros(self, values: np.ndarray) -> None:
        is_zero = values == 0
        zeros = int(np.count_nonzero(is_zero))
        if zeros and zeros > 5 * (np.count_nonzero(np.abs(values) < _NEAR_ZERO_C) - zeros):
            # A few zeros among other cold water are real; so is a field that is 0 throughout.
            rest = values[~is_zero & ~np.isnan(values)]
            if zeros > 0.02 * (zeros + rest.size) and (rest.size or self._zeros):
                values[is_zero] = np.nan
                self._zeros += zeros

    def _drop_impossible(self, values: np.ndarray, scale: Scale) -> None:
        possible = _is_possible(values)
        impossible = ~possible & ~np.isnan(values)
        wrong = (values[impossible] - scale.offset_c) / scale.factor
        if not wrong.size:
            return
        # One value that repeats is an undeclared fill. Many values mean that the unit is wrong.
        typical = float(np.median(wrong))
        looks_like = [
            s for s in (CELSIUS, KELVIN) if typical and _is_possible(typical + s.offset_c)
        ]
        is_fill = wrong.min() == wrong.max() and not looks_like
        if wrong.size > np.count_nonzero(possible) and not is_fill:
            hint = (
                f" They look like {looks_like[0].name}: if so, set {self._unit_parameter}."
                if looks_like
                else " Correct its units or its scaling."
            )
            raise InputError(
                f"{self.origin} is in {scale.name}, but most of its values (around {typical:g}) "
                f"are impossible sea temperatures.{hint}"
            )
        values[impossible] = np.nan
        self._impossible += wrong.size
        self._example = typical

    def report(self) -> None:
        if self._impossible:
            self.feedback.warn(
                f"{self.origin} has {counted(self._impossible, 'impossible temperature')}, such "
                f"as {self._example:g}, outside {POSSIBLE_RANGE_C[0]:g} to "
                f"{POSSIBLE_RANGE_C[1]:g} °C.",
                effect="Such values are treated as missing.",
            )
        if self._zeros:
            self.feedback.warn(
                f"In {self.origin}, {self._zeros:,} values of exactly 0 stand apart from all "
                "others, as land does where no fill value is set.",
                effect="They are treated as missing.",
                remedy="If they are real, set ZERO_VALUES to water.",
            )
        self._impossible = 0
        self._zeros = 0


def _is_possible(values_c: np.ndarray | float) -> np.ndarray:
    return np.logical_and(values_c >= POSSIBLE_RANGE_C[0], values_c <= POSSIBLE_RANGE_C[1])
