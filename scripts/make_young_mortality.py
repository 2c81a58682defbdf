"""Writes resources/young_mortality.csv: each youngest age's mortality, from the newest run with it.

Usage: .venv/bin/python scripts/make_young_mortality.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
# By species: the run, its ages that are needed, and its name for people.
_RUNS = {
    "whiting": ("BIM", [0], "ICES WGNSSK's assessment of whg.27.47d with data to 2024"),
    "sole": ("SS3_2024", [0], "ICES WGNSSK's assessment of sol.27.4 of 2024"),
    "mackerel": ("icesdata", [0, 1], "ICES WGWIDE's assessment of mac.27.nea with data to 2020"),
}
_SAITHE_SOURCE = "ICES WGSAM's North Sea SMS key run of 2011"


def _saithe(assessments: Path) -> pd.DataFrame:
    """No later run has its ages 1 and 2. This one has no column of mortality, but only numbers."""
    table = pd.read_csv(assessments / "north_sea_assessments.csv").query("species == 'saithe'")
    numbers = table.pivot(index="year", columns="age", values="numbers_thousands")
    survival = numbers.shift(-1).shift(-1, axis=1) / numbers
    rows = -np.log(survival[[1, 2]]).melt(ignore_index=False, value_name="mortality")["mortality"]
    ages = np.repeat([1, 2], len(survival))
    return rows.reset_index().assign(age=ages, species="saithe", source=_SAITHE_SOURCE).dropna()


def young_mortality(assessments: Path) -> pd.DataFrame:
    runs = pd.read_csv(assessments / "rival_runs_at_age.csv")
    runs["mortality"] = runs.m + runs.f
    parts = [
        runs[(runs.species == key) & (runs.run == run) & runs.age.isin(ages)].assign(source=source)
        for key, (run, ages, source) in _RUNS.items()
    ]
    table = pd.concat([*parts, _saithe(assessments)]).round({"mortality": 2})
    table = table.sort_values(["species", "age", "year"]).rename(columns={"year": "from_year"})
    is_changed = table.groupby(["species", "age"]).mortality.diff() != 0
    return table.loc[is_changed.to_numpy(), ["species", "age", "from_year", "mortality", "source"]]


if __name__ == "__main__":
    data = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "data"
    young_mortality(data / "assessments").to_csv(
        ROOT / "resources/young_mortality.csv", index=False
    )
