"""An xarray Dataset as the store of CF variables that the readers decode."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..read.cf.packing import RANGE_ATTRIBUTES, unpack
from ..read.cf.plane import OWN_PLANE, Plane, false_origin_m, grid_mapping_of
from ..read.cf.variables import Variable
from ..read.grids.classic_header import check_length
from .geo import projection_of

# xarray moves these CF attributes into the encoding as it decodes them.
_MOVED = ("bounds", "grid_mapping", "climatology", "units", "calendar")


def as_dataset(data: Any, name: str) -> xr.Dataset:
    if isinstance(data, xr.DataArray):
        return data.to_dataset(name=data.name if isinstance(data.name, str) else name)
    if not isinstance(data, xr.Dataset):
        raise InputError(f"{name} must be an xarray Dataset or DataArray, or the path of a file.")
    return data


def _plain(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(key): value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value
        for key, value in attributes.items()
    }


def _variable(array: xr.DataArray) -> Variable:
    attributes = {key: array.encoding[key] for key in _MOVED if array.encoding.get(key)}
    # A depth that was selected stays as a scalar coordinate, which no attribute names.
    attributes["coordinates"] = " ".join(
        str(name) for name in array.coords if name not in array.dims
    )
    attributes.update(_plain(array.attrs))
    if {"scale_factor", "add_offset"} & set(array.encoding):
        # xarray has unpacked the values, and a valid range is still in packed numbers.
        attributes = {key: own for key, own in attributes.items() if key not in RANGE_ATTRIBUTES}

    def load() -> np.ndarray:
        if array.dtype.kind == "M" and array.encoding.get("dtype") == np.float32:
            # A float32 holds a date only to the nearest few minutes.
            return array.dt.round("10min").to_numpy()
        is_packed = {"scale_factor", "add_offset"} & set(attributes)
        return _unpacked(array.to_numpy(), attributes) if is_packed else array.to_numpy()

    return Variable(str(array.name), tuple(map(str, array.dims)), array.shape, attributes, load)


def _unpacked(block: np.ndarray, packing: Mapping[str, Any]) -> np.ndarray:
    # A copy, because readers convert in place.
    return unpack(np.array(block), packing)


class ArrayStore:
    def __init__(self, dataset: xr.Dataset, name: str) -> None:
        self.dataset = dataset
        self.name = name
        self.attributes: Mapping[str, Any] = dataset.attrs
        self.variables: Mapping[str, Variable] = {
            str(key): _variable(dataset[key]) for key in dataset.variables
        }

    def read(self, name: str, window: Sequence[Any], packing: Mapping[str, Any] | None) -> Any:
        raw = self.dataset.variables[name][tuple(window)].data
        convert = partial(_unpacked, packing=packing or self.variables[name].attributes)
        if not hasattr(raw, "dask"):
            return convert(raw)
        return raw.map_blocks(convert, meta=convert(np.zeros((0,) * raw.ndim, raw.dtype)))

    def chunk_shape(self, name: str) -> Sequence[int]:
        return [1] * len(self.variables[name].shape)

    def placed(self, name: str, plane: Plane = OWN_PLANE) -> tuple[Plane, Any]:
        variables = self.variables
        mapping = (
            grid_mapping_of(variables[name], variables)
            or variables.get("spatial_ref")
            or variables.get("crs")
        )
        if plane.is_lonlat or mapping is None:
            return plane, None
        attributes = {**mapping.attributes, **false_origin_m(mapping, plane)}
        return plane.in_crs(projection_of(attributes, bool(plane.stored_unit_m)))

    def close(self) -> None:
        """Does nothing, because the Dataset belongs to the caller."""


class FileStore(ArrayStore):
    """A file that xarray leaves undecoded, so that it is read just as the toolbox reads it."""

    def __init__(self, path: Path) -> None:
        check_length(path)
        try:
            dataset = xr.open_dataset(path, decode_cf=False, cache=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot read {path.name} ({error}). Check that it is whole."
            ) from None
        super().__init__(dataset, path.name)

    def chunk_shape(self, name: str) -> Sequence[int]:
        return self.dataset[name].encoding.get("chunksizes") or super().chunk_shape(name)

    def close(self) -> None:
        """Closes the file. xarray opens it again at the next read."""
        self.dataset.close()
