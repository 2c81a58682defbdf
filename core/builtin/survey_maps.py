"""The built-in survey surfaces, as scripts/make_survey_maps.py fitted them."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..facts import BUILT_IN
from ..space.density import Surface
from ..space.grid import Grid
from ..space.stages import Evidence, Grounds, Stage
from .resource_tables import RESOURCES, resource_rows

SURFACES_FILE = "survey_surfaces.npz"
STAGES_FILE = "survey_stages.csv"


@cache
def _arrays() -> tuple[Grid, dict[str, np.ndarray]]:
    with np.load(RESOURCES / SURFACES_FILE) as file:
        arrays = dict(file)
    return Grid(arrays["x_edges"], arrays["y_edges"]), arrays


def survey_cover() -> Surface:
    """1 where the surfaces have values, and 0 elsewhere."""
    grid, arrays = _arrays()
    return Surface("The surveys", grid, arrays["cover"].astype(float))


@cache
def survey_grounds() -> Grounds:
    grid, arrays = _arrays()
    surfaces: dict[str, Surface] = {}
    stages = []
    for row in resource_rows(STAGES_FILE):
        name = row["surface"]
        if name and name not in surfaces:
            values = np.where(arrays["cover"], np.exp(arrays[name].astype(float)), np.nan)
            surfaces[name] = Surface(f"The survey surface {name}", grid, values)
        unsurveyed = None
        if name:
            values = surfaces[name].values * arrays[f"{name} unsurveyed"]
            unsurveyed = Surface(surfaces[name].origin, grid, values)
        shares = (float(row[own] or 0) for own in ("unsurveyed_share", "outside_share"))
        stage = Stage(
            surfaces.get(name),
            float(row["age_days"]) if row["age_days"] else None,
            row["is_settled"] == "yes",
            Evidence(row["stage"], row["grade"], row["source"], *shares),
            unsurveyed,
        )
        stages.append((row["species"], stage))
    return Grounds.from_stages(stages, BUILT_IN)
