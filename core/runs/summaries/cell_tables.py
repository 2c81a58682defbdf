"""The rows of OUTPUT_CELLS: one for each sea cell and period."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...facts import OWN_SHARE
from ...feedback import Feedback
from ...space.periods import Period
from ...space.rectangles import rectangle_names
from ...space.sea import Sea
from ..meaning.maps import MapInfo

# Above this, the layer takes most of a gigabyte, and QGIS steps through it slowly.
MANY_FEATURES = 2_000_000
_BEYOND_FORMULA = "too cold or too warm for the egg formula"
_FIXED_COLUMNS = (
    "fid",
    "geom",
    "geometry",
    "cell",
    "period",
    "start",
    "end",
    "complete",
    "assumed",
    OWN_SHARE,
    "area_km2",
    "ices_rectangle",
    "total",
)


def period_columns(period: Period) -> dict[str, Any]:
    """The columns that name a period. `end` is the first day after it, as QGIS reads it."""
    return {
        "period": period.label,
        "start": period.start,
        "end": period.end,
        "complete": int(period.complete),
        "assumed": int(period.is_assumed),
        **({} if period.own_share is None else {OWN_SHARE: period.own_share}),
    }


def marks_last(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The columns with a period's newer ones last, so that released ones keep their places."""
    return dict(sorted(columns.items(), key=lambda column: column[0] in ("assumed", OWN_SHARE)))


def band_columns(info: MapInfo, band: int) -> dict[str, Any]:
    """As `period_columns`; a band that has no dates has only its name."""
    return period_columns(info.periods[band]) if info.periods else {"period": info.band_names[band]}


class CellTable:
    def __init__(self, sea: Sea, period_count: int, feedback: Feedback) -> None:
        self.sea = sea
        features = len(sea.cells) * period_count
        if features > MANY_FEATURES:
            feedback.advise(
                f"OUTPUT_CELLS will have {features:,} features ({len(sea.cells):,} cells by "
                f"{period_count:,} periods), about {features * 300 / 1e9:.1f} GB, and will take "
                "far longer than the raster. Cancel and skip that output if you do not need it."
            )
        self._rectangles = rectangle_names(
            *(sea.gather(axis) for axis in sea.grid.centres_lonlat())
        )

    def frame(self, when: Mapping[str, Any], values: Mapping[str, Any]) -> pd.DataFrame:
        """One period's rows: the fixed columns, and then `values`, which are by sea cell."""
        columns = {
            "cell": np.arange(len(self.sea.cells)),
            **when,
            "area_km2": self.sea.area_m2 / 1e6,
            "ices_rectangle": self._rectangles,
            **values,
        }
        return pd.DataFrame(marks_last(columns))


def food_columns(total: np.ndarray, by_species: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """`total` and a column per species. A key that is a fixed column's name gains a _."""
    named = {f"{key}_" if key in _FIXED_COLUMNS else key: v for key, v in by_species.items()}
    return {"total": total, **named}


def egg_columns(period: Period, values: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """The values and, for a run from a spawning date, the hatch date and the outcome in words."""
    if not {"hatched", "hatch_day"} <= set(values):
        return dict(values)
    new_year = date(period.start.year, 1, 1)
    has_no_temperature = np.isnan(values.get("temperature_c", values["hatched"])).tolist()
    outcomes = {1.0: "hatched", 0.0: "did not hatch within the data"}
    return {
        **values,
        "hatch_date": [
            None if np.isnan(day) else new_year + timedelta(days=day - 1)
            for day in values["hatch_day"].tolist()
        ],
        "status": [
            outcomes.get(hatched, "no usable temperature" if is_missing else _BEYOND_FORMULA)
            for hatched, is_missing in zip(values["hatched"].tolist(), has_no_temperature)
        ],
    }
