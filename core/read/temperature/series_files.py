"""Opens a temperature that is given as a file, a subdataset, a folder or a pattern."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...space.shapes import Region
from ..cf.stated import Stated
from ..cf.time_axis import Times
from ..grids.bands import Bands
from ..grids.grid_paths import grid_paths, is_netcdf, split_subdataset
from .band_cube import band_cubes
from .cf_cube import CfStore, cf_cubes
from .cube import Cube
from .file_dates import times_by_name
from .layered import Decoded, LayeredTemperature, decode_layers


@dataclass(frozen=True)
class GridFiles:
    """A temperature's files, read by GDAL. The Python API overrides the listing and opening."""

    source: str
    # Takes in the other files of a series that lie beside `source`.
    pattern: str = ""
    # The CRS that the user set on the layer.
    assigned_crs: str = ""
    stated: Stated = field(default_factory=Stated)

    def paths(self) -> tuple[list[Path], str]:
        """The files, and a name for them all."""
        return grid_paths(split_subdataset(self.source)[0], self.pattern)

    def open_netcdf(self, path: Path) -> CfStore:
        from ..grids.netcdf_file import NetcdfFile

        return NetcdfFile(path, self.assigned_crs)

    def open_bands(self, path: Path) -> Bands:
        from ..grids.band_file import BandFile

        return BandFile(str(path))

    def decode(self, stated: Stated, opened: ExitStack, feedback: Feedback) -> Decoded:
        _, layer_name = split_subdataset(self.source)
        paths, name = self.paths()
        names = [path.name for path in paths]
        needs_names = not (is_netcdf(paths[0]) or stated.start_month)
        in_names = times_by_name(names, feedback) if needs_names else _quietly(names)
        mains: list[Cube] = []
        bottoms: list[Cube] = []
        said: set[str] = set()
        for path, in_name in zip(paths, in_names):
            feedback.check_cancelled()
            log = Feedback() if mains else feedback
            if is_netcdf(path):
                store = opened.enter_context(closing(self.open_netcdf(path)))
                main, bottom = cf_cubes(store, stated, log, layer_name)
                _refuse_members(main)
                if title := str(store.attributes.get("title", "")).strip():
                    feedback.titles[path.name] = title
                log.cite([str(store.attributes.get("citation", "")).strip()])
            else:
                bands = opened.enter_context(closing(self.open_bands(path)))
                main, bottom = band_cubes(bands, in_name, stated, self.assigned_crs, log)
            for notice in log.notices:
                # What is said of one file of a series is not said again of each.
                if (words := str(notice).replace(path.name, "")) not in said:
                    said.add(words)
                    feedback.give(notice)
            mains.append(main)
            bottoms += [bottom] if bottom else []
            if len(paths) > 1:
                main.close()
        if len(paths) > 1 and np.isnan(mains[0].times.stamps.day).any():
            feedback.warn(
                f"The files of {name} have no dates.",
                effect=f"They are taken in this order: {', '.join(names[:3])}…",
                remedy="If that is not the order of time, name them YYYY-MM.",
            )
        role = "Bottom temperature" if stated.is_bottom else "Temperature"
        count = f" and {len(paths) - 1} more file(s)" if len(paths) > 1 else ""
        feedback.info(f"{role}: {mains[0].origin}{count}.")
        return Decoded(mains, name, stated, bottoms)


def _refuse_members(cube: Cube) -> None:
    for dimension, size in cube.members.items():
        if size > 1:
            raise InputError(
                f"{cube.origin} has an extra dimension, '{dimension}', of {size}. Extract one "
                "member, or give it to the Python API as a Dataset, which runs them all."
            )


def _quietly(names: list[str]) -> Sequence[Times | None]:
    """The dates in files' names, with no warning or error, for when they are not needed."""
    try:
        return times_by_name(names, Feedback())
    except InputError:
        return [None] * len(names)


def open_temperature(
    temperature: GridFiles,
    bottom_temperature: GridFiles | None,
    region: Region,
    feedback: Feedback,
    bottom_variable: str = "",
) -> LayeredTemperature:
    """`bottom_variable` is one of the temperature's own file. Close the result after use."""
    with ExitStack() as opened:
        layers = decode_layers(temperature, bottom_temperature, bottom_variable, opened, feedback)
        source = LayeredTemperature(layers, region, feedback)
        source.close_files = opened.pop_all().close
        return source
