"""The built-in survey surfaces, as scripts/make_survey_maps.py fitted them."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..facts import BUILT_IN
from ..space.density import Surface
from ..space.fields import Lattice
from ..space.grid import Grid
from ..space.rectangles import rectangle_numbers
from ..space.stages import Doubt, Evidence, Grounds, OwnYear, Stage
from .resource_tables import RESOURCES, resource_rows

SURFACES_FILE = "survey_surfaces.npz"
STAGES_FILE = "survey_stages.csv"
YEAR_CLASSES_FILE = "survey_year_classes.npz"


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
            Doubt(float(row["year_variance"]), int(row["year_count"]))
            if row["year_count"]
            else None,
        )
        stages.append((row["species"], stage))
    return Grounds.from_stages(stages, BUILT_IN)


def _with_anomaly(
    long_term: np.ndarray, left: np.ndarray, anomaly: np.ndarray, right: np.ndarray
) -> np.ndarray:
    return long_term * np.exp(left @ anomaly.astype(np.float32) @ right)


@cache
def survey_grounds_by_year() -> Grounds:
    """The built-in survey grounds, with each surveyed year class's own surface added."""
    grid, _ = _arrays()
    with np.load(RESOURCES / YEAR_CLASSES_FILE) as file:
        arrays = dict(file)
    lattice = Lattice(arrays["lattice_lon"], arrays["lattice_lat"])
    nodes = rectangle_numbers(*np.meshgrid(*lattice))
    left, right = lattice.interpolation(grid.x_centres, grid.y_centres)

    def with_years(key: str | None, stage: Stage) -> Stage:
        name = f"{key} {stage.evidence.stage}" if stage.evidence else ""
        if not (isinstance(stage.density, Surface) and f"{name} years" in arrays):
            return stage
        years = zip(*(arrays[f"{name} {part}"] for part in ("years", "anomalies", "fished")))
        by_year_class = {
            int(year): OwnYear(
                partial(_with_anomaly, stage.density.values, left, anomaly, right), nodes[is_fished]
            )
            for year, anomaly, is_fished in years
        }
        return replace(stage, by_year_class=by_year_class)

    stages = survey_grounds().stages
    return Grounds(
        {key: tuple(with_years(key, stage) for stage in own) for key, own in stages.items()},
        BUILT_IN,
    )
