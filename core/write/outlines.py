"""The polygons of a layer of cells or zones, which every period repeats."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from osgeo import ogr

from ..feedback import Feedback
from ..formats.gdal_calls import gdal_errors
from ..formats.ogr_shapes import from_ogr, to_ogr
from ..formats.projection import WGS84
from ..space.grid import Grid
from ..space.shapes import Shape

# A zone's outline may move by this share of its size, and by at most this many degrees: 1 m.
_TOLERANCE = 1e-5
# An edge this long is drawn within 10 m of its true curve in a projection of the North Sea.
_LONGEST_EDGE_DEG = 0.25
LARGE_BYTES = 500_000_000


class Outlines(NamedTuple):
    crs_wkt: str
    wkb: Sequence[bytes]
    # (polygon, 4): west, south, east and north. NaN for a zone with no shape.
    boxes: np.ndarray

    @property
    def is_drawn(self) -> np.ndarray:
        """Whether each polygon has a shape. The others are written with no geometry."""
        return ~np.isnan(self.boxes[:, 0])


def cell_outlines(grid: Grid, cells: np.ndarray) -> Outlines:
    """The outlines of the given cells, in the grid's CRS."""
    boxes = grid.boxes(cells)
    west, south, east, north = boxes.T
    rings = np.column_stack(
        [west, south, east, south, east, north, west, north, west, south]
    ).astype("<f8")
    header = struct.pack("<BIII", 1, ogr.wkbPolygon, 1, 5)
    crs_wkt = grid.projection.wkt if grid.projection else WGS84
    return Outlines(crs_wkt, [header + ring.tobytes() for ring in rings], boxes)


def zone_outlines(shapes: Sequence[Shape], period_count: int, feedback: Feedback) -> Outlines:
    """Zones' outlines for drawing, without the hundreds of points that edges gain when read."""
    with gdal_errors("Cannot draw the zones", "Run 'Fix geometries' on the layer."):
        thinned = []
        for shape in shapes:
            feedback.check_cancelled()
            thinned.append(shape if shape.is_empty else _thinned(shape))
        wkb = [bytes(to_ogr(shape).ExportToWkb()) for shape in thinned]
    size_bytes = period_count * sum(map(len, wkb))
    if size_bytes > LARGE_BYTES:
        feedback.advise(
            f"The zones' outlines, repeated for {period_count:,} periods, make a layer of about "
            f"{size_bytes / 1e9:.1f} GB. For a smaller one, run 'Simplify' on them; or write "
            ".xlsx, which has no outlines."
        )
    boxes = [(np.nan,) * 4 if shape.is_empty else shape.bounds for shape in thinned]
    return Outlines(WGS84, wkb, np.array(boxes))


def _thinned(shape: Shape) -> Shape:
    west, south, east, north = shape.bounds
    size_deg = max(east - west, north - south)
    geometry = to_ogr(shape).SimplifyPreserveTopology(_TOLERANCE * min(size_deg, 1))
    geometry.Segmentize(_LONGEST_EDGE_DEG)
    # Parts that touch at a point may overlap once an edge has moved.
    return from_ogr(geometry) if geometry.IsValid() else shape
