"""Where a CF variable's cells are (CF conventions, chapter 5 and appendix F)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from .variables import Variable, coordinates_by_kind

_METRES = (
    (r"|m|met(er|re)s?( below.*)?|dbar|decibars?|db", 1.0),
    (r"cm|centimet(er|re)s?", 0.01),
    (r"km|kilomet(er|re)s?", 1000.0),
)
# No false origin lies further than half way round the earth.
_FARTHEST_M = 2e7


@dataclass(frozen=True, eq=False)
class Plane:
    """Cell centres: two axes, or two arrays of (y, x) for a curvilinear grid."""

    x: np.ndarray
    y: np.ndarray
    is_lonlat: bool
    # Width and height, where the file states them. An axis of one cell has no spacing to go by.
    cell_size: tuple[float, float] | None = None
    # Where the file states a unit of length, in metres. `x` and `y` are then in metres.
    stored_unit_m: float | None = None


# Stands for the axes of a file that this project wrote, which are in the unit of its CRS.
OWN_PLANE = Plane(np.zeros(0), np.zeros(0), False)


def metres_per_unit(units: str) -> float | None:
    return next((size for name, size in _METRES if re.fullmatch(name, units.lower())), None)


def grid_mapping_of(variable: Variable, variables: Mapping[str, Variable]) -> Variable | None:
    """The attribute may list several, as in 'crs: x y wgs84: lat lon'. The projected one counts."""
    text = variable.text("grid_mapping")
    found = [variables[name] for name in re.findall(r"(\w+):", text) or [text] if name in variables]
    return min(
        found, key=lambda m: m.text("grid_mapping_name") == "latitude_longitude", default=None
    )


def false_origin_m(mapping: Variable, plane: Plane) -> dict[str, Any]:
    """CF gives it in the unit of the axes. Many files give metres, which shows in its size."""
    names = [name for name in ("false_easting", "false_northing") if name in mapping.attributes]
    given = np.array([mapping.attributes[name] for name in names], dtype=float).ravel()
    scaled = given * (plane.stored_unit_m or 1)
    return dict(zip(names, (given if np.any(np.abs(scaled) > _FARTHEST_M) else scaled).tolist()))


def _axis_values(coordinate: Variable) -> np.ndarray:
    values = coordinate.load()
    # The shortest decimal that a float32 stands for: 50.1, not 50.099998.
    is_short = values.dtype == np.float32 and values.ndim == 1
    return np.asarray(values.astype(str) if is_short else values).astype(float)


def _only_count_cells(axes: tuple[Variable, Variable]) -> bool:
    return all(
        not axis.text("units").strip("1")
        and _axis_values(axis).min() in (0, 1)
        and np.all(np.abs(np.diff(_axis_values(axis))) == 1)
        for axis in axes
    )


def _unrotated(x: np.ndarray, y: np.ndarray, mapping: Variable) -> Plane:
    pole_lon, pole_lat, turn = (
        np.radians(float(mapping.text(name) or 0))
        for name in (
            "grid_north_pole_longitude",
            "grid_north_pole_latitude",
            "north_pole_grid_longitude",
        )
    )
    lon, lat = np.meshgrid(np.radians(x) - turn, np.radians(y))
    ahead = np.cos(lat) * np.cos(lon)
    up = np.sin(lat) * np.sin(pole_lat) + ahead * np.cos(pole_lat)
    away = ahead * np.sin(pole_lat) - np.sin(lat) * np.cos(pole_lat)
    true_lon = pole_lon + np.pi + np.arctan2(np.cos(lat) * np.sin(lon), away)
    return Plane(np.degrees(true_lon), np.degrees(np.arcsin(np.clip(up, -1, 1))), True)


def plane_of(
    variable: Variable, variables: Mapping[str, Variable], origin: str
) -> tuple[str, str, Plane]:
    """The names of its y and x dimensions, and its cell centres."""
    by_kind = coordinates_by_kind(variable, variables)

    def pair(x_kind: str, y_kind: str, rank: int) -> tuple[Variable, Variable] | None:
        x, y = (
            [c for c in by_kind.get(kind, []) if len(c.shape) == rank] for kind in (x_kind, y_kind)
        )
        is_pair = x and y and (set(x[0].dimensions) == set(y[0].dimensions)) == (rank == 2)
        return (
            (x[0], y[0])
            if is_pair and not (rank == 1 and _only_count_cells((x[0], y[0])))
            else None
        )

    if axes := pair("lon", "lat", 1):
        lon, lat = map(_axis_values, axes)
        return axes[1].dimensions[0], axes[0].dimensions[0], Plane(lon, lat, True)
    projected = pair("x", "y", 1)
    curved = pair("lon", "lat", 2)
    mapping = grid_mapping_of(variable, variables)
    units = projected[0].text("units") if projected else ""
    metres = metres_per_unit(units) if projected else None
    if curved and not (metres and mapping):
        lon, lat = map(_axis_values, curved)
        y_dimension, x_dimension = curved[0].dimensions
        lat = lat if curved[1].dimensions == curved[0].dimensions else lat.T
        if np.ptp(lon, axis=0).max() == 0 == np.ptp(lat, axis=1).max():
            lon = lon[0]
            lat = lat[:, 0]
        return y_dimension, x_dimension, Plane(lon, lat, True)
    if projected:
        dimensions = projected[1].dimensions[0], projected[0].dimensions[0]
        x, y = (_axis_values(axis) * (metres or 1) for axis in projected)
        if mapping and mapping.text("grid_north_pole_latitude"):
            return (*dimensions, _unrotated(x, y, mapping))
        if not re.match("grid_|rlon", projected[0].text("standard_name") or projected[0].name):
            return (*dimensions, Plane(x, y, False, stored_unit_m=metres if units else None))
    raise InputError(
        f"{origin}: '{variable.name}' has no longitude and latitude, or is not on a grid (its "
        f"dimensions are {', '.join(variable.dimensions)}, and axes that only count cells do not "
        "place them). Export it with its coordinates and any grid mapping; for point data use "
        "'Grid temperature observations'."
    )
