"""NetCDF and Zarr variables through GDAL's multidimensional API, which sees their dimensions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...errors import InputError
from ...formats.gdal_calls import gdal_errors, open_dataset, spatial_reference
from ...formats.grid_mappings import wkt_of_grid_mapping
from ...formats.projection import projection_of
from ...space.grid import Projection
from ..cf.packing import unpack
from ..cf.plane import OWN_PLANE, Plane, false_origin_m, grid_mapping_of
from ..cf.variables import Variable
from .classic_header import check_length

_REMEDY = "Check that the file is whole: download or export it again."


def _is_numeric(array: Any) -> bool:
    return array.GetDataType().GetClass() == gdal.GEDTC_NUMERIC


def _attributes(owner: Any) -> dict[str, Any]:
    # Some, such as grid_mapping, are hidden unless asked for.
    attributes = owner.GetAttributes(["SHOW_ALL=YES"])
    values = {attribute.GetName(): attribute.Read() for attribute in attributes}
    return {
        name: value.decode("cp1252", "replace") if isinstance(value, bytes) else value
        for name, value in values.items()
    }


class NetcdfFile:
    """Opens the file when it is needed, so that a series of thousands holds one at a time."""

    def __init__(self, path: Path, assigned_crs: str = "") -> None:
        self.path = path
        self.name = path.name
        self._assigned_crs = assigned_crs
        self._dataset: Any = None
        self._arrays: dict[str, Any] = {}
        try:
            self._describe_all()
        except InputError:
            self.close()
            raise

    def _describe_all(self) -> None:
        with self._errors():
            root = self._root()
            self.attributes: Mapping[str, Any] = _attributes(root)
            # Scalars, such as a grid mapping, are hidden unless asked for.
            names = root.GetMDArrayNames(["SHOW_ZERO_DIM=YES"]) or []
            self.variables: Mapping[str, Variable] = {name: self._describe(name) for name in names}
            check_length(self.path)

    def _errors(self) -> Any:
        return gdal_errors(f"Cannot read {self.path.name}", _REMEDY)

    def _root(self) -> Any:
        if self._dataset is None:
            self._dataset = open_dataset(
                str(self.path),
                gdal.OF_MULTIDIM_RASTER,
                _REMEDY,
                ["Zarr" if self.path.is_dir() else "netCDF"],
            )
        return self._dataset.GetRootGroup()

    def _array(self, name: str) -> Any:
        if name not in self._arrays:
            self._arrays[name] = self._root().OpenMDArray(name)
        return self._arrays[name]

    def close(self) -> None:
        self._arrays.clear()
        self._dataset = None

    def _describe(self, name: str) -> Variable:
        array = self._array(name)
        # GDAL may hide the attributes that it has a method for.
        hidden = {
            "units": array.GetUnit() or None,
            "_FillValue": array.GetNoDataValueAsDouble(),
            "scale_factor": array.GetScale(),
            "add_offset": array.GetOffset(),
        }
        # The file's own come last: GDAL misreads a fill value of another type, as NCO packs them.
        attributes = {**{k: v for k, v in hidden.items() if v is not None}, **_attributes(array)}
        dimensions = array.GetDimensions() or []
        return Variable(
            name,
            tuple(dimension.GetName() for dimension in dimensions),
            tuple(dimension.GetSize() for dimension in dimensions),
            attributes,
            partial(self._load, name),
        )

    def _load(self, name: str) -> np.ndarray:
        variable = self.variables[name]
        if 0 in variable.shape:
            return np.zeros(0)
        with self._errors():
            if not _is_numeric(self._array(name)):
                return np.array([text or "" for text in self._array(name).Read()])
            values = np.asarray(self._array(name).ReadAsArray())
        if "scale_factor" in variable.attributes or "add_offset" in variable.attributes:
            return unpack(values, variable.attributes)
        return values

    def read(
        self, name: str, window: Sequence[slice], packing: Mapping[str, Any] | None = None
    ) -> np.ndarray:
        with self._errors():
            raw = self._array(name).ReadAsArray(
                array_start_idx=[part.start for part in window],
                count=[part.stop - part.start for part in window],
            )
        return unpack(raw, packing or self.variables[name].attributes)

    def chunk_shape(self, name: str) -> list[int]:
        return [size or 1 for size in self._array(name).GetBlockSize()]

    def placed(self, name: str, plane: Plane) -> tuple[Plane, Projection | None]:
        if plane.is_lonlat:
            return plane, None
        assigned = self._assigned_crs
        wkt = _in_metres(assigned, plane) if assigned else self.crs_wkt(name, plane)
        return plane.in_crs(projection_of(wkt)) if wkt else (plane, None)

    def crs_wkt(self, name: str, plane: Plane = OWN_PLANE) -> str:
        """A variable's CRS, for the plane's coordinates; or '' if the variable declares none."""
        mapping = grid_mapping_of(self.variables[name], self.variables)
        if mapping is None:
            return ""
        if wkt := mapping.text("crs_wkt") or mapping.text("spatial_ref"):
            return _in_metres(wkt, plane)
        wkt = wkt_of_grid_mapping({**mapping.attributes, **false_origin_m(mapping, plane)})
        if not wkt:
            raise InputError(
                f"{self.path.name} has the grid mapping '{mapping.text('grid_mapping_name')}', "
                "which GDAL does not know. Load it as a layer and set its CRS."
            )
        return wkt


def _in_metres(wkt: str, plane: Plane) -> str:
    """A CRS in other units, for axes that have been converted to metres."""
    reference = spatial_reference(wkt)
    if not (plane.stored_unit_m and reference.IsProjected() and reference.GetLinearUnits() != 1):
        return wkt
    reference.SetLinearUnitsAndUpdateParameters("metre", 1)
    return str(reference.ExportToWkt())
