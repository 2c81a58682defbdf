"""A raster of bands with tags, whichever library reads it."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...space.grid import Projection
from ..cf.packing import unpack
from ..cf.plane import Plane

WHOLE_FILE_REMEDY = "Give a whole NetCDF file or GeoTIFF."


class Bands(ABC):
    name: str
    tags: dict[str, str]
    band_names: list[str]
    band_tags: list[dict[str, str]]
    band_units: list[str]
    # Each band's nodata, scale and offset, as CF attributes.
    packing: list[Mapping[str, Any]]
    is_float: bool
    wkt: str
    shape: tuple[int, int]
    # As GDAL orders it.
    transform: Sequence[float]
    # The size of the file's blocks, in bands, rows and columns.
    chunk: tuple[int, int, int]

    @abstractmethod
    def read(self, bands: Sequence[int], rows: slice, columns: slice) -> np.ndarray:
        """(band, y, x) as floats with NaN for no value. Bands count from 0."""

    @abstractmethod
    def projection(self, wkt: str) -> Projection | None:
        """The projection of a WKT, or None for longitude and latitude."""

    @abstractmethod
    def close(self) -> None:
        """Closes the file, which opens again at the next read."""

    @property
    def has_nodata(self) -> bool:
        return all(own["_FillValue"] is not None for own in self.packing)

    def add_side_file(self, path: Path) -> None:
        """Reads dates from an .aux.json file.

        Before version 1.8, R's terra kept each band's date in a file that GDAL does not read.
        """
        with suppress(OSError, ValueError, KeyError, TypeError):
            dates = json.loads(Path(f"{path}.aux.json").read_bytes())["time"]
            if len(dates) == len(self.band_tags) and all("-" in own[1:] for own in dates):
                for tags, date in zip(self.band_tags, dates):
                    tags.setdefault("DATE_TIME", date)

    def unpacked(self, raw: np.ndarray, bands: Sequence[int]) -> np.ndarray:
        return np.stack([unpack(stored, self.packing[band]) for stored, band in zip(raw, bands)])

    def tag(self, name: str) -> str:
        """A tag of the first band or else of the file, in any case."""
        tags = {key.lower(): value for key, value in {**self.tags, **self.band_tags[0]}.items()}
        return tags.get(name, "")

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

    def plane_in_crs(self, wkt: str) -> tuple[Plane, Projection | None]:
        """The plane and projection. A rotated raster becomes a curvilinear grid in degrees."""
        plane = self.plane()
        projection = self.projection(wkt) if wkt else None
        if projection and plane.x.ndim == 2:
            return Plane(*projection.to_lonlat(plane.x, plane.y), True), None
        return plane, projection
