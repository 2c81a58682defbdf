"""The temperature grids, and the offset of a scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..framework import declare as p
from ..framework.declare import Parameter

if TYPE_CHECKING:
    from ...core.space.temperature_source import TemperatureSource
    from ..framework.job import Job


def temperature(optional: bool = False) -> list[Parameter]:
    return [
        p.raster(
            "TEMPERATURE",
            "Sea temperature",
            "A NetCDF file or multi-band GeoTIFF with a time axis, monthly or finer, in °C or "
            "kelvin. Depth levels give both layers, 0-30 m and below. In scripts, also a folder "
            "or a pattern.",
            optional,
        ),
        p.raster(
            "BOTTOM_TEMPERATURE",
            "Bottom temperature",
            "The deep layer, where it is a separate file. Herring and sandeel eggs lie on the "
            "seabed; without a deep layer they use the surface, with a warning.",
        ),
        *p.advanced(
            p.text(
                "VARIABLE",
                "Temperature variable",
                "The NetCDF variable's name. Needed only where several could be meant.",
            ),
            p.text(
                "BOTTOM_VARIABLE",
                "Bottom temperature variable",
                "The same, for the bottom temperature file.",
            ),
            p.text(
                "TEMPERATURE_PATTERN",
                "Other files of the series (pattern)",
                "For a series split over many files: a pattern such as sst_*.nc, in the chosen "
                "file's folder.",
            ),
            p.text(
                "BOTTOM_PATTERN",
                "Other files of the bottom series (pattern)",
                "The same, for the bottom temperature.",
            ),
            p.text(
                "START_MONTH",
                "Month of the first band (YYYY-MM)",
                "For a raster whose bands are consecutive months but carry no dates.",
            ),
            p.shared_number(
                "TEMPERATURE_OFFSET",
                "Temperature offset (°C)",
                "Added to every temperature, for warming scenarios. Recruits stay fixed by the "
                "assessment, so warming moves egg times and where food is eaten, and hardly the "
                "total.",
                0.0,
                decimals=2,
            ),
        ),
    ]


def read(job: Job) -> TemperatureSource:
    """It stays open until the job ends."""
    from ...core.read.temperature.series_files import GridFiles, open_temperature

    def grid_files(name: str, variable: str, pattern: str) -> GridFiles:
        source, assigned_crs = job.layers.raster(name) or ("", "")
        files = GridFiles(
            source, job.text(variable), job.text(pattern), job.text("START_MONTH"), assigned_crs
        )
        for path in files.paths()[0]:
            job.outputs.protect(path, name)
        return files

    upper = grid_files("TEMPERATURE", "VARIABLE", "TEMPERATURE_PATTERN")
    bottom = None
    if job.layers.given("BOTTOM_TEMPERATURE") is not None:
        bottom = grid_files("BOTTOM_TEMPERATURE", "BOTTOM_VARIABLE", "BOTTOM_PATTERN")
    opened = open_temperature(upper, bottom, job.inputs.region, job.feedback)
    job.open_inputs.callback(opened.close)
    return opened
