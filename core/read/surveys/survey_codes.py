"""What DATRAS's codes say of a row. One that resources/survey_codes.csv lacks makes it unknown."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...builtin.resource_tables import resource_rows
from ...feedback import Feedback
from ...model.species import Species, folded
from ...runs.surveys.observed_stages import RULES
from ...wording import counted
from .survey_rows import SurveyRows

_CODES = resource_rows("survey_codes.csv")
_STANDARD = {folded(row["latin_name"]): row for row in resource_rows("survey_standard_species.csv")}
# The columns of a haul that say which species were looked for in it.
RECORDING = ("standard_species", "bycatch_species")


def codes(role: str, effect: str) -> list[str]:
    return [
        code
        for row in _CODES
        if row["role"] == role and effect in row["effect"].split("; ")
        for code in row["codes"].split("; ")
    ]


def means(rows: SurveyRows, role: str, effect: str, if_empty: bool = False) -> np.ndarray:
    """Whether each row's code has that effect."""
    return np.isin(rows.flags(role), codes(role, effect) + [""] * if_empty)


def length_cm(rows: SurveyRows) -> np.ndarray:
    """Total lengths, and NaN for any other. A table with no length codes is in mm."""
    is_mm = means(rows, "length_code", "mm", if_empty=not rows.has("length_code"))
    units = [means(rows, "length_code", "cm"), is_mm]
    lengths_cm = rows.amounts("length") / np.select(units, [1, 10], np.nan)
    return np.where(means(rows, "length_type", "total", if_empty=True), lengths_cm, np.nan)


def recording(rows: SurveyRows) -> dict[str, np.ndarray]:
    """Each haul's RECORDING codes. A table that states none is taken to have recorded all."""
    stated = {role: rows.flags(role) for role in RECORDING}
    return {
        role: own if np.any(own != "") else np.full(len(own), codes(role, "other")[0], object)
        for role, own in stated.items()
    }


def was_sought(hauls: pd.DataFrame, species: Species) -> pd.Series:
    """Whether each haul would have had a row for that species, had any been caught."""
    row = _STANDARD.get(folded(species.latin_name), {"group": "other", "standard_in": ""})
    as_standard, as_bycatch = (hauls[role].isin(codes(role, row["group"])) for role in RECORDING)
    surveys = row["standard_in"].split("; ")
    return as_standard & (as_bycatch | hauls["survey"].isin(surveys) | ("any" in surveys))


def possible_lengths_cm(
    rows: SurveyRows, keys: np.ndarray, wanted: dict[str, Species], feedback: Feedback
) -> np.ndarray:
    """Each row's length, with NaN for one that its species cannot reach."""
    lengths_cm = length_cm(rows)
    for key in set(keys):
        linf_cm = wanted[key].linf_cm
        longest_cm = min(linf_cm * RULES["longest_factor"], linf_cm + RULES["longest_excess_cm"])
        too_long = np.flatnonzero((keys == key) & (lengths_cm > longest_cm))
        if too_long.size:
            feedback.warn(
                f"{rows.name} has {counted(too_long.size, 'row')} of {feedback.name(key)} longer "
                f"than that species grows, such as {lengths_cm[too_long[0]]:g} cm on "
                f"{rows.parser.sample.row_word} {rows.frame.index[too_long[0]]}.",
                effect="Such a haul is skipped for ages and biomass.",
                remedy="Check the length and its code, which says cm or mm.",
            )
            lengths_cm[too_long] = np.nan
    return lengths_cm
