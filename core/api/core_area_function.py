"""`core_areas`, as the toolbox's `coreareas`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pyproj
import xarray as xr

from ..formats.map_tags import Provenance
from ..runs.cores import core_sentences, core_table
from ..runs.cores.core_choices import CoreChoices
from ..runs.cores.core_results import CoreAreas
from ..runs.cores.core_run import find_cores
from ..wording import sentences
from .arguments import described, provenance, run_inputs
from .ensemble import Ensemble
from .food_keywords import taking_food_keywords
from .geo import to_shapely


class CoresAndPersistence(NamedTuple):
    # With the columns of the toolbox's OUTPUT.
    cores: gpd.GeoDataFrame
    # (species, share, lat, lon), from 0 to 1, and NaN where it is not known.
    persistence: xr.DataArray


@taking_food_keywords()
def core_areas(
    temperature: xr.Dataset | xr.DataArray,
    assessment: Any,
    *,
    shares: str | float | Iterable[float] = (50, 90),
    months: str | int | Iterable[int | str] | None = None,
    by_species: bool = False,
    **keywords: Any,
) -> CoresAndPersistence:
    """The smallest sea that holds each share of the food, and how often each cell is in it.

    The other keywords are those of `consumption`, except `period` and `units`; `distribution`
    defaults to "surveys_by_year". Any other dimensions of the temperature become leading columns of
    the cores, and leading dimensions of the persistence. Lazy input is computed at once.
    """
    arguments = {
        "temperature": temperature,
        "assessment": assessment,
        **keywords,
        "by_species": by_species,
    }
    inputs = run_inputs(arguments)
    choices = CoreChoices.read(shares, months, inputs.options)
    ensemble = Ensemble(temperature, arguments["bottom_temperature"], inputs)
    found = []
    for member in ensemble.members():
        source = ensemble.open(member, inputs.region, inputs.feedback)
        run = inputs.consumption_run(source, is_for_means=True)
        found.append(find_cores(run, choices, inputs.data.overlay))
        source.close()
    arguments.update(shares=choices.shares, months=sorted(choices.months))
    made_by = provenance("core_areas", arguments, inputs.feedback)
    return CoresAndPersistence(
        _cores(found, ensemble, made_by), _persistence(found, ensemble, made_by)
    )


def _cores(found: Sequence[CoreAreas], ensemble: Ensemble, made_by: Provenance) -> gpd.GeoDataFrame:
    cores = [core_table.in_drawing_order(areas) for areas in found]
    frame = ensemble.stacked(list(map(core_table.core_frame, cores, found)))
    geometries = [to_shapely(core.shape) for own in cores for core in own]
    table = described(gpd.GeoDataFrame(frame, geometry=geometries, crs=4326), made_by.feedback)
    table.attrs.update(
        title=made_by.marked(core_table.cores_info(found[0]).quantity.title),
        history=made_by.made_by,
    )
    return table


def _persistence(
    found: Sequence[CoreAreas], ensemble: Ensemble, made_by: Provenance
) -> xr.DataArray:
    first = found[0]
    sea = first.sea
    grid = sea.grid
    y_name, x_name = ("y", "x") if grid.projection else ("lat", "lon")
    axes = {
        **ensemble.coordinates,
        "species": [food.key for food in first.foods],
        "share": list(first.choices.shares),
        y_name: grid.y_centres.round(9),
        x_name: grid.x_centres.round(9),
    }
    maps = [sea.scatter(values) for areas in found for _, _, values in areas.persistence_maps()]
    crs = pyproj.CRS(grid.projection.wkt if grid.projection else 4326)
    quantity = core_table.persistence_info(first).quantity
    return xr.DataArray(
        np.reshape(maps, [len(axis) for axis in axes.values()]),
        {**axes, "crs": ((), 0, crs.to_cf())},
        list(axes),
        "persistence",
        {
            "long_name": made_by.marked(quantity.caption()),
            "units": quantity.cf_units,
            "grid_mapping": "crs",
            "comment": sentences(core_sentences.PERSISTENCE_RULE, core_sentences.PERSISTENCE_BIAS),
            "history": made_by.made_by,
        },
    )
