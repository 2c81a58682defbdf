"""The layer of core areas, and the map of their persistence."""

from __future__ import annotations

import numpy as np

from ...core.formats.ogr_shapes import to_ogr
from ...core.formats.projection import WGS84
from ...core.runs.cores import core_sentences, core_table
from ...core.runs.cores.core_results import CoreAreas
from ...core.write.outlines import Outlines
from .presenter import Category
from .run_outputs import Outputs


def write_cores(outputs: Outputs, areas: CoreAreas) -> None:
    cores = core_table.in_drawing_order(areas)
    # A layer with no rows still takes its geometry type and extent from an outline.
    shapes = [core.shape for core in cores] or [areas.sea.region.shape]
    outlines = Outlines(
        WGS84,
        [bytes(to_ogr(shape).ExportToWkb()) for shape in shapes],
        np.array([shape.bounds for shape in shapes]),
    )
    layer = outputs.polygons("OUTPUT", outlines, core_table.cores_info(areas), "", "name")
    if layer is None:
        return
    categories = tuple(
        Category(
            core_sentences.core_name(core.food, core.share),
            core_sentences.for_legend(core),
            areas.choices.shades[core.share],
            # Ten species' cores, one over another, could not be read.
            is_shown=core.food is areas.cores[0].food,
        )
        for core in areas.cores
    )
    layer.describe(categories=categories, is_on_top=True)
    layer.append(core_table.core_frame(cores, areas))


def write_persistence(outputs: Outputs, areas: CoreAreas) -> None:
    sea = areas.sea
    info = core_table.persistence_info(areas)
    raster = outputs.raster("OUTPUT_PERSISTENCE", sea.grid, info, sea.region)
    if raster is None:
        return
    for _, _, values in areas.persistence_maps():
        raster.write(sea.scatter(values))
    known = [not np.isnan(values).all() for _, _, values in areas.persistence_maps()]
    if any(known):
        raster.describe(first_band=known.index(True))
    else:
        raster.describe(title=f"{info.quantity.caption()} (not known)")
