"""The temperature variables of a NetCDF file, as cubes."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...formats.map_tags import empty_bands, is_synthetic
from ...formats.projection import projection_of
from ..cf.layout import layout_of
from ..cf.variables import Variable, choose_variables
from ..grids.netcdf_file import NetcdfFile
from .cube import Cube


def netcdf_cubes(
    file: NetcdfFile, variable_name: str | None, for_bottom: bool, assigned_crs: str
) -> tuple[Cube, Cube | None]:
    """The chosen temperature, and the file's bottom temperature if it has one beside that."""
    main, bottom = choose_variables(file.variables, variable_name, for_bottom, file.path.name)
    return _cube(file, main, assigned_crs), _cube(file, bottom, assigned_crs) if bottom else None


def _cube(file: NetcdfFile, variable: Variable, assigned_crs: str) -> Cube:
    name = file.path.name
    layout = layout_of(variable, file.variables, name)
    for dimension, size in layout.extra.items():
        if size > 1:
            raise InputError(
                f"{name}: '{variable.name}' has an extra dimension, '{dimension}', of {size}. "
                "Extract one member, or use the Python API, which runs them all."
            )
    wkt = "" if layout.plane.is_lonlat else file.crs_wkt(variable.name) or assigned_crs
    present = [dimension for dimension in layout.dimensions if dimension]
    axes = [variable.dimensions.index(dimension) for dimension in (*present, *layout.extra)]

    def read(*parts: slice) -> np.ndarray:
        by_dimension = dict(zip(layout.dimensions, parts))
        window = [by_dimension.get(dimension, slice(0, 1)) for dimension in variable.dimensions]
        values = file.read(variable.name, window).transpose(axes)
        return values.reshape([part.stop - part.start for part in parts])

    chunks: dict[str | None, int] = dict(zip(variable.dimensions, file.chunk_shape(variable.name)))
    time_chunk, _, y_chunk, x_chunk = (chunks.get(dimension, 1) for dimension in layout.dimensions)
    return Cube(
        origin=f"{name} ({variable.name})",
        units=variable.text("units"),
        times=layout.times,
        vertical=layout.vertical,
        plane=layout.plane,
        projection=projection_of(wkt) if wkt else None,
        read=read,
        chunk=(time_chunk, y_chunk, x_chunk),
        is_bottom=variable.is_bottom and layout.vertical is None,
        empty_steps=empty_bands(file.attributes),
        is_synthetic=is_synthetic(file.attributes),
        close=file.close,
    )
