"""Which column of an observation table is which."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...builtin.resource_tables import resource_rows
from ...errors import InputError
from ...model.species import folded
from ..areas.rectangle_names import RECTANGLE_COLUMNS
from ..tables.numbers import is_number
from ..tables.sheet import Sheet
from ..tables.table import YEAR_COLUMNS, find_column, header_key
from .row_stream import GEOMETRY_COLUMNS

_LISTED = {
    row["role"]: row["names"].split("; ") for row in resource_rows("observation_columns.csv")
}
_STATION_NAMES = _LISTED.pop("station")
_NAMES: dict[str, Sequence[str]] = {
    **_LISTED,
    # A layer's own geometry comes before any columns.
    "lon": [GEOMETRY_COLUMNS[0], *_LISTED["lon"]],
    "lat": [GEOMETRY_COLUMNS[1], *_LISTED["lat"]],
    "width": GEOMETRY_COLUMNS[2:3],
    "height": GEOMETRY_COLUMNS[3:],
    "rectangle": RECTANGLE_COLUMNS,
    "year": YEAR_COLUMNS,
}
# Flags that mean good, or not yet judged. All others are left out.
GOOD_FLAGS = {"ODV": ("", "0", "1"), "SEADATANET": ("", "0", "1", "2", "5", "8")}
# Where the scheme is not named: these are good, or not judged, in those two and in WOCE's.
GOOD_FLAGS["UNNAMED"] = ("", "0", "1", "2", "good", "ok")
GOOD_FLAGS["GHRSST"] = ("", "4", "5")
_FIELD_PARAMETERS = {
    "temperature": "TEMPERATURE_FIELD",
    "bottom": "BOTTOM_FIELD",
    "depth": "DEPTH_FIELD",
    "date": "DATE_FIELD",
    "lon": "LONGITUDE_FIELD",
    "lat": "LATITUDE_FIELD",
}
_PLAIN_TEMPERATURES = (
    "temp",
    "temperature",
    "temperaturec",
    "tempc",
    "watertemperature",
    "seawatertemperature",
)
_SURFACE_KEYS = ("surtemp", "surfacetemperature", "sst")
# A model's temperature at a level.
_LEVEL_KEYS = ("thetao",)
_PLACE_AND_TIME = ("lon", "lat", "rectangle", "date", "year", "month", "day")
_SCHEMES = {
    "ODV": "ODV",
    "SEADATANET": "SEADATANET",
    "SDN": "SEADATANET",
    "ARGO": "SEADATANET",
    "OCEANSITES": "SEADATANET",
}


@dataclass(frozen=True)
class Columns:
    by_role: Mapping[str, int]
    station: Sequence[int]
    # The flag column and its scheme, for each role that has one.
    flags: Mapping[str, tuple[int, str]]
    is_datras: bool
    # ODV gives a station's position and date on its first row only.
    is_odv: bool
    # The header of a depth that is only guessed to be the seabed's.
    doubtful_depth: str = ""

    @property
    def used(self) -> list[int]:
        return sorted({*self.by_role.values(), *self.station, *(c for c, _ in self.flags.values())})


def _is_flag(header: str) -> bool:
    return bool(re.match(r"Q[VF](:|$)", header.strip(), re.IGNORECASE))


def _meant(header: str) -> str:
    """A column's name, changed where its brackets say that it is not what its name alone says."""
    # ODV appends a type to its metadata columns: "Bot. Depth [m]:METAVAR:FLOAT".
    bare = re.sub(r":(METAVAR|PRIMARYVAR|FLOAT|DOUBLE).*", "", header)
    notes = " ".join(re.findall(r"[\[(](.*?)[\])]", bare)).lower()
    key = header_key(bare)
    if _is_flag(header) or re.search(r"\bair\b|dew|wet bulb|error|\bs\.?d\b|anomal", notes):
        return ""
    of_seabed = re.search(r"bottom|sea ?bed|sea ?floor", notes)
    if key in map(folded, _NAMES["temperature"]):
        return (
            "bottom_temperature"
            if of_seabed
            else "surface_temperature"
            if re.search(r"(?<!below )surface", notes)
            else bare
        )
    return "bottom_depth" if of_seabed and key in map(folded, _NAMES["depth"]) else bare


def _check_twins(
    headers: Sequence[str], roles: Mapping[str, int], chosen: Mapping[str, str], origin: str
) -> None:
    keys = [header_key(_meant(header)) for header in headers]
    keys = ["temperature" if key in _PLAIN_TEMPERATURES else key for key in keys]
    for role, parameter in _FIELD_PARAMETERS.items():
        twins = [h for h, key in zip(headers, keys) if role in roles and key == keys[roles[role]]]
        if len(twins) > 1 and role not in chosen:
            raise InputError(
                f"{origin} has several columns that could be the same: "
                f"{', '.join(map(repr, twins))}. Name one in {parameter}."
            )


def _roles(headers: Sequence[str], chosen: Mapping[str, str]) -> dict[str, int]:
    bare = list(map(_meant, headers))
    roles = {
        role: c for role, names in _NAMES.items() if (c := find_column(bare, names)) is not None
    }
    for role, name in chosen.items():
        column = list(headers).index(name) if name in headers else find_column(headers, [name])
        roles = {other: c for other, c in roles.items() if other != role and c != column}
        if column is not None:
            roles[role] = column
    return roles


def has_position(headers: Sequence[str]) -> bool:
    return {"lon", "lat"} <= set(_roles(headers, {}))


def looks_like_header(row: Sequence[str], chosen: Mapping[str, str]) -> bool:
    roles = _roles(row, chosen)
    return len(roles) >= 3 and ("temperature" in roles or "bottom" in roles)


