"""What a user says about a temperature input. It outranks all that the file says."""

from __future__ import annotations

from dataclasses import dataclass

from ...runs import options as allowed
from ...runs.options import Options

AUTO = "auto"


@dataclass(frozen=True)
class Stated:
    variable: str = ""
    start_month: str = ""
    time_stamps: str = AUTO
    time_step: str = AUTO
    unit: str = AUTO
    depth_levels: str = AUTO
    zeros: str = AUTO
    # Whether this is BOTTOM_TEMPERATURE.
    is_bottom: bool = False
    # With two inputs, START_MONTH is for whichever has no dates.
    shares_start_month: bool = False

    @classmethod
    def of(cls, options: Options, is_bottom: bool, has_bottom_input: bool) -> Stated:
        named = cls(is_bottom=is_bottom).parameter
        return cls(
            options.text(named("VARIABLE")),
            options.text("START_MONTH"),
            options.choice(named("TIME_STAMPS"), allowed.TIME_STAMPS),
            options.choice(named("TIME_STEP"), allowed.TIME_STEPS),
            options.choice(named("TEMPERATURE_UNIT"), allowed.TEMPERATURE_UNITS),
            options.choice("DEPTH_LEVELS", allowed.DEPTH_LEVELS),
            options.choice("ZERO_VALUES", allowed.ZERO_VALUES),
            is_bottom,
            has_bottom_input,
        )

    def parameter(self, name: str) -> str:
        """The parameter's name for this input: with BOTTOM_ before it for a bottom temperature."""
        return f"BOTTOM_{name}" if self.is_bottom else name

    @property
    def follows_terrain(self) -> bool:
        return self.depth_levels.startswith("terrain_following")

    def units(self, declared: str) -> str:
        return declared if self.unit == AUTO else self.unit
