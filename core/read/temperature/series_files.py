"""Opens TEMPERATURE and BOTTOM_TEMPERATURE: a file, a subdataset, a folder or a pattern."""

from __future__ import annotations

import glob
import re
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ...space.shapes import Region
from ..grids.band_file import BandFile
from ..grids.netcdf_file import NetcdfFile, is_netcdf
from .band_cube import band_cube
from .cube import Cube
from .layered import LayeredTemperature, open_series
from .netcdf_cube import netcdf_cubes

MAX_FILES = 50_000
GRID_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf", ".tif", ".tiff")
_SUBDATASET = re.compile(r'(?:NETCDF|HDF5):(?:"(.+)"|(.+?))(?::/*([^:\\/]+))?', re.IGNORECASE)


@dataclass(frozen=True)
class GridFiles:
    source: str
    variable: str = ""
    # Takes in the other files of a series that lie beside `source`.
    pattern: str = ""
    start_month: str = ""
    # The CRS that the user set on the layer.
    assigned_crs: str = ""

    def paths(self) -> tuple[list[Path], str]:
        """The files, and a name for them all."""
        return _paths(split_subdataset(self.source)[0], self.pattern)


def split_subdataset(source: str) -> tuple[str, str]:
    """The path and variable of NETCDF:"path":variable, or a plain path and ''."""
    match = _SUBDATASET.fullmatch(source)
    return (match[1] or match[2], match[3] or "") if match else (source, "")


def _paths(source: str, pattern: str) -> tuple[list[Path], str]:
    path = Path(source)
    if path.is_file() and not pattern:
        return [path], path.name
    if path.exists():
        folder = path if path.is_dir() else path.parent
        wanted = str(Path(glob.escape(str(folder))) / (pattern or "*"))
        name = pattern or folder.name
    elif re.search(r"[*?\[]", source):
        wanted = source
        name = path.name
    else:
        raise InputError(f"{source} does not exist. Check the path.")
    matches = map(Path, sorted(glob.glob(wanted, recursive=True)))
    paths = [
        match for match in matches if match.suffix.lower() in GRID_SUFFIXES and match.is_file()
    ]
    if not paths:
        raise InputError(
            f"No NetCDF or GeoTIFF file matches {wanted}. Check the folder or pattern."
        )
    if len(paths) > MAX_FILES:
        raise InputError(
            f"{len(paths):,} files match {wanted}; the limit is {MAX_FILES:,}. Join some."
        )
    return paths, name


def _cubes(
    files: GridFiles, for_bottom: bool, opened: ExitStack, feedback: Feedback
) -> tuple[list[Cube], list[Cube], str]:
    _, subdataset = split_subdataset(files.source)
    paths, name = files.paths()
    mains = []
    bottoms = []
    for path in paths:
        feedback.check_cancelled()
        if is_netcdf(path):
            variable = files.variable or subdataset or None
            file = opened.enter_context(closing(NetcdfFile(path)))
            main, bottom = netcdf_cubes(file, variable, for_bottom, files.assigned_crs)
            bottoms += [bottom] if bottom else []
        else:
            main = band_cube(BandFile(str(path)), files.start_month, files.assigned_crs, feedback)
        mains.append(main)
        if len(paths) > 1:
            main.close()
    count = f" and {len(paths) - 1} more file(s)" if len(paths) > 1 else ""
    feedback.info(
        f"{'Bottom temperature' if for_bottom else 'Temperature'}: {mains[0].origin}{count}."
    )
    return mains, bottoms, name


def open_temperature(
    temperature: GridFiles, bottom_temperature: GridFiles | None, region: Region, feedback: Feedback
) -> LayeredTemperature:
    """Close it after use."""
    with ExitStack() as opened:
        cubes, bottom_cubes, name = _cubes(temperature, False, opened, feedback)
        main = open_series(cubes, name, region, feedback)
        bottom = None
        if bottom_temperature is not None:
            bottom_cubes, _, bottom_name = _cubes(bottom_temperature, True, opened, feedback)
            bottom = open_series(bottom_cubes, bottom_name, region, feedback)
        elif bottom_cubes and not main.vertical.has_deep:
            feedback.info(f"Bottom temperature: {bottom_cubes[0].origin}.")
            bottom = open_series(bottom_cubes, name, region, feedback)
        source = LayeredTemperature(main, bottom, feedback)
        source.close_files = opened.pop_all().close
        return source