def _has_profiles(rows: Sequence[Sequence[str]], roles: Mapping[str, int]) -> bool:
    """Whether most places and dates in these rows have several depths."""
    columns = [roles[role] for role in _PLACE_AND_TIME if role in roles]
    depths: dict[tuple[str, ...], set[str]] = {}
    for row in rows:
        if len(row) > max(*columns, roles["depth"]) and is_number(row[roles["depth"]]):
            depths.setdefault(tuple(row[c] for c in columns), set()).add(row[roles["depth"]])
    return 2 * sum(len(own) > 1 for own in depths.values()) > len(depths)


def find_columns(headers: Sequence[str], chosen: Mapping[str, str], sample: Sheet) -> Columns:
    """`chosen` names the user's own fields, by role."""
    origin = sample.name
    roles = _roles(headers, chosen)
    listed = f"Its columns are: {', '.join(h for h in headers if h and h not in GEOMETRY_COLUMNS)}."
    for role, name in chosen.items():
        if role not in roles:
            raise InputError(f"{origin} has no field '{name}'. {listed}")
    _check_twins(headers, roles, chosen, origin)
    if "date" in chosen:
        roles = {
            role: c
            for role, c in roles.items()
            if role not in ("year", "month", "day", "sample_date")
        }
    if roles.get("sample_date") == roles.get("date"):
        roles.pop("sample_date", None)
    needs = {
        "temperature column (TEMPERATURE_FIELD)": [{"temperature"}, {"bottom"}],
        "position (LONGITUDE_FIELD and LATITUDE_FIELD, or RECTANGLE_FIELD)": [
            {"lon", "lat"},
            {"rectangle"},
        ],
        "date (DATE_FIELD, or YEAR_FIELD and MONTH_FIELD)": [{"date"}, {"year", "month"}],
    }
    for what, alternatives in needs.items():
        if not any(option <= set(roles) for option in alternatives):
            raise InputError(f"{origin} has no {what} that can be recognised. Name it. {listed}")
    if "rectangle" in chosen or not {"lon", "lat"} <= set(roles):
        roles = {
            role: c for role, c in roles.items() if role not in ("lon", "lat", "width", "height")
        }
    else:
        roles.pop("rectangle", None)
    keys = list(map(header_key, headers))
    is_datras = "haulno" in keys or "shootlat" in keys or "shootlatitude" in keys
    if not is_datras:
        roles.pop("record_type", None)
    doubtful_depth = ""
    if "depth" in roles and "depth" not in chosen:
        key = header_key(_meant(headers[roles["temperature"]])) if "temperature" in roles else ""
        is_seabeds = is_datras or key in ("", *_SURFACE_KEYS)
        # Beside a bottom temperature, or as an elevation, it may be the seabed's or the sample's.
        may_be_either = "bottom" in roles or keys[roles["depth"]] == "elevation"
        is_samples = key in _LEVEL_KEYS or "seabed" in roles or _has_profiles(sample.rows, roles)
        if may_be_either and not (is_seabeds or is_samples):
            doubtful_depth = headers[roles["depth"]]
        if is_seabeds or doubtful_depth:
            roles.setdefault("seabed", roles.pop("depth"))
    own_station = [roles.pop("station")] if "station" in roles else []
    station = own_station or [
        c for name in _STATION_NAMES if (c := find_column(headers, [name])) is not None
    ]
    flags = {
        role: flag
        for role in ("temperature", "bottom", "depth", "date", "sample_date", "lon", "lat")
        if (flag := _flag(headers, roles.get(role), origin))
    }
    flags.update(_row_flags(keys))
    is_odv = {"cruise", "station"} <= set(keys)
    return Columns(roles, station, flags, is_datras, is_odv, doubtful_depth)


def _row_flags(keys: Sequence[str]) -> dict[str, tuple[int, str]]:
    """The flag columns that judge a whole row, each with its index and scheme."""
    schemes = {
        "qvodvsample": "ODV",
        "positionqc": "SEADATANET",
        "qc": "UNNAMED",
        "flag": "UNNAMED",
        "qualitylevel": "GHRSST",
        "qualityflag": "UNNAMED",
        "qcflag": "UNNAMED",
    }
    return {key: (keys.index(key), scheme) for key, scheme in schemes.items() if key in keys}


def _flag(headers: Sequence[str], column: int | None, origin: str) -> tuple[int, str] | None:
    """A variable's flag column and scheme. It names the variable, or else follows its column."""
    if column is None:
        return None
    key = header_key(headers[column])
    own = "|".join(_PLAIN_TEMPERATURES) if key in _PLAIN_TEMPERATURES else re.escape(key)
    for index, header in enumerate(headers):
        # TEMP_QC is of Argo, OceanSITES and Copernicus, whose flags are SeaDataNet's.
        named = re.fullmatch(
            rf"(?:{own})(qc|qf|flagw?|qcflag|quality(flag)?)|(qc|flag)(?:{own})",
            header_key(header),
        )
        if named:
            return index, "SEADATANET" if named[1] == "qc" else "UNNAMED"
        _, scheme, variable = (*header.strip().split(":", 2), "", "")[:3]
        is_ours = (
            header_key(variable) == header_key(headers[column]) if variable else index == column + 1
        )
        if _is_flag(header) and is_ours:
            if (scheme.upper() or "ODV") not in _SCHEMES:
                raise InputError(
                    f"{origin}: the flags of '{header}' are in an unknown scheme. Export ODV flags."
                )
            return index, _SCHEMES[scheme.upper() or "ODV"]
    return None
