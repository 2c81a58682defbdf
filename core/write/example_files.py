"""Writes the synthetic example."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from ..builtin.resource_tables import resource_rows
from ..feedback import Feedback
from ..formats.gdal_calls import gdal_errors
from ..formats.map_tags import NODATA, Provenance
from ..runs.inputs import example
from ..space.sea import Sea
from . import example_contents as contents
from .netcdf_writer import NetcdfWriter

_README = """\
Prerecruit example data. ALL OF IT IS SYNTHETIC: it is made from formulas, to look like the
North Sea. Use it to learn the tools, and never in a report.

synthetic_temperature.nc          TEMPERATURE: monthly, 0.25 degree, 0-30 m and below, 2000-2019
synthetic_assessments.csv         ASSESSMENT: ten species
synthetic_spawning.geojson        SPAWNING
synthetic_nursery.geojson         NURSERY
synthetic_landings_share.csv      LANDINGS_SHARE
synthetic_zones.geojson           ZONES
synthetic_observations.csv        INPUT of "Grid temperature observations"
"""


def write_example(path_for: Callable[[str], Path], feedback: Feedback) -> None:
    """Writes the example's files. `path_for` says where to write the file of a given name."""
    feedback.is_synthetic = True
    sea = contents.example_sea()
    with gdal_errors("Cannot write the example's temperature"):
        _write_temperature(path_for("synthetic_temperature.nc"), sea, feedback)
    tables = {
        "assessments": contents.example_assessment(example.ASSESSED_YEARS),
        "landings_share": pd.DataFrame({"species": ["saithe", "mackerel"], "share": [0.9, 0.35]}),
        "observations": _observations(sea),
    }
    for name, table in tables.items():
        table.assign(source=contents.SYNTHETIC).to_csv(
            path_for(f"synthetic_{name}.csv"), index=False, float_format="%.10g"
        )
    for use, name in (("spawning", "spawning"), ("nursery", "nursery"), ("zone", "zones")):
        _write_areas(path_for(f"synthetic_{name}.geojson"), use)
    path_for("synthetic_README.txt").write_text(_README, encoding="utf-8")


def _write_temperature(path: Path, sea: Sea, feedback: Feedback) -> None:
    periods = contents.example_months()
    file = NetcdfWriter(path, sea.grid)
    time = file.add_time([(period.start, period.end) for period in periods])
    depth = file.add_axis(
        "depth",
        contents.DEPTHS_M,
        contents.DEPTH_ATTRIBUTES,
        contents.DEPTH_BOUNDS_M,
    )
    field = file.add_field(contents.VARIABLE, [time, depth], contents.ATTRIBUTES, NODATA)
    try:
        for index, period in enumerate(periods):
            feedback.progress(index / len(periods))
            values = np.nan_to_num([contents.example_layers(sea, period)], nan=NODATA)
            field.WriteArray(values, array_start_idx=[index, 0, 0, 0])
        file.set_attributes(
            {
                "title": contents.TITLE,
                **Provenance("prerecruit:exampledata", {}, feedback).tags(),
            }
        )
    finally:
        # Else a cancelled run's traceback would hold the file open.
        del field, time, depth
        file.close()


def _observations(sea: Sea) -> pd.DataFrame:
    """Two-bottle casts, spread over the sea and the years by the golden ratio."""
    station = np.arange(14_000, dtype=np.int64)
    cell = (station * 0.6180339887 % 1 * len(sea.cells)).astype(np.int64)
    lon, lat = (sea.gather(axis)[cell] for axis in sea.grid.centres_lonlat())
    years_on, month_index = np.divmod(station * 12 * len(example.YEARS) // len(station), 12)
    year = example.YEARS.start + years_on
    month = month_index + 1
    casts = pd.DataFrame(
        {
            "station": station + 1,
            "date": [f"{y}-{m:02d}-15" for y, m in zip(year, month)],
            "latitude": lat,
            "longitude": lon,
        }
    )
    layers = example.temperature_c(lon, lat, year, month).round(2)
    bottles = [
        casts.assign(depth_m=depth, temperature_c=layer) for depth, layer in zip((5, 45), layers)
    ]
    return pd.concat(bottles).sort_index(kind="stable")


def _write_areas(path: Path, use: str) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {
                **(
                    {"name": row["name"]}
                    if use == "zone"
                    else {"species": row["name"], "density": float(row["density"])}
                ),
                "source": contents.SYNTHETIC,
            },
            "geometry": example.ellipse(row).to_geojson(),
        }
        for row in resource_rows("example_areas.csv")
        if row["use"] == use
    ]
    path.write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8"
    )
