"""A multi-band raster as a cube: bands are steps, or steps at several depths."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.map_tags import empty_months, is_synthetic
from ..cf.layout import vertical_of
from ..cf.stated import Stated
from ..cf.time_axis import Times, named_step
from ..cf.times import Stamps
from ..cf.variables import Variable, check_is_sea_temperature, why_not_sea_temperature
from ..grids.band_file import BandFile, plane_in_crs
from .band_dates import band_times
from .band_depths import band_depths
from .cube import Cube

_MONTHS_OF_A_YEAR = 12


def _chosen_bands(file: BandFile, stated: Stated) -> list[int]:
    """GRIB, and NetCDF that GDAL has joined, may hold several variables as bands."""
    variables: dict[str, list[int]] = {}
    for band, tags in enumerate(file.band_tags):
        variables.setdefault(tags.get("GRIB_ELEMENT") or tags.get("NETCDF_VARNAME", ""), []).append(
            band
        )
    if len(variables) == 1:
        return list(range(len(file.band_tags)))
    fitting = [
        name
        for name, bands in variables.items()
        if name.lower() == stated.variable.lower()
        or not (stated.variable or why_not_sea_temperature(_variable(file, bands[0])))
    ]
    if len(fitting) != 1:
        raise InputError(
            f"{file.name} holds several variables: {', '.join(variables)}. Name the sea "
            f"temperature in {stated.parameter('VARIABLE')}."
        )
    return variables[fitting[0]]


def _variable(file: BandFile, band: int) -> Variable:
    """What the file says of a band, as NetCDF would."""
    tags = {key.lower(): value for key, value in {**file.tags, **file.band_tags[band]}.items()}
    name = " ".join(filter(None, [tags.get("netcdf_varname"), file.band_names[band]]))
    if "grib_comment" in tags:
        name = f"{tags['grib_element']} {tags['grib_comment']}"
    return Variable(name, (), (), {**tags, "units": file.units}, lambda: np.zeros(0))


def band_cube(
    file: BandFile, in_name: Times | None, stated: Stated, assigned_crs: str, feedback: Feedback
) -> Cube:
    """`in_name` is what the file's name says, which serves if its bands have no dates."""
    chosen = _chosen_bands(file, stated)
    variable = _variable(file, chosen[0])
    check_is_sea_temperature(variable, file.name, stated, feedback)
    names = [file.band_names[band] for band in chosen]
    tags = [file.band_tags[band] for band in chosen]
    try:
        times = band_times(names, tags, file.tags, file.name, stated)
    except InputError:
        if not stated.start_month:
            raise
        times = None
    depths = band_depths(names, tags, file.tags, times, file.name, feedback)
    levels = depths.load() if depths else np.zeros(len(chosen))
    distinct_levels, level = np.unique(levels, return_inverse=True)
    bands, times = _by_step_and_level(np.array(chosen), times, level, file.name)
    vertical = None
    if depths:
        vertical = vertical_of(replace(depths, load=lambda: distinct_levels), {}, file.name, stated)

    def read(steps: slice, levels: slice, rows: slice, columns: slice) -> np.ndarray:
        wanted = bands[steps, levels]
        values = file.read(wanted.ravel().tolist(), rows, columns)
        return values.reshape(*wanted.shape, *values.shape[1:])

    wkt = assigned_crs or file.wkt
    plane, projection = plane_in_crs(file.plane(), wkt)
    times = times or _undated(file.name, bands.shape, in_name, stated, feedback)
    return Cube(
        origin=file.name,
        units=stated.units(file.units),
        times=replace(times, named_step=named_step(f"{variable.description} {file.name}")),
        vertical=vertical,
        plane=replace(plane, is_lonlat=plane.is_lonlat or bool(wkt and not projection)),
        projection=projection,
        read=read,
        chunk=file.chunk,
        is_bottom=variable.is_bottom and len(distinct_levels) == 1,
        empty_months=empty_months(file.tags),
        is_synthetic=is_synthetic(file.tags),
        close=file.close,
    )


def _undated(
    name: str, shape: tuple[int, ...], in_name: Times | None, stated: Stated, feedback: Feedback
) -> Times:
    steps, levels = shape
    if in_name and len(in_name.stamps.year) == steps:
        return in_name
    if steps == 1 < levels:
        raise InputError(
            f"{name} has no time axis: its {levels} bands are depths, not months. Use a monthly "
            "series or a monthly climatology."
        )
    if stated.start_month:
        return Times(Stamps.undated(steps))
    if steps == _MONTHS_OF_A_YEAR:
        feedback.warn(
            f"{name} has 12 steps with no dates.",
            effect="They are taken as January to December of any year.",
            remedy="If they are one year's months, give START_MONTH.",
        )
        return Times.of_months(range(1, 13))
    held = f"{steps} steps at {levels} depths" if levels > 1 else f"{steps} band(s)"
    raise InputError(
        f"{name} has no time axis: its {held} have no dates, and its name gives no one date. If "
        "they are consecutive months, give the first as START_MONTH (YYYY-MM)."
    )


def _by_step_and_level(
    bands: np.ndarray, times: Times | None, level: np.ndarray, origin: str
) -> tuple[np.ndarray, Times | None]:
    """The band of each (step, level), and the steps' times."""
    by_level = [np.flatnonzero(level == index) for index in range(level.max() + 1)]
    moments = times.stamps.in_months if times else np.zeros(len(bands))
    by_level = (
        [own[np.argsort(moments[own], kind="stable")] for own in by_level]
        if len(by_level) > 1
        else by_level
    )
    if not all(np.array_equal(moments[own], moments[by_level[0]]) for own in by_level):
        raise InputError(f"{origin} does not have each depth once at each date. Export it again.")
    if times:
        times = replace(times, stamps=Stamps(*(part[by_level[0]] for part in times.stamps)))
    return bands[np.column_stack(by_level)], times
