"""The temperature grids, and the offset of a scenario."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.runs import options
from ..framework import declare as p
from ..framework.declare import Parameter

if TYPE_CHECKING:
    from ...core.read.temperature.layered import LayeredTemperature
    from ..framework.job import Job


def _stated(prefix: str, label: str) -> list[Parameter]:
    return [
        p.added_choice(
            f"{prefix}TIME_STAMPS",
            f"{label}: time stamps lie at each step's",
            "auto goes by the file's time bounds or, with none, takes a step as being in the month "
            "of its stamp. Choose end if January's mean is stamped 1 February.",
            options.TIME_STAMPS,
        ),
        p.added_choice(
            f"{prefix}TIME_STEP",
            f"{label}: each step is the mean of a",
            "auto goes by the file's time bounds, and then by the spacing of its steps.",
            options.TIME_STEPS,
        ),
        p.added_choice(
            f"{prefix}TEMPERATURE_UNIT",
            f"{label}: unit",
            "auto goes by the file's unit or, with none and a warning, by its values.",
            options.TEMPERATURE_UNITS,
        ),
    ]


def temperature(optional: bool = False) -> list[Parameter]:
    return [
        p.raster(
            "TEMPERATURE",
            "Sea temperature",
            "NetCDF, Zarr, GRIB or a multi-band GeoTIFF with a time axis, monthly or finer, in °C "
            "or kelvin. Depth levels give both layers, 0-30 m and below. In scripts, also a folder "
            "or a pattern.",
            optional,
        ),
        p.raster(
            "BOTTOM_TEMPERATURE",
            "Bottom temperature",
            "The deep layer, where it is a separate file. Herring and sandeel eggs lie on the "
            "seabed; DEEP_LAYER says what they use if there is none.",
        ),
        *p.advanced(
            p.added_choice(
                "DEEP_LAYER",
                "With no deep layer, seabed eggs take",
                "estimated: the seabed's temperature, from that year's surface in March and in the "
                "month, and built-in depths. It serves only the North Sea. surface: the surface's "
                "own, which in summer is about 5 °C too warm. Dialogs open on estimated; a script "
                "that leaves it out gets surface, and a warning.",
                options.DEEP_LAYERS,
                in_dialogs="estimated",
            ),
            p.text(
                "VARIABLE",
                "Temperature variable",
                "The NetCDF variable's name. Needed only where several could be meant.",
            ),
            p.text(
                "BOTTOM_VARIABLE",
                "Bottom temperature variable",
                "The same, in the bottom temperature's file or, with none, in the temperature's.",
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
                "For a file whose steps are consecutive months but carry no dates, or wrong ones.",
            ),
            *_stated("", "Temperature"),
            *_stated("BOTTOM_", "Bottom temperature"),
            p.added_choice(
                "DEPTH_LEVELS",
                "Depth levels are",
                "depths: true depths. terrain_following: the top level is the upper layer, and the "
                "lowest is the deep one. terrain_following_upward: the same, for levels that are "
                "numbered from the seabed. auto goes by the file, and warns where its depths "
                "cannot be true.",
                options.DEPTH_LEVELS,
            ),
            p.added_choice(
                "ZERO_VALUES",
                "Exact zeros are",
                "auto takes them as land, with a warning, where they stand apart from all other "
                "values.",
                options.ZERO_VALUES,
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


def read(job: Job) -> LayeredTemperature:
    """Opens the temperature, which stays open until the job ends."""
    from ...core.read.cf.stated import Stated
    from ...core.read.temperature.series_files import GridFiles, open_temperature

    has_bottom = job.layers.given("BOTTOM_TEMPERATURE") is not None

    def grid_files(name: str, pattern: str) -> GridFiles:
        source, assigned_crs = job.layers.raster(name) or ("", "")
        stated = Stated.of(job.inputs.options, name == "BOTTOM_TEMPERATURE", has_bottom)
        files = GridFiles(source, job.text(pattern), assigned_crs, stated)
        for path in files.paths()[0]:
            job.outputs.protect(path, name)
        return files

    upper = grid_files("TEMPERATURE", "TEMPERATURE_PATTERN")
    bottom = grid_files("BOTTOM_TEMPERATURE", "BOTTOM_PATTERN") if has_bottom else None
    opened = open_temperature(
        upper, bottom, job.inputs.region, job.feedback, job.text("BOTTOM_VARIABLE")
    )
    job.open_inputs.callback(opened.close)
    return opened
