"""Tables whose `to_json` writes dates as ISO 8601 text, while their columns keep real dates.

On its own, geopandas refuses a date, and pandas writes it as milliseconds since 1970.
"""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import pandas as pd

# As `infer_dtype` names the columns that both libraries write well.
_PLAIN_KINDS = ("integer", "floating", "mixed-integer-float", "boolean", "string", "empty")


def _as_text(value: Any) -> str:
    if isinstance(value, bytes):
        # xarray gives a NetCDF file's labels as bytes, unless the file names their encoding.
        return value.decode(errors="replace")
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


class DatedGeoDataFrame(gpd.GeoDataFrame):
    def to_json(self, *arguments: Any, **keywords: Any) -> str:
        """As `GeoDataFrame.to_json`, with dates written as in "2004-03-01"."""
        keywords.setdefault("default", _as_text)
        return super().to_json(*arguments, **keywords)


class DatedDataFrame(pd.DataFrame):
    @property
    def _constructor(self) -> type[DatedDataFrame]:
        return DatedDataFrame

    def to_json(self, *arguments: Any, **keywords: Any) -> str | None:
        """As `DataFrame.to_json`, with dates written in ISO 8601."""
        keywords.setdefault("date_format", "iso")
        keywords.setdefault("default_handler", _as_text)
        return super().to_json(*arguments, **keywords)


def ready_for_json(table: Any) -> Any:
    """The table itself if it holds only numbers and text, or else as one of the classes above."""
    kinds = (
        pd.api.types.infer_dtype(column) for name, column in table.items() if name != "geometry"
    )
    if all(kind in _PLAIN_KINDS for kind in kinds):
        return table
    dated = (DatedGeoDataFrame if isinstance(table, gpd.GeoDataFrame) else DatedDataFrame)(table)
    dated.attrs = table.attrs
    return dated
