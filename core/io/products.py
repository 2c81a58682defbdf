"""Reads back a raster that this plugin wrote."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..space.grid import Grid
from . import product_tags
from .projection import projection_of
from .surfaces import open_raster


class Product:
    def __init__(self, source: str, feedback: Feedback) -> None:
        self._file = file = open_raster(source)
        self.name = file.name
        version = product_tags.tag(file.tags, "format")
        if not version:
            raise InputError(
                f"{self.name} was not made by Prerecruit, or has lost its metadata, so its units "
                "and periods are not known. Use an output of this plugin as it was written."
            )
        if int(version) > product_tags.FORMAT_VERSION:
            raise InputError(f"{self.name} was made by a newer Prerecruit. Update the plugin.")
        self.info, self.region = (
            product_tags.read_info(file.tags),
            product_tags.read_region(file.tags),
        )
        (rows, columns), (west, width, _, north, _, height) = file.shape, file.transform
        projection = projection_of(file.wkt) if file.wkt else None
        self.grid = Grid.regular(west, north, width, -height, file.shape, projection)
        self._window = slice(0, rows), slice(0, columns)
        written_size = product_tags.read_cell_size(file.tags)
        if len(file.band_names) != len(self.info.band_names) or not np.allclose(
            self.grid.cell_size, written_size, rtol=1e-4
        ):
            raise InputError(
                f"{self.name} has been resampled, or has lost bands, since it was written. Use "
                "the original output."
            )
        if product_tags.is_synthetic(file.tags):
            feedback.note_synthetic(self.name)

    def band(self, index: int) -> np.ndarray:
        return self._file.read([index], *self._window)[0].astype(float)

    def close(self) -> None:
        self._file.close()
