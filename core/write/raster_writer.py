"""Writes a map band by band, as GeoTIFF or CF NetCDF."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ..errors import InputError
from ..facts import OWN_SHARE, OWN_SHARE_MEANING, OWN_STAGES
from ..formats.gdal_calls import gdal_errors, spatial_reference
from ..formats.map_tags import Extremes, Provenance, describing_tags, nodata_of
from ..formats.projection import WGS84
from ..formats.quantity_tags import MEANING, variable_tags
from ..runs.meaning.maps import MapInfo
from ..space.grid import Grid
from ..space.shapes import Region
from ..statements import own_stages
from .netcdf_writer import NetcdfWriter

MAX_BANDS = 65_535
GEOTIFF_OPTIONS = [
    "COMPRESS=DEFLATE",
    "ZLEVEL=1",
    "PREDICTOR=3",
    "INTERLEAVE=BAND",
    "BLOCKYSIZE=128",
    "BIGTIFF=IF_SAFER",
]
_QUEUED_VALUES = 3_000_000
RASTER_SUFFIXES = (".tif", ".tiff", ".nc")


def extremes_of(values: np.ndarray) -> tuple[float, float]:
    """The lowest and the highest value, or NaN if there is none."""
    return float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))


class RasterWriter:
    def __init__(self, path: Path, grid: Grid, info: MapInfo, region: Region) -> None:
        if len(info.band_names) > MAX_BANDS:
            raise InputError(f"{path.name} would have over {MAX_BANDS:,} bands. Run fewer years.")
        self.path = path
        self.grid = grid
        self.info = info
        self.region = region
        self.nodata = nodata_of(info)
        self._extremes: list[Extremes] = []
        self._counts: list[int] = []
        self._band = 0
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._writing: deque[Future[None]] = deque()
        with self._errors():
            self._file = (_NetcdfMap if path.suffix.lower() == ".nc" else _GeoTiffMap)(self)

    def _errors(self) -> Any:
        return gdal_errors(f"Cannot write {self.path.name}", "Check that the disk has room.")

    def write(self, values: np.ndarray) -> tuple[float, float]:
        """The next band, in the grid's shape, with NaN for no value. Gives its extremes."""
        low, high = extremes_of(values)
        rounded = float(f"{low:.7g}"), float(f"{high:.7g}")
        self._extremes.append(None if np.isnan(low) else rounded)
        stored = values.astype(np.float32)
        is_empty = np.isnan(values)
        self._counts.append(values.size - int(np.count_nonzero(is_empty)))
        np.copyto(stored, self.nodata, where=is_empty)
        if isinstance(self._file, _GeoTiffMap):
            # Compressing takes about as long as working out the next bands, so the two overlap.
            self._wait(until_left=_QUEUED_VALUES // stored.size)
            self._writing.append(self._thread.submit(self._write, self._band, stored))
        else:
            self._write(self._band, stored)
        self._band += 1
        return low, high

    def _write(self, band: int, values: np.ndarray) -> None:
        with self._errors():
            self._file.write(band, values)

    def _wait(self, until_left: int = 0) -> None:
        while len(self._writing) > until_left:
            self._writing.popleft().result()

    def finish(self, provenance: Provenance) -> None:
        self._wait()
        tags = {
            "title": provenance.marked(self.info.quantity.title),
            **self.info.attributes,
            **provenance.tags(),
            **describing_tags(self.info, self.grid, self.region, self._extremes, self._counts),
        }
        by_period = provenance.feedback.facts.own_by_period
        own_shares = [by_period[own.label] for own in self.info.periods if own.label in by_period]
        with self._errors():
            self._file.finish(tags, own_shares)

    def abandon(self) -> None:
        """Let go of the file, so that it can be deleted."""
        self._thread.shutdown(cancel_futures=True)
        self._file.close()


class _GeoTiffMap:
    def __init__(self, writer: RasterWriter) -> None:
        grid = writer.grid
        info = writer.info
        (rows, columns) = grid.shape
        (width, height) = grid.cell_size
        # A sparse file need not be filled out to its last band when a run is cancelled.
        self._dataset = gdal.GetDriverByName("GTiff").Create(
            str(writer.path),
            columns,
            rows,
            len(info.band_names),
            gdal.GDT_Float32,
            [*GEOTIFF_OPTIONS, "SPARSE_OK=TRUE"],
        )
        self._dataset.SetGeoTransform([grid.x_edges[0], width, 0, grid.y_edges[0], 0, -height])
        self._dataset.SetSpatialRef(
            spatial_reference(grid.projection.wkt if grid.projection else WGS84)
        )
        band_tags = variable_tags(info.quantity)
        # The file has that tag, and its bands are all of one variable.
        del band_tags[MEANING]
        for index, name in enumerate(info.band_names):
            band = self._dataset.GetRasterBand(index + 1)
            band.SetDescription(name)
            band.SetNoDataValue(writer.nodata)
            band.SetUnitType(info.quantity.cf_units)
            tags = dict(band_tags)
            if info.periods:
                period = info.periods[index]
                tags.update(
                    start=str(period.start),
                    end=str(period.end),
                    complete="yes" if period.complete else "no",
                )
            band.SetMetadata(tags)
        # GDAL makes a band's small list of blocks when it is first used. Made among the blocks,
        # each list would keep one block's memory from being used again.
        for index in range(len(info.band_names)):
            self._dataset.GetRasterBand(index + 1).ReadBlock(0, 0)

    def write(self, index: int, values: np.ndarray) -> None:
        band = self._dataset.GetRasterBand(index + 1)
        band.WriteArray(values)
        # Otherwise finished bands pile up in GDAL's cache.
        band.FlushCache()

    def finish(self, tags: Mapping[str, str], own_shares: Sequence[Mapping[str, float]]) -> None:
        for index, shares in enumerate(own_shares):
            band = self._dataset.GetRasterBand(index + 1)
            band.SetMetadataItem(OWN_SHARE, f"{sum(shares.values()):.4f}")
            band.SetMetadataItem(OWN_STAGES, own_stages(shares))
        for name, value in tags.items():
            self._dataset.SetMetadataItem(name, value)
        self._dataset.FlushCache()
        self.close()

    def close(self) -> None:
        self._dataset = None


class _NetcdfMap:
    def __init__(self, writer: RasterWriter) -> None:
        info = writer.info
        quantity = writer.info.quantity
        self._file = NetcdfWriter(writer.path, writer.grid)
        if info.periods:
            leading = self._file.add_time([(period.start, period.end) for period in info.periods])
            self._file.add_variable(
                "complete",
                [leading],
                [int(p.complete) for p in info.periods],
                {"long_name": "1 where every year class that feeds in the period was run"},
            )
        else:
            leading = self._file.add_axis(
                "band",
                np.arange(1, len(info.band_names) + 1),
                {"long_name": "; ".join(info.band_names)},
            )
        self._leading = leading
        attributes = variable_tags(quantity)
        self._array = self._file.add_field(quantity.key, [leading], attributes, writer.nodata)

    def write(self, index: int, values: np.ndarray) -> None:
        self._array.WriteArray(values[None], array_start_idx=[index, 0, 0])

    def finish(self, tags: Mapping[str, str], own_shares: Sequence[Mapping[str, float]]) -> None:
        if own_shares:
            totals = [sum(shares.values()) for shares in own_shares]
            attributes = {"long_name": OWN_SHARE_MEANING, "units": "1"}
            self._file.add_variable(OWN_SHARE, [self._leading], totals, attributes)
        self._file.set_attributes(tags)
        self.close()

    def close(self) -> None:
        self._array = None
        self._leading = None
        self._file.close()
