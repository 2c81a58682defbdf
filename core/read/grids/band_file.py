"""A GeoTIFF, or any other raster that GDAL reads as bands."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...errors import InputError
from ...formats.gdal_calls import gdal_errors, open_dataset
from ...formats.projection import OsrProjection, projection_of
from ..cf.packing import unpack
from ..cf.plane import Plane

_REMEDY = "Give a whole NetCDF file or GeoTIFF."


class BandFile:
    def __init__(self, source: str, name: str = "") -> None:
        self.source = source
        self.name = name or Path(source).name
        self._dataset: Any = None
        with self._errors():
            dataset = self._open()
            bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
            self.tags: dict[str, str] = dataset.GetMetadata() or {}
            self.band_names = [band.GetDescription() for band in bands]
            self.band_tags: list[dict[str, str]] = [band.GetMetadata() or {} for band in bands]
            self.has_nodata = all(band.GetNoDataValue() is not None for band in bands)
            floats = (gdal.GDT_Float32, gdal.GDT_Float64)
            self.is_float = all(band.DataType in floats for band in bands)
            self.wkt: str = dataset.GetProjection() or ""
            self.shape: tuple[int, int] = dataset.RasterYSize, dataset.RasterXSize
            self.transform = dataset.GetGeoTransform(can_return_null=True)
            self._packing = [
                {
                    "_FillValue": band.GetNoDataValue(),
                    "scale_factor": band.GetScale() or 1,
                    "add_offset": band.GetOffset() or 0,
                }
                for band in bands
            ]
        if not bands or self.transform is None:
            raise InputError(f"{self.name} has no bands, or is not georeferenced. {_REMEDY}")
        self.units: str = bands[0].GetUnitType() or self.tag("units")
        self._has_mask = bands[0].GetMaskFlags() == gdal.GMF_PER_DATASET
        block_columns, block_rows = bands[0].GetBlockSize()
        is_interleaved = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL"
        self.chunk = (len(bands) if is_interleaved else 1, block_rows, block_columns)
        self.close()

    def tag(self, name: str) -> str:
        """A tag of the first band or else of the file, in any case."""
        tags = {key.lower(): value for key, value in {**self.tags, **self.band_tags[0]}.items()}
        return tags.get(name, "")

    def _errors(self) -> Any:
        return gdal_errors(f"Cannot read {self.name}", _REMEDY)

    def _open(self) -> Any:
        if self._dataset is None:
            self._dataset = open_dataset(self.source, gdal.OF_RASTER, _REMEDY)
        return self._dataset

    def close(self) -> None:
        self._dataset = None

    def plane(self) -> Plane:
        """Cell centres in the file's CRS: two axes, or two arrays if it is rotated."""
        west, width, x_skew, north, y_skew, height = self.transform
        row, column = (np.arange(size) + 0.5 for size in self.shape)
        if x_skew or y_skew:
            row, column = np.meshgrid(row, column, indexing="ij")
            return Plane(
                west + width * column + x_skew * row, north + y_skew * column + height * row, False
            )
        return Plane(west + width * column, north + height * row, False, (abs(width), abs(height)))

    def read(self, bands: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        """(band, y, x) as floats with NaN for no value. Bands count from 0."""
        size = columns.stop - columns.start, rows.stop - rows.start
        with self._errors():
            dataset = self._open()
            numbers = [int(band) + 1 for band in bands]
            raw = dataset.ReadAsArray(columns.start, rows.start, *size, band_list=numbers)
            raw = raw.reshape(len(bands), size[1], size[0])
            values = np.stack(
                [unpack(stored, self._packing[band]) for stored, band in zip(raw, bands)]
            )
            if self._has_mask:
                mask = dataset.GetRasterBand(1).GetMaskBand()
                values[:, mask.ReadAsArray(columns.start, rows.start, *size) == 0] = np.nan
            self._forget(dataset, numbers)
        return values

    def _forget(self, dataset: Any, numbers: Sequence[int]) -> None:
        """Each block is read once, so keeping it in GDAL's cache would only use memory."""
        is_by_band = dataset.GetMetadataItem("INTERLEAVE", "IMAGE_STRUCTURE") == "BAND"
        if dataset.GetDriver().ShortName == "GTiff" and is_by_band and not self._has_mask:
            # The dataset would go through all its bands, of which there may be thousands.
            for number in numbers:
                dataset.GetRasterBand(number).FlushCache()
        else:
            dataset.FlushCache()


def plane_in_crs(plane: Plane, wkt: str) -> tuple[Plane, OsrProjection | None]:
    """A rotated raster has no axes in its own CRS, so it becomes a curvilinear grid in degrees."""
    projection = projection_of(wkt) if wkt else None
    if projection and plane.x.ndim == 2:
        return Plane(*projection.to_lonlat(plane.x, plane.y), True), None
    return plane, projection
