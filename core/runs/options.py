"""The options that the toolbox and the Python API share, and the one check of each.

They go by the toolbox's names. No numpy here: this loads when QGIS starts.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from ..errors import InputError
from ..model.settings import HOUDE_WEIGHT_UNITS, PowerLaw, Settings
from ..model.species import PREY_GROUPS, SIMULATED_DAYS

# The first of each is the default.
CONSUMPTION_PERIODS = ("year_class", "year", "month")
EGG_PERIODS = ("season", "month")
FOOD_UNITS = ("gc_m2", "wet_g_m2", "tonnes")
PREY = ("all", *PREY_GROUPS)
EGG_SURVIVAL_MODES = ("published", "scaled", "uniform")
MORTALITY_LAWS = ("houde", "peterson_wroblewski")
DISTRIBUTIONS = ("uniform", "surveys", "surveys_by_year")
LIFE_STAGES = ("prerecruit", "first_year", "larval")
TIME_STAMPS = ("auto", "start", "middle", "end")
TIME_STEPS = ("auto", "month", "week", "day")
TEMPERATURE_UNITS = ("auto", "celsius", "kelvin", "fahrenheit")
DEPTH_LEVELS = ("auto", "depths", "terrain_following", "terrain_following_upward")
ZERO_VALUES = ("auto", "land", "water")
DEEP_LAYERS = ("surface", "estimated")
EGG_FORMULAS = ("paper", "measured")
ZONE_SETS = ("divisions", "ices_rectangles")

_YES_OR_NO = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Limits(NamedTuple):
    low: float
    high: float
    is_whole: bool = False


LIMITS = {
    "TEMPERATURE_OFFSET": Limits(-15, 15),
    # Wide enough that a value in kelvin reaches the check that explains it.
    "TEMPERATURE_VALUE": Limits(-1000, 1000),
    "AGE_DAYS": Limits(0, 3650, True),
    "SHORTEST_LARVA_MM": Limits(0, 200),
    # Narrow enough to catch most distances that are given in metres.
    "BUFFER_KM": Limits(0, 200),
    "FIRST_YEAR": Limits(1, 2300, is_whole=True),
    "LAST_YEAR": Limits(1, 2300, is_whole=True),
    "LARVAL_SURVIVAL_DAYS": Limits(1, SIMULATED_DAYS, is_whole=True),
}
# The field of Settings that each option sets.
SETTING_OF = {
    "FIXED_EGG_DAYS": "fixed_egg_days",
    "FIXED_EGG_MORTALITY": "fixed_egg_mortality_per_day",
    "WARN_BELOW": "extrapolates_below_c",
    "WARN_ABOVE": "extrapolates_above_c",
    "DRY_WET_RATIO": "dry_per_wet_weight",
    "SETTLING_AGE": "settling_age_days",
    "MORTALITY_WEIGHT_UNIT": "houde_weight_unit",
    "WINTER_RING_GROWTH_LAG": "winter_ring_growth_lag",
    "SPLIT_PLUS_GROUP": "split_plus_group",
    "PLUS_GROUP_GROWS": "plus_group_grows",
    "SIMULATED_POSTRECRUITS": "simulated_postrecruits",
}
# Far wider than any fish needs, but they catch a wrong sign, and a percentage given for a share.
_SETTING_LIMITS = {
    "immature_food_per_growth": Limits(1, 100),
    "mature_food_per_growth": Limits(1, 100),
    "female_share": Limits(0.01, 1),
    "egg_mortality_intercept": Limits(-20, 3),
    "egg_mortality_slope_per_c": Limits(-1, 1),
    "pauly_pullin_calibration": Limits(0.01, 100),
    "pauly_pullin_intercept": Limits(-20, 20),
    "pauly_pullin_diameter_slope": Limits(-10, 10),
    "pauly_pullin_temperature_slope": Limits(-20, 0),
    "pauly_pullin_shift_c": Limits(0, 300),
    "houde_coefficient_per_day": Limits(1e-6, 1000),
    "houde_exponent": Limits(0, 2),
    "dry_per_wet_weight": Limits(0.01, 1),
    "extrapolates_below_c": Limits(-5, 40),
    "extrapolates_above_c": Limits(-5, 40),
    "settling_age_days": Limits(1, SIMULATED_DAYS),
    "spawner_length_share": Limits(0.01, 1),
    "fixed_egg_days": Limits(0.01, 365),
    "fixed_egg_mortality_per_day": Limits(0, 10),
}
LIMITS.update(
    {name: _SETTING_LIMITS[field] for name, field in SETTING_OF.items() if field in _SETTING_LIMITS}
)


def as_number(value: Any) -> float:
    """The value as a float, or NaN if it is not a number."""
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def checked_number(name: str, value: Any, limits: Limits) -> float:
    """The value as a float within its limits; or raises InputError."""
    number = as_number(value)
    if not limits.low <= number <= limits.high or (limits.is_whole and number % 1):
        raise InputError(
            f"{name} is '{value}', but must be a {'whole ' if limits.is_whole else ''}number from "
            f"{limits.low:.12g} to {limits.high:.12g}."
        )
    return number


def checked_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    """The choice that the value spells, in any case; or raises InputError."""
    word = str(value).strip().lower()
    if word not in choices:
        raise InputError(f"{name} is '{value}', but must be one of: {', '.join(choices)}.")
    return word


def checked_switch(name: str, value: Any) -> bool:
    """True or false, from the value or a word for it; or raises InputError."""
    word = str(value).strip().lower()
    if word not in _YES_OR_NO:
        raise InputError(f"{name} must be true or false, not '{word}'.")
    return _YES_OR_NO[word]


def split_names(value: Any) -> list[str]:
    """The names in a text with commas, or in any collection of such texts."""
    if value is None:
        return []
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        return [word.strip() for word in re.split("[,;]", str(value)) if word.strip()]
    return [name for item in value for name in split_names(item)]


def _checked_setting(field: str, name: str, value: Any) -> Any:
    if value is None and field.startswith(("fixed_", "other_")):
        return None
    if field in _SETTING_LIMITS:
        return checked_number(name, value, _SETTING_LIMITS[field])
    if field == "houde_weight_unit":
        return checked_choice(name, value, list(HOUDE_WEIGHT_UNITS))
    if field != "other_mortality_law":
        return checked_switch(name, value)
    if not isinstance(value, PowerLaw):
        raise InputError(f"{name} must be a PowerLaw. To choose a law by name, use mortality_law.")
    return value


class Options:
    """Checked options. `given` finds a value by name; `spelt` gives a name as users write it."""

    def __init__(self, given: Callable[[str], Any], spelt: Callable[[str], str] = str) -> None:
        self._given = given
        self.spelt = spelt

    def number(self, name: str) -> float | None:
        """The checked value, or None if it is not given."""
        value = self._given(name)
        return None if value is None else checked_number(self.spelt(name), value, LIMITS[name])

    def integer(self, name: str) -> int | None:
        """As `number`, for a whole number."""
        number = self.number(name)
        return None if number is None else int(number)

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """The checked choice, or the first if none is given."""
        value = self._given(name)
        return choices[0] if value is None else checked_choice(self.spelt(name), value, choices)

    def switch(self, name: str, default: bool) -> bool:
        """The checked value, or that default if none is given."""
        value = self._given(name)
        return default if value is None else checked_switch(self.spelt(name), value)

    def text(self, name: str) -> str:
        """The value without its outer spaces, or '' if it is not given."""
        value = self._given(name)
        return "" if value is None else str(value).strip()

    def names(self, name: str) -> list[str]:
        """The names that are given, which may be none."""
        return split_names(self._given(name))

    def settings(self, defaults: Settings) -> Settings:
        """The defaults, changed by the options that set a field and by the API's `settings`."""
        by_field = self._given("SETTINGS") or {}
        if not isinstance(by_field, Mapping):
            raise InputError("settings must be a mapping, as in {'fixed_egg_days': 10}.")
        changes = {}
        for key, value in by_field.items():
            field = checked_choice("A key of settings", key, [f.name for f in fields(Settings)])
            changes[field] = _checked_setting(field, key, value)
        for name, field in SETTING_OF.items():
            if self._given(name) is None:
                continue
            value = _checked_setting(field, self.spelt(name), self._given(name))
            if changes.setdefault(field, value) != value:
                raise InputError(f"{self.spelt(name)} and settings['{field}'] differ. Give one.")
        return replace(defaults, **changes)
