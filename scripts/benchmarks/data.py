"""Synthetic, compressed inputs of the sizes that agencies hold."""

from __future__ import annotations

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.runs.example import temperature_c
from prerecruit.core.space.grid import Grid
from prerecruit.core.space.periods import month_period
from prerecruit.core.space.sea import Sea
from prerecruit.core.write.example_files import example_assessment
from prerecruit.core.write.netcdf_writer import NetcdfWriter
from prerecruit.core.write.raster_writer import NODATA

YEARS = range(1990, 2020)
# With surface temperature alone, the ten species spawn in these.
MONTHS_NEEDED = (2, 3, 4, 5, 8, 9, 10)
_ATTRIBUTES = {"standard_name": "sea_water_temperature", "long_name": "Synthetic", "units": "degC"}


def sea_grid(shape: tuple[int, int]) -> Sea:
    west, south, east, north = subarea_4().shape.bounds
    grid = Grid.regular(west, north, (east - west) / shape[1], (north - south) / shape[0], shape)
    return Sea.on_grid(subarea_4(), grid, "synthetic")


def write_assessment(path: Path) -> None:
    example_assessment(range(YEARS.start, YEARS.stop + 2)).to_csv(path, index=False)


def write_monthly(path: Path, shape: tuple[int, int]) -> None:
    """Months that no species needs are left unwritten, which saves only the time to make them."""
    sea = sea_grid(shape)
    generator = np.random.default_rng(1)
    lon, lat = map(sea.gather, sea.grid.centres_lonlat())
    periods = [month_period(year, month) for year in YEARS for month in range(1, 13)]
    file = NetcdfWriter(path, sea.grid)
    field = file.add_field(
        "thetao", [file.add_time([(p.start, p.end) for p in periods])], _ATTRIBUTES, NODATA
    )
    for month in MONTHS_NEEDED:
        usual_c = temperature_c(lon, lat, 2000, month)[0]
        for index in range(month - 1, len(periods), 12):
            values = usual_c + generator.normal(0, 0.5) + generator.normal(0, 0.02, len(lon))
            grid = np.nan_to_num(sea.scatter(values.round(3)), nan=NODATA)
            field.WriteArray(grid[None], array_start_idx=[index, 0, 0])
    file.close()


def write_daily(path: Path, shape: tuple[int, int], year_count: int, along_time: bool) -> None:
    """Six levels, chunked by map or along all of time."""
    sea = sea_grid(shape)
    depths_m = np.array([2, 10, 25, 40, 70, 120])
    days = [date(YEARS.start, 1, 1) + timedelta(days=day) for day in range(365 * year_count)]
    lon, lat = sea.grid.centres_lonlat()
    is_sea = ~np.isnan(sea.scatter(sea.area_m2))
    usual_c = np.where(is_sea, temperature_c(lon, lat, 2000, 6)[0].round(1), np.nan).astype(
        np.float32
    )
    season_c = (
        (-4 * np.cos(np.arange(len(days)) * 2 * np.pi / 365 - 0.9)).round(1).astype(np.float32)
    )
    file = NetcdfWriter(path, sea.grid)
    time = file.add_time([(day, day + timedelta(days=1)) for day in days])
    depth = file.add_axis("depth", depths_m, {"units": "m", "positive": "down"})
    field = file.add_field(
        "thetao", [time, depth], _ATTRIBUTES, NODATA, (len(days), 1, 20, 20) if along_time else ()
    )
    step_count, row_count = (len(days), 20) if along_time else (30, shape[0])
    for level, depth_m in enumerate(depths_m):
        for step in range(0, len(days), step_count):
            for row in range(0, shape[0], row_count):
                values = (
                    season_c[step : step + step_count, None, None, None]
                    + usual_c[row : row + row_count]
                    - np.float32(depth_m / 50)
                )
                field.WriteArray(
                    np.nan_to_num(values, nan=NODATA), array_start_idx=[step, level, row, 0]
                )
    file.close()


def write_observations(path: Path, row_count: int) -> None:
    """The worst case for memory: every row is a station of its own."""
    generator = np.random.default_rng(2)
    count = 250_000
    for start in range(0, row_count, count):
        minutes = generator.integers(0, 30 * 365 * 1440, count).astype("timedelta64[m]")
        rows = {
            "Cruise": "SYNT",
            "Station": np.arange(start, start + count),
            "yyyy-mm-ddThh:mm": (np.datetime64("1990-01-01T00:00") + minutes).astype(str),
            "Latitude [degrees_north]": generator.uniform(54, 60, count).round(4),
            "Longitude [degrees_east]": generator.uniform(0, 5, count).round(4),
            "PRES [db]": generator.integers(0, 90, count),
            "TEMP [deg C]": generator.uniform(4, 16, count).round(2),
        }
        pd.DataFrame(rows).to_csv(path, mode="a", header=not start, index=False)
