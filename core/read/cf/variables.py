"""Which variable is the sea temperature, and what each of its dimensions is."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from .celsius import celsius_scale
from .stated import Stated
from .times import is_time_units

_SEA_NAMES = (
    r"thetao\w*|bigthetao|tos|sst|analysed_sst|votemper|sosstsst|toce\w*|temp|temperature|theta|"
    r"water_temp|pottmp|potemp|t_an|t|to|tem|wtmp|seatemp|sea_\w*temp\w*"
)
_BOTTOM_NAMES = r"bottom_?t\w*|tob|sbt|nbt|t_?bot\w*|bot_?t\w*|temp_?bot\w*"
# Words that a sea temperature's own standard name outranks.
_DOUBTFUL = "a difference"
_SEA_STANDARD_NAME = r"sea_(water|surface)_(\w+_)?temperature(_at_sea_floor)?"
_NOT_SEA = (
    (
        "air temperature",
        r"\bair\b(?!.sea)|\bairt|\b2t\b|"
        r"\btas(min|max)?\b|\bt2m?\b|\b2 ?m(etre)? temp|dew ?point|\bskt\b",
    ),
    ("an anomaly", r"anom|\bssta\b|tendency|increment"),
    (_DOUBTFUL, r"\b(trend|difference|bias)(es|s)?\b(?!.?(correct|adjust|remov))"),
    ("an error estimate", r"\berr|standard dev|\bstd\b|\bsd\b|uncertaint|variance|\bnumber of"),
    ("not water", r"\bsea ice (surface )?temp|\bice (surface )?temp|\bsoil|\bland surface"),
)


def _no_values() -> np.ndarray:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: Mapping[str, Any]
    # All its values, unpacked. Called only for coordinates and their bounds.
    load: Callable[[], np.ndarray] = _no_values

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, "")).strip()

    @property
    def description(self) -> str:
        names = (self.name, self.text("standard_name"), self.text("long_name"))
        return " ".join(names).lower().replace("_", " ")

    @property
    def is_bottom(self) -> bool:
        return bool(
            re.fullmatch(_BOTTOM_NAMES, self.name.lower())
            or re.search(r"sea ?floor|bottom|sea ?bed|\b(tob|sbt|nbt)\b", self.description)
        )


def why_not_sea_temperature(variable: Variable) -> str | None:
    is_declared = re.fullmatch(_SEA_STANDARD_NAME, variable.text("standard_name"))
    for reason, pattern in _NOT_SEA:
        if re.search(pattern, variable.description) and not (is_declared and reason == _DOUBTFUL):
            return reason
    units = variable.text("units")
    return f"in '{units}'" if celsius_scale(units) is None and units else None


def check_is_sea_temperature(
    variable: Variable, origin: str, stated: Stated, feedback: Feedback, others: Sequence[str] = ()
) -> None:
    """Raises InputError for a variable that is not a sea temperature.

    A variable that the user has named passes with a warning, unless its unit is no temperature's.
    """
    units = stated.units(variable.text("units"))
    reason = why_not_sea_temperature(
        replace(variable, attributes={**variable.attributes, "units": units})
    )
    if not reason:
        return
    subject = f"{origin}: {_described(variable)}" if variable.name else origin
    if stated.variable and celsius_scale(units):
        feedback.warn(
            f"{subject} seems to be {reason}, and not a sea temperature.",
            effect="It is used as asked.",
        )
        return
    override = (
        f"If its unit is only mislabelled, set {stated.parameter('TEMPERATURE_UNIT')}"
        if celsius_scale(units) is None
        else f"If its name misleads, write it in {stated.parameter('VARIABLE')}"
    )
    raise InputError(
        f"{subject} is {reason}, not a sea temperature. Use {', '.join(others) or 'another file'}. "
        f"{override}."
    )


def likelihood(variable: Variable) -> int:
    """2 if named as a sea temperature, 1 if only its unit says temperature, or else 0."""
    if why_not_sea_temperature(variable):
        return 0
    is_named = (
        re.fullmatch(r"sea_\w*temperature\w*", variable.text("standard_name"))
        or re.fullmatch(f"{_SEA_NAMES}|{_BOTTOM_NAMES}", variable.name.lower())
        or re.search(r"(sea|water|ocean|bottom|potential)\b.*temperature", variable.description)
    )
    return 2 if is_named else int(bool(variable.text("units")) or "temp" in variable.description)


def gridded_variables(variables: Mapping[str, Variable]) -> list[Variable]:
    """The variables that are data on a grid, and not coordinates or their bounds."""
    auxiliary = {
        name
        for variable in variables.values()
        for attribute in ("bounds", "coordinates", "climatology", "edges")
        for name in variable.text(attribute).split()
    }
    return [
        variable
        for variable in variables.values()
        if len(variable.shape) >= 2
        and variable.name not in auxiliary
        and axis_kind(variable) not in ("lon", "lat")
        and not re.search(r"(bnds|bounds)$", variable.name)
    ]


def choose_variables(
    variables: Mapping[str, Variable],
    origin: str,
    stated: Stated,
    feedback: Feedback,
    layer_name: str = "",
) -> tuple[Variable, Variable | None]:
    """The temperature to read and, if the file holds one beside it, the bottom temperature.

    `layer_name` is the variable of a loaded layer, which a user may have picked by chance.
    """
    asked = stated.variable or layer_name
    grids = gridded_variables(variables)
    best = max(map(likelihood, grids), default=0)
    candidates = [variable for variable in grids if best and likelihood(variable) == best]
    bottoms = [variable for variable in candidates if variable.is_bottom]
    others = [variable for variable in candidates if not variable.is_bottom]
    parameter = stated.parameter("VARIABLE")
    if asked:
        pool = [v for v in grids if v.name == asked] or [
            v for v in grids if v.name.lower() == asked.lower()
        ]
        if not pool:
            raise InputError(
                f"{origin} has no grid called '{asked}'. Set {parameter} to one of: "
                f"{', '.join(variable.name for variable in candidates or grids)}."
            )
    elif candidates:
        pool = (bottoms or others) if stated.is_bottom else (others or bottoms)
        # A field with depth levels holds all that a surface field beside it does.
        most = max(_long_dimensions(variable) for variable in pool)
        pool = [variable for variable in pool if _long_dimensions(variable) == most]
    else:
        # A lone variable with no name or unit to go by, such as GDAL's Band1.
        pool = grids if len(grids) == 1 else []
    if len(pool) != 1:
        listed = ", ".join(_described(variable) for variable in pool or grids) or "none"
        found = "several variables that could be" if pool else "no variable that is clearly"
        raise InputError(
            f"{origin} has {found} the sea temperature: {listed}. Name it in {parameter}."
        )
    chosen = pool[0]
    check_is_sea_temperature(chosen, origin, stated, feedback, [v.name for v in candidates])
    if len(bottoms) > 1 and not (chosen.is_bottom or stated.is_bottom):
        feedback.info(
            f"{origin} has several bottom temperatures: {', '.join(v.name for v in bottoms)}. None "
            "is used unless BOTTOM_VARIABLE names it."
        )
    return chosen, bottoms[0] if len(bottoms) == 1 and not chosen.is_bottom else None


def _long_dimensions(variable: Variable) -> int:
    return sum(size > 1 for size in variable.shape)


def _described(variable: Variable) -> str:
    long_name = variable.text("long_name") or variable.text("standard_name")
    return f"'{variable.name}'" + (f" ({long_name})" if long_name else "")


def axis_kind(variable: Variable) -> str | None:
    """lon, lat, x, y, time or depth (CF conventions, chapter 4), or by name where CF is silent."""
    units = variable.text("units").lower()
    standard = variable.text("standard_name")
    name = variable.name.lower()
    axis = variable.text("axis").upper()
    if standard in ("projection_x_coordinate", "grid_longitude") or name == "rlon":
        return "x"
    if standard in ("projection_y_coordinate", "grid_latitude") or name == "rlat":
        return "y"
    for kind, word, compass in (("lon", "longitude", "east"), ("lat", "latitude", "north")):
        by_units = re.fullmatch(rf"degrees?[ _]?({compass}|{compass[0]})", units)
        if (
            by_units
            or standard == word
            or re.fullmatch(rf"(nav_|t|geo)?({kind}g?|{word})(_\w+)?", name)
        ):
            return kind
    if is_time_units(units) or standard == "time" or axis == "T":
        return "time"
    if axis == "Z" or variable.text("positive") or "formula_terms" in variable.attributes:
        return "depth"
    return kind_by_name(name) or {"X": "x", "Y": "y"}.get(axis)


def kind_by_name(name: str) -> str | None:
    patterns = {
        "time": r"\w*time\w*|t|date|months?",
        "depth": (
            r"\w*depth\w*|z|z_\w+|z?lev(el)?s?\d*|nav_lev|zax\w*|layer|s_rho|sig(ma|lay)|k|pres\w*|"
            r"elevation"
        ),
        "x": r"x|xc|easting",
        "y": r"y|yc|northing",
    }
    return next(
        (kind for kind, pattern in patterns.items() if re.fullmatch(pattern, name.lower())), None
    )


def coordinates_of(variable: Variable, variables: Mapping[str, Variable]) -> Sequence[Variable]:
    """A variable's coordinates: its dimensions' own, any that it names, then others that fit."""
    named = [*variable.dimensions, *variable.text("coordinates").split()]
    others = [name for name, other in variables.items() if 0 < len(other.shape) <= 2]
    return [
        variables[name]
        for name in dict.fromkeys(named + others)
        if name in variables
        and name != variable.name
        and set(variables[name].dimensions) <= set(variable.dimensions)
    ]


def coordinates_by_kind(
    variable: Variable, variables: Mapping[str, Variable]
) -> dict[str | None, list[Variable]]:
    by_kind: dict[str | None, list[Variable]] = {}
    for coordinate in coordinates_of(variable, variables):
        by_kind.setdefault(axis_kind(coordinate), []).append(coordinate)
    return by_kind


def bounds_of(
    axis: Variable, variables: Mapping[str, Variable], attribute: str = "bounds"
) -> np.ndarray | None:
    """The two ends of each step or level, as rows."""
    bounds = variables.get(axis.text(attribute))
    if bounds is None or not set(axis.dimensions) <= set(bounds.dimensions):
        return None
    # Joining files along a dimension repeats the bounds along it, in front of their own ends.
    own = [bounds.dimensions.index(name) for name in axis.dimensions]
    ends = [index for index, size in enumerate(bounds.shape) if size == 2 and index not in own]
    if not ends:
        return None
    kept = [*own, ends[-1]]
    values = np.moveaxis(bounds.load(), kept, range(-len(kept), 0))
    return values[(0,) * (values.ndim - len(kept))].reshape(-1, 2)
