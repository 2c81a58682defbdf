"""The files that a path, a subdataset, a folder or a pattern stands for, and their format."""

from __future__ import annotations

import glob
import re
from pathlib import Path

from ...errors import InputError

MAX_FILES = 50_000
GRID_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf", ".tif", ".tiff")
# In a folder that holds both, these are taken for the sources of the others.
_RARER_SUFFIXES = (".grib", ".grb", ".grib2", ".grb2", ".zarr")
_SUBDATASET = re.compile(r'(?:NETCDF|HDF5|ZARR):(?:"(.+)"|(.+?))(?::/*([^:\\/]+))?', re.IGNORECASE)
_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def signature(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in (".zgroup", "zarr.json"))


def is_netcdf(path: Path) -> bool:
    """Whether the path is a NetCDF file, or a Zarr store, which has the same model."""
    return is_zarr(path) or signature(path) in _SIGNATURES


def split_subdataset(source: str) -> tuple[str, str]:
    """The path and variable of NETCDF:"path":variable, or a plain path and ''."""
    match = _SUBDATASET.fullmatch(source)
    return (match[1] or match[2], match[3] or "") if match else (source, "")


def _by_number(name: str) -> str:
    """A sort key that puts sst_2 before sst_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def grid_paths(source: str, pattern: str = "") -> tuple[list[Path], str]:
    """The files in order, and a name for them all."""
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
