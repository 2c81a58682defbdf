"""The built-in depths, and the fit of the seabed's temperature, from scripts/make_seabed.py."""

from __future__ import annotations

from dataclasses import fields
from functools import cache

import numpy as np

from ..model.seabed import WINTER_MONTH, SeabedFit
from ..space.grid import Grid
from .resource_tables import RESOURCES, resource_numbers

DEPTHS_FILE = "depths.npz"
FIT_FILE = "seabed_fit.csv"
BY_MONTH = ("most_kept", "shift")


@cache
def seabed_fit() -> SeabedFit:
    numbers = resource_numbers(FIT_FILE)
    months = range(WINTER_MONTH + 1, 13)
    by_month = {name: {own: numbers[f"{name}_{own}"] for own in months} for name in BY_MONTH}
    others = {own.name: numbers[own.name] for own in fields(SeabedFit) if own.name not in BY_MONTH}
    return SeabedFit(**{**others, **by_month})  # type: ignore[arg-type]


def seabed_errors_c() -> tuple[float, float]:
    """The seabed fit's root mean square errors on unseen hauls, in summer and in winter."""
    numbers = resource_numbers(FIT_FILE)
    return numbers["summer_error_c"], numbers["winter_error_c"]


@cache
def _depths() -> dict[str, np.ndarray]:
    with np.load(RESOURCES / DEPTHS_FILE) as file:
        return dict(file)


def depth_grid() -> Grid:
    """A cell around each of the built-in depths, which reach well beyond Subarea 4."""
    lon, lat = (_depths()[axis] for axis in ("lon", "lat"))
    width, height = (np.ptp(own) / (len(own) - 1) for own in (lon, lat))
    return Grid.regular(
        lon[0] - width / 2, lat[-1] + height / 2, width, height, (len(lat), len(lon))
    )


def depth_at_m(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Depth, bilinear between ETOPO5's points. Land is 0, and points beyond take the edge's."""
    depths = _depths()
    nodes = depths["depth_m"]
    row, column = (
        np.interp(points, axis, np.arange(len(axis)))
        for points, axis in ((lat, depths["lat"]), (lon, depths["lon"]))
    )
    south = np.minimum(row.astype(np.int64), len(nodes) - 2)
    west = np.minimum(column.astype(np.int64), nodes.shape[1] - 2)
    east_share = column - west
    lower, upper = (
        nodes[own, west] * (1 - east_share) + nodes[own, west + 1] * east_share
        for own in (south, south + 1)
    )
    return lower + (upper - lower) * (row - south)
