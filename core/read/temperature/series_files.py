"""Opens TEMPERATURE and BOTTOM_TEMPERATURE: a file, a subdataset, a folder or a pattern."""

from __future__ import annotations

import glob
import re
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.shapes import Region
from ..cf.stated import Stated
from ..cf.time_axis import Times
from ..grids.band_file import BandFile
from ..grids.netcdf_file import NetcdfFile, is_netcdf, is_zarr
from .band_cube import band_cube
from .cube import Cube
from .file_dates import times_by_name
from .layered import LayeredTemperature, open_series
from .netcdf_cube import netcdf_cubes
from .vertical import stands_for_deep

MAX_FILES = 50_000
GRID_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf", ".tif", ".tiff")
# In a folder that holds both, these are taken for the sources of the others.
_RARER_SUFFIXES = (".grib", ".grb", ".grib2", ".grb2", ".zarr")
_SUBDATASET = re.compile(r'(?:NETCDF|HDF5|ZARR):(?:"(.+)"|(.+?))(?::/*([^:\\/]+))?', re.IGNORECASE)


@dataclass(frozen=True)
class GridFiles:
    source: str
    # Takes in the other files of a series that lie beside `source`.
    pattern: str = ""
    # The CRS that the user set on the layer.
    assigned_crs: str = ""
    stated: Stated = field(default_factory=Stated)

    def paths(self) -> tuple[list[Path], str]:
        """The files, and a name for them all."""
        return _paths(split_subdataset(self.source)[0], self.pattern)


def split_subdataset(source: str) -> tuple[str, str]:
    """The path and variable of NETCDF:"path":variable, or a plain path and ''."""
    match = _SUBDATASET.fullmatch(source)
    return (match[1] or match[2], match[3] or "") if match else (source, "")


def _by_number(name: str) -> str:
    """So that sst_2 comes before sst_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _paths(source: str, pattern: str) -> tuple[list[Path], str]:
    path = Path(source)
    if (path.is_file() or is_zarr(path)) and not pattern:
        return [path], path.name
    if path.exists():
        folder = path if path.is_dir() and not is_zarr(path) else path.parent
        wanted = str(Path(glob.escape(str(folder))) / (pattern or "*"))
        name = pattern or folder.name
    elif re.search(r"[*?\[]", source):
        wanted = source
        name = path.name
    else:
        raise InputError(f"{source} does not exist. Check the path.")
    matches = list(map(Path, sorted(glob.glob(wanted, recursive=True), key=_by_number)))
    paths = [
        match for match in matches if match.suffix.lower() in GRID_SUFFIXES and match.is_file()
    ] or [match for match in matches if match.suffix.lower() in _RARER_SUFFIXES]
    if not paths:
        raise InputError(
            f"No NetCDF or GeoTIFF file matches {wanted}. Check the folder or pattern."
        )
    if len(paths) > MAX_FILES:
        raise InputError(
            f"{len(paths):,} files match {wanted}; the limit is {MAX_FILES:,}. Join some."
        )
    return paths, name


def _quietly(names: list[str]) -> Sequence[Times | None]:
    """Where the names' dates are not needed, their doubts are no concern."""
    try:
        return times_by_name(names, Feedback())
    except InputError:
        return [None] * len(names)


def _cubes(
    files: GridFiles, opened: ExitStack, feedback: Feedback
) -> tuple[list[Cube], list[Cube], str]:
    _, layer_name = split_subdataset(files.source)
    paths, name = files.paths()
    stated = files.stated
    mains: list[Cube] = []
    bottoms = []
    is_by_band = not is_netcdf(paths[0])
    names = [path.name for path in paths]
    in_names = (
        times_by_name(names, feedback) if is_by_band and not stated.start_month else _quietly(names)
    )
    for path, in_name in zip(paths, in_names):
        feedback.check_cancelled()
        # What is said of the first file of a series is not said again of each.
        log = Feedback() if mains else feedback
        if is_netcdf(path):
            file = opened.enter_context(closing(NetcdfFile(path)))
            main, bottom = netcdf_cubes(file, stated, layer_name, files.assigned_crs, log)
            if title := str(file.attributes.get("title", "")).strip():
                feedback.titles[path.name] = title
            bottoms += [bottom] if bottom else []
        else:
            main = band_cube(BandFile(str(path)), in_name, stated, files.assigned_crs, log)
        mains.append(main)
        if len(paths) > 1:
            main.close()
    if len(paths) > 1 and np.isnan(mains[0].times.stamps.day).any():
        feedback.warn(
            f"The files of {name} have no dates.",
            effect=f"They are taken in this order: {', '.join(names[:3])}…",
            remedy="If that is not the order of time, name them YYYY-MM.",
        )
    count = f" and {len(paths) - 1} more file(s)" if len(paths) > 1 else ""
    feedback.info(
        f"{'Bottom temperature' if stated.is_bottom else 'Temperature'}: {mains[0].origin}{count}."
    )
    return mains, bottoms, name


def open_temperature(
    temperature: GridFiles,
    bottom_temperature: GridFiles | None,
    region: Region,
    feedback: Feedback,
    bottom_variable: str = "",
) -> LayeredTemperature:
    """`bottom_variable` is one of the temperature's own file. Close the result after use."""
    with ExitStack() as opened:
        cubes, bottom_cubes, name = _cubes(temperature, opened, feedback)
        stated = temperature.stated
        main = open_series(cubes, name, region, stated, feedback)
        bottom = None
        if bottom_temperature is not None:
            bottom_cubes, _, bottom_name = _cubes(bottom_temperature, opened, feedback)
            bottom = open_series(
                bottom_cubes, bottom_name, region, bottom_temperature.stated, feedback
            )
        elif bottom_variable:
            if not is_netcdf(temperature.paths()[0][0]):
                raise InputError(
                    f"{name} has no variables for BOTTOM_VARIABLE. Give BOTTOM_TEMPERATURE, or "
                    "leave it empty."
                )
            asked = replace(stated, variable=bottom_variable, is_bottom=True)
            bottom_cubes, _, _ = _cubes(replace(temperature, stated=asked), opened, feedback)
            bottom = open_series(bottom_cubes, name, region, stated, feedback)
        elif bottom_cubes and not stands_for_deep(cubes[0], stated):
            feedback.info(f"Bottom temperature: {bottom_cubes[0].origin}.")
            bottom = open_series(bottom_cubes, name, region, stated, feedback)
        source = LayeredTemperature(main, bottom, feedback)
        source.close_files = opened.pop_all().close
        return source
