"""Peterson and Wroblewski's curve beside Heath's law, and their Table 1."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...errors import InputError
from ...model import mortality
from ...model.settings import Settings
from ...model.sizespectrum import Spectrum
from ...model.species import DAYS_PER_YEAR

_PARAMETERS = {"alpha": "alpha_per_s", "k": "k_per_s", "q": "q", "p": "p"}
_CHANGES_PCT = (-25, -5, 5, 25)
_POINTS_PER_DECADE = 10


def mortality_curve(
    spectrum: Spectrum, lightest_dry_g: float, heaviest_dry_g: float, settings: Settings
) -> pd.DataFrame:
    """A row per weight, with the spectrum's mortality and Houde's."""
    if not 0 < lightest_dry_g < heaviest_dry_g:
        raise InputError("MIN_WEIGHT must be above 0 and below MAX_WEIGHT.")
    count = max(round(_POINTS_PER_DECADE * np.log10(heaviest_dry_g / lightest_dry_g)), 1) + 1
    dry_g = np.geomspace(lightest_dry_g, heaviest_dry_g, count)
    wet_g = dry_g / settings.dry_per_wet_weight
    per_day = mortality.base_mortality_per_day(wet_g, spectrum.law(settings.dry_per_wet_weight))
    return pd.DataFrame(
        {
            "dry_weight_g": dry_g,
            "wet_weight_g": wet_g,
            "mortality_per_year": per_day * DAYS_PER_YEAR,
            "mortality_per_day": per_day,
            "houde_per_day": mortality.base_mortality_per_day(wet_g, mortality.houde_law(settings)),
        }
    )


def sensitivity_table(spectrum: Spectrum) -> pd.DataFrame:
    """Table 1: a row per parameter and change, with the percent change in mortality."""
    return pd.DataFrame(
        {
            "parameter": label,
            "perturbation_pct": change,
            "mortality_change_pct": spectrum.sensitivity_pct(name, change),
        }
        for label, name in _PARAMETERS.items()
        for change in _CHANGES_PCT
    )
