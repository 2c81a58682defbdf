"""A multi-band raster as a cube: bands are steps, or steps at several depths."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.map_tags import empty_months, is_synthetic
from ..cf.declarations import check_declarations
from ..cf.stated import Stated
from ..cf.time_axis import Times, named_step
from ..cf.times import Stamps
from ..cf.variables import Variable, check_is_sea_temperature, choose_variables
from ..cf.vertical_axis import warn_of_unplaced_depths
from ..grids.bands import Bands
from .band_dates import band_axes, band_times
from .band_depths import band_levels, without_depths
from .band_variables import band_variables, count_steps, described, other_dimension
from .cube import Cube

_MONTHS_OF_A_YEAR = 12


def band_cubes(
    file: Bands, in_name: Times | None, stated: Stated, assigned_crs: str, feedback: Feedback
) -> tuple[Cube, Cube | None]:
    """The temperature, and the bottom temperature if other bands hold one.

    `in_name` is what the file's name says, which serves if its bands have no dates.
    """
    bands = band_variables(file)
    variables = {label: described(file, label, own) for label, own in bands.items()}

    def cube(variable: Variable, label: str) -> Cube:
        own = bands[label] if label else list(range(len(file.band_names)))
        return _cube(file, variable, label, own, in_name, stated, assigned_crs, feedback)

    if len(variables) == 1:
        (variable,) = variables.values()
        check_is_sea_temperature(variable, file.name, stated, feedback)
        return cube(variable, ""), None
    main, bottom = choose_variables(variables, file.name, stated, feedback)
    others = [label for label, own in variables.items() if own not in (main, bottom)]
    feedback.note_unused(f"{file.name} ({main.name})", "Other variables on the grid.", others)
    return cube(main, main.name), cube(bottom, bottom.name) if bottom else None


def _cube(
    file: Bands,
    variable: Variable,
    label: str,
    chosen: list[int],
    in_name: Times | None,
    stated: Stated,
    assigned_crs: str,
    feedback: Feedback,
) -> Cube:
    origin = f"{file.name} ({label})" if label else file.name
    names = [file.band_names[band] for band in chosen]
    plain_names = without_depths(names)
    tags = [file.band_tags[band] for band in chosen]
    of_file = {key[10:]: own for key, own in file.tags.items() if key.startswith("NC_GLOBAL#")}
    # A band's name may be all that says what it holds, as in sst_max_2010_01.
    named = {"long_name": names[0].replace("_", " "), **variable.attributes}
    variable = replace(variable, attributes=named)
    check_declarations(variable, band_axes(tags, file.tags), of_file, [], origin, stated, feedback)
    is_undated = False
    try:
        times = band_times(plain_names, tags, file.tags, file.name, stated)
        is_undated = times is None
    except InputError:
        if not stated.start_month:
            raise
        times = None
    level, vertical = band_levels(names, tags, file.tags, times, file.name, stated, feedback)
    if not vertical:
        warn_of_unplaced_depths(variable, {}, file.name, feedback)
    top = np.flatnonzero(level == 0)
    top_names = [plain_names[band] for band in top]
    if dimension := other_dimension(top_names, [tags[band] for band in top], file.tags):
        raise _not_steps(origin, f"differ along '{dimension}'")
    if is_undated and not count_steps(top_names):
        raise _not_steps(origin, f"have names that do not count steps, {', '.join(names[:4])}…")
    bands, times = _by_step_and_level(np.array(chosen), times, level, file.name)

    def read(steps: slice, levels: slice, rows: slice, columns: slice) -> np.ndarray:
        wanted = bands[steps, levels]
        values = file.read(wanted.ravel().tolist(), rows, columns)
        return values.reshape(*wanted.shape, *values.shape[1:])

    wkt = assigned_crs or file.wkt
    plane, projection = file.plane_in_crs(wkt)
    times = times or _undated(file.name, bands.shape, in_name, stated, feedback)
    return Cube(
        origin=origin,
        units=stated.units(variable.text("units")),
        times=replace(
            times, named_step=named_step(f"{variable.description} {names[0]} {file.name}")
        ),
        vertical=vertical,
        plane=replace(plane, is_lonlat=plane.is_lonlat or bool(wkt and not projection)),
        projection=projection,
        read=read,
        chunk=file.chunk,
        is_bottom=variable.is_bottom and not level.any(),
        empty_months=empty_months(file.tags),
        is_synthetic=is_synthetic(file.tags),
        close=file.close,
        variable=label,
    )


def _not_steps(origin: str, why: str) -> InputError:
    return InputError(
        f"The bands of {origin} {why}, so they are not one series in time. Keep one series, in "
        "order, with 'Rearrange bands'."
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
