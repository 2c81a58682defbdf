"""Synthetic, compressed inputs of the sizes that agencies hold."""

from __future__ import annotations

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.formats.gdal_calls import spatial_reference
from prerecruit.core.formats.map_tags import NODATA
from prerecruit.core.formats.projection import WGS84, projection_of
from prerecruit.core.runs.inputs.example import temperature_c
from prerecruit.core.space.grid import Bounds, Grid
from prerecruit.core.space.periods import month_period
from prerecruit.core.space.sea import Sea
from prerecruit.core.space.shapes import Shape
from prerecruit.core.write.example_contents import example_assessment
from prerecruit.core.write.netcdf_writer import NetcdfWriter

# With surface temperature alone, the ten species spawn in these.
MONTHS_NEEDED = (2, 3, 4, 5, 8, 9, 10)
# Herring, cod, haddock and whiting.
_APHIA_IDS = (126417, 126436, 126437, 126438)
_ATTRIBUTES = {"standard_name": "sea_water_temperature", "long_name": "Synthetic", "units": "degC"}


def sea_grid(shape: tuple[int, int]) -> Sea:
    west, south, east, north = subarea_4().shape.bounds
    grid = Grid.regular(west, north, (east - west) / shape[1], (north - south) / shape[0], shape)
    return Sea.on_grid(subarea_4(), grid, "synthetic")


def write_assessment(path: Path, years: range) -> None:
    example_assessment(range(years.start, years.stop + 2)).to_csv(path, index=False)


def write_monthly(path: Path, shape: tuple[int, int], years: range) -> None:
    _write_months(path, sea_grid(shape), years)


def write_projected(path: Path, cell_m: float, years: range) -> None:
    """On the European equal-area grid."""
    shape = round(1_300_000 / cell_m), round(1_000_000 / cell_m)
    projection = projection_of(spatial_reference("EPSG:3035").ExportToWkt())
    grid = Grid.regular(3_400_000, 4_400_000, cell_m, cell_m, shape, projection)
    _write_months(path, Sea.on_grid(subarea_4(), grid, "synthetic"), years)


def _write_months(path: Path, sea: Sea, years: range) -> None:
    """Months that no species needs are left unwritten, which saves only the time to make them."""
    generator = np.random.default_rng(1)
    lon, lat = map(sea.gather, sea.grid.centres_lonlat())
    periods = [month_period(year, month) for year in years for month in range(1, 13)]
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


def write_daily(path: Path, shape: tuple[int, int], years: range, along_time: bool) -> None:
    """Six levels, chunked by map or along all of time."""
    sea = sea_grid(shape)
    depths_m = np.array([2, 10, 25, 40, 70, 120])
    days = [date(years.start, 1, 1) + timedelta(days=day) for day in range(365 * len(years))]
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


def write_field(path: Path, shape: tuple[int, int], low: float, high: float) -> None:
    """A GeoTIFF of one band, with random values in that range."""
    grid = sea_grid(shape).grid
    width, height = grid.cell_size
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *shape[::-1], 1, gdal.GDT_Float32)
    dataset.SetGeoTransform([grid.x_edges[0], width, 0, grid.y_edges[0], 0, -height])
    dataset.SetSpatialRef(spatial_reference(WGS84))
    dataset.GetRasterBand(1).WriteArray(np.random.default_rng(3).uniform(low, high, shape))


def _points_at_sea(count: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    sea = sea_grid((440, 580))
    cells = generator.integers(len(sea.cells), size=count)
    lon, lat = (sea.gather(axis)[cells] for axis in sea.grid.centres_lonlat())
    return lon, lat


def write_boxes(path: Path, count: int) -> None:
    """Named boxes of 20 km, scattered over the sea, as zones or grounds."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"Synthetic {index}", "density": 1 + index % 5},
            "geometry": Shape.box(Bounds(lon, lat, lon + 0.3, lat + 0.2)).to_geojson(),
        }
        for index, (lon, lat) in enumerate(zip(*_points_at_sea(count, np.random.default_rng(4))))
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_exchange(path: Path, years: range) -> None:
    """A DATRAS exchange file with 350 hauls in each of two quarters a year, as the IBTS has."""
    generator = np.random.default_rng(5)
    year, quarter, number = np.reshape(np.meshgrid(years, (1, 3), range(350)), (3, -1))
    lon, lat = _points_at_sea(len(year), generator)
    keys = pd.DataFrame(
        {"Survey": "SYNT", "Quarter": quarter, "Country": "XX", "Ship": "SHIP", "Gear": "GOV"}
    ).assign(StNo=number, HaulNo=number, Year=year)
    hauls = keys.assign(Month=3 * quarter - 1, Day=15, HaulDur=30, HaulVal="V", DataType="R")
    hauls = hauls.assign(ShootLat=lat.round(3), ShootLong=lon.round(3))
    haul, aphia_id, length_cm = np.reshape(
        np.meshgrid(keys.index, _APHIA_IDS, range(6, 36), indexing="ij"), (3, -1)
    )
    lengths = keys.iloc[haul].assign(
        SpecCodeType="W",
        SpecCode=aphia_id,
        SpecVal=1,
        SubFactor=1,
        LngtCode=1,
        LngtClass=length_cm,
        HLNoAtLngt=1 + generator.poisson(np.exp(3 * np.sin(lat[haul] + aphia_id % 7))),
        ValidAphiaID=aphia_id,
    )
    for record_type, rows in (("HH", hauls), ("HL", lengths)):
        rows.insert(0, "RecordType", record_type)
        rows.to_csv(path, mode="a", index=False)
