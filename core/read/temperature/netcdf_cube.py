"""The temperature variables of a NetCDF file, as cubes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...formats.map_tags import empty_months, is_synthetic
from ...formats.projection import projection_of
from ..cf.layout import ERA5_VERSIONS, layout_of
from ..cf.packing import temperature_packing
from ..cf.stated import Stated
from ..cf.variables import Variable, choose_variables
from ..grids.netcdf_file import NetcdfFile, in_metres
from .cube import Cube


def netcdf_cubes(
    file: NetcdfFile, stated: Stated, layer_name: str, assigned_crs: str, feedback: Feedback
) -> tuple[Cube, Cube | None]:
    """The chosen temperature, and the file's bottom temperature if it has one beside that."""
    main, bottom = choose_variables(file.variables, file.path.name, stated, feedback, layer_name)
    return (
        _cube(file, main, stated, assigned_crs, feedback),
        _cube(file, bottom, stated, assigned_crs, feedback) if bottom else None,
    )


def _cube(
    file: NetcdfFile, variable: Variable, stated: Stated, assigned_crs: str, feedback: Feedback
) -> Cube:
    name = file.path.name
    origin = f"{name} ({variable.name})"
    layout = layout_of(variable, file.variables, file.attributes, name, stated)
    for dimension, size in layout.extra.items():
        if size > 1 and dimension != ERA5_VERSIONS:
            raise InputError(
                f"{name}: '{variable.name}' has an extra dimension, '{dimension}', of {size}. "
                "Extract one member, or use the Python API, which runs them all."
            )
    plane = layout.plane
    wkt = ""
    if not plane.is_lonlat:
        wkt = in_metres(assigned_crs, plane) if assigned_crs else file.crs_wkt(variable.name, plane)
    projection = projection_of(wkt) if wkt else None
    units = stated.units(variable.text("units"))
    packing = temperature_packing(variable.attributes, units, origin, feedback)
    present = [dimension for dimension in layout.dimensions if dimension]
    axes = [variable.dimensions.index(dimension) for dimension in (*present, *layout.extra)]

    def read(*parts: slice) -> np.ndarray:
        by_dimension = {key: slice(0, size) for key, size in layout.extra.items()}
        by_dimension.update((key, part) for key, part in zip(layout.dimensions, parts) if key)
        window = [by_dimension[dimension] for dimension in variable.dimensions]
        values = file.read(variable.name, window, packing).transpose(axes)
        values = values.reshape([*(part.stop - part.start for part in parts), -1])
        return values[..., 0] if values.shape[-1] == 1 else np.fmax.reduce(values, axis=-1)

    chunks: dict[str | None, int] = dict(zip(variable.dimensions, file.chunk_shape(variable.name)))
    time_chunk, _, y_chunk, x_chunk = (chunks.get(dimension, 1) for dimension in layout.dimensions)
    return Cube(
        origin=origin,
        units=units,
        times=layout.times,
        vertical=layout.vertical,
        plane=replace(plane, is_lonlat=True) if wkt and not projection else plane,
        projection=projection,
        read=read,
        chunk=(time_chunk, y_chunk, x_chunk),
        is_bottom=variable.is_bottom and not layout.has_levels,
        empty_months=empty_months(file.attributes),
        is_synthetic=is_synthetic(file.attributes),
        close=file.close,
    )
