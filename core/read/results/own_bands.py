"""Which of a result's periods, or other bands, each band of a file holds, by the band's own tags.

Native tools reorder and drop bands, and copy the file's own list of them as it was.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...formats import map_tags
from ...runs.meaning.maps import MapInfo
from ..grids.bands import Bands
from ..temperature.band_dates import band_axes
from .stored_maps import period_numbers

AS_WRITTEN = "Give the raster as Prerecruit wrote it"
_NETCDF_AXIS = "NETCDF_DIM_"


def bands_held(file: Bands, written: MapInfo) -> dict[int, int]:
    """Maps each band's position when it was written to its position now, in written order."""
    places = _places(file, written)
    names = written.band_names
    if None in places:
        raise InputError(
            f"{file.name}: band {places.index(None) + 1} does not say which of its "
            f"result's bands it holds ({names[0]} to {names[-1]}). {AS_WRITTEN}, or convert that "
            "to GeoTIFF."
        )
    held = [place for place in places if place is not None]
    if repeated := [names[place] for place, count in Counter(held).items() if count > 1]:
        raise InputError(
            f"{file.name} has more than one band for {repeated[0]}. Keep one of each, with "
            "'Rearrange bands'."
        )
    if len({own.get("long_name") for own in file.band_tags}) > 1:
        raise InputError(f"{file.name} has bands from different results. {AS_WRITTEN}.")
    return dict(sorted((place, band) for band, place in enumerate(held)))


def _places(file: Bands, written: MapInfo) -> list[int | None]:
    tags = file.band_tags
    axes = {axis.name: axis for axis in band_axes(tags, file.tags)}
    for key in tags[0]:
        name = key.removeprefix(_NETCDF_AXIS)
        if key != name and name not in ("time", "band") and _axis_length(file.tags, name) != 1:
            raise InputError(
                f"{file.name} has bands along '{name}'. Give the NetCDF file that it was made "
                "from, with one of those saved."
            )
    if written.periods and "time" in axes:
        is_whole = _axis_length(file.tags, "time") == len(written.periods)
        found = period_numbers(axes["time"], written.periods, is_whole, file.name)
        return [None] * len(tags) if found is None else found.tolist()
    if "band" in axes:
        numbers = axes["band"].load().astype(np.int64).tolist()
        return [number - 1 if 0 < number <= len(written.band_names) else None for number in numbers]
    by_start = {str(period.start): place for place, period in enumerate(written.periods)}
    by_name = {name: place for place, name in enumerate(written.band_names)}
    only = 0 if len(written.band_names) == 1 else None
    return [
        by_start.get(own.get("start", ""), by_name.get(name, only))
        for name, own in zip(file.band_names, tags)
    ]


def _axis_length(tags: Mapping[str, Any], name: str) -> int:
    """The length of a NetCDF axis, which GDAL notes as in {36,6}, with the type second."""
    text = str(tags.get(f"{_NETCDF_AXIS}{name}_DEF", "")).strip("{").partition(",")[0]
    return int(text) if text.isdecimal() else 0


def own_band_names(file: Bands) -> list[str]:
    """The bands' names.

    NetCDF has no names for bands, so ours are in a tag, and each band has its number.
    """
    labels = map_tags.read_band_labels(file.tags)
    numbers = [tags.get(f"{_NETCDF_AXIS}band", "").partition(".")[0] for tags in file.band_tags]
    by_number = {str(number): label for number, label in enumerate(labels, 1)}
    if all(number in by_number for number in numbers):
        return [by_number[number] for number in numbers]
    return file.band_names
