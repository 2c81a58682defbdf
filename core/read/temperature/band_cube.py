"""A multi-band raster as a cube: bands are steps, or steps at several depths."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.map_tags import empty_bands, is_synthetic
from ..cf.layout import Times, Vertical, vertical_of_depths
from ..cf.times import Stamps
from ..cf.variables import why_not_sea_temperature
from ..grids.band_file import BandFile, plane_in_crs
from .band_dates import band_depths_m, band_times, parse_date, times_of_dates
from .cube import Cube


def band_cube(file: BandFile, start_month: str, assigned_crs: str, feedback: Feedback) -> Cube:
    description = " ".join([file.tag("standard_name"), file.tag("long_name"), file.band_names[0]])
    reason = why_not_sea_temperature(description, file.units)
    if reason:
        raise InputError(f"{file.name} is {reason}, not a sea temperature. Choose another file.")
    depths_m = band_depths_m(file.band_names, file.band_tags)
    has_levels = depths_m is not None and len(set(depths_m)) > 1
    times = _times(file, start_month, has_levels, feedback)
    bands = np.arange(len(file.band_names))[:, None]
    vertical = None
    if depths_m is not None and has_levels:
        bands, times, vertical = _by_step_and_level(times, depths_m, file.name)

    def read(steps: slice, levels: slice, rows: slice, columns: slice) -> np.ndarray:
        wanted = bands[steps, levels]
        values = file.read(wanted.ravel().tolist(), rows, columns)
        return values.reshape(*wanted.shape, *values.shape[1:])

    wkt = assigned_crs or file.wkt
    plane, projection = plane_in_crs(file.plane(), wkt)
    if not wkt:
        feedback.info(f"{file.name} has no CRS, and is taken as longitude and latitude.")
    return Cube(
        origin=file.name,
        units=file.units,
        times=times,
        vertical=vertical,
        plane=plane,
        projection=projection,
        read=read,
        chunk=file.chunk,
        empty_steps=empty_bands(file.tags),
        is_synthetic=is_synthetic(file.tags),
        close=file.close,
    )


def _times(file: BandFile, start_month: str, has_levels: bool, feedback: Feedback) -> Times:
    count = len(file.band_names)
    try:
        times = band_times(file.band_names, file.band_tags, file.tags, file.name)
    except InputError:
        if not start_month:
            raise
        times = None
    if times is not None:
        if start_month:
            feedback.warn(
                f"START_MONTH is not used: the bands of {file.name} have their own dates."
            )
        return times
    if has_levels:
        raise InputError(
            f"{file.name} has no time axis: its {count} bands are depths, not months. Use a "
            "monthly series or a monthly climatology."
        )
    if start_month:
        start = parse_date(start_month)
        if start is None:
            raise InputError(f"START_MONTH '{start_month}' is not a month. Write it as YYYY-MM.")
        months = [start[0] * 12 + start[1] - 1 + band for band in range(count)]
        feedback.info(f"The bands of {file.name} are taken as months from {start_month}.")
        return times_of_dates([(month // 12, month % 12 + 1, None) for month in months])
    in_name = parse_date(file.name)
    if count == 1 and in_name:
        return times_of_dates([in_name])
    if count == 12:
        feedback.warn(
            f"{file.name} has 12 bands with no dates, taken as January to December of any year. If "
            "they are one year's months, give START_MONTH."
        )
        return Times.of_months(range(1, 13))
    raise InputError(
        f"{file.name} has no time axis: its {count} band(s) have no dates. If they are consecutive "
        "months, give the first as START_MONTH (YYYY-MM)."
    )


def _by_step_and_level(
    times: Times, depths_m: np.ndarray, origin: str
) -> tuple[np.ndarray, Times, Vertical]:
    _, first_band, step = np.unique(times.stamps.in_months, return_index=True, return_inverse=True)
    level_depths_m, level = np.unique(depths_m, return_inverse=True)
    bands = np.full((len(first_band), len(level_depths_m)), -1)
    bands[step, level] = np.arange(len(depths_m))
    if bands.size != len(depths_m) or bands.min() < 0:
        raise InputError(f"{origin} does not have each depth once at each date. Export it again.")
    steps = replace(times, stamps=Stamps(*(part[first_band] for part in times.stamps)))
    return bands, steps, vertical_of_depths(level_depths_m, None, origin, "of its bands")
