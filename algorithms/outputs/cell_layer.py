"""OUTPUT_CELLS: a polygon for each sea cell and period."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.formats.projection import WGS84
from ...core.runs.cell_tables import CellTable, period_columns
from ...core.runs.maps import MapInfo
from ...core.space.periods import Period
from ...core.space.sea import Sea
from ...core.write.vector_writer import cell_polygons
from ..framework.job import Job


class CellLayer:
    """Does nothing if the output is skipped."""

    def __init__(self, job: Job, sea: Sea, info: MapInfo, column: str) -> None:
        crs_wkt = sea.grid.projection.wkt if sea.grid.projection else WGS84
        self._output = job.outputs.polygons(
            "OUTPUT_CELLS", crs_wkt, info, "by cell", column, sea.region
        )
        self.is_wanted = self._output is not None
        if self.is_wanted:
            self._table = CellTable(sea, len(info.periods), job.feedback)
            self._polygons = cell_polygons(sea.grid, sea.cells)

    def append(self, period: Period, values: Mapping[str, Any]) -> None:
        if self._output:
            self._output.append(self._table.frame(period_columns(period), values), self._polygons)
