"""What tells a raster's bands apart, besides their dates and depths."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ..cf.stated import Stated
from ..cf.variables import Variable, kind_by_name, likelihood
from ..grids.bands import Bands
from .band_dates import band_axes, band_times, grib_statistic, month_by_name
from .band_depths import without_depths

_ENSEMBLE = r"member|ens(?:emble)?|reali[sz]ation|scenario|run|model"
# The longest month over the shortest, and a little more.
_UNEVEN_MONTHS = 1.15


def band_variables(file: Bands) -> dict[str, list[int]]:
    """Each variable's bands, counted from 0. Names tell variables apart only where dates do not."""
    labels = [own.get("GRIB_ELEMENT") or own.get("NETCDF_VARNAME", "") for own in file.band_tags]
    if not any(labels):
        names = without_depths(file.band_names)
        words = list(map(_words, names))
        distinct = set(words)
        is_named = len(distinct) < len(words) or any(
            likelihood(Variable(own, (), (), {})) > 1 for own in distinct
        )
        if len(distinct) > 1 and all(words) and is_named and not _has_distinct_dates(file, names):
            labels = [_as_spelt(own, name) for own, name in zip(words, file.band_names)]
    variables: dict[str, list[int]] = {}
    for band, label in enumerate(labels):
        variables.setdefault(label, []).append(band)
    return variables


def _words(name: str) -> str:
    """A band's name without its numbers and its month, as 'thetao' from 'thetao_jan_1'."""
    parts = [part.rstrip("0123456789") for part in re.split(r"[\W_]+", name)]
    return "_".join(
        part for part in parts if part and not (part[0].isdigit() or month_by_name(part))
    )


def _as_spelt(words: str, name: str) -> str:
    return name[: len(words)] if name.lower().startswith(words) else words


def _has_distinct_dates(file: Bands, names: Sequence[str]) -> bool:
    with suppress(InputError):
        times = band_times(names, file.band_tags, file.tags, file.name, Stated())
        return bool(times and len(np.unique(times.stamps.in_months)) == len(names))
    return False


def described(file: Bands, label: str, bands: Sequence[int]) -> Variable:
    """The given bands described as a NetCDF variable. With no label, the band's name serves."""
    own = file.band_tags[bands[0]]
    shared = {key: value for key, value in file.tags.items() if "#" not in key}
    attributes = {key.lower(): value for key, value in {**shared, **own}.items()}
    units = (attributes.get(key, "") for key in ("units", "unit"))
    attributes["units"] = file.band_units[bands[0]] or next(filter(None, units), "")
    name = label or file.band_names[bands[0]]
    if "GRIB_COMMENT" in own:
        attributes["long_name"] = own["GRIB_COMMENT"]
        attributes["grib_statistic"] = grib_statistic(own)
    return Variable(name, ("band", "y", "x"), (len(bands), *file.shape), attributes)


def other_dimension(
    names: Sequence[str], tags: Sequence[Mapping[str, str]], file_tags: Mapping[str, str]
) -> str:
    """The name of a dimension, other than time and depth, along which the bands differ; or ''."""
    values: dict[str, set[str]] = {}
    for name in names:
        labelled = re.findall(r"([a-z]+)=([^_\s]+)", name)
        for key, value in labelled + re.findall(
            rf"(?<![a-z])({_ENSEMBLE})[\W_]?(\d+)[\W_]+\d", name
        ):
            values.setdefault(key, set()).add(value)
    for axis in band_axes(tags, file_tags):
        if f"NETCDF_DIM_{axis.name}" in tags[0] and not axis.text("units").count("since"):
            values[axis.name] = set(map(str, axis.load()))
    varying = (key for key, own in values.items() if len(own) > 1)
    return next((key for key in varying if kind_by_name(key) != "time"), "")


def count_steps(names: Sequence[str]) -> bool:
    """Whether every number in the band names could be a count, a year, a month or a day."""
    numbers = [re.findall(r"\d+", name) for name in names]
    for column in np.array(numbers, float).T if len(set(map(len, numbers))) == 1 else ():
        steps = np.diff(column)
        is_count = np.all(np.isin(steps, (0, 1)) | (column[1:] <= 1))
        is_day = np.all(steps > 0) and np.all(steps <= _UNEVEN_MONTHS * steps.min(initial=np.inf))
        if not (is_count or is_day):
            return False
    return True
