"""Species in the form of SPECIES_TABLE, a row each."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from ..model.species import Species
from ..read.parameters.species_cells import TYPES
from ..read.parameters.species_rows import column_values


def species_frame(all_species: Iterable[Species]) -> pd.DataFrame:
    frame = pd.DataFrame([column_values(species) for species in all_species])
    for name, kind in TYPES.items():
        if kind == "bool":
            frame[name] = frame[name].map({True: "yes", False: "no"})
        elif kind == "tuple[str, ...]":
            frame[name] = frame[name].map("; ".join)
        elif kind.endswith("None"):
            frame[name] = frame[name].astype(float).astype("Int64" if "int" in kind else float)
    frame["maturity_at_age"] = [
        " ".join("v" if share is None else f"{share:g}" for share in ogive)
        for ogive in frame["maturity_at_age"]
    ]
    frame.insert(1, "based_on", "")
    return frame[[*(name for name in frame if name != "source"), "source"]]
