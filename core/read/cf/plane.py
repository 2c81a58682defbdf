"""Where a CF variable's cells are (CF conventions, chapter 5 and appendix F)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.grid import Projection
from .variables import Variable, axis_kind, coordinates_by_kind

_METRES = (
    (r"|m|met(er|re)s?( below.*)?|dbar|decibars?|db", 1.0),
    (r"cm|centimet(er|re)s?", 0.01),
    (r"km|kilomet(er|re)s?", 1000.0),
)
# No false origin lies further than half way round the earth.
_FARTHEST_M = 2e7
# In cells. Two declarations of a cell's centre that are nearer than this agree.
_AGREEING = 0.1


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

    def in_crs(self, projection: Projection | None) -> tuple[Plane, Projection | None]:
        """The plane and projection for a declared CRS, where no projection means degrees."""
        return replace(self, is_lonlat=projection is None), projection


# Stands for the axes of a file that this project wrote, which are in the unit of its CRS.
OWN_PLANE = Plane(np.zeros(0), np.zeros(0), False)


def metres_per_unit(units: str) -> float | None:
    return next((size for name, size in _METRES if re.fullmatch(name, units.lower())), None)


def grid_mapping_of(variable: Variable, variables: Mapping[str, Variable]) -> Variable | None:
    """A variable's grid mapping. Of several, as in 'crs: x y wgs84: lat lon', the projected one."""
    text = variable.text("grid_mapping")
    found = [variables[name] for name in re.findall(r"(\w+):", text) or [text] if name in variables]
    return min(
        found, key=lambda m: m.text("grid_mapping_name") == "latitude_longitude", default=None
    )


def false_origin_m(mapping: Variable, plane: Plane) -> dict[str, Any]:
    """The false easting and northing in metres.

    CF gives them in the unit of the axes. Many files give metres, which shows in their size.
    """
    names = [name for name in ("false_easting", "false_northing") if name in mapping.attributes]
    given = np.array([mapping.attributes[name] for name in names], dtype=float).ravel()
    scaled = given * (plane.stored_unit_m or 1)
    return dict(zip(names, (given if np.any(np.abs(scaled) > _FARTHEST_M) else scaled).tolist()))


def _axis_values(coordinate: Variable) -> np.ndarray:
    values = coordinate.load()
    # The shortest decimal that a float32 stands for: 50.1, not 50.099998.
    is_short = values.dtype == np.float32 and values.ndim == 1
    return np.asarray(values.astype(str) if is_short else values).astype(float)


def _apart(values: np.ndarray, others: np.ndarray, axis: Variable) -> np.ndarray:
    return (values - others + 180) % 360 - 180 if axis_kind(axis) == "lon" else values - others


def _centres(
    axis: Variable, variables: Mapping[str, Variable], origin: str, feedback: Feedback
) -> np.ndarray:
    """The middle of each cell's bounds, where a coordinate stands elsewhere in its cell."""
    values = _axis_values(axis)
    bounds = variables.get(axis.text("bounds"))
    if bounds is None or bounds.dimensions[:-1] != axis.dimensions:
        return values
    corners = _apart(bounds.load().astype(float), values[..., None], axis)
    to_middle = corners.mean(axis=-1)
    width = np.ptp(corners, axis=-1)
    off_centre = np.median(np.abs(to_middle[width > 0]) / width[width > 0]) if width.any() else 0
    if off_centre > 0.5 + _AGREEING:
        feedback.warn(
            f"In {origin}, '{axis.name}' lies outside its own bounds, '{bounds.name}'.",
            effect="The cells are placed by the coordinate, and the bounds are not used.",
        )
    return values + to_middle if _AGREEING < off_centre <= 0.5 + _AGREEING else values


def _are_nominal(axes: tuple[Variable, Variable], curved: tuple[Variable, Variable]) -> bool:
    """Whether each cell's own longitude or latitude departs from those of its row and column."""
    for axis, true in zip(axes, curved):
        if axis.dimensions[0] not in true.dimensions:
            return False
        own = _axis_values(axis)
        values = np.moveaxis(_axis_values(true), true.dimensions.index(axis.dimensions[0]), -1)
        spacing = np.median(np.abs(np.diff(own))) if len(own) > 1 else np.inf
        # Models leave the coordinates of land as a fill value, or as 0 or -1.
        is_given = (np.abs(values) <= 720) & ~np.isin(values, (0, -1))
        if np.any(np.abs(_apart(values, own, axis))[is_given] > _AGREEING * spacing):
            return True
    return False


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
    variable: Variable, variables: Mapping[str, Variable], origin: str, feedback: Feedback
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

    def centres(axis: Variable) -> np.ndarray:
        return _centres(axis, variables, origin, feedback)

    curved = pair("lon", "lat", 2)
    is_declared = curved and {own.name for own in curved} <= {*variable.text("coordinates").split()}
    axes = pair("lon", "lat", 1)
    if axes and not (curved and is_declared and _are_nominal(axes, curved)):
        lon, lat = map(centres, axes)
        return axes[1].dimensions[0], axes[0].dimensions[0], Plane(lon, lat, True)
    projected = pair("x", "y", 1)
    mapping = grid_mapping_of(variable, variables)
    units = projected[0].text("units") if projected else ""
    metres = metres_per_unit(units) if projected else None
    if curved and not (metres and mapping):
        lon, lat = map(centres, curved)
        y_dimension, x_dimension = curved[0].dimensions
        lat = lat if curved[1].dimensions == curved[0].dimensions else lat.T
        if np.ptp(lon, axis=0).max() == 0 == np.ptp(lat, axis=1).max():
            lon = lon[0]
            lat = lat[:, 0]
        return y_dimension, x_dimension, Plane(lon, lat, True)
    if projected:
        dimensions = projected[1].dimensions[0], projected[0].dimensions[0]
        x, y = (centres(axis) * (metres or 1) for axis in projected)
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
