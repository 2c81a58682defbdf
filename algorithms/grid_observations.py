"""prerecruit:gridobservations"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .framework import declare as p
from .framework.base import Algorithm
from .inputs import area_input

if TYPE_CHECKING:
    from .framework.job import Job


_FIELDS = {
    "temperature": "The temperature. A unit in brackets in its name is honoured.",
    "bottom": "A second temperature, taken at the seabed, as in trawl surveys.",
    "depth": "The sample's depth in metres or decibars. Without one, all samples are from 0-30 m.",
    "date": "A date, best written as YYYY-MM-DD.",
    "year": "With the month, in place of a date.",
    "month": "A number from 1 to 12, or an English name.",
    "longitude": "In degrees east. A layer's own geometry is used if this is empty.",
    "latitude": "In degrees north.",
    "rectangle": "An ICES rectangle such as 41E8, in place of a position.",
    "station": (
        "Samples with the same value on one day are one station. Empty means cruise, station and "
        "position."
    ),
}
_ROLES = {"longitude": "lon", "latitude": "lat"}
_RASTERS = {
    "OUTPUT": ("upper", False),
    "OUTPUT_BOTTOM": ("deep", False),
    "OUTPUT_COUNT": ("upper", True),
    "OUTPUT_BOTTOM_COUNT": ("deep", True),
}


class GridObservations(Algorithm):
    ID = "gridobservations"
    TITLE = "Grid temperature observations"
    GROUP = "Inputs"
    HELP = (
        "Turns point observations into monthly temperature grids, by the method of Heath (2007).",
        "It reads ICES CTD and bottle exports (honouring quality flags), DATRAS haul records, "
        "and any table or layer with a position, a date and a temperature. Cell polygons and "
        "tables by ICES rectangle work too: choose the cells 'as_input' for those. The usual "
        "column names are recognised.",
        "Samples are averaged by station, and then by cell, month and layer (0-30 m, and below). "
        "An empty bin takes its calendar month's long-term mean plus an anomaly interpolated in "
        "time. The two temperature outputs feed the other tools directly.",
    )

    def define(self) -> list[p.Parameter]:
        size_help = "In degrees, for the cells 'custom'."
        return [
            p.features(
                "INPUT",
                "Observations",
                "A file or layer with a row per sample, haul or cell.",
                optional=False,
            ),
            p.choice(
                "CELLS",
                "Cells",
                "paper: 1° of latitude by 2° of longitude. custom: the size below. as_input: the "
                "input's own cells.",
                ["paper", "ices_rectangles", "custom", "as_input"],
            ),
            p.number("CELL_WIDTH", "Cell width (degrees)", size_help, None, (0.001, 90)),
            p.number(
                "CELL_HEIGHT",
                "Cell height (degrees)",
                f"{size_help} Empty means the same as the width.",
                None,
                (0.001, 90),
            ),
            *p.advanced(
                *(
                    p.field(f"{name.upper()}_FIELD", f"{name.capitalize()} field", text, "INPUT")
                    for name, text in _FIELDS.items()
                )
            ),
            *area_input.region(),
            *p.advanced(
                p.switch("FILL_GAPS", "Fill unsampled months", "Off leaves them empty.", True),
                p.switch(
                    "STATION_MEANS",
                    "Average each station first",
                    "So that a dense profile counts once. Off counts every sample alike.",
                    True,
                ),
            ),
            p.raster_output(
                "OUTPUT", "Temperature, 0-30 m", "°C, with a band per month. Use it as TEMPERATURE."
            ),
            p.raster_output(
                "OUTPUT_BOTTOM",
                "Temperature below 30 m",
                "Use it as BOTTOM_TEMPERATURE.",
                by_default=True,
            ),
            p.raster_output(
                "OUTPUT_COUNT",
                "Stations, 0-30 m",
                "Stations in each bin. 0 marks a filled value, and nodata an empty bin.",
            ),
            p.raster_output(
                "OUTPUT_BOTTOM_COUNT", "Stations below 30 m", "The same, for the deep layer."
            ),
            p.table_output(
                "OUTPUT_CELLS",
                "Cells",
                "A polygon per cell and month, with each layer's temperature, count and filled "
                "flag.",
                p.POLYGONS,
            ),
        ]

    def execute(self, job: Job) -> None:
        from ..core.errors import InputError
        from ..core.read.observations.observation_reader import ObservationReader
        from ..core.runs.inputs import gridding
        from .outputs.cell_layer import CellLayer

        fields = {_ROLES.get(name, name): job.text(f"{name.upper()}_FIELD") for name in _FIELDS}
        reader = ObservationReader(
            job.layers.rows("INPUT"), {k: v for k, v in fields.items() if v}, job.feedback
        )
        kind = job.choice("CELLS")
        sizes = [job.number("CELL_WIDTH"), job.number("CELL_HEIGHT")]
        if any(sizes) and kind in ("paper", "custom"):
            layout = gridding.CellLayout(sizes[0] or sizes[1], sizes[1] or sizes[0])
        elif any(sizes) or kind == "custom":
            raise InputError("The cells 'custom' go with CELL_WIDTH. Give both, or neither.")
        else:
            layout = reader.own_cells() if kind == "as_input" else gridding.NAMED_CELLS[kind]
        result = gridding.grid_observations(
            reader.batches(layout),
            reader.name,
            job.inputs.region,
            layout,
            job.switch("FILL_GAPS"),
            job.switch("STATION_MEANS"),
            job.feedback,
        )
        sea = result.sea
        for name, (layer, counts) in _RASTERS.items():
            if raster := job.outputs.raster(name, sea.grid, result.info(layer, counts), sea.region):
                for values in (
                    result.layers[layer].counts_or_nan
                    if counts
                    else result.layers[layer].temperature_c
                ):
                    job.feedback.check_cancelled()
                    raster.write(sea.scatter(values))
        cells = CellLayer(job, sea, result.info("upper", counts=False), "temperature_c")
        for index, period in enumerate(result.periods if cells.is_wanted else ()):
            cells.append(period, result.cell_columns(index))
