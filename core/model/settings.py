"""The constants and choices that all species share. Defaults are in resources/constants.csv."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

# The readings of Eq. 6's unstated unit: units per gram, and whether the weight is dry.
HOUDE_WEIGHT_UNITS = {
    "dry_ug": (1e6, True),
    "wet_ug": (1e6, False),
    "dry_mg": (1e3, True),
    "wet_mg": (1e3, False),
    "dry_g": (1.0, True),
    "wet_g": (1.0, False),
}


@dataclass(frozen=True)
class PowerLaw:
    """Daily mortality = coefficient × (wet grams × units_per_wet_g)^-exponent."""

    coefficient_per_day: float
    # An array of shape (draws, 1) gives a law for each draw.
    exponent: Any
    units_per_wet_g: float


@dataclass(frozen=True)
class Settings:
    immature_food_per_growth: float
    mature_food_per_growth: float
    female_share: float
    egg_mortality_intercept: float
    egg_mortality_slope_per_c: float
    pauly_pullin_calibration: float
    pauly_pullin_intercept: float
    pauly_pullin_diameter_slope: float
    pauly_pullin_temperature_slope: float
    pauly_pullin_shift_c: float
    houde_coefficient_per_day: float
    houde_exponent: float
    houde_weight_unit: str
    dry_per_wet_weight: float
    extrapolates_below_c: float
    extrapolates_above_c: float
    settling_age_days: float
    spawner_length_share: float

    # A law that replaces Eq. 6, such as that of Peterson and Wroblewski.
    other_mortality_law: PowerLaw | None = None
    # The paper's sensitivity test holds these at 10 d and 0.225 per day.
    fixed_egg_days: float | None = None
    fixed_egg_mortality_per_day: float | None = None
    # Where ages are winter rings, take Eq. 11's age-1 weight from year y+2 and not y+1.
    winter_ring_growth_lag: bool = True
    # Follow only the fish that enter the plus group, and not the whole group.
    split_plus_group: bool = True
    # Count growth within the plus group, from the change in its mean weight.
    plus_group_grows: bool = False
    # Count simulated days between the prerecruit stage and the first kept age as post-recruit.
    simulated_postrecruits: bool = True
