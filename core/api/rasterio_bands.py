"""A GeoTIFF or GRIB file through rasterio, which comes with rioxarray."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..read.grids.bands import WHOLE_FILE_REMEDY, Bands
from ..space.grid import Projection
from .geo import projection_of


class RasterioBands(Bands):
    def __init__(self, path: Path) -> None:
        self._path = path
        self._dataset: Any = None
        self.name = path.name
        with self._opened() as dataset:
            if not dataset.count or dataset.transform.is_identity:
                raise InputError(
                    f"{self.name} has no bands, or is not georeferenced. {WHOLE_FILE_REMEDY}"
                )
            self.tags = dataset.tags()
            self.band_names = [name or "" for name in dataset.descriptions]
            self.band_tags = [dataset.tags(index) for index in dataset.indexes]
            self.band_units = [unit or "" for unit in dataset.units]
            self.packing = [
                {"_FillValue": fill, "scale_factor": scale, "add_offset": offset}
                for fill, scale, offset in zip(dataset.nodatavals, dataset.scales, dataset.offsets)
            ]
            self.wkt = dataset.crs.to_wkt() if dataset.crs else ""
            self.shape = dataset.shape
            self.transform = dataset.transform.to_gdal()
            is_interleaved = dataset.tags(ns="IMAGE_STRUCTURE").get("INTERLEAVE") == "PIXEL"
            block_rows, block_columns = dataset.block_shapes[0]
            self.chunk = (dataset.count if is_interleaved else 1, block_rows, block_columns)
            self.is_float = all(kind.startswith("float") for kind in dataset.dtypes)
            self._has_mask = [flag.name for flag in dataset.mask_flag_enums[0]] == ["per_dataset"]
        self.add_side_file(path)
        self.close()

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            import rasterio
        except ImportError:
            raise InputError(
                f"{self.name} is not NetCDF, and other rasters need rioxarray. Install that, or "
                "give the file as NetCDF."
            ) from None
        try:
            self._dataset = self._dataset or rasterio.open(self._path)
            yield self._dataset
        except rasterio.errors.RasterioError as error:
            raise InputError(f"Cannot read {self.name} ({error}). {WHOLE_FILE_REMEDY}") from None

    def read(self, bands: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        with self._opened() as dataset:
            values = self.unpacked(dataset.read([band + 1 for band in bands], window=window), bands)
            if self._has_mask:
                values[:, dataset.read_masks(1, window=window) == 0] = np.nan
        return values

    def projection(self, wkt: str) -> Projection | None:
        return projection_of({"crs_wkt": wkt}, in_metres=False)

    def close(self) -> None:
        if self._dataset:
            self._dataset.close()
        self._dataset = None
