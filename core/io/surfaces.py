"""Plain rasters of densities, growth rates or survival, cut to the region."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..model.species import Species, find_species
from ..runs.cohorts import Grounds
from ..space.density import Surface
from ..space.grid import Projection
from ..space.sea import no_overlap
from ..space.shapes import Region
from .bands import BandFile
from .cf.layout import Plane
from .grounds import species_keys
from .product_tags import is_synthetic, read_info, tag
from .projection import RotatedCells, plane_in_crs
from .temperature.files import GRID_SUFFIXES, split_subdataset
from .temperature.placement import Placement, place_on_region


def is_raster_file(source: str) -> bool:
    return Path(split_subdataset(source)[0]).suffix.lower() in (
        *GRID_SUFFIXES,
        ".vrt",
        ".asc",
        ".img",
        ".grd",
    )


def open_raster(source: str) -> BandFile:
    path = Path(split_subdataset(source)[0])
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    return BandFile(source, path.name)


def _placement(
    file: BandFile, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool
) -> Placement:
    """Only a raster whose grid becomes a map's is resampled to be upright."""
    wkt = assigned_crs or file.wkt
    plane = file.plane()
    projection: Projection | None
    if plane.x.ndim == 2 and not is_drawn:
        rows, columns = file.shape
        plane = Plane(np.arange(columns) + 0.5, -np.arange(rows) - 0.5, False, (1, 1))
        projection = RotatedCells(file.transform, wkt)
    else:
        plane, projection = plane_in_crs(plane, wkt)
    placement = place_on_region(plane, projection, region.shape.bounds, file.name, feedback)
    if placement is None:
        raise no_overlap(file.name, region)
    return placement


def _read_band(file: BandFile, band: int, placement: Placement, feedback: Feedback) -> Surface:
    """One band, which must not be negative. Bands count from 0."""
    runs = [file.read([band], placement.rows, run)[0] for run in placement.column_runs]
    file.close()
    values = placement.place(np.concatenate(runs, axis=1))
    if np.any(values < 0) or np.isinf(values).any():
        raise InputError(
            f"{file.name}, band {band + 1}, has negative or infinite values (down to "
            f"{np.nanmin(values):g}). If they mark missing data, set the file's nodata value."
        )
    if is_synthetic(file.tags):
        feedback.note_synthetic(file.name)
    return Surface(file.name, placement.grid, values)


def read_single_surface(
    source: str, assigned_crs: str, region: Region, feedback: Feedback, is_drawn: bool = False
) -> Surface:
    file = open_raster(source)
    if len(file.band_names) > 1:
        raise InputError(f"{file.name} has {len(file.band_names)} bands. Give a raster with one.")
    return _read_band(file, 0, _placement(file, assigned_crs, region, feedback, is_drawn), feedback)


def read_survival(
    source: str, assigned_crs: str, days: int | None, region: Region, feedback: Feedback
) -> tuple[Surface, int]:
    """A larval survival raster, and the days that it covers."""
    file = open_raster(source)
    tagged = read_info(file.tags).attributes.get("days") if tag(file.tags, "format") else None
    if not (days or tagged):
        raise InputError(
            f"{file.name} is not from 'Larval survival map', so the days that it covers are not "
            "known. Give LARVAL_SURVIVAL_DAYS."
        )
    return read_single_surface(source, assigned_crs, region, feedback), days or int(tagged or 0)


def raster_grounds(
    source: str, assigned_crs: str, known: Mapping[str, Species], region: Region, feedback: Feedback
) -> Grounds:
    """One band serves every species, unless it is named after one. Several must all be named."""
    file = open_raster(source)
    names = file.band_names
    if len(names) == 1:
        names = names if find_species(names[0], known) else [""]
    elif "" in names or len(set(names)) < len(names):
        raise InputError(
            f"{file.name} has {len(names)} bands that are not each named after a species. Name "
            "them, or give one band."
        )
    keys = species_keys(names, file.name, known, feedback)
    placement = _placement(file, assigned_crs, region, feedback, is_drawn=False)
    return Grounds(
        {
            key: _read_band(file, names.index(name), placement, feedback)
            for name, key in keys.items()
        }
    )
