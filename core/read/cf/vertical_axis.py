"""How deep each level of a CF variable is (CF conventions, sections 4.3, 7.1 and 7.3)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.depth_layers import Levels
from .plane import metres_per_unit
from .stated import Stated
from .variables import Variable, axis_kind, bounds_of, kind_by_name

_AT_SEABED = Levels(np.array([np.inf]))
_DEEPEST_SEA_M = 12_000
# A level may lie this far outside its own bounds, as both are rounded.
_ROUNDING_M = 0.5


@dataclass(frozen=True, eq=False)
class Vertical:
    # Indices of the file's levels, from the surface down.
    order: np.ndarray
    # None for levels that follow the terrain and have no fixed depth.
    levels: Levels | None


def vertical_of(
    depth: Variable,
    variables: Mapping[str, Variable],
    origin: str,
    stated: Stated,
    feedback: Feedback,
) -> Vertical | None:
    """The depth levels of a vertical axis; None for a single level that has no depth."""
    values = np.atleast_1d(depth.load()).astype(float)
    units = depth.text("units")
    size = np.abs(values)
    metres = metres_per_unit(units)
    is_up = depth.text("positive").lower() == "up"
    if stated.depth_levels == "depths":
        return _of_depths(size * (metres or 1), depth, variables, origin, feedback)
    if re.search(r"above (the )?(sea ?(floor|bed)|bottom)", depth.description):
        feedback.warn(
            f"In {origin}, '{depth.name}' is a height above the seabed.",
            effect="Only its lowest level is read, as the deep layer.",
        )
        return Vertical(size.argsort()[:1], _AT_SEABED)
    is_sigma = re.search(r"sigma|ocean s coord|s rho|siglay", depth.description) or (
        len(values) > 1 and size.max() <= 1 and not (metres and units) and set(size) != {0, 1}
    )
    if is_sigma and size.max() <= 1:
        below = 1 - size if values.min() >= 0 and is_up else size
        if len(values) > 1:
            return Vertical(np.argsort(below), None)
        # One level in the lower half of the water is no surface, whatever its depth.
        return Vertical(np.zeros(1, np.int64), _AT_SEABED) if below[0] > 0.5 else None
    is_index = len(values) > 1 and not units and np.all(np.abs(np.diff(values)) == 1)
    if len(values) > 1 and stated.depth_levels == "terrain_following_upward":
        return Vertical(np.argsort(-values), None)
    if metres is None or is_index or is_sigma:
        return _of_numbered_levels(values, depth, origin, stated, feedback)
    if is_up and values.min() >= 0 and values.max() > 0:
        feedback.warn(
            f"In {origin}, '{depth.name}' is positive upwards, which puts its levels in the air.",
            effect="They are taken as depths.",
            remedy="If they are depths, DEPTH_LEVELS states that.",
        )
    return _of_depths(size * metres, depth, variables, origin, feedback)


def _of_numbered_levels(
    values: np.ndarray, axis: Variable, origin: str, stated: Stated, feedback: Feedback
) -> Vertical | None:
    units = axis.text("units")
    why = f"is in '{units}'" if units else "only counts levels"
    if len(values) == 1:
        if abs(values[0]) > 1:
            feedback.warn(
                f"The one level of {origin} has no depth: '{axis.name}' {why}.",
                effect="Unless it is the bottom temperature, it is taken as the surface.",
            )
        return None
    if not stated.follows_terrain:
        raise _not_depths(
            origin,
            axis.name,
            why,
            "If they run from the surface to the seabed in every cell, set DEPTH_LEVELS to "
            "terrain_following.",
        )
    direction = axis.text("positive").lower() or ("up" if "s rho" in axis.description else "")
    if not direction:
        feedback.warn(
            f"{origin} does not say which end of '{axis.name}' is the surface.",
            effect="Its lowest number is taken as the surface.",
            remedy="If the levels are numbered from the seabed, set DEPTH_LEVELS to "
            "terrain_following_upward.",
        )
    return Vertical(np.argsort(-values if direction == "up" else values), None)


def _not_depths(origin: str, name: str, why: str, remedy: str) -> InputError:
    return InputError(
        f"{origin}: the vertical axis '{name}' {why}, so its levels are not true depths. {remedy} "
        "Otherwise extract its surface and bottom levels, and give them as TEMPERATURE and "
        "BOTTOM_TEMPERATURE."
    )


def _of_depths(
    depth_m: np.ndarray,
    axis: Variable,
    variables: Mapping[str, Variable],
    origin: str,
    feedback: Feedback,
) -> Vertical:
    order = np.argsort(depth_m)
    depth_m = depth_m[order]
    if not (np.all(np.diff(depth_m) > 0) and depth_m[-1] < _DEEPEST_SEA_M):
        why = "repeats a depth or goes deeper than any sea"
        raise _not_depths(origin, axis.name, why, "Correct its values or its units.")
    bounds = bounds_of(axis, variables)
    if bounds is None:
        return Vertical(order, Levels(depth_m))
    units = variables[axis.text("bounds")].text("units") or axis.text("units")
    # A bound on the other side of zero is above the surface.
    downward = np.sign(bounds.flat[np.abs(bounds).argmax()])
    bounds_m = np.maximum(bounds * downward, 0)[order] * (metres_per_unit(units) or 1)
    outside_m = np.maximum(bounds_m.min(axis=1) - depth_m, depth_m - bounds_m.max(axis=1))
    if np.all(outside_m <= _ROUNDING_M):
        return Vertical(order, Levels(depth_m, bounds_m))
    feedback.warn(
        f"In {origin}, '{axis.name}' lies outside its own bounds, '{axis.text('bounds')}'.",
        effect="The levels are weighted by their spacing, and the bounds are not used.",
    )
    return Vertical(order, Levels(depth_m))


def warn_of_unplaced_depths(
    variable: Variable, variables: Mapping[str, Variable], origin: str, feedback: Feedback
) -> None:
    """Warns if a variable has no vertical axis, though its attributes speak of one."""
    named = {
        "cell_methods": re.findall(r"(\w+):(?![^(]*\))", variable.text("cell_methods")),
        "coordinates": [own for own in variable.text("coordinates").split() if own in variables],
    }
    for attribute, names in named.items() if not variable.is_bottom else ():
        for name in names:
            if (axis_kind(variables[name]) if name in variables else kind_by_name(name)) == "depth":
                feedback.warn(
                    f"{origin} has no depth levels, but its {attribute} name the depth '{name}'.",
                    effect="It is used as a layer all the same, and may be of other water than "
                    "0-30 m, or than 30 m to the seabed.",
                    remedy="Give the file with its levels.",
                )
                return
