"""Writes CF NetCDF through GDAL's multidimensional API."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ..formats.gdal_calls import spatial_reference
from ..formats.projection import WGS84
from ..space.grid import Grid

_EPOCH = date(1900, 1, 1)


def _set_attributes(owner: Any, attributes: Mapping[str, str]) -> None:
    for name, text in attributes.items():
        if text:
            owner.CreateAttribute(name, [], gdal.ExtendedDataType.CreateString()).WriteString(text)


class NetcdfWriter:
    def __init__(self, path: Path, grid: Grid) -> None:
        driver = gdal.GetDriverByName("netCDF")
        self._dataset = driver.CreateMultiDimensional(
            str(path), options=["FORMAT=NC4", "CONVENTIONS=CF-1.8"]
        )
        self._root = self._dataset.GetRootGroup()
        self._crs = spatial_reference(grid.projection.wkt if grid.projection else WGS84)
        self._ends: Any = None
        if grid.projection:
            units = "m" if self._crs.GetLinearUnits() == 1 else self._crs.GetLinearUnitsName()
            axes = [
                ("y", "projection_y_coordinate", units),
                ("x", "projection_x_coordinate", units),
            ]
        else:
            axes = [("lat", "latitude", "degrees_north"), ("lon", "longitude", "degrees_east")]
        self._plane = [
            self.add_axis(name, values, {"standard_name": standard, "units": units, "axis": axis})
            for (name, standard, units), values, axis in zip(
                axes, (grid.y_centres, grid.x_centres), "YX"
            )
        ]

    def add_variable(
        self, name: str, dimensions: Sequence[Any], values: Any, attributes: Mapping[str, str]
    ) -> None:
        array = self._root.CreateMDArray(
            name, list(dimensions), gdal.ExtendedDataType.Create(gdal.GDT_Float64)
        )
        _set_attributes(array, attributes)
        array.WriteArray(np.ascontiguousarray(values, dtype=float))

    def add_axis(
        self, name: str, values: Any, attributes: Mapping[str, str], bounds: Any = None
    ) -> Any:
        dimension = self._root.CreateDimension(name, None, None, len(values))
        self.add_variable(
            name,
            [dimension],
            values,
            {**attributes, "bounds": "" if bounds is None else f"{name}_bnds"},
        )
        if bounds is not None:
            self._ends = self._ends or self._root.CreateDimension("nv", None, None, 2)
            self.add_variable(f"{name}_bnds", [dimension, self._ends], bounds, {})
        return dimension

    def add_time(self, spans: Sequence[tuple[date, date]]) -> Any:
        bounds = np.array([[(day - _EPOCH).days for day in span] for span in spans])
        attributes = {
            "standard_name": "time",
            "units": f"days since {_EPOCH}",
            "calendar": "standard",
            "axis": "T",
        }
        return self.add_axis("time", bounds.mean(axis=1), attributes, bounds)

    def add_field(
        self,
        name: str,
        leading: Sequence[Any],
        attributes: Mapping[str, str],
        nodata: float,
        chunk: Sequence[int] = (),
    ) -> Any:
        """A compressed float32 variable over the `leading` dimensions and the grid, still empty."""
        chunk = chunk or [1] * len(leading) + [dimension.GetSize() for dimension in self._plane]
        array = self._root.CreateMDArray(
            name,
            [*leading, *self._plane],
            gdal.ExtendedDataType.Create(gdal.GDT_Float32),
            ["COMPRESS=DEFLATE", "ZLEVEL=1", f"BLOCKSIZE={','.join(map(str, chunk))}"],
        )
        array.SetNoDataValueDouble(nodata)
        array.SetSpatialRef(self._crs)
        _set_attributes(array, attributes)
        return array

    def set_attributes(self, attributes: Mapping[str, str]) -> None:
        _set_attributes(self._root, attributes)

    def close(self) -> None:
        """The file is closed once the caller has also dropped its fields and dimensions."""
        self._plane = []
        self._ends = None
        self._root = None
        self._dataset = None
