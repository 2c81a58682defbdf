"""A CF grid mapping that has no WKT, as a CRS (CF conventions, appendix F)."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from osgeo import gdal

from .gdal_calls import gdal_errors


def wkt_of_grid_mapping(attributes: Mapping[str, Any]) -> str:
    """The WKT of a CF grid mapping, in metres; or '' if GDAL does not know the mapping."""
    return _wkt(tuple((key, value) for key, value in attributes.items() if not key.startswith("_")))


@lru_cache(maxsize=8)
def _wkt(attributes: tuple[tuple[str, Any], ...]) -> str:
    """A grid mapping's WKT, through a file: before GDAL 3.9 only the NetCDF driver reads one."""
    number = gdal.ExtendedDataType.Create(gdal.GDT_Float64)
    text = gdal.ExtendedDataType.CreateString()

    def write(array: Any, name: str, value: Any) -> None:
        values = list(value) if isinstance(value, tuple) else [value]
        if isinstance(value, str):
            array.CreateAttribute(name, [], text).Write(value)
        else:
            array.CreateAttribute(name, [len(values)], number).WriteDoubleArray(values)

    with tempfile.TemporaryDirectory() as folder, gdal_errors("Cannot read the grid mapping"):
        path = str(Path(folder) / "mapping.nc")

        def create() -> None:
            root = gdal.GetDriverByName("netCDF").CreateMultiDimensional(path).GetRootGroup()
            axes = [root.CreateDimension(name, None, None, 2) for name in "yx"]
            mapping = root.CreateMDArray("crs", axes[:1], number)
            for name, value in attributes:
                write(mapping, name, value)
            write(root.CreateMDArray("values", axes, number), "grid_mapping", "crs")

        def read() -> str:
            root = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER).GetRootGroup()
            reference = root.OpenMDArray("values").GetSpatialRef()
            return reference.ExportToWkt() if reference else ""

        # Each lets go of the file as it returns.
        create()
        return read()
