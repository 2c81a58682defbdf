"""A GeoTIFF, or any other raster that GDAL reads as bands."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...errors import InputError
from ...formats.gdal_calls import gdal_errors, open_dataset
from ...formats.projection import projection_of
from ...space.grid import Projection
from .bands import WHOLE_FILE_REMEDY, Bands


class BandFile(Bands):
    def __init__(self, source: str, name: str = "") -> None:
        self.source = source
        self.name = name or Path(source).name
        self._dataset: Any = None
        with self._errors():
            dataset = self._open()
            bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
            self.tags = dataset.GetMetadata() or {}
            self.band_names = [band.GetDescription() for band in bands]
            self.band_tags = [band.GetMetadata() or {} for band in bands]
            floats = (gdal.GDT_Float32, gdal.GDT_Float64)
            self.is_float = all(band.DataType in floats for band in bands)
            self.wkt = dataset.GetProjection() or ""
            self.shape = dataset.RasterYSize, dataset.RasterXSize
            self.transform = dataset.GetGeoTransform(can_return_null=True)
            self.packing = [
                {
                    "_FillValue": band.GetNoDataValue(),
                    "scale_factor": band.GetScale() or 1,
                    "add_offset": band.GetOffset() or 0,
                }
                for band in bands
            ]
        if not bands or self.transform is None:
            raise InputError(
                f"{self.name} has no bands, or is not georeferenced. {WHOLE_FILE_REMEDY}"
            )
        self.band_units = [band.GetUnitType() for band in bands]
        self._has_mask = bands[0].GetMaskFlags() == gdal.GMF_PER_DATASET
        block_columns, block_rows = bands[0].GetBlockSize()
        is_interleaved = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL"
        self.chunk = (len(bands) if is_interleaved else 1, block_rows, block_columns)
        self.add_side_file(Path(source))
        self.close()

    def _errors(self) -> Any:
        return gdal_errors(f"Cannot read {self.name}", WHOLE_FILE_REMEDY)

    def _open(self) -> Any:
        if self._dataset is None:
            self._dataset = open_dataset(self.source, gdal.OF_RASTER, WHOLE_FILE_REMEDY)
        return self._dataset

    def close(self) -> None:
        self._dataset = None

    def projection(self, wkt: str) -> Projection | None:
        return projection_of(wkt)

    def read(self, bands: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        size = columns.stop - columns.start, rows.stop - rows.start
        with self._errors():
            dataset = self._open()
            numbers = [int(band) + 1 for band in bands]
            raw = dataset.ReadAsArray(columns.start, rows.start, *size, band_list=numbers)
            values = self.unpacked(raw.reshape(len(bands), size[1], size[0]), bands)
            if self._has_mask:
                mask = dataset.GetRasterBand(1).GetMaskBand()
                values[:, mask.ReadAsArray(columns.start, rows.start, *size) == 0] = np.nan
            self._forget(dataset, numbers)
        return values

    def _forget(self, dataset: Any, numbers: Sequence[int]) -> None:
        """Drops the bands from GDAL's cache. Each block is read once, so it only uses memory."""
        is_by_band = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "BAND"
        if dataset.GetDriver().ShortName == "GTiff" and is_by_band and not self._has_mask:
            # The dataset would go through all its bands, of which there may be thousands.
            for number in numbers:
                dataset.GetRasterBand(number).FlushCache()
        else:
            dataset.FlushCache()
