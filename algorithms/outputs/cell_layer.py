"""OUTPUT_CELLS: a polygon for each sea cell and period."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.runs.meaning.maps import MapInfo
from ...core.runs.summaries.cell_tables import CellTable, period_columns
from ...core.space.periods import Period
from ...core.space.sea import Sea
from ...core.write.outlines import cell_outlines
from ..framework.job import Job


class CellLayer:
    """Writes OUTPUT_CELLS, or does nothing if that output is skipped."""

    def __init__(self, job: Job, sea: Sea, info: MapInfo, column: str) -> None:
        self._output = None
        self.is_wanted = job.outputs.wanted("OUTPUT_CELLS")
        if self.is_wanted:
            self._table = CellTable(sea, len(info.periods), job.feedback)
            self._output = job.outputs.polygons(
                "OUTPUT_CELLS",
                cell_outlines(sea.grid, sea.cells),
                info,
                "by cell",
                column,
                sea.region,
            )

    def append(self, period: Period, values: Mapping[str, Any]) -> None:
        if self._output:
            self._output.append(self._table.frame(period_columns(period), values))
